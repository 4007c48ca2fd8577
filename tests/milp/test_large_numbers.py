"""Quantities in the millions are ordinary. Doubt about them may cost a proof, but no solution."""

import itertools
import math
import os

import numpy as np
import pulp
import pytest

import corridor_mip as cm
from corridor_mip.solver.pulp_model import constraints_of
from tests.milp.business import KINDS

SEEDS = range(int(os.environ.get("CORRIDOR_MIP_SEEDS", 15)))
pytestmark = pytest.mark.filterwarnings("ignore:.*a better one may exist")


def value_by_highs(model):
    """Infinitely bad unless its answer passes our check."""
    milp = cm.MILP(model)
    model.solve(pulp.HiGHS(msg=False, gapRel=0))
    return milp.objective({each.name: each.value() or 0 for each in model.variables()})


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("way", [{"time_limit": 20}, {"method": "mip", "corridor": None}], ids=str)
def test_business_models_get_their_optimum_and_no_false_claim(kind, way):
    proofs = 0
    for seed in SEEDS:
        model, best = kind(np.random.default_rng(seed))
        sign, best = -1 if model.sense == pulp.LpMaximize else 1, float(best)
        result = cm.solve(model, **way)
        # Rows hold to 1e-6, at prices of up to 9.
        assert result.objective == pytest.approx(best, rel=1e-9, abs=1e-4), seed
        assert result.bound is None or sign * (result.bound - best) <= 2e-9 * abs(best), seed
        assert sign * (result.objective - value_by_highs(model)) <= 1e-4 + 1e-9 * abs(best), seed
        proofs += result.is_optimal
    assert proofs >= len(SEEDS) / 4


@pytest.mark.parametrize("capacity", [4e6, 5e6, 1e10])
def test_a_true_capacity_is_not_taken_for_a_big_m(capacity):
    model = pulp.LpProblem("plant", pulp.LpMaximize)
    make, is_open = model.add_variable("make", 0, capacity), model.add_variable("on", cat="Binary")
    model += 2 * make - 100_000 * is_open
    model += make <= capacity * is_open
    result = cm.solve(model)
    assert (result.objective, result.is_optimal) == (2 * capacity - 100_000, True)


def test_the_corridors_alone_do_not_take_it_for_one_either(corridors_alone):
    model = pulp.LpProblem("plants", pulp.LpMaximize)
    make = [model.add_variable(f"make_{i}", 0, cat="Integer") for i in range(20)]
    is_open = [model.add_variable(f"on_{i}", cat="Binary") for i in range(20)]
    model += 2 * pulp.lpSum(make) - 100_000 * pulp.lpSum(is_open)
    for amount, switch in zip(make, is_open, strict=True):
        model += amount <= 5_000_000 * switch
    assert cm.solve(model, max_iterations=60, target=198e6).objective == 20 * 9_900_000


@pytest.mark.parametrize("kind", ["Continuous", "Integer"])
@pytest.mark.parametrize("method", ["auto", "mtz"])
def test_nor_do_the_rows_of_a_route(kind, method):
    """A load of five million is sold if the route goes from 0 straight to 3."""

    def sale(model):
        load = model.problem.add_variable("load", 0, cat=kind)
        model.problem += load <= 5_000_000 * model.x[0, 3]
        model.problem.objective -= 0.001 * load

    costs = np.random.default_rng(0).integers(1, 99, (6, 6))
    costs[0, 3] = 900
    tours = ([0, *rest] for rest in itertools.permutations(range(1, 6)))
    best = min(costs[tour, np.roll(tour, -1)].sum() - 5000 * (tour[1] == 3) for tour in tours)
    options = {} if method == "auto" else {"corridor": None}
    result = cm.solve(cm.TSP(costs, start=0, constraints=sale), method, max_iterations=6, **options)
    assert result.objective == pytest.approx(best)


@pytest.mark.parametrize("factor", [1.76, 0.07, 13.3])
def test_a_large_equation_is_not_called_infeasible(factor):
    for total in range(1_004_522_700, 1_004_522_720):
        model = pulp.LpProblem("one")
        x = model.add_variable("x", 0)
        model += x
        model += factor * x == total
        assert cm.solve(model).objective == total / factor


@pytest.mark.parametrize("by_bounds", [False, True])
def test_amounts_of_money_add_up_to_their_total_but_not_to_a_cent_more(by_bounds):
    for seed in range(30):
        cents = np.random.default_rng(seed).integers(10**10, 5 * 10**10, 5).tolist()

        def books(total, cents=cents):
            model = pulp.LpProblem("books")
            bounds = [(each / 100,) * 2 if by_bounds else (0, None) for each in cents]
            x = [model.add_variable(f"x{i}", *each) for i, each in enumerate(bounds)]
            booked = model.add_variable("booked", 0)
            model += booked
            for amount, each in zip(x, cents, strict=True):
                model += amount >= each / 100
            model += pulp.lpSum(x) == booked
            model += booked <= total / 100
            return model

        assert cm.solve(books(sum(cents))).objective == pytest.approx(sum(cents) / 100, rel=1e-12)
        with pytest.raises(cm.InfeasibleError):
            cm.solve(books(sum(cents) - 1))


def test_costs_that_only_a_shift_makes_whole_are_proved():
    model = pulp.LpProblem("tiny")
    a, b = model.add_variable("a", 0, 1, "Integer"), model.add_variable("b", 0, 2, "Integer")
    c, d = model.add_variable("c", None, 1), model.add_variable("d", None, 1, "Integer")
    e = model.add_variable("e", cat="Integer")
    model += -a - 3 * b - 6 * c + 2 * d - 4 * e
    model += a + b + c + d == 1
    model += a + d + e == 2
    model += 3 * a + 4 * b - 6 * d + 4 * e >= 7
    model += 5 * a - 3 * b + 6 * c + 5 * d - 8 * e <= -3
    model += 5 * a - 3 * b + 6 * c + 5 * d - 8 * e >= -17
    result = cm.solve(model)
    assert (result.objective, result.is_optimal) == (-17, True)


@pytest.mark.parametrize(("need", "share"), [(5e9, 1), (10, 1e-7), (5e12, 1e-8)])
def test_a_badly_scaled_linear_program_gets_its_duals_and_by_them_a_proof(need, share):
    model = pulp.LpProblem("wide")
    x, y = model.add_variable("x", 0), model.add_variable("y", 0)
    model += 3 * x + 5 * y
    model += x + y >= need
    model += x + share * y <= 10 * need
    model.solve(solver := cm.CorridorSolver(msg=False))
    assert [row.pi for row in constraints_of(model)] == pytest.approx([3, 0])
    assert (y.dj, solver.result.objective, solver.result.is_optimal) == (2, 3 * need, True)


@pytest.mark.parametrize("minimize", ["cost", "finish_time"])
def test_mtz_proves_a_route_whose_times_are_unix_seconds(minimize):
    costs = [[0, 25, 27, 1], [3, 0, 7, 3], [1, 31, 0, 32], [23, 28, 36, 0]]
    travel = [[0, 3, 3, 4], [11, 0, 7, 1], [22, 18, 0, 20], [13, 26, 5, 0]]
    now = 1_790_000_000
    windows = [(now, now), (now + 37, now + 37), (now + 13, now + 13), (now + 6, None)]
    times = {"time_windows": windows, "service_times": [2, 0, 2, 2], "travel_times": travel}
    tsp = cm.TSP(costs, start=0, closed=False, minimize=minimize, **times)
    best = min(tsp.objective([0, *rest]) for rest in itertools.permutations([1, 2, 3]))
    result = cm.solve(tsp, "mtz", corridor=None, max_iterations=1)
    assert (result.objective, result.is_optimal) == (best, True)
    assert math.isfinite(best)
