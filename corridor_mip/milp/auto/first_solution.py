"""Hands out the attempts at a first solution."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from corridor_mip.core import clock
from corridor_mip.core.arrays import Floats
from corridor_mip.milp.auto.context import Context
from corridor_mip.milp.heuristics.by_cp_sat import from_cp_sat
from corridor_mip.milp.heuristics.construction import Attempts, from_nothing, from_start

# If they share a worker, our own attempts go first for so long. Most models need no more.
_HEAD_START_SECONDS = 1.5


@dataclass
class _Series:
    attempts: Attempts
    seconds: float = 0.0


class FirstSolution:
    """A series of attempts runs on one worker at a time. That with the least time so far is next.

    Attributes
    ----------
    attempts
        How many have been started.
    """

    def __init__(
        self, context: Context, given: Floats | None, take: Callable[[Floats, str], object]
    ) -> None:
        """`given` is a start of the user's that is partial or infeasible."""
        self._context, self._take, self.attempts = context, take, 0
        model, budgets = context.model, context.budget
        self._own = self._new_series()
        self._idle, self._mending = [self._own], list[_Series]()
        if given is not None:
            self._mending.append(_Series(from_start(model, given, budgets, context.seed())))
        if (cp_sat := context.cp_sat) is not None:
            attempts = from_cp_sat(cp_sat, model, context.incumbent.until_found, context.seed())
            self._idle.append(_Series(attempts, _HEAD_START_SECONDS))

    @property
    def has_work(self) -> bool:
        """The user's start is mended even if there is another solution by now."""
        return bool(self._mending) or self._context.incumbent.values is None

    @property
    def further_attempts(self) -> Attempts | None:
        """Our own series, to go on with after the first solution. None while it is running."""
        return self._own.attempts if self._own in self._idle else None

    def start_work(self) -> None:
        context, started = self._context, clock.now()
        queue = self._mending or self._idle
        queue.sort(key=lambda series: series.seconds)
        series = queue.pop(0) if queue else self._new_series()

        def take(point: Floats | bool | None) -> None:  # False once there are no more
            if isinstance(point, np.ndarray):
                self._take(point, "first-solution")
            series.seconds += 1.0 if context.search.is_repeatable else clock.now() - started
            if point is not False:
                queue.append(series)

        self.attempts += 1
        context.workers.start(context.job_name(), partial(next, series.attempts, False), take)

    def _new_series(self) -> _Series:
        context = self._context
        return _Series(from_nothing(context.model, context.budget, context.seed()))
