import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import corridor_mip as cm
from corridor_mip.core import clock
from corridor_mip.tours import family
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.auto.jobs import evolution, proof, small_runs
from tests import enumeration as brute
from tests.settings import change


def test_a_grid():
    grid = [(x, y) for x in range(3) for y in range(3)]
    assert cm.solve(cm.TSP.from_points(grid)).objective == pytest.approx(8 + math.sqrt(2))


@pytest.mark.parametrize("scale", [1e6, 1e-6])
def test_the_unit_of_length_does_not_matter(scale):
    points = np.random.default_rng(0).random((20, 2))
    plain, scaled = (cm.solve(cm.TSP.from_points(points * factor)) for factor in (1, scale))
    assert plain.solution in (scaled.solution, [0, *scaled.solution[:0:-1]])
    assert scaled.objective == pytest.approx(plain.objective * scale, rel=1e-12)
    assert scaled.is_optimal


def test_no_shortcut_is_assumed():
    assert cm.solve(cm.TSP([[0, 1, 3], [1, 0, 1], [3, 1, 0]])).objective == 5


@pytest.mark.parametrize("method", ["auto", "dp", "mtz", "dfj", "flow"])
@pytest.mark.parametrize(("start", "expected"), [(2, 6), (None, 4)])
def test_a_path_along_a_line(method, start, expected):
    line = cm.TSP.from_points(range(5), start=start, closed=False)
    corridor = "auto" if method == "auto" else None
    assert cm.solve(line, method, corridor=corridor).objective == expected


@pytest.mark.parametrize("method", ["auto", "dp"])
@pytest.mark.parametrize(
    ("tsp", "expected"),
    [
        (cm.TSP(np.full((40, 40), 7)), 280),
        (cm.TSP(np.full((40, 40), 0.1)), 4),
        (cm.TSP.from_points(np.zeros((50, 2))), 0),
        (cm.TSP.from_points([[0, 0], [3, 4]] * 20), 10),
    ],
    ids=repr,
)
def test_a_run_on_equal_costs_or_duplicate_points_ends(tsp, expected, method):
    result = cm.solve(tsp, method)
    assert result.objective == pytest.approx(expected)
    assert result.is_optimal or method == "dp"


@settings(max_examples=120)
@given(brute.seeds, st.sampled_from(brute.COST_KINDS))
def test_bounds_and_proofs_are_never_wrong(seed, kind):
    """Past the size that goes straight to the DP, which then serves as the reference."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(9, 14))
    matrix = brute.random_matrix(rng, size, kind, rng.choice([0, 0.3]), rng.random() < 0.5)
    rules, route = brute.random_rules(rng, size)
    for a, b in brute.legs_of(route, rules["closed"]):
        if matrix[a, b] == np.inf:
            matrix[a, b] = matrix[b, a] = matrix[matrix < np.inf].max()
    tsp = cm.TSP(matrix, **rules)
    best = cm.DP().search(tsp, None, route).objective
    bounds = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(family, "_TINY", 0)
        patch.setattr(family, "_TINY_WITH_RULES", 0)
        result = cm.solve(
            tsp, max_iterations=8, workers=1, callback=lambda s: bounds.append(s.bound)
        )
    assert brute.keeps(result.solution, **rules)
    assert result.bound is not None
    for bound in [*bounds, result.bound]:
        assert bound is None or bound <= best or brute.is_same(bound, best)
    assert not result.is_optimal or brute.is_same(result.objective, best)


@pytest.mark.parametrize(
    "rules",
    [
        {},
        {"start": 7},
        {"closed": False},
        {"closed": False, "start": 3, "end": 4},
        {"fixed_arcs": [(1, 2), (2, 9)]},
        {"fixed_edges": [(1, 2), (5, 9)]},
        {"closed": False, "end": 3, "precedences": [(5, 6), (9, 2)]},
    ],
    ids=str,
)
@pytest.mark.parametrize("is_symmetric", [False, True])
@pytest.mark.parametrize("search", ["3-opt", "population", "lin-kernighan"])
def test_auto_matches_dfj_on_every_variant(rules, is_symmetric, search, monkeypatch):
    if search != "3-opt":
        change(monkeypatch, small_runs, most_nodes=0)
        monkeypatch.setattr(evolution, "pays", lambda *_: search == "population")
    matrix = brute.random_matrix(np.random.default_rng(1), 30, "float", 0.1, is_symmetric)
    tsp = cm.TSP(matrix, **rules)
    exact, result = cm.solve(tsp, "dfj", corridor=None), cm.solve(tsp, max_iterations=20)
    assert exact.is_optimal
    assert result.objective == pytest.approx(exact.objective, rel=1e-12)
    assert brute.keeps(result.solution, **rules)


def test_the_history_says_which_part_improved():
    result = cm.solve(
        cm.TSP.from_points(np.random.default_rng(0).random((400, 2))), max_iterations=3
    )
    assert [entry.source for entry in result.history[:2]] == ["start", "3-opt"]
    assert result.history[2].source == "population"
    assert result.history[-1].iteration == 3
    assert result.gap < 0.03


def sources_of(tsp, **limits):
    return {entry.source for entry in cm.solve(tsp, workers=2, **limits).history}


def test_each_search_is_used_where_it_wins():
    rng = np.random.default_rng(0)
    points = rng.random((150, 2))
    roads = np.linalg.norm(points[:, np.newaxis] - points, axis=2) * rng.uniform(1, 1.3, (150, 150))
    assert "population" in sources_of(cm.TSP(roads), max_iterations=2)
    assert "lin-kernighan" in sources_of(cm.TSP(rng.random((150, 150))), max_iterations=1)
    assert "population" not in sources_of(cm.TSP.from_points(points[:100]), max_iterations=3)
    many = cm.TSP.from_points(rng.random((15_000, 2)))
    assert "population" not in sources_of(many, time_limit=0.5)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_population_leaves_turns_for_the_proof(workers):
    tsp = cm.TSP.from_points(np.random.default_rng(0).random((150, 2)))
    assert cm.solve(tsp, max_iterations=12, workers=workers).is_optimal


def test_a_turn_of_the_proof_does_not_hold_up_a_limit_on_patience(monkeypatch):
    turns, turn = [], proof.Proof._turn
    monkeypatch.setattr(Context, "seconds_without_gain", 1e6)
    monkeypatch.setattr(proof.Proof, "_turn", lambda job, s: turns.append(s) or turn(job, 0.0))
    cm.solve(cm.TSP.from_points(np.random.default_rng(0).random((150, 2))), patience=1, workers=1)
    assert 0 < max(turns) <= 1


def test_a_population_keeps_a_good_tour_ready_all_along():
    tsp = cm.TSP.from_points(np.random.default_rng(0).random((1500, 2)))
    early = cm.solve(tsp, time_limit=10, stop=lambda state: state.iteration >= 4, workers=2)
    assert early.history[-1].source == "population"
    assert early.objective < early.history[1].objective < 0.9 * early.history[0].objective


@pytest.mark.parametrize("rules", [{}, {"closed": False, "start": 0}])
def test_tight_clusters_are_visited_in_the_best_order(rules):
    rng = np.random.default_rng(61)
    centres = rng.random((60, 2))
    crowd = np.tile(centres, (20, 1)) + rng.normal(size=(1200, 2)) * 1e-7
    best = cm.solve(cm.TSP.from_points(centres, **rules))
    assert best.is_optimal
    assert (
        cm.solve(cm.TSP.from_points(crowd, **rules), max_iterations=1).objective
        < 1.001 * best.objective
    )


def test_patience_counts_whole_runs_of_the_population():
    tsp = cm.TSP.from_points(np.random.default_rng(0).random((1600, 2)))
    result = cm.solve(tsp, patience=1, max_iterations=3)
    assert result.gap < 0.012  # the bound itself is about 0.8% short


def test_a_counted_run_that_is_cut_short_is_not_lost(monkeypatch):
    tsp, evolve = cm.TSP.from_points(np.random.default_rng(0).random((1600, 2))), evolution.evolve

    def evolve_and_interrupt(*arguments):
        bred = evolve(*arguments)
        arguments[-1].interrupt()
        return bred

    monkeypatch.setattr(evolution, "evolve", evolve_and_interrupt)
    result = cm.solve(tsp, max_iterations=5, workers=1)
    assert [entry.source for entry in result.history] == ["start", "3-opt", "population"]
    assert result.objective < result.history[1].objective


def test_a_run_may_take_no_time_because_a_worker_has_stopped_the_clock(monkeypatch):
    tsp = cm.TSP.from_points(np.random.default_rng(0).random((1600, 2)))
    monkeypatch.setattr(clock.Clock, "now", lambda _: 0.0)
    result = cm.solve(tsp, max_iterations=4, workers=1)
    assert result.gap < 0.012


@pytest.mark.parametrize("name", ["rat783", "pr1002", "pr2392"])
def test_a_few_runs_come_close_to_published_optima(data, optima, name):
    result = cm.solve(cm.read(data / "tsplib" / f"{name}.tsp"), max_iterations=5, workers=2)
    assert result.objective <= 1.001 * optima("tsplib")[name]


@pytest.mark.slow
def test_the_bound_on_a_large_instance_covers_all_edges():
    """On a grid with an even side the optimum is one unit per point."""
    grid = [(x, y) for x in range(60) for y in range(50)]
    result = cm.solve(cm.TSP.from_points(grid), max_iterations=4)
    assert 0.99 * 3000 < result.bound <= 3000 <= result.objective < 1.01 * 3000


@pytest.mark.parametrize("folder", ["tsplib", "atsp", "sop"])
def test_bounds_hold_on_public_instances(data, optima, folder):
    bounded, listed_values = [], optima(folder)
    for name, listed in listed_values.items():
        tsp = cm.read(next(path for path in (data / folder).iterdir() if path.stem == name))
        if tsp.size > 1100 or name == "linhp318":  # whose listed value leaves out its fixed edge
            continue
        result = cm.solve(tsp, time_limit=0.7)
        assert result.bound is None or result.bound <= listed, name
        assert not result.is_optimal or result.objective == listed, name
        bounded.append(result.bound is not None)
    assert sum(bounded) >= 0.8 * len(bounded) >= 0.4 * len(listed_values)


@pytest.mark.parametrize("rules", [{}, {"closed": False, "start": 0}])
def test_many_stops_at_one_address_cost_no_more_than_one(rules):
    addresses = np.random.default_rng(0).integers(0, 1000, (40, 2))
    once = cm.solve(cm.TSP.from_points(addresses, "manhattan", **rules))
    often = cm.TSP.from_points(np.repeat(addresses, 20, axis=0), "manhattan", **rules)
    assert once.is_optimal
    assert cm.solve(often, max_iterations=2).objective <= 1.005 * once.objective


@pytest.mark.parametrize("kind", ["ends", "one precedence", "wide windows", "finish time"])
def test_a_condition_that_changes_nothing_leaves_the_proof(kind):
    points = np.random.default_rng(0).random((60, 2))
    ends = {"start": 0, "end": 59, "closed": False} if kind == "ends" else {"start": 0}
    free = cm.solve(cm.TSP.from_points(points, **ends), max_iterations=30)
    rules = {
        "ends": {"precedences": [(0, city) for city in range(1, 60)] + [(7, 59)]},
        "one precedence": {"precedences": [(20, 10)]},
        "wide windows": {"time_windows": [(0, 1.01 * free.objective)] * 60},
        "finish time": {"minimize": "finish_time"},
    }[kind]
    ruled = cm.solve(cm.TSP.from_points(points, **ends, **rules), max_iterations=30)
    assert (ruled.objective, ruled.is_optimal) == (pytest.approx(free.objective), True)
    assert "annealing" not in {entry.source for entry in ruled.history}


@pytest.mark.slow
def test_rules_that_a_good_tour_keeps_cost_next_to_nothing():
    points = np.random.default_rng(0).random((400, 2))
    free = cm.solve(cm.TSP.from_points(points, start=0), max_iterations=4)
    tour = free.solution
    rules = {
        "fixed_arcs": [(tour[5], tour[6]), (tour[300], tour[301])],
        "fixed_edges": [(tour[21], tour[20])],
        "precedences": [(tour[place], tour[place + 3]) for place in range(30, 330, 10)],
    }
    ruled = cm.solve(cm.TSP.from_points(points, start=0, **rules), max_iterations=6)
    assert ruled.objective < 1.01 * free.objective


@pytest.mark.parametrize("seed", range(8))
def test_a_route_through_shared_addresses_keeps_every_rule_and_the_optimum(seed, monkeypatch):
    rng = np.random.default_rng(seed)
    points = rng.random((3, 2))[rng.integers(3, size=15)]
    rules, route = brute.random_rules(rng, 15)
    tsp = cm.TSP.from_points(points, **rules)
    best = cm.DP().search(tsp, None, route).objective
    monkeypatch.setattr(family, "_TINY", 12)
    monkeypatch.setattr(family, "_TINY_WITH_RULES", 12)
    result = cm.solve(tsp, max_iterations=6)
    assert brute.keeps(result.solution, **rules)
    assert (result.objective, result.is_optimal) == (pytest.approx(best), True)


@pytest.mark.parametrize("metric", ["euclidean", "euc_2d"])
def test_a_hundred_thousand_stops_at_twenty_addresses(metric):
    rng = np.random.default_rng(0)
    addresses = rng.random((20, 2)) * 1000
    once = cm.solve(cm.TSP.from_points(addresses, metric))
    stops = cm.TSP.from_points(addresses[rng.integers(20, size=100_000)], metric)
    result = cm.solve(stops, max_iterations=8)
    assert result.objective == pytest.approx(once.objective)
    assert result.is_optimal == (metric == "euclidean")  # rounding can make a second visit pay
