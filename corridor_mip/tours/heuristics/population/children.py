"""Makes a child: a parent with the edges of one alternating cycle exchanged, and subtours joined.

An *alternating cycle* ``c`` removes the edges ``(c[0], c[1]), (c[2], c[3])...`` and adds
``(c[1], c[2])...`` and the edge back to ``c[0]``. Each joining of two subtours is one more, of four
nodes. The work is in proportion to the cycle and the smaller subtours, and not to the tour.
"""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, inner_kernel
from corridor_mip.compiling.random_numbers import Stream, draw_below
from corridor_mip.compiling.records import Record, fields, new_record
from corridor_mip.tours.bounds.candidates import Candidates
from corridor_mip.tours.graphs.network import Network, edge_cost, is_fixed
from corridor_mip.tours.heuristics.exchanges import insert_cut
from corridor_mip.tours.heuristics.population.edge_counts import EdgeCounts, Nodes, recount
from corridor_mip.tours.problem.costs import NONE

LONGEST_CYCLE = 2000
# A larger subtour is joined with a chance in inverse proportion to its size.
_LARGE_SUBTOUR = 200

# The removed edges cut the parent into stretches. Stretch r runs from after the place ``cut[r]`` to
# ``cut[r + 1]``, and has the ends 2r and 2r + 1.
_STRETCHES = fields(
    cut=(np.int32, LONGEST_CYCLE),
    subtour=(np.int32, LONGEST_CYCLE),  # of each stretch
    end_of=(np.int32, LONGEST_CYCLE),  # each index into the cycle
    joined_end=(np.int32, LONGEST_CYCLE),  # the end to which an added edge leads from each end
    subtour_size=(np.int32, LONGEST_CYCLE),
)


class Child(NamedTuple):
    """The space in which children are made. Only `links` changes until one is kept."""

    links: Nodes  # of the parent: each node's two neighbours
    order: Nodes
    places: Nodes  # of each node in the order
    marks: Nodes  # 0 between uses
    listed: Nodes
    cycles: Nodes  # the first cycle, and then the joinings
    stretches: Record


ChildSpace = tuple[Nodes, Nodes, Nodes, Nodes, Record]  # a `Child` without its parent


def child_space(size: int) -> ChildSpace:
    places, marks, listed = np.zeros((3, size), np.int32)
    return places, marks, listed, np.zeros(3 * LONGEST_CYCLE, np.int32), new_record(_STRETCHES)


@inner_kernel
def gain_of_cycle(network: Network, child: Child, length: int) -> float:
    """It is -inf if the parent has changed so that the cycle no longer alternates."""
    links, cycle, gain = child.links, child.cycles, 0.0
    for index in range(0, length, 2):
        a, b = cycle[index], cycle[index + 1]
        c = cycle[index + 2 if index + 2 < length else 0]
        if (links[a, 0] != b and links[a, 1] != b) or links[b, 0] == c or links[b, 1] == c:
            return -math.inf
        gain += edge_cost(network, a, b) - edge_cost(network, b, c)
    return gain


@inner_kernel
def make_child(
    network: Network, candidates: Candidates, child: Child, length: int, gain: float, stream: Stream
) -> tuple[float, int]:
    """Returns what is left of the cycle's `gain`, or -inf, and where the cycles made end."""
    stretches, count, end = child.stretches, length // 2, length
    subtours = _find_subtours(child, length)
    _exchange(child, 0, length, False)
    for _ in range(subtours - 1):
        smallest = 0
        for subtour in range(subtours):
            if stretches.subtour_size[subtour] < stretches.subtour_size[smallest]:
                smallest = subtour
        size = stretches.subtour_size[smallest]
        if draw_below(stream, size) > _LARGE_SUBTOUR:
            return -math.inf, end
        _list_subtour(child, count, smallest)
        cost = _cheapest_joining(network, candidates, child, size, gain, end)
        if cost >= gain:
            return -math.inf, end
        _exchange(child, end, end + 4, False)
        _unite(child, count, smallest, child.cycles[end + 3])
        gain, end = gain - cost, end + 4
    return gain, end


@inner_kernel
def take_back(child: Child, length: int, end: int) -> None:
    while end > 0:
        first = end - 4 if end > length else 0
        _exchange(child, first, end, True)
        end = first


@inner_kernel
def count_child(counts: EdgeCounts, child: Child, length: int, end: int, sign: int) -> float:
    """Count the child in place of the parent, or the reverse. Returns the entropy lost."""
    loss, first = 0.0, 0
    for index in range(end):
        following = index + 1
        if following >= length and (following - length) % 4 == 0:
            following, first = first, following
        a, b = child.cycles[index], child.cycles[following]
        loss += recount(counts, a, b, sign if index & 1 else -sign)
    return loss


@inner_kernel
def keep_child(child: Child, end: int) -> None:
    """Bring the order up to date. Between changed nodes it is copied, which is far quicker."""
    links, order = child.links, child.order
    for index in range(end):
        child.marks[child.cycles[index]] = 1
    child.marks[order[0]] = child.marks[order[-1]] = 1
    place, step, previous = 0, 0, links[order[0], 0]
    for index in range(len(order)):
        node = child.listed[index] = order[place]
        if child.marks[node]:
            child.marks[node] = 0
            step = child.places[links[node, 0] + links[node, 1] - previous] - place
        place, previous = place + step, node
    for index in range(len(order)):
        order[index] = child.listed[index]
        child.places[order[index]] = index


@inline_kernel
def _find_subtours(child: Child, length: int) -> int:
    """Give each stretch its subtour, and return how many there are."""
    stretches, count = child.stretches, length // 2
    _cut(child, length)
    for index in range(1, length, 2):
        a, b = stretches.end_of[index], stretches.end_of[(index + 1) % length]
        stretches.joined_end[a], stretches.joined_end[b] = b, a
    subtours = 0
    for first in range(count):
        end, size = 2 * first, 0
        while stretches.subtour[end >> 1] == NONE:
            stretches.subtour[end >> 1] = subtours
            size += stretches.cut[(end >> 1) + 1] - stretches.cut[end >> 1]
            end = stretches.joined_end[end ^ 1]
        stretches.subtour_size[subtours] = size
        subtours += size > 0
    return subtours


@inline_kernel
def _cut(child: Child, length: int) -> None:
    """Sort the removed edges along the parent, and number the ends of the stretches."""
    stretches, count = child.stretches, length // 2
    for edge in range(count):
        a = child.places[child.cycles[2 * edge]]
        b = child.places[child.cycles[2 * edge + 1]]
        # Until the subtours are known, their field holds the index of the node before each cut.
        insert_cut(stretches.cut, stretches.subtour, edge, a, b)
    stretches.cut[count] = stretches.cut[0] + len(child.order)
    for rank in range(count):
        before = stretches.subtour[rank]
        stretches.end_of[before] = (2 * rank or length) - 1
        stretches.end_of[before ^ 1], stretches.subtour[rank] = 2 * rank, NONE


@inline_kernel
def _list_subtour(child: Child, count: int, subtour: int) -> None:
    stretches, listed = child.stretches, 0
    for rank in range(count):
        if stretches.subtour[rank] == subtour:
            for place in range(stretches.cut[rank] + 1, stretches.cut[rank + 1] + 1):
                node = child.order[place - len(child.order)]
                child.listed[listed], child.marks[node] = node, 1
                listed += 1


@inline_kernel
def _cheapest_joining(
    network: Network, candidates: Candidates, child: Child, size: int, most: float, end: int
) -> float:
    """The cost of joining the listed subtour to another, up to `most`. The cycle goes to `end`."""
    links, cycles, penalties = child.links, child.cycles, candidates.penalties
    for index in range(size):
        a = child.listed[index]
        for choice in range(candidates.nodes.shape[1]):
            d = candidates.nodes[a, choice]
            if d == NONE or child.marks[d]:
                continue
            for side in range(2):
                b = links[a, side]
                half = candidates.costs[a, choice] - penalties[a] - penalties[b]
                half -= edge_cost(network, a, b)
                if half >= most or is_fixed(network, a, b):
                    continue
                for far_side in range(2):
                    c = links[d, far_side]
                    cost = half + penalties[b] - penalties[d]
                    cost += edge_cost(network, b, c) - edge_cost(network, c, d)
                    if cost < most and not is_fixed(network, c, d):
                        most = cost
                        cycles[end], cycles[end + 1], cycles[end + 2], cycles[end + 3] = a, b, c, d
    for index in range(size):
        child.marks[child.listed[index]] = 0
    return most


@inline_kernel
def _unite(child: Child, count: int, subtour: int, node: int) -> None:
    """Make `subtour` a part of the subtour of `node`."""
    stretches, place, rank = child.stretches, child.places[node], 0
    if place <= stretches.cut[0]:
        place += len(child.order)
    while stretches.cut[rank + 1] < place:
        rank += 1
    other = stretches.subtour[rank]
    stretches.subtour_size[other] += stretches.subtour_size[subtour]
    stretches.subtour_size[subtour] = len(child.order)  # never the smallest again
    for rank in range(count):
        if stretches.subtour[rank] == subtour:
            stretches.subtour[rank] = other


@inner_kernel
def _exchange(child: Child, first: int, end: int, is_undone: bool) -> None:
    links, cycles = child.links, child.cycles
    for index in range(first, end):
        node = cycles[index]
        new = cycles[(index if index > first else end) - 1]
        old = cycles[index + 1 if index + 1 < end else first]
        if index & 1 != is_undone:
            old, new = new, old
        links[node, int(links[node, 0] != old)] = new
