"""``auto`` on working days, against the listed optima, enumeration and the DP."""

import math
import re

import networkx as nx
import numpy as np
import pytest

import corridor_mip as cm
from corridor_mip.tours import family
from corridor_mip.tours.auto import side_conditions
from tests.tours.day_cases import WORKING_DAYS, random_day, routes_of

PLACES = {"Depot": (0, 0), "Mill": (30, 0), "Farm": (30, 40), "Quay": (0, 40)}


def solved(tsp, **options):
    try:
        result = cm.solve(tsp, **options)
    except cm.InfeasibleError:
        return math.inf, True
    return result.objective, result.is_optimal


def test_the_listed_days_are_solved_and_proved():
    for case in WORKING_DAYS:
        best = math.inf if case["best"] is None else case["best"]
        assert solved(cm.TSP(**case["arguments"])) == (best, True), case


@pytest.mark.parametrize("most_tiny", [10, 0])
def test_random_days_are_solved_and_proved(most_tiny, monkeypatch):
    monkeypatch.setattr(family, "_TINY_DAY", most_tiny)
    monkeypatch.setattr(side_conditions, "has_few_conditions", lambda circuit: False)
    for seed in range(100):
        day = random_day(seed)
        tsp = cm.TSP(**day)
        best = min(map(tsp.objective, routes_of(day)), default=math.inf)
        assert solved(tsp, max_iterations=12, workers=1) == (best, True), seed


@pytest.mark.parametrize("method", ["dp", "mtz"])
def test_the_plain_loop_runs_on_a_day(method):
    for case in WORKING_DAYS[:12]:
        if case["best"] is not None:
            tsp, corridor = cm.TSP(**case["arguments"]), cm.PositionCorridor(2)
            result = cm.solve(tsp, method, corridor=corridor, max_iterations=6)
            assert case["best"] <= result.objective <= result.history[0].objective
            assert solved(tsp, method=method, corridor=None) == (case["best"], True)


def test_a_break_that_changes_no_route_costs_no_proof():
    points = np.random.default_rng(0).random((80, 2)) * 100
    free = cm.solve(cm.TSP.from_points(points), max_iterations=30)
    rested = cm.solve(cm.TSP.from_points(points, breaks=[(300, 400, 30)]), max_iterations=30)
    assert (rested.objective, rested.is_optimal) == (pytest.approx(free.objective), True)


def test_counted_runs_repeat():
    rng = np.random.default_rng(0)
    tsp = cm.TSP.from_points(
        rng.random((70, 2)),
        prizes=rng.random(70),
        max_duration=3,
        late_costs=1,
        time_windows={5: (1, 2)},
    )
    one, other = (cm.solve(tsp, max_iterations=10, workers=2) for _ in range(2))
    assert one.solution == other.solution
    assert [each.objective for each in one.history] == [each.objective for each in other.history]


def test_the_error_names_ways_out_that_work():
    windows = {"Depot": ("08:00", None), "Farm": (None, "08:30"), "Mill": (None, "09:30")}
    with pytest.raises(cm.InfeasibleError) as error:
        cm.solve(cm.TSP.from_points(PLACES, time_windows=windows))
    assert "lateness found is 20 minutes in all, at Farm" in str(error.value)
    assert "leave out are 1: Farm" in str(error.value)
    for option, value in zip(re.findall(r"(\w+)=1 and", str(error.value)), (20, 1), strict=True):
        tsp = cm.TSP.from_points(PLACES, time_windows=windows, minimize="penalties", **{option: 1})
        assert cm.solve(tsp).objective == value


def test_a_shift_that_is_too_short_can_only_drop_stops():
    with pytest.raises(
        cm.InfeasibleError, match=r"keeps max_duration\.\n.*leave out are 2"
    ) as error:
        cm.solve(cm.TSP.from_points(PLACES, max_duration=100))
    assert "lateness" not in str(error.value)


def test_a_day_that_is_not_proved_impossible_gets_its_way_out_too():
    points = np.random.default_rng(0).random((300, 2))
    with pytest.raises(cm.LimitError, match=r"one may exist(.|\n)*prizes=1"):
        cm.solve(cm.TSP.from_points(points, max_cost=5), time_limit=0.1)


def test_a_required_city_that_no_arc_enters_is_named():
    costs = np.ones((250, 250))
    costs[:, 7] = np.inf
    with pytest.raises(cm.InfeasibleError, match="city 7 is required"):
        cm.solve(cm.TSP(costs, prizes={9: 1}))


@pytest.mark.slow
def test_optional_stops_join_the_required_ones_of_a_sparse_graph():
    grid = nx.grid_2d_graph(15, 15)
    prizes = {node: 0.1 for node in grid if node[0] % 4 or node[1] % 4}
    tsp = cm.TSP.from_graph(grid, weight=None, prizes=prizes)
    assert cm.solve(tsp, max_iterations=1).objective < math.inf


def test_a_long_tour_gets_within_a_tight_limit():
    points = np.random.default_rng(0).random((1500, 2))
    limit = 1.01 * cm.solve(cm.TSP.from_points(points), max_iterations=1).objective
    assert cm.solve(cm.TSP.from_points(points, max_cost=limit), max_iterations=0).objective <= limit
