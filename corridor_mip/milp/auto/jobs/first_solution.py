"""Hands out the attempts at a first solution."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.milp.auto.context import Context
from corridor_mip.milp.heuristics.by_cp_sat import from_cp_sat
from corridor_mip.milp.heuristics.construction import Attempts, from_nothing, from_start
from corridor_mip.workers.budget import Budget
from corridor_mip.workers.jobs import Job, Task

# If they share a worker, our own attempts go first for so long. Most models need no more.
_HEAD_START_SECONDS = 1.5


@dataclass
class _Series:
    attempts: Attempts
    seconds: float = 0.0


class FirstSolution(Job):
    """A series of attempts runs on one worker at a time. The one that has had least is next."""

    name = "first-solution"
    most_running = math.inf

    def __init__(self, context: Context, to_mend: Floats | None) -> None:
        """`to_mend` is a start of the user's that is partial or infeasible."""
        self.context, model = context, context.model
        self._own = self._new_series()
        self._idle, self._mending = [self._own], list[_Series]()
        if to_mend is not None:
            self._mending.append(
                _Series(from_start(model, to_mend, context.budget, context.seed()))
            )
        if (cp_sat := context.cp_sat) is not None:
            until_found = Budget(context.incumbent.until_found, math.inf, is_counted=False)
            attempts = from_cp_sat(cp_sat, model, until_found, context.seed())
            self._idle.append(_Series(attempts, _HEAD_START_SECONDS))

    @property
    def further_attempts(self) -> Attempts | None:
        """Our own series, to go on with after the first solution. None while it is running."""
        return self._own.attempts if self._own in self._idle else None

    def is_ready(self) -> bool:
        """The user's start is mended even if there is another solution by now."""
        return bool(self._mending) or self.context.incumbent.values is None

    def next_task(self) -> Task:
        context, started = self.context, self.context.scheduler.elapsed
        queue = self._mending or self._idle
        queue.sort(key=lambda series: series.seconds)
        series = queue.pop(0) if queue else self._new_series()

        def take(point: Floats | bool | None) -> None:  # False once there are no more
            if isinstance(point, np.ndarray):
                context.take_unfinished(point, self.name)
            series.seconds += context.scheduler.elapsed - started
            if point is not False:
                queue.append(series)

        return Task(partial(next, series.attempts, False), take)

    def _new_series(self) -> _Series:
        return _Series(from_nothing(self.context.model, self.context.budget, self.context.seed()))
