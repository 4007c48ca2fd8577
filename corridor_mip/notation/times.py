"""Times of day, durations, dates and windows, as people and programs write them."""

import datetime as dt
import math
import re
from collections.abc import Iterable
from functools import lru_cache
from typing import Any

import numpy as np

from corridor_mip.notation.numbers import is_blank, is_number, lone_number
from corridor_mip.notation.units import MINUTE, seconds_in

MINUTES_PER_DAY = 24 * 60
AMONG_DURATIONS = "stands among durations: write it as hours:minutes too"

# Past 24 hours, a workbook's time is a day in January 1900, and a duration counts its days.
_CLOCK = re.compile(
    r"(?:(?P<days>\d{1,5}) days?,? |1900-01-(?P<date>\d\d) )?(?P<hours>\d{1,9})"
    r"(?:(?::| ?h ?|\.(?=\d\d ?[apu]))(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:\.\d+)?))?)?"
    r" ?(?:(?P<half>[ap])\.?m\.?|(?P<uhr>uhr))?(?: \+(?P<later>\d)d)?"
)
_AMOUNT = re.compile(r"(\d{1,9}(?:[.,]\d+)?) ?([a-z]+)\.?,? ?")
_AMOUNTS = re.compile(rf"(?:{_AMOUNT.pattern})+")
_TIME_IN_DATE = r"(?:(?:,? |t)\d\d?(?::\d\d| ?[ap]m).*)?"
_DAY_AND_MONTH = re.compile(r"(\d\d?)([-/.])(\d\d?)\2(?:\d{4}|(?<!-)\d\d)")
_DATE = re.compile(
    rf"(?:[a-z]{{3,9}},? )?(?:[12]\d{{3}}[-/.]\d\d?[-/.]\d\d?|{_DAY_AND_MONTH.pattern}"
    rf"|(?:\d\d?\.?[- ][a-z]{{3,9}}|[a-z]{{3,9}} \d\d?,?)[- ][12]\d{{3}}){_TIME_IN_DATE}"
)
_DASH = re.compile(r"(?<![eE])[-–—−~/]|\.\.|\b(?:to|until|bis)\b", re.IGNORECASE)
_ONE_SIDED = re.compile(r"(?:(before|by|<=?)|after|from|>=?) ?(.+)", re.IGNORECASE)
_ALL_DAY = re.compile(r"any ?(time)?|all day|24/7|flexible", re.IGNORECASE)
_BRACKETED_PAIR = re.compile(r"[(\[]([^()\[\],]*),([^()\[\],]*)[)\]]")
_BETWEEN_WINDOWS = r"[;|&\n]|\band\b"
_LONGEST = 60


def minutes_of(value: Any) -> float | None:
    """The minutes in a time of day or a duration: "9:30", "2 pm", "15 min" or their objects."""
    if isinstance(value, dt.time):
        return 60 * value.hour + value.minute + (value.second + value.microsecond / 1e6) / 60
    if isinstance(value, dt.timedelta):
        return value.total_seconds() / 60
    if isinstance(value, np.timedelta64):
        return float(value / np.timedelta64(1, "m"))
    return _written_minutes(_plain(value)) if isinstance(value, str) else None


def duration_minutes(cell: str) -> float | None:
    """The minutes in a cost such as "1:05" or "1 hour 5 mins". "300 s" is a number and a unit."""
    amount = _AMOUNT.fullmatch(_plain(cell))
    is_plain = amount and not (amount[1].isdecimal() and (seconds_in(amount[2]) or 0) >= MINUTE)
    return None if is_plain else minutes_of(cell)


def is_duration(cell: str) -> bool:
    """Whether a time is surely no time of day, as "15 min" and "0:15" are not."""
    minutes = minutes_of(cell)
    return minutes is not None and (minutes < 120 or "min" in cell.lower())


def date_of(value: Any, is_day_first: bool = True) -> dt.date | None:
    """A `datetime`, or a `date` if there is no time of day. None for anything else."""
    if isinstance(value, np.datetime64):
        is_day = np.datetime_data(value.dtype)[0] == "D"
        value = (value if is_day else value.astype("datetime64[us]")).item()
    if isinstance(value, str):
        return _written_date(_plain(value), is_day_first)
    if hasattr(value, "to_pydatetime"):
        value = value.to_pydatetime(warn=False) if value == value else None
    return value if isinstance(value, dt.date) else None


def day_order(values: Iterable[Any]) -> tuple[bool, str | None]:
    """Whether these dates put the day before the month, and one of them if that is a guess.

    The guess is the reading in which they lie closer together.
    """
    texts = dict.fromkeys(_plain(value) for value in values if isinstance(value, str))
    found = {text: date for text in texts if (date := _DAY_AND_MONTH.match(text))}
    firsts, seconds = ([int(date[side]) for date in found.values()] for side in (1, 3))
    if firsts == seconds or max(firsts + seconds) > 12 or next(iter(found.values()))[2] == ".":
        return max(seconds, default=0) <= 12, None
    example = next(iter(found))
    is_american = example.endswith(("am", "pm"))
    return (np.ptp(seconds), is_american) <= (np.ptp(firsts), False), example


def serial_times(values: Iterable[Any]) -> dict[float, dt.datetime | dt.timedelta]:
    """What these times mean, if all are a spreadsheet's days that have lost their format."""
    days = {value for value in values if value is not None}
    if not days or not all(isinstance(day, float) for day in days):
        return {}
    minutes = np.array(list(days)) * MINUTES_PER_DAY
    is_dated = min(days) > 36526 and max(days) < min(days) + 31  # from the year 2000 on
    is_endless = any(round(day, 4) != day for day in days)  # as 8:00 is 0.333333
    if not (
        is_endless and (is_dated or max(days) < 2) and abs(minutes - minutes.round()).max() < 0.01
    ):
        return {}
    zero = dt.datetime(1899, 12, 30) if is_dated else dt.timedelta()
    return {day: zero + dt.timedelta(minutes=round(day * MINUTES_PER_DAY)) for day in days}


def dotted_time(values: Iterable[Any]) -> float | None:
    """One of these numbers, if all look like hours and minutes, as 8.30 and 10.45 do."""
    times = [value for value in values if value is not None]
    if not times or not all(isinstance(time, float) and time <= 24 for time in times):
        return None
    minutes = {time: round(100 * (time % 1), 6) for time in times}
    if max(times) < 6 or any(each % 5 or each >= 60 for each in minutes.values()):
        return None
    # A quarter and a half are as likely to be fractions.
    return next((time for time, each in minutes.items() if each % 25), None)


def is_absent(value: Any) -> bool:
    """None, or the way in which NumPy, pandas or a spreadsheet leaves a cell empty."""
    if isinstance(value, str):
        return not value.strip()
    if isinstance(value, np.timedelta64 | np.datetime64):
        return bool(np.isnat(value))
    is_nan = isinstance(value, float | np.floating) and math.isnan(value)
    return value is None or is_nan or type(value).__name__ in ("NAType", "NaTType")


def is_time(cell: str) -> bool:
    return is_number(cell) or minutes_of(cell) is not None or date_of(cell) is not None


def is_no_limit(cell: str) -> bool:
    return is_blank(cell) or _ALL_DAY.fullmatch(cell.strip()) is not None


def windows_in(cell: str) -> list[tuple[str, str]] | None:
    """The ends of each window in "8:00-9:00; 14:00-15:00" or "[[0, 5], [8, 9]]"; else None."""
    if is_no_limit(cell):
        return []
    if ends := _window_ends(cell):
        return [ends]
    text = cell
    if cell.lstrip().startswith(("[", "(")):
        text = _BRACKETED_PAIR.sub(_as_range, re.sub("['\"]", "", cell)).strip("[] ")
    for more in ("", "|/", "|/|,"):  # a slash may be in a date, and a comma a decimal mark
        parts = [part for part in re.split(_BETWEEN_WINDOWS + more, text) if not is_blank(part)]
        if all(windows := list(map(_window_ends, parts))):
            return list(filter(None, windows))
    return None


def _as_range(pair: re.Match[str]) -> str:
    return pair[0] if _window_ends(pair[1]) else f"{pair[1]} to {pair[2]}"


def _window_ends(cell: str) -> tuple[str, str] | None:
    """The two ends of "09:00-11:00", "10 to 20" or "before 9:00". One may be empty."""
    if len(cell) > 2 * _LONGEST:
        return None
    if (sided := _ONE_SIDED.fullmatch(cell.strip())) and is_time(sided[2]):
        return ("", sided[2]) if sided[1] else (sided[2], "")
    for dash in _DASH.finditer(cell):
        opens, closes = cell[: dash.start()].strip(), cell[dash.end() :].strip()
        is_fraction = dash[0] == "/" and not (date_of(opens) and date_of(closes))
        if not is_fraction and all(is_blank(end) or is_time(end) for end in (opens, closes)):
            return _completed(opens, closes)
    return None


def _completed(opens: str, closes: str) -> tuple[str, str]:
    """Each end with what only the other says: the date, or the "pm" of "1-3 pm"."""
    if (closing := minutes_of(closes)) is None:
        return opens, closes
    if date_of(opens):
        return opens, re.sub(r"\d\d?:\d\d.*", closes, opens)
    if shared := re.search(r"([ap])\.?m\.?$|uhr$|h$", closes, re.IGNORECASE):
        for mark in (shared[0], "am") if shared[1] else [shared[0]]:
            if (opening := minutes_of(f"{opens} {mark}")) is not None and opening <= closing:
                return f"{opens} {mark}", closes
    return opens, closes


def _plain(text: str) -> str:
    return " ".join(text.lower().split()) if len(text) <= _LONGEST else ""


@lru_cache(maxsize=4096)
def _written_minutes(text: str) -> float | None:
    text = {"noon": "12:00", "midnight": "0:00"}.get(text, text)
    if (clock := _CLOCK.fullmatch(text)) and any(clock.group("minutes", "half", "uhr")):
        hours, days = (
            int(clock["hours"]),
            int(clock["days"] or clock["date"] or clock["later"] or 0),
        )
        if clock["half"]:
            if not 1 <= hours <= 12:
                return None
            hours = hours % 12 + 12 * (clock["half"] == "p")
        seconds = round(float(clock["seconds"] or 0))  # a workbook's are a hair off
        return days * MINUTES_PER_DAY + 60 * hours + int(clock["minutes"] or 0) + seconds / 60
    is_iso = text.startswith("pt")
    if not _AMOUNTS.fullmatch(text := text.removeprefix("pt")):
        return None
    amounts = _AMOUNT.findall(text)
    lone_m = MINUTE if is_iso or len(amounts) > 1 else None  # "5 m" may be metres
    units = [lone_m if unit == "m" else seconds_in(unit) for _, unit in amounts]
    if None in units:
        return None
    parts = zip(amounts, filter(None, units), strict=True)
    return sum(lone_number(amount) * unit for (amount, _), unit in parts) / MINUTE


@lru_cache(maxsize=4096)
def _written_date(text: str, is_day_first: bool) -> dt.date | None:
    if not _DATE.fullmatch(text) or text.startswith("1900-01-"):
        return None
    from dateutil import parser

    is_day_first &= _DAY_AND_MONTH.search(re.sub(r"\d{4}[-/.]\S+", "", text)) is not None
    text = re.sub("(utc|gmt)(?=[-+])", "", text)  # dateutil would reverse the sign, as POSIX does
    try:
        moment = parser.parse(text.upper(), dayfirst=is_day_first, tzinfos=_zone)
    except (OverflowError, ValueError):
        return None
    return moment if re.search(r":|\d ?[ap]m", text) else moment.date()


def _zone(name: str | None, offset: int | None) -> dt.tzinfo | None:
    if offset is None and name is not None:
        raise ValueError(f"{name} may mean several zones")
    return None if offset is None else dt.timezone(dt.timedelta(seconds=offset))
