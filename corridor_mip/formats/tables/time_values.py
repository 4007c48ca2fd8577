"""Turns the cells of a table's time columns into windows, service times and prices."""

import datetime
import math
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise, zip_longest
from typing import Any, NamedTuple

from corridor_mip.formats.files import doubt
from corridor_mip.formats.tables.column_names import column_name
from corridor_mip.formats.tables.time_columns import (
    AMOUNTS,
    CLOSES,
    LATE,
    OPENS,
    PRIZE,
    SERVICE,
    WINDOW,
    minutes_per_unit,
)
from corridor_mip.formats.tables.trimming import without_unit
from corridor_mip.formats.text.cells import is_blank, is_number, number
from corridor_mip.formats.text.grid import Grid
from corridor_mip.formats.text.time_cells import clock_minutes, windows_in
from corridor_mip.tours.problem.time_inputs import closes_early

_WITHOUT_COLON = re.compile(r"0\d[.,]?[0-5]\d")


class _Column(NamedTuple):
    position: int
    cells: list[str]
    unit: float | None  # minutes in the unit that its name states


def time_options(
    body: Grid,
    names: list[str],
    roles: dict[str, list[int]],
    cells: dict[int, list[str]],
    decimal: str | None,
    wants_minutes: bool,
) -> dict[str, Any]:
    """`roles` gives the columns of each role, and `cells` the cells of each column."""
    columns = {
        role: [_Column(at, cells[at], minutes_per_unit(column_name(names, at))) for at in own]
        for role, own in roles.items()
    }
    amounts = {role: columns[role][0] for role in AMOUNTS if role in columns}
    for role in amounts.keys() - {SERVICE}:
        amounts[role] = _without_currency(amounts[role])
    absent = _Column(0, [""] * len(body), None)
    pairs = list(zip_longest(columns.get(OPENS, ()), columns.get(CLOSES, ()), fillvalue=absent))
    pairs += [pair for column in columns.get(WINDOW, ()) for pair in _split(body, column)]
    ends = [end for pair in pairs for end in pair]
    has_clock = _has_clock(ends)
    for end in ends:
        _require_one_notation(body, end, has_clock)
    # Times in one unit stay in it, since the costs may be in that unit too.
    units = {column.unit for column in (*ends, *amounts.values())} - {None}
    in_minutes = (
        wants_minutes or len(units) > 1 or has_clock or _has_clock(columns.get(SERVICE, ()))
    )
    written = (*cells.values(), *(column.cells for column in amounts.values()))
    mark = body.decimal(decimal, [[*filter(is_number, column)] for column in written])

    def values(role: str, column: _Column) -> list[float | None]:
        scale = (in_minutes and column.unit) or 1
        return _values(body, column, mark, 1 / scale if role == LATE else scale, role)

    options: dict[str, Any] = {role: values(role, column) for role, column in amounts.items()}
    windows: list[list[tuple[Any, Any]]] = [[] for _ in range(len(body))]
    for first, last in pairs:
        for row, window in enumerate(zip(values(OPENS, first), values(CLOSES, last), strict=True)):
            opens, closes = window
            if opens is not None and closes is not None and opens > closes:
                fault = closes_early(opens, closes, has_clock)
                raise body.error(row, last.position, f"this window {fault}")
            if window != (None, None):
                windows[row].append(window)
    for row in [row for row, own in enumerate(windows) if _overlap(own)][:1]:
        doubt(f"{body.place(row)}: its windows overlap, and were joined; any one of them will do")
    if has_clock:
        windows = [[(_clock(opens), _clock(closes)) for opens, closes in own] for own in windows]
    return options | ({"time_windows": [own or None for own in windows]} if any(windows) else {})


def _without_currency(column: _Column) -> _Column:
    bare = iter(without_unit([cell for cell in column.cells if not is_blank(cell)] or [""]))
    return column._replace(cells=["" if is_blank(cell) else next(bare) for cell in column.cells])


def _overlap(windows: list[tuple[Any, Any]]) -> bool:
    """As those of several weekdays would, which are not meant as a choice."""
    ordered = sorted(windows, key=lambda window: window[0] or 0)
    return any(
        closes is None or (opens or 0) < closes for (_, closes), (opens, _) in pairwise(ordered)
    )


def _has_clock(columns: Iterable[_Column]) -> bool:
    return any(clock_minutes(cell) is not None for column in columns for cell in column.cells)


def _split(body: Grid, column: _Column) -> Iterator[tuple[_Column, _Column]]:
    """The ends of the first window in each cell, then those of the second, and so on."""
    rows = []
    for row, cell in enumerate(column.cells):
        if (windows := windows_in(cell)) is None or is_number(cell):
            message = f"{cell.strip()!r:.40} is not a window, such as 09:00-11:00 or 0-120"
            raise body.error(row, column.position, message)
        rows.append(windows)
    for ends in zip_longest(*rows, fillvalue=("", "")):
        opens, closes = map(list, zip(*ends, strict=True))
        yield column._replace(cells=opens), column._replace(cells=closes)


def _require_one_notation(body: Grid, column: _Column, has_clock: bool) -> None:
    """Beside 09:30, a plain 11 could be an hour or a minute."""
    for row, cell in enumerate(map(str.strip, column.cells)):
        if has_clock and is_number(cell) and not column.unit and number(cell) not in (0, math.inf):
            message = f"{cell!r:.40} stands among times of day: write it as hours:minutes too"
            raise body.error(row, column.position, message)
        if _WITHOUT_COLON.fullmatch(cell) and not has_clock:
            doubt(f"line {body.lines[row]}: {cell!r} was read as a number; a time of day has a ':'")
            return


def _values(
    body: Grid, column: _Column, decimal: str, scale: float, role: str
) -> list[float | None]:
    is_price, may_be_infinite = role in (PRIZE, LATE), role not in (OPENS, SERVICE)
    times: list[float | None] = []
    for row, cell in enumerate(column.cells):
        time = None if is_price else clock_minutes(cell)
        if time is None and not is_blank(cell):
            time = number(cell, decimal) * scale
            if math.isnan(time) and is_number(cell):
                raise body.error(
                    row, column.position, f"{cell.strip()!r:.40} lacks the decimal mark {decimal!r}"
                )
            if not (0 <= time < math.inf or (time == math.inf and may_be_infinite)):
                noun, clock = ("price", "") if is_price else ("time", " or 09:30,")
                message = f"is not a {noun}: write a number of at least 0,{clock} or nothing"
                raise body.error(row, column.position, f"{cell.strip()!r:.40} {message}")
        times.append(None if time == math.inf else time)
    return times


def _clock(minutes: float | None) -> datetime.timedelta | float | None:
    """In a form that tells `TSP` of a time of day, where Python has one."""
    if minutes is None or minutes >= datetime.timedelta.max.days:
        return minutes
    return datetime.timedelta(minutes=minutes)
