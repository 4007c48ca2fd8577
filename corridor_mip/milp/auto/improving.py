"""Hands out the work beside HiGHS on the whole model: a first solution, and then better ones."""

import math
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

from corridor_mip.core import clock
from corridor_mip.core.arrays import Floats
from corridor_mip.milp.auto.context import Context
from corridor_mip.milp.auto.corridor_steps import CorridorSteps
from corridor_mip.milp.auto.first_solution import FirstSolution
from corridor_mip.milp.dual_bound import lagrangian_bound
from corridor_mip.milp.heuristics.budget import seconds_for
from corridor_mip.milp.heuristics.by_cp_sat import improve_by_cp_sat, suits_cp_sat
from corridor_mip.milp.heuristics.diving import dive
from corridor_mip.milp.heuristics.local_search import LocalSearch
from corridor_mip.milp.heuristics.repair import Repair
from corridor_mip.milp.heuristics.rough_lp import RoughLP
from corridor_mip.milp.problem.sparse_model import by_rows, cost_of

Value = TypeVar("Value")

_LOCAL_SEARCH, _DIVE, _LP, _AFRESH = "local-search", "dive", "lp", "restart"
_USELESS = 1e3  # a bound this many times the cost comes of rough prices on a big-M
_LP_SHARE, _MOST_LP_RUNS = 0.07, 8  # of the time so far


class Improver:
    """The rough LP and the local search keep their state, so each runs on one worker at a time."""

    def __init__(self, context: Context, given: Floats | None) -> None:
        """`given` is a start of the user's that is partial or infeasible."""
        self._context, self._model = context, context.model
        self._seconds = seconds_for(context.model)
        self.steps = CorridorSteps(context)
        self._first = FirstSolution(context, given, self.steps.take)
        self._lp: RoughLP | None = None
        self._lp_runs = self._dives = self._cp_sat_runs = 0
        self._local_search: LocalSearch | None = None
        self._local_cost = math.inf

    @property
    def fruitless(self) -> int:
        """The steps since the last gain; or, with no solution yet, the attempts at one."""
        return self._first.attempts if self._context.incumbent.values is None else self.steps.stalled

    def start_work(self) -> None:
        """Start one job, on a worker that is free."""
        context, workers = self._context, self._context.workers
        is_lp_free = not workers.is_running(_LP) and not workers.is_running(_DIVE)
        if self._first.start_work():
            return
        if self.steps.needs_completion:
            self.steps.complete()
        elif is_lp_free and self._is_lp_due():
            self._improve_lp()
        else:
            others = (
                {} if workers.is_running(_LOCAL_SEARCH) else {_LOCAL_SEARCH: self._search_locally}
            )
            if is_lp_free and self._is_dive_due():
                others[_DIVE] = self._dive
            if not workers.is_running(_AFRESH) and self._first.afresh():
                others = {_AFRESH: self._start_afresh} | others
            if context.cp_sat and not workers.is_running("cp-sat") and suits_cp_sat(self._model, context.incumbent.values):
                others["cp-sat"] = self._by_cp_sat
            ways = self.steps.ways()
            kind = context.tally.draw([*ways[:2], *others, *ways[2:]])
            others.get(kind, partial(self.steps.start, kind))()

    def _is_lp_due(self) -> bool:
        if self._lp is None:
            return True
        is_affordable = self._lp_runs * self._seconds < _LP_SHARE * self._context.seconds_so_far
        return is_affordable and not self._lp.is_converged and self._lp_runs < _MOST_LP_RUNS

    def _is_dive_due(self) -> bool:
        """The first dive often gains much, and later ones seldom do."""
        return (
            self._lp is not None
            and 3 * (5**self._dives - 1) * self._seconds <= self._context.seconds_so_far
        )

    def _improve_lp(self) -> None:
        context, model = self._context, self._model
        milp, cost = context.incumbent.milp, context.incumbent.cost

        def task() -> tuple[RoughLP, float]:
            lp = self._lp or RoughLP(model)
            lp.improve(context.budget(self._seconds))
            return lp, lagrangian_bound(milp._conditioned, lp.estimate.duals, cost)

        def take(result: tuple[RoughLP, float]) -> None:
            self._lp, bound = result
            values, duals = self._lp.estimate
            self.steps.guide_by(values, model.costs - by_rows(model).T @ duals)
            if bound > -_USELESS * (1 + abs(cost)):
                context.incumbent.take_bound(bound)

        self._lp_runs += 1
        context.workers.start(_LP, task, take)

    def _start_afresh(self) -> None:
        """Corridors only creep away from a very poor first solution. The next try may be better."""
        attempts = self._first.afresh()

        def take(found: Floats | None) -> float | None:
            return None if found is None else self.steps.take(found, _AFRESH)

        self._run(_AFRESH, self._seconds, partial(next, attempts, None), take)

    def _by_cp_sat(self) -> None:
        context = self._context
        task = partial(improve_by_cp_sat, context.cp_sat, self._model, context.incumbent.values, context.budget, self._cp_sat_runs, context.seed())
        self._cp_sat_runs += 1
        self._run("cp-sat", 1.0, task, partial(context.incumbent.take, source="cp-sat"))

    def _dive(self) -> None:
        context, model, lp, seed = self._context, self._model, self._lp, self._context.seed()
        assert lp is not None
        assert context.incumbent.values is not None
        cost, noise = cost_of(model, context.incumbent.values), 0.3 * self._dives

        def task() -> Floats:
            point = dive(
                model, lp, context.budget(self._seconds), np.random.default_rng(seed), noise
            )
            repair = Repair(model, point, seed)
            if cost_of(model, point) < cost:
                repair.run(context.budget(self._seconds / 2))
            return repair.point

        def take(point: Floats) -> float | None:
            if (gain := context.incumbent.take(point, _DIVE)) is None:
                context.incumbent.remember(point)  # its good parts can still be taken over
            return gain

        self._dives += 1
        self._run(_DIVE, self._seconds, task, take)

    def _search_locally(self) -> None:
        context, seed = self._context, self._context.seed()
        start, seconds = context.incumbent.values, 0.1 + 0.15 * self._seconds
        assert start is not None
        if context.incumbent.cost < self._local_cost:
            self._local_search, self._local_cost = None, context.incumbent.cost

        def task() -> Floats:
            self._local_search = self._local_search or LocalSearch(self._model, start, seed)
            self._local_search.run(context.budget(seconds))
            return self._local_search.best

        def take(values: Floats) -> float | None:
            if gain := self.steps.take(values, _LOCAL_SEARCH):
                self._local_cost = context.incumbent.cost
            return gain

        self._run(_LOCAL_SEARCH, seconds, task, take)

    def _run(
        self,
        kind: str,
        seconds: float,
        task: Callable[[], Value],
        take: Callable[[Value], float | None],
    ) -> None:
        context, started = self._context, clock.now()

        def note(result: Value) -> None:
            used = seconds if context.search.is_repeatable else clock.now() - started
            context.tally.note(kind, take(result) or 0.0, used)

        context.workers.start(kind, task, note)
