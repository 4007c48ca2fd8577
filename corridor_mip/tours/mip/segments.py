"""Sweeps a long tour in overlapping windows, each an open path between fixed ends."""

from collections.abc import Callable

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.costs import MATRIX, UNROUNDED, plain_costs
from corridor_mip.tours.problem.route_problem import RouteProblem


def sweep(
    circuit: Circuit,
    cycle: Ints,
    window: int,
    improve: Callable[[RouteProblem], list[int]],
    deadline: Deadline,
) -> Ints:
    """Reorder each window by `improve`, whose path has the cities in the order 0, 1, 2..."""
    lap = np.append(cycle, cycle[0])
    overlap = max(2, window // 5)
    for first in range(0, len(lap) - overlap, window - overlap):
        if deadline.has_passed():
            break
        nodes = lap[first : first + window]
        nodes[:] = nodes[improve(_path_through(circuit, nodes))]
    return lap[:-1]


def _path_through(circuit: Circuit, nodes: Ints) -> RouteProblem:
    local = np.full(circuit.size, -1)
    local[nodes] = np.arange(len(nodes))

    def within(pairs: Ints, margin: int) -> list[tuple[int, int]]:
        pairs = local[pairs]
        return pairs[((pairs >= margin) & (pairs < len(nodes) - margin)).all(axis=1)].tolist()

    costs = circuit.matrix(nodes)
    np.fill_diagonal(costs, 0.0)
    return RouteProblem(
        plain_costs(MATRIX, UNROUNDED, costs),
        circuit.has_integral_costs,
        start=0,
        end=len(nodes) - 1,
        closed=False,
        precedences=within(circuit.precedences, margin=1),  # the ends stay, so theirs hold
        fixed_edges=within(circuit.fixed_edges, margin=0),
    )
