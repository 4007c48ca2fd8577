"""What the parts of ``auto`` share: the incumbent, the bound, the workers and the time."""

import math

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.results import Step
from corridor_mip.core.search import Search
from corridor_mip.core.workers import Workers
from corridor_mip.tours.heuristics.crossover import spliced
from corridor_mip.tours.problem.route_problem import circuit_of, cycle_of

# Work is sized for this time where the user gives none, or counts iterations instead.
_NOMINAL_SECONDS = 10.0


def planned_seconds(search: Search) -> float:
    limit = None if search.is_repeatable else search.limits.time_limit
    return _NOMINAL_SECONDS if limit is None or math.isinf(limit) else limit


class Context:
    """What the parts of a run share. Only the calling thread touches it."""

    def __init__(self, search: Search, workers: Workers) -> None:
        self.search, self.workers = search, workers
        self.circuit = circuit_of(search.problem).with_home()
        self.best = self.circuit.from_home(cycle_of(search.problem, search.state.best_solution))
        self._best_value = self.circuit.value(self.best)
        self.seconds = planned_seconds(search)

    def is_better(self, cycle: Ints | None) -> bool:
        circuit = self.circuit
        if cycle is None or circuit.broken_rule(cycle) is not None:
            return False
        return circuit.value(cycle) < self._best_value

    def record(self, cycle: Ints | None, source: str, is_optimal: bool = False) -> None:
        """Count one iteration, with `cycle` if it is a new best."""
        # What comes back just after time is up still counts; a step past another limit does not.
        if self.search.stop_reason not in (None, "time_limit", "interrupted"):
            return
        if cycle is not None and self.is_better(cycle):
            self.best, self._best_value = self.circuit.from_home(cycle), self.circuit.value(cycle)
        route, value = self.circuit.route_of(self.best), self._best_value
        self.search.record_step(Step(route, value, is_optimal, is_optimal=is_optimal), source)
        self.search.should_stop()

    def offer(self, cycle: Ints | None, source: str, is_step: bool = False) -> bool:
        """Record a cycle, or its better stretches, if that gains. A step is counted in any case."""
        if cycle is not None and self.circuit.day is None and self.circuit.is_feasible(cycle):
            cycles = sorted([self.circuit.from_home(cycle), self.best], key=self.circuit.value)
            cycle = spliced(self.circuit, *cycles)
        is_gain = self.is_better(cycle)
        if is_gain or is_step:
            self.record(cycle, source)
        return is_gain

    def record_bound(self, bound: float) -> None:
        if math.isfinite(bound):
            self.search.record_bound(math.ceil(bound) if self.circuit.has_whole_values else bound)

    def share(self, fraction: float) -> Deadline:
        """A deadline after this part of the time, unless the clock may not decide."""
        seconds = None if self.search.is_repeatable else fraction * self.seconds
        return self.workers.deadline.within(seconds)

    def seeds(self, count: int) -> list[int]:
        return self.search.rng.integers(1, 2**62, count).tolist()
