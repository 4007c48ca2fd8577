"""Finds the columns of a table of points that hold windows, service times and prices."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain, cycle

from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import doubt
from corridor_mip.formats.tables.column_names import column_name, find_column
from corridor_mip.formats.tables.vocabulary import VALUE, fits
from corridor_mip.formats.text.cells import WITH_UNIT, is_blank, is_number
from corridor_mip.formats.text.time_cells import clock_minutes, is_time, windows_in

OPENS, CLOSES, WINDOW = "opens", "closes", "window"
# These roles are named after the arguments that take one number for each city.
SERVICE, PRIZE, LATE = AMOUNTS = "service_times", "prizes", "late_costs"

_WINDOW = r"(tw|(time|delivery|service)?window|(time|delivery)slot)"
_TIME = r"(at|by|time|arrival|arrivaltime|start|starttime)?"
_NAMES = {
    OPENS: rf"(opens?|opening|earliest|ready|release){_TIME}|notbefore|(start|from){_WINDOW}"
    rf"|{_WINDOW}(start|begin|from|opens?|opening|early|earliest|min)(time)?",
    CLOSES: rf"(closes?|closing|latest|due){_TIME}|duedate|deadline|notafter|(end|to){_WINDOW}"
    rf"|{_WINDOW}(end|to|until|closes?|closing|late|latest|max)(time)?",
    WINDOW: rf"{_WINDOW}s?|(opening|business)?hours|slot",
    SERVICE: r"service|(service|stop|dwell|visit)(times?|duration)",
    PRIZE: r"prizes?|(skip|drop)(cost|penalty)",  # a score or a value may mean anything
    LATE: r"(late|lateness|tardiness)(costs?|penalty)(per)?",
}
_LIKE_PRIZES = (*VALUE[:2], "priority|penalty")
_WINDOW_NUMBER = re.compile(r"(?<!\d)\d(?!\d)")
# Without its partner, a column of plain numbers such as "open" or "due" may mean anything.
_CLEAR_ALONE = re.compile(rf"deadline|duedate|not(before|after)|.*time|.*{_WINDOW}.*")
_HINTS_AT_TIME = re.compile(r"(start|begin|end|finish|arrival|departure|from|to)time|duration|stay")
_UNIT = re.compile(
    r"(?<=.)[\s_(\[/]+(?:in[ _])?(?:(?P<hours>h|hrs?|hours?)|(?P<minutes>min|mins|minutes?)"
    r"|(?P<seconds>s|secs?|seconds?))[)\]]?$"
)
_MINUTES_IN = {"hours": 60.0, "minutes": 1.0, "seconds": 1 / 60}
_DATE = re.compile(r"(19|20)\d\d[01]\d[0-3]\d")


@dataclass(frozen=True, kw_only=True)
class TimeRequest:
    """What the arguments of `read` say about a table's times."""

    window_columns: Sequence[str | int | None] = ()  # for whole windows, or for each end in turn
    amount_columns: Mapping[str, str] = field(default_factory=dict)  # by role
    settled: Collection[str] = ()  # the arguments for which no column is sought
    has_windows: bool = False  # the user gives some
    has_times: bool = False  # the route has times, whatever the table holds
    has_clock: bool = False  # the user's own times are times of day
    has_limit: bool = False  # a limit or an objective that suggests optional stops

    def refuse_columns(self, kind: str) -> None:
        for name in ["time_windows"] if self.window_columns else self.amount_columns:
            raise InputError(f"{name}= names a column of points, but this was read as {kind}")


def time_columns(
    names: list[str], sample: list[tuple[str, ...]], request: TimeRequest, taken: Collection[int]
) -> dict[str, list[int]]:
    """The columns of each role. Those that are `taken` for something else are passed over."""
    stated = [*zip(cycle((OPENS, CLOSES)), request.window_columns), *request.amount_columns.items()]
    found: dict[str, list[int]] = {}
    for role, name in stated:
        if name is not None:
            at = find_column(name, names, len(sample))
            is_whole = len(request.window_columns) == 1 or _has_ranges(sample[at])
            found.setdefault(WINDOW if is_whole and role not in AMOUNTS else role, []).append(at)
    if len(request.window_columns) > 2 and len(found.get(OPENS, ())) != len(found.get(CLOSES, ())):
        raise InputError(
            "time_windows= must name two columns for each window, or one for both ends"
        )
    known: dict[str, list[int]] = {}
    for column, (name, cells) in enumerate(zip(names, sample, strict=False)):
        kind = _role(name)
        if kind and column not in chain(taken, *found.values()) and _holds(kind, cells):
            own = known.setdefault(kind, [])
            if not own or (kind not in AMOUNTS and _stem(name) == _stem(names[own[0]])):
                own.append(column)
    if "time_windows" not in request.settled:
        found |= _clear_windows(known, names, sample)
    has_windows = request.has_windows or bool(found.keys() - AMOUNTS)
    applies = {SERVICE: has_windows or request.has_times, PRIZE: True, LATE: has_windows}
    sought = [role for role in AMOUNTS if applies[role] and role not in request.settled]
    return found | {role: known[role] for role in sought if role in known}


def doubt_unused(
    names: list[str], sample: list[tuple[str, ...]], request: TimeRequest, used: Collection[int]
) -> None:
    """Warn of columns that look like times or prices, unless the user has settled that kind."""
    seeks_windows = "time_windows" not in request.settled
    may_be_late = seeks_windows or request.has_windows
    wants_prizes = request.has_limit and all(_role(column_name(names, at)) != PRIZE for at in used)
    for column, cells in enumerate(sample):
        name = column_name(names, column)
        if column in used:
            continue
        role = PRIZE if wants_prizes and fits(_LIKE_PRIZES, name) else _role(name)
        is_price = role == PRIZE or (role == LATE and may_be_late)
        if is_price and role not in request.settled and re.search(r"[\d#]", "".join(cells)):
            doubt(f"the column {name!r} was not used: name it with {role}=, or pass {role}=False")
        if not _looks_like_times(name, cells):
            continue
        title = f"the column {name or column + 1!r} looks like times, but was not used"
        if role == SERVICE or _bare(name) in ("duration", "stay"):
            if SERVICE not in request.settled and (
                seeks_windows or request.has_windows or request.has_times
            ):
                doubt(f"{title}: name it with service_times=, or pass service_times=0")
        elif seeks_windows:
            doubt(f"{title}: name the columns with time_windows=, or pass time_windows=False")


def is_time_name(name: str) -> bool:
    return _role(name) is not None


def minutes_per_unit(name: str) -> float | None:
    """From a name such as "service (h)"; None if it states no unit."""
    unit = _UNIT.search(name.casefold()) if _role(name) not in (WINDOW, PRIZE) else None
    return None if unit is None else _MINUTES_IN[str(unit.lastgroup)]


def _bare(name: str) -> str:
    return re.sub(r"\(.*\)|\[.*\]|[\W_]", "", name.casefold())


def _stem(name: str) -> str:
    """What "opens" and "opens 2" share."""
    return _bare(_WINDOW_NUMBER.sub("", _UNIT.sub("", name.casefold())))


def _role(name: str) -> str | None:
    for spelling in (_bare(name), _bare(_UNIT.sub("", name.casefold()))):
        for role, pattern in _NAMES.items():
            if re.fullmatch(pattern, spelling):
                return role
    return next((r for r in (OPENS, CLOSES, WINDOW) if re.fullmatch(_NAMES[r], _stem(name))), None)


def _entries(cells: Sequence[str]) -> list[str]:
    return [cell.strip() for cell in cells if not is_blank(cell)]


def _holds(role: str, cells: Sequence[str]) -> bool:
    """Whether at least half of the entries fit. The rest are then faults, to be reported."""
    entries = _entries(cells)
    if role == WINDOW:
        fitting = sum(windows_in(cell) is not None for cell in entries)
    elif role in (PRIZE, LATE):
        fitting = sum(is_number(cell) or bool(WITH_UNIT.fullmatch(cell)) for cell in entries)
    else:
        fitting = sum(is_time(cell) and not _DATE.fullmatch(cell) for cell in entries)
    return 2 * fitting >= len(entries)


def _has_ranges(cells: Sequence[str]) -> bool:
    return _holds(WINDOW, cells) and not _holds(OPENS, cells)


def _has_clock(cells: Sequence[str]) -> bool:
    ends = [
        end for cell in _entries(cells) for pair in windows_in(cell) or [(cell, "")] for end in pair
    ]
    return 2 * sum(clock_minutes(end) is not None for end in ends) >= max(1, len(_entries(ends)))


def _clear_windows(
    known: dict[str, list[int]], names: list[str], sample: list[tuple[str, ...]]
) -> dict[str, list[int]]:
    ends = {role: known[role] for role in (OPENS, CLOSES) if role in known}
    entries = {cell for columns in ends.values() for cell in _entries(sample[columns[0]])}
    are_flags = bool(entries) and entries <= {"0", "1"}
    if len(ends) == 2 and entries and not are_flags:
        pairs = min(map(len, ends.values()))
        return {role: columns[:pairs] for role, columns in ends.items()}
    for role in (WINDOW, CLOSES, OPENS):
        columns = known.get(role, [])[: None if role == WINDOW else 1]
        cells = _entries([cell for column in columns for cell in sample[column]])
        is_usable = cells and not (are_flags and role in ends)
        if is_usable and (_has_clock(cells) or _CLEAR_ALONE.fullmatch(_bare(names[columns[0]]))):
            return {role: columns}
    return {}


def _looks_like_times(name: str, cells: Sequence[str]) -> bool:
    entries = _entries(cells)
    if set(entries) <= {"0", "1"} or (_role(name) == WINDOW and all(map(is_number, entries))):
        return False
    if _role(name) in (PRIZE, LATE):
        return False
    is_named_so = _role(name) or _HINTS_AT_TIME.fullmatch(_bare(_UNIT.sub("", name.casefold())))
    has_digits = 2 * sum(bool(re.match(r"\d|\[.*\d", cell)) for cell in entries) >= len(entries)
    return _has_clock(entries) or (bool(is_named_so) and has_digits)
