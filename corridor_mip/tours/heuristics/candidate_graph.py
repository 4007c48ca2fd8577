"""What every search for short tours works on: a network, and the few edges to try at each node."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.tours.bounds.candidates import NEARBY, Candidates, ranked_edges
from corridor_mip.tours.graphs.network import (
    Network,
    cycle_of_tour,
    edge_costs,
    nearby_edges,
    network_of,
)
from corridor_mip.tours.problem.circuit import Circuit, arcs_of
from corridor_mip.tours.problem.costs import NONE

CANDIDATES = 12
FEWEST_NODES = 8  # for a double bridge to have room
_SHARED_NEIGHBOURS, _SAMPLE = 0.2, 2000
_ROUNDING = 1e-13


@dataclass(frozen=True, eq=False)
class CandidateGraph:
    circuit: Circuit
    network: Network
    edges: Ints  # the sparse network
    candidates: Candidates

    @classmethod
    def on_neighbours(cls, circuit: Circuit) -> Self:
        """With the nearest neighbours as candidates, until better ones are known."""
        network = network_of(circuit)
        edges = nearby_edges(circuit, network, NEARBY)
        penalties = np.zeros(len(network.partners))
        candidates = ranked_edges(network, edges, edge_costs(network, edges), penalties, CANDIDATES)
        return cls(circuit, network, edges, candidates)

    @property
    def size(self) -> int:
        return len(self.network.partners)

    @property
    def is_directed(self) -> bool:
        """Whether its network is doubled, so that no move reverses any of the tour."""
        return self.network.exits > 0

    @property
    def is_geometric(self) -> bool:
        """Whether cities that are near each other have the same neighbours, as on any map."""
        heads = self.candidates.nodes[self.network.exits :]
        own = heads[:: 1 + len(heads) // _SAMPLE]
        theirs = heads[own[:, 1]]  # the first may be a path's depot
        is_shared = (own[:, :, np.newaxis] == theirs[:, np.newaxis]).any(axis=2)
        return bool((is_shared & (own != NONE)).mean() >= _SHARED_NEIGHBOURS)

    def with_candidates(self, candidates: Candidates) -> Self:
        return replace(self, candidates=candidates)

    def cycle_of(self, tour: Ints) -> Ints:
        return self.circuit.oriented(cycle_of_tour(self.network, tour.astype(np.int64)))

    def spread(self) -> float:
        """What a node typically pays for a second choice. Adding a constant to costs leaves it."""
        costs = self.candidates.best(3).costs[self.candidates.nodes[:, 2] != NONE]
        spreads = costs[:, 2] - costs[:, 0]
        return float(np.median(spreads[spreads > 0])) if (spreads > 0).any() else 0.0

    def tolerance(self, tour: Ints) -> float:
        """On tours like this one, a smaller gain is rounding."""
        costs = np.abs(edge_costs(self.network, arcs_of(tour)))
        return float(_ROUNDING * max(costs.max(), np.abs(self.candidates.penalties).max()))
