"""MTZ under the rules of a working day, against enumeration."""

import math

import numpy as np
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
    for seed, _, tsp, values in days(range(130)):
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
    for seed, _, tsp, values in [
        *days(range(8), size=6),
        *days(range(8, 24), size=6, has_times=False),
    ]:
        route = any_of(values, seed)
        ranked = sorted(values, key=values.get)
        best = next(each for each in ranked if corridor.contains(tsp, route, each))
        assert proved_value(tsp, corridor, route, tighten=seed % 3 > 0) == values[best], seed
