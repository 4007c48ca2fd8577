"""Counts the tours and the DP states of a position corridor, as walks in its layer graph."""

import math
from collections.abc import Iterator

import numpy as np

from corridor_mip.compiling.jit import kernel
from corridor_mip.core.arrays import Bools, Ints
from corridor_mip.core.errors import LimitError
from corridor_mip.tours.corridors.layer_graph import HOME_STATE, LayerGraph, layer_graph

_WIDEST = 16
_MOST_SPLIT_NODES = 24
_MOST_ADDITIONS = 2 * 10**8
_MOST_LISTED_WALKS = 2 * 10**6


def count_tours(size: int, width: int, limit_jumps: bool, cyclic: bool) -> int:
    if width >= size - 2 and not (limit_jumps or cyclic):
        return math.factorial(size - 1)
    graph = _graph(width)
    tails, heads = graph.transitions(limit_jumps)
    starts = np.arange(graph.state_count) if cyclic else np.array([HOME_STATE])
    if size * len(tails) * len(starts) > _MOST_ADDITIONS:
        raise LimitError(f"counting the tours of width {width} on {size:,} cities takes too long")
    walks = np.zeros((graph.state_count, len(starts)), dtype=object)  # Python's ints never overflow
    walks[starts, np.arange(len(starts))] = 1
    for _ in range(size):
        earlier, walks = walks, np.zeros_like(walks)
        np.add.at(walks, heads, earlier[tails])
    laps = int(walks[starts, np.arange(len(starts))].sum())
    # On a short cyclic tour one arc can be read as forward or back, and laps can be the same tour.
    if not cyclic or size > width + (width if limit_jumps else 2 * width + 1):
        return laps
    if laps > _MOST_LISTED_WALKS:
        raise LimitError(
            f"a cyclic corridor of width {width} is too wide to count on {size} cities"
        )
    return len(set(_cyclic_tours(graph, tails, heads, size)))


def count_states(size: int, width: int, limit_jumps: bool, cyclic: bool) -> int:
    if width >= size - 2 and not (limit_jumps or cyclic):
        return 1 + (size - 1) * 2 ** (size - 1) // 2
    graph = _graph(width)
    tails, heads = graph.transitions(limit_jumps)
    onward, backward = reachable(graph, tails, heads), reachable(graph, heads, tails)
    if cyclic:
        return size * int((onward[-1] & backward[-1]).sum())
    # Far from home every stage is alike, so only the ends are counted one by one.
    counted = min(size, len(onward) + len(backward))
    states = sum(int(live_states(onward, backward, at, counted).sum()) for at in range(counted))
    return states + (size - counted) * int((onward[-1] & backward[-1]).sum())


def count_splits(size: int, arcs: Ints) -> int:
    """The ways to cover the nodes by exactly two cycles of these arcs, told apart by their sets."""
    if size > _MOST_SPLIT_NODES:
        raise LimitError(f"subtour rows are counted up to {_MOST_SPLIT_NODES} cities, not {size}")
    tails_into = np.zeros(size, dtype=np.int64)
    np.bitwise_or.at(tails_into, arcs[:, 1], (arcs[:, 0] != arcs[:, 1]) << arcs[:, 0])
    has_cycle = _sets_with_a_cycle(tails_into)
    return int((has_cycle & has_cycle[::-1]).sum()) // 2  # reversing pairs each set with the rest


@kernel
def _sets_with_a_cycle(tails_into: Ints) -> Bools:
    """Per bit mask of nodes, whether one cycle visits just those."""
    size = len(tails_into)
    path_ends = np.zeros(1 << size, dtype=np.int32)  # of paths through a set from its lowest node
    has_cycle = np.zeros(1 << size, dtype=np.bool_)
    for nodes in range(1, 1 << size):
        lowest = 0
        while not nodes >> lowest & 1:
            lowest += 1
        if nodes == 1 << lowest:
            path_ends[nodes] = nodes
        for last in range(lowest + 1, size):
            if nodes >> last & 1 and path_ends[nodes ^ 1 << last] & tails_into[last]:
                path_ends[nodes] |= 1 << last
        has_cycle[nodes] = path_ends[nodes] & tails_into[lowest] != 0
    return has_cycle


def reachable(graph: LayerGraph, tails: Ints, heads: Ints) -> list[Bools]:
    """The states 0, 1, 2... transitions from home. The last entry holds for all later ones."""
    layers = [np.arange(graph.state_count) == HOME_STATE]
    while True:
        following = np.zeros(graph.state_count, dtype=bool)
        following[heads[layers[-1][tails]]] = True
        if (following == layers[-1]).all():
            return layers
        layers.append(following)


def live_states(onward: list[Bools], backward: list[Bools], arcs: int, size: int) -> Bools:
    """The states that some tour of `size` cities is in after so many arcs."""
    return onward[min(arcs, len(onward) - 1)] & backward[min(size - arcs, len(backward) - 1)]


def _graph(width: int) -> LayerGraph:
    if width > _WIDEST:
        raise LimitError(f"corridors are counted up to width {_WIDEST}, not {width}")
    return layer_graph(width)


def _cyclic_tours(
    graph: LayerGraph, tails: Ints, heads: Ints, size: int
) -> Iterator[tuple[int, ...]]:
    for start in range(graph.state_count):
        can_close = [np.arange(graph.state_count) == start]
        for _ in range(size - 1):
            can_close.append(np.isin(np.arange(graph.state_count), tails[can_close[-1][heads]]))
        walks = np.array([[start]])
        for is_useful in reversed(can_close):
            useful_tails, useful_heads = tails[is_useful[heads]], heads[is_useful[heads]]
            walk, transition = np.nonzero(walks[:, -1:] == useful_tails)
            walks = np.column_stack([walks[walk], useful_heads[transition]])
        for tour in ((graph.move_offset[walks[:, 1:]] + np.arange(size)) % size).tolist():
            home = tour.index(0)
            yield tuple(tour[home:] + tour[:home])
