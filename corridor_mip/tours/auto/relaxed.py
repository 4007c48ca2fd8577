"""Searches a route with few side conditions as if it had none, for as long as they hold anyway."""

import math

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.core.precision import PROOF_TOLERANCE
from corridor_mip.core.results import SearchState, Step
from corridor_mip.core.search import Search
from corridor_mip.core.workers import Workers
from corridor_mip.tours.auto.context import planned_seconds
from corridor_mip.tours.auto.nested import search_nested
from corridor_mip.tours.auto.plan import Plan
from corridor_mip.tours.heuristics.iterated_search import LinKernighan
from corridor_mip.tours.heuristics.nearest_neighbour import nearest_neighbour
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.costs import MATRIX
from corridor_mip.tours.problem.inputs import is_symmetric
from corridor_mip.tours.problem.reordering import reordered_to_rules
from corridor_mip.tours.problem.route_problem import (
    RouteOptions,
    RouteProblem,
    circuit_of,
    cycle_of,
)
from corridor_mip.tours.problem.subproblems import reversed_cycle

# Shares of the stops. On a short route annealing needs no help, and this only serves the proof.
_MOST_RULED, _MOST_RULED_IF_SHORT, _SHORT = 2 / 3, 1 / 5, 100
_TRIAL_SHARE, _TRIAL_STEPS = 0.2, 4  # of the time limit; or steps, where the clock may not decide
_CLOSE_GAP, _CLOSE_TRIAL_SHARE = 0.005, 0.5
_ROUNDING = 1e-13


Relaxed = tuple[LinKernighan, Ints]  # the local search as it stands, and its best cycle


def has_few_conditions(circuit: Circuit) -> bool:
    """Whether many stops have no precedence, and no window that a short tour could miss."""
    if circuit.is_optional.any() or circuit.measure == "penalties":
        return False
    is_ruled = np.zeros(circuit.size, dtype=bool)
    is_ruled[circuit.precedences] = True
    if (timing := circuit.timing) is not None:
        cycle = nearest_neighbour(circuit.without_sequence_rules())
        if cycle is None:
            return False
        begin = timing.opens[cycle[0]]
        length = circuit.durations(cycle, np.roll(cycle, -1)).sum()
        due = timing.closes if circuit.day is None else circuit.day.due
        # Good tours are about a fifth shorter than this one.
        is_ruled |= (timing.opens > begin + length / 10) | (due < begin + length * 3 / 4)
    return bool(is_ruled.mean() <= (_MOST_RULED_IF_SHORT if circuit.size < _SHORT else _MOST_RULED))


def search_relaxed(search: Search) -> Relaxed | None:
    tsp, circuit = search.problem, circuit_of(search.problem).with_home()
    relaxed, plans, has_held = _relaxation_of(tsp), [], True
    start = reordered_to_rules(circuit_of(relaxed), cycle_of(tsp, search.state.solution))
    if start is None or circuit_of(relaxed).length(start) == math.inf:
        return None

    def run(inner: Search) -> None:
        with Workers(inner) as workers:
            plans.append(Plan(inner, workers, _TRIAL_SHARE * planned_seconds(search)))
            plans[0].run()

    def take(state: SearchState) -> None:
        nonlocal has_held
        cycle = circuit.from_home(cycle_of(relaxed, state.best_solution))
        ways = [way for way in (cycle, reversed_cycle(cycle)) if circuit.broken_rule(way) is None]
        value, route = min(
            ((circuit.value(way), circuit.route_of(way)) for way in ways), default=(math.inf, [])
        )
        has_held = _meets(circuit, value, state.best_objective)
        if value >= search.state.best_objective:
            value, route = search.state.best_objective, search.state.best_solution
        search.record_step(Step(route, value), state.source)

    def gives_up(state: SearchState) -> bool:
        if has_held or plans[0].workers.is_running("ranking"):
            return False
        if search.is_repeatable:
            return state.iteration >= _TRIAL_STEPS
        # Close to the bound, the optimum itself is in reach, and it may well keep the conditions.
        value, bound = state.best_objective, state.bound
        is_close = bound is not None and 0 < value - bound < _CLOSE_GAP * abs(value)
        share = _CLOSE_TRIAL_SHARE if is_close else _TRIAL_SHARE
        return state.seconds >= share * planned_seconds(search)

    result = search_nested(
        search, relaxed, circuit_of(relaxed).route_of(start), run, take, gives_up
    )
    if result.is_optimal and _meets(circuit, search.state.best_objective, result.objective):
        search.record_bound(search.state.best_objective)
    elif result.bound is not None:
        bound = _as_objective(circuit, result.bound, 1 - _ROUNDING)
        search.record_bound(math.ceil(bound) if circuit.has_whole_values else bound)
    if not hasattr(plans[0], "runs"):
        return None
    return plans[0].runs.graph, circuit.from_home(cycle_of(relaxed, result.solution))


def _relaxation_of(tsp: RouteProblem) -> RouteProblem:
    """Without what Lin-Kernighan's network lacks. If time is the objective, on the distances."""
    circuit = circuit_of(tsp)
    costs, is_whole = circuit.base_costs, circuit.has_whole_costs
    if circuit.timing is not None and circuit.measure != "cost":
        costs, is_whole = circuit.timing.travel, circuit.timing.is_whole
    arcs = circuit.fixed_arcs[(circuit.fixed_arcs < tsp.size).all(axis=1)]
    kept: RouteOptions = {"start": tsp.start, "end": tsp.end, "closed": tsp.closed}
    if costs.kind == MATRIX and not is_symmetric(costs.table):
        kept["fixed_arcs"] = arcs
    else:
        kept["fixed_edges"] = np.concatenate([arcs, circuit.fixed_edges])
    return RouteProblem(costs, is_whole, **kept)


def _meets(circuit: Circuit, value: float, length: float) -> bool:
    """Whether the conditions add nothing but rounding to a tour of this length."""
    return value <= _as_objective(circuit, length, 1 + PROOF_TOLERANCE / 10)


def _as_objective(circuit: Circuit, length: float, rounding: float) -> float:
    """The objective of a tour of this length in the relaxation, if it never has to wait."""
    timing = circuit.timing
    if timing is None or circuit.measure == "cost":
        return length
    leaving = timing.opens[circuit.home or 0] if timing.minimizes_finish else 0.0
    finish = leaving + timing.service.sum() + length / timing.speed
    return float(finish if timing.is_whole else finish * rounding)
