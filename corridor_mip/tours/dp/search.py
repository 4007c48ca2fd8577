"""One step of the DP on a route: through all states of the corridor, or over labels."""

import math
from dataclasses import replace

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import InputError, LimitError
from corridor_mip.core.precision import survives_rounding
from corridor_mip.core.results import Step
from corridor_mip.tours.corridors.findings import Finding, step_to
from corridor_mip.tours.corridors.layer_graph import states_per_layer
from corridor_mip.tours.corridors.position_corridor import PositionCorridor, fitted
from corridor_mip.tours.dp.labels import LabelSearch
from corridor_mip.tours.dp.recursion import best_cycle
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.route_problem import RouteProblem, circuit_of, cycle_of

# Up to this width, vector instructions sweep all states sooner than labels reach a few.
_WIDEST_SWEPT = 12


def search(
    tsp: RouteProblem,
    corridor: PositionCorridor | None,
    incumbent: object,
    deadline: Deadline,
    memory_limit: float,
    beam: int | None = None,
) -> Step:
    circuit, cycle = circuit_of(tsp), cycle_of(tsp, incumbent)
    corridor = corridor or PositionCorridor(circuit.size)
    if beam is not None and corridor.cyclic:
        raise InputError("a beam needs a first city, which a cyclic corridor lacks")
    can_sweep = circuit.timing is None and circuit.day is None and beam is None
    is_wide = fitted(corridor, circuit.size).width > _WIDEST_SWEPT
    if circuit.size <= 2 and circuit.day is None:
        finding = Finding(cycle, is_exact=True)
    elif can_sweep and not (is_wide and len(circuit.precedences)):
        finding = _sweep(circuit, corridor, cycle, deadline, memory_limit)
    else:
        try:
            finding = LabelSearch(beam, memory_limit=memory_limit).find(
                circuit, corridor, cycle, deadline
            )
        except LimitError:
            if not can_sweep:
                raise
            finding = _sweep(circuit, corridor, cycle, deadline, memory_limit)  # it needs less
    step = step_to(tsp, corridor, cycle, finding)
    if sums_are_precise(circuit, step.objective):
        return step
    return replace(step, is_exact=False, is_optimal=False)


def sums_are_precise(circuit: Circuit, length: float) -> bool:
    """Whether a DP that adds up arcs can tell a tour of this length from a shorter one."""
    has_no_gains = circuit.has_points or circuit.minimizes_finish
    if length == math.inf or circuit.has_integral_values or has_no_gains:
        return True
    table = circuit.costs.table
    gains = -table.min(axis=1).sum()  # the diagonal is 0
    losses = table.max(axis=1, where=table < np.inf, initial=0.0).sum() if gains else 0.0
    return survives_rounding(length, min(gains, losses), circuit.size, False)


def _sweep(
    circuit: Circuit,
    corridor: PositionCorridor,
    cycle: Ints,
    deadline: Deadline,
    memory_limit: float,
) -> Finding:
    best = best_cycle(circuit, corridor, cycle, deadline, memory_limit)
    states = circuit.size * states_per_layer(fitted(corridor, circuit.size).width)
    return Finding(best, best is not None, stats={"states": states})
