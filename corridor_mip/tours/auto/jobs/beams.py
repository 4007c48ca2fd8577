"""Decides how ``auto`` searches the position corridor of a route with windows or precedences.

Where the rules leave few states, the corridor is the whole problem. The DP's beam grows from run
to run, forwards and backwards in turn, until it drops no label, which is a proof.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import LimitError
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.bounds.completion import Completion, by_assignment, by_walks
from corridor_mip.tours.corridors.findings import Finding
from corridor_mip.tours.corridors.position_corridor import PositionCorridor
from corridor_mip.tours.dp.labels import LabelSearch
from corridor_mip.tours.dp.search import sums_are_precise
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.implications import implications_of
from corridor_mip.tours.problem.subproblems import (
    by_stretches,
    finishing_by,
    mirrored,
    reversed_cycle,
)
from corridor_mip.tours.starts.on_time import suits_a_wide_beam
from corridor_mip.workers.jobs import Job, Task


@dataclass(frozen=True)
class Settings:
    first_beam: int = 100  # takes milliseconds, and is a proof under tight rules
    growth: int = 5  # so that the earlier runs take far less than the last
    most_labels: float = 30e6  # beam times nodes. A run that keeps all labels comes next
    most_timed_labels: float = 1.5e6  # under windows annealing finds the route, and the DP proves
    time_share: float = 0.4  # of one run, so that the other direction gets its turn
    counted_effort: float = 1e8  # of a run with all labels, where the clock may not decide
    least_gain: float = 1e-10  # as a share of a finish time that is no whole number

    # The labels get what the matrices of both directions leave of the memory.
    memory: float = 750e6
    least_memory: float = 150e6
    matrix_bytes_per_arc: int = 130

    # A better completion bound, from walks, may take about as long as the beam itself.
    first_walked_beam: int = 2000  # smaller beams end sooner than that bound is found
    walk_work_per_label: int = 300
    most_walk_work: float = 6e8

    # Where the rules leave too many states, the DP takes a narrow corridor, stretch by stretch.
    narrow_width: int = 16
    narrow_beam: int = 300
    narrow_stretch: int = 400  # nodes
    narrow_share: float = 0.2


SETTINGS = Settings()


@dataclass(frozen=True, eq=False)
class Direction:
    """The problem in one direction, with the best completion bound so far and its work."""

    circuit: Circuit
    is_mirrored: bool
    completion: Completion | None = None
    work: float = 0.0


class Beams(Job):
    """Hands out one run of the DP at a time, unless it `waits` for a route that is worth one."""

    name = "position-corridor"

    def __init__(self, context: Context, waits: Callable[[], bool] = lambda: False) -> None:
        self.context, self.waits = context, waits
        self._needs_no_corridor = suits_a_wide_beam(context.circuit)
        self._directions: dict[bool, Direction] = {}
        self._runs = self._growing_beams()
        self._last_value = math.inf  # of the incumbent when the runs last came to an end

    @property
    def has_work(self) -> bool:
        return self.context.best_value < self._last_value

    def is_ready(self) -> bool:
        return self.has_work and not self.waits()

    def next_task(self) -> Task:
        return self._whole_problem_task() if self._needs_no_corridor else self._narrow_task()

    def _narrow_task(self) -> Task:
        context = self.context
        self._last_value = context.best_value
        deadline = context.budget.part(SETTINGS.narrow_share).deadline
        run = partial(_narrow, context.circuit, context.best, context.seeds(1)[0], deadline)
        return Task(run, partial(context.offer, source=self.name), is_portable=True)

    def _whole_problem_task(self) -> Task:
        context, circuit, (beam, is_mirrored) = self.context, self.context.circuit, next(self._runs)
        budget = context.budget.part(SETTINGS.time_share)
        memory = SETTINGS.memory - SETTINGS.matrix_bytes_per_arc * circuit.size**2
        search = LabelSearch(beam, memory_limit=max(SETTINGS.least_memory, memory))
        if beam is None:
            search = replace(search, most_effort=budget.limit(SETTINGS.counted_effort))
        if beam is None and is_mirrored:
            self._last_value = context.best_value
        direction = self._directions.get(is_mirrored, Direction(circuit, is_mirrored))
        run = partial(_whole_problem, circuit, direction, context.best, search, budget.deadline)
        return Task(run, self._take, is_portable=True)

    def _growing_beams(self) -> Iterator[tuple[int | None, bool]]:
        """Each is a beam, or None for all labels, and whether to go backwards."""
        beam, circuit = SETTINGS.first_beam, self.context.circuit
        most = SETTINGS.most_labels if circuit.timing is None else SETTINGS.most_timed_labels
        while beam * circuit.size <= most or beam == SETTINGS.first_beam:
            yield from ((beam, False), (beam, True))
            beam *= SETTINGS.growth
        while True:
            yield from ((None, False), (None, True))

    def _take(self, result: tuple[Finding, Direction]) -> float:
        finding, direction = result
        self._directions[direction.is_mirrored] = direction
        return self.context.take_finding(self.name, finding)


def _narrow(circuit: Circuit, cycle: Ints, seed: int, deadline: Deadline) -> Ints:
    def search(part: Circuit, share: float) -> Ints:
        order, narrow = (
            np.arange(part.size),
            PositionCorridor(SETTINGS.narrow_width, limit_jumps=False),
        )
        corridor = None if suits_a_wide_beam(part) else narrow
        found = LabelSearch(SETTINGS.narrow_beam).find(part, corridor, order, deadline)
        return order if found.cycle is None else found.cycle

    return by_stretches(circuit, cycle, SETTINGS.narrow_stretch, seed, search, deadline)


def _whole_problem(
    circuit: Circuit, direction: Direction, cycle: Ints, search: LabelSearch, deadline: Deadline
) -> tuple[Finding, Direction]:
    """The result is exact only if its cycle, or else `cycle`, is optimal."""
    value = circuit.value(cycle)
    if circuit.minimizes_finish:
        direction, bound = _for_earlier_finish(circuit, direction, value), _earliest_finish(circuit)
    else:
        direction = _with_completion(direction)
        if circuit.timing is not None:
            direction = _with_walks(direction, value, search.beam, deadline)
        assert direction.completion is not None
        bound = direction.completion.bound
    turn = reversed_cycle if direction.is_mirrored else np.asarray
    try:
        finding = search.find(direction.circuit, None, turn(cycle), deadline, direction.completion)
    except LimitError:
        return Finding(None, False, bound), direction
    found, is_exact = None if finding.cycle is None else turn(finding.cycle), finding.is_exact
    if found is not None:
        # Backwards, the DP finds the route that can leave latest, which need not finish earliest.
        has_other_objective = circuit.minimizes_finish and direction.is_mirrored
        is_exact &= circuit.is_feasible(found) and not has_other_objective
        value = min(value, circuit.value(found))
    return Finding(found, is_exact and sums_are_precise(circuit, value), bound), direction


def _for_earlier_finish(circuit: Circuit, direction: Direction, finish: float) -> Direction:
    """Any route that is back sooner will do, and saying so narrows every window."""
    sooner = finish - 1 if circuit.has_integral_values else finish * (1 - SETTINGS.least_gain)
    return _with_completion(Direction(finishing_by(circuit, sooner), direction.is_mirrored))


def _with_completion(direction: Direction) -> Direction:
    if direction.completion is not None:
        return direction
    problem = mirrored(direction.circuit) if direction.is_mirrored else direction.circuit
    return replace(direction, circuit=problem, completion=by_assignment(problem))


def _with_walks(
    direction: Direction, target: float, beam: int | None, deadline: Deadline
) -> Direction:
    """Spend about as long on a better completion bound as the beam itself will take."""
    circuit, completion = direction.circuit, direction.completion
    labels = math.inf if beam is None else beam * circuit.size
    work = min(SETTINGS.most_walk_work, SETTINGS.walk_work_per_label * labels)
    is_too_small = beam is not None and beam < SETTINGS.first_walked_beam
    if completion is None or work <= direction.work or is_too_small:
        return direction
    better = by_walks(circuit, completion, target, work, deadline)
    best = max(better, completion, key=lambda each: each.bound)
    return replace(direction, completion=best, work=work)


def _earliest_finish(circuit: Circuit) -> float:
    """No route is back before its arcs allow, or before it can return from each stop."""
    windows, home = implications_of(circuit).windows, circuit.home or 0
    assert windows is not None
    returns = np.delete(windows.opens + windows.least[:, home], home)
    driving = windows.opens[home] + by_assignment(circuit).bound
    return float(max(returns.max(), driving)) - windows.margin
