"""Decides what a table is: points, a matrix, arcs, items or jobs."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import zip_longest
from typing import Any, NamedTuple, NoReturn

from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import Parsed, doubt, trying
from corridor_mip.formats.tables.arc_tables import are_arcs, names_arcs, parse_arcs, shows_arcs
from corridor_mip.formats.tables.headed_tables import Table, headed_table, named_row
from corridor_mip.formats.tables.item_tables import heading_capacity, names_items, parse_items
from corridor_mip.formats.tables.job_tables import names_jobs, parse_jobs, shows_jobs
from corridor_mip.formats.tables.matrix_layouts import Layout, matrix_layout
from corridor_mip.formats.tables.matrix_tables import parse_matrix
from corridor_mip.formats.tables.point_tables import named_header, parse_points
from corridor_mip.formats.tables.time_columns import TimeRequest
from corridor_mip.formats.tables.trimming import (
    without_count,
    without_footer,
    without_matrix_margins,
    without_totals,
    without_units,
)
from corridor_mip.formats.text.cells import is_numbering
from corridor_mip.formats.text.grid import SAMPLE_COLUMNS, Grid, TableOptions, filled
from corridor_mip.formats.tsp_data import RouteData
from corridor_mip.notation.coordinate_names import axis_of
from corridor_mip.notation.coordinates import coordinates_in
from corridor_mip.notation.numbers import is_number, number
from corridor_mip.notation.units import metres_in, seconds_in

# With more columns of numbers than this, and no names for them, a table is meant as a matrix.
_WIDEST_POINTS = 6
_MOST_FIELDS = 12  # rows of a table that has a column for each item or job
_CHOICE = 'pass format="points" or format="items"'
_FILE_OF_ITEMS = re.compile(r"knap|mochila|rucksack|(?<![a-z])(items?|kp)(?![a-z])", re.IGNORECASE)


class _Kind(NamedTuple):
    is_named_by: Callable[[list[str]], bool]
    parse: Callable[[Grid, TableOptions], RouteData | Parsed]


# The first that fits wins: jobs may have a weight and a value, and a start and an end.
_KINDS = {
    "jobs": _Kind(names_jobs, parse_jobs),
    "items": _Kind(names_items, parse_items),
    "arcs": _Kind(names_arcs, parse_arcs),
}


def parse_table(
    grid: Grid, format: str | None, options: TableOptions, times: TimeRequest, file_name: str = ""
) -> tuple[str, RouteData | Parsed]:
    """The kind of a table, which `format` may state, and what it holds."""
    try:
        grid = grid.without_margin()
        kind = format or _likely_kind(grid, options, times)
        if kind not in _KINDS:
            return _points_or_matrix(grid, format, options, times, file_name)
        times.refuse_columns(kind)
        return kind, _KINDS[kind].parse(_upright(grid, _KINDS[kind]) or grid, options)
    except InputError as error:
        raise InputError(f"{error}; {grid.caveat}") if grid.caveat else error from None


def _likely_kind(grid: Grid, options: TableOptions, times: TimeRequest) -> str | None:
    """By the options, then by the columns' names, then by their content. None leaves it open."""
    if options.capacity is not None:
        return "items"
    if options.directed is not None:
        return "arcs"
    if not len(grid) or options.metric is not None or times.window_columns:
        return None
    header = named_header(grid, replace(options, columns=None))
    # Arcs may come with the coordinates of both their ends.
    if header is not None and sum(axis_of(name) is not None for name in grid[header]) < 4:
        return None
    kinds = _KINDS if header is None else {"arcs": _KINDS["arcs"]}
    named = [name for name, kind in kinds.items() if _is_named(grid, options, kind)]
    if named[:1] == ["items"] and "arcs" in named:  # from, to, weight, cost
        named.pop(0)
    if named and (_is_surely_a_matrix(grid, options) or (named[0] != "arcs" and _has_places(grid))):
        return None
    likely = named[0] if named else None
    if likely is None and header is None:
        likely = _shown_kind(grid, options)
    if options.columns is not None and (likely != "arcs" or len(options.columns) == 2):
        return None  # they are coordinates, as in any other table
    return likely


def _is_named(grid: Grid, options: TableOptions, kind: _Kind) -> bool:
    """Whether the columns have the names of a kind, and hold what those names promise."""
    header = named_row(grid, options, kind.is_named_by)
    if header is None:
        return _upright(grid, kind) is not None
    if kind.parse is parse_arcs:
        return are_arcs(grid, header)
    columns = zip_longest(*grid.sample[header:], fillvalue="")
    return kind.is_named_by([name for name, *cells in columns if not _are_words(cells)])


def _are_words(cells: list[str]) -> bool:
    return bool(filled(cells)) and not re.search(r"\d", "".join(cells))


def _shown_kind(grid: Grid, options: TableOptions) -> str | None:
    with trying():
        for kind, shows in (("arcs", shows_arcs), ("jobs", shows_jobs)):
            if shows(grid, options) and not _is_surely_a_matrix(grid, options):
                return kind
    return None


def _upright(grid: Grid, kind: _Kind) -> Grid | None:
    """The grid turned, if its first column has the names that others have in their header."""
    if len(grid) > _MOST_FIELDS or kind.parse is parse_arcs or grid.has_keys:
        return None
    rows = [cells for cells in grid.sample if len(filled(cells)) > 1]
    names = [cells[0].strip() for cells in rows if is_number(cells[1])]
    are_letters = any(len(name) == 1 and name.lower() not in "ijpdwv" for name in names)
    if are_letters or not kind.is_named_by(names):
        return None
    turned = [list(cells) for cells in zip_longest(*rows, fillvalue="")]
    places = [grid.margin + at + 1 for at, cells in enumerate(turned) if filled(cells)]
    records = list(filter(filled, turned))
    return Grid(records, places, grid.delimiter, row_word="column", has_keys=True)


def _has_places(grid: Grid) -> bool:
    """Whether a row has two coordinates that are written out."""
    cells = grid[-1] if len(grid) else []
    return sum(map(coordinates_in, cells[:SAMPLE_COLUMNS])) > 1


def _is_surely_a_matrix(grid: Grid, options: TableOptions) -> bool:
    """Its cities may be called anything, so this overrules the names of columns."""
    with trying():
        layout = matrix_layout(without_units(grid)[0], options)
        size = len(layout.body)
        if _repeats_header(layout) or (layout.shape != "full" and size > 2):
            return True
        is_lettered = size > 4 and all(len(name) < 2 for name in layout.header or ["none"])
        is_uniform = layout.has_null_diagonal() or len(set(layout.diagonal())) == 1
        return layout.width == size > 2 and (is_uniform or is_lettered)
    return False


def _points_or_matrix(
    grid: Grid, format: str | None, options: TableOptions, times: TimeRequest, file_name: str
) -> tuple[str, RouteData]:
    names_columns = options.columns is not None or options.label_column is not None
    must_be_points = format == "points" or names_columns
    must_be_matrix = format == "matrix" or bool(options.missing)
    if must_be_points and must_be_matrix:
        raise InputError("missing= is for a matrix, and columns= and label_column= are for points")
    has_axis_names = named_header(grid, options) is not None
    may_be_matrix = not must_be_points and not (has_axis_names and grid.has_keys)
    if may_be_matrix and _has_places(grid):  # which may as well be the labels of a matrix
        may_be_matrix = _is_surely_a_matrix(grid, options)
    bare, unit = without_units(grid) if may_be_matrix and not has_axis_names else (grid, None)
    if unit is not None:
        layout = matrix_layout(without_matrix_margins(_data(bare)), options)
        if must_be_matrix or _repeats_header(layout) or _is_wide_or_null(layout):
            times.refuse_columns("a matrix")
            data = parse_matrix(layout, options)
            units: Any = {"cost_metres": metres_in(unit), "cost_seconds": seconds_in(unit)}
            return "matrix", replace(data, origin=f"{data.origin}, in {unit}", **units)
    grid = _data(grid)
    if may_be_matrix or format == "matrix":
        layout = matrix_layout(grid if has_axis_names else without_matrix_margins(grid), options)
        if format == "matrix" or _is_matrix(layout, has_axis_names, must_be_matrix):
            times.refuse_columns("a matrix")
            return "matrix", parse_matrix(layout, options)
    if must_be_matrix:
        raise InputError("missing= is for a matrix, but this is a table of points")
    table = headed_table(grid, options, named_header(grid, options))
    data = parse_points(table, options, times, is_certain=format == "points")
    if not (must_be_points or has_axis_names or options.metric) and data.metric == "euclidean":
        _doubt_items(table, data, file_name)
    return "points", data


def _data(grid: Grid) -> Grid:
    return without_totals(without_count(without_footer(grid))).without_margin()


def _is_wide_or_null(layout: Layout) -> bool:
    return layout.shape != "full" or layout.width > _WIDEST_POINTS or layout.has_null_diagonal()


def _doubt_items(table: Table, data: RouteData, file_name: str) -> None:
    """Two unnamed columns may as well be values and weights."""
    body = table.body
    capacity = heading_capacity(body) if len(body) > 4 else None
    if capacity is not None and number(capacity) >= data.table[1:].max(axis=0).min():
        sign = "its first line may hold a count and a capacity"
    elif _FILE_OF_ITEMS.search(file_name) and data.table.min() >= 0:
        sign = "its name suggests a knapsack"
    else:
        if (
            not table.names
            and len(body) > 2
            and data.table.min() > 0
            and not (data.table % 1).any()
        ):
            doubt(
                f"the table has no header, and was read as points, not as items: {_CHOICE}", "items"
            )
        return
    raise InputError(f"this may list points or items, since {sign}: {_CHOICE}")


def _repeats_header(layout: Layout) -> bool:
    size, header = len(layout.body), layout.header
    if not header or size > 2 * len(header):
        return False
    return len(set(filled(layout.row_labels() or [])) & set(header)) > max(1, size / 2)


def _is_matrix(layout: Layout, has_axis_names: bool, is_expected: bool) -> bool:
    size, header = len(layout.body), layout.header
    if _repeats_header(layout):
        return True
    is_square = layout.shape == "full" and layout.width == size
    if has_axis_names:
        is_lettered = all(len(name) < 2 for name in (header or [])[layout.lead :])
        return is_square and size > 2 and is_lettered and layout.has_null_diagonal() and _ask(size)
    if is_expected or is_square:
        return is_expected or _is_square_a_matrix(layout)
    if layout.shape != "full":
        return size > 2 or layout.has_null_diagonal()
    is_cut_short = layout.width > 3 and size > 2 and layout.has_null_diagonal()
    return is_cut_short or (layout.width > _WIDEST_POINTS and not header)


def _is_square_a_matrix(layout: Layout) -> bool:
    """A small square could as well be a few points, so it has to show a matrix's diagonal."""
    size = len(layout.body)
    rows = [[*cells[layout.lead :], "", ""] for cells in layout.body.sample]
    if layout.has_null_diagonal():
        return size != 2 or rows[0][1] == rows[1][0] or _ask(size)
    if size == 2 or (size == 3 and is_numbering([cells[0] for cells in rows])):
        return False
    return size > _WIDEST_POINTS or len(set(layout.diagonal())) == 1 or _ask(size)


def _ask(size: int) -> NoReturn:
    raise InputError(
        f"these {size} rows of {size} numbers may be points or a matrix: "
        'pass format="points" or format="matrix"'
    )
