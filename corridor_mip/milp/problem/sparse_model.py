"""A model whose matrix can be read by rows and by columns, as kernels and steps need it."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csc_array, csr_array

from corridor_mip.core.arrays import Bools, Floats
from corridor_mip.solver.linear_model import LinearModel, Lines, Rows


class SparseModel(NamedTuple):
    """Minimise ``costs @ x`` with ``row_lower <= A x <= row_upper`` and ``lower <= x <= upper``."""

    rows: Lines
    columns: Lines
    row_lower: Floats
    row_upper: Floats
    lower: Floats
    upper: Floats
    costs: Floats
    is_integer: Bools


def matrix_of(model: LinearModel) -> Any:
    """A sorted copy. SciPy sorts in place whenever it likes, which would scramble shared arrays."""
    rows, shape = model.rows, (len(model.rows.lower), len(model.costs))
    matrix = csr_array((rows.coefficients, rows.columns, rows.starts), shape, copy=True)
    matrix.sort_indices()
    return matrix


def sparse_model_of(model: LinearModel) -> SparseModel:
    rows, matrix = model.rows, matrix_of(model)
    return SparseModel(
        _lines_of(matrix),
        _lines_of(matrix.tocsc()),
        *(rows.lower, rows.upper, model.lower, model.upper, model.costs, model.is_integer),
    )


def by_rows(model: SparseModel) -> Any:
    """The matrix for SciPy, without a copy."""
    return csr_array(model.rows[::-1], (len(model.row_lower), len(model.costs)))


def by_columns(model: SparseModel) -> Any:
    return csc_array(model.columns[::-1], (len(model.row_lower), len(model.costs)))


def restricted(model: SparseModel, is_free: Bools, values: Floats) -> tuple[LinearModel, Bools]:
    """The model over the free variables, with the others at `values`; and which rows it keeps.

    A row is left out if it has no free variable, or if their bounds keep it anyway.
    """
    free = np.flatnonzero(is_free)
    fixed = np.where(is_free, 0.0, values)
    used = by_rows(model) @ fixed
    row_lower, row_upper = model.row_lower - used, model.row_upper - used
    part = by_columns(model)[:, free].tocsr()
    lower, upper = model.lower[free], model.upper[free]
    least, most = _activity_range(part, lower, upper)
    is_kept = ((least < row_lower) | (most > row_upper)) & (np.diff(part.indptr) > 0)
    part = part[np.flatnonzero(is_kept)]
    rows = Rows(row_lower[is_kept], row_upper[is_kept], part.indptr, part.indices, part.data)
    offset = cost_of(model, fixed)
    return LinearModel(
        model.costs[free], offset, lower, upper, model.is_integer[free], rows
    ), is_kept


def linear_model_from(model: SparseModel) -> LinearModel:
    starts, columns = (np.asarray(indices, np.int64) for indices in model.rows[:2])
    rows = Rows(model.row_lower, model.row_upper, starts, columns, model.rows.coefficients)
    return LinearModel(model.costs, 0.0, model.lower, model.upper, model.is_integer, rows)


def nearest_to_zero(model: SparseModel) -> Floats:
    return np.zeros(len(model.costs)).clip(model.lower, model.upper)


def cost_of(model: SparseModel, values: Floats) -> float:
    return float((model.costs * values).sum())  # a dot product would wake BLAS's threads


def _activity_range(matrix: Any, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    positive = csr_array((matrix.data.clip(min=0), matrix.indices, matrix.indptr), matrix.shape)
    negative = csr_array((matrix.data.clip(max=0), matrix.indices, matrix.indptr), matrix.shape)
    lower, upper = lower.clip(min=-1e200), upper.clip(max=1e200)  # 0 times infinity is NaN
    return positive @ lower + negative @ upper, positive @ upper + negative @ lower


def _lines_of(matrix: Any) -> Lines:
    return Lines(
        np.asarray(matrix.indptr, np.int32), np.asarray(matrix.indices, np.int32), matrix.data
    )
