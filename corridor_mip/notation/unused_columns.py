"""Finds the columns in a list of stops that were not used, but could change the best route.

No list of names is complete, so the cells and the unit count as much as the name does.
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import filterfalse, islice, pairwise
from typing import Any, NamedTuple

import numpy as np

from corridor_mip.notation.coordinate_names import axis_of
from corridor_mip.notation.numbers import is_blank, is_number, lone_number, yes_or_no
from corridor_mip.notation.stop_columns import (
    DEPOT,
    FLAGS,
    LATE,
    PRIZE,
    SERVICE,
    WINDOW,
    WINDOW_ROLES,
    has_clock,
    is_count_of_slots,
    is_one_date,
    is_one_plan,
    is_vague,
    role_of,
    stem_of,
)
from corridor_mip.notation.times import is_duration, is_time
from corridor_mip.notation.units import DAY, seconds_in, words_in
from corridor_mip.notation.vocabulary import CAPACITY, VALUE, fits, is_id_name, is_no_coordinate

WINDOWS = "time_windows"

_ENTRIES_JUDGED = 200
_SHORT_STAY, _LONGEST_STAY = 5, 240  # minutes
_OF_TIME = ("time_windows", SERVICE, "speed", "travel_times", "max_duration", "breaks")
_LIKE_PRIZES = (*VALUE[:2], "priority|penalty")
_LIKE_TIMES = re.compile(r".*(time|zeit|hora|heure)|eta")
_LIKE_STAYS = re.compile(r".*(duration|dauer|duraci[oó]n|dur[eé]e)|stay|(per|at)stop")
_RECORD = re.compile(r"created|updated|modified|timestamp|phone|mobile|^tel|^(order|invoice)date")
_COUNT = re.compile(r"parcel|pallet|package|priority|elev|kg|km|\(|\[", re.IGNORECASE)
_HOURS = re.compile(r"(\d\d?)\D?(?:[0-5]\d)?\D?\s?[-–~]\s?(\d\d?)\D?(?:[0-5]\d)?\D?")
_WEEKDAY = re.compile(r"(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?")
_ORDER = re.compile(r"(must|comes?|go|visit)*(after|before)|pre(de)?ce\w+|depends\w*|pickup\w+")
_FLEET = re.compile(r"(vehicle|van|truck|driver|route|tour)(id|no|number|name)?")
_SWITCH = re.compile(r"(is)?(active|enabled|included?|excluded?|skip|done|delivered|cancell?ed)")
_TIME_IN_NOTE = re.compile(
    r"(?<![\d:])\d\d?(:[0-5]\d(?!\d)| ?[ap]m\b| ?uhr\b)"
    r"|\b(before|after|until) (\d\d?(?! ?\w)|noon\b)"
    r"|\b(morning|afternoon|evening)s?( only)?(?! ?\w)"
)
_DURATION_IN_NOTE = re.compile(r"\d ?(min(s|utes?|uten)?|hours?|hrs?)\b")

# What a column looks like, and the argument that would take it.
_AS_WINDOWS, _AS_STAYS = ("looks like times", WINDOWS), ("looks like times", SERVICE)
_PERHAPS_STAYS = "could be the time at each stop", SERVICE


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
    titles: Collection[str] = ()  # likewise

    @classmethod
    def by(cls, arguments: Mapping[str, Any]) -> "Stated":
        """False leaves out what a table holds, and a dict only adds to it."""
        named = {name for name, value in arguments.items() if value is not None}
        given = {name for name in named if arguments[name] is not False}
        settled = {name for name in named if not isinstance(arguments[name], Mapping)}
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
            or (_AS_WINDOWS if name in ranges else None)
            or _as_times(name, sample, stated)
            or _as_rule(name, cells, labels, stated)
        )
        # Whoever names "From 1" or "Pause" may have overlooked "From 2" or "Unloading".
        is_twin = (
            stem_of(name) in map(stem_of, stated.titles) or role_of(name) == SERVICE in stated.roles
        )
        if found and (is_twin or found[1] not in stated.settled):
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
    is_yes_or_no = set(sample) <= {"0", "1"}
    if is_yes_or_no or role_of(name) in (PRIZE, LATE) or _RECORD.search(stem_of(name)):
        return None
    if _is_mostly(_could_be_time, sample):
        if _holds_stays(name, sample):
            return _AS_STAYS if stated.has_times or WINDOWS not in stated.settled else None
        if _is_named_as_window(name, sample):
            return _AS_WINDOWS
        if has_clock(sample):
            return _AS_WINDOWS if _could_be_planned(name, sample) else None
        if _is_mostly(_is_range_of_hours, sample) or sample[0].startswith("[["):
            return _AS_WINDOWS
        if seconds_in(name) and len(set(sample)) > 1:
            return _AS_WINDOWS
        if _LIKE_TIMES.fullmatch(stem_of(name)):
            return _AS_STAYS if stated.has_windows and not seconds_in(name) else _AS_WINDOWS
    return _as_times_in_words(name, sample, stated) or _as_unnamed_stays(name, sample, stated)


def _could_be_time(cell: str) -> bool:
    return bool(re.match(r"\d|\[.*\d", cell) or is_time(cell))


def _is_amount_of_time(name: str, sample: list[str]) -> bool:
    return (seconds_in(name) or DAY) < DAY or _is_mostly(is_duration, sample)


def _holds_stays(name: str, sample: list[str]) -> bool:
    if role_of(name) == SERVICE or _LIKE_STAYS.fullmatch(stem_of(name)):
        return True
    names_end = any(role_of(word) in WINDOW_ROLES for word in words_in(name))
    has_other_role = (names_end or role_of(name)) and not is_count_of_slots(name, sample)
    return _is_amount_of_time(name, sample) and not has_other_role


def _is_named_as_window(name: str, sample: list[str]) -> bool:
    if is_count_of_slots(name, sample) or (is_vague(name) and is_one_date(sample)):
        return False
    return role_of(name) is not None or _is_amount_of_time(name, sample)


def _as_times_in_words(name: str, sample: list[str], stated: Stated) -> tuple[str, str] | None:
    words = {cell.casefold() for cell in sample}
    is_slot = role_of(name) == WINDOW and not is_count_of_slots(name, sample)
    if len(words) > 1 and (is_slot or all(map(_WEEKDAY.fullmatch, words))):
        return _AS_WINDOWS
    if any(map(_TIME_IN_NOTE.search, words)):
        return "mentions times of day", WINDOWS
    if stated.has_times and any(map(_DURATION_IN_NOTE.search, words)):
        return "mentions durations", SERVICE
    # "Service" alone is as often the kind of delivery.
    if stated.has_times and role_of(name) == SERVICE and stem_of(name) != "service":
        return _PERHAPS_STAYS
    return None


def _as_unnamed_stays(name: str, sample: list[str], stated: Stated) -> tuple[str, str] | None:
    is_known = is_no_coordinate(name) or is_id_name(name) or axis_of(name) or _COUNT.search(name)
    lacks_stays = stated.has_windows and SERVICE not in stated.roles
    return _PERHAPS_STAYS if lacks_stays and not is_known and _are_stays(sample) else None


def _is_mostly(fits_cell: Callable[[str], Any], sample: list[str]) -> bool:
    return 2 * sum(bool(fits_cell(cell)) for cell in sample) > len(sample)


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
    """Long numbers are Unix times only if they fall on whole minutes, or are named as times."""
    if all(map(str.isdecimal, sample)) and any(int(cell) % 60 for cell in sample):
        return _LIKE_TIMES.fullmatch(stem_of(name)) is not None
    return not is_one_date(sample) and is_one_plan(sample)


def _is_range_of_hours(cell: str) -> bool:
    found = _HOURS.fullmatch(cell)
    return found is not None and int(found[1]) <= int(found[2]) <= 24 and int(found[2]) > 6


def _are_stays(sample: list[str]) -> bool:
    """People state minutes in fives and hours in quarters. Measured minutes have a depot's 0."""
    values = np.array(list(map(lone_number, sample)))
    if values.max() > _LONGEST_STAY:
        minutes = values / 60
    else:
        minutes = 60 * values if values.max() < _SHORT_STAY and (values % 1).any() else values
    is_round = np.mean(minutes % 5 == 0) >= 0.75
    is_measured = minutes[0] == 0 and np.median(minutes) >= _SHORT_STAY
    is_in_range = minutes.min() >= 0 and _SHORT_STAY <= minutes.max() <= _LONGEST_STAY
    return bool(is_in_range and (is_round or is_measured))


def _ranges(columns: Mapping[str, Sequence[str]]) -> set[str]:
    """Neighbours whose numbers make a range in each row, and all within the first, a depot's."""
    found = set()
    for names in pairwise(name for name in columns if not is_no_coordinate(name)):
        low, high = (
            np.array(list(map(lone_number, columns[name][:_ENTRIES_JUDGED]))) for name in names
        )
        is_within = not ((low < low[0]) | (high > high[0]) | (low < 0) | (low >= high)).any()
        if is_within and np.sum(low < high) > 2 and not any(map(is_id_name, names)):
            found |= set(names)
    return found


def _names_other_stops(cells: Sequence[str], labels: Sequence[str]) -> bool:
    rows = zip(map(str.strip, cells[:_ENTRIES_JUDGED]), labels, strict=False)
    named = [(cell, own) for cell, own in rows if not is_blank(cell)]
    if not named or any(cell == own or is_number(cell) for cell, own in named):
        return False
    return {cell for cell, _ in named} <= set(labels)
