"""HiGHS on the small model of a corridor, set up for speed. It proves nothing."""

from collections.abc import Callable

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.solver.answer import Answer
from corridor_mip.solver.highs import NO_SUB_MIPS, QUICK_PRESOLVE, Highs, node_limit
from corridor_mip.solver.linear_model import LinearModel
from corridor_mip.solver.loading import Options
from corridor_mip.workers.budget import Budget

# A step this short is better spent on branching than on HiGHS's own corridors.
_SHORT_SECONDS = 0.2
_COUNTED_NODES_PER_SECOND = 200  # where the clock may not decide
# What pays in a long solve, such as strong branching and many cuts, does not in a step.
_QUICK: Options = {
    "mip_rel_gap": 1e-5,
    "mip_pscost_minreliable": 0,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_find_analytic_centre": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_pool_soft_limit": 1,
    "mip_pool_age_limit": 2,
    "mip_lp_age_limit": 2,
    **QUICK_PRESOLVE,
}


SmallSearch = Callable[[LinearModel, Floats, Budget, int], Answer]  # with a start and a seed


def solve_quickly(
    model: LinearModel,
    start: Floats | None,
    budget: Budget,
    seed: int = 0,
    options: Options | None = None,
) -> Answer:
    if not len(model.costs):
        return Answer("optimal", np.zeros(0))
    limits = {**node_limit(budget.limit(_COUNTED_NODES_PER_SECOND * budget.seconds))}
    if budget.seconds < _SHORT_SECONDS:
        limits |= NO_SUB_MIPS
    options = {**_QUICK, **limits, "random_seed": seed, **(options or {})}
    highs = Highs(model, options, wait_until=budget.last_deadline)
    answer = highs.solve(
        budget.deadline, model.is_integer, start if model.is_integer.any() else None
    )
    budget.book_solve(answer.is_finished)
    return answer


def search_for_any(model: LinearModel, start: Floats, budget: Budget, seed: int) -> Answer:
    """Look for a solution as good as `start`, without telling HiGHS that one.

    Given the start, HiGHS keeps it against every tie, and the search could not cross a plateau.
    """
    cost = float((model.costs * start).sum())
    return solve_quickly(
        model, None, budget, seed, {"objective_bound": cost + 1e-5 + 1e-9 * abs(cost)}
    )
