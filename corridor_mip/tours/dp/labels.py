"""The DP over labels, whose work follows the states that windows and precedences leave."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import LimitError
from corridor_mip.core.method import DEFAULT_MEMORY_LIMIT
from corridor_mip.core.precision import is_refuted
from corridor_mip.tours.bounds.completion import Completion, by_assignment
from corridor_mip.tours.corridors.findings import Finding
from corridor_mip.tours.corridors.lineup import lineup_of
from corridor_mip.tours.corridors.position_corridor import PositionCorridor, fitted
from corridor_mip.tours.dp import day_kernels, day_labels, label_kernels, label_store as store
from corridor_mip.tours.dp.day_guide import guide_of
from corridor_mip.tours.dp.day_problem import day_completion, day_problem
from corridor_mip.tours.dp.label_problem import label_problem, width_of
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.costs import NONE
from corridor_mip.tours.problem.implications import MOST_NODES

_EFFORT_PER_SLICE = 3_000_000  # some tens of milliseconds
_FIRST_CAPACITY, _GROWTH = 2**16, 16
_MOST_ROWS = 2**29  # kernels count in 32 bits


@dataclass(frozen=True)
class LabelSearch:
    """How to search a corridor.

    Attributes
    ----------
    beam
        The most labels of a stage. Those of least bound, plus `time_weight` times their time, stay.
    most_effort
        Give up after trying about this many arcs.
    """

    beam: int | None = None
    time_weight: float = 0.0
    memory_limit: float = DEFAULT_MEMORY_LIMIT
    most_effort: float = math.inf

    def find(
        self,
        circuit: Circuit,
        corridor: PositionCorridor | None,
        cycle: Ints,
        deadline: Deadline,
        completion: Completion | None = None,
    ) -> Finding:
        """The best cycle of the corridor around `cycle`, or None if it has none better.

        A circuit with a `day` takes no `completion`. Raises `LimitError` if the labels outgrow the
        memory limit.
        """
        corridor = fitted(corridor or PositionCorridor(circuit.size), circuit.size)
        circuit = circuit.with_home(int(cycle[0]))
        value = circuit.value(cycle)
        beam = store.Beam(self.beam or 2**60, self.time_weight, value < math.inf)
        if circuit.day is not None:
            return self._find_day(circuit, corridor, cycle, value, beam, deadline)
        if completion is None and circuit.size <= MOST_NODES:
            completion = by_assignment(circuit)
        if completion is None or is_refuted(completion.bound, value):
            completion, cutoff = _by_incumbent(circuit, cycle), math.inf
        else:
            cutoff = _cutoff(circuit, value, completion)
        problem = label_problem(circuit, corridor, cycle, completion, self.memory_limit)
        advance = partial(label_kernels.advance, problem, beam)
        layout = label_kernels.layout_of(width_of(problem.reach))
        return _finding(self._run(advance, layout, circuit.size, cutoff, deadline), cycle)

    def _find_day(
        self,
        circuit: Circuit,
        corridor: PositionCorridor,
        cycle: Ints,
        value: float,
        beam: store.Beam,
        deadline: Deadline,
    ) -> Finding:
        lineup, completion = lineup_of(circuit, circuit.from_home(cycle)), day_completion(circuit)
        problem = day_problem(circuit, corridor, lineup, completion)
        guide = guide_of(circuit, lineup, self.time_weight)
        advance = partial(day_kernels.advance, problem, guide, beam)
        layout = day_labels.layout_of(circuit.size, problem.span)
        cutoff = _cutoff(circuit, value, completion)
        finding = _finding(self._run(advance, layout, circuit.size, cutoff, deadline), lineup.order)
        if finding.cycle is not None and circuit.value(finding.cycle) == math.inf:
            return Finding(None, is_exact=False)  # rounding let it past a limit
        return finding

    def _run(
        self,
        advance: Callable[[store.Labels, int], int],
        layout: store.Layout,
        size: int,
        cutoff: float,
        deadline: Deadline,
    ) -> store.Labels | None:
        """None if time or effort ran out. A run that needs more room begins again."""
        share = self.memory_limit / 2  # for each of the two stages at hand, and for the trail
        most = min(share / layout.bytes_per_label, _MOST_ROWS), min(share / 8, _MOST_ROWS)
        wanted = 3 * self.beam + 8 if self.beam else _FIRST_CAPACITY
        room = np.minimum([wanted, size * (self.beam or wanted // 8)], most).astype(np.int64)
        effort = 0
        while room.min() >= 2:
            labels = store.new_labels(int(room[0]), int(room[1]), layout, min(cutoff, 1e308))
            status = store.RUNNING
            while status == store.RUNNING:
                if deadline.has_passed() or effort > self.most_effort:
                    return None
                status = advance(labels, _EFFORT_PER_SLICE)
                effort += _EFFORT_PER_SLICE
            if status == store.FINISHED:
                return labels
            short = int(status == store.OUT_OF_TRAIL)
            if room[short] >= int(most[short]):
                break
            room = np.minimum(room * _GROWTH, most).astype(np.int64)
        raise LimitError(
            f"the DP's labels on {size:,} cities would pass its memory budget of "
            f"{self.memory_limit / 1e6:,.6g} MB: narrow the corridor, or pass DP(beam=...). "
            "DP(memory_limit=...) sets the budget."
        )


def kernel_for(circuit: Circuit) -> Callable[..., int]:
    return label_kernels.advance if circuit.day is None else day_kernels.advance


def _cutoff(circuit: Circuit, value: float, completion: Completion) -> float:
    """The highest bound of a label that may still lead to less than `value`."""
    gain = 1 if circuit.has_integral_values else -1e-12 * abs(value)
    return value - gain + completion.rounding if value < math.inf else value


def _finding(labels: store.Labels | None, order: Ints) -> Finding:
    if labels is None:
        return Finding(None, is_exact=False)
    counters, positions = labels.counters, []
    stats = {"states": int(counters.states), "labels": int(counters.trail_end)}
    row = counters.best
    while row != NONE:
        position, row = labels.trail[row].tolist()
        positions.append(position)
    # A stage that leaves a node out repeats the last position.
    found = order[list(dict.fromkeys(reversed(positions)))] if positions else None
    return Finding(found, not counters.has_dropped, stats=stats)


def _by_incumbent(circuit: Circuit, cycle: Ints) -> Completion:
    """No bound, but a fair guide: each node is priced at the mean of its two arcs in `cycle`."""
    weigh = circuit.durations if circuit.minimizes_finish else circuit.prices
    legs = np.nan_to_num(weigh(cycle, np.roll(cycle, -1)), posinf=0.0)
    prices = np.empty(len(cycle))
    prices[cycle] = (legs + np.roll(legs, 1)) / 2
    return Completion(prices, prices[np.newaxis] / 2, int(cycle[0]))
