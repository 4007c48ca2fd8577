"""The DP under the rules of a working day, against the enumeration of routes."""

import math

import numpy as np
import pytest

import corridor_mip as cm
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.dp import day_problem
from corridor_mip.tours.dp.labels import LabelSearch
from corridor_mip.tours.problem.route_problem import circuit_of, cycle_of
from tests.tours.day_cases import WORKING_DAYS, random_day, routes_of

SEEDS = range(45)
SIZES = 1, 2, 3, 4, 4, 5, 5


def valued(day):
    """The problem and the objective of each route. None if its rules contradict each other."""
    try:
        tsp = cm.TSP(**day)
    except cm.InfeasibleError:
        return None
    values = {tuple(route): tsp.objective(route) for route in routes_of(day)}
    return (tsp, values) if values else None


def in_real_units(day, unit=0.1):
    def scaled(value):
        return (
            [scaled(each) for each in value] if isinstance(value, list) else value and unit * value
        )

    names = "matrix prizes max_cost travel_times service_times time_windows max_duration breaks"
    return day | {name: scaled(day[name]) for name in names.split() if name in day}


def with_gains(day):
    matrix = np.array(day["matrix"]) - 6
    np.fill_diagonal(matrix, 0)
    return day | {"matrix": matrix.tolist(), "max_cost": len(matrix) - 5}


def with_lateness_and_free_leaving(day):
    size = len(day["matrix"])
    if "time_windows" not in day:
        return day
    late_costs = [(0.25, 0.5, 2)[city % 3] for city in range(size)]
    return day | {"late_costs": late_costs, "max_duration": 12 * size}


def with_any_precedences(day):
    """Optional cities may form a cycle, or have to precede the start."""
    size = len(day["matrix"])
    pairs = [[city, (2 * city + 1) % size] for city in range(size)]
    return day | {"prizes": [25] * size, "precedences": [[a, b] for a, b in pairs if a != b]}


def with_an_edge_at_the_start(day):
    size = len(day["matrix"])
    if not day["closed"] or size == 1:
        return day
    return day | {"fixed_edges": [[day["start"], (day["start"] + 1) % size]]}


def test_the_listed_days_are_solved_and_proved():
    for case in WORKING_DAYS:
        tsp, route = cm.TSP(**case["arguments"]), next(routes_of(case["arguments"]))
        step = cm.DP().search(tsp, None, route)
        assert step.objective == (math.inf if case["best"] is None else case["best"]), case
        assert step.is_exact


@pytest.mark.parametrize(
    "variant",
    [
        dict,
        in_real_units,
        with_gains,
        with_lateness_and_free_leaving,
        with_any_precedences,
        with_an_edge_at_the_start,
    ],
)
def test_a_step_finds_the_best_route_of_its_corridor(variant, monkeypatch):
    gains = 0
    for seed in SEEDS:
        if (case := valued(variant(random_day(seed, SIZES[seed % 7])))) is None:
            continue
        tsp, values = case
        monkeypatch.setattr(day_problem, "MOST_FOR_BOUNDS", 128 * (seed % 3 > 0))
        ranked = sorted(values, key=values.get)
        runner_up = next((each for each in ranked if values[each] > values[ranked[0]]), ranked[0])
        for route in (runner_up, list(values)[seed % len(values)]):
            for corridor in (
                None,
                *(cm.PositionCorridor(1 + seed % 2, c2) for c2 in (True, False)),
            ):
                held = (r for r in ranked if not corridor or corridor.contains(tsp, route, r))
                step = cm.DP().search(tsp, corridor, route)
                assert step.objective == pytest.approx(values[next(held)]), (seed, corridor, route)
                assert step.is_exact, seed
                assert not corridor or corridor.contains(tsp, route, step.solution)
                gains += step.objective < values[route]
    assert gains > len(SEEDS)


def test_a_beam_is_exact_only_if_it_dropped_nothing():
    missed = 0
    for seed in range(40):
        if (case := valued(random_day(seed, 4))) is None:
            continue
        tsp, values = case
        route, best = list(values)[seed % len(values)], min(values.values())
        narrow, wide = (cm.DP(beam=beam).search(tsp, None, route) for beam in (1, 1000))
        assert (wide.objective, wide.is_exact) == (best, True)
        assert narrow.objective == best or not narrow.is_exact
        missed += narrow.objective > best
    assert missed > 2


@pytest.mark.parametrize("size", [62, 63, 64, 127, 200])
def test_long_routes_agree_with_the_sweep_where_no_stop_is_worth_leaving_out(size):
    points = np.random.default_rng(size).random((size, 2))
    corridor = cm.PositionCorridor(4, size % 2 == 0)
    swept = cm.DP().search(cm.TSP.from_points(points, start=0), corridor, range(size))
    step = cm.DP().search(cm.TSP.from_points(points, prizes=10), corridor, range(size))
    assert (step.objective, step.is_exact) == (pytest.approx(swept.objective), True)


def test_the_whole_problem_is_cheap_under_tight_windows():
    """No two stops can swap, so the best route is a longest path through the windows."""
    rng, size = np.random.default_rng(0), 100
    matrix, prizes = rng.integers(1, 40, (size, size)), rng.integers(1, 40, size)
    np.fill_diagonal(matrix, 0)
    windows = [(0, 10**4), *((10 * city, 10 * city) for city in range(1, size))]
    gains = [0]
    for city in range(1, size):
        tails = [tail for tail in range(city) if matrix[tail, city] <= 10 * (city - tail)]
        best = max((gains[tail] - matrix[tail, city] for tail in tails), default=-math.inf)
        gains.append(best + prizes[city])
    tsp = cm.TSP(matrix, prizes=prizes, time_windows=windows)
    step = cm.DP().search(tsp, None, cm.DP(beam=100).search(tsp, None, [0]).solution)
    assert step.objective == prizes[1:].sum() - (gains - matrix[:, 0]).max()
    assert step.is_optimal


@pytest.mark.parametrize(("prizes", "lost"), [((3, 5), 3), ((5, 2), 2)])
def test_a_visit_rules_out_a_leader_far_beyond_the_corridor(prizes, lost):
    points = [*([x] for x in range(200)), [190.5], [5.5]]
    rules = {"start": 0, "closed": False, "precedences": [(200, 201)]}
    tsp = cm.TSP.from_points(points, prizes=[None] * 200 + [*prizes], **rules)
    assert cm.DP().search(tsp, cm.PositionCorridor(2), range(200)).objective == 199 + lost


def test_a_narrow_beam_keeps_a_gain_by_following_the_incumbent():
    """City 5 tempts the beam on the way out, but only it has a road to the last city."""
    matrix = np.abs(np.subtract.outer(np.arange(12.0), np.arange(12)))
    matrix[:, 11], matrix[11] = math.inf, 1
    matrix[5, 11], matrix[11, 11] = 1, 0
    tsp = cm.TSP(matrix, start=0, end=11, closed=False, max_cost=1000)
    route = [0, 2, 1, 3, 4, 6, 7, 8, 9, 10, 5, 11]
    assert cm.DP(beam=2).search(tsp, None, route).objective < tsp.objective(route)


def test_a_search_keeps_to_its_effort_and_its_memory():
    tsp = cm.TSP.from_points(np.random.default_rng(0).random((40, 2)), prizes=0.2)
    arguments = circuit_of(tsp), None, cycle_of(tsp, [0]), Deadline(None)
    assert not LabelSearch(most_effort=1).find(*arguments).is_exact
    with pytest.raises(cm.LimitError, match=r"DP\(beam="):
        LabelSearch(memory_limit=1e6).find(*arguments)
