"""Hands out the work beside HiGHS on the whole model: a first solution, and then better ones."""

import math
from collections.abc import Callable
from functools import partial
from itertools import count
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
from corridor_mip.milp.heuristics.construction import Attempts
from corridor_mip.milp.heuristics.diving import solution_by_diving
from corridor_mip.milp.heuristics.local_search import LocalSearch
from corridor_mip.milp.heuristics.rough_lp import RoughLP
from corridor_mip.milp.problem.sparse_model import by_rows, cost_of
from corridor_mip.solver.cp_sat import CpSat

Value = TypeVar("Value")

_LOCAL_SEARCH, _DIVE, _LP, _RESTART, _CP_SAT = "local-search", "dive", "lp", "restart", "cp-sat"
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
        self._lp_runs = self._dives = 0
        self._cp_sat_runs, self._can_restart = count(), True
        self._local_search: LocalSearch | None = None
        self._local_cost = math.inf

    @property
    def fruitless(self) -> int:
        """The steps since the last gain; or, with no solution yet, the attempts at one."""
        return (
            self._first.attempts if self._context.incumbent.values is None else self.steps.stalled
        )

    def start_work(self) -> None:
        """Start one job, on a worker that is free."""
        if self._first.has_work:
            self._first.start_work()
        elif self.steps.needs_completion:
            self.steps.complete()
        elif self._is_lp_free and self._is_lp_due():
            self._improve_lp()
        else:
            self._start_drawn_job()

    def _start_drawn_job(self) -> None:
        context, values = self._context, self._context.incumbent.values
        assert values is not None
        cp_sat = context.cp_sat if context.cp_sat and suits_cp_sat(self._model, values) else None
        jobs: dict[str, Callable[[], None]] = {}
        if self._is_lp_free and self._is_dive_due():
            jobs[_DIVE] = self._dive
        jobs[_LOCAL_SEARCH] = self._search_locally
        if cp_sat is not None:
            jobs[_CP_SAT] = partial(self._search_by_cp_sat, cp_sat, values)
        if self._can_restart and (attempts := self._first.further_attempts) is not None:
            jobs[_RESTART] = partial(self._restart, attempts)
        idle = [name for name in jobs if not context.workers.is_running(name)]
        ways = self.steps.ways(may_use_cp_sat=cp_sat is not None)
        kind = context.tally.draw([*ways[:2], *idle, *ways[2:]])
        jobs.get(kind, partial(self.steps.start, kind))()

    @property
    def _is_lp_free(self) -> bool:
        return not any(map(self._context.workers.is_running, (_LP, _DIVE)))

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

    def _restart(self, attempts: Attempts) -> None:
        """Corridors only creep away from a very poor first solution. The next try may be better."""

        def take(point: Floats | bool | None) -> float | None:
            self._can_restart = point is not False
            return self.steps.take(point, _RESTART) if isinstance(point, np.ndarray) else None

        self._run(_RESTART, self._seconds, partial(next, attempts, False), take)

    def _search_by_cp_sat(self, cp_sat: CpSat, start: Floats) -> None:
        context, number = self._context, next(self._cp_sat_runs)
        task = partial(
            improve_by_cp_sat, cp_sat, self._model, start, context.budget, number, context.seed()
        )
        self._run(_CP_SAT, self._seconds, task, partial(context.incumbent.take, source=_CP_SAT))

    def _dive(self) -> None:
        context, model, lp = self._context, self._model, self._lp
        assert lp is not None
        assert context.incumbent.values is not None
        cost, noise = cost_of(model, context.incumbent.values), 0.3 * self._dives
        budget, rng = context.budget(self._seconds), np.random.default_rng(context.seed())
        task = partial(solution_by_diving, model, lp, cost, budget, rng, noise)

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
