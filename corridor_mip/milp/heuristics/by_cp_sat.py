"""CP-SAT on the whole model, or on a corridor.

It works without an LP here. That is where it is most unlike HiGHS, and gains on models of logic.
"""

from itertools import count

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.core.clock import Deadline
from corridor_mip.milp.heuristics.budget import Budget, seconds_for
from corridor_mip.milp.heuristics.construction import Attempts, Budgets
from corridor_mip.milp.heuristics.repair import briefly_repaired
from corridor_mip.milp.heuristics.small_models import Found
from corridor_mip.milp.problem.feasibility import TOLERANCE
from corridor_mip.milp.problem.sparse_model import SparseModel, linear_model_from
from corridor_mip.solver.cp_sat import CpSat, Request
from corridor_mip.solver.linear_model import LinearModel

_NO_LP = "linearization_level:0 max_presolve_iterations:1"
_QUICK = f"{_NO_LP} cp_model_probing_level:0 symmetry_level:0"
_RESTARTING = f"{_NO_LP} search_branching:PORTFOLIO_WITH_QUICK_RESTART_SEARCH"
_BY_CORES = f"{_NO_LP} optimize_with_core:true"
_MOSTLY, _MOST_DOUBLINGS = 0.9, 6


def suits_cp_sat(model: SparseModel, values: Floats) -> bool:
    """CP-SAT makes all variables whole, which does little harm if they mostly are."""
    in_use = values[~model.is_integer & (np.abs(values) > TOLERANCE)]
    return bool((np.abs(in_use - np.round(in_use)) <= TOLERANCE).sum() >= _MOSTLY * len(in_use))


def from_cp_sat(cp_sat: CpSat, model: SparseModel, deadline: Deadline, seed: int) -> Attempts:
    """Two kinds of search for a first solution take turns, each twice as long as the last."""
    for number in count():
        if not cp_sat.can_answer(deadline):
            return
        parameters = f"{(_QUICK, _RESTARTING)[number % 2]} stop_after_first_solution:true"
        seconds = 2 ** min(number, _MOST_DOUBLINGS) * (0.5 + seconds_for(model))
        budget = Budget(deadline, seconds, is_repeatable=False)
        found = _on_whole_model(cp_sat, model, None, budget, parameters, seed + number)
        if found.values is None and found.is_finished:
            return  # its grid holds no solution
        yield found.values


def improve_by_cp_sat(
    cp_sat: CpSat, model: SparseModel, start: Floats, budgets: Budgets, number: int, seed: int
) -> Floats | None:
    """`number` counts the earlier runs. Later ones are longer, since CP-SAT learns as it goes."""
    budget = budgets((1 + number / 2) * (1 + seconds_for(model)))
    parameters = (_QUICK, _RESTARTING, _QUICK, _BY_CORES)[number % 4]
    return _on_whole_model(cp_sat, model, start, budget, parameters, seed).values


def _on_whole_model(
    cp_sat: CpSat,
    model: SparseModel,
    start: Floats | None,
    budget: Budget,
    parameters: str,
    seed: int,
) -> Found:
    request = Request(linear_model_from(model), start, budget.seconds, parameters, seed)
    values, is_finished = cp_sat.solve(request, budget.last_deadline)
    if values is None or (start is not None and np.array_equal(values, start)):
        return Found(None, is_finished)
    return Found(briefly_repaired(model, values, budget, seed).point, is_finished)


def search_by_cp_sat(
    cp_sat: CpSat, model: LinearModel, start: Floats, budget: Budget, seed: int
) -> Found:
    request = Request(model, start, budget.seconds, _QUICK, seed)
    return Found(*cp_sat.solve(request, budget.last_deadline))
