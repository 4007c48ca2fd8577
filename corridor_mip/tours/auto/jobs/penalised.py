"""Lin-Kernighan with a price for each broken condition, for a route that has few conditions."""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.heuristics import far_swaps, penalised_search
from corridor_mip.tours.heuristics.annealing.search import anneal
from corridor_mip.tours.heuristics.annealing.settings import SETTINGS as HEAT
from corridor_mip.tours.heuristics.iterated_search import LinKernighan
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.reordering import reordered_to_rules
from corridor_mip.workers.jobs import Job, Task


@dataclass(frozen=True)
class Settings:
    effort: int = 8000  # per node; the prices need about so long to rise
    repair_effort: int = 5000  # per node, for the annealing that mends the rest
    most_effort: int = 30_000_000  # about a second, so that the bandit soon hears of a run
    first_runs: int = 3  # after which it has had its chance
    runs_per_return: int = 4  # to the relaxation's tour, which may lead to a better mending
    # The best route's length over the relaxation's.
    near: float = 1.01  # within this there is nothing to return for
    far: float = 1.12  # beyond this the conditions shape the route, and annealing does better


SETTINGS = Settings()


class Relaxed(NamedTuple):
    """What the search of the route without its conditions has left."""

    lin_kernighan: LinKernighan
    cycle: Ints


class PenalisedRuns(Job):
    """It `is_promising` while the best route is not much longer than the relaxation's."""

    name = "lin-kernighan"
    most_running = math.inf

    def __init__(self, context: Context, relaxed: Relaxed) -> None:
        self._context, self._relaxed = context, relaxed
        self.is_promising = True

    @property
    def is_about_to_gain(self) -> bool:
        """Whether the best route is still the first, which is not worth an exact method's time."""
        return self.started < SETTINGS.first_runs and not self.gains

    def is_ready(self) -> bool:
        return self.is_promising or self.started < SETTINGS.first_runs

    def next_task(self) -> Task:
        context, is_return_due = self._context, (self.started + 1) % SETTINGS.runs_per_return == 0
        returns = not self.started or (is_return_due and not self._is_within(SETTINGS.near))
        cycle, (seed,) = self._relaxed.cycle if returns else context.best, context.seeds(1)
        run = partial(
            _by_penalties,
            self._relaxed.lin_kernighan,
            context.circuit,
            cycle,
            seed,
            context.deadline,
        )
        return Task(run, self._take, is_portable=True)

    def _take(self, cycle: Ints | None) -> float:
        gain = self._context.offer(cycle, self.name, is_step=True)
        self.is_promising = self._is_within(SETTINGS.far)
        return gain

    def _is_within(self, factor: float) -> bool:
        length = self._relaxed.lin_kernighan.circuit.length
        return length(self._context.best) <= factor * length(self._relaxed.cycle)


def _by_penalties(
    lin_kernighan: LinKernighan, circuit: Circuit, cycle: Ints, seed: int, deadline: Deadline
) -> Ints | None:
    """Lin-Kernighan, and then annealing to mend what conditions are still broken."""
    improve = partial(
        penalised_search.improve, lin_kernighan, circuit, seed=seed, deadline=deadline
    )
    effort = min(SETTINGS.effort * circuit.size, SETTINGS.most_effort)
    is_strict = circuit.is_feasible(cycle) and seed % 2 == 1
    found = improve(cycle, effort=effort, is_strict=is_strict)
    is_asymmetric = lin_kernighan.is_directed and not lin_kernighan.circuit.has_points
    if is_asymmetric and not circuit.is_feasible(found):
        found = far_swaps.mend(lin_kernighan, circuit, found, seed, 2 * effort, deadline)
        found = improve(found, effort=effort // 2, is_strict=True)
    if circuit.is_feasible(found) or deadline.has_passed():
        return found
    if (mended := reordered_to_rules(circuit, found)) is None:
        return None
    return anneal(
        circuit, mended, seed, SETTINGS.repair_effort * circuit.size, deadline, heat=HEAT.warm
    )
