"""The books of one call to `solve`: best solution, bound, history and limits."""

import math
import time
from bisect import insort
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

import numpy as np

from corridor_mip.core import clock
from corridor_mip.core.errors import CorridorError
from corridor_mip.core.precision import PROOF_TOLERANCE, is_refuted
from corridor_mip.core.protocols import checked, sign_of
from corridor_mip.core.results import HistoryEntry, Result, SearchState, Step
from corridor_mip.core.stopping import Limits

Callback = Callable[[SearchState], object]


class Search:
    """Keeps the best solution over all runs, and knows when to stop.

    Every solution is checked, and its objective recomputed, as it is recorded.
    """

    state: SearchState  # set by the first record

    def __init__(
        self,
        problem: Any,
        limits: Limits,
        *,
        seed: int | None = None,
        callbacks: Sequence[Callback] = (),
        workers: int = 1,
        executor: Executor | None = None,
        initial: Any = None,
    ) -> None:
        self.problem = problem
        self.limits = limits
        self.workers = workers
        self.executor = executor
        self.initial = initial
        self.rng = np.random.default_rng(seed)
        self.deadline = clock.Deadline(limits.time_limit)
        self.history: list[HistoryEntry] = []
        self.corridor: Any = None
        self.stop_reason: str | None = None
        self._callbacks = callbacks
        self._sign = sign_of(problem)
        self._bounds: list[float] = []  # the weakest first; the others stand in if one is refuted
        self._started = clock.now()
        self._started_on_wall = time.perf_counter()

    @property
    def is_repeatable(self) -> bool:
        """Whether the user counts iterations, so that no decision may depend on the clock."""
        return self.limits.max_iterations is not None

    @property
    def counts_steps(self) -> bool:
        """Whether a limit counts steps, so that each has to be a fair amount of work."""
        return self.is_repeatable or self.limits.patience is not None

    @property
    def has_ended_by_clock(self) -> bool:
        """What comes back just after such an end still counts. After any other, nothing does."""
        return self.stop_reason in ("time_limit", "interrupted")

    def is_better(self, objective: float, other: float) -> bool:
        return self._sign * objective < self._sign * other

    def record_start(self, solution: Any) -> None:
        self._record(solution, "start", steps=0)

    def record_reseed(self, solution: Any) -> None:
        self._record(solution, "reseed", steps=0)

    def record_step(self, step: Step, source: str) -> None:
        """Count one iteration. `source` names the method that made it."""
        if step.bound is not None:
            self.record_bound(step.bound)
        self._record(step.solution, source, 1, step.is_exact, step.is_optimal)

    def record_bound(self, bound: float) -> None:
        """Note a proved bound on the whole problem. One that meets the best ends the search."""
        if math.isfinite(bound) and bound not in self._bounds:
            bound = bound.item() if isinstance(bound, np.generic) else bound
            insort(self._bounds, bound, key=self._strength)
            if self.history:
                self._drop_refuted_bounds(self.state.best_objective)
                self.state = replace(self.state, bound=self._bound)

    def return_to(self, earlier: SearchState) -> None:
        """Make an earlier solution the incumbent again, after a step that did not beat it."""
        self.state = replace(self.state, solution=earlier.solution, objective=earlier.objective)

    def should_stop(self) -> bool:
        if self.stop_reason is None:
            self.stop_reason = self._reason_to_stop()
        return self.stop_reason is not None

    def result(self) -> Result:
        is_optimal = self._is_optimal()
        return Result(
            solution=self.state.best_solution,
            objective=self.state.best_objective,
            bound=self.state.best_objective if is_optimal else self._bound,
            is_optimal=is_optimal,
            stop_reason=self.stop_reason or self._reason_to_stop() or "fixed_point",
            seconds=time.perf_counter() - self._started_on_wall,
            history=self.history,
        )

    @property
    def _bound(self) -> float | None:
        return self._bounds[-1] if self._bounds else None

    def _strength(self, bound: float) -> float:
        return self._sign * bound

    def _drop_refuted_bounds(self, objective: float) -> None:
        while self._bounds and is_refuted(self._bounds[-1], objective, self._sign):
            self._bounds.pop()

    def _is_optimal(self) -> bool:
        bound = self._bound
        return bound is not None and not self.is_better(bound, self.state.best_objective)

    def _reason_to_stop(self) -> str | None:
        if self.history and self._is_optimal():
            return "optimal"
        if self.deadline.is_interrupted:
            return "interrupted"
        reason = self.limits.reason_to_stop(self.state) if self.history else None
        return reason or ("time_limit" if self.deadline.has_passed() else None)

    def _record(
        self,
        solution: Any,
        source: str,
        steps: int,
        is_exact: bool = False,
        is_optimal: bool = False,
    ) -> None:
        solution = checked(self.problem, solution)
        objective = self.problem.objective(solution)
        if math.isnan(objective):
            raise CorridorError(f"the objective of the solution from {source!r} is NaN")
        last = self.state if self.history else None
        kept = last if last and not self.is_better(objective, last.best_objective) else None
        best = kept.best_objective if kept else objective
        if is_optimal and math.isfinite(objective):
            is_tie = isinstance(best, float) and math.isclose(
                objective, best, rel_tol=PROOF_TOLERANCE
            )
            insort(self._bounds, best if is_tie else objective, key=self._strength)
        self._drop_refuted_bounds(best)
        state = self.state = SearchState(
            problem=self.problem,
            corridor=self.corridor,
            solution=solution,
            objective=objective,
            best_solution=kept.best_solution if kept else solution,
            best_objective=best,
            bound=self._bound,
            iteration=last.iteration + steps if last else 0,
            stalled_iterations=kept.stalled_iterations + steps if kept else 0,
            seconds=clock.now() - self._started,
            source=source,
            rng=self.rng,
        )
        self.history.append(
            HistoryEntry(
                iteration=state.iteration,
                seconds=state.seconds,
                objective=objective,
                best_objective=state.best_objective,
                source=source,
                is_exact=is_exact,
            )
        )
        for callback in self._callbacks:
            callback(state)
