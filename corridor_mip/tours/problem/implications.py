"""What windows and precedences imply together: narrower windows, more precedences, fewer arcs.

Nothing here assumes the triangle inequality. A detour may be quicker than the direct arc.
"""

import math
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from corridor_mip.compiling.jit import kernel, sized_for
from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.timing import Timing

MOST_NODES = 2500  # it works on whole matrices
_SHORTEST_PATH_WORK = 60_000_000
_ROUNDS = 3
_ROUNDING = 1e-12  # the share of the horizon by which derived real times are widened

_known: WeakKeyDictionary[Circuit, "Implications"] = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Windows:
    """Every feasible route begins each service within these, and home's return too."""

    opens: Floats
    closes: Floats
    durations: Floats  # of the arcs
    least: Floats  # from the beginning of one service to that of a later one, by any way
    margin: float  # for rounding, in any comparison of sums of these

    def latest_before(self) -> Floats:
        """``[i, j]``: when service at i has to begin if j is still to come."""
        return self.closes - self.least + self.margin


@dataclass(frozen=True, eq=False)
class Implications:
    """Facts about every feasible cycle of a circuit. They leave home out of the precedences."""

    costs: Floats  # infinite where no feasible cycle uses the arc
    precedes: Bools
    direct_pairs: Ints  # precedences from which the others follow
    windows: Windows | None

    @property
    def strength(self) -> float:
        """The share of the pairs of stops whose order is settled."""
        stops = len(self.costs) - 1
        return int(self.precedes.sum()) / max(1, stops * (stops - 1) // 2)

    def position_range(self, home: int) -> tuple[Ints, Ints]:
        """The first and the last position that each node can have."""
        first, last = 1 + self.precedes.sum(axis=0), len(self.costs) - 1 - self.precedes.sum(axis=1)
        first[home] = last[home] = 0
        return first, last


def implications_of(circuit: Circuit) -> Implications:
    """For up to `MOST_NODES` nodes. A circuit with no home counts from node 0."""
    if circuit not in _known:
        _known[circuit] = _derive(circuit)
    return _known[circuit]


def earliest_arrivals(timing: Timing, durations: Floats, home: int) -> Floats:
    """By the quickest way from home, if all other windows could be missed."""
    arrivals, is_open = durations[home] + timing.opens[home], np.arange(len(durations)) != home
    while is_open.any():
        begins = np.where(is_open, np.maximum(arrivals, timing.opens), np.inf)
        if begins[node := int(begins.argmin())] == np.inf:
            break
        is_open[node] = False
        np.minimum(arrivals, begins[node] + durations[node], out=arrivals)
    arrivals[home] = timing.opens[home]
    return arrivals


def _least_times(timing: Timing, durations: Floats, home: int) -> Floats:
    """Lower bounds on the time between two services of a feasible route."""
    leaving, entering = durations.min(axis=1), durations.min(axis=0)
    least = np.minimum(durations, leaving[:, np.newaxis] + entering)  # one arc, or two or more
    opens = np.where(np.arange(len(durations)) == home, -np.inf, timing.opens)
    count = max(2, math.isqrt(_SHORTEST_PATH_WORK // len(durations)))
    shortest_paths = sized_for(len(durations) ** 3 // 10, _shortest_paths)
    shortest_paths(durations, opens, timing.closes, np.argsort(opens), count, least)
    return least


def _derive(circuit: Circuit) -> Implications:
    nodes, home, costs = np.arange(circuit.size), circuit.home or 0, circuit.matrix()
    precedes = circuit.closure.precedes(nodes[:, np.newaxis], nodes)
    windows = None
    if circuit.timing is not None:
        durations = np.where(costs < np.inf, circuit.durations(nodes[:, np.newaxis], nodes), np.inf)
        windows = _narrowed(circuit.timing, durations, precedes, home)
        reached = windows.opens[:, np.newaxis] + windows.durations
        costs[reached > windows.closes + windows.margin] = np.inf
    is_indirect = _through_a_third(precedes)
    costs[precedes.T | is_indirect] = np.inf
    costs[home, precedes.any(axis=0)] = costs[precedes.any(axis=1), home] = np.inf
    pairs = np.concatenate([np.argwhere(precedes & ~is_indirect), circuit.closure.direct_pairs])
    return Implications(costs, precedes, np.unique(pairs, axis=0), windows)


def _narrowed(timing: Timing, durations: Floats, precedes: Bools, home: int) -> Windows:
    """Adds to `precedes` each pair that cannot be served in the other order."""
    least = _least_times(timing, durations, home)
    opens = np.maximum(timing.opens, earliest_arrivals(timing, durations, home))
    closes, is_stop = timing.closes.copy(), np.arange(len(opens)) != home
    margin = 0.0 if timing.is_integral else _ROUNDING * float(closes.max())
    # An unreachable node keeps finite times, and its window closes before it opens.
    too_late = float(closes.max()) + 1
    opens, least = np.minimum(opens, too_late), np.minimum(least, too_late)
    closes[is_stop] = np.minimum(closes, closes[home] - least[:, home] + margin)[is_stop]
    for _ in range(_ROUNDS):
        reached = opens[:, np.newaxis] + least
        precedes |= (reached > closes + margin).T & is_stop & is_stop[:, np.newaxis]
        np.fill_diagonal(precedes, False)
        after_all = reached.max(axis=0, where=precedes, initial=0.0) - margin
        before_all = (closes - least).min(axis=1, where=precedes, initial=np.inf) + margin
        if (after_all <= opens).all() and (before_all >= closes).all():
            break
        opens, closes = np.maximum(opens, after_all), np.minimum(closes, before_all)
    return Windows(opens, closes, durations, least, margin)


def _through_a_third(precedes: Bools) -> Bools:
    bits = np.packbits(precedes, axis=1)
    indirect = np.zeros_like(bits)
    for node in np.flatnonzero(precedes.any(axis=1)):
        indirect[node] = np.bitwise_or.reduce(bits[precedes[node]], axis=0)
    return np.unpackbits(indirect, axis=1, count=len(precedes)).astype(bool)


@kernel
def _shortest_paths(
    durations: Floats, opens: Floats, closes: Floats, by_opening: Ints, count: int, least: Floats
) -> None:
    """Raise `least` by Dijkstra's algorithm from each node, among the next `count` to open.

    Home opens first, at minus infinity. A way through any node beyond those takes at least until
    that one opens.
    """
    near, times = np.empty(count, dtype=np.int64), np.empty(count)
    home = by_opening[0]
    for source in by_opening[1:]:
        size, beyond = 0, math.inf
        for node in by_opening:
            if node != source and closes[node] >= opens[source]:
                if size == count:
                    beyond = opens[node] - closes[source]
                    break
                near[size], times[size] = node, durations[source, node]
                size += 1
        best = 0
        for index in range(size):
            best = index if times[index] < times[best] else best
        while size > 0:
            node, time = near[best], times[best]
            least[source, node] = max(least[source, node], min(time, beyond))
            size -= 1
            near[best], times[best] = near[size], times[size]
            start, best, best_time = math.inf if node == home else time, 0, math.inf
            for index in range(size):
                times[index] = min(times[index], start + durations[node, near[index]])
                if times[index] < best_time:
                    best, best_time = index, times[index]
