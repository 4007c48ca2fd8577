"""Keeps what the LP has made whole and dives in the rest, as in RENS (Berthold, 2014).

On so wide a corridor HiGHS would spend all the time on cuts at the root.
"""

from dataclasses import dataclass

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.milp.heuristics.diving import NEARLY_INTEGRAL
from corridor_mip.milp.problem.sparse_model import SparseModel, restricted
from corridor_mip.solver.direct import DivingLP, Presolved
from corridor_mip.solver.linear_model import LinearModel
from corridor_mip.workers.budget import Budget

_WHOLE = 1e-6


@dataclass(frozen=True)
class Settings:
    """A *share* is one of the budget."""

    most_dives: int = 3
    root_share: float = 0.6  # after a longer solve there would be no time to dive
    retry_share: float = 0.6  # has to be left for another dive
    noise: float = 0.5  # on the fractions, so that a later dive takes another path
    first_pace: float = 0.005  # the share that one solve takes, until some have been timed
    pace_memory: float = 0.7
    haste: float = 3.0  # rounding makes new fractions, so it must outpace an even plan


SETTINGS = Settings()


def rounding_of(
    model: SparseModel, relaxed: Floats, budget: Budget, rng: np.random.Generator
) -> Floats | None:
    """The point breaks only rows in which all variables were whole already."""
    values = np.round(relaxed)
    is_free = ~model.is_integer | (np.abs(relaxed - values) > NEARLY_INTEGRAL)
    presolved = Presolved(restricted(model, is_free, values)[0], budget.deadline)
    if presolved.model is None or (found := _solution_of(presolved.model, budget, rng)) is None:
        return None
    values[is_free] = presolved.restored(found)
    return values


def _solution_of(model: LinearModel, budget: Budget, rng: np.random.Generator) -> Floats | None:
    if not len(model.costs):
        return np.zeros(0)
    lp = DivingLP(model)
    for dive in range(SETTINGS.most_dives):
        lp.set_bounds(model.lower, model.upper, np.flatnonzero(model.is_integer))
        root = budget.part(SETTINGS.root_share)
        is_solved = lp.solve(root.deadline)
        budget.allows(lp.work)
        if is_solved and _dive(model, lp, budget, rng, noise=SETTINGS.noise if dive else 0.0):
            return lp.values
        if not is_solved or budget.share_left < SETTINGS.retry_share:
            break
    return None


def _dive(
    model: LinearModel, lp: DivingLP, budget: Budget, rng: np.random.Generator, noise: float
) -> bool:
    """Round up the largest fractions, as many at a time as the budget calls for."""
    lower, upper = model.lower.copy(), model.upper.copy()
    pace, most = SETTINGS.first_pace, len(lower)
    while True:
        values, left = lp.values, budget.share_left
        fractions = values - np.floor(values + _WHOLE)
        order = np.flatnonzero(model.is_integer & (fractions > _WHOLE))
        if not len(order) or not left:
            return not len(order)
        order = order[np.argsort(-fractions[order] * (1 + noise * rng.random(len(order))))]
        mass = fractions[order].cumsum()
        share = min(0.5, SETTINGS.haste * pace / left)
        chosen = order[: min(most, 1 + np.searchsorted(mass, share * mass[-1]))]
        before, lower[chosen] = lower[chosen], np.ceil(values[chosen])
        lp.set_bounds(lower, upper, chosen)
        is_solved = lp.solve(budget.deadline)
        budget.allows(lp.work)
        most = min(2 * most, len(lower)) if is_solved else max(1, len(chosen) // 4)
        if not is_solved:  # go back, and try fewer; or round down if it was only one
            lower[chosen] = before
            if len(chosen) == 1:
                upper[chosen] = np.floor(values[chosen])
            lp.set_bounds(lower, upper, chosen)
            if len(chosen) == 1 and not lp.solve(budget.deadline):
                return False
        pace = SETTINGS.pace_memory * pace + (1 - SETTINGS.pace_memory) * (left - budget.share_left)
