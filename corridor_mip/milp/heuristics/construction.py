"""Solutions from nothing, or from a start that is partial or infeasible.

Each function yields after every piece of work, so that a search can do other work in between. It
yields a point, which may still break rows, or None if it has come no nearer to a solution. Each
takes parts of the `overall` budget, which is that of the search.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.milp.heuristics.effort import seconds_for
from corridor_mip.milp.heuristics.fix_and_propagate import fix_and_propagate
from corridor_mip.milp.heuristics.local_search import LocalSearch
from corridor_mip.milp.heuristics.pdhg import PDHG
from corridor_mip.milp.heuristics.propagation import Domains
from corridor_mip.milp.heuristics.repair import Repair, briefly_repaired
from corridor_mip.milp.heuristics.rounding import rounding_of
from corridor_mip.milp.heuristics.small_models import solve_quickly
from corridor_mip.milp.problem.sparse_model import (
    SparseModel,
    linear_model_from,
    nearest_to_zero,
    restricted,
    sparse_model_of,
)
from corridor_mip.solver.direct import Presolved
from corridor_mip.workers.budget import Budget

Attempts = Iterator[Floats | None]


@dataclass(frozen=True)
class Settings:
    """A *share* is one of the round's seconds, which at first are those that PDHG needs."""

    growth: float = 0.5  # of the first round's seconds, with each later round
    presolve_seconds: float = 10.0  # it seldom takes so long, and has nothing if it is cut short

    first_search_seconds: float = 0.05  # before presolve; that is enough for most models
    first_search_share: float = 0.15
    search_seconds: float = 0.15
    search_share: float = 0.3
    search_progress: float = 0.8  # it goes on while the broken rows fall to this share
    rows_tried: tuple[int, ...] = (3, 1, 8)  # in turn, since no one number suits all models

    propagation_share: float = 0.8
    propagations: int = 3  # in a round, as long as each takes under half of its time
    rounding_share: float = 3.0  # it has to solve an LP by the simplex method

    repair_seconds: float = 0.8  # a few corridors, after which other work gets its turn
    repairs_of_a_start: int = 4  # by then a solution from nothing is nearer
    repair_patience: int = 2  # fruitless repairs in the first round, and as many more in each later


SETTINGS = Settings()


def from_start(model: SparseModel, given: Floats, overall: Budget, seed: int) -> Attempts:
    """Keep what is given of the integer variables if that can be done, and else stay near it."""
    is_known = model.is_integer & ~np.isnan(given)
    wanted = np.where(np.isnan(given), nearest_to_zero(model), given)
    wanted = np.where(model.is_integer, np.round(wanted), wanted).clip(model.lower, model.upper)
    rest = restricted(model, ~is_known, wanted)[0]
    found = solve_quickly(
        rest, None, overall.lasting(SETTINGS.repair_seconds + seconds_for(model, overall)), seed
    ).values
    if found is not None:
        wanted[~is_known] = found
    repair = Repair(model, wanted, seed)
    if repair.violated and found is None:
        domains, integers = Domains(model), np.flatnonzero(model.is_integer)
        domains.fix(integers[np.argsort(~is_known[integers], kind="stable")], wanted, overall)
        repair = Repair(model, wanted.clip(*domains.bounds), seed)
    for _ in range(SETTINGS.repairs_of_a_start):
        repair.run(overall.lasting(SETTINGS.repair_seconds))
        yield repair.point
        if not repair.violated:
            return


def from_nothing(model: SparseModel, overall: Budget, seed: int) -> Attempts:
    """Presolve makes a solution much easier to find, but takes time. So it is tried second."""
    rng = np.random.default_rng(seed)
    yield _before_presolve(model, overall, seed)
    presolved = Presolved(
        linear_model_from(model), overall.lasting(SETTINGS.presolve_seconds).deadline
    )
    if presolved.model is not None and not len(presolved.model.costs):
        yield presolved.restored(np.zeros(0))
        return
    small = model if presolved.model is None else sparse_model_of(presolved.model)
    fewest = math.inf
    for repair in _rounds(Round(small, overall, rng)):
        is_news, fewest = repair.violated <= fewest, min(fewest, repair.violated)
        yield presolved.restored(repair.point) if is_news else None


def _before_presolve(model: SparseModel, overall: Budget, seed: int) -> Floats:
    search = LocalSearch(model, nearest_to_zero(model), seed)
    search.run(
        overall.lasting(
            SETTINGS.first_search_seconds
            + SETTINGS.first_search_share * seconds_for(model, overall)
        )
    )
    return search.best


@dataclass
class Round:
    """What the constructions share. Each round has more `seconds` than the last."""

    model: SparseModel
    overall: Budget
    rng: np.random.Generator
    number: int = 0
    has_propagated: bool = False

    @property
    def seconds(self) -> float:
        return seconds_for(self.model, self.overall) * (1 + SETTINGS.growth * self.number)

    @cached_property
    def lp(self) -> PDHG:
        return PDHG(self.model)

    def seed(self) -> int:
        return int(self.rng.integers(2**31))

    def repaired(self, point: Floats) -> Repair:
        return briefly_repaired(self.model, point, self.overall.lasting(self.seconds), self.seed())


def _rounds(now: Round) -> Iterator[Repair]:
    """Try each construction. Then repair the nearest point, and repeat what has built it."""
    while True:
        tries = []
        for construct in CONSTRUCTIONS.values():
            for repair in construct(now):
                tries.append((construct, repair))
                yield repair
        construct, nearest = min(tries, key=lambda each: each[1].violated)
        patience = SETTINGS.repair_patience * (1 + now.number)
        while patience and nearest.violated:
            nearest.run(now.overall.lasting(SETTINGS.repair_seconds))
            yield nearest
            if not nearest.is_gaining:
                patience -= 1
                for repair in construct(now):
                    nearest = min(repair, nearest, key=lambda each: each.violated)
                    yield repair
        now.number += 1


def _by_propagation(now: Round) -> Iterator[Repair]:
    """Propagation alone may miss a conflict among continuous variables, so it tries again."""
    model = now.model
    for _ in range(SETTINGS.propagations):
        budget = now.overall.lasting(SETTINGS.propagation_share * now.seconds)
        is_shuffled, prefers_upper = (now.rng.random(2) < 0.5) & now.has_propagated
        is_raised = prefers_upper & model.is_integer & np.isfinite(model.upper)
        wanted = np.where(is_raised, model.upper, nearest_to_zero(model))
        point = fix_and_propagate(model, wanted, budget, now.rng, is_shuffled)
        now.has_propagated, was_easy = True, budget.share_left > 0.5
        yield (repair := now.repaired(point))
        if not was_easy or not repair.violated:
            return


def _by_local_search(now: Round) -> Iterator[Repair]:
    rows_tried = SETTINGS.rows_tried[now.number % len(SETTINGS.rows_tried)]
    search = LocalSearch(now.model, nearest_to_zero(now.model), now.seed(), rows_tried)
    fewest = math.inf
    while 0 < search.violated <= SETTINGS.search_progress * fewest:
        fewest = search.violated
        search.run(
            now.overall.lasting(SETTINGS.search_seconds + SETTINGS.search_share * now.seconds)
        )
    yield Repair(now.model, search.best, now.seed())


def _by_rounding(now: Round) -> Iterator[Repair]:
    now.lp.improve(now.overall.lasting(now.seconds))
    point = rounding_of(
        now.model,
        now.lp.estimate.values,
        now.overall.lasting(SETTINGS.rounding_share * now.seconds),
        now.rng,
    )
    if point is not None:
        yield now.repaired(point)


CONSTRUCTIONS: dict[str, Callable[[Round], Iterator[Repair]]] = {
    "fix-and-propagate": _by_propagation,
    "local-search": _by_local_search,
    "rounding": _by_rounding,
}
