"""HiGHS in the caller's own thread: its presolve, and an LP that is solved again and again.

These calls are short, and starting a thread would take as long. They prove nothing.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.core.clock import Deadline
from corridor_mip.solver.highs import QUICK_PRESOLVE
from corridor_mip.solver.linear_model import LinearModel, Rows
from corridor_mip.solver.loading import LoadedModel, reset_scheduler


class Presolved(LoadedModel):
    """`model` is smaller than the one given; None if presolve finds that infeasible, or fails."""

    def __init__(self, model: LinearModel, deadline: Deadline) -> None:
        super().__init__(model, QUICK_PRESOLVE)
        self.set_integers(model.is_integer)
        self._set_deadline(deadline)
        with _own_scheduler():
            self._highs.presolve()
        status = self._highs.getModelPresolveStatus().name
        self._is_reduced = status in ("kReduced", "kReducedToEmpty")
        self.model = model if status == "kNotReduced" else None
        if self._is_reduced:
            self.model = _model_in(self._highs.getPresolvedLp())

    def restored(self, values: Floats) -> Floats:
        """A solution of the smaller model, in the variables of the one given."""
        if not self._is_reduced:
            return values
        solution = highspy.HighsSolution()
        solution.col_value = values
        with _own_scheduler():
            self._highs.postsolve(solution)
        return np.array(self._highs.getSolution().col_value)


class DivingLP(LoadedModel):
    """A model's LP relaxation. Each solve starts from the basis of the last, and may well fail.

    Attributes
    ----------
    values
        Of the latest optimum.
    work
        Roughly the entries of the matrix that the latest solve read.
    """

    def __init__(self, model: LinearModel) -> None:
        super().__init__(model)
        self._size = len(model.costs) + len(model.rows.lower)
        self.values, self.work = np.zeros(0), 0.0

    def solve(self, deadline: Deadline) -> bool:
        """Whether it found an optimum."""
        highs = self._highs
        self._set_deadline(deadline)
        with _own_scheduler():
            highs.run()
        self.work = 5 * self._size * (5 + highs.getInfoValue("simplex_iteration_count")[1])
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return False
        self.values = np.array(highs.getSolution().col_value)
        return True


def _model_in(lp: Any) -> LinearModel:
    """The arrays of one of HiGHS's own models, as it stands: its sense is ignored."""
    matrix, count = lp.a_matrix_, lp.num_col_
    is_by_columns = matrix.format_ == highspy.MatrixFormat.kColwise
    # Presolve can leave the arrays longer than the model.
    starts = np.array(matrix.start_, np.int64)[: 1 + (count if is_by_columns else lp.num_row_)]
    indices = np.array(matrix.index_, np.int64)[: starts[-1]]
    coefficients = np.array(matrix.value_, float)[: starts[-1]]
    if is_by_columns:
        order, lengths = indices.argsort(kind="stable"), np.bincount(indices, minlength=lp.num_row_)
        indices, coefficients = (
            np.repeat(np.arange(count), np.diff(starts))[order],
            coefficients[order],
        )
        starts = np.concatenate([[0], lengths.cumsum()])
    limits = np.array(lp.row_lower_, float), np.array(lp.row_upper_, float)
    bounds = np.array(lp.col_lower_, float), np.array(lp.col_upper_, float)
    kinds = np.array([*map(int, lp.integrality_)] or [0] * count)[:count]
    is_integer = kinds == int(highspy.HighsVarType.kInteger)
    rows = Rows(*limits, starts, indices, coefficients)
    return LinearModel(np.array(lp.col_cost_, float), lp.offset_, *bounds, is_integer, rows)


@contextmanager
def _own_scheduler() -> Iterator[None]:
    """The thread may be a user's, in which HiGHS has run with another number of threads."""
    reset_scheduler(False)
    try:
        yield
    finally:
        reset_scheduler(False)
