"""Tables with a row for each job on one machine."""

import re
from dataclasses import replace
from itertools import chain

import numpy as np

from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import Parsed, doubt
from corridor_mip.formats.tables.headed_tables import Table, headed_table, labels_in, named_row
from corridor_mip.formats.tables.trimming import (
    stated_count,
    without_count,
    without_footer,
    without_totals,
)
from corridor_mip.formats.text.grid import Grid, TableOptions
from corridor_mip.notation.numbers import is_blank, number
from corridor_mip.notation.units import seconds_in
from corridor_mip.notation.vocabulary import (
    DUE,
    DURATION,
    MACHINE,
    PENALTY,
    UNMODELLED,
    column_of,
    columns_of,
    rank_in,
)

_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{1,4}|\d:\d\d|^(19|20)\d\d[01]\d[0-3]\d$")
_CHOICE = 'format="jobs" and name the duration, the due date and any weight with columns='


def names_jobs(names: list[str]) -> bool:
    return column_of(DURATION, names) is not None and column_of(DUE, names) is not None


def shows_jobs(grid: Grid, options: TableOptions) -> bool:
    """Whether a count heads three unnamed columns, of which one is spread as due dates are."""
    if stated_count(grid) is None:
        return False
    table = headed_table(without_count(grid), options, None)
    columns = table.numeric_columns()
    cells = [[cell.strip() for cell in table.sample[at]] for at in columns]
    if table.names or len(columns) != 3 or not all(map(str.isdecimal, chain(*cells))):
        return False
    durations, *others = ([*map(number, column)] for column in cells)
    weights, due_dates = sorted(others, key=sum)
    work = sum(durations) * len(table.body) / len(durations)
    is_spread = sum(due_dates) > 1.5 * max(sum(weights), sum(durations))
    is_spread = is_spread and len(set(due_dates)) > 1 and len(table.sample) <= 4
    return min(durations) > 0 and is_spread and max(due_dates) <= 2 * work


def parse_jobs(grid: Grid, options: TableOptions) -> Parsed:
    from corridor_mip.sequences.problems import WeightedTardiness  # late, as it loads its kernels

    grid = without_totals(without_footer(grid), trusts_label=True)
    header = named_row(grid, options, names_jobs)
    table = headed_table(without_count(grid) if header is None else grid, options, header)
    if len(table.names) > len(table.sample):  # spaces have split "due date"
        joined = re.sub(r"(?i)\0(times?|dates?)\b", r" \1", "\0".join(table.names))
        table = replace(table, names=joined.split("\0"))
    if options.columns is not None:
        if len(options.columns) not in (2, 3):
            raise InputError("for jobs, columns= names the duration, the due date and any weight")
        columns = table.find_all(options.columns)
    else:
        columns = _unnamed(table, options) if header is None else _named(table)
        _require_one_machine(table, columns)
    label_column = table.label_column(options, columns)
    cells = table.cells([*columns, label_column])
    if _DATE.search(due := cells[columns[1]][0].strip()):
        message = (
            f"{due!r:.40} is a date or a time of day: write the time from the start until then"
        )
        raise table.body.error(0, columns[1], f"{message}, in the unit of the durations")
    amounts = table.numbers({at: cells[at] for at in columns}, options.decimal).T
    for at, row in np.argwhere(amounts < 0):
        if at != 1:  # a job may be overdue at the start
            raise table.body.error(row, columns[at], f"{amounts[at, row]:g} is negative")
    weights = amounts[2] if len(columns) > 2 else None
    jobs = WeightedTardiness(amounts[0], weights, amounts[1], labels=labels_in(cells, label_column))
    return Parsed(
        [jobs], f"jobs with {_roles(table, columns)}{table.remainder(columns, label_column)}"
    )


def _roles(table: Table, columns: list[int]) -> str:
    duration, due, *weight = (table.titles([at]) for at in columns)
    weights = f"the weights in {weight[0]}" if weight else "equal weights"
    return f"the durations in column {duration}, the due dates in {due} and {weights}"


def _named(table: Table) -> list[int]:
    names = table.names
    (duration, *rivals), due = columns_of(DURATION, names), columns_of(DUE, names)[0]
    if twins := [at for at in rivals if rank_in(DURATION, names[at]) == 0]:
        raise InputError(
            f"these jobs have durations in {table.titles([duration, *twins])}, but only one "
            f"machine is scheduled: pass {_CHOICE}"
        )
    if len({seconds_in(names[at]) for at in (duration, due)} - {None}) > 1:
        raise InputError(f"{table.titles([duration, due])} are in different units: convert one")
    weight = column_of(PENALTY, names, [duration, due])
    columns = [duration, due, *([] if weight is None else [weight])]
    if weight is not None and rank_in(PENALTY, names[weight]) == len(PENALTY) - 1:
        doubt(
            f"{table.titles([weight])} was taken as the cost of each unit of time late, so that "
            f"higher means more urgent; to confirm or change that, pass {_CHOICE}"
        )
    unused = [at for at in table.numeric_columns() if at not in columns and not table.is_id(at)]
    if weight is None and unused:
        doubt(f"all jobs weigh the same, and {table.titles(unused)} was not used: pass {_CHOICE}")
    return columns


def _unnamed(table: Table, options: TableOptions) -> list[int]:
    """The durations come first. Of two more columns, the due dates have the larger numbers."""
    columns = table.numeric_columns()
    if len(columns) not in (2, 3):
        raise InputError(
            "jobs need a duration and a due date, but the columns of numbers are "
            + (table.titles(columns) or "none")
            + f": pass {_CHOICE}" * (len(columns) > 3)
        )
    means = table.numbers(table.cells(columns), options.decimal).mean(axis=0)
    if len(columns) == 3 and means[2] > means[1]:
        columns = [columns[0], columns[2], columns[1]]
    doubt(f"this was read as jobs, with {_roles(table, columns)}; to confirm, pass {_CHOICE}")
    return columns


def _require_one_machine(table: Table, used: list[int]) -> None:
    """Leaving out such a column would give the optimum of another problem."""
    for role in (UNMODELLED, MACHINE):
        for at in columns_of(role, table.names, used):
            cells = {cell.strip() for cell in table.cells([at])[at] if not is_blank(cell)}
            if len(cells) > 1 if role is MACHINE else any(number(cell) != 0 for cell in cells):
                raise InputError(
                    f"these jobs have {table.titles([at])}, which weighted tardiness on one "
                    f"machine cannot honour; to leave that out, pass {_CHOICE}"
                )
