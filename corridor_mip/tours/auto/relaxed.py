"""Searches a route with few side conditions as if it had none, for as long as they hold anyway."""

import math
from dataclasses import dataclass

import numpy as np

from corridor_mip.core.precision import PROOF_TOLERANCE
from corridor_mip.core.results import SearchState, Step
from corridor_mip.core.search import Search
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.auto.jobs.penalised import Relaxed
from corridor_mip.tours.auto.jobs.runs import Runs
from corridor_mip.tours.auto.nested import search_nested
from corridor_mip.tours.auto.plain import choose_runs, run_jobs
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
from corridor_mip.workers.budget import Budget
from corridor_mip.workers.scheduler import Scheduler

_ROUNDING = 1e-13


@dataclass(frozen=True)
class Settings:
    # Shares of the stops that may have a condition.
    most_ruled: float = 2 / 3
    most_ruled_if_short: float = 1 / 5  # there annealing needs no help, and this serves the proof
    short: int = 100  # nodes

    # A window is a condition if it opens or closes within these shares of a nearest-neighbour tour.
    harmless_opening: float = 0.1
    harmless_closing: float = 0.75  # good tours are about a fifth shorter than that one

    # How long the search goes on once its best tour breaks a condition.
    trial_share: float = 0.2
    counted_trial_steps: int = 4  # where the clock may not decide


SETTINGS = Settings()


def has_few_conditions(circuit: Circuit) -> bool:
    """Whether many stops have no precedence, and no window that a short tour could miss."""
    if circuit.is_optional.any() or circuit.measure == "penalties":
        return False
    is_ruled = np.zeros(circuit.size, dtype=bool)
    is_ruled[circuit.precedences] = True
    if (timing := circuit.timing) is not None:
        cycle = nearest_neighbour(circuit.without_precedences_or_times())
        if cycle is None:
            return False
        begin = timing.opens[cycle[0]]
        length = circuit.durations(cycle, np.roll(cycle, -1)).sum()
        due = timing.closes if circuit.day is None else circuit.day.due
        is_ruled |= timing.opens > begin + SETTINGS.harmless_opening * length
        is_ruled |= due < begin + SETTINGS.harmless_closing * length
    most = SETTINGS.most_ruled_if_short if circuit.size < SETTINGS.short else SETTINGS.most_ruled
    return bool(is_ruled.mean() <= most)


def search_relaxed(search: Search) -> Relaxed | None:
    """Record the tours that keep the conditions, and the bound. None if it could not search."""
    tsp, circuit = search.problem, circuit_of(search.problem).with_home()
    relaxed, has_held, budget = _relaxation_of(tsp), True, Budget.of(search)
    start = reordered_to_rules(circuit_of(relaxed), cycle_of(tsp, search.state.solution))
    if start is None or circuit_of(relaxed).length(start) == math.inf:
        return None
    trial = budget.part(SETTINGS.trial_share)
    runs: Runs | None = None

    def run(inner: Search) -> None:
        nonlocal runs
        with Scheduler(inner) as scheduler:
            if (runs := choose_runs(Context(scheduler), SETTINGS.trial_share)) is not None:
                run_jobs(runs)

    def take(state: SearchState) -> None:
        nonlocal has_held
        cycle = circuit.from_home(cycle_of(relaxed, state.best_solution))
        both = cycle, reversed_cycle(cycle)
        kept = [each for each in both if circuit.broken_rule(each) is None]
        value, route = min(
            ((circuit.value(each), circuit.route_of(each)) for each in kept), default=(math.inf, [])
        )
        has_held = _meets(circuit, value, state.best_objective)
        if value >= search.state.best_objective:
            value, route = search.state.best_objective, search.state.best_solution
        search.record_step(Step(route, value), state.source)

    def gives_up(state: SearchState) -> bool:
        if has_held or runs is None or runs.awaits_ranking:
            return False
        return trial.is_spent or state.iteration >= trial.limit(SETTINGS.counted_trial_steps)

    result = search_nested(
        search, relaxed, circuit_of(relaxed).route_of(start), run, take, gives_up
    )
    if result.is_optimal and _meets(circuit, search.state.best_objective, result.objective):
        search.record_bound(search.state.best_objective)
    elif result.bound is not None:
        bound = _as_objective(circuit, result.bound, 1 - _ROUNDING)
        search.record_bound(math.ceil(bound) if circuit.has_integral_values else bound)
    if runs is None:
        return None
    return Relaxed(runs.graph, circuit.from_home(cycle_of(relaxed, result.solution)))


def _relaxation_of(tsp: RouteProblem) -> RouteProblem:
    """Without what Lin-Kernighan's network lacks. If time is the objective, on the distances."""
    circuit = circuit_of(tsp)
    costs, is_integral = circuit.base_costs, circuit.has_integral_costs
    if circuit.timing is not None and circuit.measure != "cost":
        costs, is_integral = circuit.timing.travel, circuit.timing.is_integral
    arcs = circuit.fixed_arcs[(circuit.fixed_arcs < tsp.size).all(axis=1)]
    kept: RouteOptions = {"start": tsp.start, "end": tsp.end, "closed": tsp.closed}
    if costs.kind == MATRIX and not is_symmetric(costs.table):
        kept["fixed_arcs"] = arcs
    else:
        kept["fixed_edges"] = np.concatenate([arcs, circuit.fixed_edges])
    return RouteProblem(costs, is_integral, **kept)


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
    return float(finish if timing.is_integral else finish * rounding)
