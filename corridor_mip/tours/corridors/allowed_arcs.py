"""What a corridor means to a MIP: the arcs that it leaves, and the width of C1 if it binds."""

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.tours.corridors.arc_corridor import ArcCorridor, corridor_arcs
from corridor_mip.tours.corridors.lineup import lineup_of
from corridor_mip.tours.corridors.position_corridor import PositionCorridor, fitted, position_arcs
from corridor_mip.tours.graphs.arc_graph import all_arcs, distinct, possible_loops, require_few
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.route_problem import RouteProblem, circuit_of

TourCorridor = PositionCorridor | ArcCorridor | None


def allowed_arcs(tsp: RouteProblem, corridor: TourCorridor, cycle: Ints) -> Ints:
    """The arcs whose assignment variables the corridor around `cycle` does not zero.

    A loop among them lets its node be left out.
    """
    circuit = circuit_of(tsp)
    if corridor is None:
        return np.concatenate([all_arcs(circuit), possible_loops(circuit)])
    if isinstance(corridor, ArcCorridor):
        return corridor_arcs(corridor, tsp, cycle)
    if circuit.is_optional.any():
        arcs = _arcs_of_selections(circuit, fitted(corridor, circuit.size), cycle)
    else:
        require_few(len(cycle) * min(len(cycle), 2 * corridor.width))
        arcs = cycle[position_arcs(corridor, len(cycle)) % len(cycle)]
    return np.concatenate([arcs, possible_loops(circuit)])


def _arcs_of_selections(circuit: Circuit, corridor: PositionCorridor, cycle: Ints) -> Ints:
    """An arc may pass any number of optional nodes, unless C2 forbids it."""
    (order, ranks), size, width = lineup_of(circuit, cycle), circuit.size, corridor.width
    tails = np.arange(size)
    # The first required node that has to follow the tail cannot have to precede the head too.
    required = np.append(np.flatnonzero(~circuit.is_optional[order]), size)
    follower = required[np.searchsorted(required, np.minimum(tails + width + 1, size))]
    first, last = np.maximum(tails - width, 1), np.minimum(follower + width, size)
    if corridor.limit_jumps:
        last = np.minimum(last, np.searchsorted(ranks, ranks[:-1] + width, side="right") - 1)
    counts = last - first + 1
    require_few(int(counts.sum()))
    heads = np.concatenate([np.arange(a, b + 1) for a, b in zip(first, last, strict=True)])
    return distinct(order[np.column_stack([np.repeat(tails, counts), heads % size])], size)


def binding_width(corridor: TourCorridor, size: int) -> int | None:
    """The width of C1, if the corridor imposes it."""
    is_binding = isinstance(corridor, PositionCorridor) and corridor.width < size - 2
    return corridor.width if corridor is not None and is_binding else None
