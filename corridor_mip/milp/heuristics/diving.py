"""Rounds the LP in many small rounds, and lets it adjust to each."""

from dataclasses import dataclass

import numpy as np

from corridor_mip.core.arrays import Bools, Floats
from corridor_mip.milp.heuristics.fix_and_propagate import fix_and_propagate
from corridor_mip.milp.heuristics.pdhg import PDHG, Estimate
from corridor_mip.milp.heuristics.propagation import Domains
from corridor_mip.milp.heuristics.repair import briefly_repaired
from corridor_mip.milp.problem.sparse_model import SparseModel, cost_of, restricted, sparse_model_of
from corridor_mip.workers.budget import Budget

NEARLY_INTEGRAL = 0.005  # nearer than this to a whole number, a value of PDHG counts as that


@dataclass(frozen=True)
class Settings:
    rounds: int = 25  # with more, PDHG has too little time to adjust to each
    shrinking: float = 0.7  # the LP is rebuilt when this share of its variables is left
    propagation_share: float = 0.6  # of the budget again, for a point that a brief repair fails on


SETTINGS = Settings()


def solution_by_diving(
    model: SparseModel,
    root: PDHG,
    cutoff: float,
    budget: Budget,
    rng: np.random.Generator,
    noise: float,
) -> Floats:
    """A dive's point, mended if it is below the cutoff. It may still break rows."""
    point, seed = dive(model, root, budget, rng, noise), int(rng.integers(2**31))
    if cost_of(model, point) >= cutoff:
        return point
    repair = briefly_repaired(model, point, budget, seed)
    if repair.violated:  # fix-and-propagate keeps less of the point, but gets further
        point = fix_and_propagate(model, point, budget.part(SETTINGS.propagation_share), rng)
        repair = min(
            repair, briefly_repaired(model, point, budget, seed), key=lambda each: each.violated
        )
    return repair.point


def dive(
    model: SparseModel, root: PDHG, budget: Budget, rng: np.random.Generator, noise: float
) -> Floats:
    """A point with whole integer variables. It may break rows, and its other values are rough."""
    domains, lp = Domains(model), _Shrinking(model, root)
    can_rise = _can_rise(model)
    for left in range(SETTINGS.rounds, -1, -1):
        lower, upper = domains.bounds
        values = lp.values.clip(lower, upper)
        is_open = model.is_integer & (lower < upper)
        fractions = values - np.floor(values + NEARLY_INTEGRAL)
        is_fractional = is_open & (fractions > NEARLY_INTEGRAL)
        if not left or not is_fractional.any() or budget.is_spent:
            break
        candidates = np.flatnonzero(is_fractional)
        scores = (fractions * (1 + noise * rng.random(len(values))))[candidates]
        # Rounding up decides more than rounding down, so the fractions' sum is what is left to do.
        order = candidates[np.argsort(-scores)]
        mass = np.minimum(fractions, 1)[order].cumsum()
        chosen = order[: 1 + np.searchsorted(mass, mass[-1] * min(1.0, 2 / (left + 1)))]
        settled = np.flatnonzero(is_open & ~is_fractional & (values > lower + NEARLY_INTEGRAL))
        wanted = np.where(
            is_fractional & (can_rise | (upper - lower == 1)), np.ceil(values), values
        )
        domains.fix(np.concatenate([settled, chosen]), wanted, budget)
        lp.adjust(*domains.bounds, budget.part(budget.share_left / left))
    rest = np.flatnonzero(is_open)
    wanted = np.where(is_fractional & can_rise, np.ceil(values), values)
    domains.fix(rest[np.argsort((lower - values)[rest], kind="stable")], wanted, budget)
    return values.clip(*domains.bounds)


def _can_rise(model: SparseModel) -> Bools:
    """Whether raising each variable breaks no row."""
    columns, count = model.columns, len(model.costs)
    limits = np.where(
        columns.coefficients > 0, model.row_upper[columns.indices], model.row_lower[columns.indices]
    )
    return (
        np.bincount(
            np.repeat(np.arange(count), np.diff(columns.starts)), np.isfinite(limits), count
        )
        == 0
    )


class _Shrinking:
    """The LP over the variables that are not fixed yet."""

    def __init__(self, model: SparseModel, root: PDHG) -> None:
        self._model, self._balance = model, root.balance
        self.values, self._duals = root.estimate
        self._lp: PDHG | None = None
        self._is_free, self._is_kept = np.zeros(0, bool), np.zeros(0, bool)  # columns, and rows

    def adjust(self, lower: Floats, upper: Floats, budget: Budget) -> None:
        self.values = self.values.clip(lower, upper)
        is_free = lower < upper
        if self._lp is None or is_free.sum() < SETTINGS.shrinking * self._is_free.sum():
            small, self._is_kept = restricted(
                self._model._replace(lower=lower, upper=upper), is_free, self.values
            )
            self._is_free = is_free
            start = Estimate(self.values[is_free], self._duals[self._is_kept])
            self._lp = PDHG(sparse_model_of(small), start, self._balance)
        self._lp.balance = self._balance
        self._lp.set_bounds(lower[self._is_free], upper[self._is_free])
        self._lp.improve(budget)
        self.values[self._is_free], self._duals[self._is_kept] = self._lp.estimate
