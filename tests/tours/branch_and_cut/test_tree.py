"""The branch-and-cut against the DP, DFJ and published optima, mostly from poor tours."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import corridor_mip as cm
from corridor_mip.core.clock import Deadline
from corridor_mip.solver.warm_lp import WarmLP
from corridor_mip.tours.branch_and_cut import instance, nodes, separation
from corridor_mip.tours.branch_and_cut.instance import whole_instance
from corridor_mip.tours.branch_and_cut.tree import Tree
from corridor_mip.tours.cuts.cut import cut_on
from corridor_mip.tours.problem.route_problem import circuit_of, cycle_of
from tests import enumeration as brute

METHOD = cm.BranchAndCut()


def tree_for(tsp, route, dives=True):
    return Tree(whole_instance(circuit_of(tsp), cycle_of(tsp, route)), dives)


def roads(size, seed):
    rng = np.random.default_rng(seed)
    points = rng.random((size, 2))
    distances = np.linalg.norm(points[:, np.newaxis] - points, axis=2)
    return distances * rng.uniform(1, 1.1, (size, size))


@pytest.mark.parametrize("way", ["as it is", "by branching", "by pricing"])
@settings(max_examples=150)
@given(brute.seeds, st.sampled_from(brute.COST_KINDS))
def test_any_route_from_any_start_matches_the_dp(way, seed, kind):
    """The start may use missing arcs, and there may be no route."""
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, 14))
    matrix = brute.random_matrix(rng, size, kind, rng.choice([0, 0.3, 0.6]), rng.random() < 0.5)
    rules, route = brute.random_rules(rng, size)
    tsp = cm.TSP(matrix, **rules)
    with pytest.MonkeyPatch.context() as patch:
        if way == "by branching":
            patch.setattr(separation.Separation, "combs", lambda *_: [])
        if way == "by pricing":
            patch.setattr(instance, "SMALL", 0)
            patch.setattr(nodes, "SMALL", 0)
        step = METHOD.search(tsp, None, route)
    assert step.objective == pytest.approx(cm.DP().search(tsp, None, route).objective, 1e-11, 1e-17)
    assert brute.keeps(step.solution, **rules)
    assert step.is_exact


@pytest.mark.parametrize("kind", ["grid", "coinciding", "real", "roads", "path", "fixed"])
@pytest.mark.parametrize("seed", range(2))
def test_the_tree_finds_what_dfj_finds(kind, seed, monkeypatch):
    monkeypatch.setattr(instance, "SMALL", 0)
    monkeypatch.setattr(nodes, "SMALL", 0)
    rng = np.random.default_rng(seed)
    points = rng.random((50, 2))
    tsp = {
        "grid": cm.TSP.from_points(np.argwhere(rng.random((8, 8)) < 0.8), "manhattan"),
        "coinciding": cm.TSP.from_points(points[rng.integers(40, size=50)]),
        "real": cm.TSP.from_points(points),
        "roads": cm.TSP(roads(35, seed)),
        "path": cm.TSP.from_points(points, start=0, closed=False),
        "fixed": cm.TSP(roads(30, seed), fixed_arcs=[(3, 4)], fixed_edges=[(8, 7), (20, 21)]),
    }[kind]
    step, exact = (method.search(tsp, None, range(tsp.size)) for method in (METHOD, cm.DFJ()))
    assert step.is_optimal
    assert step.objective == pytest.approx(exact.objective, rel=1e-9)


def test_precedence_cuts_raise_the_bound(monkeypatch):
    gaps = []
    for seed in range(12):
        rng = np.random.default_rng(seed)
        pairs = np.sort([rng.choice(np.arange(1, 15), 2, False) for _ in range(9)])
        tsp = cm.TSP.from_points(rng.random((15, 2)), start=0, precedences=pairs)
        best, strong = cm.DP().search(tsp, None, range(15)).objective, tree_for(tsp, range(15))
        weak = Tree(replace(strong.instance, closure=None), dives=False)
        for tree in (strong, weak):
            tree.work(Deadline(), subtours_only=True)
        assert weak.bound - 1e-9 <= strong.bound <= best
        gaps.append([best - strong.bound, best - weak.bound])
    strong_gap, weak_gap = np.sum(gaps, axis=0)
    assert strong_gap < weak_gap / 2


@pytest.mark.parametrize("dives", [False, True])
def test_a_tree_that_stops_after_every_round_has_a_rising_bound(dives, monkeypatch):
    monkeypatch.setattr(separation.Separation, "combs", lambda *_: [])
    tsp = cm.TSP(roads(45, 1))
    best, tree, bounds = cm.solve(tsp, "dfj", corridor=None), tree_for(tsp, range(45), dives), []
    while not tree.is_finished:
        tree.work(Deadline(), rounds=1)
        bounds.append(tree.bound)
    assert tree.has_branched
    assert bounds == sorted(bounds)
    assert bounds[len(bounds) // 2] < bounds[-1] <= best.objective
    assert tree.is_proved
    assert tsp.objective(tree.incumbent.cycle) == pytest.approx(best.objective, rel=1e-12)


def test_several_threads_share_one_tree(monkeypatch):
    monkeypatch.setattr(separation.Separation, "combs", lambda *_: [])
    tsp, workers, process = cm.TSP(roads(45, 1)), set(), nodes.NodeSolver.process

    def spy(*arguments):
        workers.add(threading.get_ident())
        return process(*arguments)

    monkeypatch.setattr(nodes.NodeSolver, "process", spy)
    tree = tree_for(tsp, range(45))
    threads = [threading.Thread(target=tree.work, args=[Deadline()]) for _ in range(3)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    best = cm.solve(tsp, "dfj", corridor=None).objective
    assert tree.is_proved
    assert len(workers) > 1
    assert tsp.objective(tree.incumbent.cycle) == pytest.approx(best, rel=1e-12)


@pytest.mark.parametrize("fault", ["duals", "objective", "no answer"])
def test_a_solver_that_errs_costs_the_proof_and_not_the_truth(fault, monkeypatch):
    tsp, rng, solve = cm.TSP(roads(13, 0)), np.random.default_rng(0), WarmLP.solve
    best = cm.DP().search(tsp, None, range(13)).objective

    def faulty(lp, deadline):
        vertex = solve(lp, deadline)
        if fault == "no answer":
            return vertex if rng.random() < 0.6 else None
        if fault == "objective":
            return vertex._replace(objective=2 * vertex.objective)
        return vertex._replace(duals=vertex.duals * rng.uniform(0.9, 1.3, len(vertex.duals)))

    monkeypatch.setattr(WarmLP, "solve", faulty)
    for _ in range(8):
        tree = tree_for(tsp, rng.permutation(13))
        tree.work(Deadline(), rounds=60)
        assert tree.bound <= best
        assert not tree.is_proved or tsp.objective(tree.incumbent.cycle) == pytest.approx(best)


def test_a_branch_that_no_tour_can_keep_does_not_lift_a_fixed_edge():
    costs, cheap = np.full((12, 12), 50), np.arange(12) * 5 % 12
    costs[cheap, np.roll(cheap, -1)] = 1
    tsp = cm.TSP(costs, fixed_edges=[(3, 4)])
    tree = tree_for(tsp, range(12))
    impossible = cut_on(np.arange(24) == 0, 4)
    root = tree._take(Deadline())
    root.rules += (impossible,)
    tree.solver.process(
        root, nodes.Turn(Deadline(), Deadline(), 50, subtours_only=True, root_only=False)
    )
    assert circuit_of(tsp).is_feasible(tree.incumbent.cycle)


def test_a_route_too_long_to_price_is_refused_with_advice():
    tsp = cm.TSP.from_points(np.random.default_rng(0).random((6001, 2)))
    with pytest.raises(cm.LimitError, match="up to 6,000 cities; search an ArcCorridor"):
        METHOD.search(tsp, None, range(6001))


def test_a_search_that_is_cut_short_reports_its_bound(monkeypatch):
    tsp, work = cm.TSP.from_points(np.random.default_rng(0).random((110, 2))), Tree.work
    best = cm.solve(tsp, "branch-and-cut")
    monkeypatch.setattr(Tree, "work", lambda tree, deadline, _: work(tree, deadline, 8))
    result = cm.solve(tsp, "branch-and-cut", max_iterations=1)
    assert best.is_optimal
    assert not result.is_optimal
    assert 0.95 * best.objective < result.bound < best.objective <= result.objective


def test_it_runs_beside_the_models_in_compare():
    tsp = cm.TSP.from_points(np.random.default_rng(0).random((30, 2)))
    table = cm.compare(tsp, ["branch-and-cut", "dfj", "mtz"], corridor=cm.ArcCorridor(2))
    assert table.agrees
    assert all(row["is_exact"] for row in table.rows)
    assert table.rows[0]["objective"] < table.rows[0]["incumbent"]


@pytest.mark.parametrize(
    ("rules", "corridor", "advice"),
    [
        ({}, cm.PositionCorridor(2), "use dp or mtz"),
        ({"time_windows": [(0, 9), (0, 2), (0, 9), (0, 9)]}, None, "use dp or mtz"),
        ({"constraints": lambda model: None}, None, "use mtz"),
    ],
)
def test_what_it_cannot_search_is_refused_with_advice(rules, corridor, advice):
    tsp = cm.TSP(np.ones((4, 4)), start=0, **rules)
    with pytest.raises(cm.InputError, match=f"branch-and-cut cannot search .* {advice}"):
        cm.solve(tsp, "branch-and-cut", corridor=corridor)


@pytest.mark.parametrize(
    "path",
    [
        *(f"tsplib/{name}.tsp" for name in ("gr96", "ch150", "brg180", "kroA200", "a280")),
        *("atsp/ftv64.atsp", "atsp/rbg323.atsp", "sop/ESC25.sop"),
    ],
)
def test_published_optima_are_found_and_proved_from_a_greedy_tour(data, optima, path):
    tsp = cm.read(data / path)
    start = cm.solve(tsp, "dp", max_iterations=0)
    tree = tree_for(tsp, start.solution)
    tree.work(Deadline())
    listed = optima(path.partition("/")[0])[(data / path).stem]
    assert tree.is_proved
    assert circuit_of(tsp).length(tree.incumbent.cycle) == listed < start.objective
