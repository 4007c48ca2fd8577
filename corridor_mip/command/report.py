"""The result of ``solve``, for people and for programs."""

import textwrap
from itertools import zip_longest
from math import inf
from pathlib import Path
from typing import Any

from corridor_mip.core.results import Result
from corridor_mip.formats.solutions.choice import form_of
from corridor_mip.formats.solutions.form import TableForm
from corridor_mip.formats.solutions.stop_labels import single_line
from corridor_mip.formats.solutions.table import Column, Table, figure_text, numbers
from corridor_mip.tours.problem.route_problem import stated_prizes
from corridor_mip.tours.tsp import TSP

# A longer solution is left off the screen once it is safe in a file.
_LONGEST_REPEATED = 100
_SCREEN_WIDTH = 80
_NARROWEST_TEXT = 12
_ROOMY_TEXT = 24  # no extra column is worth wrapping a name that is shorter than this
_DIGITS = 9
_GAP = "  "
_COUNTERS = ("stop", "position")
_HEADINGS = {"cost_to_next": "to next", "cost_so_far": "so far"}
_TIMES = ("arrival", "wait", "begin", "departure", "late")


def result_fields(problem: Any, result: Result) -> dict[str, Any]:
    figures = ("bound", "gap", "is_optimal", "stop_reason", "seconds")
    return {
        "objective": result.objective,
        **_prize_fields(problem, result.solution),
        **form_of(problem).fields(result.solution),
        **{name: getattr(result, name) for name in figures},
    }


def result_text(problem: Any, result: Result, saved_to: Path | None) -> str:
    """The solution, and then the summary, so that the summary stays in sight."""
    form = form_of(problem)
    assert isinstance(form, TableForm)  # files hold built-in problems only
    summary = {"objective": form.figure(result.objective)}
    if result.is_optimal:
        summary["objective"] += " (proved optimal)"
    elif result.bound is not None:
        summary["bound"] = f"{form.figure(result.bound)} (gap {result.gap:.2%})"
    if prizes := _prize_fields(problem, result.solution):
        summary["prizes"] = "{} collected, of {}".format(*map(figure_text, prizes.values()))
    summary |= form.summary(result.solution)
    summary["stopped"] = f"{result.stop_reason}, after {result.seconds:.2f} s"
    if saved_to:
        summary["written to"] = str(saved_to)
    lines = [f"{name:<10}  {value}" for name, value in summary.items()]
    count = problem.size if isinstance(problem, TSP) else len(result.solution)
    if not saved_to or count <= _LONGEST_REPEATED:
        lines = [*table_lines(form.shown(result.solution), form.noun), "", *lines]
    return "\n".join(lines)


def _prize_fields(problem: Any, solution: Any) -> dict[str, float]:
    if not isinstance(problem, TSP) or (prizes := stated_prizes(problem)).min() == inf:
        return {}
    prizes[prizes == inf] = 0
    collected, offered = numbers([prizes[solution].sum(), prizes.sum()])
    return {"prize_collected": collected, "prize_offered": offered}


def table_lines(table: Table, noun: str) -> list[str]:
    """Names go left and figures right. A name that would push them off the screen is wrapped."""
    count = len(table[0].cells)
    table = [column._replace(cells=column.cells[:count]) for column in table]
    table = _without_extras([_as_text(column, count) for column in _for_people(table, noun)])
    widths = _widths(table)
    forms = [f"{'<' if c.is_text else '>'}{w}" for c, w in zip(table, widths, strict=True)]
    lines = []
    for row in zip(*(column.cells for column in table), strict=True):
        parts = [
            textwrap.wrap(cell, width) if len(cell) > width else [cell]
            for cell, width in zip(row, widths, strict=True)
        ]
        for line in zip_longest(*parts, fillvalue=""):
            lines.append(_GAP.join(map(format, line, forms)).rstrip())
    return lines


def _for_people(table: Table, noun: str) -> Table:
    """The count of the rows comes first, and one column stands for the index and the label."""
    columns = {column.name: column for column in table}
    if (index := columns.pop("index", None)) is None:
        return table
    label = columns.pop("label", None)
    names = Column(noun, label.cells if label and label.cells else index.cells, is_text=True)
    visited = columns.pop("visited", Column("", [1] * len(index.cells))).cells
    uncounted = ["back" if is_visited else "out" for is_visited in visited]
    counts = {name: columns.pop(name).cells for name in _COUNTERS if name in columns}
    counters = [Column(name, [*cells, *uncounted[len(cells) :]]) for name, cells in counts.items()]
    return [*counters, names, *columns.values()]


def _without_extras(table: Table) -> Table:
    """Leave out the extra columns, from the last, until the rest fits the screen."""
    for extra in reversed(dict.fromkeys(column.extra for column in table if column.extra)):
        needs = [min(_width(c), _ROOMY_TEXT) if c.is_text else _width(c) for c in table]
        if sum(needs) + len(_GAP) * (len(table) - 1) > _SCREEN_WIDTH:
            table = [column for column in table if column.extra != extra]
    return table


def _widths(table: Table) -> list[int]:
    """The columns of text share the room that the figures leave, the shortest first."""
    widths = list(map(_width, table))
    wrapped = sorted((at for at, c in enumerate(table) if c.is_text), key=widths.__getitem__)
    room = _SCREEN_WIDTH - len(_GAP) * (len(table) - 1) - sum(widths)
    room += sum(widths[at] for at in wrapped)
    for done, at in enumerate(wrapped):
        widths[at] = min(widths[at], max(room // (len(wrapped) - done), _NARROWEST_TEXT))
        room -= widths[at]
    return widths


def _width(column: Column) -> int:
    return max(len(str(cell)) for cell in column.cells)


def _as_text(column: Column, count: int) -> Column:
    """The column with its heading and `count` cells of text."""
    heading = _HEADINGS.get(column.name, column.name.replace("_", " "))
    spec = _figure_format(column)
    cells = [
        format(cell, spec) if isinstance(cell, int | float) else single_line(str(cell or ""))
        for cell in column.cells
    ]
    return column._replace(cells=[heading, *cells, *[""] * (count - len(cells))])


def _figure_format(column: Column) -> str:
    """The same decimals for a whole column, unless its figures are too large or small for that."""
    if not any(isinstance(cell, float) for cell in column.cells):
        return ""
    sizes = [abs(cell) for cell in column.cells if isinstance(cell, float) and 0 < abs(cell) < inf]
    largest, smallest = max(sizes, default=1), min(sizes, default=1)
    if column.name in _TIMES and largest >= 0.1:
        return ".2f" if any(size % 1 for size in sizes) else ".0f"
    if smallest < 1e-4 or largest >= 1e7:
        return ".3g" if column.name in _TIMES else ".10g"
    most = _DIGITS - len(str(int(largest)))
    decimals = (f"{size:.{most}f}".rstrip("0").partition(".")[2] for size in sizes)
    return f".{max(map(len, decimals), default=0)}f"
