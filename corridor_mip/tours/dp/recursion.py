"""The DP over a position corridor, through all its states, in time and memory linear in n."""

import math
from functools import partial

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.corridors.forbidden_states import ForbiddenStates
from corridor_mip.tours.corridors.layer_graph import (
    HOME_STATE,
    layer_graph,
    prepare,
    require_memory,
)
from corridor_mip.tours.corridors.position_corridor import PositionCorridor, fitted
from corridor_mip.tours.dp import kernels as kernels
from corridor_mip.tours.dp.simd import VECTOR_SIZE
from corridor_mip.tours.problem.circuit import Circuit, rotated

# One call of the kernel takes some tens of milliseconds, and its band stays in the cache.
_STATES_PER_SLICE = 10_000_000
_MOST_STAGES_PER_SLICE = 1024


def best_cycle(
    circuit: Circuit,
    corridor: PositionCorridor,
    cycle: Ints,
    deadline: Deadline,
    memory_limit: float,
    weights: Floats | None = None,
) -> Ints | None:
    """The best cycle of the corridor (`cycle` if none is feasible), or None if time ran out.

    With `weights`, which must be positive, a tour's k-th arc counts ``weights[k]`` times.
    """
    if circuit.size <= 2:
        return cycle
    corridor = fitted(corridor, circuit.size)
    needed = partial(_bytes_needed, circuit.size)
    require_memory(corridor.width, needed, memory_limit, f"{circuit.size:,} cities")
    try:
        prepare(kernels.vectors_of, corridor.width, deadline)
        recursion = _Recursion(circuit, corridor, cycle, deadline, weights)
        return recursion.best_lap() if corridor.cyclic else recursion.lap_through(HOME_STATE)[1]
    except TimeoutError:
        return None


def _bytes_needed(size: int, width: int) -> int:
    """One choice per stage and slot, and two layers of values."""
    return kernels.slot_count(width) * (size + 16)


class _Recursion:
    """Laps of the DP around one incumbent. A tour is a lap that ends in the state it began in."""

    def __init__(
        self,
        circuit: Circuit,
        corridor: PositionCorridor,
        cycle: Ints,
        deadline: Deadline,
        weights: Floats | None,
    ) -> None:
        self.circuit, self.corridor, self.cycle, self.deadline = circuit, corridor, cycle, deadline
        self.weights = np.ones(len(cycle)) if weights is None else weights
        self.graph = layer_graph(corridor.width)
        self.vectors = kernels.vectors_of(corridor.width)
        self.rules = (
            ForbiddenStates(circuit, cycle, self.graph) if circuit.has_order_rules else None
        )
        self.choices = np.empty((len(cycle), VECTOR_SIZE * len(self.vectors.top)), dtype=np.int8)

    def lap_through(self, state: int) -> tuple[float, Ints]:
        """The length and cycle of the best tour that passes through `state` at stage 1."""
        final = np.full(self.graph.state_count, np.inf)
        final[state] = 0.0
        length = self._costs_to_go(final)[state]
        if length == np.inf:
            return length, self.cycle
        size = len(self.cycle)
        states = np.empty(size, dtype=np.int64)
        kernels.follow_choices(self.vectors, self.choices, state, states)
        positions = np.arange(1, size + 1) + self.graph.move_offset[states]
        return length, rotated(self.cycle[positions % size], self.cycle[0])

    def best_lap(self) -> Ints:
        """The best tour through any state, which is the best of the cyclic corridor.

        One lap per state would do. But for any final values `once`, a lap through s costs at
        least ``twice[s] - once[s]``; if `once` comes from a lap too, that rules out nearly all.
        """
        once = self._costs_to_go(np.zeros(self.graph.state_count))
        twice = self._costs_to_go(once)
        states = np.flatnonzero(twice < np.inf)
        bounds = twice[states] - once[states]
        # The states that the best paths run into are the likeliest to close a lap.
        ends = np.empty(len(self.cycle), dtype=np.int64)
        if len(states):
            kernels.follow_choices(self.vectors, self.choices, int(states[bounds.argmin()]), ends)
            bounds[states == ends[-1]] = -np.inf
        best_length, best = self.circuit.length(self.cycle), self.cycle
        for index in np.argsort(bounds, kind="stable"):
            rounding = 0.0 if self.circuit.has_integral_costs else 1e-13 * abs(twice[states[index]])
            if bounds[index] >= best_length - rounding:
                break
            length, cycle = self.lap_through(int(states[index]))
            if length < best_length:
                best_length, best = length, cycle
        return best

    def _costs_to_go(self, final: Floats) -> Floats:
        """Each state's value at stage 1, given the values after the last stage."""
        width, slots = self.corridor.width, self.vectors.move_slot
        jump = width if self.corridor.limit_jumps else 2 * width + 1
        end = len(self.cycle) + 1
        values = np.full((2, self.choices.shape[1]), np.inf)
        values[end % 2, slots] = final
        ruled_stages = self.rules.stages() if self.rules else set()
        length = min(_MOST_STAGES_PER_SLICE, math.ceil(_STATES_PER_SLICE / len(slots)))
        for first in sorted({*range(1, end, length), *ruled_stages}, reverse=True):
            if self.deadline.has_passed():
                raise TimeoutError
            band = kernels.cost_band(self.circuit.costs, self.cycle, first, end, width, jump)
            is_pinned = not self.corridor.cyclic
            kernels.relax_stages(
                self.vectors, band, self.weights, values, self.choices, first, end, is_pinned
            )
            if self.rules and first in ruled_stages:
                values[first % 2, slots[self.rules.forbidden(first)]] = np.inf
            end = first
        return values[1, slots]
