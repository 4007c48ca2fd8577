"""Gives the nodes that a cycle leaves out a place in its order, for a position corridor."""

from typing import NamedTuple

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.costs import NONE
from corridor_mip.tours.problem.timing import arrivals

_NODES_PER_BLOCK = 256


class Lineup(NamedTuple):
    """All nodes by position, from home.

    `ranks` has the place in the cycle of the last visited node up to each position, and then the
    cycle's length for the return. C2 limits the difference of these.
    """

    order: Ints
    ranks: Ints


def lineup_of(circuit: Circuit, cycle: Ints) -> Lineup:
    """A node that is left out goes where it keeps its precedences, is on time and costs least."""
    place = circuit.positions(cycle)
    out = np.flatnonzero(place == NONE)
    gap, along = place.copy(), np.full(circuit.size, -np.inf)
    for first in range(0, len(out), _NODES_PER_BLOCK):
        nodes = out[first : first + _NODES_PER_BLOCK]
        gap[nodes] = _best_gaps(circuit, cycle, place, nodes)
    # Within one gap, those nearer to its tail come first.
    tails, heads = cycle[gap[out]], np.roll(cycle, -1)[gap[out]]
    along[out] = _finite(circuit.prices(tails, out)) - _finite(circuit.prices(out, heads))
    order = np.lexsort((along, gap))
    return Lineup(order, np.append(gap[order], len(cycle)))


def _best_gaps(circuit: Circuit, cycle: Ints, place: Ints, nodes: Ints) -> Ints:
    following, column, gaps = np.roll(cycle, -1), nodes[:, np.newaxis], np.arange(len(cycle))
    detours = circuit.prices(cycle, column) + circuit.prices(column, following)
    faults = (detours == np.inf).astype(np.int64)
    detours = _finite(detours) - _finite(circuit.prices(cycle, following))
    if (timing := circuit.timing) is not None:
        begins = np.maximum(arrivals(timing, cycle)[:-1], timing.opens[cycle])
        served = np.maximum(begins + circuit.durations(cycle, column), timing.opens[column])
        faults += served > timing.closes[column]
        faults += served + circuit.durations(column, following) > timing.closes[following]
    pairs = circuit.order_pairs
    for before, after in pairs[np.isin(pairs, nodes).any(axis=1)].tolist():
        if place[before] != NONE:
            faults[np.searchsorted(nodes, after)] += 4 * (gaps < place[before])
        elif place[after] != NONE:
            faults[np.searchsorted(nodes, before)] += 4 * (gaps >= place[after])
    return np.where(faults == faults.min(axis=1, keepdims=True), detours, np.inf).argmin(axis=1)


def _finite(costs: np.ndarray) -> np.ndarray:
    return np.nan_to_num(costs, posinf=0.0)
