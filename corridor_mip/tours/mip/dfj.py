"""Searches a corridor with the DFJ model."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.results import Step
from corridor_mip.tours.corridors.allowed_arcs import TourCorridor, allowed_arcs, binding_width
from corridor_mip.tours.corridors.arc_corridor import ArcCorridor
from corridor_mip.tours.corridors.findings import Finding, step_to
from corridor_mip.tours.corridors.parts import search_parts
from corridor_mip.tours.corridors.position_corridor import PositionCorridor, holds_every_tour
from corridor_mip.tours.graphs.arc_graph import Graph, edge_or_arc_graph, graph_on
from corridor_mip.tours.mip.dfj_model import CuttingPlanes, dfj_model
from corridor_mip.tours.mip.order_cuts import readiness
from corridor_mip.tours.mip.tour_model import TourModel
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.cities import Cities
from corridor_mip.tours.problem.route_problem import RouteProblem, circuit_of, cities_of, cycle_of


def build(tsp: RouteProblem, corridor: TourCorridor, incumbent: Any, lazy: bool) -> TourModel:
    graph = _graph_of(tsp, corridor, cycle_of(tsp, incumbent))
    return dfj_model(graph, cities_of(tsp), Deadline(), lazy).model


def search(
    tsp: RouteProblem,
    corridor: TourCorridor,
    incumbent: Any,
    deadline: Deadline,
    enforce_order: bool = True,
    lazy: bool = True,
) -> Step:
    circuit, cycle = circuit_of(tsp), cycle_of(tsp, incumbent)
    can_contract = lazy and not len(circuit.precedences) and circuit.is_feasible(cycle)
    if len(cycle) <= 2:
        finding = Finding(cycle, is_exact=True)
    elif isinstance(corridor, ArcCorridor) and can_contract:
        arcs, method = allowed_arcs(tsp, corridor, cycle), partial(_search_graph, deadline=deadline)
        finding = search_parts(circuit, cycle, arcs, method, deadline)
    else:
        width = binding_width(corridor, len(cycle)) if enforce_order else None
        graph = _graph_of(tsp, corridor, cycle)
        finding = find(circuit, graph, cycle, deadline, width=width, lazy=lazy)
    step = step_to(tsp, corridor, cycle, finding)
    if corridor is None or enforce_order or corridor.contains(tsp, incumbent, step.solution):
        return step
    return replace(step, is_exact=False, in_corridor=False)


def find(
    circuit: Circuit,
    graph: Graph,
    incumbent: Ints | None,
    deadline: Deadline,
    *,
    width: int | None = None,
    lazy: bool = True,
    any_tour: bool = False,
) -> Finding:
    """The best tour of the graph that keeps the precedences and, given a width, C1."""
    home = (circuit.home or 0) if incumbent is None else int(incumbent[0])
    has_order = width is not None or len(circuit.precedences) > 0
    is_ready = readiness(circuit, incumbent, width) if has_order else None
    start = incumbent if incumbent is not None and circuit.is_feasible(incumbent) else None
    if not len(graph.arcs):
        return Finding(None, is_exact=True)
    try:
        dfj = dfj_model(graph, Cities(len(circuit.costs.table)), deadline, lazy)
        finding = CuttingPlanes(dfj, deadline, home, is_ready).run(start, any_tour)
    except TimeoutError:
        return Finding(None, is_exact=False)
    if finding.cycle is None or graph.is_directed:
        return finding
    return replace(finding, cycle=circuit.oriented(finding.cycle))


def _search_graph(graph: Graph, deadline: Deadline) -> Finding:
    try:
        dfj = dfj_model(graph, Cities(graph.size), deadline)
        return CuttingPlanes(dfj, deadline).run(np.arange(graph.size))
    except TimeoutError:
        return Finding(None, is_exact=False)


def _graph_of(tsp: RouteProblem, corridor: TourCorridor, cycle: Ints) -> Graph:
    circuit, arcs = circuit_of(tsp), allowed_arcs(tsp, corridor, cycle)
    is_banded = isinstance(corridor, PositionCorridor) and not holds_every_tour(
        corridor, len(cycle)
    )
    if is_banded or len(cycle) <= 2:
        return graph_on(circuit, arcs, is_directed=True)
    return edge_or_arc_graph(circuit, arcs)
