"""Turns lists, arrays, frames and dicts into a checked matrix or array of points."""

from collections.abc import Hashable, Mapping, Sized
from typing import Any, NamedTuple

import numpy as np

from corridor_mip.core.arrays import LARGEST_EXACT_INTEGER, Floats, float_array
from corridor_mip.core.errors import InputError, LimitError, warn
from corridor_mip.notation.coordinate_names import coordinate_columns
from corridor_mip.notation.stop_columns import role_of
from corridor_mip.notation.vocabulary import is_no_coordinate

Labels = list[Hashable] | None

MOST_MATRIX_CITIES = 20_000
MOST_POINTS = 10_000_000
# Sums over a tour, and the penalties derived from them, must not overflow.
_LARGEST_COST = 1e290
_ROWS_PER_BLOCK = 256


class Points(NamedTuple):
    coordinates: Floats
    labels: Labels
    is_geographic: bool  # the columns are named latitude and longitude
    others: Any  # the rest of a frame, or None


def require_size(count: int, is_matrix: bool) -> None:
    """Refuse too many cities. Call it before anything is allocated."""
    limit, form = (MOST_MATRIX_CITIES, "a matrix") if is_matrix else (MOST_POINTS, "points")
    if count > limit:
        raise LimitError(f"{count:,} cities are more than the limit of {limit:,} as {form}")


def matrix_from(source: Any) -> tuple[Floats, Labels]:
    """A square matrix with a zero diagonal, and the labels that came with it."""
    if hasattr(source, "edges"):
        raise InputError("this is a graph, not a matrix: use TSP.from_graph")
    if isinstance(source, Mapping):
        raise InputError("this is a dict, not a matrix: for named points use TSP.from_points")
    if hasattr(source, "toarray"):
        raise InputError("a sparse matrix leaves open what an absent entry means: pass a dense one")
    if isinstance(source, Sized) and getattr(source, "ndim", 1) > 0:
        require_size(len(source), is_matrix=True)
    labels = None
    if is_frame(source):
        source, labels = _aligned(source)
    matrix = float_array(source, "matrix")
    if matrix.size == 0:
        raise InputError("the matrix is empty: a TSP needs at least one city")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(
            f"the matrix must be square, but its shape is {matrix.shape}; "
            "for coordinates use TSP.from_points"
        )
    np.fill_diagonal(matrix, 0.0)
    for first, block in row_blocks(matrix):
        strays = np.argwhere(~((np.abs(block) <= _LARGEST_COST) | (block == np.inf)))
        if len(strays):
            row, column = first + strays[0, 0], strays[0, 1]
            value = "NaN" if np.isnan(matrix[row, column]) else matrix[row, column]
            raise InputError(
                f"the matrix has {value} in row {row}, column {column}; "
                f"a cost is a number of size up to {_LARGEST_COST:g}, or inf for a missing arc"
            )
    if _longest_tour(matrix) > LARGEST_EXACT_INTEGER and np.asarray(source).dtype.kind in "iuO":
        raise LimitError(
            "these integer costs can add up to more than 2**53, where sums stop being exact; "
            "mark missing arcs with inf, or pass floats"
        )
    return matrix, labels


def has_integral_costs(matrix: Floats) -> bool:
    """Whether every tour's length is a whole number that float64 holds exactly."""
    is_integral = all((block == np.floor(block)).all() for _, block in row_blocks(matrix))
    return is_integral and _longest_tour(matrix) <= LARGEST_EXACT_INTEGER


def is_symmetric(matrix: Floats) -> bool:
    return all(
        np.array_equal(block, matrix[:, first : first + len(block)].T)
        for first, block in row_blocks(matrix)
    )


def points_from(source: Any, is_on_globe: bool) -> Points:
    """On the globe, the columns x and y of a frame are the longitude and the latitude."""
    if isinstance(source, Sized) and getattr(source, "ndim", 1) > 0:
        require_size(len(source), is_matrix=False)
    labels, is_geographic, others = None, False, None
    if isinstance(source, Mapping):
        labels, source = list(source), list(source.values())
    elif is_frame(source):
        source, labels, is_geographic, others = _frame_points(source, is_on_globe)
    points = float_array(source, "points")
    if points.ndim == 1:
        points = points[:, np.newaxis]
    if points.ndim != 2 or points.size == 0:
        raise InputError(f"points need one row of coordinates per city, not shape {points.shape}")
    return Points(points, labels, is_geographic, others)


def row_blocks(matrix: Floats) -> list[tuple[int, Floats]]:
    """Views of a few rows each, so that a check on a large matrix makes no large temporaries."""
    firsts = range(0, len(matrix), _ROWS_PER_BLOCK)
    return [(first, matrix[first : first + _ROWS_PER_BLOCK]) for first in firsts]


def _longest_tour(matrix: Floats) -> float:
    return sum(
        np.abs(block).max(axis=1, where=block < np.inf, initial=0.0).sum()
        for _, block in row_blocks(matrix)
    )


def is_frame(source: Any) -> bool:
    return hasattr(source, "columns") and hasattr(source, "iloc")


def _values_of(frame: Any) -> Any:
    values = frame.to_numpy()
    return values if values.dtype.kind != "O" else frame.to_numpy(dtype=object, na_value=np.nan)


def _is_numbering(labels: list[Hashable]) -> bool:
    return labels == list(range(len(labels)))


def _aligned(frame: Any) -> tuple[Any, Labels]:
    """The frame's values with the columns in the order of the rows."""
    rows, columns = list(frame.index), list(frame.columns)
    values = _values_of(frame)
    if len(rows) != len(columns):
        return values, None
    # As text, because read_csv gives the index 1, 2, 3 beside the columns "1", "2", "3".
    column_of = {str(label): column for column, label in enumerate(columns)}
    if rows == columns:
        return values, None if _is_numbering(rows) else rows
    if len(column_of) == len(columns) and set(column_of) == set(map(str, rows)):
        aligned = values[:, [column_of[str(label)] for label in rows]]
        return aligned, None if _is_numbering(rows) else rows
    if _is_numbering(rows) or _is_numbering(columns):
        return values, columns if _is_numbering(rows) else rows
    unmatched = sorted(set(column_of) ^ set(map(str, rows)))
    cause = f"{unmatched[0]!r} is on one side only" if unmatched else "a label is repeated"
    raise InputError(f"the frame's columns cannot be matched to its rows: {cause}")


def _frame_points(frame: Any, is_on_globe: bool) -> Points:
    labels = None if _is_numbering(list(frame.index)) else list(frame.index)
    text = frame.select_dtypes(exclude="number")
    named = coordinate_columns(list(frame.columns))
    coordinates = frame.iloc[:, named.in_order(is_on_globe)] if named else frame
    if named:
        text = text.drop(columns=coordinates.columns, errors="ignore")
    elif text.shape[1] == 1 and frame.columns[0] == text.columns[0]:
        coordinates = frame.iloc[:, 1:]
    others = frame.drop(columns=coordinates.columns)
    if named and coordinates.isna().all(axis=1).any():
        raise InputError("a row has no coordinates: cm.read(frame) lists such rows as not routed")
    if not named and (strays := [name for name in coordinates if is_no_coordinate(str(name))]):
        warn(f"the column {strays[0]!r} was taken as a coordinate: pass only the coordinates")
    names = [name for name in text if not role_of(str(name))]
    if labels is None and names:
        labels, others = (
            list(text.loc[:, names].iloc[:, 0]),
            others.drop(columns=names[0], errors="ignore"),
        )
    return Points(_values_of(coordinates), labels, bool(named and named.is_geographic), others)
