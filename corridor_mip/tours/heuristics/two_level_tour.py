"""A tour on which a reversal takes O(sqrt n) time (after Fredman et al., 1995).

Each node knows its two neighbours, in no order. Positions come from a second level: the nodes lie
in an array cut into *blocks*, which the tour runs through in any order and direction. A long
reversal cuts two blocks and then turns whole ones. Blocks multiply, so they are laid anew now and
then, which may also turn the whole tour. Callers must not keep positions across a `flip`.
"""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, inner_kernel, lean_kernel
from corridor_mip.compiling.records import Records, fields
from corridor_mip.core.arrays import Ints

# Columns of `nodes`: the two neighbours, then where the node lies.
_BLOCK, _SLOT = 2, 3
# A node's position is ``origin + direction * slot``. A block has the slots from low to high.
_BLOCK_FIELDS = fields(origin=int, direction=int, low=int, high=int, rank=int)


class Tour(NamedTuple):
    nodes: Ints
    at_slot: Ints
    blocks: Records
    ranked: Ints  # the blocks in tour order
    block_count: Ints  # one entry
    block_size: int


def two_level_tour(order: Ints) -> Tour:
    size = len(order)
    block_size = max(8, 2 * math.isqrt(size))
    most_blocks = 3 * (size // block_size) + 8
    nodes = np.zeros((size, 4), dtype=np.int64)
    nodes[order, 0], nodes[order, 1] = np.roll(order, -1), np.roll(order, 1)
    blocks, ranked = np.zeros(most_blocks, _BLOCK_FIELDS), np.zeros(most_blocks, np.int64)
    tour = Tour(nodes, np.zeros(size, np.int64), blocks, ranked, np.zeros(1, np.int64), block_size)
    _lay_out(tour)
    return tour


def order_of(tour: Tour) -> Ints:
    _lay_out(tour)
    return tour.at_slot.copy()


@inline_kernel
def neighbour(tour: Tour, node: int, side: int) -> int:
    return tour.nodes[node, side]


@inline_kernel
def are_joined(tour: Tour, a: int, b: int) -> bool:
    return tour.nodes[a, 0] == b or tour.nodes[a, 1] == b


@inline_kernel
def position(tour: Tour, node: int) -> int:
    block = tour.nodes[node, _BLOCK]
    return tour.blocks[block].origin + tour.blocks[block].direction * tour.nodes[node, _SLOT]


@inline_kernel
def steps_between(tour: Tour, a: int, b: int) -> int:
    """From a to b, in the direction of rising positions."""
    steps = position(tour, b) - position(tour, a)
    return steps if steps >= 0 else steps + len(tour.nodes)


@inner_kernel
def flip(tour: Tour, a: int, b: int, c: int, d: int) -> None:
    """Turn ``a b ... c d`` into ``a c ... b d``."""
    if b == c or a == d:
        return
    if tour.block_count[0] + 2 > len(tour.ranked):
        _lay_out(tour)
    if steps_between(tour, a, b) != 1:
        a, b, c, d = d, c, b, a
    length = steps_between(tour, b, c) + 1
    # Reversing the rest of the tour instead comes to the same.
    if 2 * length > len(tour.nodes):
        a, b, c, d, length = c, d, a, b, len(tour.nodes) - length
    if length <= tour.block_size:
        _swap_inwards(tour, a, b, c, d, length)
    elif position(tour, b) < position(tour, c):
        _turn_blocks(tour, b, d)
    else:
        _turn_blocks(tour, d, b)
    _replace_neighbour(tour, a, b, c)
    _replace_neighbour(tour, b, a, d)
    _replace_neighbour(tour, c, d, a)
    _replace_neighbour(tour, d, c, b)


@inline_kernel
def _replace_neighbour(tour: Tour, node: int, old: int, new: int) -> None:
    tour.nodes[node, int(tour.nodes[node, 0] != old)] = new


@inline_kernel
def _beyond(tour: Tour, previous: int, node: int) -> int:
    return tour.nodes[node, 0] + tour.nodes[node, 1] - previous


@inline_kernel
def _swap_inwards(tour: Tour, a: int, b: int, c: int, d: int, length: int) -> None:
    nodes = tour.nodes
    for _ in range(length // 2):
        nodes[b, _BLOCK], nodes[c, _BLOCK] = nodes[c, _BLOCK], nodes[b, _BLOCK]
        nodes[b, _SLOT], nodes[c, _SLOT] = nodes[c, _SLOT], nodes[b, _SLOT]
        tour.at_slot[nodes[b, _SLOT]], tour.at_slot[nodes[c, _SLOT]] = b, c
        a, b, c, d = b, _beyond(tour, a, b), _beyond(tour, d, c), c


@inline_kernel
def _turn_blocks(tour: Tour, first: int, after: int) -> None:
    """Reverse from `first` up to the node before `after`, which may be at position 0."""
    start, end = position(tour, first), position(tour, after)
    _cut_before(tour, first)
    _cut_before(tour, after)
    blocks, ranked = tour.blocks, tour.ranked
    low, high = blocks[tour.nodes[first, _BLOCK]].rank, blocks[tour.nodes[after, _BLOCK]].rank
    if end == 0:
        end, high = len(tour.nodes), tour.block_count[0]
    for offset in range((high - low) // 2):
        left, right = low + offset, high - 1 - offset
        ranked[left], ranked[right] = ranked[right], ranked[left]
    for rank in range(low, high):
        block = ranked[rank]
        blocks[block].rank = rank
        blocks[block].origin = start + end - 1 - blocks[block].origin
        blocks[block].direction = -blocks[block].direction


@inner_kernel
def _cut_before(tour: Tour, node: int) -> None:
    """Make `node` the first of a block. The smaller piece becomes the new block."""
    blocks, old = tour.blocks, tour.nodes[node, _BLOCK]
    is_forward = blocks[old].direction > 0
    low, high = blocks[old].low, blocks[old].high
    cut = tour.nodes[node, _SLOT] + (not is_forward)
    if cut == low or cut == high:
        return
    new = tour.block_count[0]
    tour.block_count[0] += 1
    takes_low = cut - low < high - cut
    blocks[new].origin, blocks[new].direction = blocks[old].origin, blocks[old].direction
    blocks[new].low, blocks[new].high = (low, cut) if takes_low else (cut, high)
    blocks[old].low, blocks[old].high = (cut, high) if takes_low else (low, cut)
    for slot in range(blocks[new].low, blocks[new].high):
        tour.nodes[tour.at_slot[slot], _BLOCK] = new
    new_rank = blocks[old].rank + (takes_low != is_forward)
    for rank in range(new, new_rank, -1):
        tour.ranked[rank] = tour.ranked[rank - 1]
        blocks[tour.ranked[rank]].rank = rank
    tour.ranked[new_rank], blocks[new].rank = new, new_rank


@lean_kernel
def _lay_out(tour: Tour) -> None:
    """Write the tour into the array from node 0, in full blocks that all run forward."""
    size = len(tour.nodes)
    previous, node = tour.nodes[0, 1], 0
    tour.block_count[0] = (size + tour.block_size - 1) // tour.block_size
    for block in range(tour.block_count[0]):
        low, high = block * tour.block_size, min(size, (block + 1) * tour.block_size)
        tour.blocks[block].origin, tour.blocks[block].direction = 0, 1
        tour.blocks[block].low, tour.blocks[block].high = low, high
        tour.blocks[block].rank, tour.ranked[block] = block, block
        for slot in range(low, high):
            tour.at_slot[slot] = node
            tour.nodes[node, _BLOCK], tour.nodes[node, _SLOT] = block, slot
            previous, node = node, _beyond(tour, previous, node)
