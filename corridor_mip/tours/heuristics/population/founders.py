"""The first tours of a population: greedy on costs with noise, and then 3-opt."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from corridor_mip.compiling.random_numbers import new_stream
from corridor_mip.core.arrays import Ints
from corridor_mip.tours.graphs.arc_graph import distinct, keys
from corridor_mip.tours.graphs.greedy import greedy_tour, greedy_tours
from corridor_mip.tours.graphs.network import edge_costs
from corridor_mip.tours.heuristics.candidate_graph import CANDIDATES, CandidateGraph
from corridor_mip.tours.heuristics.clusters import clusters_of
from corridor_mip.tours.heuristics.three_opt import three_opt
from corridor_mip.tours.problem.circuit import arcs_of
from corridor_mip.tours.problem.costs import NONE

_NODES_PER_BATCH = 15_000  # some tens of milliseconds


@dataclass(frozen=True)
class Settings:
    greedy_candidates: int = 5  # sorting the edges is most of the greedy tour's work
    three_opt_candidates: int = 10  # more, so that it can mend what the greedy tour left over
    noise: float = 4.0  # in spreads; it is what makes the tours differ
    discount: float = 2.0  # in spreads, so that a tour keeps most of the edges of one nearby

    most_clusters_per_city: float = 0.2  # with more, routing the clusters saves too little
    most_kicks: int = 5000  # for the order of the clusters
    kicked_nodes: int = 20_000_000  # kicks times nodes, since a kick takes linear time


SETTINGS = Settings()


def first_cycle(graph: CandidateGraph) -> Ints:
    """One quick local optimum. Breeding seldom reorders tight clusters, so that is done here."""
    cycle = _local_optimum(graph, None)
    clusters = clusters_of(graph.circuit, cycle, SETTINGS.most_clusters_per_city)
    if clusters is None:
        return cycle
    coarse = CandidateGraph.on_neighbours(clusters.circuit())
    order = _local_optimum(
        coarse, None, min(SETTINGS.most_kicks, SETTINGS.kicked_nodes // coarse.size)
    )
    return min(cycle, _local_optimum(graph, clusters.expand(order)), key=graph.circuit.length)


def _local_optimum(graph: CandidateGraph, tour: Ints | None, kicks: int = 0) -> Ints:
    network = graph.network
    if tour is None:
        tour = greedy_tour(network, graph.edges, edge_costs(network, graph.edges))
    tours = tour[np.newaxis]
    three_opt(network, graph.candidates.best(CANDIDATES), tours, new_stream(0), kicks)
    return graph.cycle_of(tours[0])


def varied_tours(graph: CandidateGraph, count: int, seed: int, near: Ints | None) -> Iterator[Ints]:
    """Tours of the network, in batches. The edges of the tour `near` get a discount."""
    network, candidates, rng = graph.network, graph.candidates, np.random.default_rng(seed)
    ends = np.column_stack([candidates.nodes[:, : SETTINGS.greedy_candidates], network.partners])
    nodes, ranks = np.nonzero(ends != NONE)
    edges = np.sort(np.column_stack([nodes, ends[nodes, ranks]]), axis=1)
    favoured = edges[:0] if near is None else np.sort(arcs_of(near), axis=1)
    edges, spread = distinct(np.concatenate([edges, favoured]), graph.size), graph.spread() or 1.0
    costs = edge_costs(network, edges) + candidates.penalties[edges].sum(axis=1)
    costs[keys(edges, graph.size).searchsorted(keys(favoured, graph.size))] -= (
        SETTINGS.discount * spread
    )
    cheapest_first, stream = candidates.best(SETTINGS.three_opt_candidates), new_stream(seed)
    batch = math.ceil(_NODES_PER_BATCH / graph.size)
    for first in range(0, count, batch):
        noise = SETTINGS.noise * spread * rng.random((min(batch, count - first), len(edges)))
        tours = greedy_tours(network, edges, costs + noise)
        three_opt(network, cheapest_first, tours, stream)
        yield tours
