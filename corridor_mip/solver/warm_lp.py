"""One LP in HiGHS that is changed a little and solved again, thousands of times."""

import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, NamedTuple, TypeVar

import highspy
import numpy as np

from corridor_mip.core import clock
from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.solver.loading import LoadedModel, Options, reset_scheduler

Value = TypeVar("Value")
Basis = Any

_DEVEX = 1
_OPTIONS: Options = {
    "presolve": "off",  # which would discard the basis
    "simplex_scale_strategy": 0,
    "simplex_dual_edge_weight_strategy": _DEVEX,  # exact weights cost as much as they save
}
_PIVOTS_PER_SLICE = 1000  # after which we look whether the deadline was cancelled
_POLL_SECONDS = 0.02
_STATUS = highspy.HighsModelStatus


class Vertex(NamedTuple):
    objective: float
    values: Floats
    reduced_costs: Floats
    duals: Floats


class WarmLP(LoadedModel):
    """Its solves start from the last basis. Use it within `run_aside`."""

    def __init__(self) -> None:
        super().__init__(options=_OPTIONS)

    def delete_columns(self, columns: Ints) -> None:
        self._highs.deleteCols(len(columns), columns.astype(np.int32))

    def delete_rows(self, rows: Ints) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def limit_row(self, row: int, lower: float, upper: float) -> None:
        self._highs.changeRowBounds(row, lower, upper)

    @property
    def basis(self) -> Basis:
        return self._highs.getBasis()

    @basis.setter
    def basis(self, basis: Basis) -> None:
        self._highs.setBasis(basis)

    def basic_rows(self) -> Bools:
        """The rows whose deletion leaves the basis of the last solve a basis."""
        variables = self._highs.getBasicVariables()[1]
        is_basic = np.zeros(len(variables), dtype=bool)
        is_basic[-1 - variables[variables < 0]] = True
        return is_basic

    def solve(self, deadline: Deadline) -> Vertex | None:
        """None if time ran out, or if HiGHS found no optimum even from a new start."""
        for _ in range(2):
            status = _STATUS.kIterationLimit
            while status in (_STATUS.kIterationLimit, _STATUS.kTimeLimit):
                if deadline.has_passed():
                    return None
                status = self._run(_PIVOTS_PER_SLICE, deadline)
            if status == _STATUS.kOptimal:
                solution = self._highs.getSolution()
                vectors = solution.col_value, solution.col_dual, solution.row_dual
                return Vertex(self._highs.getObjectiveValue(), *map(np.array, vectors))
            self._highs.clearSolver()
        return None

    def estimate(self, pivots: int, deadline: Deadline) -> float:
        """The objective after a few pivots of the dual simplex method. It proves nothing."""
        is_infeasible = self._run(pivots, deadline) == _STATUS.kInfeasible
        return np.inf if is_infeasible else self._highs.getObjectiveValue()

    def _run(self, pivots: int, deadline: Deadline) -> Any:
        highs = self._highs
        highs.setOptionValue("simplex_iteration_limit", pivots)
        self._set_deadline(deadline)
        highs.run()
        return highs.getModelStatus()


def run_aside(task: Callable[[], Value], deadline: Deadline) -> Value:
    """Run a task that watches the deadline in a new thread, and turn Ctrl-C into that deadline.

    HiGHS keeps a scheduler per thread, and ours must not be left in a thread of the user's.
    """
    future: Future[Value] = Future()
    our_clock, has_ended = clock.current(), threading.Event()

    def run() -> None:
        try:
            future.set_result(our_clock.run(task))
        except BaseException as error:
            future.set_exception(error)
        finally:
            reset_scheduler(False)
            has_ended.set()

    threading.Thread(target=run, name="corridor-mip-highs").start()
    try:
        while not has_ended.wait(_POLL_SECONDS):
            pass
    except KeyboardInterrupt:
        deadline.interrupt()
    return future.result()
