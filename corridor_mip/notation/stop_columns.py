"""What a column in a list of stops may hold, by its name and by its cells."""

import re
from collections.abc import Sequence
from functools import lru_cache

from corridor_mip.notation.clock import clock_of
from corridor_mip.notation.numbers import WITH_UNIT, entries, is_number, yes_or_no
from corridor_mip.notation.times import date_of, is_time, windows_in
from corridor_mip.notation.units import seconds_in, words_in

OPENS, CLOSES, WINDOW = WINDOW_ROLES = "opens", "closes", "window"
REQUIRED, OPTIONAL = FLAGS = "required stops", "optional stops"
# These roles are named after the arguments that take one number for each city.
SERVICE, PRIZE, LATE = AMOUNTS = "service_times", "prizes", "late_costs"

DEPOT = re.compile(
    r"(?<![a-z])(d[eé]p[oô]t|warehouse|hub|base|home|start|yard|lager|dep[oó]sito|almac[eé]n|hq)"
    r"(?![a-z])",
    re.IGNORECASE,
)

_WINDOW = r"(tw|(time|delivery|service)?window|(time|delivery)slot|zeitfenster)"
_VISIT = r"(deliver|delivery|visit|arrive|arrival|available|collect|collection|open|slot|time)*"
_TIME = r"(at|by|time|arrival|delivery|arrivaltime|deliverytime|start|starttime)?"
_FROM, _TO = (
    "from|after|start|begin|early|von|ab|desde|inicio",
    "by|to|until|till|before|end|late|bis|hasta|fin",
)
_NAMES = {
    OPENS: rf"(opens?|opening|earliest|ready|release){_TIME}|notbefore|(start|from){_WINDOW}"
    rf"|{_WINDOW}({_FROM}|opens?|opening|earliest|min)(time)?|{_VISIT}({_FROM})(time)?",
    CLOSES: rf"(closes?|closing|latest|due){_TIME}|duedate|(delivery)?deadline|notafter"
    rf"|(end|to){_WINDOW}"
    rf"|{_WINDOW}({_TO}|closes?|closing|latest|max)(time)?|{_VISIT}({_TO})(time)?",
    WINDOW: rf"{_WINDOW}s?|(opening|business|delivery)?hours|slot",
    SERVICE: r"(service|unload|unloading|offload|dwell|(time)?onsite)(times?|duration)?"
    r"|(stop|visit)(times?|duration)|timeat(stop|site|customer)|(service|stand)zeit",
    PRIZE: r"prizes?|(skip|drop)(cost|penalty)",  # a score or a value may mean anything
    LATE: r"(late|lateness|tardiness)(costs?|penalty)(per)?",
    REQUIRED: r"(is)?(required|mandatory)|must(visit)?",
    OPTIONAL: r"(is)?optional",
}
# These may as well be the ends of an appointment, of a range of numbers, or of an arc.
_VAGUE = re.compile(rf"({_FROM}|{_TO})(time)?")
# Without its partner, a column of plain numbers such as "open" or "due" may mean anything.
_CLEAR_ALONE = re.compile(rf".*deadline|duedate|not(before|after)|.*time|.*{_WINDOW}.*")
_LONGEST_PLAN = 31  # days
_DIGITS_OF_DATE = re.compile(r"(19|20)\d\d[01]\d[0-3]\d")


@lru_cache(maxsize=1024)
def role_of(name: str) -> str | None:
    whole = "".join(words_in(re.sub(r"\(.*\)|\[.*\]", "", name)))
    for spelling in (whole, stem_of(name)):
        for role, pattern in _NAMES.items():
            if re.fullmatch(pattern, spelling):
                return role
    return None


def stem_of(name: str) -> str:
    """A name without its unit and its number: what "opens" and "Opens 2 (min)" share."""
    words = words_in(re.sub(r"\(.*\)|\[.*\]|(?<!\d)\d(?!\d)", " ", name))
    return "".join(word for word in words if word != "in" and not seconds_in(word))


def is_vague(name: str) -> bool:
    return _VAGUE.fullmatch(stem_of(name)) is not None


def is_count_of_slots(name: str, cells: Sequence[str]) -> bool:
    """Plain numbers under a name such as "hours" or "slot" are no windows."""
    return role_of(name) == WINDOW and all(map(is_number, cells))


def is_clear_alone(name: str, cells: Sequence[str]) -> bool:
    """Whether a column is surely a window, or one end of it, with no partner to bear that out."""
    is_clear = has_clock(cells) or seconds_in(name) or _CLEAR_ALONE.fullmatch(stem_of(name))
    is_count = is_count_of_slots(name, cells)
    return bool(is_clear) and not is_vague(name) and not is_count and not is_one_date(cells)


def is_one_plan(cells: Sequence[str]) -> bool:
    """False if there are dates too far apart for one route, as those of contracts are."""
    days = [first.toordinal() for end in _values(cells) if (first := clock_of(end).midnight)]
    return max(days, default=0) - min(days, default=0) <= _LONGEST_PLAN


def is_one_date(cells: Sequence[str]) -> bool:
    """Whether all rows name the same day and no time, which says no more than when the route is."""
    is_day = ":" not in cells[0].removesuffix("00:00:00") and date_of(cells[0]) is not None
    return is_day and len(set(cells)) == 1


def holds(role: str, cells: Sequence[str]) -> bool:
    """Whether at least half of the entries fit. The rest are then faults, to be reported."""

    def fits(cell: str) -> bool:
        if role == WINDOW:
            return windows_in(cell) is not None
        if role in FLAGS:
            return yes_or_no(cell) is not None
        if role in (PRIZE, LATE):
            return is_number(cell) or WITH_UNIT.fullmatch(cell) is not None
        return is_time(cell) and not _DIGITS_OF_DATE.fullmatch(cell)

    return 2 * sum(map(fits, filled := entries(cells))) >= len(filled)


def has_clock(cells: Sequence[str]) -> bool:
    """Whether most entries are times of day, dates or Unix times, or ranges of those."""
    ends = _values(cells)
    return 2 * sum(clock_of(end).form != "number" for end in ends) >= max(1, len(ends))


def _values(cells: Sequence[str]) -> list[str | float]:
    """The entries, with each range as its two ends."""
    pairs = ([(cell, "")] if is_time(cell) else windows_in(cell) or [(cell, "")] for cell in cells)
    ends = entries(end for own in pairs for pair in own for end in pair)
    return [float(end) if end.isdecimal() else end for end in ends]
