"""CP-SAT on the whole model for a first solution, and on a corridor for a better one.

It works without an LP here. That is where it is most unlike HiGHS, and gains on models of logic.
"""

from itertools import count

from corridor_mip.core.arrays import Floats
from corridor_mip.milp.heuristics.budget import Budget, seconds_for
from corridor_mip.milp.heuristics.construction import Attempts, Budgets
from corridor_mip.milp.heuristics.repair import Repair
from corridor_mip.milp.heuristics.small_models import Found
from corridor_mip.milp.problem.sparse_model import SparseModel, linear_model_from
from corridor_mip.solver.cp_sat import CpSat, Request
from corridor_mip.solver.linear_model import LinearModel

_NO_LP = "linearization_level:0 max_presolve_iterations:1"
_QUICK_PRESOLVE = "cp_model_probing_level:0 symmetry_level:0"
_MANY_RESTARTS = "search_branching:PORTFOLIO_WITH_QUICK_RESTART_SEARCH"
STEP = [f"{_NO_LP} {_QUICK_PRESOLVE}"]


def from_cp_sat(cp_sat: CpSat, model: SparseModel, budgets: Budgets, seed: int) -> Attempts:
    """Two kinds of search take turns, and each run is twice as long as the last."""
    for number in count():
        budget = budgets(2**number * (0.5 + seconds_for(model)))
        search = _MANY_RESTARTS if number % 2 else _QUICK_PRESOLVE
        parameters = f"{_NO_LP} {search} stop_after_first_solution:true"
        request = Request(linear_model_from(model), None, budget.seconds, parameters, seed)
        values, _ = cp_sat.solve(request, budget.last_deadline)
        if values is not None:
            repair = Repair(model, values, seed)  # its continuous variables lie on a grid
            repair.run(budget.part(0.5))
            values = repair.point
        yield values


def search_by_cp_sat(
    cp_sat: CpSat, model: LinearModel, start: Floats, budget: Budget, seed: int
) -> Found:
    request = Request(model, start, budget.seconds, STEP[seed % len(STEP)], seed)
    return Found(*cp_sat.solve(request, budget.last_deadline))
