"""Finds the columns in a list of stops that were not used, but could change the best route.

No list of names is complete, so the cells and the unit count as much as the name does.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import filterfalse, islice, pairwise
from typing import Any, NamedTuple

import numpy as np

from corridor_mip.notation.clock import clock_of
from corridor_mip.notation.coordinate_names import axis_of
from corridor_mip.notation.numbers import is_blank, is_number, lone_number, yes_or_no
from corridor_mip.notation.stop_columns import (
    DEPOT,
    FLAGS,
    LATE,
    PRIZE,
    SERVICE,
    WINDOW,
    ends_in,
    has_clock,
    is_one_date,
    is_vague,
    role_of,
    stem_of,
)
from corridor_mip.notation.times import is_duration
from corridor_mip.notation.units import DAY, metres_in, seconds_in
from corridor_mip.notation.vocabulary import CAPACITY, VALUE, fits, is_id_name, is_no_coordinate

WINDOWS = "time_windows"

_ENTRIES_JUDGED = 200
_LONGEST_STAY = 240  # minutes
_LONGEST_PLAN = 31  # days; dates that lie further apart are records of the past
_OF_TIME = ("time_windows", SERVICE, "speed", "travel_times", "max_duration", "breaks")
_LIKE_PRIZES = (*VALUE[:2], "priority|penalty")
_LIKE_TIMES = re.compile(r".*(time|zeit|hora|heure|eta)")
_LIKE_STAYS = re.compile(r".*(duration|dauer|duraci[oó]n|dur[eé]e)|stay")
_RECORD = re.compile(r"created|updated|modified|timestamp|phone|mobile|^tel")
_COUNT = re.compile(r"parcel|pallet|package|box|floor|zone|priority|order|seq|stop|elev|alt")
_ORDER = re.compile(r"(must|comes?|go|visit)*(after|before)|pre(de)?ce\w+|depends\w*|pickup\w+")
_FLEET = re.compile(r"(vehicle|van|truck|driver|route|tour)(id|no|number|name)?")
_SWITCH = re.compile(r"(is)?(active|enabled|included?|excluded?|skip|done|delivered|cancell?ed)")
_IN_NOTE = re.compile(r"(?<![\w:])\d\d?(:[0-5]\d(?![\d:])| ?[ap]m\b)", re.IGNORECASE)


class Suspect(NamedTuple):
    column: str
    look: str  # as in "the column looks like times"
    argument: str | None  # the one that would take it

    @property
    def fault(self) -> str:
        return f"the column {self.column!r} {self.look and self.look + ', but '}was not used"


@dataclass(frozen=True, kw_only=True)
class Stated:
    """What is known of a route without the unused columns."""

    settled: Collection[str] = ()  # the arguments for which no column is sought
    has_windows: bool = False
    has_times: bool = False
    has_limit: bool = False  # a limit or an objective that suggests optional stops
    roles: Collection[str] = ()  # of the columns that were used

    @classmethod
    def by(cls, arguments: Mapping[str, Any]) -> "Stated":
        """False leaves out what a file holds."""
        settled = {name for name, value in arguments.items() if value is not None}
        given = {name for name in settled if arguments[name] is not False}
        measure = str(arguments.get("minimize"))
        return cls(
            settled=settled,
            has_windows=WINDOWS in given,
            has_times=not given.isdisjoint(_OF_TIME) or measure in ("finish_time", "duration"),
            has_limit=bool(given & {"max_cost", "max_duration"}) or measure == "penalties",
        )


def first_entries(cells: Sequence[str]) -> list[str]:
    return [cell.strip() for cell in islice(filterfalse(is_blank, cells), _ENTRIES_JUDGED)]


def suspects(
    columns: Mapping[str, Sequence[str]], labels: Sequence[str], stated: Stated
) -> Iterator[Suspect]:
    """Among these unused columns, which are given by their titles."""
    ranges = set() if stated.has_windows else _ranges(columns)
    for name, cells in columns.items():
        if not (sample := first_entries(cells)):
            continue
        found = (
            _as_price(name, sample, stated)
            or (("looks like times", WINDOWS) if name in ranges else None)
            or _as_times(name, sample, stated)
            or _as_rule(name, cells, labels, stated)
        )
        if found and found[1] not in stated.settled:
            yield Suspect(name, *found)


def _as_price(name: str, sample: list[str], stated: Stated) -> tuple[str, str] | None:
    wants_prizes = stated.has_limit and PRIZE not in stated.roles
    role = PRIZE if wants_prizes and fits(_LIKE_PRIZES, name) else role_of(name)
    may_be_late = stated.has_windows or WINDOWS not in stated.settled
    if (role == PRIZE or (role == LATE and may_be_late)) and re.search(r"[\d#]", "".join(sample)):
        return "", str(role)
    if role in FLAGS and any(yes_or_no(cell) == (role == FLAGS[1]) for cell in sample):
        return "makes stops optional", PRIZE
    return None


def _as_times(name: str, sample: list[str], stated: Stated) -> tuple[str, str] | None:
    role, stem = role_of(name), stem_of(name)
    if set(sample) <= {"0", "1"} or role in (PRIZE, LATE) or _RECORD.search(stem):
        return None
    has_digits = 2 * sum(bool(re.match(r"\d|\[.*\d", cell)) for cell in sample) >= len(sample)
    is_amount = (seconds_in(name) or DAY) < DAY or 2 * sum(map(is_duration, sample)) > len(sample)
    is_count = role == WINDOW and all(map(is_number, sample))
    may_take_time = stated.has_times or WINDOWS not in stated.settled
    if has_digits and (
        role == SERVICE or _LIKE_STAYS.fullmatch(stem) or (is_amount and (is_count or not role))
    ):
        return ("looks like times", SERVICE) if may_take_time else None
    if has_digits and role and not is_count and not (is_vague(name) and is_one_date(sample)):
        return "looks like times", WINDOWS
    if has_clock(sample):
        return ("looks like times", WINDOWS) if _could_be_planned(name, sample) else None
    if any(map(_IN_NOTE.search, sample)):
        return "mentions times of day", WINDOWS
    is_unknown = not (is_no_coordinate(name) or is_id_name(name) or _COUNT.search(stem))
    if has_digits and seconds_in(name) and len(set(sample)) > 1:  # days, or weeks
        return "looks like times", WINDOWS
    if has_digits and _LIKE_TIMES.fullmatch(stem):
        return "looks like times", SERVICE if stated.has_windows else WINDOWS
    if stated.has_windows and SERVICE not in stated.roles and is_unknown and _are_stays(sample):
        is_other = axis_of(name) or metres_in(name) or re.search(r"[(\[]", name)
        return None if is_other else ("could be the minutes at each stop", SERVICE)
    return None


def _as_rule(
    name: str, cells: Sequence[str], labels: Sequence[str], stated: Stated
) -> tuple[str, str | None] | None:
    stem, sample = stem_of(name), first_entries(cells)
    words = {cell.casefold() for cell in sample}
    if _ORDER.fullmatch(stem) or _names_other_stops(cells, labels):
        return "looks like an order of stops", "precedences"
    if words & {"pickup", "pick-up", "collection"} and words & {"delivery", "dropoff", "drop-off"}:
        return "has pickups and deliveries", "precedences"
    if _FLEET.fullmatch(stem) and 1 < len(words) < len(sample):
        return "splits the stops among vehicles", None
    if fits(CAPACITY, name) and all(map(is_number, sample)) and stated.has_times:
        return "looks like a capacity", None
    is_switch = _SWITCH.fullmatch(stem) and len(set(map(yes_or_no, cells))) > 1
    if is_switch or words & {"cancelled", "canceled"}:
        return "may mark stops to leave out", None
    marks = [cell for cell in sample if DEPOT.fullmatch(cell)]
    marks = marks or [cell for cell in sample if DEPOT.search(name) and yes_or_no(cell)]
    if len(marks) == 1 and cells[0].strip() != marks[0] and stated.has_times:
        return "marks a depot below the first row", "start"
    return None


def _could_be_planned(name: str, sample: list[str]) -> bool:
    ends = [float(end) if end.isdecimal() else end for end in ends_in(sample)]
    days = [first.toordinal() for end in ends if (first := clock_of(end).midnight)]
    is_id = is_id_name(name) or is_no_coordinate(name)
    if not days:
        return True
    return not is_id and not is_one_date(sample) and max(days) - min(days) <= _LONGEST_PLAN


def _are_stays(sample: list[str]) -> bool:
    values = np.array(list(map(lone_number, sample)))
    is_numbering = len(values) > 2 and (np.diff(values) == 1).all()
    return bool(values.min() >= 0 and 3 <= values.max() <= _LONGEST_STAY and not is_numbering)


def _ranges(columns: Mapping[str, Sequence[str]]) -> set[str]:
    """Neighbours whose numbers make a range in each row, and all within the first, a depot's."""
    found = set()
    for names in pairwise(name for name in columns if not is_no_coordinate(name)):
        low, high = (
            np.array(list(map(lone_number, columns[name][:_ENTRIES_JUDGED]))) for name in names
        )
        if len(low) > 2 and ((low[0] <= low) & (low < high) & (high <= high[0])).all():
            found |= set(names) if low[0] >= 0 and not any(map(is_id_name, names)) else set()
    return found


def _names_other_stops(cells: Sequence[str], labels: Sequence[str]) -> bool:
    rows = zip(map(str.strip, cells[:_ENTRIES_JUDGED]), labels, strict=False)
    named = [(cell, own) for cell, own in rows if not is_blank(cell)]
    if not named or any(cell == own or is_number(cell) for cell, own in named):
        return False
    return {cell for cell, _ in named} <= set(labels)
