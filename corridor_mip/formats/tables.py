"""Tells a table of points from a matrix of costs."""

from corridor_mip.core.errors import InputError
from corridor_mip.formats.cells import is_number, is_numbering, is_text
from corridor_mip.formats.files import doubt
from corridor_mip.formats.grid import Grid, TableOptions, filled, first_data_row
from corridor_mip.formats.matrix_layouts import Layout, matrix_layout
from corridor_mip.formats.matrix_tables import parse_matrix
from corridor_mip.formats.point_tables import named_header, parse_points
from corridor_mip.formats.route_data import RouteData

# With more columns of numbers than this, and no names for them, a table is meant as a matrix.
_WIDEST_POINTS = 6


def parse_table(grid: Grid, format: str | None, options: TableOptions) -> RouteData:
    """The points or the matrix in a grid; `format` may say which."""
    grid = _without_count(_without_footer(grid)).without_margin()
    names_columns = options.columns is not None or options.label_column is not None
    if format == "matrix" and names_columns:
        raise InputError("columns= and label_column= are for points, not for a matrix")
    if format != "points" and not names_columns:
        layout = matrix_layout(grid, options)
        if format == "matrix" or _is_matrix(layout, named_header(grid, options) is not None):
            return parse_matrix(layout, options)
    if options.missing:
        raise InputError("missing= is for a matrix, but this is a table of points")
    return parse_points(grid, options, is_certain=format == "points")


def _is_matrix(layout: Layout, has_axis_names: bool) -> bool:
    size, header = len(layout.body), layout.header
    if header and size <= 2 * len(header):
        shared_labels = set(filled(layout.row_labels() or [])) & set(header)
        if len(shared_labels) > max(1, size / 2):
            return True
    if layout.shape != "full":
        return not has_axis_names and (size > 2 or layout.has_null_diagonal())
    if layout.width != size:
        is_cut_short = layout.width > 3 and size > 2 and layout.has_null_diagonal()
        return not has_axis_names and (
            is_cut_short or (layout.width > _WIDEST_POINTS and not header)
        )
    firsts = [cells[layout.lead] for cells in layout.body.sample() if cells[layout.lead :]]
    if not layout.has_null_diagonal():
        if has_axis_names or size == 2 or (size == 3 and is_numbering(firsts)):
            return False
        if size > 3 and (not header or len(set(layout.diagonal())) == 1):
            return True
    elif size > 3 or (size == 3 and not has_axis_names):
        return True
    elif size == 2 and has_axis_names:
        return False
    elif size == 1 or (size == 2 and firsts[1:] == layout.body[0][layout.lead + 1 :][:1]):
        return True
    raise InputError(
        f"these {size} rows of {size} numbers may be points or a matrix: "
        'pass format="points" or format="matrix"'
    )


def _without_footer(grid: Grid) -> Grid:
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
    return is_text(cells[0]) and (len(cells) == 1 or not any(map(is_number, cells)))


def _without_count(grid: Grid) -> Grid:
    """Drop a first line that only counts the rows, and hold the table to it."""
    first = first_data_row(grid)
    top = filled(grid[first])
    if len(top) > 1 or len(grid) < first + 3 or not top[0].isdecimal() or len(top[0]) > 18:
        return grid
    second, third = (len(filled(grid[first + row])) for row in (1, 2))
    count, rows = int(top[0]), len(grid) - first - 1
    if second == 2 and third == 3:  # the tip of a triangle
        return grid
    if count != rows and not (second != third and count == rows + 1):
        raise grid.error(first, 0, f"this counts {count:,} rows, but {rows:,} follow")
    return grid.rows(first + 1)
