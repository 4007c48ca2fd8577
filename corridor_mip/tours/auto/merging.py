"""Searches a large arc corridor by branch-and-cut, in windows that are sized by their time."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from corridor_mip.core import clock
from corridor_mip.core.arrays import Ints, inverse
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.branch_and_cut.search import search_graph
from corridor_mip.tours.corridors.parts import search_chords
from corridor_mip.tours.graphs.contraction import chords_of, independent_parts
from corridor_mip.tours.problem.circuit import Circuit, arcs_of

FIRST_WINDOW = 400  # chords
_SMALLEST_WINDOW = 50
_ROUNDS_PER_WINDOW = 200  # where the clock may not decide


@dataclass(frozen=True, eq=False)
class MergedTour:
    cycle: Ints
    window: int  # the size to go on with


def merge(
    circuit: Circuit,
    cycle: Ints,
    arcs: Ints,
    window: int,
    seconds_per_window: float | None,
    seed: int,
    deadline: Deadline,
) -> MergedTour:
    """Improve `cycle` with `arcs`. With no `seconds_per_window` the result is repeatable."""
    rng, view = np.random.default_rng(seed), circuit.undirected_if_possible()
    pending = sorted(independent_parts(cycle, chords_of(view, cycle, arcs)), key=len, reverse=True)
    while pending and not deadline.has_passed():
        chords = pending.pop()
        while pending and len(chords) + len(pending[-1]) <= window:  # each solve has its overhead
            chords = np.concatenate([chords, pending.pop()])
        if len(chords) > window:
            chords = chords[_by_distance(cycle, chords, rng)]
            pending.append(chords[window * 3 // 4 :])  # windows overlap by a quarter
            chords = chords[:window]
        started = clock.now()
        rounds = _ROUNDS_PER_WINDOW if seconds_per_window is None else math.inf
        limit = deadline.within(None if seconds_per_window is None else 2 * seconds_per_window)
        method = partial(search_graph, is_whole=view.has_whole_costs, deadline=limit, rounds=rounds)
        cycle, _ = search_chords(view, cycle, chords_of(view, cycle, chords), method)
        if seconds_per_window is not None and not deadline.has_passed():
            window = _resized(window, len(chords), (clock.now() - started) / seconds_per_window)
    return MergedTour(circuit.oriented(cycle), window)


def _resized(window: int, used: int, share_of_time: float) -> int:
    if share_of_time > 1:
        return max(_SMALLEST_WINDOW, used * 2 // 3)
    return max(window, used * 3 // 2) if share_of_time < 0.4 else window


def _by_distance(cycle: Ints, chords: Ints, rng: np.random.Generator) -> Ints:
    """The chords in order of their distance from a random one, along chords and the cycle."""
    links = np.concatenate([chords, arcs_of(cycle)])
    graph = coo_array((np.ones(len(links)), links.T), shape=(len(cycle), len(cycle)))
    reached = breadth_first_order(graph, rng.choice(chords[:, 0]), False, False)
    return np.argsort(inverse(reached)[chords].max(axis=1), kind="stable")
