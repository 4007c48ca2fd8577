"""First solutions from solvers that are asked for nothing else: CP-SAT, and HiGHS without costs."""

from contextlib import suppress
from dataclasses import replace
from itertools import count
from queue import Empty

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.core.clock import Deadline
from corridor_mip.milp.heuristics.budget import Budget, seconds_for
from corridor_mip.milp.heuristics.construction import Attempts
from corridor_mip.milp.heuristics.repair import Repair
from corridor_mip.milp.problem.sparse_model import SparseModel, linear_model_from
from corridor_mip.solver.cp_sat import CpSat, Request
from corridor_mip.solver.linear_model import LinearModel
from corridor_mip.solver.process import SolverProcess

_POLL_SECONDS = 0.01
# Without an LP, CP-SAT is at its most unlike our other searches.
_BY_LOGIC = "stop_after_first_solution:true linearization_level:0 max_presolve_iterations:1"
_CP_SAT_SEARCHES = [
    "cp_model_probing_level:0 symmetry_level:0",
    "search_branching:PORTFOLIO_WITH_QUICK_RESTART_SEARCH",
]


def from_other_solvers(
    model: SparseModel, cp_sat: CpSat | None, deadline: Deadline, seed: int
) -> Attempts:
    """They take turns, each twice as long as the last time. The deadline ends them at once."""
    whole = linear_model_from(model)
    for number in count():
        seconds = 2**number * (1 + seconds_for(model))
        if cp_sat is not None:
            search = _CP_SAT_SEARCHES[number % len(_CP_SAT_SEARCHES)]
            parameters = f"{_BY_LOGIC} {search} random_seed:{seed + number}"
            values, _ = cp_sat.solve(Request(whole, None, seconds, parameters), deadline)
            if values is not None:
                values = Repair(model, values, seed).run(Budget(deadline, seconds, False))
            yield values
        values = _without_costs(whole, deadline.within(3 * seconds), seed + number)
        if values is not None:
            values = Repair(model, values, seed).run(Budget(deadline, seconds, False))
        yield values


def _without_costs(model: LinearModel, deadline: Deadline, seed: int) -> Floats | None:
    """Without costs, presolve removes more, and the LP ends at its first feasible point."""
    costless = replace(model, costs=np.zeros_like(model.costs))
    try:
        process = SolverProcess(costless, None, {"random_seed": seed}, deadline)
    except OSError:
        return None
    try:
        while not deadline.has_passed():
            with suppress(Empty):
                answer = process.inbox.get(timeout=_POLL_SECONDS)
                if isinstance(answer, str):
                    return None
                if answer.values is not None:
                    return answer.values
        return None
    finally:
        process.end()
