"""Section 6 of the paper, table by table."""

import itertools

import pytest

import corridor_mip as cm
from tests.enumeration import case, corridor_routes, legs_of

PAPER = case("paper")
RUNS = {run["table"]: run for run in PAPER["runs"]}
each_run = pytest.mark.parametrize("run", RUNS.values(), ids=[f"table {n}" for n in RUNS])


def tsp_of(run):
    return cm.TSP(PAPER["matrices"][run["matrix"]])


def solve_run(run, **options):
    options = {"corridor": cm.PositionCorridor(run["width"]), "initial": run["tours"][0]} | options
    return cm.solve(tsp_of(run), "dp", **options)


@each_run
def test_dp_follows_the_trace(run):
    tours = []
    result = solve_run(run, reseed=None, callback=lambda state: tours.append(state.solution))
    assert tours == run["tours"]
    assert [entry.objective for entry in result.history] == run["lengths"]
    assert result.stop_reason == "fixed_point"


@each_run
@pytest.mark.parametrize("method", [cm.MTZ(), cm.MTZ(tighten=False), cm.DFJ(), cm.Flow()], ids=str)
def test_the_other_methods_match_each_step(run, method):
    for tour, expected in zip(run["tours"], run["lengths"][1:], strict=False):
        step = method.search(tsp_of(run), cm.PositionCorridor(run["width"]), tour)
        assert (step.objective, step.is_exact) == (expected, True)


@pytest.mark.parametrize("table", [2, 7, 10])
def test_nearest_neighbour_gives_the_first_tour(table):
    result = cm.solve(tsp_of(RUNS[table]), "dp", max_iterations=0)
    assert result.solution == RUNS[table]["tours"][0]


def test_changing_home_gives_table_8():
    seen = []
    result = solve_run(RUNS[7], reseed=cm.ChangeHome(), max_iterations=5, callback=seen.append)
    assert [state.solution for state in seen] == RUNS[7]["tours"] + RUNS[8]["tours"]
    assert result.objective == 100


@pytest.mark.parametrize("is_eager", [False, True])
def test_reversal_reaches_108(is_eager):
    result = solve_run(RUNS[10], reseed=cm.Reverse(is_eager=is_eager), max_iterations=4)
    assert result.objective == 108


def test_reversing_the_papers_fixed_point_gives_table_11():
    printed = [0, 5, 10, 9, 3, 4, 1, 11, 7, 8, 6, 2]
    seen = []
    solve_run(
        RUNS[10], initial=printed, reseed=cm.Reverse(), max_iterations=3, callback=seen.append
    )
    assert [state.solution for state in seen[2:]] == RUNS[11]["tours"]


def test_the_cyclic_corridor_needs_no_reseed():
    corridor = cm.PositionCorridor(3, cyclic=True)
    result = solve_run(RUNS[7], corridor=corridor, initial=RUNS[7]["tours"][-1], reseed=None)
    assert result.objective == 100


def test_a_growing_width_passes_the_fixed_point_of_table_4():
    result = solve_run(RUNS[4], corridor=cm.PositionCorridor(2, max_width=4), reseed=None)
    assert result.objective == 105


def test_allowed_arcs_are_table_5_without_its_unusable_ones():
    table = PAPER["table_5"]
    usable = [tuple(arc) for arc in table["printed_arcs"] if arc not in table["unusable_arcs"]]
    assert cm.PositionCorridor(3).arcs(table["incumbent"]) == usable


@pytest.mark.parametrize(("width", "limit_jumps"), list(itertools.product([1, 2, 3, 8], [0, 1])))
def test_allowed_arcs_cover_the_corridors_tours(width, limit_jumps):
    used = {
        leg for route in corridor_routes(range(8), width, limit_jumps) for leg in legs_of(route)
    }
    allowed = set(cm.PositionCorridor(width, bool(limit_jumps)).arcs(range(8)))
    assert used <= allowed
    assert limit_jumps or used == allowed


@pytest.mark.parametrize("name", PAPER["optima"])
def test_a_corridor_of_every_tour_proves_the_optimum(name):
    result = cm.solve(cm.TSP(PAPER["matrices"][name]), "dp", corridor=cm.PositionCorridor(99))
    assert (result.objective, result.is_optimal) == (PAPER["optima"][name], True)
    assert (result.gap, result.stop_reason) == (0, "optimal")
