"""The DP's layered graph as an LP: one unit of flow from home to home (section 8).

Its matrix is that of a network, so every vertex is a single path, which is a tour.
"""

import math
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pulp

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import LimitError
from corridor_mip.core.results import Step
from corridor_mip.solver.objective import common_cost
from corridor_mip.solver.pulp_model import Solver, linear
from corridor_mip.tours.corridors import counting
from corridor_mip.tours.corridors.findings import Finding, step_to
from corridor_mip.tours.corridors.forbidden_states import ForbiddenStates
from corridor_mip.tours.corridors.layer_graph import HOME_STATE, layer_graph, states_per_layer
from corridor_mip.tours.corridors.position_corridor import PositionCorridor, fitted
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.route_problem import RouteProblem, circuit_of, cycle_of

_MOST_STATES = 400_000


class _Layer(NamedTuple):
    """The transitions of one stage that some tour uses."""

    tails: Ints  # states
    heads: Ints
    placed: Ints  # the node that each visits
    costs: Floats


def search(
    tsp: RouteProblem, corridor: PositionCorridor | None, incumbent: Any, deadline: Deadline
) -> Step:
    circuit, cycle = circuit_of(tsp), cycle_of(tsp, incumbent)
    corridor = corridor or PositionCorridor(circuit.size)
    finding = Finding(cycle, is_exact=True)
    if len(cycle) > 2:
        try:
            finding = _find(
                _layers(circuit, fitted(corridor, len(cycle)), cycle, deadline), deadline
            )
        except TimeoutError:
            finding = Finding(None, is_exact=False)
    return step_to(tsp, corridor, cycle, finding)


def _layers(
    circuit: Circuit, corridor: PositionCorridor, cycle: Ints, deadline: Deadline
) -> list[_Layer]:
    size = len(cycle)
    if size * states_per_layer(corridor.width) > _MOST_STATES:
        raise LimitError(
            f"the flow LP of width {corridor.width} on {size:,} cities would have over "
            f"{_MOST_STATES:,} rows; use the DP, which walks the same graph"
        )
    graph = layer_graph(corridor.width)
    tails, heads = graph.transitions(corridor.limit_jumps)
    onward, back = counting.reachable(graph, tails, heads), counting.reachable(graph, heads, tails)
    rules = ForbiddenStates(circuit, cycle, graph)
    ruled_stages = rules.stages()
    layers = []
    is_reached = onward[0]
    for stage in deadline.guard(range(1, size + 1)):
        is_useful = counting.live_states(onward, back, stage, size)
        if stage + 1 in ruled_stages:
            is_useful &= ~rules.forbidden(stage + 1)
        arcs = np.flatnonzero(is_reached[tails] & is_useful[heads])
        placed = cycle[(stage + graph.move_offset[heads[arcs]]) % size]
        costs = circuit.prices(cycle[stage + graph.state_last[tails[arcs]]], placed)
        exists = costs < np.inf
        layers.append(
            _Layer(tails[arcs][exists], heads[arcs][exists], placed[exists], costs[exists])
        )
        is_reached = np.isin(np.arange(graph.state_count), layers[-1].heads)
    return layers


def _find(layers: list[_Layer], deadline: Deadline) -> Finding:
    if not len(layers[-1].heads):
        return Finding(None, is_exact=True)
    problem, flows = _model(layers, deadline)
    is_integral = all((layer.costs % 1 == 0).all() for layer in layers)
    solver = Solver(problem, {"solver": "simplex"}, is_integral, deadline)
    answer = solver.solve(deadline)
    stats: dict[str, float] = {"variables": solver.variable_count, "rows": solver.row_count}
    if answer.status != "optimal" or answer.values is None:
        return Finding(None, is_exact=False, stats=stats)
    values = answer.values[solver.columns(flows)]
    fractional = int((np.abs(values - np.round(values)) > 1e-6).sum())
    stats |= {"lp_bound": answer.estimate, "fractional_variables": fractional}
    if fractional:
        return Finding(None, is_exact=False, stats=stats)
    visited = np.concatenate([layer.placed for layer in layers])[values > 0.5]
    length = math.fsum(np.concatenate([layer.costs for layer in layers])[values > 0.5].tolist())
    return Finding(np.roll(visited, 1), answer.proves(length), stats=stats)


def _model(layers: list[_Layer], deadline: Deadline) -> tuple[pulp.LpProblem, list[Any]]:
    problem = pulp.LpProblem("flow", pulp.LpMinimize)
    flows = []
    balance: dict[tuple[int, int], list[Any]] = defaultdict(list)  # out minus in, per node
    transitions = (
        (stage, tail, head)
        for stage, layer in enumerate(layers)
        for tail, head in zip(layer.tails.tolist(), layer.heads.tolist(), strict=True)
    )
    for stage, tail, head in deadline.guard(transitions):
        flows.append(problem.add_variable(f"f_{stage}_{tail}_{head}", 0, 1))
        balance[stage, tail].append((flows[-1], 1))
        balance[stage + 1, head].append((flows[-1], -1))
    del balance[len(layers), HOME_STATE]  # the sink's row follows from the others
    for (stage, state), terms in deadline.guard(balance.items()):
        problem.addConstraint(linear(terms) == (1 if stage == 0 else 0), f"flow_{stage}_{state}")
    # Every path takes one transition per stage, so its least cost can move into the constant.
    costs = np.concatenate([layer.costs - common_cost(layer.costs) for layer in layers])
    constant = math.fsum(common_cost(layer.costs) for layer in layers)
    problem.setObjective(linear(zip(flows, costs.tolist(), strict=True)) + constant)
    return problem, flows
