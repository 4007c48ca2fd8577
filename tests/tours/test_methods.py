"""The exact methods against enumeration, and so against each other."""

import itertools
import math
import re

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import corridor_mip as cm
from tests import enumeration as brute
from tests.enumeration import COST_KINDS, seeds

METHODS = [cm.DP(), cm.MTZ(), cm.MTZ(tighten=False), cm.DFJ(), cm.DFJ(lazy=False), cm.Flow()]
each_method = pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
kinds = st.sampled_from(COST_KINDS)


def random_points(size, seed=0):
    return cm.TSP.from_points(np.random.default_rng(seed).random((size, 2)) * 1e4, "euc_2d")


@pytest.mark.parametrize("kind", COST_KINDS)
@settings(max_examples=12)
@given(seed=seeds)
def test_every_method_finds_the_best_tour_of_the_corridor(kind, seed):
    rng = np.random.default_rng(seed)
    size, width, limit_jumps = rng.integers(4, 9), rng.integers(1, 5), bool(rng.integers(2))
    matrix = brute.random_matrix(rng, size, kind, missing=rng.choice([0, 0.2]))
    tsp, incumbent = cm.TSP(matrix), rng.permutation(size).tolist()
    corridor = cm.PositionCorridor(width, limit_jumps)
    best = brute.best_length(matrix, brute.corridor_routes(incumbent, width, limit_jumps))
    for method in METHODS:
        step = method.search(tsp, corridor, incumbent)
        assert brute.is_same(step.objective, best), method
        assert brute.is_same(brute.length(matrix, step.solution), best)
        assert step.is_exact
        assert corridor.contains(tsp, incumbent, step.solution)
        assert step.stats.get("fractional_variables", 0) == 0


@settings(max_examples=150)
@given(seeds, kinds)
def test_every_method_keeps_any_mix_of_route_rules(seed, kind):
    rng = np.random.default_rng(seed)
    size, width, limit_jumps = rng.integers(1, 8), rng.integers(1, 8), bool(rng.integers(2))
    matrix = brute.random_matrix(rng, size, kind, rng.choice([0, 0.2]), rng.random() < 0.5)
    rules, incumbent = brute.random_rules(rng, size)
    routes = brute.corridor_routes(incumbent, width, limit_jumps, rules["closed"])
    best = brute.best_length(matrix, routes, **rules) if size > 1 else 0
    for method in METHODS:
        corridor = cm.PositionCorridor(width, limit_jumps)
        step = method.search(cm.TSP(matrix, **rules), corridor, incumbent)
        assert brute.is_same(step.objective, best), method
        assert brute.keeps(step.solution, **rules)
        assert step.is_exact


@settings(max_examples=80)
@given(seeds, kinds)
def test_the_arc_corridor_is_searched_exactly(seed, kind):
    rng = np.random.default_rng(seed)
    size, is_symmetric = rng.integers(3, 8), rng.random() < 0.5
    matrix = brute.random_matrix(rng, size, kind, rng.choice([0, 0.1]), is_symmetric)
    rules, incumbent = brute.random_rules(rng, size)
    tsp = cm.TSP(matrix, **rules)
    arcs = rng.integers(size, size=(rng.integers(2 * size), 2)).tolist()
    corridor = cm.ArcCorridor(int(rng.choice([0, 0, 2])), arcs=arcs)
    routes = [route for route in itertools.permutations(range(size)) if brute.keeps(route, **rules)]
    inside = [route for route in routes if corridor.contains(tsp, incumbent, route)]
    for method in (cm.DFJ(), cm.MTZ(), cm.BranchAndCut()):
        step = method.search(tsp, corridor, incumbent)
        assert brute.is_same(step.objective, brute.best_length(matrix, inside, **rules)), method
        assert step.is_exact
        assert corridor.contains(tsp, incumbent, step.solution)


def test_the_arc_corridor_holds_just_the_tours_on_its_arcs():
    tsp = cm.TSP(np.arange(25).reshape(5, 5))
    corridor = cm.ArcCorridor(0, tours=[[0, 2, 1, 3, 4]])
    tours = [[0, *rest] for rest in itertools.permutations(range(1, 5))]
    inside = [tour for tour in tours if corridor.contains(tsp, range(5), tour)]
    assert inside == [[0, 1, 2, 3, 4], [0, 2, 1, 3, 4]]


@pytest.mark.parametrize("is_symmetric", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_contracting_and_splitting_loses_nothing(seed, is_symmetric):
    rng = np.random.default_rng(seed)
    tsp = cm.TSP(brute.random_matrix(rng, 80, "negative", symmetric=is_symmetric))
    tours = []
    for first in rng.integers(1, 65, 8):
        tour = np.arange(80)
        stretch = slice(first, first + rng.integers(3, 15))
        tour[stretch] = np.roll(tour[stretch], 2)
        tours.append(tour)
    corridor = cm.ArcCorridor(0, tours=tours)
    split, whole = (method.search(tsp, corridor, range(80)) for method in (cm.DFJ(), cm.MTZ()))
    assert split.objective == whole.objective <= min(map(tsp.objective, tours))
    assert cm.BranchAndCut().search(tsp, corridor, range(80)).objective == whole.objective
    assert split.stats["variables"] < whole.stats["variables"]


def test_ties_go_to_the_lexicographically_first_tour():
    for seed in range(30):
        matrix = brute.random_matrix(np.random.default_rng(seed), 7, "ties")
        routes = brute.corridor_routes(range(7), 3, limit_jumps=False)
        first_best = min(routes, key=lambda route: brute.length(matrix, route))
        step = cm.DP().search(cm.TSP(matrix), cm.PositionCorridor(3, False), range(7))
        assert step.solution == first_best


def test_zeroed_variables_alone_let_dfj_leave_the_corridor():
    escape = brute.case("dfj_escape")
    arguments = cm.TSP(escape["matrix"]), cm.PositionCorridor(3), escape["incumbent"]
    loose, exact = cm.DFJ(enforce_order=False).search(*arguments), cm.DFJ().search(*arguments)
    assert (loose.objective, loose.in_corridor, loose.is_exact) == (36, False, False)
    assert (exact.objective, exact.in_corridor, exact.is_exact) == (48, True, True)
    assert exact.stats["order_cuts"] > 0
    assert exact.stats["rounds"] > 1


@pytest.mark.parametrize(("size", "width", "limit_jumps"), [(400, 3, True), (150, 4, False)])
def test_mtz_with_reduced_cost_fixing_matches_the_dp(size, width, limit_jumps):
    for seed in range(3):
        table = cm.compare(
            random_points(size, seed),
            corridor=cm.PositionCorridor(width, limit_jumps),
            max_iterations=1,
        )
        dp, mtz = table.rows
        assert (mtz["objective"], mtz["is_exact"]) == (dp["objective"], True)


@pytest.mark.parametrize("width", [7, 8, 9, 16])
def test_wide_layers_span_several_vectors(width):
    tsp = cm.TSP(brute.random_matrix(np.random.default_rng(width), width + 3, "negative"))
    arguments = tsp, cm.PositionCorridor(width, limit_jumps=False), range(tsp.size)
    assert cm.DP().search(*arguments).objective == cm.DFJ().search(*arguments).objective


@each_method
@pytest.mark.parametrize("size", [1, 2, 3])
def test_up_to_three_cities_are_solved_at_once(method, size):
    matrix = np.array([[0, 5, 1], [1, 0, 7], [9, 1, 0]])[:size, :size]
    result = cm.solve(cm.TSP(matrix), method, initial=range(size))
    assert (result.objective, result.is_optimal) == ({1: 0, 2: 6, 3: 3}[size], True)


@pytest.mark.parametrize("method", [cm.DP(), cm.MTZ(), cm.DFJ(), cm.Flow()], ids=str)
def test_a_step_out_of_time_keeps_the_incumbent(method):
    step = method.search(random_points(60), cm.PositionCorridor(3), range(60), time_limit=0)
    assert (step.solution, step.is_exact) == (list(range(60)), False)


def test_mtz_at_its_time_limit_claims_no_proof():
    tsp = random_points(120)
    step = cm.MTZ(tighten=False).search(tsp, None, range(120), time_limit=1)
    assert not step.is_exact
    assert step.objective == tsp.objective(step.solution) <= tsp.objective(range(120))


@pytest.mark.parametrize("rules", [{}, {"closed": False, "start": 0, "precedences": [(20, 21)]}])
def test_a_sweep_of_windows_improves_but_is_not_exact(rules):
    tsp = cm.TSP.from_points(np.random.default_rng(0).random((70, 2)), **rules)
    step = cm.MTZ(window=20).search(tsp, cm.PositionCorridor(2), range(70))
    exact = cm.DP().search(tsp, cm.PositionCorridor(2), range(70))
    assert not step.is_exact
    assert step.objective == tsp.objective(step.solution) < 1.05 * exact.objective


def test_a_width_past_the_memory_budget_names_the_widest_that_fits():
    tsp, method = random_points(500), cm.DP(memory_limit=2e6)
    with pytest.raises(cm.LimitError, match="widest that fits") as refusal:
        method.search(tsp, cm.PositionCorridor(400), range(500))
    widest = int(re.search(r"fits is (\d+)", str(refusal.value))[1])
    assert method.search(tsp, cm.PositionCorridor(widest), range(500)).is_exact
    with pytest.raises(cm.LimitError):
        method.search(tsp, cm.PositionCorridor(widest + 1), range(500))


@pytest.mark.parametrize(
    ("method", "corridor", "advice"),
    [
        (cm.MTZ(), cm.PositionCorridor(2, cyclic=True), "use dp"),
        (cm.DP(), cm.ArcCorridor(), "use dfj or mtz"),
        (cm.MIP(), cm.PositionCorridor(2), "use dp or mtz"),
    ],
)
def test_a_method_that_does_not_fit_names_one_that_does(method, corridor, advice):
    with pytest.raises(cm.InputError, match=advice):
        method.search(random_points(9), corridor, range(9))


def test_the_model_has_only_the_corridors_variables():
    corridor, tour = cm.PositionCorridor(2), [3, 1, 4, 0, 5, 2, 6, 7]
    model = cm.MTZ().model(random_points(8), corridor, tour)
    assert sorted(model.x) == corridor.arcs(tour)
    assert sorted(model.u) == list(range(8))
    assert model.problem.numVariables() == len(model.x) + 8


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_a_written_model_solves_to_the_same_value(tmp_path, suffix):
    import highspy

    arguments = random_points(15), cm.PositionCorridor(3), range(15)
    cm.MTZ().model(*arguments).write(tmp_path / f"step.{suffix}")
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(str(tmp_path / f"step.{suffix}"))
    highs.run()
    assert math.isclose(highs.getObjectiveValue(), cm.DP().search(*arguments).objective)


@pytest.mark.parametrize(
    ("method", "file"),
    [
        *itertools.product(
            ["dfj", "mtz"], ["tsplib/gr17.tsp", "tsplib/bays29.tsp", "atsp/br17.atsp"]
        ),
        ("dfj", "tsplib/berlin52.tsp"),
        ("dfj", "tsplib/kroA100.tsp"),
    ],
)
def test_with_no_corridor_published_optima_are_proved(data, optima, method, file):
    path = data / file
    result = cm.solve(cm.read(path), method, corridor=None)
    assert (result.objective, result.is_optimal) == (optima(path.parent.name)[path.stem], True)


def test_a_written_model_names_its_rows_after_the_paper(tmp_path):
    tsp = cm.TSP.from_points(range(8), start=0, precedences=[(2, 3)])
    texts = []
    for method in (cm.MTZ(tighten=False), cm.DFJ(lazy=False)):
        method.model(tsp, cm.PositionCorridor(2), range(8)).write(tmp_path / "step.lp")
        texts.append((tmp_path / "step.lp").read_text())
    mtz, dfj = (dict(re.findall(r"^ ?(\w+): (.*)", t, re.M)) for t in texts)
    assert set(re.findall(r"[ux]_[\d_]+", mtz["eq25_3_4"])) == {"u_3", "u_4", "x_3_4"}
    assert set(re.findall(r"u_\d", mtz["eq26_1_before_4"])) == {"u_1", "u_4"}
    assert {"eq23_leave_0", "eq23_enter_7", "precedence_2_before_3"} <= set(mtz)
    assert {"eq19_leave_0", "eq21_1_2"} <= set(dfj)
    assert not [name for name in [*mtz, *dfj] if name.startswith("_C")]
