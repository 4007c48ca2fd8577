"""Crosses tours with random mates, and keeps the children that are worth the variety they cost.

The edges that only one of two tours has fall into alternating cycles, and each cycle gives a child.
A child replaces its parent if it is shorter by more than a *temperature* times the entropy that the
population loses. The temperature adjusts itself so that entropy is lost at a given pace.
"""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, inner_kernel, lean_kernel
from corridor_mip.compiling.random_numbers import Stream, draw_below
from corridor_mip.compiling.records import Record, fields, new_record
from corridor_mip.core.arrays import Floats
from corridor_mip.tours.bounds.candidates import Candidates
from corridor_mip.tours.graphs.network import Network
from corridor_mip.tours.heuristics.population.children import (
    LONGEST_CYCLE,
    Child,
    ChildSpace,
    child_space,
    count_child,
    gain_of_cycle,
    keep_child,
    make_child,
    take_back,
)
from corridor_mip.tours.heuristics.population.edge_counts import EdgeCounts, Nodes
from corridor_mip.tours.problem.costs import NONE

_MATING = fields(temperature=float, gain=float, loss=float)  # the loss is of entropy
# The logarithm of the temperature moves by this much after a mating that loses nothing.
_COOLING, _MOST_HEATING = 0.03, 0.3
# Columns of `Workspace.unused`: two edges of the parent and two of the mate, each NONE once used.
# Then the node's last index in the walk, at even and at odd indices.
_INDEX = 4


class Rules(NamedTuple):
    network: Network
    candidates: Candidates
    tolerance: float  # a smaller gain is rounding


class Tours(NamedTuple):
    orders: Nodes  # (tours, nodes)
    links: Nodes  # (tours, nodes, 2)
    lengths: Floats


class Mates(NamedTuple):
    """The whole population as it was. Of the tours being bred, the newer versions are used."""

    links: Nodes
    first_own: int


class Workspace(NamedTuple):
    counts: EdgeCounts
    child_space: ChildSpace
    unused: Nodes
    differing: Nodes  # the nodes at which parent and mate differ
    walk: Nodes
    mating: Record
    stream: Stream


def new_workspace(counts: EdgeCounts, temperature: float, stream: Stream) -> Workspace:
    size = len(counts.table)
    unused, differing = np.zeros((size, 6), np.int32), np.zeros(size, np.int32)
    walk, mating = np.zeros(2 * size + 1, np.int32), new_record(_MATING, temperature=temperature)
    return Workspace(counts, child_space(size), unused, differing, walk, mating, stream)


@lean_kernel
def breed(
    rules: Rules, space: Workspace, own: Tours, mates: Mates, turns: tuple[int, int], pace: float
) -> None:
    """Mate the `own` tours in turn. `pace` is the entropy to lose in each mating."""
    mating = space.mating
    for turn in range(turns[0], turns[1]):
        parent = turn % len(own.orders)
        child = Child(own.links[parent], own.orders[parent], *space.child_space)
        for place in range(len(child.order)):
            child.places[child.order[place]] = place
        drawn = draw_below(space.stream, len(mates.links))
        is_own = 0 <= drawn - mates.first_own < len(own.links)
        mate = own.links[drawn - mates.first_own] if is_own else mates.links[drawn]
        mating.gain = mating.loss = 0.0
        _try_cycles(rules, space, child, mate)
        own.lengths[parent] -= mating.gain
        mating.temperature *= math.exp(min(_COOLING * (mating.loss / pace - 1), _MOST_HEATING))


@inline_kernel
def _try_cycles(rules: Rules, space: Workspace, child: Child, mate: Nodes) -> None:
    """Walk at random along edges of the parent and the mate in turn, and cut off each cycle."""
    unused, walk = space.unused, space.walk
    count = _list_differences(space, child.links, mate)
    offset = draw_below(space.stream, count)
    for start in range(offset, offset + count):
        node = walk[0] = space.differing[start if start < count else start - count]
        last = 0
        while last > 0 or unused[node, 0] != NONE or unused[node, 1] != NONE:
            unused[node, _INDEX + (last & 1)] = last
            own_pair = 2 * (last & 1)
            column = own_pair + draw_below(space.stream, 2)
            column ^= unused[node, column] == NONE
            other = unused[node, column]
            unused[node, column] = NONE
            unused[other, own_pair + (unused[other, own_pair] != node)] = NONE
            last += 1
            node = walk[last] = other
            first = unused[node, _INDEX + (last & 1)]
            if first < last and walk[first] == node and (last - first) & 1 == 0:
                if last - first <= LONGEST_CYCLE:
                    for index in range(last - first):  # a cycle begins with an edge of the parent
                        child.cycles[index] = walk[first + (first & 1) + index]
                    _try_child(rules, space, child, last - first)
                last = first


@inline_kernel
def _list_differences(space: Workspace, ours: Nodes, theirs: Nodes) -> int:
    count = 0
    for node in range(len(ours)):
        a, b, c, d = ours[node, 0], ours[node, 1], theirs[node, 0], theirs[node, 1]
        space.differing[count] = node
        count += (a + b != c + d) | ((a != c) & (a != d))  # a branch here would often be missed
    for index in range(count):
        node = space.differing[index]
        for side in range(2):
            a, c = ours[node, side], theirs[node, side]
            is_shared = (a == theirs[node, 0]) | (a == theirs[node, 1])
            space.unused[node, side] = NONE if is_shared else a
            is_shared = (c == ours[node, 0]) | (c == ours[node, 1])
            space.unused[node, 2 + side] = NONE if is_shared else c
    return count


@inner_kernel
def _try_child(rules: Rules, space: Workspace, child: Child, length: int) -> None:
    mating, gain = space.mating, gain_of_cycle(rules.network, child, length)
    if gain <= rules.tolerance:  # joining subtours seldom gains
        return
    gain, end = make_child(rules.network, rules.candidates, child, length, gain, space.stream)
    if gain > rules.tolerance:
        loss = count_child(space.counts, child, length, end, 1)
        if gain > mating.temperature * loss:
            keep_child(child, end)
            mating.gain += gain
            mating.loss += loss
            return
        count_child(space.counts, child, length, end, -1)
    take_back(child, length, end)
