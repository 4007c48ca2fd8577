"""Decides where each run of annealing starts, how hot, and for how long.

A *fresh* run is hot enough to forget its start, and each is longer than the last, up to a limit.
From then on most runs are shorter, and *reheat* one of the best routes so far.
"""

import math
from dataclasses import dataclass
from functools import partial

from corridor_mip.core import clock
from corridor_mip.core.arrays import Ints
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.heuristics.annealing.search import anneal
from corridor_mip.tours.heuristics.annealing.settings import SETTINGS

# Per node. Beyond the second, more runs gain more than longer ones.
_FIRST_EFFORT, _MOST_EFFORT, _GROWTH = 10_000, 500_000, 3
_MOST_POLISHING_EFFORT = 100_000  # per node, where Lin-Kernighan finds the route
_MOST_COUNTED_EFFORT = 30_000_000  # of a run, where the clock may not decide
_REHEATS, _REHEAT_EFFORT = 0.7, 0.3  # shares of the runs, and of a fresh run's effort
_LEAST_REHEAT = 0.1  # of a fresh run's heat
_ELITE = 6


@dataclass
class Record:
    runs: int = 0
    gains: int = 0


class AnnealingRuns:
    def __init__(self, context: Context) -> None:
        self._context, self.record = context, Record()
        self.finished = 0
        self._effort = _FIRST_EFFORT * context.circuit.size
        self._seconds_per_effort = 0.0
        self._elite: dict[float, Ints] = {}  # by value

    def start(self, is_shaped: bool, may_compile: bool = True) -> None:
        """Unless the route `is_shaped` by its conditions, the best one is only polished."""
        context, search = self._context, self._context.search
        most = (_MOST_EFFORT if is_shaped else _MOST_POLISHING_EFFORT) * context.circuit.size
        effort: float = min(self._effort, _MOST_COUNTED_EFFORT if search.is_repeatable else most)
        if is_shaped and self._should_reheat(effort, is_longest=effort < self._effort):
            value, cycle = self._one_of_the_best()
            heat = SETTINGS.hot * _LEAST_REHEAT ** search.rng.random()
            effort *= _REHEAT_EFFORT
        else:
            value, cycle = math.inf, context.best
            heat = SETTINGS.hot if is_shaped else SETTINGS.warm
            self._effort = _GROWTH * int(effort)
        task = partial(
            anneal, context.circuit, cycle, context.seeds(1)[0], effort, context.workers.deadline,
            heat=heat, cools_by_clock=not search.is_repeatable, is_stirred=is_shaped,
            may_compile=may_compile,
        )  # fmt: skip
        self.record.runs += 1
        take = partial(self._take, value, effort, clock.now())
        context.workers.start(f"annealing {self.record.runs}", task, take, local=False)

    def _should_reheat(self, effort: float, is_longest: bool) -> bool:
        """At random once fresh runs grow no more, and whenever half of one would take too long."""
        search, seconds = self._context.search, effort * self._seconds_per_effort
        is_short = not search.is_repeatable and search.deadline.remaining() < seconds / 2
        return bool(self._elite) and (is_short or (is_longest and search.rng.random() < _REHEATS))

    def _one_of_the_best(self) -> tuple[float, Ints]:
        """The choice narrows as time runs out."""
        context, search = self._context, self._context.search
        self._elite.setdefault(search.state.best_objective, context.best)
        left = (
            0.5 if search.is_repeatable else min(1, search.deadline.remaining() / context.seconds)
        )
        values = sorted(self._elite)[: 1 + int(_ELITE * left)]
        self._elite = {value: self._elite[value] for value in values}
        value = values[search.rng.integers(len(values))]
        return value, self._elite[value]

    def _take(self, reheated: float, effort: float, started: float, cycle: Ints) -> None:
        self.finished += 1
        self._seconds_per_effort = (clock.now() - started) / effort
        self.record.gains += self._context.offer(cycle, "annealing", is_step=True)
        circuit = self._context.circuit
        if (value := circuit.value(cycle)) < reheated and circuit.broken_rule(cycle) is None:
            self._elite.pop(reheated, None)
            self._elite[value] = cycle
