"""HiGHS in the caller's own thread: its presolve, and an LP that is solved again and again.

These calls are short, and starting a thread would take as long. They prove nothing.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import highspy
import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.solver.highs import QUICK_PRESOLVE, model_in, reset_scheduler
from corridor_mip.solver.linear_model import LinearModel

_ROWWISE, _MINIMISE = 2, 1


class Presolved:
    """`model` is smaller than the one given; None if presolve finds that infeasible, or fails."""

    def __init__(self, model: LinearModel, deadline: Deadline) -> None:
        self._highs = _loaded(model, is_mip=True)
        self._highs.setOptionValue("presolve_rule_off", QUICK_PRESOLVE["presolve_rule_off"])
        self._highs.setOptionValue("time_limit", deadline.remaining())
        with _own_scheduler():
            self._highs.presolve()
        status = self._highs.getModelPresolveStatus().name
        self._is_reduced = status in ("kReduced", "kReducedToEmpty")
        self.model = model if status == "kNotReduced" else None
        if self._is_reduced:
            self.model = model_in(self._highs.getPresolvedLp())

    def restored(self, values: Floats) -> Floats:
        """A solution of the smaller model, in the variables of the one given."""
        if not self._is_reduced:
            return values
        solution = highspy.HighsSolution()
        solution.col_value = values
        with _own_scheduler():
            self._highs.postsolve(solution)
        return np.array(self._highs.getSolution().col_value)


class WarmLP:
    """A model's LP relaxation. Each solve starts from the basis of the last.

    Attributes
    ----------
    values
        Of the latest optimum.
    work
        Roughly the entries of the matrix that the latest solve read.
    """

    def __init__(self, model: LinearModel) -> None:
        self._highs = _loaded(model, is_mip=False)
        self._size = len(model.costs) + len(model.rows.lower)
        self.values, self.work = np.zeros(0), 0.0

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(
            len(columns), columns.astype(np.int32), lower[columns], upper[columns]
        )

    def solve(self, deadline: Deadline) -> bool:
        """Whether it found an optimum."""
        highs = self._highs
        highs.setOptionValue("time_limit", highs.getRunTime() + deadline.remaining())
        with _own_scheduler():
            highs.run()
        self.work = 5 * self._size * (5 + highs.getInfoValue("simplex_iteration_count")[1])
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return False
        self.values = np.array(highs.getSolution().col_value)
        return True


def _loaded(model: LinearModel, is_mip: bool) -> Any:
    highs, rows = highspy.Highs(), model.rows
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    highs.passModel(
        *(len(model.costs), len(rows.lower), len(rows.columns), _ROWWISE, _MINIMISE, model.offset),
        *(model.costs, model.lower, model.upper, rows.lower, rows.upper),
        *(
            rows.starts,
            rows.columns,
            rows.coefficients,
            (model.is_integer & is_mip).astype(np.int32),
        ),
    )
    return highs


@contextmanager
def _own_scheduler() -> Iterator[None]:
    """The thread may be a user's, in which HiGHS has run with another number of threads."""
    reset_scheduler(False)
    try:
        yield
    finally:
        reset_scheduler(False)
