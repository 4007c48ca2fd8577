"""Searches an arc corridor, or the whole route, with one tree."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import LimitError
from corridor_mip.core.results import Step
from corridor_mip.tours.branch_and_cut.instance import (
    SMALL,
    Instance,
    graph_instance,
    most_nodes,
    whole_instance,
)
from corridor_mip.tours.branch_and_cut.tree import Tree
from corridor_mip.tours.corridors.arc_corridor import ArcCorridor, corridor_arcs
from corridor_mip.tours.corridors.findings import Finding, step_to
from corridor_mip.tours.corridors.parts import search_parts
from corridor_mip.tours.graphs.arc_graph import Graph, edge_or_arc_graph
from corridor_mip.tours.heuristics.quick_tours import quick_tours
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.route_problem import RouteProblem, circuit_of, cycle_of

_HEURISTIC_SHARE = 0.3  # of the time limit, at most


def search(
    tsp: RouteProblem, corridor: ArcCorridor | None, incumbent: Any, deadline: Deadline
) -> Step:
    circuit, cycle = circuit_of(tsp), cycle_of(tsp, incumbent)
    if corridor is None:
        finding = _search_whole(circuit, cycle, deadline)
    else:
        finding = _search_arcs(circuit, cycle, corridor_arcs(corridor, tsp, cycle), deadline)
    return step_to(tsp, corridor, cycle, finding)


def search_graph(
    graph: Graph, is_integral: bool, deadline: Deadline, rounds: float = math.inf
) -> Finding:
    """From the tour 0, 1, 2..., with at most `rounds` LPs."""
    instance_at = partial(graph_instance, graph, is_integral=is_integral)
    return _grow(instance_at, np.arange(graph.size), deadline, rounds)


def _search_whole(circuit: Circuit, cycle: Ints, deadline: Deadline) -> Finding:
    if circuit.size <= 3:
        return _better_way(circuit, cycle, np.argwhere(np.ones((circuit.size, circuit.size))))
    if circuit.size > most_nodes(circuit):
        raise LimitError(
            f"branch-and-cut searches such a route whole for up to {most_nodes(circuit):,} cities; "
            "search an ArcCorridor"
        )
    start = cycle
    if circuit.size > SMALL:  # a good tour lets the tree drop most edges and nodes
        share = deadline.within(_HEURISTIC_SHARE * deadline.remaining())
        tours = quick_tours(circuit, cycle, np.random.default_rng(0), share)
        start = min([cycle, *tours], key=circuit.length)
    return _checked(circuit, _grow(partial(whole_instance, circuit), start, deadline))


def _search_arcs(circuit: Circuit, cycle: Ints, arcs: Ints, deadline: Deadline) -> Finding:
    is_integral = circuit.has_integral_costs
    if circuit.size <= 3:
        return _better_way(circuit, cycle, arcs)
    if circuit.is_feasible(cycle) and not len(circuit.precedences):
        method = partial(search_graph, is_integral=is_integral, deadline=deadline)
        return search_parts(circuit, cycle, arcs, method, deadline)
    graph = edge_or_arc_graph(circuit, arcs)
    instance_at = partial(graph_instance, graph, is_integral=is_integral, circuit=circuit)
    return _checked(circuit, _grow(instance_at, cycle, deadline))


def _grow(
    instance_at: Callable[[Ints], Instance],
    cycle: Ints,
    deadline: Deadline,
    rounds: float = math.inf,
) -> Finding:
    stats = Counter(nodes=0, rounds=0, cuts=0)
    while True:
        tree = Tree(instance_at(cycle), dives=True)
        tree.work(deadline, rounds - stats["rounds"])
        stats.update(tree.solver.stats)
        cycle = tree.incumbent.cycle
        if not tree.needs_restart:
            return Finding(cycle, tree.is_proved, tree.bound, dict(stats))


def _checked(circuit: Circuit, finding: Finding) -> Finding:
    """The tree takes a missing arc of its first tour for a dear one."""
    assert finding.cycle is not None
    cycle = circuit.oriented(finding.cycle)
    if circuit.broken_rule(cycle) is not None:
        return Finding(None, is_exact=False, stats=finding.stats)
    return replace(finding, cycle=cycle if circuit.is_feasible(cycle) else None)


def _better_way(circuit: Circuit, cycle: Ints, arcs: Ints) -> Finding:
    """Up to three nodes have no other cycle than the reverse."""
    reverse, allowed = np.roll(cycle[::-1], 1), set(map(tuple, arcs.tolist()))
    is_allowed = allowed.issuperset(zip(reverse.tolist(), np.roll(reverse, -1), strict=True))
    return Finding(reverse if is_allowed and circuit.is_feasible(reverse) else None, is_exact=True)
