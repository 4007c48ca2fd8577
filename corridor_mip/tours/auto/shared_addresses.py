"""Solves a route on which many stops share an address as a route through the addresses.

Under the triangle inequality the two are the same problem: a stop costs nothing beside another at
its address, and leaving it out never makes a route longer.
"""

from collections.abc import Callable

import numpy as np

from corridor_mip.core.arrays import Ints, inverse
from corridor_mip.core.results import SearchState, Step
from corridor_mip.core.search import Search
from corridor_mip.tours.auto.nested import search_nested
from corridor_mip.tours.graphs.neighbours import distinct_points
from corridor_mip.tours.problem.costs import NEAREST
from corridor_mip.tours.problem.route_problem import RouteProblem, circuit_of

_MOST_ADDRESSES_PER_STOP = 0.8
# Rounding to the nearest whole number breaks the triangle inequality, so the addresses give no
# bound. Up to this size the stops themselves are searched well, and do give one.
_MOST_ROUNDED_STOPS = 5000


def addresses_of(tsp: RouteProblem) -> Ints | None:
    """The address of each stop, if that leaves far fewer. A stop with a rule keeps its own."""
    circuit = circuit_of(tsp)
    is_rounded = circuit.costs.rounding == NEAREST
    if not circuit.has_points or circuit.timing is not None or circuit.day is not None:
        return None
    if is_rounded and tsp.size <= _MOST_ROUNDED_STOPS:
        return None
    ruled = np.concatenate([circuit.precedences, circuit.fixed_arcs, circuit.fixed_edges]).ravel()
    own = np.zeros(circuit.size)
    own[ruled] = 1 + ruled
    firsts, address = distinct_points(np.column_stack([circuit.costs.table, own[: tsp.size]]))
    return address if len(firsts) <= _MOST_ADDRESSES_PER_STOP * tsp.size else None


def search_by_address(search: Search, address: Ints, run: Callable[[Search], None]) -> None:
    """Let `run` search the route through the addresses, and record what it finds as stops."""
    tsp = search.problem
    # A route leaves from its start, so that stop leads its address.
    stops = np.argsort(np.arange(tsp.size) != tsp.start, kind="stable")

    def take(state: SearchState) -> None:
        rank = inverse(np.array(state.best_solution))
        route = stops[np.argsort(rank[address[stops]], kind="stable")]
        search.record_step(Step(route, state.best_objective), state.source)

    visited = address[search.state.solution]
    start = visited[np.sort(np.unique(visited, return_index=True)[1])]
    result = search_nested(search, _route_through(tsp, address), start, run, take)
    if circuit_of(tsp).costs.rounding != NEAREST and result.bound is not None:
        search.record_bound(result.bound)


def _route_through(tsp: RouteProblem, address: Ints) -> RouteProblem:
    circuit, firsts = circuit_of(tsp), np.unique(address, return_index=True)[1]
    between_cities = circuit.fixed_arcs[(circuit.fixed_arcs < tsp.size).all(axis=1)]
    return RouteProblem(
        circuit.base_costs._replace(table=circuit.costs.table[firsts]),
        circuit.has_integral_costs,
        start=None if tsp.start is None else address[tsp.start],
        end=None if tsp.end is None else address[tsp.end],
        closed=tsp.closed,
        precedences=address[circuit.precedences],
        fixed_arcs=address[between_cities],
        fixed_edges=address[circuit.fixed_edges],
    )
