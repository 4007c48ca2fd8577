"""Picks a set S to branch on: a tour crosses its border either twice, or at least four times.

If S is the two ends of an edge, that says whether the tour uses the edge.
"""

import math

import numpy as np

from corridor_mip.core.clock import Deadline
from corridor_mip.tours.branch_and_cut.instance import Instance
from corridor_mip.tours.branch_and_cut.pricing import Duals
from corridor_mip.tours.branch_and_cut.relaxation import Relaxation, Solution
from corridor_mip.tours.branch_and_cut.settings import SETTINGS
from corridor_mip.tours.cuts.cut import Cut, cut_on, sets_of, with_limit
from corridor_mip.tours.cuts.separator import WeightedEdges
from corridor_mip.tours.graphs.arc_graph import keys

_FRACTION = 1e-5
_LEAST_NEARNESS = 0.1
_LEAST_GAIN = 1e-4  # of the gap, so that a gain of 0 on one side does not hide the other's


def candidates(lp: Relaxation, solution: Solution, support: WeightedEdges) -> list[Cut]:
    """Cuts x(δ(S)) ≥ 4 for sets whose border weighs about 3. A whole solution has none."""
    # On a doubled graph, a pair of cities may be joined in either direction.
    widths = {lp.instance.nodes_per_city, 1}
    cuts = [cut for width in widths for cut in _pairs(lp.instance, support, width)]
    cuts += _sets_of_cuts(solution.duals, support) if cuts else []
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


def _pairs(instance: Instance, support: WeightedEdges, width: int) -> list[Cut]:
    """The ends of dear edges that are half used, where `width` nodes in a row count as one."""
    pairs, owners = support.edges // width, np.arange(instance.size) // width
    _, firsts, places = np.unique(
        keys(pairs, instance.size), return_index=True, return_inverse=True
    )
    fractions = 0.5 - np.abs(np.bincount(places, support.values) - 0.5)
    costs = instance.costs_of(support.edges[firsts]).clip(min=0) + _FRACTION * instance.ceiling
    best = (-(fractions**2) * costs).argsort(kind="stable")
    best = best[fractions[best] > _FRACTION][: SETTINGS.edge_candidates]
    return [cut_on((owners == a) | (owners == b), 4) for a, b in pairs[firsts[best]].tolist()]


def _sets_of_cuts(duals: Duals, support: WeightedEdges) -> list[Cut]:
    """Handles and teeth of the cuts with large duals."""
    weights: dict[Cut, float] = {}
    for cut, weight in zip(duals.cuts, duals.weights.tolist(), strict=True):
        for crossing in sets_of(cut, 4):
            weights[crossing] = weights.get(crossing, 0.0) + weight
    sets, nearness = list(weights), (1 - np.abs(support.slacks(weights)[2] + 1)).clip(min=0)
    best = (-(nearness**2) * list(weights.values())).argsort(kind="stable")
    best = best[nearness[best] > _LEAST_NEARNESS][: SETTINGS.set_candidates]
    return [sets[place] for place in best.tolist()]
