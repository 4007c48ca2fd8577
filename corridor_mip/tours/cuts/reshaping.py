"""Makes a nearly violated cut violated, by moving single nodes among its sets.

Here a cut is a *mask* for each node, with a bit for each set that holds it. The nodes with one mask
are an *atom*. A cut that holds for all tours stays valid as long as none of its atoms is emptied,
since a tour that skips all nodes but one of each atom crosses no border more often.
"""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.bits import count_ones
from corridor_mip.compiling.jit import inner_kernel
from corridor_mip.compiling.random_numbers import Stream, draw_below
from corridor_mip.core.arrays import Ints
from corridor_mip.tours.cuts.cut import (
    FIRST_SET,
    FIRST_SPAN,
    IS_INNER,
    LARGEST_INNER,
    LIMIT,
    SIZE,
    Cuts,
)
from corridor_mip.tours.cuts.support import Support
from corridor_mip.tours.problem.costs import NONE

MOST_SETS = 62
_MOST_ATOMS = 4 * MOST_SETS


class Shape(NamedTuple):
    """One cut on a shrunk graph, and the space in which it is reshaped."""

    owners: Ints  # for each node of the tour, the node of the shrunk graph that holds it
    masks: Ints
    best_masks: Ints
    atoms: Ints
    atom_sizes: Ints
    frontier: Ints  # the nodes that have been at a border
    is_listed: Ints
    output: Cuts  # its first number says how many are written


def empty_shape(owners: Ints, room: int) -> Shape:
    masks, best_masks, frontier, is_listed = np.zeros((4, len(owners) + 1), np.int64)
    atoms, sizes = np.zeros((2, _MOST_ATOMS), np.int64)
    output = np.zeros(room, np.int32)
    return Shape(owners, masks, best_masks, atoms, sizes, frontier, is_listed, output)


@inner_kernel
def _place_of(shape: Shape, count: int, mask: int) -> int:
    for place in range(count):
        if shape.atoms[place] == mask:
            return place
    return NONE


@inner_kernel
def count_atoms(shape: Shape, masks: Ints, size: int) -> int:
    """List the atoms with their sizes. Returns 0 if there are too many."""
    count, place = 0, NONE
    for node in range(size):
        if place == NONE or shape.atoms[place] != masks[node]:
            place = _place_of(shape, count, masks[node])
        if place == NONE:
            if count == _MOST_ATOMS:
                return 0
            place, shape.atoms[count], shape.atom_sizes[count] = count, masks[node], 0
            count += 1
        shape.atom_sizes[place] += 1
    return count


@inner_kernel
def _list(shape: Shape, listed: int, node: int) -> int:
    if shape.is_listed[node]:
        return listed
    shape.frontier[listed], shape.is_listed[node] = node, 1
    shape.best_masks[node] = shape.masks[node]
    return listed + 1


@inner_kernel
def anneal(graph: Support, shape: Shape, sweeps: int, heat: float, stream: Stream) -> float:
    """A Metropolis walk that leaves the masks with the lightest borders. Returns their weight."""
    masks, weight, listed = shape.masks, 0.0, 0
    for edge in range(graph.edge_count[0]):
        a, b = graph.heads[2 * edge], graph.heads[2 * edge + 1]
        if masks[a] != masks[b]:
            weight += graph.weights[edge] * count_ones(masks[a] ^ masks[b])
            listed = _list(shape, _list(shape, listed, a), b)
    atoms, best = count_atoms(shape, masks, graph.size[0]) if sweeps > 0 else 0, weight
    for _ in range(sweeps * listed if atoms > 0 else 0):
        node = shape.frontier[draw_below(stream, listed)]
        old, new = masks[node], _nearby_mask(graph, masks, node, stream)
        if new == old:
            continue
        change, arc = 0.0, graph.first[node]
        while arc != NONE:
            other = masks[graph.heads[arc]]
            change += graph.weights[arc >> 1] * (count_ones(new ^ other) - count_ones(old ^ other))
            arc = graph.following[arc]
        if change > 0 and draw_below(stream, 1024) >= 1024 * math.exp(-change / heat) - 0.5:
            continue
        left, entered = _place_of(shape, atoms, old), _place_of(shape, atoms, new)
        if left != NONE and shape.atom_sizes[left] == 1:
            continue
        if left != NONE:
            shape.atom_sizes[left] -= 1
        if entered != NONE:
            shape.atom_sizes[entered] += 1
        masks[node], weight, arc = new, weight + change, graph.first[node]
        while arc != NONE:
            listed, arc = _list(shape, listed, graph.heads[arc]), graph.following[arc]
        if weight < best - 1e-9:
            best = weight
            for place in range(listed):
                shape.best_masks[shape.frontier[place]] = masks[shape.frontier[place]]
    for place in range(listed):
        node = shape.frontier[place]
        masks[node], shape.is_listed[node] = shape.best_masks[node], 0
    return best


@inner_kernel
def _nearby_mask(graph: Support, masks: Ints, node: int, stream: Stream) -> int:
    """A neighbour's mask; or the node's own, with one of the bits in which they differ changed."""
    difference, seen, arc = 0, 0, graph.first[node]
    while arc != NONE:
        if masks[graph.heads[arc]] != masks[node]:
            seen += 1
            if seen == 1 or draw_below(stream, seen) == 0:
                difference = masks[graph.heads[arc]] ^ masks[node]
        arc = graph.following[arc]
    lowest = difference & -difference
    if lowest != difference:
        choice = draw_below(stream, 3)
        if choice == 1:
            difference = lowest
        elif choice == 2:
            difference ^= lowest
    return masks[node] ^ difference


@inner_kernel
def read(cuts: Cuts, cut: int, size: int, shape: Shape) -> int:
    """Lay a cut on the shrunk graph. Returns its number of sets, or 0 if an atom finds no place."""
    fine, count, at = shape.best_masks, 0, cut + FIRST_SET
    for node in range(len(shape.owners)):
        fine[node] = 0
    while at < cut + cuts[cut]:
        for span in range(at + FIRST_SPAN, at + cuts[at], 2):
            for node in range(cuts[span], cuts[span + 1]):
                fine[node] |= 1 << count
        at, count = at + cuts[at], count + 1
    atoms = count_atoms(shape, fine, len(shape.owners))
    for node in range(len(shape.owners)):
        shape.masks[shape.owners[node]] = fine[node]
    return count if 0 < atoms == count_atoms(shape, shape.masks, size) else 0


@inner_kernel
def write(shape: Shape, sets: int, limit: int) -> None:
    """Add the cut to the output, if there is room. Each set is written as its smaller side."""
    output, owners, masks, size = shape.output, shape.owners, shape.masks, len(shape.owners)
    ends, changes, count, last = shape.frontier, shape.best_masks, 0, 0
    for node in range(size + 1):
        mask = masks[owners[node]] if node < size else 0
        if mask != last or node == 0 or node == size:
            ends[count], changes[count], last = node, mask ^ last, mask
            count += 1
    cut = 1 + output[0]
    at = cut + FIRST_SET
    for bit in range(sets):
        if at + FIRST_SPAN + count > len(output):
            return
        members = 0
        for place in range(count):
            if changes[place] >> bit & 1:
                members = ends[place] - members
        is_turned, end = 2 * members > size, at + FIRST_SPAN
        for place in range(count):
            is_outermost = place == 0 or place == count - 1
            if (changes[place] >> bit & 1 == 1) != (is_turned and is_outermost):
                output[end] = ends[place]
                end += 1
        output[at], output[at + SIZE] = end - at, min(members, size - members)
        output[at + IS_INNER], at = output[at + SIZE] <= LARGEST_INNER, end
    output[cut], output[cut + LIMIT], output[0] = at - cut, limit, at - 1
