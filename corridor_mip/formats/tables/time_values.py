"""Turns the cells of a table's time columns into windows, service times and prices."""

import math
import re
from collections.abc import Iterator
from itertools import pairwise, zip_longest
from typing import Any, NamedTuple

from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import doubt
from corridor_mip.formats.tables.headed_tables import Table
from corridor_mip.formats.tables.time_columns import Roles
from corridor_mip.formats.tables.trimming import without_unit
from corridor_mip.formats.text.grid import Grid
from corridor_mip.notation.clock import Clock, clock_of, has_units
from corridor_mip.notation.numbers import is_blank, is_number, number
from corridor_mip.notation.stop_columns import (
    AMOUNTS,
    CLOSES,
    FLAGS,
    LATE,
    OPENS,
    PRIZE,
    REQUIRED,
    SERVICE,
    WINDOW,
)
from corridor_mip.notation.times import dotted_time, is_no_limit, is_time, serial_times, windows_in
from corridor_mip.notation.units import MINUTE, seconds_in

_WITHOUT_COLON = re.compile(r"0\d[.,]?[0-5]\d")
_DEADLINES = '; for a column of closing times alone, pass time_windows=",NAME"'
_AT_MIDNIGHT = re.compile(r"(?!1900)\d{4}-\d\d-\d\d 00:00:00")


class _Column(NamedTuple):
    position: int
    cells: list[Any]  # text at first; then numbers, times as text, and None for no limit
    unit: float | None  # seconds in the unit that its name states


def time_options(
    table: Table, roles: Roles, cells: dict[int, list[str]], decimal: str | None, has_minutes: bool
) -> tuple[dict[str, Any], float | None]:
    """The arguments for `TSP`, and the seconds in their unit of time if that is known.

    `has_minutes` says that the user's own times have a unit, so that the table's must be minutes.
    """
    body = table.body
    columns = {
        role: [_Column(at, cells[at], seconds_in(table.name(at))) for at in own]
        for role, own in roles.items()
    }
    absent = _Column(0, [""] * len(body), None)
    pairs = list(zip_longest(columns.get(OPENS, ()), columns.get(CLOSES, ()), fillvalue=absent))
    pairs += [pair for column in columns.get(WINDOW, ()) for pair in _split(body, column)]
    amounts = {role: _bare(columns[role][0], role) for role in AMOUNTS if role in columns}
    written = [*cells.values(), *(column.cells for column in amounts.values())]
    mark = body.decimal(decimal, [[*filter(is_number, column)] for column in written])
    ends = [
        _parsed(body, column, mark, role)
        for pair in pairs
        for column, role in zip(_as_days(*pair), (OPENS, CLOSES), strict=True)
    ]
    if serials := serial_times(cell for end in ends if not end.unit for cell in end.cells):
        doubt("the windows were read as a spreadsheet's times, in which a day is 1")
        ends = [end._replace(cells=[serials.get(cell, cell) for cell in end.cells]) for end in ends]
    elif example := dotted_time(cell for end in ends for cell in end.cells):
        doubt(
            f"{example:.2f} in the windows was read as a number; a time of day has a ':'", "colon"
        )
    amounts = {role: _parsed(body, column, mark, role) for role, column in amounts.items()}

    clock, timed = clock_of([end.cells for end in ends]), [*ends, *amounts.values()]
    units = {column.unit for column in timed if column.unit}
    # Times in one unit stay in it, since the costs may be in that unit too.
    is_mixed = has_minutes or len(units) > 1 or has_units([column.cells for column in timed])
    unit = clock.unit if is_mixed or clock.form == "unix" else next(iter(units), None)
    lacks_unit = clock.form == "number" and any(any(end.cells) and not end.unit for end in ends)
    if lacks_unit and units - {MINUTE}:
        taken = "as minutes" if is_mixed else "in that of the other times"
        doubt(f"the windows state no unit, and were taken {taken}: put one in their names")

    def scaled(column: _Column, power: int = 1) -> list[Any]:
        scale = (column.unit / unit) ** power if column.unit and unit else 1
        return [cell * scale if isinstance(cell, float) else cell for cell in column.cells]

    options = {role: scaled(each, -1 if role == LATE else 1) for role, each in amounts.items()}
    for role in filter(roles.__contains__, FLAGS):
        marks = table.flags(roles[role][0], cells[roles[role][0]])
        prizes = zip(options[PRIZE], marks, strict=True)
        options[PRIZE] = [None if mark == (role == REQUIRED) else prize for prize, mark in prizes]
    for end in ends:
        _require_one_notation(body, end, clock)
    rows = zip(*map(scaled, ends), strict=True)
    windows = [_windows(body, row, own, ends, clock) for row, own in enumerate(rows)]
    return options | ({"time_windows": windows} if any(windows) else {}), unit


def _bare(column: _Column, role: str) -> _Column:
    """Prices without their currency."""
    if role == SERVICE:
        return column
    bare = iter(without_unit([cell for cell in column.cells if not is_blank(cell)] or [""]))
    cells = ["" if is_blank(cell) else next(bare) for cell in column.cells]
    return _Column(column.position, cells, column.unit if role == LATE else None)


def _as_days(opens: _Column, closes: _Column) -> tuple[_Column, _Column]:
    """Workbooks and pandas store a date as its midnight, but one that is due means the day."""
    rows = (row for row in zip(opens.cells, closes.cells, strict=True) if row[1])
    if all(_AT_MIDNIGHT.fullmatch(cell) for row in rows for cell in row if cell):
        closes = closes._replace(cells=[cell[:10] for cell in closes.cells])
    return opens, closes


def _split(body: Grid, column: _Column) -> Iterator[tuple[_Column, _Column]]:
    """The ends of the first window in each cell, then those of the second, and so on."""
    rows = []
    for row, cell in enumerate(column.cells):
        if (windows := windows_in(cell)) is None or is_number(cell):
            message = f"{cell.strip()!r:.40} is not a window, such as 09:00-11:00 or 0-120"
            raise body.error(row, column.position, message + _DEADLINES * is_time(cell))
        rows.append(windows)
    for ends in zip_longest(*rows, fillvalue=("", "")):
        opens, closes = map(list, zip(*ends, strict=True))
        yield column._replace(cells=opens), column._replace(cells=closes)


def _parsed(body: Grid, column: _Column, decimal: str, role: str) -> _Column:
    is_price, may_be_infinite = role in (PRIZE, LATE), role not in (OPENS, SERVICE)
    values: list[Any] = []
    for row, cell in enumerate(column.cells):
        if is_no_limit(cell) or (not is_price and is_time(cell) and not is_number(cell)):
            values.append(None if is_no_limit(cell) else cell)
            continue
        if math.isnan(value := number(cell, decimal)) and is_number(cell):
            raise body.not_a_number(row, column.position, decimal)
        if not (0 <= value < math.inf or (value == math.inf and may_be_infinite)):
            noun, forms = ("price", "") if is_price else ("time", " 09:30, 2026-03-02 09:30,")
            message = f"is not a {noun}: write a number of at least 0,{forms} or nothing"
            raise body.error(row, column.position, f"{cell.strip()!r:.40} {message}")
        values.append(None if value == math.inf else value)
    for cell in filter(_WITHOUT_COLON.fullmatch, column.cells if role in (OPENS, CLOSES) else ()):
        line = body.lines[column.cells.index(cell)]
        doubt(f"line {line}: {cell!r} was read as a number; a time of day has a ':'", "colon")
        break
    return column._replace(cells=values)


def _require_one_notation(body: Grid, column: _Column, clock: Clock) -> None:
    """Beside 09:30, a plain 11 could be an hour or a minute."""
    for row, cell in enumerate(column.cells if clock.counts_minutes and not column.unit else ()):
        if isinstance(cell, float) and cell:
            message = f"'{cell:g}' stands among times of day: write it as hours:minutes too"
            raise body.error(row, column.position, message)


def _windows(
    body: Grid, row: int, cells: tuple[Any, ...], ends: list[_Column], clock: Clock
) -> list[tuple[Any, Any]] | None:
    """The windows of one row, checked here so that a fault gets its line."""
    windows, spans = [], []
    for opens, closes, column in zip(cells[::2], cells[1::2], ends[1::2], strict=True):
        if (opens, closes) != (None, None):
            windows.append((opens, closes))
            try:
                spans.append(clock.window((opens, closes), "this window"))
            except InputError as error:
                raise body.error(row, column.position, str(error)) from None
    # As those of several weekdays would, which are not meant as a choice.
    if any(opens < closes for (_, closes), (opens, _) in pairwise(sorted(spans))):
        doubt(
            f"{body.place(row)}: its windows overlap, and were joined; any one of them will do",
            "overlap",
        )
    return windows or None
