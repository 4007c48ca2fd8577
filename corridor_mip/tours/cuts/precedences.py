"""Finds the cuts of Balas, Fischetti and Pulleyblank (1995) that a fractional tour violates.

A tour leaves a set S for the last time from a node that precedes none of S, to such a node too.
Likewise it first enters S over an arc whose ends follow none of S. And on its way from a to a later
b it passes neither home, nor what precedes a, nor what follows b.
"""

from collections.abc import Iterator

import numpy as np

from corridor_mip.compiling.jit import kernel
from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.tours.problem.precedences import Closure

_ZERO = 1e-7
_MOST_FLOW = 0.97  # a cut that is violated by less moves the bound too little


def violated_precedence_cuts(
    closure: Closure, arcs: Ints, values: Floats
) -> Iterator[tuple[Bools, Bools]]:
    """Pairs of sets (A, B) such that every tour has an arc from A to B."""
    size, home, is_used = len(closure.row), closure.home, values > _ZERO
    precedes = closure.precedes(np.arange(size)[:, np.newaxis], np.arange(size))
    ends = np.concatenate([arcs[is_used], arcs[is_used, ::-1]])
    capacities = np.append(values[is_used], np.zeros(is_used.sum()))
    by_tail = np.argsort(ends[:, 0], kind="stable")
    first = np.searchsorted(ends[by_tail, 0], np.arange(size + 1))
    follows = precedes.T.copy()

    def short_cut(source: int, sink: int, is_barred: Bools) -> Bools | None:
        flow, side = _cut(first, by_tail, ends, capacities, is_barred, source, sink)
        return side if flow < _MOST_FLOW else None

    for node in np.flatnonzero(follows.any(axis=1)).tolist():
        if (inside := short_cut(node, home, follows[node])) is not None:
            is_free = ~follows[inside].any(axis=0)
            yield inside & is_free, ~inside & is_free
    for node in np.flatnonzero(precedes.any(axis=1)).tolist():
        if (outside := short_cut(home, node, precedes[node])) is not None:
            inside = ~outside & ~precedes[node]
            is_free = ~precedes[inside].any(axis=0)
            yield ~inside & is_free, inside & is_free
    for before, after in closure.direct_pairs.tolist():
        is_barred = follows[before] | precedes[after]
        is_barred[home] = True
        if (side := short_cut(before, after, is_barred)) is not None:
            yield side, ~side & ~is_barred


@kernel
def _cut(
    first: Ints,
    by_tail: Ints,
    ends: Ints,
    capacities: Floats,
    is_barred: Bools,
    source: int,
    sink: int,
) -> tuple[float, Bools]:
    """The most flow, up to what a cut needs, and the source's side of a minimum cut.

    The second half of the arcs are the first reversed.
    """
    room, flow, half = capacities.copy(), 0.0, len(ends) // 2
    queue, reached_by = np.empty(len(is_barred), np.int64), np.empty(len(is_barred), np.int64)
    while True:
        is_reached = np.zeros(len(is_barred), dtype=np.bool_)
        queue[0], is_reached[source], done, count = source, True, 0, 1
        while done < count and not is_reached[sink]:
            for arc in by_tail[first[queue[done]] : first[queue[done] + 1]]:
                head = ends[arc, 1]
                if room[arc] > _ZERO and not is_reached[head] and not is_barred[head]:
                    is_reached[head], reached_by[head], queue[count] = True, arc, head
                    count += 1
            done += 1
        if not is_reached[sink]:
            return flow, is_reached
        more, node = 1.0, sink
        while node != source:
            more, node = min(more, room[reached_by[node]]), ends[reached_by[node], 0]
        flow, node = flow + more, sink
        if flow >= _MOST_FLOW:
            return flow, is_reached
        while node != source:
            room[reached_by[node]] -= more
            room[(reached_by[node] + half) % len(ends)] += more
            node = ends[reached_by[node], 0]
