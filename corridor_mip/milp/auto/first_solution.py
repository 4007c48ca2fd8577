"""Hands out the attempts at a first solution."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from corridor_mip.core import clock
from corridor_mip.core.arrays import Floats
from corridor_mip.milp.auto.context import Context
from corridor_mip.milp.heuristics.construction import Attempts, from_nothing, from_start
from corridor_mip.milp.heuristics.by_cp_sat import from_cp_sat

# Our own attempts go first for so long, since most models need no more and a process starts slowly.
_HEAD_START_SECONDS = 1.5
_NO_MORE = object()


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
        model = context.model
        self._own = [self._from_nothing()]
        self._idle = [*self._own]
        self._mending: list[_Series] = []
        if given is not None:
            self._mending = [_Series(from_start(model, given, context.budget, context.seed()))]
        if context.cp_sat is not None:
            others = from_cp_sat(context.cp_sat, model, context.budget, context.seed())
            self._idle.append(_Series(others, _HEAD_START_SECONDS))

    def start_work(self) -> bool:
        """Start an attempt if one is needed. The user's start is mended even if none is."""
        if self._mending:
            self._start(self._mending.pop(), self._mending)
        elif self._context.incumbent.values is None:
            if not self._idle:
                self._idle.append(self._from_nothing())
            self._idle.sort(key=lambda series: series.seconds)
            self._start(self._idle.pop(0), self._idle)
        else:
            return False
        return True

    def afresh(self) -> Attempts | None:
        own = self._own[0]
        return own.attempts if own in self._idle else None

    def _from_nothing(self) -> _Series:
        context = self._context
        return _Series(from_nothing(context.model, context.budget, context.seed()))

    def _start(self, series: _Series, queue: list[_Series]) -> None:
        context, started = self._context, clock.now()

        def take(point: Floats | object | None) -> None:
            if point is _NO_MORE:
                return
            if point is not None:
                self._take(point, "first-solution")
            series.seconds += 1.0 if context.search.is_repeatable else clock.now() - started
            queue.append(series)

        self.attempts += 1
        context.workers.start(context.job_name(), partial(next, series.attempts, _NO_MORE), take)
