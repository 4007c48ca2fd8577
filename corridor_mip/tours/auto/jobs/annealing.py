"""Decides where each run of annealing starts, how hot, and for how long.

A *fresh* run is hot enough to forget its start, and each is longer than the last, up to a limit.
From then on most runs are shorter, and *reheat* one of the best routes so far.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from corridor_mip.core.arrays import Ints
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.heuristics.annealing.search import anneal
from corridor_mip.tours.heuristics.annealing.settings import SETTINGS as HEAT
from corridor_mip.workers.jobs import Job, Task


@dataclass(frozen=True)
class Settings:
    # The effort of a fresh run, per node.
    first_effort: int = 10_000  # a good route comes within milliseconds
    growth: int = 3  # so that the earlier runs take less than the last
    most_effort: int = 500_000  # beyond it, more runs gain more than longer ones
    most_polishing_effort: int = 100_000  # where Lin-Kernighan finds the route
    most_counted_effort: int = 30_000_000  # of a whole run, if that is one of the user's iterations

    reheat_chance: float = 0.7  # fresh runs remain, since they find other regions
    reheat_effort: float = 0.3  # of a fresh run's; the route is good from the start
    least_reheat: float = 0.1  # of a fresh run's heat. No one heat suits all problems
    elite: int = 6  # routes to reheat at first, and fewer as time runs out


SETTINGS = Settings()


class Annealing(Job):
    """While it `only_polishes`, another search shapes the route, and runs keep that shape."""

    name = "annealing"
    most_running = math.inf
    may_compile = True

    def __init__(self, context: Context, only_polishes: Callable[[], bool] = lambda: False) -> None:
        self.context, self._only_polishes = context, only_polishes
        self._effort = SETTINGS.first_effort * context.circuit.size
        self._seconds_per_effort = 0.0
        self._elite: dict[float, Ints] = {}  # by value

    def next_task(self) -> Task:
        context, polishes = self.context, self._only_polishes()
        per_node = SETTINGS.most_polishing_effort if polishes else SETTINGS.most_effort
        most = min(
            per_node * context.circuit.size, context.budget.limit(SETTINGS.most_counted_effort)
        )
        effort = min(self._effort, most)
        if not polishes and self._should_reheat(effort, is_longest=self._effort > most):
            reheated, cycle = self._one_of_the_best()
            heat = HEAT.hot * SETTINGS.least_reheat ** context.search.rng.random()
            effort *= SETTINGS.reheat_effort
        else:
            reheated, cycle = math.inf, context.best
            heat = HEAT.warm if polishes else HEAT.hot
            self._effort = SETTINGS.growth * int(effort)
        run = partial(
            anneal, context.circuit, cycle, context.seeds(1)[0], effort, context.deadline,
            heat=heat, cools_by_clock=context.scheduler.allows_timing, is_stirred=not polishes,
            may_compile=self.may_compile,
        )  # fmt: skip
        take = partial(self._take, reheated, effort, context.scheduler.elapsed)
        return Task(run, take, is_portable=True)

    def _should_reheat(self, effort: float, is_longest: bool) -> bool:
        """At random once fresh runs grow no more, and whenever half of one would take too long."""
        if not self._elite:
            return False
        if self.context.budget.seconds_left < effort * self._seconds_per_effort / 2:
            return True
        return is_longest and self.context.search.rng.random() < SETTINGS.reheat_chance

    def _one_of_the_best(self) -> tuple[float, Ints]:
        context = self.context
        self._elite.setdefault(context.best_value, context.best)
        values = sorted(self._elite)[: 1 + int(SETTINGS.elite * context.budget.share_left)]
        self._elite = {value: self._elite[value] for value in values}
        value = values[context.search.rng.integers(len(values))]
        return value, self._elite[value]

    def _take(self, reheated: float, effort: float, started: float, cycle: Ints) -> float:
        """`reheated` is the value of the route that it began with; infinite for a fresh run."""
        context, circuit = self.context, self.context.circuit
        self._seconds_per_effort = (context.scheduler.elapsed - started) / effort
        if (value := circuit.value(cycle)) < reheated and circuit.broken_rule(cycle) is None:
            self._elite.pop(reheated, None)
            self._elite[value] = cycle
        return context.offer(cycle, self.name, is_step=True)
