"""Finds the columns of a table of points that hold windows, service times and prices."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, cycle
from typing import Any

from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import doubt
from corridor_mip.formats.tables.headed_tables import Table
from corridor_mip.formats.tsp_data import Amended
from corridor_mip.notation.clock import has_units
from corridor_mip.notation.numbers import lone_number
from corridor_mip.notation.stop_columns import (
    AMOUNTS,
    CLOSES,
    FLAGS,
    LATE,
    OPENS,
    PRIZE,
    SERVICE,
    WINDOW,
    WINDOW_ROLES,
    has_clock,
    holds,
    is_clear_alone,
    is_one_plan,
    is_vague,
    role_of,
    stem_of,
)
from corridor_mip.notation.times import minutes_of
from corridor_mip.notation.unused_columns import WINDOWS, Stated

Roles = dict[str, list[int]]


@dataclass(frozen=True, kw_only=True)
class TimeRequest:
    """What the arguments of `read` say about a table's times."""

    window_columns: Sequence[str | int | None] = ()  # for whole windows, or for each end in turn
    amount_columns: Mapping[str, str] = field(default_factory=dict)  # by role
    stated: Stated = field(default_factory=Stated)
    has_units: bool = False  # the user's own times are more than plain numbers

    def refuse_columns(self, kind: str) -> None:
        for name in [WINDOWS] if self.window_columns else self.amount_columns:
            raise InputError(f"{name}= names a column of points, but this was read as {kind}")


def split_times(route: Mapping[str, Any]) -> tuple[TimeRequest, dict[str, Any]]:
    """What to look for in a table, and the arguments without the names of columns."""
    given = {name: _amended(route.get(name)) for name in (WINDOWS, *AMOUNTS)}
    stated = Stated.by({**route, **{name: own.changes or own.base for name, own in given.items()}})
    bases = {name for name, own in given.items() if own.base is not None}
    stated = replace(stated, settled={*stated.settled, *bases})
    if window_columns := _window_columns(given[WINDOWS].base):
        given[WINDOWS] = given[WINDOWS]._replace(base=None)
    amount_columns: dict[str, str] = {}
    for name in AMOUNTS:
        text = given[name].base
        if isinstance(text, str) and (name != SERVICE or minutes_of(text) is None):
            is_column = math.isnan(lone_number(text))
            given[name] = given[name]._replace(base=None if is_column else lone_number(text))
            amount_columns |= {name: text} if is_column else {}
    times = [given[WINDOWS], given[SERVICE], route.get("breaks"), route.get("max_duration")]
    request = TimeRequest(
        window_columns=window_columns,
        amount_columns=amount_columns,
        stated=stated,
        has_units=has_units(times),
    )
    return request, {**route, **given}


def time_columns(
    table: Table, sample: list[list[str]], request: TimeRequest, taken: Collection[int]
) -> Roles:
    """The columns of each role. Those that are `taken` for something else are passed over."""
    found, names, stated = _named(table, sample, request), table.names, request.stated
    known: Roles = {}
    for column, (name, cells) in enumerate(zip(names, sample, strict=False)):
        role = role_of(name)
        is_free = column not in chain(taken, *found.values()) and "mm:ss" not in name.replace(
            "h:mm", ""
        )
        if role and is_free and holds(role, cells) and is_one_plan(cells):
            own = known.setdefault(role, [])
            if own and is_vague(names[own[0]]) and not is_vague(name):
                own.clear()
            if not own or (role in WINDOW_ROLES and stem_of(name) == stem_of(names[own[0]])):
                own.append(column)
    if WINDOWS not in stated.settled:
        found |= _clear_windows(known, names, sample)
    has_windows = stated.has_windows or bool(found.keys() - AMOUNTS)
    applies = {SERVICE: has_windows or stated.has_times, PRIZE: True, LATE: has_windows}
    found |= {r: known[r] for r in AMOUNTS if r in known and applies[r] and r not in stated.settled}
    return found | {role: known[role] for role in FLAGS if role in known and PRIZE in found}


def _named(table: Table, sample: list[list[str]], request: TimeRequest) -> Roles:
    found: Roles = {}
    ends = zip(cycle((OPENS, CLOSES)), request.window_columns)
    for role, name in (*ends, *request.amount_columns.items()):
        if name is not None:
            at = table.find(name)
            has_ranges = holds(WINDOW, sample[at]) and not holds(OPENS, sample[at])
            has_both_ends = role not in AMOUNTS and (len(request.window_columns) == 1 or has_ranges)
            found.setdefault(WINDOW if has_both_ends else role, []).append(at)
    if len(request.window_columns) > 2 and len(found.get(OPENS, ())) != len(found.get(CLOSES, ())):
        raise InputError(
            "time_windows= must name two columns for each window, or one for both ends"
        )
    return found


def _clear_windows(known: Roles, names: list[str], sample: list[list[str]]) -> Roles:
    ends = {role: known[role] for role in (OPENS, CLOSES) if role in known}
    firsts = [columns[0] for columns in ends.values()]
    cells = [cell for at in firsts for cell in sample[at]]
    are_times = not set(cells) <= {"0", "1"}
    is_unsure = all(is_vague(names[at]) for at in firsts)
    if (
        len(ends) == 2
        and are_times
        and not (is_unsure and (WINDOW in known or not has_clock(cells)))
    ):
        if is_unsure and stem_of(names[firsts[0]]).startswith(("start", "begin")):
            titles = " and ".join(repr(names[at]) for at in firsts)
            doubt(f"{titles} were taken as the window for the arrival; confirm with time_windows=")
        pairs = min(map(len, ends.values()))
        return {role: columns[:pairs] for role, columns in ends.items()}
    for role in (WINDOW, CLOSES, OPENS):
        columns = known.get(role, [])[: None if role == WINDOW else 1]
        cells = [cell for column in columns for cell in sample[column]]
        if cells and (are_times or role == WINDOW) and is_clear_alone(names[columns[0]], cells):
            return {role: columns}
    return {}


def _amended(given: Any) -> Amended:
    if isinstance(given, Amended):
        return given
    return Amended(None, given) if isinstance(given, Mapping) else Amended(given, {})


def _window_columns(given: Any) -> list[str | int | None]:
    """Windows are pairs, so a flat list of names, or of one or two numbers, names columns."""
    if isinstance(given, str):
        given = [name.strip() or None for name in given.split(",")]
        if not any(given) or (len(given) > 2 and not all(given)):
            raise InputError("time_windows= must name one column, or several with commas between")
    elif type(given) is int:
        given = [given]
    if not isinstance(given, list | tuple):
        return []
    if len(given) > 2:
        return list(given) if all(isinstance(n, str) and n.strip() for n in given) else []
    named = [name for name in given if name is not None]
    return list(given) if named and all(type(name) in (str, int) for name in named) else []
