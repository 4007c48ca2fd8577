"""Tables of costs: a full matrix, or one triangle of a symmetric one."""

import math
from collections.abc import Sequence

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import doubt
from corridor_mip.formats.tables.matrix_layouts import Layout
from corridor_mip.formats.text.cells import is_numbering, numbers, trimmed
from corridor_mip.formats.text.grid import TableOptions, filled
from corridor_mip.formats.tsp_data import RouteData, doubt_negative, mirrored, refuse_metric
from corridor_mip.notation.numbers import is_blank, is_number, lone_number
from corridor_mip.notation.vocabulary import is_id_name, is_no_coordinate
from corridor_mip.tours.problem.inputs import require_size

Labels = list[str] | None


def parse_matrix(layout: Layout, options: TableOptions) -> RouteData:
    refuse_metric(options.metric)
    body = layout.body
    require_size(len(body), is_matrix=True)
    decimal = body.decimal(options.decimal, (body[row][layout.lead :] for row in range(len(body))))
    reader = _CostReader(layout, options.missing, decimal)
    matrix, labels = (_full if layout.shape == "full" else _triangular)(layout, reader)
    np.fill_diagonal(matrix, 0.0)
    doubt_negative(matrix.min(), options.missing)
    if not options.missing:
        _doubt_nines(matrix)
    shape = "a full" if layout.shape == "full" else "a triangular"
    return RouteData(table=matrix, options={"labels": labels}, origin=f"{shape} matrix of costs")


class _CostReader:
    """Reads runs of cells as costs, with inf for a missing arc."""

    def __init__(self, layout: Layout, missing: Sequence[str], decimal: str) -> None:
        self._layout = layout
        self._decimal = decimal
        self._words = {marker.casefold() for marker in missing if not is_number(marker)}
        self._values = [lone_number(marker) for marker in missing]

    def read(self, row: int, cells: list[str], first: int = 0) -> Floats:
        """The costs in `cells`, which begin `first` columns after the labels. Blanks are NaN."""
        costs = numbers(cells, self._decimal)
        for column in np.flatnonzero(~(costs > -math.inf)).tolist():
            if cells[column].strip().casefold() in self._words:
                costs[column] = math.inf
            elif not is_blank(cells[column]):
                raise self.refusal(row, first + column)
        if self._values:
            costs[np.isin(costs, self._values)] = math.inf
        return costs

    def refusal(self, row: int, column: int) -> InputError:
        body, column = self._layout.body, self._layout.lead + column
        advice = f'; if that marks a missing arc, pass missing="{body[row][column].strip():.20}"'
        return body.not_a_number(row, column, self._decimal, advice)


def _full(layout: Layout, reader: _CostReader) -> tuple[Floats, Labels]:
    body, lead, size = layout.body, layout.lead, len(layout.body)
    if layout.width != size:
        message = f"a matrix is square, but this has {size} rows of {layout.width} costs"
        raise body.error(size - 1, lead + min(size, layout.width), message)
    labels, diagonal = _aligned(layout)
    matrix = np.empty((size, size))
    for row, own in enumerate(diagonal):
        cells = body[row][lead:]
        if len(cells) < size - (own == size - 1 == row) or any(map(is_number, cells[size:])):
            raise body.ragged(row, lead + size)
        cells[own : own + 1] = ["0"]
        matrix[row] = reader.read(row, cells[:size])
    if diagonal != list(range(size)):
        matrix = matrix[:, diagonal]
    matrix = _with_empty_half_filled(matrix)
    for row, city in np.argwhere(np.isnan(matrix))[:1]:
        raise reader.refusal(row, diagonal[city])
    if not layout.has_null_diagonal() and diagonal == list(range(size)):
        ignored = [cell for cell in layout.diagonal() if is_number(cell)]
        if len(set(ignored)) > 1:
            doubt("the diagonal holds various costs, which were ignored: is this a matrix?")
    return matrix, labels


def _with_empty_half_filled(matrix: Floats) -> Floats:
    """Mirror a triangle whose other half is padded with dashes or zeros."""
    for half in (matrix, matrix.T):
        padding, costs = half[1:, 0], half[0, 1:]
        if len(half) > 2 and all(np.isinf(half[row, :row]).all() for row in range(1, len(half))):
            doubt("one half of the matrix has only missing arcs, so all arcs lead one way")
        if len(padding) == 0 or np.nan_to_num(padding).any() or not np.nan_to_num(costs).any():
            continue
        rows = range(1, len(half))
        is_dashed = all(np.isnan(half[row, :row]).all() for row in rows)
        is_zeroed = len(half) > 2 and not any(half[row, :row].any() for row in rows)
        if is_zeroed:
            doubt("half of the matrix is zeros, so it was read as a triangle of a symmetric one")
        if is_dashed or is_zeroed:
            for row in rows:
                half[row, :row] = half[:row, row]
    return matrix


def _aligned(layout: Layout) -> tuple[Labels, list[int]]:
    """The labels, and for each row the column of the same city."""
    size, rows = len(layout.body), layout.row_labels()
    in_order = list(range(size))
    if layout.header is None:
        return rows, in_order
    columns = _column_labels(layout, size)
    if len(columns) != size:
        doubt(f"the header was skipped, since it has {len(columns)} names for {size} cities")
        return rows, in_order
    if rows is None or (is_numbering(rows) and set(rows) != set(columns)):
        return columns, in_order
    row_keys, column_keys = ([label.casefold() for label in side] for side in (rows, columns))
    column_of = {key: column for column, key in enumerate(column_keys)}
    if len(column_of) == size and set(row_keys) == set(column_of):
        return rows, [column_of[key] for key in row_keys]
    _require_same_order(layout, rows, columns)
    return rows, in_order


def _require_same_order(layout: Layout, rows: list[str], columns: list[str]) -> None:
    """Labels that differ, as abbreviations do, are matched by position, unless one has moved."""
    if rows == columns or (is_numbering(columns) and set(rows) != set(columns)):
        return
    known = set(columns)
    for row, (label, above) in enumerate(zip(rows, columns, strict=True)):
        if label != above and label in known:
            message = f"the row of {label!r} stands where the header has {above!r}"
            raise layout.body.error(row, max(0, layout.lead - 1), message)
    doubt("the rows and the columns differ in their labels, and were matched by position")


def _column_labels(layout: Layout, count: int) -> list[str]:
    """The header without its corner, which may be absent, and without the names of remarks."""
    header = layout.header or []
    corner = max(0, min(layout.lead, len(header) - count))
    names = header[corner:]
    has_remarks = len(layout.body[0]) >= layout.lead + len(names)
    return names[:count] if has_remarks and layout.shape == "full" else names


def _triangular(layout: Layout, reader: _CostReader) -> tuple[Floats, Labels]:
    body, is_lower = layout.body, layout.shape == "lower"
    rows = []
    for row in range(len(body)):
        length = layout.width - (len(body) - 1 - row if is_lower else row)
        cells = trimmed(body[row][layout.lead :])
        first = 0 if is_lower else max(0, len(cells) - length)
        if len(cells) - first != length or filled(cells[:first]):
            message = f"this row of the triangle needs {max(length, 0)}, not {len(filled(cells))}"
            raise body.error(row, layout.lead + min(len(cells), max(length, 0)), f"{message} costs")
        costs = reader.read(row, cells[first:], first)
        inner = np.isnan(costs[:-1] if is_lower else costs[1:])
        if inner.any():
            raise reader.refusal(row, first + int(inner.argmax()) + (not is_lower))
        if length:
            rows.append(costs)
    if is_lower and rows and len(rows[0]) == 2:
        doubt("the first city of the header has no row, so its costs were taken from its column")
        rows.insert(0, np.zeros(1))
    elif is_lower:
        _doubt_ids(layout)
    if len(rows) != layout.width:
        message = f"the triangle ends early: it has {len(rows)} of {layout.width} rows"
        raise body.error(len(body) - 1, layout.lead, message)
    edge = np.array([costs[-1 if is_lower else 0] for costs in rows])
    has_diagonal = len(body) <= len(rows) and (layout.has_null_diagonal() or _towers(edge, rows))
    if not has_diagonal and np.isnan(edge).any():
        raise body.error(int(np.isnan(edge).argmax()), layout.lead, "this row lacks a cost")
    size = len(rows) + (not has_diagonal)
    return mirrored(rows, size, is_lower), _triangle_labels(layout, size)


def _doubt_ids(layout: Layout) -> None:
    """Whole numbers after the labels may as well be the costs of a first city that has no row."""
    name = "".join((layout.header or [])[layout.lead - 1 : layout.lead])
    is_skipped = layout.lead == layout.label_column + 2 > 1
    if is_skipped and name and not (is_id_name(name) or is_no_coordinate(name)):
        doubt(f"the column {name!r} was skipped; if it is a city, give it a row with its 0")


def _doubt_nines(matrix: Floats) -> None:
    """A cost such as 99999, far above all others, usually stands for no road."""
    top = matrix.max()
    is_nines = top >= 999 and set(f"{top:.0f}") == {"9"}
    if is_nines and top > 5 * matrix.max(where=matrix < top, initial=0) > 0:
        doubt(f"{top:.0f} was read as a cost; if it marks a missing arc, pass missing={top:.0f}")


def _towers(edge: Floats, rows: list[Floats]) -> bool:
    """Whether the edge is one number above all others, such as 9999, and so a diagonal."""
    return bool((edge == edge[0]).all() and all((costs >= edge[0]).sum() == 1 for costs in rows))


def _triangle_labels(layout: Layout, size: int) -> Labels:
    """Without its diagonal a triangle may lack one label on the left, and another at the top."""
    rows, columns = layout.row_labels() or [], filled(_column_labels(layout, size))
    if layout.shape == "lower":
        completed = [columns[0] if columns else layout.title, *rows]
    else:
        completed = [*rows, *columns[-1:]]
    if len(rows) == len(columns) == size and not is_numbering(rows):
        _require_same_order(layout, rows, columns)
    for labels in (columns, rows) if is_numbering(rows) else (rows, columns):
        if len(labels) == size >= len(columns):
            return labels
    if rows and len(completed) == size >= len(columns) and all(completed):
        return completed
    if rows or columns:
        raise InputError(
            f"the triangle has costs for {size} cities, but {max(len(rows), len(columns))} labels; "
            "a diagonal must hold zeros or dashes"
        )
    return None
