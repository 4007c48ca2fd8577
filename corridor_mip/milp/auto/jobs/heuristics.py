"""The jobs that work on the whole model, and prove nothing. Each runs on one worker at a time."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.milp.auto.context import Context
from corridor_mip.milp.auto.jobs.first_solution import FirstSolution
from corridor_mip.milp.dual_bound import lagrangian_bound
from corridor_mip.milp.heuristics.by_cp_sat import improve_by_cp_sat
from corridor_mip.milp.heuristics.diving import solution_by_diving
from corridor_mip.milp.heuristics.local_search import LocalSearch
from corridor_mip.milp.heuristics.pdhg import PDHG
from corridor_mip.milp.problem.sparse_model import by_rows, cost_of
from corridor_mip.workers.jobs import Job, Task


@dataclass(frozen=True)
class Settings:
    """A *unit* of time is about what PDHG needs on the model."""

    pdhg_share: float = 0.07  # of the time so far; its first unit gives most of the guidance
    most_pdhg_runs: int = 8
    useless_bound: float = 1e3  # a bound this many times the cost comes of rough prices on a big-M

    # The first dive often gains much, and later ones seldom do. So they come ever more rarely.
    dive_pause: float = 3.0  # in units
    dive_pause_growth: int = 5
    dive_noise: float = 0.3  # more with each dive, so that it takes another path

    # A local search gains at once or not at all.
    local_search_seconds: float = 0.1
    local_search_units: float = 0.15


SETTINGS = Settings()


class Relaxation(Job):
    """PDHG on the LP relaxation. Its prices give a bound, if HiGHS's own LP is not done in time.

    Attributes
    ----------
    pdhg
        None before the first run.
    is_lent
        A dive is reading it.
    """

    name = "lp"

    def __init__(self, context: Context) -> None:
        self.context, self.is_lent = context, False
        self.pdhg: PDHG | None = None

    def is_ready(self) -> bool:
        if self.pdhg is None:
            return True
        if self.is_lent or self.pdhg.is_converged or self.started >= SETTINGS.most_pdhg_runs:
            return False
        context = self.context
        return self.started * context.unit_seconds < SETTINGS.pdhg_share * context.scheduler.elapsed

    def next_task(self) -> Task:
        context, model = self.context, self.context.model
        milp, cost = context.incumbent.milp, context.incumbent.cost

        def run() -> tuple[PDHG, float]:
            pdhg = self.pdhg or PDHG(model)
            pdhg.improve(context.budget.lasting(context.unit_seconds))
            return pdhg, lagrangian_bound(milp._conditioned, pdhg.estimate.duals, cost)

        def take(result: tuple[PDHG, float]) -> None:
            self.pdhg, bound = result
            context.relaxed, duals = self.pdhg.estimate
            context.reduced_costs = model.costs - by_rows(model).T @ duals
            if bound > -SETTINGS.useless_bound * (1 + abs(cost)):
                context.incumbent.take_bound(bound)

        return Task(run, take, counted_seconds=context.unit_seconds)


class Dive(Job):
    name = "dive"

    def __init__(self, relaxation: Relaxation) -> None:
        self._context, self._relaxation = relaxation.context, relaxation

    def is_ready(self) -> bool:
        units = SETTINGS.dive_pause * (SETTINGS.dive_pause_growth**self.started - 1)
        is_due = self._context.scheduler.elapsed >= units * self._context.unit_seconds
        return is_due and self._relaxation.pdhg is not None and not self._relaxation.running

    def next_task(self) -> Task:
        context, relaxation, model = self._context, self._relaxation, self._context.model
        assert relaxation.pdhg is not None
        relaxation.is_lent = True
        cost, noise = cost_of(model, context.best), SETTINGS.dive_noise * self.started
        budget, rng = (
            context.budget.lasting(context.unit_seconds),
            np.random.default_rng(context.seed()),
        )
        run = partial(solution_by_diving, model, relaxation.pdhg, cost, budget, rng, noise)
        return Task(run, self._take, counted_seconds=budget.seconds)

    def _take(self, point: Floats) -> float | None:
        self._relaxation.is_lent = False
        if (gain := self._context.incumbent.take(point, self.name)) is None:
            self._context.incumbent.remember(point)  # its good parts can still be taken over
        return gain


class OneVariableMoves(Job):
    """One local search goes on from task to task, until another job finds a better solution."""

    name = "local-search"

    def __init__(self, context: Context) -> None:
        self._context, self._cost = context, math.inf
        self._search: LocalSearch | None = None

    def next_task(self) -> Task:
        context, start, seed = self._context, self._context.best, self._context.seed()
        seconds = SETTINGS.local_search_seconds + SETTINGS.local_search_units * context.unit_seconds
        if context.incumbent.cost < self._cost:
            self._search, self._cost = None, context.incumbent.cost

        def run() -> Floats:
            self._search = self._search or LocalSearch(context.model, start, seed)
            self._search.run(context.budget.lasting(seconds))
            return self._search.best

        return Task(run, self._take, counted_seconds=seconds)

    def _take(self, values: Floats) -> float | None:
        if gain := self._context.take_unfinished(values, self.name):
            self._cost = self._context.incumbent.cost
        return gain


class CpSatOnWholeModel(Job):
    name = "cp-sat"

    def __init__(self, context: Context) -> None:
        self._context, self._cp_sat = context, context.cp_sat

    def is_ready(self) -> bool:
        return self._context.may_cp_sat_improve

    def next_task(self) -> Task:
        context, seed = self._context, self._context.seed()
        assert self._cp_sat is not None
        run = partial(
            improve_by_cp_sat,
            self._cp_sat,
            context.model,
            context.best,
            context.budget,
            self.started,
            seed,
        )
        return Task(run, partial(context.incumbent.take, source=self.name))


class Restart(Job):
    """Corridors only creep away from a very poor first solution. The next attempt may be better."""

    name = "restart"

    def __init__(self, first: FirstSolution) -> None:
        self._context, self._first, self._has_attempts = first.context, first, True

    def is_ready(self) -> bool:
        return self._has_attempts and self._first.further_attempts is not None

    def next_task(self) -> Task:
        attempts = self._first.further_attempts
        assert attempts is not None
        run = partial(next, attempts, False)
        return Task(run, self._take, counted_seconds=self._context.unit_seconds)

    def _take(self, point: Floats | bool | None) -> float | None:
        self._has_attempts = point is not False
        if isinstance(point, np.ndarray):
            return self._context.take_unfinished(point, self.name)
        return None
