"""Tables with a row for each item of a knapsack."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from itertools import chain

import numpy as np

from corridor_mip.core.arrays import Floats, float_array
from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import Parsed, doubt
from corridor_mip.formats.tables.headed_tables import Table, headed_table, labels_in, named_row
from corridor_mip.formats.tables.trimming import without_footer, without_totals
from corridor_mip.formats.text.cells import decimal_mark
from corridor_mip.formats.text.grid import SAMPLE_ROWS, Grid, TableOptions, filled
from corridor_mip.formats.unnamed import doubt_item_order
from corridor_mip.notation.numbers import entries, is_blank, is_number, number
from corridor_mip.notation.vocabulary import (
    CAPACITY,
    COPIES,
    LOAD,
    VALUE,
    column_of,
    columns_of,
    fits,
    rank_in,
)

_STATEMENT = re.compile(r"(\D{3,40}?)[\s:=,;]+(\d[\d.,]*)\s*[a-zA-Z]{0,6}")
# From these ranks on a name is one of money, which may be gained or spent.
_VAGUE_VALUE, _VAGUE_LOAD = 3, 2
_WIDEST_ITEM = 4


def names_items(names: list[str]) -> bool:
    value = column_of(VALUE, names)
    return value is not None and column_of(LOAD, names, [value]) is not None


def parse_items(grid: Grid, options: TableOptions) -> Parsed:
    from corridor_mip.stages.problems.knapsack import Knapsack  # late, as it loads its kernels

    grid, stated = _without_capacity(grid, options)
    grid = without_totals(without_footer(grid), trusts_label=True)
    if options.columns is None or set(map(str, options.columns)) == {"1", "2"}:
        grid = _stood_up(grid)
    table = headed_table(grid, options, named_row(grid, options, names_items))
    limits = [at for at in columns_of(CAPACITY, table.names) if _entries(table, at)]
    value, loads = _columns(table, options, limits)
    capacity = options.capacity
    if isinstance(capacity, Mapping):
        loads, capacity = table.find_all(list(capacity)), list(capacity.values())
    elif capacity is None:
        capacity = [_limit(table, at, options) for at in sorted(limits)] or stated
        loads = _in_order_of(table, loads, sorted(limits))
    capacities = np.atleast_1d(float_array(capacity, "capacity"))
    loads = _limited(table, value, loads, len(capacities), options)
    copies = None if options.columns else column_of(COPIES, table.names, [value, *loads])
    columns = [value, *loads, *([] if copies is None else [copies])]
    label_column = table.label_column(options, [*columns, *limits])
    cells = table.cells([*columns, label_column], optional=len(limits))
    amounts = table.numbers({at: cells[at] for at in columns}, options.decimal).T
    for at, row in np.argwhere(amounts[1:] < 0)[:1]:
        raise table.body.error(row, columns[1 + at], f"{amounts[1 + at, row]:g} is negative")
    weights: Floats = amounts[1 : 1 + len(loads)]
    origin = f"items with the values in {table.titles([value])}, the weights in "
    origin += (
        f"{table.titles(loads)} and a capacity of {', '.join(f'{c:g}' for c in capacities.flat)}"
    )
    if copies is not None:
        doubt(
            f"{table.titles([copies])} was read as the most that may be taken of each item; "
            "to take each once at most, name the value and the weight with columns="
        )
    if not table.name(value) and options.columns is None:
        doubt_item_order(amounts[0], weights[0], capacities.flat[0], "items", [value, loads[0]])
    knapsack = Knapsack(
        amounts[0],
        weights if len(loads) > 1 else weights[0],
        capacities if len(loads) > 1 else capacities[0],
        copies=1 if copies is None else amounts[-1],
        labels=labels_in(cells, label_column),
    )
    origin += f"; the most copies in {table.titles([copies])}" if copies is not None else ""
    return Parsed([knapsack], origin + table.remainder([*columns, *limits], label_column))


def _stood_up(grid: Grid) -> Grid:
    """Two long rows of numbers are the values and the weights, with a column for each item."""
    rows = [filled(cells) for cells in grid.sample]
    if len(rows) != 2 or len(rows[0]) != len(rows[1]) or len(rows[0]) <= _WIDEST_ITEM:
        return grid
    if not all(is_number(cell) for cells in rows for cell in cells):
        return grid
    doubt("the two rows were read as columns, so that each column of the file is an item")
    records = [list(pair) for pair in zip(*rows, strict=True)]
    return Grid(records, list(range(1, len(records) + 1)), grid.delimiter, row_word="column")


def heading_capacity(rows: Grid) -> str | None:
    """The capacity on a first line that holds it beside the number of items."""
    top, count = filled(rows[0]), str(len(rows) - 1)
    is_heading = len(top) == 2 and count in top and all(map(is_number, top)) and len(rows) > 2
    return top[top[0] == count] if is_heading else None


def _without_capacity(grid: Grid, options: TableOptions) -> tuple[Grid, list[float]]:
    """The table, and the capacities that are stated above it, below it or beside it."""
    stated, spent, records = [], set(), list(grid.records)
    for row in sorted({*range(len(grid))[:SAMPLE_ROWS], *range(len(grid))[-SAMPLE_ROWS:]}):
        cells = grid[row]
        for at, cell in enumerate(cells):
            whole = _STATEMENT.fullmatch(" ".join(filled(cells[at:]))) if cell.strip() else None
            if whole and fits(CAPACITY, whole[1]):
                stated.append(whole[2])
                records[row] = [""] * grid.margin + cells[:at] + [""] * (len(cells) - at)
                spent |= set() if filled(cells[:at]) else {row}
                break
        else:  # one for each resource, in a row of the table
            name, *rest = filled(cells) or [""]
            if len(rest) > 1 and all(map(is_number, rest)) and fits(CAPACITY, name):
                stated += rest
                spent.add(row)
    grid = replace(grid, records=records).without(spent)
    if not stated and len(grid) > 2:
        grid, stated = _without_bare_capacity(grid, options)
    mark = options.decimal or decimal_mark([stated], grid.delimiter)
    return grid, [number(cell, mark) for cell in stated]


def _without_bare_capacity(grid: Grid, options: TableOptions) -> tuple[Grid, list[str]]:
    """Lone numbers at either end count the items, or are the capacity."""
    lone = {row: filled(grid[row]) for row in (0, 1, len(grid) - 1)}
    lone = {row: cells for row, cells in lone.items() if len(cells) == 1 and is_number(cells[0])}
    rest = grid.without(lone)
    count = str(sum(sum(map(is_number, rest[row])) > 1 for row in range(len(rest))))
    stated = [cells[0] for cells in lone.values()]
    if count in stated:
        stated.remove(count)
    if not lone and (heading := heading_capacity(grid)):
        if options.capacity is None or np.array_equal(options.capacity, number(heading)):
            rest, stated = grid.rows(1), [heading]
        else:
            doubt(f"{grid.place(0)} was read as an item, though it may count the items")
    if len(stated) > 1:
        raise InputError(f"neither {stated[0]} nor {stated[1]} counts the {count} items")
    if stated and options.capacity is None:
        doubt(f"{stated[0]} was taken as the capacity; confirm with capacity=")
    return rest, stated


def _columns(table: Table, options: TableOptions, limits: list[int]) -> tuple[int, list[int]]:
    """The column of the values, and those that may hold weights."""
    names = table.names
    if options.columns is not None:
        if len(options.columns) < 2:
            raise InputError("for items, columns= names the value and then each weight")
        value, *loads = table.find_all(options.columns)
        return value, loads
    if names_items(names):
        value, *rivals = columns_of(VALUE, names)
        loads = columns_of(LOAD, names, [value])
        rivals = [at for at in rivals if at != loads[0] and _entries(table, at)]
        is_vague = rank_in(LOAD, names[loads[0]]) in (_VAGUE_LOAD, _VAGUE_LOAD + 1)
        if rivals or is_vague or rank_in(VALUE, names[value]) == _VAGUE_VALUE:
            _doubt_roles(table, value, loads[0])
        return value, loads
    numeric = table.numeric_columns(limits)
    if len(numeric) != 2:
        raise InputError(
            f"items need a value and a weight, but the columns of numbers are "
            f"{table.titles(numeric) or 'none'}"
            + ": name the value and then each weight with columns="
            * (len(numeric) > 2)
        )
    first, second = map(table.name, numeric)
    value, load = numeric[::-1] if fits(LOAD, first) or fits(VALUE, second) else numeric
    _doubt_roles(table, value, load)
    return value, [load]


def _doubt_roles(table: Table, value: int, load: int) -> None:
    doubt(
        f"the column {table.titles([value])} was taken as the value and {table.titles([load])} as "
        'the weight; to confirm or change that, pass format="items" and columns= in this order'
    )


def _entries(table: Table, column: int) -> list[str]:
    return entries(chain(*table.sample[column : column + 1]))


def _limit(table: Table, column: int, options: TableOptions) -> float:
    """The one number in a column of capacities."""
    cells = table.column(column)
    rows = [row for row, cell in enumerate(cells) if not is_blank(cell)]
    decimal = table.body.decimal(options.decimal, [cells, *table.sample])
    first = number(cells[rows[0]], decimal)
    for row in rows:
        if math.isnan(own := number(cells[row], decimal)):
            raise table.fault(row, column, decimal)
        if own != first:
            message = f"the capacity is {own:g} here and {first:g} above: choose with capacity="
            raise table.body.error(row, column, message)
    return first


def _in_order_of(table: Table, loads: list[int], limits: list[int]) -> list[int]:
    """The weights that columns such as "max volume" name, if each names one."""
    stems = {at: re.split(r"[\W_]", table.name(at).casefold())[0] for at in loads}
    named = [[at for at in loads if stems[at] in table.name(of).casefold()] for of in limits]
    is_clear = bool(named) and all(len(found) == 1 for found in named)
    return list(dict.fromkeys(found[0] for found in named)) if is_clear else loads


def _limited(
    table: Table, value: int, loads: list[int], count: int, options: TableOptions
) -> list[int]:
    """The weights that `count` capacities are for."""
    if not count:
        raise InputError(
            f"these are items, with values in {table.titles([value])} and weights in "
            f"{table.titles(loads)}, but there is no capacity: pass capacity="
        )
    is_stated = options.columns is not None or isinstance(options.capacity, Mapping)
    if count > len(loads) or (is_stated and count < len(loads)) or value in loads:
        raise InputError(
            f"each weight needs one capacity, but there are {count} for {table.titles(loads)}: "
            "name the value and then each weight with columns=, and pass capacity="
        )
    if unlimited := [at for at in loads[count:] if rank_in(LOAD, table.name(at)) < _VAGUE_LOAD]:
        doubt(
            f"only {table.titles(loads[:count])} is limited, and not {table.titles(unlimited)}: "
            "pass one capacity= for each, or choose with columns="
        )
    return loads[:count] if is_stated or options.capacity is None else sorted(loads[:count])
