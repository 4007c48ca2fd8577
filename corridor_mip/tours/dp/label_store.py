"""What the DPs over labels share: their arrays, sets of positions, and the cut of a beam.

A *set* of positions is its *frontier*, the first that it lacks, with a few words of bits from there
on.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corridor_mip.compiling.bits import trailing_zeros
from corridor_mip.compiling.jit import inline_kernel, inner_kernel
from corridor_mip.compiling.records import Record, fields, new_record
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.tours.problem.costs import NONE

Indices = NDArray[np.int32]

RUNNING, FINISHED, OUT_OF_LABELS, OUT_OF_TRAIL = range(4)
_COUNTERS = fields(
    stage=int,
    next_set=int,
    sets=int,
    new_labels=int,
    trail_start=int,
    trail_end=int,
    states=int,
    has_dropped=int,
    slot_mask=int,
    best=int,
)
_LEVELS = fields(cutoff=float, worst_score=float)
# The tables' widths depend on the problem, so their columns are numbered.
COST, TIME, SCORE = range(3)  # columns of `values`
LAST, PARENT = range(2)  # columns of `links`
FRONTIER, KEY, FIRST_LABEL, BITS = range(4)  # columns of `sets`
_BUCKETS = 1024


class Lists(NamedTuple):
    """A list for each position, in compressed rows."""

    first: Ints
    items: Ints


def lists_of(size: int, pairs: Ints) -> Lists:
    pairs = pairs[np.lexsort(pairs.T[::-1])]
    return Lists(np.searchsorted(pairs[:, 0], np.arange(size + 1)), pairs[:, 1].copy())


class Beam(NamedTuple):
    """Which labels a stage keeps: those of least bound plus `time_weight` times their time."""

    size: int
    time_weight: float
    keeps_incumbent: bool


class Layout(NamedTuple):
    """The words of bits in a set, and the columns of `values`, `links` and `sets`."""

    words: int
    values: int
    links: int
    sets: int

    @property
    def bytes_per_label(self) -> int:
        return 2 * (8 * self.values + 4 * self.links + 8 * self.sets + 8) + 20


class Labels(NamedTuple):
    """A search under way. The first axis holds one stage and the next, by the stage's parity."""

    values: Floats
    links: Indices
    sets: Ints
    unpaid: Floats  # per set: the prices of the positions still to visit
    words: int
    slots: Indices  # the hash table of the sets being made
    trail: Indices  # of each label so far: its last position, and its parent's row here
    members: Indices  # the labels of the set at hand
    counts: Ints  # of the beam's buckets
    counters: Record
    levels: Record


def new_labels(capacity: int, trail: int, layout: Layout, cutoff: float) -> Labels:
    return Labels(
        values=np.empty((2, capacity, layout.values)),
        links=np.empty((2, capacity, layout.links), dtype=np.int32),
        sets=np.empty((2, capacity, layout.sets), dtype=np.int64),
        unpaid=np.empty((2, capacity)),
        words=layout.words,
        slots=np.empty(4 * capacity, dtype=np.int32),
        trail=np.empty((trail, 2), dtype=np.int32),
        members=np.empty(capacity, dtype=np.int32),
        counts=np.empty(_BUCKETS, dtype=np.int64),
        counters=new_record(_COUNTERS, best=NONE),
        levels=new_record(_LEVELS, cutoff=cutoff, worst_score=math.inf),
    )


@inner_kernel
def beam_edge(values: Floats, count: int, counts: Ints, wanted: int) -> tuple[float, float, int]:
    """Scores below `low` are kept, and `room` of those from `low` to `high`."""
    low, high = -1e308, math.inf
    for _ in range(3):
        least, most, below = math.inf, -math.inf, 0
        for label in range(count):
            score = values[label, SCORE]
            below += score < low
            if low <= score <= high:
                least, most = min(least, score), max(most, score)
        if below >= wanted or not most > least:
            break
        for bucket in range(_BUCKETS):
            counts[bucket] = 0
        scale = (_BUCKETS - 1) / (most - least)
        for label in range(count):
            if low <= values[label, SCORE] <= high:
                counts[int((values[label, SCORE] - least) * scale)] += 1
        bucket = 0
        while below + counts[bucket] < wanted and bucket < _BUCKETS - 1:
            below += counts[bucket]
            bucket += 1
        low, high = least + bucket / scale, least + (bucket + 1) / scale
        if 16 * counts[bucket] <= wanted + 16:
            break
    room = wanted
    for label in range(count):
        room -= values[label, SCORE] < low
    return low, high, room


@inline_kernel
def holds(visited: Ints, words: int, position: int) -> bool:
    word = (position >> 6) - (visited[FRONTIER] >> 6)
    return word < 0 or (word < words and visited[BITS + word] >> (position & 63) & 1 == 1)


@inline_kernel
def are_equal(first: Ints, second: Ints, words: int) -> bool:
    for column in range(BITS, BITS + words):
        if first[column] != second[column]:
            return False
    return first[FRONTIER] == second[FRONTIER]


@inline_kernel
def add_position(parent: Ints, child: Ints, words: int, position: int) -> None:
    """The bits begin with the word that holds the frontier, so full words drop off the front."""
    base = parent[FRONTIER] >> 6
    for word in range(words):
        child[BITS + word] = parent[BITS + word]
    child[BITS + (position >> 6) - base] |= 1 << (position & 63)
    while child[BITS] == -1:
        for word in range(words):
            child[BITS + word] = child[BITS + word + 1] if word + 1 < words else 0
        base += 1
    child[FRONTIER] = (base << 6) + trailing_zeros(~child[BITS])
