"""Which cuts a round adds: new ones, and old ones from a pool that all nodes share."""

import threading
from collections.abc import Sequence
from itertools import islice, product

import numpy as np

from corridor_mip.compiling.random_numbers import new_stream
from corridor_mip.tours.branch_and_cut.instance import Instance
from corridor_mip.tours.branch_and_cut.settings import SETTINGS
from corridor_mip.tours.cuts.combs import Effort
from corridor_mip.tours.cuts.cut import Cut, cut_on
from corridor_mip.tours.cuts.precedences import violated_precedence_cuts
from corridor_mip.tours.cuts.separator import WeightedEdges

_NODES_PER_CUT = 5  # a large graph takes more cuts in a round


class Separation:
    """A round adds at most `most` cuts."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._closure = instance, instance.closure
        self._pool: dict[Cut, None] = {}  # the least recently added to an LP first
        self._lock = threading.Lock()
        self.most = max(SETTINGS.cuts_per_round, instance.size // _NODES_PER_CUT)

    def required(self, support: WeightedEdges) -> list[Cut]:
        """Subtour and precedence cuts. A whole solution that violates none is a feasible tour."""
        subtours = [cut_on(is_member, 2) for is_member in support.subtours()]
        return subtours if self._closure is None else subtours + self._precedence_cuts(support)

    def from_pool(self, support: WeightedEdges) -> list[Cut]:
        with self._lock:
            pool = list(self._pool)
        return support.most_violated(pool, 2 * self.most)

    def combs(
        self, support: WeightedEdges, known: Sequence[Cut], wanted: float, effort: Effort, seed: int
    ) -> list[Cut]:
        """The cheap searches first, until there are as many as `wanted`."""
        searches = [(known, effort._replace(contractions=0))]
        searches += [((), effort)] if effort.contractions else []
        # Combs on whole cities are the quicker to find; those on half cities see directions.
        pairings = (True, False) if self._instance.nodes_per_city == 2 else (False,)
        combs, stream = dict[Cut, None](), new_stream(seed)
        for search, in_pairs in product(searches, pairings):
            if len(combs) < wanted:
                combs |= dict.fromkeys(support.combs(*search, stream, in_pairs))
        return list(combs)

    def chosen(self, cuts: list[Cut], graph: WeightedEdges) -> list[Cut]:
        """The best of the cuts for an LP with these edges. They enter the pool."""
        cuts = list(dict.fromkeys(cuts))
        cuts = graph.deepest(cuts, self.most, SETTINGS.most_parallel) if cuts else []
        with self._lock:
            for cut in cuts:
                self._pool.pop(cut, None)
                self._pool[cut] = None
            for cut in list(islice(self._pool, max(0, len(self._pool) - SETTINGS.pool_size))):
                del self._pool[cut]
        return cuts

    def _precedence_cuts(self, support: WeightedEdges) -> list[Cut]:
        """An arc from A to B is an edge inside the set of A's exits and B's entrances."""
        closure, cycle = self._closure, self._instance.cycle
        assert closure is not None
        is_arc = support.edges[:, 0] // 2 != support.edges[:, 1] // 2
        arcs = self._instance.arcs_of(support.edges)
        cuts = []
        for tails, heads in violated_precedence_cuts(closure, arcs, support.values[is_arc]):
            is_member = np.column_stack([heads[cycle], tails[cycle]]).ravel()
            cuts.append(cut_on(is_member, 2 - 2 * int(is_member.sum()), is_inner=True))
        return cuts
