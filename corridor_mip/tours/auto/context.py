"""What the jobs of ``auto`` share: the best route, and the scheduler."""

import math

from corridor_mip.core.arrays import Ints
from corridor_mip.core.results import Step
from corridor_mip.tours.corridors.findings import Finding
from corridor_mip.tours.heuristics.crossover import spliced
from corridor_mip.tours.problem.route_problem import circuit_of, cycle_of
from corridor_mip.workers.scheduler import Scheduler


class Context:
    """Only the thread that called `solve` touches it.

    Attributes
    ----------
    best, best_value
        The best cycle so far, from home, and its objective.
    gained_at
        When that was found, in the scheduler's elapsed time.
    """

    def __init__(self, scheduler: Scheduler) -> None:
        self.scheduler, self.search = scheduler, scheduler.search
        self.budget, self.deadline = scheduler.budget, scheduler.deadline
        tsp, route = self.search.problem, self.search.state.best_solution
        self.circuit = circuit_of(tsp).with_home()
        self.best = self.circuit.from_home(cycle_of(tsp, route))
        self.best_value, self.gained_at = self.circuit.value(self.best), 0.0

    @property
    def seconds_without_gain(self) -> float:
        return self.scheduler.elapsed - self.gained_at

    def is_better(self, cycle: Ints | None) -> bool:
        circuit = self.circuit
        if cycle is None or circuit.broken_rule(cycle) is not None:
            return False
        return circuit.value(cycle) < self.best_value

    def record(self, cycle: Ints | None, source: str, is_optimal: bool = False) -> float:
        """Count one iteration, with `cycle` if it is a new best. Returns the gain."""
        search, circuit, before = self.search, self.circuit, self.best_value
        if search.stop_reason is not None and not search.has_ended_by_clock:
            return 0.0  # a job that ended together with the last one must not pass a limit
        if cycle is not None and self.is_better(cycle):
            self.best, self.best_value = circuit.from_home(cycle), circuit.value(cycle)
            self.gained_at = self.scheduler.elapsed
        step = Step(circuit.route_of(self.best), self.best_value, is_optimal, is_optimal=is_optimal)
        search.record_step(step, source)
        search.should_stop()  # notes a limit that this step has met, before the next one comes
        return before - self.best_value

    def offer(self, cycle: Ints | None, source: str, is_step: bool = False) -> float:
        """Record a cycle, or its better stretches, if that gains. A step is counted in any case."""
        if cycle is not None and self.circuit.day is None and self.circuit.is_feasible(cycle):
            cycles = sorted([self.circuit.from_home(cycle), self.best], key=self.circuit.value)
            cycle = spliced(self.circuit, *cycles)
        return self.record(cycle, source) if is_step or self.is_better(cycle) else 0.0

    def take_finding(self, source: str, finding: Finding) -> float:
        """For a search of the whole problem, where an exact finding is a proof."""
        self.record_bound(finding.bound)
        if finding.is_exact:
            return self.record(finding.cycle, source, is_optimal=True)
        return self.offer(finding.cycle, source)

    def record_bound(self, bound: float) -> None:
        if math.isfinite(bound):
            self.search.record_bound(
                math.ceil(bound) if self.circuit.has_integral_values else bound
            )

    def seeds(self, count: int) -> list[int]:
        return self.search.rng.integers(1, 2**62, count).tolist()
