"""Makes a point feasible, by local search and by corridors in which rows may be violated."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, hstack

from corridor_mip.core.arrays import Bools, Floats
from corridor_mip.milp.heuristics.effort import seconds_for
from corridor_mip.milp.heuristics.local_search import LocalSearch
from corridor_mip.milp.heuristics.small_models import solve_quickly
from corridor_mip.milp.heuristics.walks import Walk, walked
from corridor_mip.milp.problem.feasibility import Checker
from corridor_mip.milp.problem.sparse_model import (
    SparseModel,
    by_rows,
    linear_model_from,
    matrix_of,
    restricted,
)
from corridor_mip.solver.linear_model import LinearModel, Rows
from corridor_mip.workers.budget import Budget


@dataclass(frozen=True)
class Settings:
    least_seconds: float = 0.3  # for a corridor; in less, HiGHS hardly gets past its root
    local_search_seconds: float = 0.09  # it gains at once or not at all
    lp_effort: float = 5.0  # times what PDHG needs; an LP that is cut short teaches nothing
    progress: float = 0.9  # a run that leaves less than this share of the violation is gaining

    # Corridors, by their free variables. They grow while HiGHS finishes them.
    first_size: int = 200
    first_local_size: int = 1000  # this counts the continuous variables too
    smallest_size: int = 50
    many_continuous: int = 1000  # from here on, it pays to fix those that are far away
    size_per_row: int = 30  # for each broken row that the corridor is built around
    most_walks: int = 20  # each has its overhead
    after_gain: float = 1.2
    after_no_gain: float = 2.0
    after_timeout: float = 0.7
    longer_if_small: float = 1.3  # its seconds after a timeout, since a smaller one is of no use
    longer: float = 1.05

    # A row that stays broken counts for more, until other rows break in its place.
    weight_growth: float = 1.5
    most_weight: float = 1e4  # times the median, which keeps the costs well scaled


SETTINGS = Settings()


@dataclass
class _Kind:
    """Corridors that free all continuous variables, or those that free only the near ones."""

    size: float = SETTINGS.first_size
    seconds: float = SETTINGS.least_seconds


class Repair:
    """Lowers the weighted violation of a point that keeps the bounds and integrality.

    Attributes
    ----------
    is_gaining
        The latest run took a good part off the violation.
    """

    def __init__(self, model: SparseModel, point: Floats, seed: int) -> None:
        self._model, self._rng = model, np.random.default_rng(seed)
        self._checker = Checker(linear_model_from(model))
        sums, lengths = abs(by_rows(model)).sum(axis=1), np.diff(model.rows.starts)
        self._weights = np.where(sums > 0, lengths, 1) / np.where(sums > 0, sums, 1)
        self._kinds, self._steps, self._stalled = (
            (_Kind(), _Kind(size=SETTINGS.first_local_size)),
            0,
            0,
        )
        self.is_gaining = False
        self.point, self._violations = point, self._checker.violations(point)

    @property
    def violated(self) -> int:
        return int(np.count_nonzero(self._violations))

    def run(self, budget: Budget) -> None:
        """Until no row is violated. Another call goes on from where this one ends."""
        is_continuous = ~self._model.is_integer
        if not self._steps and is_continuous.any():
            self._steps += 1
            for_lp = budget.lasting(
                max(budget.seconds, SETTINGS.lp_effort * seconds_for(self._model, budget))
            )
            if not self._solve_for_cost(is_continuous, for_lp):
                first = budget.part(2.0)
                self._search_corridor(is_continuous, first, is_all_soft=True)
                used = first.seconds * (1 - first.share_left)  # no such corridor can take less
                self._kinds[0].seconds = max(SETTINGS.least_seconds, 2 * used)
        was_feasible, before = not self.violated, np.abs(self._violations).sum()
        while self.violated and not budget.is_spent:
            self._steps += 1
            if self._steps % 4 == 2:
                self._search_locally(budget.lasting(SETTINGS.local_search_seconds))
            else:
                self._step(budget)
        self.is_gaining = bool(np.abs(self._violations).sum() < SETTINGS.progress * before)
        if not self.violated and not was_feasible and is_continuous.any():
            self._solve_for_cost(is_continuous, budget.part(1.0))

    def _step(self, budget: Budget) -> None:
        is_continuous = ~self._model.is_integer
        is_local = is_continuous.sum() > SETTINGS.many_continuous and self._steps % 2 == 1
        kind = self._kinds[int(is_local)]
        is_free = self._around_violations(kind.size, self._model.is_integer | is_local)
        before = self._weighted(self._violations)
        # When it stalls, other rows may break instead, and those that stay broken count for more.
        is_finished = self._search_corridor(
            is_free if is_local else is_free | is_continuous,
            budget.lasting(kind.seconds),
            self._stalled % 3 == 2,
        )
        has_gained = self._weighted(self._violations) < 0.999 * before
        if is_finished:
            kind.size *= SETTINGS.after_gain if has_gained else SETTINGS.after_no_gain
        else:
            kind.size *= SETTINGS.after_timeout
        kind.size = min(max(kind.size, SETTINGS.smallest_size), len(self.point))
        self._stalled = 0 if has_gained else self._stalled + 1
        if not has_gained:
            self._weights[self._violations != 0] *= SETTINGS.weight_growth
            self._weights = self._weights.clip(max=SETTINGS.most_weight * np.median(self._weights))
            if not is_finished:
                is_small = kind.size < SETTINGS.first_size
                kind.seconds *= SETTINGS.longer_if_small if is_small else SETTINGS.longer

    def _around_violations(self, size: float, counts: Bools) -> Bools:
        model, rng = self._model, self._rng
        rows = rng.permutation(np.flatnonzero(self._violations))[
            : 1 + int(size / SETTINGS.size_per_row)
        ]
        is_free = np.zeros(len(self.point), bool)
        leads_on = np.ones(len(self.point), bool)
        if rng.random() < 0.5:
            leads_on = (self.point != 0) | ~model.is_integer
        walks = min(len(rows), SETTINGS.most_walks)
        for part in np.array_split(rows, walks):
            seeds = rng.permutation(by_rows(model)[part].indices.astype(np.int64))
            wanted = math.ceil(size / walks)
            is_free[seeds[:wanted]] = True
            is_free[seeds[self.point[seeds] != 0][:wanted]] = True
            seeds = seeds[np.argsort(self.point[seeds] == 0, kind="stable")]
            walk = Walk(
                seeds,
                counts,
                wanted,
                leads_on,
                contenders=2,
                most_per_row=max(2, wanted // 2),
                first_seeds=3,
            )
            is_free |= walked(model, walk, rng)
        return is_free

    def _search_locally(self, budget: Budget) -> None:
        search = LocalSearch(self._model, self.point, int(self._rng.integers(2**31)), rows_tried=8)
        search.run(budget, until_feasible=True)
        self._consider(search.best)

    def _solve_for_cost(self, is_free: Bools, budget: Budget) -> bool:
        values = solve_quickly(restricted(self._model, is_free, self.point)[0], None, budget).values
        if values is not None:
            self._consider(self._with(is_free, values))
        return values is not None

    def _search_corridor(self, is_free: Bools, budget: Budget, is_all_soft: bool) -> bool:
        """Minimise the violation. Rows that hold must go on holding, unless all are soft."""
        small, is_kept = restricted(self._model, is_free, self.point)
        violations = self._violations[is_kept]
        soft, start = _softened(small, violations, self._weights[is_kept], is_all_soft)
        start = np.concatenate([self.point[is_free], start])
        seed = int(self._rng.integers(2**31))
        found = solve_quickly(soft, start, budget, seed)
        if found.values is not None:
            self._consider(self._with(is_free, found.values[: len(small.costs)]))
        return found.is_finished

    def _with(self, is_free: Bools, values: Floats) -> Floats:
        point = self.point.copy()
        point[is_free] = values
        return point

    def _consider(self, point: Floats) -> None:
        point = self._checker.tidied(point)
        violations = self._checker.violations(point)
        if self._weighted(violations) <= self._weighted(self._violations):
            self.point, self._violations = point, violations

    def _weighted(self, violations: Floats) -> float:
        return float((self._weights * np.abs(violations)).sum())


def briefly_repaired(model: SparseModel, point: Floats, budget: Budget, seed: int) -> Repair:
    """The point with the best continuous values, and after one or two corridors if need be."""
    repair = Repair(model, point, seed)
    repair.run(budget.lasting(SETTINGS.least_seconds))
    return repair


def _softened(
    model: LinearModel, violations: Floats, weights: Floats, is_all_soft: bool
) -> tuple[LinearModel, Floats]:
    """The model with slack variables, which alone have costs; and their present values."""
    rows, count = model.rows, len(model.costs)
    above = np.flatnonzero(np.isfinite(rows.upper) & (is_all_soft | (violations > 0)))
    below = np.flatnonzero(np.isfinite(rows.lower) & (is_all_soft | (violations < 0)))
    soft, signs = np.concatenate([above, below]), np.repeat([-1.0, 1.0], [len(above), len(below)])
    slacks = csr_array((signs, (soft, np.arange(len(soft)))), (len(rows.lower), len(soft)))
    matrix = hstack([matrix_of(model), slacks], format="csr")
    softened = LinearModel(
        costs=np.concatenate([np.zeros(count), weights[soft]]),
        offset=0.0,
        lower=np.concatenate([model.lower, np.zeros(len(soft))]),
        upper=np.concatenate([model.upper, np.full(len(soft), math.inf)]),
        is_integer=np.concatenate([model.is_integer, np.zeros(len(soft), bool)]),
        rows=Rows(rows.lower, rows.upper, matrix.indptr, matrix.indices, matrix.data),
    )
    return softened, (-signs * violations[soft]).clip(min=0)
