"""The local searches for side conditions, each by itself, against the exact DP."""

from contextlib import suppress
from unittest.mock import Mock

import numpy as np
import pytest

import corridor_mip as cm
from corridor_mip.compiling.jit import interpreted
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.heuristics import far_swaps, penalised_search
from corridor_mip.tours.heuristics.annealing import (
    rules as annealing_rules,
    search,
    search as annealing,
)
from corridor_mip.tours.heuristics.annealing.editing import objective_of
from corridor_mip.tours.heuristics.annealing.kernels import make_changes, make_moves, new_history
from corridor_mip.tours.heuristics.annealing.reinsertion import new_removal
from corridor_mip.tours.heuristics.annealing.rules import rules_of
from corridor_mip.tours.heuristics.crossover import spliced
from corridor_mip.tours.heuristics.iterated_search import LinKernighan
from corridor_mip.tours.problem.route_problem import circuit_of, cycle_of
from corridor_mip.tours.starts.first_tour import feasible_cycle
from tests import enumeration as brute
from tests.tours.day_cases import random_day
from tests.tours.timed_cases import random_case


def timed(seed, size):
    case = random_case(np.random.default_rng(seed), size, is_feasible=True, spread=120)
    tsp = case.tsp()
    return case, tsp, circuit_of(tsp), cycle_of(tsp, case.route)


def test_annealing_keeps_every_rule_and_nearly_always_finds_the_optimum():
    hits = 0
    for seed in range(40):
        case, tsp, circuit, cycle = timed(seed, 12)
        found = circuit.route_of(annealing.anneal(circuit, cycle, seed, 10**6, Deadline()))
        assert case.value(found) <= case.value(case.route) + 1e-9, seed
        hits += case.value(found) <= cm.DP().search(tsp, None, case.route).objective + 1e-9
    assert hits >= 37


def after_changes(circuit, cycle, seed, **changed):
    """The rules and the route after a hot search with both kernels, at low prices."""
    rules = rules_of(circuit)._replace(tolerance=1e-9)
    route = annealing._route_along(circuit, cycle, np.full(3, 0.01), seed)
    changes, history = annealing._changes(circuit, seed)._replace(**changed), new_history(route)
    make_changes(rules, route, new_removal(circuit.size), history, changes, 10**5, 30.0)
    make_moves(rules, route, history, changes, 10**4, 30.0)
    return rules, route


def days_with_an_order(count, **options):
    """Each with its seed, and a cycle that keeps the precedences and fixed arcs."""
    for seed in range(count):
        with suppress(cm.InfeasibleError):
            tsp = cm.TSP(**random_day(seed, **options))
            yield seed, tsp, feasible_cycle(tsp, Deadline(), np.random.default_rng(0))


def test_annealing_finds_the_very_same_route_in_plain_python(monkeypatch):
    circuits = [(circuit_of(tsp), cycle) for _, tsp, cycle in days_with_an_order(40, size=12)]
    circuits += [timed(seed, 12)[2:] for seed in range(15)]

    def routes(**options):
        return [
            search.anneal(*each, 0, 20_000, Deadline(), **options).tolist() for each in circuits
        ]

    compiled, settings = routes(), search.SETTINGS
    monkeypatch.setattr(
        search, "SETTINGS", settings._replace(price_rate_in_python=settings.price_rate)
    )
    monkeypatch.setattr(search, "is_ready", lambda kernel: False)
    for name in ("make_changes", "make_moves"):  # which can then only be interpreted
        monkeypatch.setattr(
            search,
            name,
            Mock(
                getattr(search, name),
                side_effect=AssertionError,
                py_func=getattr(search, name).py_func,
            ),
        )
    assert routes(may_compile=False) == compiled


def test_annealing_nearly_always_finds_the_best_day_under_every_rule():
    hits = days = 0
    for seed, tsp, cycle in days_with_an_order(150, size=9):
        if (circuit := circuit_of(tsp)).day is None:
            continue
        best = cm.DP().search(tsp, None, circuit.route_of(cycle)).objective
        found = annealing.anneal(circuit, cycle, seed, 10**6, Deadline())
        assert tsp.objective(circuit.route_of(found)) >= best, seed  # which checks the order too
        days, hits = days + (best < np.inf), hits + (circuit.value(found) == best < np.inf)
    assert hits >= 0.95 * days > 50  # one short run may miss


@pytest.mark.parametrize("most_listed", [2500, 0])
def test_a_walk_never_promises_more_than_the_exact_timetable(most_listed, monkeypatch):
    monkeypatch.setattr(annealing_rules, "MOST_NODES", most_listed)
    met = 0
    for seed, tsp, cycle in days_with_an_order(200, size=8, has_times=True):
        if (circuit := circuit_of(tsp)).day is None:
            continue
        rules, route = after_changes(circuit, cycle, seed)
        found = annealing._cycle_in(route.lap)
        assert circuit.broken_rule(found) is None
        if rules.counts_arcs and circuit.length(found) < np.inf:
            assert route.sums.length == pytest.approx(circuit.length(found))
        if (promised := interpreted(objective_of)(rules, route)) < 1e100:
            assert circuit.value(found) <= promised, seed
            met += circuit.value(found) == pytest.approx(promised, abs=0.01)
    assert met > 15


@pytest.mark.parametrize("swap_percent", [0, 100])
@pytest.mark.parametrize("seed", range(10))
def test_the_summaries_of_time_match_a_simulation_after_many_moves(seed, swap_percent):
    _, _, circuit, cycle = timed(seed, 30)
    rules, route = after_changes(circuit, cycle, seed, swap_percent=swap_percent)
    lap = route.lap.tolist()
    assert circuit.broken_rule(route.lap[:-1]) is None

    def run(place, time):
        warp = 0
        for tail, head in brute.legs_of([lap[place], *lap[place:]], closed=False):
            time = max(time + rules.durations[tail, head] * (tail != head), rules.opens[head])
            warp, time = warp + max(0, time - rules.closes[head]), min(time, rules.closes[head])
        return time, warp

    for place in range(1, len(cycle)):
        earliest, latest, span, warp = route.after[lap[place]].item()[:4]
        for time in (0, latest, latest + 5):
            expected = np.clip(time, earliest, latest) + span, warp + max(0, time - latest)
            assert run(place, time) == pytest.approx(expected)


def test_pickups_and_deliveries_reach_the_optimum():
    points = np.random.default_rng(0).random((17, 2))
    tsp = cm.TSP.from_points(points, start=0, precedences=[(i, i + 8) for i in range(1, 9)])
    found = annealing.anneal(circuit_of(tsp), np.arange(17), 1, 10**6, Deadline())
    assert tsp.objective(found) == pytest.approx(cm.DP().search(tsp, None, range(17)).objective)


@pytest.mark.parametrize("seed", range(8))
def test_a_route_searched_in_stretches_keeps_every_rule(seed, monkeypatch):
    monkeypatch.setattr(annealing, "_STRETCH", 12)
    monkeypatch.setattr(annealing, "_MOST_WHOLE_NODES", 25)
    case, _, circuit, cycle = timed(seed, 50)
    found = circuit.route_of(annealing.anneal(circuit, cycle, seed, 10**6, Deadline()))
    assert case.value(found) <= case.value(case.route)
    assert case.minimize != "cost" or case.value(found) < case.value(case.route)


def test_splicing_takes_the_better_stretch_of_each():
    circuit = circuit_of(cm.TSP.from_points(range(10), start=0))
    ours, theirs = (
        np.array([0, 2, 1, 3, 4, 5, 6, 7, 8, 9]),
        np.array([0, 1, 2, 3, 4, 7, 6, 5, 8, 9]),
    )
    assert spliced(circuit, ours, theirs).tolist() == list(range(10))


@pytest.mark.parametrize("is_symmetric", [True, False])
@pytest.mark.parametrize("kind", ["precedences", "time_windows"])
def test_prices_mend_the_conditions_that_a_good_tour_breaks(kind, is_symmetric):
    rng = np.random.default_rng(0)
    points = rng.random((120, 2))
    costs = np.linalg.norm(points[:, None] - points, axis=2)
    costs *= 1 if is_symmetric else 1 + rng.random((120, 120)) / 3
    free = cm.solve(cm.TSP(costs, start=0), max_iterations=2)
    tour = free.solution
    # Neither this tour nor its reverse keeps them.
    rules = {
        "precedences": [(tour[60], tour[30]), (tour[70], tour[100])],
        "time_windows": {tour[60]: (0, free.objective / 3)},
    }
    circuit = circuit_of(cm.TSP(costs, start=0, **{kind: rules[kind]}))
    search, cycle = (
        LinKernighan.on_neighbours(circuit.without_precedences_or_times()),
        np.array(tour),
    )
    if is_symmetric:
        found = penalised_search.improve(search, circuit, cycle, 1, 2 * 10**6, Deadline(), False)
    else:
        found = far_swaps.mend(search, circuit, cycle, 1, 10**7, Deadline())
    assert circuit.is_feasible(found)
    assert circuit.length(found) < 1.1 * free.objective


def test_taking_out_nearly_all_stops_leaves_a_gap_to_put_them_back(monkeypatch):
    """As plain Python, where a write past the end of an array raises."""
    for kernel in (make_changes, make_moves):
        monkeypatch.setattr(search, kernel.py_func.__name__, interpreted(kernel))
    points = np.random.default_rng(0).random((8, 2))
    pairs = [(1, 2), (3, 4), (5, 6)]
    circuit = circuit_of(cm.TSP.from_points(points, closed=False, start=0, precedences=pairs))
    with np.errstate(over="ignore"):  # the random numbers overflow on purpose
        cycle = search.anneal(circuit, circuit.cycle_of(np.arange(8)), 0, 50_000, Deadline())
    assert sorted(cycle) == list(range(9))
    assert circuit.is_feasible(cycle)
