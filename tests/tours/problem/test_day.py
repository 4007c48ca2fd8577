import math
from itertools import islice, pairwise

import numpy as np
import pytest

import corridor_mip as cm
from tests.tours.day_cases import WORKING_DAYS, random_day, routes_of, value_of

SQUARE = [[0, 3, 5, 4], [3, 0, 4, 5], [5, 4, 0, 3], [4, 5, 3, 0]]


def some_routes(day):
    return islice(routes_of(day), 0, 200, 7)


def test_the_best_objective_is_the_listed_optimum():
    for case in WORKING_DAYS[::4]:
        tsp = cm.TSP(**case["arguments"])
        best = min(map(tsp.objective, routes_of(case["arguments"])))
        assert best == (math.inf if case["best"] is None else case["best"]), case


def test_the_objective_is_that_of_trying_all_times():
    finite = 0
    for seed in range(400):
        day = random_day(seed)
        tsp = cm.TSP(**day)
        for route in some_routes(day):
            assert tsp.objective(route) == value_of(day, route), (seed, route)
            finite += tsp.objective(route) < math.inf
    assert finite > 300


def test_real_times_give_the_same_values_in_another_unit():
    def tenth(value):
        return [tenth(each) for each in value] if isinstance(value, list) else value and value / 10

    scaled = {"matrix", "travel_times", "service_times", "time_windows", "breaks", "prizes"}
    scaled |= {"max_cost", "max_duration"}
    for seed in range(300):
        day = random_day(seed)
        real = cm.TSP(**{name: tenth(day[name]) if name in scaled else day[name] for name in day})
        whole = cm.TSP(**day)
        for route in some_routes(day):
            assert 10 * real.objective(route) == pytest.approx(whole.objective(route), abs=1e-9)


def test_the_schedule_keeps_the_rules_and_adds_up_to_the_objective():
    rested = 0
    for seed in range(400):
        day = random_day(seed, has_times=True)
        tsp = cm.TSP(**day)
        for route in some_routes(day):
            rows = tsp.schedule(route)
            if (value := tsp.objective(route)) == math.inf:
                continue
            breaks = list(day.get("breaks", ()))
            for last, row in pairwise(rows):
                free, driving = last["departure"], day["travel_times"][last["city"]][row["city"]]
                for begin, end in row.get("breaks", ()):
                    earliest, latest, length = breaks.pop(0)
                    assert max(free, earliest) <= begin <= latest
                    assert begin + length == end <= row["arrival"]
                    free, driving, rested = end, driving + length, rested + 1
                assert row["begin"] >= row["arrival"] >= last["departure"] + driving
            leaving, finish = rows[0]["begin"], rows[-1]["departure"]
            assert all(finish <= latest for _, latest, _ in breaks)
            assert finish - leaving <= day.get("max_duration", math.inf)
            spans = {"cost": sum(tsp.legs(route)), "finish_time": finish, "penalties": 0}
            total = spans.get(day["minimize"], finish - leaving)
            total += sum(
                row["late"] * day["late_costs"][row["city"]] for row in rows if row.get("late")
            )
            total += sum(p for city, p in enumerate(day.get("prizes", ())) if city not in route)
            assert total == value, (seed, route)
    assert rested > 50


def test_the_route_leaves_later_instead_of_waiting():
    windows = {0: ("08:00", "18:00"), 1: ("10:00", "10:30")}
    tsp = cm.TSP(SQUARE, time_windows=windows, minimize="duration")
    assert tsp.objective([0, 1, 2, 3]) == 14
    assert tsp.schedule([0, 1, 2, 3])[0]["begin"] == 597


def test_the_route_leaves_later_instead_of_waiting_for_its_break():
    tsp = cm.TSP(SQUARE, service_times={1: 30}, breaks=[(10, 12, 2)], minimize="duration")
    assert tsp.objective([0, 1, 2, 3]) == 14 + 30 + 2


def test_breaks_are_placed_where_they_cost_least_lateness():
    route = list(range(10))
    for seed in range(100):
        rng = np.random.default_rng(seed)
        matrix = (rng.integers(1, 4, (10, 10)) * (1 - np.eye(10, dtype=int))).tolist()
        opens = np.cumsum(rng.integers(0, 7, 10)).tolist()
        day = {
            "matrix": matrix,
            "travel_times": matrix,
            "service_times": [0] * 10,
            "time_windows": [[[0, 90]], *([[time, time]] for time in opens[1:])],
            "late_costs": [None, *rng.integers(0, 9, 9).tolist()],
            "breaks": [[0, 14, 3], [0, 18, 4], [0, 24, 2]],
            "closed": True,
            "minimize": "penalties",
        }
        assert cm.TSP(**day).objective(route) == value_of(day, route), seed


def test_a_precedence_does_not_bind_through_a_city_that_is_left_out():
    tsp = cm.TSP(SQUARE, prizes={2: 1}, precedences=[(1, 2), (2, 3)])
    assert tsp.objective([0, 3, 1]) == 13
    with pytest.raises(cm.InputError, match="precedence"):
        tsp.check([0, 3, 2, 1])


def test_a_tour_starts_by_default_at_city_0_whatever_its_prize():
    with pytest.raises(cm.InputError, match="lacks city 0"):
        cm.TSP(SQUARE, prizes={0: 1, 1: 1}).objective([2, 3])


@pytest.mark.parametrize(
    ("tour", "cause"), [([0, 2], "lacks city 1"), ([0, 1, 1], "repeats city 1"), ([], "lacks")]
)
def test_a_faulty_route_is_refused(tour, cause):
    with pytest.raises(cm.InputError, match=cause):
        cm.TSP(SQUARE, prizes={2: 1, 3: 1}).check(tour)


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ({"prizes": {1: -1}}, "the prize of city 1"),
        ({"prizes": [1, 2]}, "2 entries for 4 cities"),
        ({"late_costs": 1}, "needs time_windows"),
        ({"late_costs": "high", "time_windows": {1: (0, 5)}}, "late_costs must be a number"),
        ({"max_cost": np.nan}, "max_cost"),
        ({"max_duration": -1}, "max_duration"),
        ({"breaks": [(1, 2)]}, r"breaks\[0\] must be"),
        ({"breaks": [("13:00", "12:00", 30)]}, "closes at 12:00, before it opens at 13:00"),
        ({"breaks": [(50, 60, 5), (10, 20, 5)]}, "in their order"),
        ({"time_windows": {1: [(0, 5), (9, 7)]}}, "closes at 7"),
        ({"minimize": "lateness"}, "'penalties'"),
    ],
)
def test_bad_rules_are_named(rules, cause):
    with pytest.raises(cm.InputError, match=cause):
        cm.TSP(SQUARE, **rules)


def test_an_empty_pair_only_pads_a_list_of_windows():
    windows = np.full((4, 2, 2), np.nan)
    windows[1, 0] = 0, 4
    tsp = cm.TSP(SQUARE, time_windows=windows)
    assert (tsp.objective([0, 1, 2, 3]), tsp.objective([0, 3, 2, 1])) == (14, math.inf)


def test_an_optional_city_cannot_precede_itself():
    with pytest.raises(cm.InfeasibleError, match="cycle"):
        cm.TSP(SQUARE, prizes=9, precedences=[(2, 2)])
