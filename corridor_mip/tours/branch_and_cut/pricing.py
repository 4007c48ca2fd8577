"""The bound that any duals give over all edges, whatever HiGHS's tolerances did to them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.tours.branch_and_cut.chords import Chords, Sweep, cheapest_at_each_node, sweep_of
from corridor_mip.tours.branch_and_cut.instance import Instance
from corridor_mip.tours.cuts.cut import Cut, joined
from corridor_mip.tours.cuts.reshaping import MOST_SETS
from corridor_mip.tours.graphs.arc_graph import keys

_ROUNDING = 1e-14  # of NumPy's pairwise sums, as a share of their terms' sizes
_ATTRACTIVE = 1e-13  # of the ceiling; a smaller gain is within HiGHS's tolerance
_NEW_CHORDS = 3  # at each node


class Duals(NamedTuple):
    nodes: Floats
    cuts: Sequence[Cut]
    weights: Floats  # of the cuts, all positive
    limits: Floats  # of their rows

    def sweep(self, is_compiled: bool) -> Sweep:
        return sweep_of(self.nodes, joined(self.cuts), self.weights, is_compiled)


def rounded_duals(nodes: Floats, cuts: Sequence[Cut], weights: Floats, limits: Floats) -> Duals:
    """Rounded to a power of two so coarse that a sweep adds them up without error."""
    most_sets = np.minimum(
        [len(cut) // 20 for cut in cuts], MOST_SETS
    )  # a set has 20 bytes or more
    largest = 2 * np.abs(nodes).max() + 4 * (most_sets * weights.clip(min=0)).sum()
    unit = 2.0 ** max(-1000, math.frexp(largest)[1] - 52)
    nodes, weights = np.rint(nodes / unit) * unit, np.rint(weights / unit) * unit
    used = np.flatnonzero(weights > 0)
    return Duals(nodes, [cuts[row] for row in used.tolist()], weights[used], limits[used])


class Prices(NamedTuple):
    """A tour costs at least `bound`, plus the positive reduced costs of the edges that it uses,
    plus the size of the negative ones of the edges that it does not."""

    duals: Duals
    bound: float
    along: Floats  # the reduced costs of the first tour's edges
    attractive: Ints  # some chords whose reduced cost is negative


def price(
    instance: Instance,
    chords: Chords,
    is_fixed: Bools,
    duals: Duals,
    known: Ints,
    is_compiled: bool,
) -> Prices:
    """`known` has the keys of the chords that the LP has, and which therefore cannot attract it."""
    sweep, losses, attractive = duals.sweep(is_compiled), [], []
    known = np.append(np.sort(known), instance.size**2)  # where a search past the last one ends
    for edges, reduced in chords.below(sweep, 0.0, is_compiled):
        losses.append(reduced.sum())
        wanted = keys(edges, instance.size)
        is_new = known[np.searchsorted(known, wanted)] != wanted
        is_new &= reduced < -_ATTRACTIVE * instance.ceiling
        attractive.append(_cheapest(edges[is_new], reduced[is_new]))
    along = instance.tour_costs - sweep.along
    paid = along[is_fixed | (along < 0)]
    terms = np.concatenate([2 * duals.nodes, duals.weights * duals.limits, paid, losses])
    bound = float(terms.sum() - _ROUNDING * np.abs(terms).sum())
    return Prices(duals, bound, along, _cheapest(*_together(attractive))[0])


def _cheapest(edges: Ints, reduced: Floats) -> tuple[Ints, Floats]:
    chosen = cheapest_at_each_node(edges, reduced, _NEW_CHORDS)
    return edges[chosen], reduced[chosen]


def _together(parts: list[tuple[Ints, Floats]]) -> tuple[Ints, Floats]:
    edges, reduced = zip(*parts, strict=True)
    return np.concatenate(edges), np.concatenate(reduced)
