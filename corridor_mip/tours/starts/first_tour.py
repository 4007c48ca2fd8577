"""A feasible first tour: greedy where that works, else by MIP."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from corridor_mip.core import clock
from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import InfeasibleError, LimitError
from corridor_mip.core.search import Search
from corridor_mip.tours.corridors.findings import value_of
from corridor_mip.tours.graphs.arc_graph import all_arcs, edge_or_arc_graph
from corridor_mip.tours.graphs.network import missing_cost_of
from corridor_mip.tours.heuristics.nearest_neighbour import nearest_neighbour
from corridor_mip.tours.problem.reordering import reordered_to_rules
from corridor_mip.tours.problem.route_problem import (
    RouteProblem,
    circuit_of,
    cycle_of,
    describe,
    restricted,
)
from corridor_mip.tours.problem.time_traps import depot_advice, may_lack_depot

# There is no result without a route that is on time, so even a shorter limit allows it this long.
_LEAST_SECONDS = 1.5


def start_of(
    search: Search, initial: Any, is_compiling: Callable[[], bool] = lambda: False
) -> list[int]:
    """`is_compiling` says whether another process is compiling the kernels that this may need."""
    tsp, deadline = search.problem, search.deadline
    cycle = feasible_cycle(tsp, deadline, search.rng) if initial is None else cycle_of(tsp, initial)
    circuit = circuit_of(tsp)
    if (circuit.timing is not None or circuit.day is not None) and circuit.value(cycle) == math.inf:
        cycle = _within_limits(tsp, cycle, deadline, search.rng, is_compiling)
    if value_of(tsp, cycle) == math.inf:
        with clock.paused():
            from corridor_mip.tours.starts.repair import repaired

        _require_connected(tsp)
        if (feasible := repaired(tsp, cycle, deadline)) is None:
            raise _gave_up(deadline)
        cycle = feasible
    return circuit.route_of(cycle)


def _within_limits(
    tsp: RouteProblem,
    cycle: Ints,
    deadline: Deadline,
    rng: np.random.Generator,
    is_compiling: Callable[[], bool],
) -> Ints:
    with clock.paused():
        from corridor_mip.tours.starts.on_time import on_time
        from corridor_mip.tours.starts.ways_out import ways_out

    _require_connected(tsp)
    allowed = Deadline(max(deadline.remaining(), _LEAST_SECONDS))
    try:
        if (punctual := on_time(tsp, cycle, allowed, rng, is_compiling)) is None:
            raise _gave_up(allowed)
    except (InfeasibleError, LimitError) as error:
        advice = f"\nNo start was named, so {depot_advice(tsp)}." if may_lack_depot(tsp) else ""
        advice += ways_out(tsp, cycle)
        raise type(error)(f"{error}{advice and '.'}{advice}") from None
    return punctual


def feasible_cycle(tsp: RouteProblem, deadline: Deadline, rng: np.random.Generator) -> Ints:
    """A cycle that keeps all rules but limits and the user's rows, on existing arcs if it can."""
    circuit = circuit_of(tsp)
    if circuit.is_optional.any():
        return _through_required(tsp, deadline, rng)
    if circuit.timing is not None or circuit.day is not None:
        circuit = replace(circuit, timing=None, day=None)
    if (cycle := nearest_neighbour(circuit, deadline)) is not None:
        return cycle
    _require_connected(tsp)
    if circuit_of(tsp).timing is not None:  # the search for a route on time mends missing arcs too
        cycle = reordered_to_rules(circuit, np.arange(circuit.size))
        if cycle is not None:
            return cycle
    if circuit.size <= 2:
        raise InfeasibleError("no route exists: its only order breaks a rule")
    with clock.paused():
        from corridor_mip.tours.heuristics.quick_tours import tour_despite_missing_arcs

    if (cycle := tour_despite_missing_arcs(circuit, deadline, rng)) is not None:
        return cycle
    with clock.paused():
        from corridor_mip.tours.mip import dfj

    graph = edge_or_arc_graph(circuit, all_arcs(circuit))
    finding = dfj.find(circuit, graph, None, deadline, any_tour=True)
    if finding.cycle is not None:
        return finding.cycle
    if finding.is_exact:
        has_rules = circuit.has_order_rules or len(circuit.fixed_arcs)
        rules = " and keeps the precedences, ends and fixed arcs" if has_rules else ""
        raise InfeasibleError(
            f"no route over the existing arcs visits each city once{rules}{_advice(tsp)}"
        )
    raise _gave_up(deadline)


def _through_required(tsp: RouteProblem, deadline: Deadline, rng: np.random.Generator) -> Ints:
    """It may use missing arcs, since an optional stop could lie between their ends."""
    circuit = circuit_of(tsp)
    cities = np.flatnonzero(~circuit.is_optional[: tsp.size])
    if len(cities) <= 1:
        return circuit.cycle_of(cities if len(cities) else np.zeros(1, dtype=np.int64))
    part = restricted(tsp, cities, missing_cost_of(circuit))
    return circuit.cycle_of(cities[circuit_of(part).route_of(feasible_cycle(part, deadline, rng))])


def _gave_up(deadline: Deadline) -> BaseException:
    if deadline.is_interrupted:
        return KeyboardInterrupt()
    advice = "give a time_limit" if deadline.remaining() == math.inf else "raise time_limit"
    return LimitError(
        "no feasible route was found in time, though one may exist; "
        f"{advice}, or pass a feasible route as initial"
    )


def _require_connected(tsp: RouteProblem) -> None:
    """Raise for the plain reasons why missing arcs leave no route."""
    circuit = circuit_of(tsp)
    if circuit.has_points or circuit.size == 1:
        return
    with clock.paused():
        from scipy.sparse.csgraph import connected_components

    exists = circuit.matrix() < np.inf
    if circuit.is_optional.any():
        component = connected_components(exists, connection="strong")[1]
        is_cut_off = (component != component[circuit.home or 0]) & ~circuit.is_optional
        for city in np.flatnonzero(is_cut_off)[:1].tolist():
            raise InfeasibleError(
                f"no route exists: {describe(tsp, city)} is required, but the arcs do not lead "
                "there and on to the end; give it a prize in prizes= to let it be left out"
            )
        return
    roads = exists[: tsp.size, : tsp.size]
    for is_stuck, cause in (
        (~(roads.any(axis=0) | roads.any(axis=1)) & (tsp.size > 1), "has no arc in or out"),
        (~exists.any(axis=1), "has no way out"),
        (~exists.any(axis=0), "has no way in"),
    ):
        if is_stuck.any():
            raise InfeasibleError(
                f"no route exists: {describe(tsp, int(is_stuck.argmax()))} {cause}"
            )
    count, component = connected_components(exists, connection="strong")
    if count > 1:
        other = describe(tsp, int((component != component[0]).argmax()))
        raise InfeasibleError(
            f"no route exists: {describe(tsp, 0)} and {other} cannot each be reached from the other"
        )
    roads = circuit.costs.table < np.inf  # with the arcs that fixed ones rule out
    neighbours = (roads | roads.T).sum(axis=1) - 1  # the diagonal is 0
    dead_ends = np.flatnonzero(neighbours == 1)
    if tsp.size > 2 and len(dead_ends) > (0 if tsp.closed else 2):  # a path may end in two
        others = f", and so are {len(dead_ends) - 1:,} more" if len(dead_ends) > 2 else ""
        raise InfeasibleError(
            f"no route over the existing arcs visits each city once: "
            f"{describe(tsp, int(dead_ends[0]))} is a dead end{others}{_advice(tsp)}"
        )


def _advice(tsp: RouteProblem) -> str:
    """Point to revisits, if shortest paths would fill in every missing arc."""
    with clock.paused():
        from scipy.sparse.csgraph import connected_components

    circuit = circuit_of(tsp)
    table = circuit.costs.table
    if circuit.has_points or table.max() < np.inf or table.min() < 0:
        return ""
    if connected_components(table < np.inf, connection="strong")[0] > 1:
        return ""
    return "; if the route may pass a city again, pass revisits=True to TSP.from_graph or read"
