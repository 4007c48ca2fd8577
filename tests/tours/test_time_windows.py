"""The DP, MTZ and `auto` under time windows, against enumeration and each other."""

import contextlib
import itertools
import math
import os

import numpy as np
import pytest

import corridor_mip as cm
from corridor_mip.tours import family
from corridor_mip.tours.auto import relaxed
from corridor_mip.tours.dp import label_problem, labels
from tests import enumeration as brute
from tests.settings import change
from tests.tours.timed_cases import random_case

SEEDS = range(int(os.environ.get("CORRIDOR_MIP_SEEDS", 60)))  # raise it for a longer hunt
METHODS = [cm.DP(), cm.MTZ(), cm.MTZ(tighten=False)]


def same(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-9)


def test_dp_and_mtz_find_the_best_route_of_each_corridor():
    gains = 0
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        case = random_case(rng, int(rng.integers(3, 8)))
        tsp, width, limit_jumps = case.tsp(), int(rng.integers(1, 5)), bool(rng.random() < 0.5)
        assert tsp.objective(case.route) == same(case.value(case.route)), seed
        inside = brute.corridor_routes(case.route, width, limit_jumps, case.rules["closed"])
        corridors = {cm.PositionCorridor(width, limit_jumps): case.best(inside), None: case.best()}
        for corridor, best in corridors.items():
            for method in METHODS:
                step = method.search(tsp, corridor, case.route)
                assert step.objective == same(best), (seed, method)
                assert case.value(step.solution) == same(best), (seed, method)
                assert step.is_exact, (seed, method)
        gains += corridors[None] < case.value(case.route)
    assert gains > len(SEEDS) / 4


def test_a_route_too_long_for_whole_matrices_gives_the_same_steps(monkeypatch):
    for seed in SEEDS[:25]:
        case = random_case(np.random.default_rng(seed), 12, is_feasible=True)
        corridor = cm.PositionCorridor(1 + seed % 5, seed % 2 == 0)
        expected = cm.DP().search(case.tsp(), corridor, case.route).objective
        with monkeypatch.context() as patch:
            patch.setattr(labels, "MOST_NODES", 0)
            patch.setattr(label_problem, "MOST_NODES", 0)
            assert cm.DP().search(case.tsp(), corridor, case.route).objective == same(expected), (
                seed
            )


@pytest.mark.parametrize("is_tiny", [True, False])
def test_auto_proves_the_optimum_or_that_there_is_none(is_tiny, monkeypatch):
    if not is_tiny:
        monkeypatch.setattr(family, "_TINY_WITH_RULES", 0)
    infeasible = 0
    for seed in SEEDS:
        rng = np.random.default_rng(seed)
        case = random_case(rng, int(rng.integers(1 if is_tiny else 5, 8)))
        if (best := case.best()) == math.inf:
            infeasible += 1
            with pytest.raises(cm.InfeasibleError):
                cm.solve(case.tsp())
            continue
        result = cm.solve(case.tsp(), max_iterations=40)
        assert (result.objective, case.value(result.solution)) == (same(best),) * 2, seed
        assert result.is_optimal, seed
    assert infeasible > len(SEEDS) / 20


@pytest.mark.slow
@pytest.mark.parametrize("has_few_conditions", [False, True])
def test_the_bounds_of_auto_hold_on_routes_too_long_to_enumerate(has_few_conditions, monkeypatch):
    change(monkeypatch, relaxed, most_ruled_if_short=1 if has_few_conditions else -1)
    for seed in SEEDS[:20]:
        case = random_case(np.random.default_rng(seed), 16, is_feasible=True, spread=150)
        best = cm.DP().search(case.tsp(), None, case.route).objective
        bounds = []
        result = cm.solve(
            case.tsp(), max_iterations=30, callback=lambda s, seen=bounds: seen.append(s.bound)
        )
        assert (result.objective, case.value(result.solution)) == (same(best),) * 2, seed
        assert all(bound is None or bound <= best + 1e-9 for bound in bounds), seed


def test_windows_combine_with_the_users_own_rows():
    for seed in SEEDS[:10]:
        case = random_case(np.random.default_rng(seed), 6, is_feasible=True, spread=80)
        city = case.route[3]
        orders = map(list, itertools.permutations(range(6)))
        best = case.best([order for order in orders if order.index(city) >= 3])
        result = cm.solve(case.tsp(constraints=lambda model, city=city: model.u[city] >= 3))
        assert result.objective == same(best), seed


def test_a_beam_is_exact_only_if_it_dropped_no_label():
    case = random_case(np.random.default_rng(3), 14, is_feasible=True, spread=300)
    exact = cm.DP().search(case.tsp(), None, case.route)
    narrow, wide = (cm.DP(beam=beam).search(case.tsp(), None, case.route) for beam in (3, 10**6))
    assert (wide.objective, wide.is_exact, narrow.is_exact) == (exact.objective, True, False)
    assert narrow.stats["labels"] <= 3 * 15 < exact.stats["labels"]
    assert exact.objective <= narrow.objective <= case.value(case.route)


@pytest.mark.parametrize("method", ["dfj", "flow"])
def test_a_method_that_cannot_tell_the_time_refuses(method):
    tsp = cm.TSP.from_points(range(6), time_windows={3: (0, 4)})
    with pytest.raises(cm.InputError, match="use dp or mtz"):
        cm.solve(tsp, method)


def test_what_cannot_take_times_or_a_beam_says_so():
    tsp = cm.TSP.from_points(range(6), time_windows={3: (0, 4)})
    with pytest.raises(cm.InputError, match="no windows"):
        cm.Latency(tsp)
    with pytest.raises(cm.InputError, match="no built-in method"):
        cm.solve(tsp, "dp", corridor=cm.PositionCorridor(2, cyclic=True))
    with pytest.raises(cm.InputError, match="on a TSP only"):
        cm.solve(cm.Knapsack([1], [1], 1), cm.DP(beam=5))
    with pytest.raises(cm.InputError, match="beam must be a whole number"):
        cm.DP(beam=0)


def test_windows_that_no_route_can_miss_leave_every_method_open():
    points = np.random.default_rng(0).random((12, 2))
    free, timed = (
        cm.TSP.from_points(points),
        cm.TSP.from_points(points, time_windows=[(1, 99)] * 12),
    )
    expected = cm.solve(free).objective
    assert cm.solve(timed, "dfj", corridor=None).objective == pytest.approx(expected)


def test_compare_shows_the_two_agreeing():
    case = random_case(np.random.default_rng(5), 14, is_feasible=True, spread=80)
    table = cm.compare(case.tsp(), initial=case.route)
    assert [row["method"] for row in table.rows[:2]] == ["dp", "mtz"]
    assert table.agrees
    assert all(row["is_exact"] for row in table.rows)
    assert table.rows[-1]["objective"] < table.rows[0]["incumbent"]


@pytest.mark.parametrize(
    "name",
    [
        "AFG/rbg067a.tw",
        "Dumas/n150w60.002.txt",
        "GendreauDumasExtended/n40w160.003.txt",
        "Langevin/N60ft401.dat",
        "SilvaUrrutia/n400w100.005.tsptw",
        "SolomonPotvinBengio/rc_205.4.txt",
    ],
)
def test_published_optima_are_proved(name, data, optima):
    result = cm.solve(cm.read(data / "tsptw" / name), max_iterations=30)
    assert (round(result.objective, 2), result.is_optimal) == (optima("tsptw")[name], True)


def test_a_huge_travel_time_that_stands_for_no_road_misleads_no_method():
    proofs = 0
    for rng in map(np.random.default_rng, range(12)):
        case = random_case(rng, 7, is_feasible=True)
        is_closed_off = rng.random((7, 7)) < 0.3
        is_closed_off[*np.transpose(brute.legs_of(case.route))] = False
        case.travel[is_closed_off] = 1e15
        best = case.best()
        assert cm.solve(case.tsp()).objective == same(best)
        with contextlib.suppress(cm.LimitError):  # it may refuse, but not crash or be wrong
            step = cm.MTZ().search(case.tsp(), None, case.route)
            assert step.objective == same(best)
            proofs += step.is_exact
    assert proofs >= 4


def test_a_closing_time_that_rounding_left_just_short_of_a_whole_number():
    tsp = cm.TSP([[0, 492, 1], [1, 0, 1], [1, 600, 0]], time_windows={1: (0, 8.2 * 60)})
    assert cm.solve(tsp).solution == [0, 1, 2]


@pytest.mark.slow
def test_few_windows_on_points_with_asymmetric_travel_times():
    rng = np.random.default_rng(0)
    points = rng.random((120, 2))
    minutes = np.linalg.norm(points[:, None] - points, axis=2) * (1 + rng.random((120, 120)))
    options = {"travel_times": minutes, "minimize": "finish_time"}
    free = cm.solve(cm.TSP.from_points(points, **options), max_iterations=4)
    windows = {free.solution[place]: (0, free.objective / 4) for place in (50, 70)}
    result = cm.solve(
        cm.TSP.from_points(points, time_windows=windows, **options), max_iterations=10
    )
    assert result.objective < 1.1 * free.objective
