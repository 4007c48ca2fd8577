"""k-opt exchanges on a two-level tour: whether one gives a tour, making it, and taking it back.

An exchange is a row of nodes ``t``. It removes the edges ``(t[0], t[1]), (t[2], t[3])...`` and adds
``(t[1], t[2]), (t[3], t[4])...`` and the edge from the last node back to ``t[0]``.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from corridor_mip.compiling.jit import inline_kernel, inner_kernel
from corridor_mip.compiling.records import Record, fields, new_record
from corridor_mip.core.arrays import Ints
from corridor_mip.tours.heuristics.two_level_tour import Tour, flip, position

MOST_EDGES = 4
_LOG_LENGTH = 1 << 15

# The removed edges cut the tour into stretches. In tour order, *end* 2r is the node before the r-th
# cut, and end 2r + 1 is the node after it. An *entry* is an index into ``t``.
_PLAN = fields(
    edge_count=int,
    cut_at=(int, MOST_EDGES),  # the position before each cut
    entry_before=(int, MOST_EDGES),
    end_of=(int, 2 * MOST_EDGES),  # each entry
    entry_at=(int, 2 * MOST_EDGES),  # each end
    wanted=(int, 2 * MOST_EDGES),  # the ends in the order of the new tour
    current=(int, 2 * MOST_EDGES),  # and in their order while the flips are made
)
_COUNTERS = fields(logged=int)


class Exchanges(NamedTuple):
    plan: Record
    log: Ints  # the flips made, as rows (a, b, c, d)
    counters: Record


def new_exchanges() -> Exchanges:
    return Exchanges(new_record(_PLAN), np.zeros((_LOG_LENGTH, 4), np.int64), new_record(_COUNTERS))


@inline_kernel
def has_room(exchanges: Exchanges) -> bool:
    """Whether the log can take one more exchange."""
    return exchanges.counters.logged + 2 * MOST_EDGES <= _LOG_LENGTH


@inline_kernel
def gives_tour(tour: Tour, plan: Record, t: Ints, k: int) -> bool:
    """Whether exchanging k edges leaves one tour. If so, `plan` is ready for `make`."""
    _number_ends(tour, plan, t, k)
    end = 0
    for stretch in range(k):
        entry = plan.entry_at[end]
        joined = entry + 1 if entry & 1 else entry - 1
        entered = plan.end_of[_wrapped(joined, 2 * k)]
        end = _wrapped(entered + 1 if entered & 1 else entered - 1, 2 * k)
        plan.wanted[2 * stretch], plan.wanted[2 * stretch + 1] = entered, end
        if end == 0:
            return stretch == k - 1
    return False


@inline_kernel
def _wrapped(index: int, size: int) -> int:
    """As ``index % size`` for one that is at most a step outside, but without a division."""
    if index < 0:
        return size - 1
    return 0 if index == size else index


@inner_kernel
def plan_double_bridge(tour: Tour, plan: Record, t: Ints) -> None:
    """Plan to cut four edges, and run through the stretches in reverse order, none reversed."""
    _number_ends(tour, plan, t, 4)
    for stretch in range(4):
        entered = (5 - 2 * stretch) % 8
        plan.wanted[2 * stretch], plan.wanted[2 * stretch + 1] = entered, (entered + 1) % 8


@inline_kernel
def planned_node(plan: Record, t: Ints, index: int) -> int:
    """The planned tour enters its r-th stretch at index 2r, and leaves it at 2r + 1."""
    return t[plan.entry_at[plan.wanted[index]]]


@inner_kernel
def make(tour: Tour, exchanges: Exchanges, t: Ints) -> None:
    """Carry out the plan by flips: bring each stretch to its place, then turn it if need be."""
    plan = exchanges.plan
    k = plan.edge_count
    for index in range(2 * k):
        plan.current[index] = index + 1 if index + 1 < 2 * k else 0
    for first in range(0, 2 * k - 2, 2):
        while plan.current[first] != plan.wanted[first]:
            last = first
            while plan.current[last] != plan.wanted[first]:
                last += 1
            last |= 1
            a = t[plan.entry_at[plan.current[first - 1] if first > 0 else 0]]
            b = t[plan.entry_at[plan.current[first]]]
            c = t[plan.entry_at[plan.current[last]]]
            d = t[plan.entry_at[plan.current[last + 1]]]
            flip(tour, a, b, c, d)
            log, size = exchanges.log, exchanges.counters.logged
            log[size, 0], log[size, 1], log[size, 2], log[size, 3] = a, b, c, d
            exchanges.counters.logged += 1
            for offset in range((last - first + 1) // 2):
                left, right = plan.current[first + offset], plan.current[last - offset]
                plan.current[first + offset], plan.current[last - offset] = right, left


@inner_kernel
def undo(tour: Tour, exchanges: Exchanges, log_size: int) -> None:
    """Take back the flips that were logged after the first `log_size`."""
    log = exchanges.log
    for row in range(exchanges.counters.logged - 1, log_size - 1, -1):
        flip(tour, log[row, 0], log[row, 2], log[row, 1], log[row, 3])
    exchanges.counters.logged = log_size


@inline_kernel
def insert_cut(cuts: NDArray[Any], befores: NDArray[Any], edge: int, a: int, b: int) -> None:
    """Sort a removed edge, whose ends are at the positions a and b, in among the earlier ones.

    `cuts` gets the position before the cut, and `befores` the index of the node that is there.
    """
    is_forward = b == a + 1 or b + 1 < a  # the latter wraps around
    cut, rank = a if is_forward else b, edge
    while rank > 0 and cuts[rank - 1] > cut:
        cuts[rank], befores[rank] = cuts[rank - 1], befores[rank - 1]
        rank -= 1
    cuts[rank], befores[rank] = cut, 2 * edge + (not is_forward)


@inline_kernel
def _number_ends(tour: Tour, plan: Record, t: Ints, k: int) -> None:
    plan.edge_count = k
    for edge in range(k):
        first, second = position(tour, t[2 * edge]), position(tour, t[2 * edge + 1])
        insert_cut(plan.cut_at, plan.entry_before, edge, first, second)
    for rank in range(k):
        before = plan.entry_before[rank]
        plan.end_of[before], plan.end_of[before ^ 1] = 2 * rank, 2 * rank + 1
        plan.entry_at[2 * rank], plan.entry_at[2 * rank + 1] = before, before ^ 1
