"""A route's side conditions, for the searches that may break them at a price."""

from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel
from corridor_mip.core.arrays import Ints
from corridor_mip.tours.graphs.network import Network
from corridor_mip.tours.problem.circuit import Circuit, arcs_of
from corridor_mip.tours.problem.costs import NONE
from corridor_mip.tours.problem.timing import Timing, no_timing

_ARCS_PER_BREACH = 10  # being late by so many arcs counts as one broken condition more


class Conditions(NamedTuple):
    home: int
    leader: int  # the node that has to follow home; NONE if it may be either neighbour
    trailer: int  # likewise, the node that has to lead home
    precedences: Ints
    arcs: Ints  # each has to be passed forwards
    edges: Ints  # fixed edges, on a doubled network
    timing: Timing
    late_unit: float


def conditions_of(circuit: Circuit, network: Network, cycle: Ints) -> Conditions:
    home, arcs, late_unit = circuit.home or 0, circuit.fixed_arcs, 1.0
    if network.exits:
        leader, trailer, arcs, edges = home + network.exits, NONE, arcs[:0], circuit.fixed_edges
    else:
        leader = next(iter(arcs[arcs[:, 0] == home, 1].tolist()), NONE)
        trailer = next(iter(arcs[arcs[:, 1] == home, 0].tolist()), NONE)
        edges = arcs[:0]
    if circuit.timing is not None:
        times = circuit.durations(*arcs_of(cycle).T)
        late_unit = _ARCS_PER_BREACH * float(np.median(times[times < np.inf]) or 1.0)
    pairs, timing = circuit.closure.direct_pairs, circuit.timing or no_timing()
    return Conditions(home, leader, trailer, pairs, arcs, edges, timing, late_unit)


@inline_kernel
def late_breach(conditions: Conditions, node: int, time: float) -> float:
    """How many broken conditions it counts as to serve this node at this time."""
    lateness = time - conditions.timing.closes[node]
    return 1 + min(lateness, 1e100) / conditions.late_unit if lateness > 0 else 0.0
