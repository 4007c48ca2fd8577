"""Treats cities that lie at almost one spot as one, to find a good order of the spots.

Within such a cluster every candidate list is filled by the cluster itself, so a local search on the
cities cannot change the order in which clusters are visited.
"""

from dataclasses import replace

import numpy as np

from corridor_mip.core.arrays import Ints, inverse
from corridor_mip.tours.heuristics.candidate_graph import FEWEST_NODES
from corridor_mip.tours.problem.circuit import Circuit, arcs_of
from corridor_mip.tours.problem.costs import NONE

_SHORT = 0.1  # of the mean edge


class Clusters:
    """The stretches of a cycle that have only very short edges, on an undirected circuit."""

    def __init__(self, circuit: Circuit, cycle: Ints) -> None:
        self._circuit = circuit
        costs = circuit.prices(*arcs_of(cycle).T)
        costs -= costs.min()
        is_alone = circuit.partners()[:, 0] != NONE
        is_alone[len(circuit.costs.table) :] = True  # the depot
        is_cut = (costs > _SHORT * costs.mean()) | is_alone[arcs_of(cycle)].any(axis=1)
        begins = np.roll(is_cut, 1)
        begins[costs.argmax() + 1 - len(cycle)] = True
        self._cycle = np.roll(cycle, -int(begins.argmax()))
        self.leaders = np.sort(cycle[begins])
        is_leader = np.isin(self._cycle, self.leaders)
        self._cluster = np.searchsorted(self.leaders, self._cycle[is_leader])[
            is_leader.cumsum() - 1
        ]

    def circuit(self) -> Circuit:
        """The circuit on the first city of each cluster."""
        whole, leaders = self._circuit, self.leaders
        cities = leaders[leaders < len(whole.costs.table)]
        table = (
            whole.costs.table[cities]
            if whole.has_points
            else whole.costs.table[np.ix_(cities, cities)]
        )
        return replace(
            whole,
            size=len(leaders),
            costs=whole.costs._replace(table=table),
            home=None,
            fixed_edges=np.searchsorted(leaders, whole.fixed_edges),
        )

    def expand(self, cycle: Ints) -> Ints:
        """The cycle of the cities that a cycle of the clusters stands for."""
        return self._cycle[np.argsort(inverse(cycle)[self._cluster], kind="stable")]


def clusters_of(circuit: Circuit, cycle: Ints, most_per_city: float) -> Clusters | None:
    """None unless the circuit can be undirected, and the cycle has few enough clusters."""
    view = circuit.without_precedences_or_times().undirected_if_possible()
    if not view.is_undirected or view.length(cycle) == np.inf:
        return None
    clusters = Clusters(view, cycle)
    return clusters if FEWEST_NODES <= len(clusters.leaders) <= most_per_city * view.size else None
