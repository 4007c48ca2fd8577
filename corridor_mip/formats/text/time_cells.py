"""Times and windows as people and spreadsheets write them."""

import re

from corridor_mip.formats.text.cells import is_blank, is_number
from corridor_mip.tours.problem.time_inputs import MINUTES_PER_DAY, minutes_of

AMONG_DURATIONS = "stands among durations: write it as hours:minutes too"

# Past 24 hours, a workbook's time is a day in January 1900, and a duration counts its days.
_STORED = re.compile(
    r"(?:(?P<days>\d{1,5}) days?,? |1900-01-(?P<date>\d\d) )?"
    r"(?P<clock>\d+:\d\d:\d\d)(?P<fraction>\.\d+)?"
)
_WITH_LETTER = re.compile(r"(\d{1,2}) ?h ?([0-5]\d)?", re.IGNORECASE)
_IN_MINUTES = re.compile(r"(\d{1,9}) ?min(?:ute)?s?\.?", re.IGNORECASE)
_SPELT = re.compile(
    r"(?:(\d{1,4}) days? ?)?(?:(\d{1,4}) ?h(?:ours?|rs?)? ?)?(?:(\d{1,6}) ?min(?:ute)?s?)?"
)
_DASH = re.compile(r"(?<![eE])[-–—−]|\.\.|\bto\b", re.IGNORECASE)
_BRACKETED_PAIR = re.compile(r"[(\[]([^()\[\],]*),([^()\[\],]*)[)\]]")
_BETWEEN_WINDOWS = r"[;|/&\n]|\band\b"


def clock_minutes(cell: str) -> float | None:
    """The minutes in "9:30", "2 pm", "9h30", "15 min" or a workbook's time; else None."""
    text = cell.strip()
    if (stored := _STORED.fullmatch(text)) and (clock := minutes_of(stored["clock"])) is not None:
        days = int(stored["days"] or stored["date"] or 0)
        return days * MINUTES_PER_DAY + clock + round(float(stored["fraction"] or 0)) / 60
    if lettered := _WITH_LETTER.fullmatch(text):
        return 60 * int(lettered[1]) + int(lettered[2] or 0)
    if counted := _IN_MINUTES.fullmatch(text):
        return int(counted[1])
    return minutes_of(text)


def duration_minutes(cell: str) -> float | None:
    """The minutes in "1:05" or "1 hour 5 mins"; else None."""
    if (spelt := _SPELT.fullmatch(cell.strip())) and any(spelt.groups()):
        days, hours, minutes = (int(part or 0) for part in spelt.groups())
        return days * MINUTES_PER_DAY + 60 * hours + minutes
    return clock_minutes(cell) if ":" in cell or "h" in cell else None


def is_time(cell: str) -> bool:
    return is_number(cell) or clock_minutes(cell) is not None


def window_ends(cell: str) -> tuple[str, str] | None:
    """The two ends of "09:00-11:00" or "10 to 20", of which one may be left out; else None."""
    ends = [end.strip() for end in _DASH.split(cell)]
    if len(ends) != 2 or not all(is_blank(end) or is_time(end) for end in ends):
        return None
    return ends[0], ends[1]


def windows_in(cell: str) -> list[tuple[str, str]] | None:
    """The ends of each window in "8:00-9:00; 14:00-15:00" or "[[0, 5], [8, 9]]"; else None."""
    if ends := window_ends(cell):
        return [ends]
    text = re.sub("['\"]", "", cell) if cell.lstrip().startswith(("[", "(")) else cell
    text = _BRACKETED_PAIR.sub(lambda p: p[0] if _DASH.search(p[0]) else f"{p[1]}-{p[2]}", text)
    for between in (_BETWEEN_WINDOWS, _BETWEEN_WINDOWS + "|,"):  # a comma may be a decimal mark
        parts = [part for part in re.split(between, text.strip("[] ")) if not is_blank(part)]
        if all(windows := list(map(window_ends, parts))) or is_blank(cell):
            return list(filter(None, windows))
    return None
