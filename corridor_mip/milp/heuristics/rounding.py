"""Keeps what the LP has made whole and dives in the rest, as in RENS (Berthold, 2014).

On so wide a corridor HiGHS would spend all the time on cuts at the root.
"""

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.milp.heuristics.budget import Budget
from corridor_mip.milp.heuristics.diving import NEARLY_WHOLE
from corridor_mip.milp.problem.sparse_model import SparseModel, restricted
from corridor_mip.solver.direct import Presolved, WarmLP
from corridor_mip.solver.linear_model import LinearModel

_WHOLE = 1e-6
_MOST_DIVES = 3


def rounding_of(
    model: SparseModel, relaxed: Floats, budget: Budget, rng: np.random.Generator
) -> Floats | None:
    """The point breaks only rows in which all variables were whole already."""
    values = np.round(relaxed)
    is_free = ~model.is_integer | (np.abs(relaxed - values) > NEARLY_WHOLE)
    presolved = Presolved(restricted(model, is_free, values)[0], budget.deadline)
    if presolved.model is None or (found := _solution_of(presolved.model, budget, rng)) is None:
        return None
    values[is_free] = presolved.restored(found)
    return values


def _solution_of(model: LinearModel, budget: Budget, rng: np.random.Generator) -> Floats | None:
    if not len(model.costs):
        return np.zeros(0)
    lp = WarmLP(model)
    for dive in range(_MOST_DIVES):
        lp.set_bounds(np.flatnonzero(model.is_integer), model.lower, model.upper)
        root = budget.part(0.6)  # after a longer one there would be no time to dive
        is_solved = lp.solve(root.deadline)
        budget.allows(lp.work)
        if is_solved and _dive(model, lp, budget, rng, noise=0.5 * bool(dive)):
            return lp.values
        if not is_solved or budget.share_left < 0.6:
            break
    return None


def _dive(
    model: LinearModel, lp: WarmLP, budget: Budget, rng: np.random.Generator, noise: float
) -> bool:
    """Round up the largest fractions, as many at a time as the budget calls for."""
    lower, upper = model.lower.copy(), model.upper.copy()
    pace, most = 0.005, len(lower)  # the share of the budget that one solve takes
    while True:
        values, left = lp.values, budget.share_left
        fractions = values - np.floor(values + _WHOLE)
        order = np.flatnonzero(model.is_integer & (fractions > _WHOLE))
        if not len(order) or not left:
            return not len(order)
        order = order[np.argsort(-fractions[order] * (1 + noise * rng.random(len(order))))]
        mass = fractions[order].cumsum()
        chosen = order[: min(most, 1 + np.searchsorted(mass, mass[-1] * min(0.5, 3 * pace / left)))]
        before, lower[chosen] = lower[chosen], np.ceil(values[chosen])
        lp.set_bounds(chosen, lower, upper)
        is_solved = lp.solve(budget.deadline)
        budget.allows(lp.work)
        most = min(2 * most, len(lower)) if is_solved else max(1, len(chosen) // 4)
        if not is_solved:  # go back, and try fewer; or round down if it was only one
            lower[chosen] = before
            if len(chosen) == 1:
                upper[chosen] = np.floor(values[chosen])
            lp.set_bounds(chosen, lower, upper)
            if len(chosen) == 1 and not lp.solve(budget.deadline):
                return False
        pace = 0.7 * pace + 0.3 * (left - budget.share_left)
