"""MTZ under the rules of a working day, against enumeration."""

import math
from functools import cache
from itertools import pairwise

import numpy as np
import pulp
import pytest

import corridor_mip as cm
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.corridors.findings import value_of
from corridor_mip.tours.mip import mtz
from corridor_mip.tours.problem.route_problem import circuit_of, cycle_of
from tests.tours.day_cases import WORKING_DAYS, random_day, routes_of


def days(seeds, **options):
    """Each with its TSP and the values of its routes. Plainly impossible ones are passed over."""
    for seed in seeds:
        day = random_day(seed, **options)
        try:
            tsp = cm.TSP(**day)
        except (cm.InputError, cm.InfeasibleError):
            continue
        if circuit_of(tsp).day is not None and (routes := list(routes_of(day))):
            yield seed, day, tsp, {tuple(route): tsp.objective(route) for route in routes}


@cache
def days_of_six():
    return [*days(range(6), size=6), *days(range(8, 20), size=6, has_times=False)]


def proved_value(tsp, corridor, route, tighten=True):
    finding = mtz.find(tsp, corridor, cycle_of(tsp, route), Deadline(), tighten)
    assert finding.is_exact
    if finding.cycle is None:
        return math.inf
    if corridor is not None:
        assert corridor.contains(tsp, route, circuit_of(tsp).route_of(finding.cycle))
    return value_of(tsp, finding.cycle)


def any_of(values, seed):
    return list(values)[np.random.default_rng(seed).integers(len(values))]


@pytest.fixture
def no_cutting_off(monkeypatch):
    """The rows alone have to be right, without the check that cuts off a misjudged route."""
    solve = mtz.Solver.solve

    def once(solver, *arguments):
        assert not hasattr(solver, "is_solved")
        solver.is_solved = True
        return solve(solver, *arguments)

    monkeypatch.setattr(mtz.Solver, "solve", once)


@pytest.mark.usefixtures("no_cutting_off")
def test_the_reference_days_are_proved():
    for number, case in enumerate(WORKING_DAYS):
        tsp = cm.TSP(**case["arguments"])
        optimum = math.inf if case["best"] is None else case["best"]
        assert proved_value(tsp, None, next(routes_of(case["arguments"]))) == optimum, number


@pytest.mark.usefixtures("no_cutting_off")
def test_random_days_are_proved_from_any_route():
    for seed, _, tsp, values in days(range(50)):
        found = proved_value(tsp, None, any_of(values, seed), tighten=seed % 3 > 0)
        assert found == min(values.values()), seed


@pytest.mark.usefixtures("no_cutting_off")
@pytest.mark.parametrize(
    "corridor",
    [
        cm.PositionCorridor(1),
        cm.PositionCorridor(2),
        cm.PositionCorridor(1, limit_jumps=False),
        cm.PositionCorridor(2, limit_jumps=False),
        cm.ArcCorridor(0),
        cm.ArcCorridor(1),
    ],
    ids=repr,
)
def test_a_corridor_is_searched_exactly(corridor):
    for seed, _, tsp, values in days_of_six():
        route = any_of(values, seed)
        ranked = sorted(values, key=values.get)
        best = next(each for each in ranked if corridor.contains(tsp, route, each))
        assert proved_value(tsp, corridor, route, tighten=seed % 3 > 0) == values[best], seed


@pytest.mark.usefixtures("no_cutting_off")
@pytest.mark.parametrize(
    ("rules", "best"),
    [
        pytest.param(
            {
                "time_windows": [(0, 5), (50, 60)],
                "late_costs": 0,
                "closed": False,
                "minimize": "duration",
            },
            45,
            id="a path does not leave late",
        ),
        pytest.param(
            {
                "time_windows": {1: (35, 99)},
                "breaks": [(20, 20, 10), (20, 30, 10)],
                "minimize": "finish_time",
            },
            50,
            id="two breaks do not overlap",
        ),
        pytest.param(
            {"time_windows": {1: (0, 5)}, "late_costs": 1, "prizes": 3},
            3,
            id="a city that is left out is not late",
        ),
    ],
)
def test_rules_that_seldom_bind(rules, best):
    assert proved_value(cm.TSP([[0, 10], [10, 0]], start=0, **rules), None, [0, 1]) == best


def test_an_arc_may_pass_a_required_city_that_comes_next():
    matrix = 50 - 50 * np.eye(5, dtype=int)
    matrix[[0, 3, 2, 4], [3, 2, 4, 0]] = 1
    tsp = cm.TSP(matrix, start=0, prizes={1: 2})
    assert proved_value(tsp, cm.PositionCorridor(1, limit_jumps=False), range(5)) == 6


def test_c1_binds_across_cities_that_are_left_out():
    """Each step back in 0, 5, 3, 1 is within the width, but the two together are not."""
    matrix = 50 - 50 * np.eye(6, dtype=int)
    matrix[[0, 5, 3, 1], [5, 3, 1, 0]] = 1
    tsp = cm.TSP(matrix, start=0, prizes=[None, 30, 0, 30, 0, 30])
    assert proved_value(tsp, cm.PositionCorridor(4, limit_jumps=False), range(6)) == 4
    assert proved_value(tsp, cm.PositionCorridor(3, limit_jumps=False), range(6)) == 82


def test_an_arc_corridor_can_skip_insert_and_exchange_a_city():
    tsp = cm.TSP.from_points([[0, 0], [4, 0], [4, 4], [0, 4], [2, -1], [5, 2]], start=0, prizes=1)
    corridor, route = cm.ArcCorridor(0), [0, 1, 2, 3]
    for near in ([0], [0, 1, 3], [0, 4, 1, 2, 3], [0, 4, 2, 3]):
        assert corridor.contains(tsp, route, near)
    assert not corridor.contains(tsp, route, [0, 2, 5, 4])


@pytest.mark.parametrize(("unit", "origin"), [(0.1, 0), (1, 1_700_000_000)])
def test_real_times_and_unix_seconds_are_proved(unit, origin):
    for seed, day, _, values in days(range(25), size=4, has_times=True):
        day["time_windows"] = [(origin + unit * np.array(w)).tolist() for w in day["time_windows"]]
        day["breaks"] = unit * np.reshape(day.get("breaks", []), (-1, 3)) + [origin, origin, 0]
        for name in day.keys() & {"travel_times", "service_times", "max_duration"}:
            day[name] = (unit * np.array(day[name])).tolist()
        tsp = cm.TSP(**day)
        best = min(map(tsp.objective, values))
        assert proved_value(tsp, None, any_of(values, seed)) == pytest.approx(best, 1e-12), seed


def own_rules(model):
    model.problem += model.x[1, 1] + model.x[2, 2] <= 1
    model.problem.objective += 3 * model.u[3] - 2 * model.u[1] + 4 * model.x[0, 0]
    model.problem.objective += pulp.lpSum((i + 1) * x for (i, _), x in model.x.items())


def cost_of_own_rules(route, is_closed):
    if 1 not in route and 2 not in route:
        return math.inf
    place = {city: index for index, city in enumerate(route)}
    arcs = pairwise(route + route[:1] if is_closed and len(route) > 1 else route)
    of_arcs = sum(tail + 1 for tail, _ in arcs)
    return 3 * place.get(3, 0) - 2 * place.get(1, 0) + 4 * (0 not in route) + of_arcs


def test_own_rows_see_loops_positions_and_arcs():
    for seed, day, _, values in days(range(25), size=4):
        tsp = cm.TSP(**day, constraints=own_rules)
        values = {r: value + cost_of_own_rules(r, tsp.closed) for r, value in values.items()}
        for route in sorted(values, key=values.get)[:: 1 + len(values) // 3]:
            assert tsp.objective(route) == values[route], seed
        found = proved_value(tsp, None, any_of(values, seed), tighten=seed % 2 > 0)
        assert found == min(values.values()), seed


def test_the_model_that_a_user_gets_has_true_positions():
    tsp = cm.TSP.from_points([0, 1, 2, 3, 50], start=0, prizes=[None, 9, 9, 9, 1])
    for sign, of_city_3 in ((1, 1), (-1, 3)):
        model = cm.MTZ().model(tsp, None, [0])
        model.problem.objective += 0.01 * sign * (model.u[3] + model.u[4])
        model.problem.solve(pulp.HiGHS(msg=False))
        found = [model.u[3].value(), model.u[4].value(), model.x[4, 4].value()]
        assert found == pytest.approx([of_city_3, 0, 1])
        assert (4, 4) not in list(model.x)


def test_auto_repairs_a_route_that_lacks_cities_and_proves_the_best():
    for seed, day, _, values in days(range(14), size=4):
        tsp = cm.TSP(**day, constraints=own_rules)
        start = min(values, key=lambda route: (values[route] == math.inf, len(route)))
        best = min(value + cost_of_own_rules(route, tsp.closed) for route, value in values.items())
        if best < math.inf:
            result = cm.solve(tsp, initial=start)
            assert (result.objective, result.is_optimal) == (best, True), seed
        elif values[start] < math.inf:
            with pytest.raises(cm.InfeasibleError):
                cm.solve(tsp, initial=start)


def test_auto_takes_corridors_from_the_start_alone():
    rng = np.random.default_rng(1)
    points, prizes = rng.integers(0, 100, (12, 2)), rng.integers(1, 45, 12)
    tsp = cm.TSP.from_points(points, "euc_2d", start=0, prizes=prizes, constraints=own_rules)
    assert cm.solve(tsp, initial=[0], time_limit=30).objective == proved_value(tsp, None, [0])
