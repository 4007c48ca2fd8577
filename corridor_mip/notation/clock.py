"""The one scale on which a route counts its times, and the way back to the user's form."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np

from corridor_mip.core.errors import InputError
from corridor_mip.notation.times import date_of, day_order, is_absent, minutes_of
from corridor_mip.notation.units import DAY, MINUTE

# Unix time from 2008 to 2038. The ends leave out 1e9 and 2**31 - 1, which stand for "never".
_UNIX_TIMES = (1.2e9, 2**31 - 1)
_MOST_DAYS = 1e5


@dataclass(frozen=True)
class Clock:
    """Times of day and dates count minutes from `midnight`. Numbers and Unix times stay as given.

    Attributes
    ----------
    unit
        The seconds in one unit of time. Plain numbers have no unit, so for them it is a guess.
    midnight
        When the first date begins, in the zone in which times are shown.
    wraps
        The user writes 01:00 for an hour after midnight, and not 25:00.
    """

    form: Literal["number", "time of day", "date", "unix"] = "number"
    unit: float = MINUTE
    midnight: dt.datetime | None = None
    is_day_first: bool = True
    wraps: bool = False

    @property
    def counts_minutes(self) -> bool:
        return self.form in ("time of day", "date")

    @property
    def day(self) -> float:
        return DAY / self.unit

    @property
    def zero(self) -> float:
        """The time at `midnight`."""
        return self.midnight.timestamp() / self.unit if self.midnight and self.form == "unix" else 0

    def duration(self, value: Any, name: str) -> float:
        """From a number, or from an amount of time such as "0:15"."""
        time = None if (minutes := minutes_of(value)) is None else minutes * (MINUTE / self.unit)
        if time is None and isinstance(value, Real) and not isinstance(value, bool):
            with suppress(OverflowError):
                time = float(value)
        if time is None or not 0 <= time < math.inf:
            raise InputError(
                f"{name} has {value!r:.60}, but a time is a finite number of at least 0, "
                "or hours and minutes such as '09:30'"
            )
        return time

    def time(self, value: Any, name: str, is_closing: bool = False) -> float:
        """A time of day lies on the first date. A date alone is the whole of that day."""
        if self.midnight is None:
            return self.duration(value, name)
        if (minutes := minutes_of(value)) is not None and 0 <= minutes < _MOST_DAYS:
            value = self.midnight + dt.timedelta(minutes=minutes)
        if (date := date_of(value, self.is_day_first)) is None:
            if (time := self.duration(value, name)) and self.form == "date":
                raise InputError(f"{name} has {value!r:.60} among dates: write it as a date too")
            return time
        if not isinstance(date, dt.datetime):
            date = dt.datetime.combine(date, dt.time(), self.midnight.tzinfo)
            date += dt.timedelta(days=is_closing)
        if (date.tzinfo is None) != (self.midnight.tzinfo is None):
            raise InputError(
                f"{name} has {value!r:.60}, but either all times name their zone, or none does"
            )
        return self.zero + (_absolute(date) - _absolute(self.midnight)).total_seconds() / self.unit

    def window(self, ends: Any, name: str) -> list[float]:
        """Its two ends, of which an absent one is no limit. 22:00 to 02:00 passes midnight."""
        opens, closes = (
            limit if _is_open(end, limit) else self.time(end, name, is_closing=limit > 0)
            for end, limit in zip(ends, (-math.inf, math.inf), strict=True)
        )
        if (opens > closes or opens == closes == self.zero) and minutes_of(ends[1]) is not None:
            # A longer night is more likely a slip, such as 2:00 for 14:00.
            is_night = closes == self.zero or closes + self.day - opens <= self.day / 2
            closes += self.day * is_night
        if opens > closes:
            hint = f"; for the next day, write {self.text(closes + self.day)}"
            fault = f"{name} closes at {self.text(closes)}, before it opens at {self.text(opens)}"
            raise InputError(fault + hint * (self.form == "time of day"))
        return [max(opens, 0.0), closes]

    def moment(self, time: float) -> dt.datetime | None:
        """To the second. None if there are no dates, or the time never comes."""
        if self.midnight is None or not abs(time - self.zero) < _MOST_DAYS * self.day:
            return None
        since = dt.timedelta(seconds=round((time - self.zero) * self.unit))
        moment = _absolute(self.midnight) + since
        return moment.astimezone(self.midnight.tzinfo) if moment.tzinfo else moment

    def text(self, time: float) -> str:
        """As 12.5, "09:30" or "2026-03-02 09:30", with seconds and a zone if there are any."""
        if (moment := self.moment(time)) is not None:
            return date_text(moment)
        if self.form == "time of day":
            return self.brief(time) if self.wraps else clock_text(time)
        return f"{time:.10g}"

    def brief(self, time: float, to_minute: bool = False) -> str:
        """For people who know the first date: "09:30", or "01:30 +1d" on the day after it."""
        if self.form == "number" or not math.isfinite(time):
            return f"{time:.2f}".rstrip("0").removesuffix(".")
        if to_minute:
            time = round(time * self.unit / MINUTE) * MINUTE / self.unit
        if self.midnight and (moment := self.moment(time)):
            days = (moment.date() - self.midnight.date()).days
            seconds = 3600 * moment.hour + 60 * moment.minute + moment.second
        else:
            days, seconds = divmod(round(time * self.unit), int(DAY))
        return clock_text(seconds / MINUTE) + f" {days:+}d" * bool(days)


def clock_of(*given: Any) -> Clock:
    """The clock that suits some times, in lists, dicts or frames of any depth."""
    times = list(each_time(given))
    written = [time for time in times if not _is_plain(time)]
    is_day_first, _ = day_order(written)
    if dates := [date for time in written if (date := date_of(time, is_day_first))]:
        zone = next((date.tzinfo for date in dates if isinstance(date, dt.datetime)), None)
        first = min(_local_date(date, zone) for date in dates)
        return Clock("date", MINUTE, dt.datetime.combine(first, dt.time(), zone), is_day_first)
    least = min((time for time in times if _is_plain(time) and time > 0), default=0)
    for unit, per_second in ((1.0, 1), (0.001, 1000)):
        if _UNIX_TIMES[0] * per_second < least < _UNIX_TIMES[1] * per_second and least % 10**8:
            first = dt.datetime.fromtimestamp(least * unit, dt.UTC).date()
            return Clock("unix", unit, dt.datetime.combine(first, dt.time(), dt.UTC))
    has_minutes = any(minutes_of(time) is not None for time in written)
    return Clock("time of day" if has_minutes else "number")


def has_units(given: Any) -> bool:
    """Whether any of some times is more than a plain number."""
    return any(minutes_of(time) is not None or date_of(time) for time in each_time(given))


def each_time(given: Any) -> Iterator[Any]:
    if hasattr(given, "iloc"):
        given = given.to_numpy(dtype=object).tolist()
    if isinstance(given, Mapping | list | tuple) or getattr(given, "ndim", 0) > 0:
        for each in given.values() if isinstance(given, Mapping) else given:
            yield from each_time(each)
    elif not is_absent(given):
        yield given


def clock_text(minutes: float) -> str:
    """As "09:30", with seconds if there are any. The hours go on past 24."""
    if not math.isfinite(minutes):
        return str(minutes)
    whole, seconds = divmod(round(60 * minutes), 60)
    return f"{whole // 60:02}:{whole % 60:02}" + (f":{seconds:02}" if seconds else "")


def date_text(moment: dt.datetime) -> str:
    return moment.isoformat(" ", "seconds" if moment.second else "minutes")


def _is_open(end: Any, limit: float) -> bool:
    return is_absent(end) or (isinstance(end, float | np.floating) and end == limit)


def _is_plain(time: Any) -> bool:
    return isinstance(time, Real) and not isinstance(time, np.timedelta64)


def _absolute(moment: dt.datetime) -> dt.datetime:
    """Python subtracts two times of one zone by the wall clock, which skips an hour in spring."""
    return moment.astimezone(dt.UTC) if moment.tzinfo else moment


def _local_date(date: dt.date, zone: dt.tzinfo | None) -> dt.date:
    if not isinstance(date, dt.datetime):
        return date
    return (date.astimezone(zone) if zone and date.tzinfo else date).date()
