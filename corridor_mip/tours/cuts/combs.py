"""Finds violated combs: as blossoms of graphs in which nodes are merged, and by reshaping others.

A blossom is a comb whose teeth are single edges. Making an edge ab a tooth puts
``x(ab) + x(δ({a, b})) - 3`` in the place of its weight, and the comb is violated if the handle's
border then weighs less than 1. So handles are light cuts under the smaller of the two weights
(Letchford, Reinelt and Theis, 2008). Teeth may share a node: the cut is then still valid, as a
domino-parity cut (Letchford, 2000).
"""

from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inner_kernel, lean_kernel
from corridor_mip.compiling.random_numbers import Stream, draw_below
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.tours.cuts.cut import FIRST_SET, LIMIT, Cuts
from corridor_mip.tours.cuts.light_cuts import Sides, empty_sides, find_light_cuts
from corridor_mip.tours.cuts.reshaping import MOST_SETS, Shape, anneal, read, write
from corridor_mip.tours.cuts.support import (
    Support,
    border_of_pair,
    copy_into,
    empty_support,
    merge_mates,
)
from corridor_mip.tours.problem.costs import NONE

VIOLATION = 0.01  # a cut that is violated by less moves the bound too little
_FEWEST_NODES = 6
_SEEN_SLOTS = 1 << 14


class Effort(NamedTuple):
    """How hard to look."""

    contractions: int  # random sequences of ever smaller graphs
    near: float  # a comb with less slack than this is reshaped
    sweeps: int  # moves for each node at a border
    heat: float
    merge_slack: float


# It draws no random numbers, and so can run as Python. Slight violations would take most flows.
BLOSSOMS_ONLY = Effort(contractions=0, near=-0.2, sweeps=0, heat=1.0, merge_slack=0.0)


class Space(NamedTuple):
    coarse: Support
    owners: Ints  # for each node of the shrunk graph, the coarse node that holds it
    keys: Ints  # of the coarse nodes; their sums tell combs apart
    seen: Ints
    masks: Ints
    mates: Ints
    teeth: Ints
    capacities: Floats
    sides: Sides


def empty_space(size: int, edges: int) -> Space:
    owners, keys, masks, mates = np.zeros((4, size), np.int64)
    seen, teeth = np.zeros(_SEEN_SLOTS, np.int64), np.zeros(edges + 1, np.int64)
    coarse, sides = empty_support(size, edges), empty_sides(size, edges)
    return Space(coarse, owners, keys, seen, masks, mates, teeth, np.zeros(edges), sides)


@lean_kernel
def find_combs(graph: Support, space: Space, shape: Shape, effort: Effort, stream: Stream) -> None:
    """The blossoms of the graph, or else those of random contractions of it."""
    for contraction in range(min(1, effort.contractions), 1 + effort.contractions):
        copy_into(space.coarse, graph)
        for node in range(graph.size[0]):
            space.owners[node] = node
        if contraction == 0:
            _find_blossoms(graph, space, shape, effort, stream)
            continue
        percent = 20 + draw_below(stream, 70)
        slack = effort.merge_slack * draw_below(stream, 101) / 100
        while space.coarse.size[0] > _FEWEST_NODES and _coarsen(space, percent, slack, stream):
            _find_blossoms(graph, space, shape, effort, stream)


@lean_kernel
def reshape_cuts(
    graph: Support, cuts: Cuts, starts: Ints, shape: Shape, effort: Effort, stream: Stream
) -> None:
    for cut in starts:
        is_comb = cuts[cut] > FIRST_SET + cuts[cut + FIRST_SET]
        sets = read(cuts, cut, graph.size[0], shape) if is_comb else 0
        if sets > 0:
            weight = anneal(graph, shape, effort.sweeps, effort.heat, stream)
            if weight < cuts[cut + LIMIT] - VIOLATION:
                write(shape, sets, cuts[cut + LIMIT])


@inner_kernel
def _coarsen(space: Space, percent: int, slack: float, stream: Stream) -> bool:
    """Merge some pairs whose border is nearly as light as a border can be."""
    coarse, mates = space.coarse, space.mates
    for node in range(coarse.size[0]):
        mates[node] = NONE
    edges = coarse.edge_count[0]
    for _ in range(edges * percent // 100):
        edge = draw_below(stream, edges)
        a, b = coarse.heads[2 * edge], coarse.heads[2 * edge + 1]
        if mates[a] == NONE and mates[b] == NONE and border_of_pair(coarse, edge) <= 2.001 + slack:
            mates[a], mates[b] = b, a
    return merge_mates(coarse, mates, space.owners)


@inner_kernel
def _find_blossoms(
    graph: Support, space: Space, shape: Shape, effort: Effort, stream: Stream
) -> None:
    coarse, sides, size = space.coarse, space.sides, graph.size[0]
    for edge in range(coarse.edge_count[0]):
        space.capacities[edge] = coarse.weights[edge] + min(0.0, border_of_pair(coarse, edge) - 3)
    for node in range(coarse.size[0]):
        space.keys[node] = space.masks[node] = 0
    for node in range(size):
        space.keys[space.owners[node]] += (node + 1) ** 3 * 40503 % 2147483647
    root = draw_below(stream, coarse.size[0]) if effort.contractions > 0 else 0
    for side in range(find_light_cuts(coarse, space.capacities, 1 + effort.near, root, sides)):
        first, end = sides.starts[side], sides.starts[side + 1]
        if end - first < 3:
            continue
        key = 0
        for place in range(first, end):
            space.masks[sides.members[place]] = 1
            key += 3 * space.keys[sides.members[place]]
        teeth, weight = _choose_teeth(space, first, end)
        for tooth in range(teeth):
            key += space.keys[coarse.heads[space.teeth[tooth]]]
            key += space.keys[coarse.heads[space.teeth[tooth] ^ 1]]
        is_new = space.seen[key % _SEEN_SLOTS] != key
        if is_new and 3 <= teeth < MOST_SETS and weight < 1 + effort.near:
            space.seen[key % _SEEN_SLOTS] = key
            _flip_teeth(space, teeth)
            for node in range(size):
                shape.masks[node] = space.masks[space.owners[node]]
            _flip_teeth(space, teeth)
            if anneal(graph, shape, effort.sweeps, effort.heat, stream) < 3 * teeth + 1 - VIOLATION:
                write(shape, 1 + teeth, 3 * teeth + 1)
        for place in range(first, end):
            space.masks[sides.members[place]] = 0


@inner_kernel
def _choose_teeth(space: Space, first: int, end: int) -> tuple[int, float]:
    """List the best odd set of arcs out of the handle. Returns their count and its weight."""
    coarse, count, weight = space.coarse, 0, 0.0
    closest, least = NONE, 1e9  # the arc that costs least to count the other way
    for place in range(first, end):
        arc = coarse.first[space.sides.members[place]]
        while arc != NONE:
            if space.masks[coarse.heads[arc]] == 0:
                surcharge = border_of_pair(coarse, arc >> 1) - 3
                weight += space.capacities[arc >> 1]
                if surcharge < 0:
                    space.teeth[count] = arc
                    count += 1
                if abs(surcharge) < least:
                    closest, least = arc, abs(surcharge)
            arc = coarse.following[arc]
    if count % 2 == 1 or closest == NONE:
        return count, weight
    for tooth in range(count):
        if space.teeth[tooth] == closest:
            space.teeth[tooth] = space.teeth[count - 1]
            return count - 1, weight + least
    space.teeth[count] = closest
    return count + 1, weight + least


@inner_kernel
def _flip_teeth(space: Space, teeth: int) -> None:
    for tooth in range(teeth):
        space.masks[space.coarse.heads[space.teeth[tooth]]] ^= 2 << tooth
        space.masks[space.coarse.heads[space.teeth[tooth] ^ 1]] ^= 2 << tooth
