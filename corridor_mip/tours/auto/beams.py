"""Decides how ``auto`` searches the position corridor of a route with windows or precedences.

Where the rules leave few states, the corridor is the whole problem. The DP's beam grows from run
to run, forwards and backwards in turn, until it drops no label, which is a proof.
"""

import math
from collections.abc import Iterator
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

SOURCE = "position-corridor"

_FIRST_BEAM, _GROWTH = 100, 5
# The labels get what the matrices of both directions leave of this.
_MEMORY, _MATRIX_BYTES_PER_ARC, _LEAST_MEMORY = 750e6, 130, 150e6
_MOST_BEAM_LABELS = 30_000_000  # beam times nodes
_FIRST_WALKED_BEAM = 2000  # smaller beams end sooner than the better bound is found
_WALK_WORK_PER_LABEL, _MOST_WALK_WORK = 300, 6e8
_EXACT_SHARE = 0.4  # of the time limit
_COUNTED_EXACT_EFFORT = 1e8  # where the clock may not decide
_NARROW, _NARROW_BEAM, _STRETCH = PositionCorridor(16, limit_jumps=False), 300, 400
_LEAST_GAIN = 1e-10  # as a share of a real finish time


@dataclass(frozen=True, eq=False)
class Direction:
    """The problem in one direction, with the best completion bound so far and its work."""

    circuit: Circuit
    is_mirrored: bool
    completion: Completion | None = None
    work: float = 0.0


class Beams:
    """Hands out one run of the DP at a time."""

    def __init__(self, context: Context) -> None:
        self._context, circuit = context, context.circuit
        self._is_wide = suits_a_wide_beam(circuit)
        self._directions: dict[bool, Direction] = {}
        self.runs, self._runs = 0, self._wide_runs()
        self._last_value = math.inf  # of the incumbent when the runs last came to an end

    @property
    def has_work(self) -> bool:
        return self._context.circuit.value(self._context.best) < self._last_value

    def start(self, name: str) -> None:
        context, circuit = self._context, self._context.circuit
        if not self.has_work:
            return
        self.runs += 1
        if not self._is_wide:
            self._last_value = circuit.value(context.best)
            task = partial(_narrow, circuit, context.best, context.seeds(1)[0], context.share(0.2))
            context.workers.start(name, task, lambda cycle: context.offer(cycle, SOURCE), False)
            return
        beam, is_mirrored = next(self._runs)
        memory = max(_LEAST_MEMORY, _MEMORY - _MATRIX_BYTES_PER_ARC * circuit.size**2)
        search = LabelSearch(beam, memory_limit=memory)
        if beam is None and context.search.is_repeatable:
            search = replace(search, most_effort=_COUNTED_EXACT_EFFORT)
        if beam is None and is_mirrored:
            self._last_value = circuit.value(context.best)
        direction = self._directions.get(is_mirrored, Direction(circuit, is_mirrored))
        run = partial(_wide, circuit, direction, context.best, search, context.share(_EXACT_SHARE))
        context.workers.start(name, run, self._take, local=False)

    def _wide_runs(self) -> Iterator[tuple[int | None, bool]]:
        """Each is a beam, or None for all labels, and whether to go backwards."""
        beam, size = _FIRST_BEAM, self._context.circuit.size
        # Under windows annealing finds the best route, and the DP is wanted for the proof.
        most = _MOST_BEAM_LABELS / (1 if self._context.circuit.timing is None else 20)
        while beam * size <= most or beam == _FIRST_BEAM:
            yield from ((beam, False), (beam, True))
            beam *= _GROWTH
        while True:
            yield from ((None, False), (None, True))

    def _take(self, outcome: tuple[Finding, Direction]) -> None:
        finding, direction = outcome
        self._directions[direction.is_mirrored] = direction
        self._context.record_bound(finding.bound)
        if finding.is_exact:
            self._context.record(finding.cycle, SOURCE, is_optimal=True)
        else:
            self._context.offer(finding.cycle, SOURCE)


def _narrow(circuit: Circuit, cycle: Ints, seed: int, deadline: Deadline) -> Ints:
    def search(part: Circuit, share: float) -> Ints:
        order, is_wide = np.arange(part.size), suits_a_wide_beam(part)
        found = LabelSearch(_NARROW_BEAM).find(part, None if is_wide else _NARROW, order, deadline)
        return order if found.cycle is None else found.cycle

    return by_stretches(circuit, cycle, _STRETCH, seed, search, deadline)


def _wide(
    circuit: Circuit, direction: Direction, cycle: Ints, search: LabelSearch, deadline: Deadline
) -> tuple[Finding, Direction]:
    """The result is exact only if its cycle, or else `cycle`, is optimal."""
    value, bound = circuit.value(cycle), -math.inf
    if circuit.minimizes_finish:
        # Any route that is back sooner will do, and saying so narrows every window.
        sooner = value - 1 if circuit.has_whole_values else value * (1 - _LEAST_GAIN)
        direction = Direction(finishing_by(circuit, sooner), direction.is_mirrored)
        bound = _earliest_finish(circuit)
    if direction.completion is None:
        problem = mirrored(direction.circuit) if direction.is_mirrored else direction.circuit
        direction = replace(direction, circuit=problem, completion=by_assignment(problem))
    if circuit.timing is not None and not circuit.minimizes_finish:
        direction = _with_walks(direction, value, search.beam, deadline)
    assert direction.completion is not None
    if not circuit.minimizes_finish:
        bound = direction.completion.bound
    turn = reversed_cycle if direction.is_mirrored else np.asarray
    try:
        finding = search.find(direction.circuit, None, turn(cycle), deadline, direction.completion)
    except LimitError:
        return Finding(None, False, bound), direction
    found, is_exact = None if finding.cycle is None else turn(finding.cycle), finding.is_exact
    if found is not None:
        is_any_sooner = circuit.minimizes_finish and direction.is_mirrored
        is_exact &= circuit.is_feasible(found) and not is_any_sooner
        value = min(value, circuit.value(found))
    return Finding(found, is_exact and sums_are_precise(circuit, value), bound), direction


def _with_walks(
    direction: Direction, target: float, beam: int | None, deadline: Deadline
) -> Direction:
    """Spend about as long on a better completion bound as the beam itself will take."""
    circuit, completion = direction.circuit, direction.completion
    labels = math.inf if beam is None else beam * circuit.size
    work = min(_MOST_WALK_WORK, _WALK_WORK_PER_LABEL * labels)
    if completion is None or work <= direction.work or (beam or math.inf) < _FIRST_WALKED_BEAM:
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
