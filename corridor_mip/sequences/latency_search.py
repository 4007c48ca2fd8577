"""Iterated local search for latency: 2-opt and or-opt between near cities, and random kicks."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, inner_kernel, lean_kernel
from corridor_mip.compiling.random_numbers import Stream, draw_below, new_stream
from corridor_mip.core.arrays import Bools, Ints
from corridor_mip.sequences.latency import (
    Move,
    Route,
    gain,
    keeps_rules,
    latency,
    make,
    refresh,
    route_along,
)
from corridor_mip.sequences.problems import Latency
from corridor_mip.tours.graphs.neighbours import nearest_cities
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.costs import MATRIX
from corridor_mip.tours.problem.route_problem import circuit_of

_LONGEST_SHIFT = 3  # cities that or-opt carries at once
_JOININGS = 4 * _LONGEST_SHIFT


class Settings(NamedTuple):
    neighbours: int = 8  # a gaining move nearly always joins a city to one of so many
    longest_kick: int = 50  # cities, so that the descent after it stays local
    most_tabulated: int = 1000  # cities whose distances are stored, which takes quadratic memory
    # Work is counted, not timed, so that a seed repeats. A unit is one city or rule passed over.
    work_per_look: int = 500
    work_per_city: int = 50_000  # in a slice, after which the DP gets its turn
    least_work: int = 2_000_000
    most_work: int = 20_000_000


SETTINGS = Settings()


class Agenda(NamedTuple):
    """The nodes whose moves are worth another look."""

    stack: Ints
    is_listed: Bools


class LatencySearch:
    """Each call does a slice of the search from a route, and returns one that is no worse."""

    def __init__(self, problem: Latency) -> None:
        circuit = self._circuit = _tabulated(circuit_of(problem.tsp))
        self._near = np.ascontiguousarray(nearest_cities(circuit, SETTINGS.neighbours))
        self._work = min(
            max(SETTINGS.least_work, SETTINGS.work_per_city * circuit.size), SETTINGS.most_work
        )

    def __call__(self, order: list[int], rng: np.random.Generator) -> list[int]:
        circuit = self._circuit
        route = route_along(circuit, circuit.cycle_of(np.array(order)))
        agenda = Agenda(rng.permutation(circuit.size), np.ones(circuit.size, dtype=bool))
        best, stream = route.nodes.copy(), new_stream(int(rng.integers(2**63)))
        _iterate(route, self._near, agenda, best, self._work, stream)
        return circuit.route_of(best[:-1])


def _tabulated(circuit: Circuit) -> Circuit:
    """The circuit with its distances in a matrix, if that is small enough to pay."""
    cities = len(circuit.costs.table)
    if not circuit.has_points or cities > SETTINGS.most_tabulated:
        return circuit
    matrix = circuit.matrix(np.arange(cities))
    return replace(circuit, costs=circuit.costs._replace(kind=MATRIX, table=matrix))


@lean_kernel
def _iterate(
    route: Route, near: Ints, agenda: Agenda, best: Ints, work: int, stream: Stream
) -> None:
    """Descend and kick until the work is spent, going back to `best` after each failure."""
    size, least = len(route.position), latency(route)
    height, kicks = size, 0  # of the agenda's stack; kicks still to make before the next descent
    rules = len(route.precedences) + len(route.fixed_edges)
    while True:
        if work <= 0 or height + kicks == 0:
            least = _keep_better(route, best, least)
            if work <= 0:
                return
            kicks, work = 1 + draw_below(stream, 2), work - 2 * size
        if kicks:
            move, kicks = _random_move(size, stream), kicks - 1
            is_wanted = gain(route, move) > -np.inf and keeps_rules(route, move)
            checks = 1
        else:
            height -= 1
            node = agenda.stack[height]
            agenda.is_listed[node] = False
            move, is_wanted, checks = _gaining_move(route, near, node)
        work -= SETTINGS.work_per_look + checks * rules
        if is_wanted:
            height = _list_cuts(agenda, height, route.nodes, move)
            make(route, move)
            work -= size + 2 * (move.end - move.first)


@inner_kernel
def _gaining_move(route: Route, near: Ints, node: int) -> tuple[Move, bool, int]:
    """The first allowed move that gains by joining a node to a near one.

    Also whether there is one, and how many moves had to be checked against the rules.
    """
    size, at, checks = len(route.position), route.position[node], 0
    rounding = 1e-13 * size * latency(route)
    for index in range(near.shape[1] + 1 if at else 0):
        # The route's end is near every city, since the last arcs weigh least.
        other = route.position[near[node, index]] if index < near.shape[1] else size
        for joining in range(_JOININGS):
            move = _joining(at, other, joining)
            if 0 < move.first < move.middle < move.end <= size and gain(route, move) > rounding:
                checks += 1
                if keeps_rules(route, move):
                    return move, True, checks
    return Move(at, at, at, False, False), False, checks


@inline_kernel
def _joining(at: int, other: int, joining: int) -> Move:
    """One of the moves that make two positions neighbours. It may not fit the route."""
    is_after, kind = joining % 2, joining // 2
    if kind == 0:  # 2-opt
        first = min(at, other) + is_after
        return Move(first, first + 1, first + abs(at - other), True, True)
    # Or-opt: 1, 2, 2, 3, 3... cities, with `at` as their head and as their tail by turns.
    length, is_head = kind // 2 + 1, kind % 2
    first = at if is_head else at - length + 1
    before, flips = other + is_after, is_head != is_after
    if before <= first:
        return Move(before, first, first + length, False, flips)
    return Move(first, first + length, before, flips, False)


@inline_kernel
def _random_move(size: int, stream: Stream) -> Move:
    longest = min(SETTINGS.longest_kick, size // 3)
    left, right = 1 + draw_below(stream, longest), 1 + draw_below(stream, longest)
    first, flips = 1 + draw_below(stream, size - left - right), draw_below(stream, 4)
    return Move(first, first + left, first + left + right, flips == 0, flips == 1)


@inner_kernel
def _list_cuts(agenda: Agenda, height: int, nodes: Ints, move: Move) -> int:
    """Put the nodes beside the move's cuts on the agenda, and return its new height."""
    for cut in (move.first, move.middle, move.end):
        for at in range(cut - 1, cut + 1):
            if not agenda.is_listed[nodes[at]]:
                agenda.is_listed[nodes[at]], agenda.stack[height] = True, nodes[at]
                height += 1
    return height


@inner_kernel
def _keep_better(route: Route, best: Ints, least: float) -> float:
    """Make the route and `best` both the better of the two, and return its latency."""
    is_better = latency(route) <= least
    first, end = len(best), 0
    for at in range(len(best)):
        if route.nodes[at] != best[at]:
            route.nodes[at] = best[at] = route.nodes[at] if is_better else best[at]
            first, end = min(first, at), at + 1
    if not is_better:
        refresh(route, first, end)
    return latency(route)
