"""HiGHS on arrays: exact gaps, warm starts, deadlines and Ctrl-C."""

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

import highspy
import numpy as np

from corridor_mip.core.arrays import Bools, Floats
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import CorridorError
from corridor_mip.solver.linear_model import LinearModel, Rows

Status = Literal[
    "optimal",
    "infeasible",
    "unbounded",
    "unbounded or infeasible",
    "stopped",
    "no solution found",
    "running",
]
Options = Mapping[str, bool | int | float | str]

NO_SUB_MIPS: Options = {
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
}
# Our models start from a good solution, on which HiGHS's own heuristics only spend time.
NO_HEURISTICS: Options = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    **NO_SUB_MIPS,
    "mip_detect_symmetry": False,
}
# Presolve without sparsifying, probing and enumeration, which take most of its time.
QUICK_PRESOLVE: Options = {"presolve_rule_off": 1 << 14 | 1 << 15 | 1 << 16 | 1 << 20}
# For a second solve, if the first leaned on its tolerances, say with 1e-6 beside a big-M.
STRICT: Options = {"mip_feasibility_tolerance": 1e-9, "primal_feasibility_tolerance": 1e-9}
FIRST_SOLUTION: Options = {"mip_max_improving_sols": 1}

# An LP calls back at every pivot, which costs more than waiting for a small one to end.
_SMALL_LP = 5000
_POLL_SECONDS = 0.02
# HiGHS does not look at its callbacks in presolve or in a sub-MIP. We wait this long, then leave
# its thread to end by itself.
_GRACE_SECONDS = 0.25

_STATUSES: dict[Any, Status] = {
    highspy.HighsModelStatus.kOptimal: "optimal",
    highspy.HighsModelStatus.kInfeasible: "infeasible",
    highspy.HighsModelStatus.kUnbounded: "unbounded",
    highspy.HighsModelStatus.kUnboundedOrInfeasible: "unbounded or infeasible",
}


# HiGHS keeps a scheduler per thread. As highspy's own threaded solve does, we shut it down before
# the thread ends, where doing so can deadlock on Windows. Newer releases renamed the function.
reset_scheduler = getattr(highspy.Highs, "resetThreadScheduler", None) or (
    highspy.Highs.resetGlobalScheduler
)


@dataclass(frozen=True)
class Outcome:
    """What HiGHS says of one run. `proof.answer_of` decides how much of that holds."""

    status: Status
    values: Floats | None = None  # the best solution, if there is one
    bound: float = -math.inf  # no solution has a better objective
    nodes: int = 0
    duals: Floats | None = None  # of the rows, for a solved LP
    reduced_costs: Floats | None = None
    found: list[Floats] = field(default_factory=list)  # every improving solution on the way


class Exchange(NamedTuple):
    """How a MIP solve trades with the outside while it runs. HiGHS's thread calls these."""

    take_solution: Callable[[Floats], object]
    take_bound: Callable[[float, int], object]  # with the nodes so far
    offer: Callable[[], Floats | None]  # a solution that HiGHS has not seen yet


class Highs:
    """A minimisation model that can grow between solves.

    A run that overshoots its deadline is left behind. With `wait_until` that happens only after
    this later deadline, so that the runs of many short steps cannot pile up.
    """

    def __init__(self, options: Options | None = None, wait_until: Deadline | None = None) -> None:
        self._highs = highspy.Highs()
        self._wait_until = wait_until
        self._is_abandoned = False
        exact = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0}
        # Each solve is the work of one worker. By default HiGHS would take half of all cores.
        self.set_options({**exact, "threads": 1, **(options or {})})

    def set_options(self, options: Options) -> None:
        """Any options that the installed version lacks are only tuning, and skipped."""
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def add_columns(self, costs: Floats, lower: Floats, upper: Floats, entries: Any = None) -> None:
        """`entries` holds their coefficients in the existing rows, as a SciPy CSC array."""
        starts = rows = np.zeros(0, dtype=np.int32)
        values = np.zeros(0)
        if entries is not None:
            starts, rows = entries.indptr[:-1].astype(np.int32), entries.indices.astype(np.int32)
            values = entries.data.astype(float)
        if not self._is_abandoned:
            _require(
                self._highs.addCols(
                    len(costs), costs, lower, upper, len(rows), starts, rows, values
                )
            )

    def set_costs(self, costs: Floats) -> None:
        if not self._is_abandoned:
            self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        if not self._is_abandoned:
            columns = np.arange(len(lower), dtype=np.int32)
            self._highs.changeColsBounds(len(lower), columns, lower, upper)

    def add_rows(self, rows: Rows) -> None:
        if self._is_abandoned:
            return
        status = self._highs.addRows(
            len(rows.lower),
            rows.lower,
            rows.upper,
            len(rows.columns),
            rows.starts[:-1].astype(np.int32),
            rows.columns.astype(np.int32),
            rows.coefficients,
        )
        _require(status)

    def solve(
        self,
        deadline: Deadline,
        is_integer: Bools | None = None,
        start: Floats | None = None,
        exchange: Exchange | None = None,
    ) -> Outcome:
        """Solve as an LP, or as a MIP if some columns are integer. NaN in `start` means unknown."""
        if self._is_abandoned or deadline.has_passed():
            return Outcome("stopped")
        highs = self._highs
        is_mip = is_integer is not None and bool(is_integer.any())
        count = highs.getNumCol()
        kinds = np.zeros(count, np.uint8) if is_integer is None else is_integer.astype(np.uint8)
        if is_mip or len(highs.getLp().integrality_):
            highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), kinds)
        if start is not None and (is_mip or not np.isnan(start).any()):
            # Last, because any change to the model discards it.
            known = np.flatnonzero(~np.isnan(start)).astype(np.int32)
            highs.setSolution(len(known), known, start[known])
        found = self._run(deadline, is_mip, exchange)
        if self._is_abandoned:
            return Outcome("stopped", found[-1] if found else None, found=found)
        if highs.getModelStatus() == highspy.HighsModelStatus.kUnboundedOrInfeasible:
            self.set_options({"presolve": "off"})  # presolve alone cannot tell which
            found = self._run(deadline, is_mip, exchange)
        return Outcome("stopped") if self._is_abandoned else self._outcome(is_mip, found)

    def _run(self, deadline: Deadline, is_mip: bool, exchange: Exchange | None) -> list[Floats]:
        """Run HiGHS in a thread, so that this one stays free to see the deadline and Ctrl-C."""
        highs = self._highs
        found: list[Floats] = []
        has_ended = threading.Event()

        def interrupt_when_late(event: Any) -> None:
            event.interrupt(deadline.has_passed())

        def run() -> None:
            try:
                highs.run()
                reset_scheduler(False)
            finally:
                has_ended.set()

        highs.clearCallbacks()
        if is_mip:
            highs.cbMipInterrupt += interrupt_when_late
            highs.cbMipImprovingSolution += lambda event: found.append(
                np.array(event.data_out.mip_solution)
            )
            if exchange is not None:
                _connect(highs, exchange)
        elif highs.getNumCol() > _SMALL_LP:
            highs.cbSimplexInterrupt += interrupt_when_late
            highs.cbIpmInterrupt += interrupt_when_late
        # An LP's limit is on the model's total run time, and an LP completes a MIP's start.
        highs.setOptionValue("time_limit", highs.getRunTime() + deadline.remaining())
        last_deadline = self._wait_until or deadline
        try:
            threading.Thread(target=run, name="corridor-mip-highs").start()
            while not has_ended.wait(_POLL_SECONDS) and not last_deadline.has_passed():
                pass
        except KeyboardInterrupt:
            deadline.interrupt()
        self._is_abandoned = not has_ended.wait(_GRACE_SECONDS)
        return list(found)

    def _outcome(self, is_mip: bool, found: list[Floats]) -> Outcome:
        info, solution = self._highs.getInfo(), self._highs.getSolution()
        status = _STATUSES.get(self._highs.getModelStatus(), "stopped")
        is_feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
        values = np.array(solution.col_value) if is_feasible or status == "optimal" else None
        if is_mip:
            return Outcome(status, values, info.mip_dual_bound, info.mip_node_count, found=found)
        if status != "optimal":
            return Outcome(status, values)
        duals, reduced = np.array(solution.row_dual), np.array(solution.col_dual)
        value = info.objective_function_value
        return Outcome(status, values, value, duals=duals, reduced_costs=reduced)


def model_in(lp: Any) -> LinearModel:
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


def _connect(highs: Any, exchange: Exchange) -> None:
    def offer(event: Any) -> None:
        if (values := exchange.offer()) is not None:
            event.data_in.setSolution(values)

    highs.cbMipImprovingSolution += lambda event: exchange.take_solution(
        np.array(event.data_out.mip_solution)
    )
    highs.cbMipInterrupt += lambda event: exchange.take_bound(
        event.data_out.mip_dual_bound, event.data_out.mip_node_count
    )
    highs.cbMipUserSolution += offer


def _require(status: Any) -> None:
    if status == highspy.HighsStatus.kError:
        raise CorridorError("HiGHS refused the model: a number in it is NaN or infinite")
