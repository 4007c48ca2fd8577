"""Takes away what surrounds the data of a table: a count, totals, notes and units."""

import re
from dataclasses import replace
from functools import cache
from statistics import mode

import numpy as np

from corridor_mip.formats.files import doubt
from corridor_mip.formats.text.cells import is_total, trimmed
from corridor_mip.formats.text.grid import SAMPLE_COLUMNS, Grid, filled, first_data_row
from corridor_mip.notation.numbers import WITH_UNIT, Exact, is_blank, is_number, is_text, number
from corridor_mip.notation.times import AMONG_DURATIONS, duration_minutes
from corridor_mip.notation.units import ANY_UNIT

_UNIT = re.compile(rf"\(\D*\)|\[\D*\]|[-°%$€£]|{ANY_UNIT}|units?|deg(rees)?(_\w+)?", re.IGNORECASE)
_SUMMED_COLUMNS = 8
_LARGEST = 1e290  # beyond this a sum could overflow


def is_units(cells: list[str]) -> bool:
    return all(map(_UNIT.fullmatch, filled(cells)))


def without_footer(grid: Grid) -> Grid:
    """Drop notes that stand below the table, set off by an empty line."""
    end = len(grid)
    while end > 1 and _is_note(filled(grid[end - 1])):
        end -= 1
        is_set_off = grid.lines[end] > grid.lines[end - 1] + 1
        if is_set_off and sum(map(is_number, grid[end - 1])) > 1:
            doubt(f"line {grid.lines[end]} and below were skipped as notes")
            return grid.rows(0, end)
    return grid


def _is_note(cells: list[str]) -> bool:
    return not cells or (is_text(cells[0]) and (len(cells) == 1 or not any(map(is_number, cells))))


def without_totals(grid: Grid, trusts_label: bool = False) -> Grid:
    """Drop last rows that sum up the others. A place may be called Total, so they are checked."""
    while len(grid) > 2:
        is_called_so = any(map(is_total, filled(grid[-1])[:1]))
        lacks_label = not filled(grid[-1][:1]) and any(map(is_text, grid[-2][:1]))
        if not ((is_called_so and trusts_label) or ((is_called_so or lacks_label) and _sums(grid))):
            break
        doubt(f"{grid.place(-1)} holds totals, and was skipped")
        grid = grid.rows(0, -1)
    return grid


def _sums(grid: Grid) -> bool:
    """Whether most numbers of the last row are the sums or the means of those above."""
    last = grid[-1]
    columns = [at for at, cell in enumerate(last) if is_number(cell)][:_SUMMED_COLUMNS]
    rows = [grid[row] for row in range(len(grid) - 1)]
    rows = [cells for cells in rows if not any(map(is_total, filled(cells)[:1]))]
    has_means = "".join(last).strip().lower().startswith(("average", "mean"))
    for mark in ".,":
        agreeing = 0
        for at in columns:
            above = np.array([number(cells[at], mark) for cells in rows if at < len(cells)])
            above = above[np.abs(above) < _LARGEST]
            total = above.sum() / (max(1, len(above)) if has_means else 1)
            agreeing += bool(np.isclose(number(last[at], mark), total, rtol=1e-3))
        if 2 * agreeing > len(columns):
            return True
    return False


def stated_count(grid: Grid) -> int | None:
    """The number on a first line that holds nothing else, and is no part of the data."""
    first = first_data_row(grid)
    top = filled(grid[first])
    if len(top) > 1 or len(grid) < first + 3 or not top[0].isdecimal() or len(top[0]) > 18:
        return None
    second, third = (len(filled(grid[first + row])) for row in (1, 2))
    is_data = second == 1 or (second, third) == (2, 3)  # a single column, or a triangle's tip
    return None if is_data else int(top[0])


def without_count(grid: Grid) -> Grid:
    """Drop a first line that only counts the rows, and hold the table to it."""
    count = stated_count(grid)
    if count is None:
        return grid
    first = first_data_row(grid)
    second, third = (len(filled(grid[first + row])) for row in (1, 2))
    rows = len(grid) - first - 1
    if count != rows and not (second != third and count == rows + 1):
        advice = '; if it is the capacity of a knapsack, pass format="items"' * (second == 2)
        raise grid.error(first, 0, f"this counts {count:,} rows, but {rows:,} follow{advice}")
    return grid.rows(first + 1)


def without_matrix_margins(grid: Grid) -> Grid:
    """Drop a row of units below a matrix's header, and totals on its right and at its foot."""
    for row, cells in enumerate(grid.sample[:-2]):
        header = trimmed(cells)
        if len(filled(header)) < 3:
            continue
        if "" in (names := [name.strip() for name in header[3:]]):
            gap = 3 + names.index("")
            if not any(filled(cells[gap : gap + 1]) for cells in grid.sample):
                doubt(f"the columns from {grid.margin + gap + 2} on stand apart, and were not used")
                beside = {at for at, own in enumerate(grid.sample) if not filled(own[:gap])}
                return without_matrix_margins(replace(grid.without(beside), end=grid.margin + gap))
        # A row of dashes is the tip of a triangle, unless it lacks the label that the next has.
        below, after = grid[row + 1][:SAMPLE_COLUMNS], grid[row + 2]
        has_words = any(map(is_text, below[1:]))
        if is_units(below) and (
            has_words or (not filled(below[:1]) and any(map(is_text, after[:1])))
        ):
            grid = grid.without({row + 1})
        if is_total(header[-1]) and _ends_with_sum(trimmed(after)):
            grid = replace(grid, end=grid.margin + len(trimmed(after)) - 1)
            return without_totals(grid, trusts_label=True)
        is_extra = len(grid) - row - 1 - len(header) in (0, 1) and sum(map(is_number, grid[-1])) > 2
        return without_totals(grid, trusts_label=is_extra and not any(map(is_total, header)))
    return grid


def _ends_with_sum(cells: list[str]) -> bool:
    for mark in ".,":
        *costs, last = np.array([np.nan, *(number(cell, mark) for cell in cells)])
        finite = [cost for cost in costs if abs(cost) < _LARGEST]
        # The first number may be the label of the row.
        if len(finite) > 1 and np.isclose(last, [sum(finite), sum(finite[1:])], rtol=1e-3).any():
            return True
    return False


def without_unit(cells: list[str]) -> list[str]:
    """The numbers in "$12" or "3 kg", if all the cells have that same unit."""
    if is_number(cells[0]):
        return cells
    found = [match for cell in cells if (match := WITH_UNIT.fullmatch(cell))]
    is_uniform = len(found) == len(cells) and len({match[1] + match[3] for match in found}) == 1
    return [match[2] for match in found] if is_uniform else cells


def without_units(grid: Grid) -> tuple[Grid, str | None]:
    """Plain numbers and their unit, if most cells are durations such as 1:05 or have one unit."""
    cells = [cell for row in grid.sample[-3:] for cell in row[1:SAMPLE_COLUMNS]]
    entries = [cell for cell in cells if not is_blank(cell) and number(cell) != 0]
    words = [cell for cell in entries if not is_number(cell)]
    if not words or any(
        map(_has_two_numbers, grid.sample[2:] or grid.sample)
    ):  # a point, beside its times
        return grid, None
    if 2 * sum(duration_minutes(cell) is not None for cell in words) > len(entries):
        return _in_minutes(grid), "minutes"
    units = [match[1] + match[3] for cell in words if (match := WITH_UNIT.fullmatch(cell))]
    if 2 * len(units) <= len(entries):
        return grid, None
    unit = mode(units)

    def bare(cell: str) -> str:
        match = WITH_UNIT.fullmatch(cell)
        return match[2] if match and match[1] + match[3] == unit else cell

    records = [[""] * grid.margin + [*map(bare, grid[row])] for row in range(len(grid))]
    return replace(grid, records=records), unit


def _has_two_numbers(cells: list[str]) -> bool:
    return sum(0 < abs(number(cell)) < np.inf for cell in cells[:SAMPLE_COLUMNS]) > 1


def _in_minutes(grid: Grid) -> Grid:
    convert, records = cache(duration_minutes), []
    for row in range(len(grid)):
        pairs = [(cell, convert(cell)) for cell in grid[row]]
        if any(minutes for _, minutes in pairs):
            for at, (cell, minutes) in enumerate(pairs):
                if at and minutes is None and 0 < number(cell) < np.inf:
                    raise grid.error(row, at, f"{cell.strip()!r:.40} {AMONG_DURATIONS}")
        records.append([""] * grid.margin + [c if m is None else Exact(m) for c, m in pairs])
    return replace(grid, records=records, may_group_digits=False)
