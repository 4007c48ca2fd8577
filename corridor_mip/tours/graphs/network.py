"""A circuit as an undirected network, which is what Lin-Kernighan and 1-trees need.

Asymmetric costs are *doubled* (Jonker and Volgenant, 1983): node i becomes an entrance i and an
exit ``size + i``, joined by a fixed edge. No move on that network reverses any of the tour.
"""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel
from corridor_mip.core import clock
from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.tours.graphs.arc_graph import distinct
from corridor_mip.tours.graphs.neighbours import distinct_points, nearest_cities
from corridor_mip.tours.problem.circuit import Circuit, rotated
from corridor_mip.tours.problem.costs import NONE, Costs, arc_cost, arc_costs
from corridor_mip.tours.problem.metrics import spatial_points

# Per node. With more fixed arcs, nearly every reversal would turn some of them round.
_MOST_UNDIRECTED_ARCS = 0.1
# Qhull cannot be interrupted, and takes about a second for this many points.
_MOST_TRIANGULATED = 150_000


class Network(NamedTuple):
    costs: Costs
    exits: int  # the first exit node; 0 if the network is not doubled
    partners: Ints  # (nodes, 2): the other ends of a node's fixed edges, or NONE
    missing_cost: float  # finite, so that a search can work its way off a missing arc


def network_of(circuit: Circuit) -> Network:
    """It lacks precedences and windows, and the direction of fixed arcs or else fixed edges."""
    missing_cost = missing_cost_of(circuit)
    if not _is_doubled(circuit):
        return Network(circuit.base_costs, 0, circuit.partners(), missing_cost)
    partners = np.full((2 * circuit.size, 2), NONE)
    partners[:, 0] = np.roll(np.arange(2 * circuit.size), circuit.size)
    return Network(circuit.costs, circuit.size, partners, missing_cost)


def suits_lin_kernighan(circuit: Circuit) -> bool:
    """Whether each tour of the circuit's network is feasible, in one direction or the other."""
    if circuit.has_precedences_or_times or circuit.day is not None:
        return False
    if _is_doubled(circuit):
        return not len(circuit.fixed_edges)
    return circuit.is_reversible or len(circuit.fixed_arcs) == 1


def _is_doubled(circuit: Circuit) -> bool:
    has_many_arcs = circuit.fixed_arcs_between_cities > _MOST_UNDIRECTED_ARCS * circuit.size
    return not circuit.has_symmetric_table or (has_many_arcs and not len(circuit.fixed_edges))


def missing_cost_of(circuit: Circuit) -> float:
    """More than any tour on existing arcs can save elsewhere."""
    table = circuit.costs.table
    if circuit.has_points:  # by the triangle inequality, through city 0
        cities = np.arange(len(table))
        longest = 2 * arc_costs(circuit.base_costs, 0 * cities, cities).max()
    else:
        longest = max(table.max(where=table < np.inf, initial=0.0), -table.min())
    return float(2 * circuit.size * longest) or 1.0


@inline_kernel
def edge_cost(network: Network, a: int, b: int) -> float:
    if network.exits > 0:
        a, b = max(a, b) - network.exits, min(a, b)
        if a < 0 or b >= network.exits:
            return math.inf
        if a == b:
            return 0.0
    return min(arc_cost(network.costs, a, b), network.missing_cost)


@inline_kernel
def is_fixed(network: Network, a: int, b: int) -> bool:
    return network.partners[a, 0] == b or network.partners[a, 1] == b


def edge_costs(network: Network, edges: Ints) -> Floats:
    """`edge_cost` for many."""
    tails, heads = (arcs_of_edges(network, edges) if network.exits else edges).T
    is_arc = (tails >= 0) & (heads < (network.exits or len(network.partners)))
    costs = np.full(len(edges), np.inf)
    costs[is_arc] = arc_costs(network.costs, tails[is_arc], heads[is_arc])
    np.minimum(costs, network.missing_cost, out=costs, where=is_arc)
    if network.exits:
        costs[is_arc & (tails == heads)] = 0.0
    return costs


def are_fixed(network: Network, edges: Ints) -> Bools:
    return (network.partners[edges[:, 0]] == edges[:, 1:]).any(axis=1)


def tour_of(network: Network, cycle: Ints) -> Ints:
    """The network's tour for a cycle of the circuit."""
    return np.column_stack([cycle, cycle + network.exits]).ravel() if network.exits else cycle


def cycle_of_tour(network: Network, tour: Ints) -> Ints:
    if not network.exits:
        return tour
    tour = rotated(tour, 0)
    return tour[::2].copy() if tour[1] == network.exits else np.roll(tour[::-1], 1)[::2].copy()


def edges_of_arcs(network: Network, arcs: Ints) -> Ints:
    return arcs + np.array([network.exits, 0])


def arcs_of_edges(network: Network, edges: Ints) -> Ints:
    """The circuit's arcs; a doubled network's fixed edges become loops."""
    return np.sort(edges, axis=1)[:, ::-1] - np.array([network.exits, 0])


def nearby_edges(circuit: Circuit, network: Network, count: int) -> Ints:
    """A sparse set of promising edges, with the fixed ones."""
    cities = np.arange(len(circuit.costs.table))
    near = nearest_cities(circuit, count)
    parts = [np.column_stack([np.repeat(cities, near.shape[1]), near.ravel()])]
    if network.exits and not circuit.has_symmetric_table:
        near = nearest_cities(circuit, count, incoming=True)
        parts.append(np.column_stack([near.ravel(), np.repeat(cities, near.shape[1])]))
    if circuit.has_points:
        points = spatial_points(circuit.costs)[0]
        spots = distinct_points(points)[0]
        parts.append(spots[_delaunay_edges(points[spots])])
    if circuit.is_open:
        from_depot = np.column_stack([np.full(len(cities), len(cities)), cities])
        parts += [from_depot, from_depot[:, ::-1]]
    arcs = np.concatenate([*parts, circuit.fixed_arcs])
    if network.exits and circuit.has_symmetric_table:
        arcs = np.concatenate([arcs, arcs[:, ::-1]])
    nodes = np.arange(len(network.partners))
    fixed = np.column_stack([np.repeat(nodes, 2), network.partners.ravel()])
    edges = np.concatenate([edges_of_arcs(network, arcs), fixed[fixed[:, 1] != NONE]])
    return distinct(np.sort(edges, axis=1), len(nodes))


def _delaunay_edges(points: Floats) -> Ints:
    """These join clusters, which nearest neighbours do not."""
    with clock.paused():
        from scipy.spatial import Delaunay, QhullError

    none = np.zeros((0, 2), dtype=np.int64)
    if points.shape[1] == 3:  # such as places on the globe: take the plane that fits best
        centred = points - points.mean(axis=0)
        points = centred @ np.linalg.eigh(centred.T @ centred)[1][:, 1:]
    if points.shape[1] != 2 or not 4 <= len(points) <= _MOST_TRIANGULATED:
        return none
    extent = np.ptp(points, axis=0).max() or 1.0
    # Grids and lines of points are degenerate, and very slow to triangulate exactly.
    jitter = np.random.default_rng(0).normal(scale=1e-7, size=points.shape)
    try:
        triangles = Delaunay((points - points.mean(axis=0)) / extent + jitter).simplices
    except QhullError:
        return none
    return np.column_stack([triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()]).astype(int)
