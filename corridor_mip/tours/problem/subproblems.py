"""Circuits made from another: stretches of a tour with their ends held, and the mirror image."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.costs import MATRIX, UNROUNDED, Costs, plain_costs
from corridor_mip.tours.problem.timing import Timing, arrivals

_ROUNDING = 1e-12


def by_stretches(
    circuit: Circuit,
    cycle: Ints,
    length: int,
    seed: int,
    improve: Callable[[Circuit, float], Ints],
    deadline: Deadline,
) -> Ints:
    """Reorder one stretch after another. The seed says where they are cut.

    `improve` gets a stretch, and its share of what is left of the cycle.
    """
    cycle, size = cycle.copy(), len(cycle)
    cuts = [0, *range(length // 2 + seed % (length // 2), size - length // 4, length), size]
    for first, end in pairwise(cuts):
        if deadline.has_passed():
            break
        order = improve(_stretch_of(circuit, cycle, first, end), (end - first) / (size - first))
        cycle[first:end] = cycle[first + order]
    return cycle


def _stretch_of(circuit: Circuit, cycle: Ints, first: int, end: int) -> Circuit:
    """The problem of reordering ``cycle[first + 1 : end]`` in a cycle from home.

    Node k is ``cycle[first + k]``. Home, node 0, is left as ``cycle[first]`` and entered as
    ``cycle[end]``, in time for the rest of the cycle unless that is late anyway.
    """
    tails = cycle[first:end]
    heads = np.append(cycle[end % len(cycle)], tails[1:])
    costs = circuit.prices(tails[:, np.newaxis], heads)
    local = np.full(circuit.size, -1)
    local[tails[1:]] = np.arange(1, len(tails))
    precedences, edges = local[circuit.closure.direct_pairs], local[circuit.fixed_edges]
    # A fixed edge to an end of the stretch leaves its node only that arc.
    is_fixed = circuit.partners()[[tails[1], tails[-1]]] == [[tails[0]], [heads[0]]]
    if is_fixed[0].any():
        costs[0, 2:] = costs[2:, 1] = np.inf
    if is_fixed[1].any():
        costs[1:-1, 0] = costs[-1, 1:] = np.inf
    timing = circuit.timing
    if timing is not None:
        opens, closes = timing.opens[tails], timing.closes[tails]
        reached, lap = arrivals(timing, cycle), np.append(cycle, cycle[0])
        opens[0] = np.clip(reached[first], opens[0], closes[0])
        is_on_time = (reached[end:] <= timing.closes[lap[end:]]).all()
        closes[0] = _latest_arrival(circuit, lap[end:]) if is_on_time else timing.closes[lap[end]]
        closes[0] = max(closes[0], opens[0], reached[end] if is_on_time else 0)
        timing = _on_matrix(timing, opens, closes, circuit.durations(tails[:, np.newaxis], heads))
    return _circuit(circuit, 0, costs, precedences, edges, timing)


def mirrored(circuit: Circuit) -> Circuit:
    """The problem whose cycles are this one's reversed, with time running backwards.

    Real times are rounded differently in it, so it may hold a few cycles more. An earliest finish
    becomes a latest start.
    """
    home, nodes, timing = circuit.home or 0, np.arange(circuit.size), circuit.timing
    if timing is not None:
        horizon = timing.closes[home]
        margin = 0.0 if timing.is_integral else _ROUNDING * horizon
        opens, closes = (horizon - timing.closes).clip(min=0), horizon - timing.opens + margin
        timing = _on_matrix(timing, opens, closes, circuit.durations(nodes, nodes[:, np.newaxis]))
    precedences = circuit.closure.direct_pairs[:, ::-1]
    return _circuit(circuit, home, circuit.matrix().T, precedences, circuit.fixed_edges, timing)


def reversed_cycle(cycle: Ints) -> Ints:
    return np.roll(cycle[::-1], 1)


def finishing_by(circuit: Circuit, time: float) -> Circuit:
    """The circuit in which home closes no later than this."""
    assert circuit.timing is not None
    closes = circuit.timing.closes.copy()
    closes[circuit.home or 0] = min(closes[circuit.home or 0], time)
    return replace(circuit, timing=circuit.timing._replace(closes=closes))


def _latest_arrival(circuit: Circuit, rest: Ints) -> float:
    """At the first node of `rest`, if all of it is to be on time."""
    assert circuit.timing is not None
    ahead = np.append(0.0, circuit.durations(rest[:-1], rest[1:]).cumsum())
    return float((circuit.timing.closes[rest] - ahead).min())


def _on_matrix(timing: Timing, opens: Floats, closes: Floats, durations: Floats) -> Timing:
    service = np.zeros(len(opens))
    travel = _costs(durations)
    return timing._replace(opens=opens, closes=closes, service=service, travel=travel, speed=1.0)


def _costs(matrix: Floats) -> Costs:
    table = np.array(matrix, order="C")
    np.fill_diagonal(table, 0.0)
    return plain_costs(MATRIX, UNROUNDED, table)


def _circuit(
    whole: Circuit, home: int, costs: Floats, precedences: Ints, edges: Ints, timing: Timing | None
) -> Circuit:
    """Pairs with a negative entry are left out. Fixed arcs are in the costs already."""
    return Circuit(
        size=len(costs),
        costs=_costs(costs),
        home=home,
        precedences=np.unique(precedences[(precedences >= 0).all(axis=1)], axis=0),
        fixed_arcs=whole.fixed_arcs[:0],
        fixed_edges=edges[(edges >= 0).all(axis=1)],
        has_integral_costs=whole.has_integral_costs,
        has_symmetric_table=False,
        timing=timing,
    )
