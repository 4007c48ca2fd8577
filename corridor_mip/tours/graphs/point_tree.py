"""A k-d tree that points can be removed from, which SciPy's does not allow.

It makes the nearest-neighbour tour of 20,000 points 60 times as quick (benchmark ``point-tree``).
"""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, inner_kernel, kernel, lean_kernel
from corridor_mip.core.arrays import Floats, Ints, inverse
from corridor_mip.tours.problem.costs import NONE

_LEAF_SIZE = 16


class PointTree(NamedTuple):
    """A complete binary tree: node 1 is the root, and node k has the children 2k and 2k + 1."""

    members: Ints  # the points, leaf by leaf; a removed one is NONE
    place: Ints  # of each point in `members`
    leaf: Ints  # of each point
    first_member: Ints  # per leaf, and one past the last
    remaining: Ints  # per node: the points left below it
    low: Floats  # per node: the corners of its box
    high: Floats
    stack: Ints


def point_tree(points: Floats) -> PointTree:
    leaves = 1 << max(0, math.ceil(math.log2(len(points) / _LEAF_SIZE)))
    first_member = np.arange(leaves + 1) * len(points) // leaves
    members = np.arange(len(points))
    remaining = np.zeros(2 * leaves, dtype=np.int64)
    low, high = np.zeros((2, 2 * leaves, points.shape[1]))
    for level in range(leaves.bit_length()):
        nodes = slice(1 << level, 2 << level)
        firsts = first_member[:: leaves >> level]
        remaining[nodes] = np.diff(firsts)
        arranged = points[members]
        low[nodes] = np.minimum.reduceat(arranged, firsts[:-1])
        high[nodes] = np.maximum.reduceat(arranged, firsts[:-1])
        if 1 << level < leaves:
            axes = np.repeat((high[nodes] - low[nodes]).argmax(axis=1), remaining[nodes])
            keys = arranged[np.arange(len(points)), axes]
            _split(members, keys, first_member[:: leaves >> level + 1].copy())
    place = inverse(members)
    leaf = np.repeat(np.arange(leaves, 2 * leaves), np.diff(first_member))[place]
    return PointTree(members, place, leaf, first_member, remaining, low, high, np.zeros(128, int))


@kernel
def _split(members: Ints, keys: Floats, firsts: Ints) -> None:
    """Quickselect within each node, so that its smaller keys fall to its left child."""
    for left_child in range(0, len(firsts) - 1, 2):
        low, middle, high = firsts[left_child], firsts[left_child + 1], firsts[left_child + 2] - 1
        while low < high:
            pivot, left, right = keys[middle], low, high
            while left <= right:
                while keys[left] < pivot:
                    left += 1
                while keys[right] > pivot:
                    right -= 1
                if left <= right:
                    keys[left], keys[right] = keys[right], keys[left]
                    members[left], members[right] = members[right], members[left]
                    left, right = left + 1, right - 1
            low = left if right < middle else low
            high = right if middle < left else high


@lean_kernel
def remove(tree: PointTree, point: int) -> None:
    tree.members[tree.place[point]] = NONE
    node = tree.leaf[point]
    while node > 0:
        tree.remaining[node] -= 1
        node //= 2


@inner_kernel
def nearest_remaining(tree: PointTree, points: Floats, norm: float, point: int) -> int:
    """The nearest point that is not removed, under the Minkowski norm 1, 2 or inf."""
    leaves = len(tree.first_member) - 1
    best, best_distance = NONE, math.inf
    tree.stack[0], depth = 1, 1
    while depth > 0:
        depth -= 1
        node = tree.stack[depth]
        if tree.remaining[node] == 0:
            continue
        if _distance(points, point, tree.low, tree.high, node, norm) >= best_distance:
            continue
        if node < leaves:
            left = _distance(points, point, tree.low, tree.high, 2 * node, norm)
            right = _distance(points, point, tree.low, tree.high, 2 * node + 1, norm)
            nearer = 2 * node + (right < left)
            tree.stack[depth], tree.stack[depth + 1] = nearer ^ 1, nearer
            depth += 2
            continue
        for place in range(tree.first_member[node - leaves], tree.first_member[node - leaves + 1]):
            other = tree.members[place]
            if other != NONE:
                distance = _distance(points, point, points, points, other, norm)
                if distance < best_distance:
                    best, best_distance = other, distance
    return best


@inline_kernel
def _distance(
    points: Floats, point: int, low: Floats, high: Floats, box: int, norm: float
) -> float:
    """From a point to a box, squared under norm 2."""
    total = 0.0
    for axis in range(points.shape[1]):
        gap = max(0.0, low[box, axis] - points[point, axis], points[point, axis] - high[box, axis])
        if norm == math.inf:
            total = max(total, gap)
        else:
            total += gap * gap if norm == 2 else gap
    return total
