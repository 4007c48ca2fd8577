"""HiGHS on arrays: exact gaps, warm starts, deadlines and Ctrl-C."""

import math
import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np

from corridor_mip.core.arrays import Bools, Floats
from corridor_mip.core.clock import Deadline
from corridor_mip.solver.answer import Answer, Status
from corridor_mip.solver.linear_model import LinearModel
from corridor_mip.solver.loading import LoadedModel, Options, reset_scheduler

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
    highspy.HighsModelStatus.kInfeasible: "no solution found",
    highspy.HighsModelStatus.kUnbounded: "unbounded",
    highspy.HighsModelStatus.kUnboundedOrInfeasible: "unbounded or infeasible",
}


def node_limit(nodes: float) -> Options:
    return {} if math.isinf(nodes) else {"mip_max_nodes": min(math.ceil(nodes), 2**31 - 1)}


class Exchange(NamedTuple):
    """How a MIP solve trades with the outside while it runs. HiGHS's thread calls these."""

    take_solution: Callable[[Floats], object]
    take_bound: Callable[[float, int], object]  # with the nodes so far
    offer: Callable[[], Floats | None]  # a solution that HiGHS has not seen yet


class Highs(LoadedModel):
    """Solves in a thread of its own, to a gap of 0. `proof` decides how much of an answer holds.

    A run that overshoots its deadline is left behind. With `wait_until` that happens only after
    this later deadline, so that the runs of many short steps cannot pile up.
    """

    def __init__(
        self,
        model: LinearModel,
        options: Options | None = None,
        wait_until: Deadline | None = None,
    ) -> None:
        super().__init__(model, {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, **(options or {})})
        self._wait_until = wait_until

    def solve(
        self,
        deadline: Deadline,
        is_integer: Bools | None = None,
        start: Floats | None = None,
        exchange: Exchange | None = None,
    ) -> Answer:
        """Solve as an LP, or as a MIP if some columns are integer. NaN in `start` means unknown."""
        if self._is_abandoned or deadline.has_passed():
            return Answer("stopped")
        highs = self._highs
        is_mip = is_integer is not None and bool(is_integer.any())
        if is_mip or len(highs.getLp().integrality_):
            self.set_integers(
                np.zeros(highs.getNumCol(), bool) if is_integer is None else is_integer
            )
        # HiGHS completes a start in a smaller MIP, whose bounds it would report as the model's own.
        may_complete = is_mip and exchange is None
        if start is not None and (may_complete or not np.isnan(start).any()):
            # Last, because any change to the model discards it.
            known = np.flatnonzero(~np.isnan(start)).astype(np.int32)
            highs.setSolution(len(known), known, start[known])
        found = self._run(deadline, is_mip, exchange)
        if self._is_abandoned:
            return Answer("stopped", found[-1] if found else None, found=found)
        if highs.getModelStatus() == highspy.HighsModelStatus.kUnboundedOrInfeasible:
            self.set_options({"presolve": "off"})  # presolve alone cannot tell which
            found = self._run(deadline, is_mip, exchange)
        return Answer("stopped") if self._is_abandoned else self._answer(is_mip, found)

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
        self._set_deadline(deadline)
        last_deadline = self._wait_until or deadline
        try:
            threading.Thread(target=run, name="corridor-mip-highs").start()
            while not has_ended.wait(_POLL_SECONDS) and not last_deadline.has_passed():
                pass
        except KeyboardInterrupt:
            deadline.interrupt()
        self._is_abandoned = not has_ended.wait(_GRACE_SECONDS)
        return list(found)

    def _answer(self, is_mip: bool, found: list[Floats]) -> Answer:
        info, solution = self._highs.getInfo(), self._highs.getSolution()
        status = _STATUSES.get(self._highs.getModelStatus(), "stopped")
        is_feasible = info.primal_solution_status == highspy.kSolutionStatusFeasible
        values = np.array(solution.col_value) if is_feasible or status == "optimal" else None
        if not info.valid or "Error" in self._highs.getModelStatus().name:
            return Answer(status, values, found=found)
        if is_mip:
            return Answer(
                status, values, estimate=info.mip_dual_bound, nodes=info.mip_node_count, found=found
            )
        if status != "optimal":
            return Answer(status, values)
        return Answer(
            status,
            values,
            estimate=info.objective_function_value,
            duals=np.array(solution.row_dual),
            reduced_costs=np.array(solution.col_dual),
        )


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
