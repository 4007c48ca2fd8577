"""Picks a set S to branch on: a tour crosses its border either twice, or at least four times.

If S is the two ends of an edge, that says whether the tour uses the edge.
"""

import math

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.branch_and_cut.relaxation import Relaxation, Solution
from corridor_mip.tours.branch_and_cut.settings import SETTINGS
from corridor_mip.tours.cuts.cut import Cut, cut_on, sets_of, with_limit
from corridor_mip.tours.cuts.separator import WeightedEdges
from corridor_mip.tours.graphs.arc_graph import keys

_FRACTION = 1e-5
_LEAST_GAIN = 1e-4  # of the gap, so that a gain of 0 on one side does not hide the other's


def candidates(lp: Relaxation, solution: Solution, support: WeightedEdges) -> list[Cut]:
    """Cuts x(δ(S)) ≥ 4 for sets whose border weighs about 3. None if the solution is whole."""
    size, width = lp.instance.size, lp.instance.nodes_per_city
    duals, nodes = solution.duals, np.arange(size)
    cuts = []
    for each in {width, 1}:  # on a doubled graph, a pair of cities in either direction too
        pairs, values = _merged(support.edges // each, support.values, size)
        distances = np.abs(values - 0.5)
        best = distances.argsort(kind="stable")[: SETTINGS.edge_candidates]
        for pair in pairs[best[distances[best] < 0.5 - _FRACTION]].tolist():
            cuts.append(cut_on((nodes // each == pair[0]) | (nodes // each == pair[1]), 4))
    weights: dict[Cut, float] = {}
    for cut, weight in zip(duals.cuts, duals.weights.tolist(), strict=True):
        for crossing in sets_of(cut, 4):
            weights[crossing] = weights.get(crossing, 0.0) + weight
    if cuts and weights:
        sets, nearness = list(weights), 1 - np.abs(support.slacks(weights)[2] + 1)
        scores = nearness.clip(min=0) ** 2 * np.array(list(weights.values()))
        best = (-scores).argsort(kind="stable")[: SETTINGS.set_candidates]
        cuts += [sets[place] for place in best[nearness[best] > 0.1].tolist()]
    rows = set(lp.rows)
    return [cut for cut in dict.fromkeys(cuts) if not {cut, with_limit(cut, -2)} & rows]


def strongest(
    lp: Relaxation, crossings: list[Cut], objective: float, room: float, deadline: Deadline
) -> list[tuple[Cut, float]]:
    """The two rules of the candidate that raises both sides most, with what each is to gain."""
    probe, best, chosen = lp.prober(crossings, deadline), (0.0, 0.0), crossings[0]

    def gain(index: int, is_crossed: bool) -> float:
        return min(max(probe(index, is_crossed) - objective, room * _LEAST_GAIN), room)

    for index, crossing in enumerate(crossings):
        # A candidate whose one side gains less than the best one's weaker side seldom wins.
        if (crossed := gain(index, True)) > min(best):
            gains = gain(index, False), crossed
            if math.prod(gains) > math.prod(best):
                best, chosen = gains, crossing
        if min(best) >= room:
            break
    return [(with_limit(chosen, -2), best[0]), (chosen, best[1])]


def _merged(edges: Ints, values: Floats, size: int) -> tuple[Ints, Floats]:
    _, firsts, places = np.unique(keys(edges, size), return_index=True, return_inverse=True)
    return edges[firsts], np.bincount(places, values)
