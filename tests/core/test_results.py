"""How a Result prints, and that whatever takes a solution does the same with one."""

from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

import corridor_mip as cm

ROUTE = cm.TSP.from_points([0, 3, 1, 4, 2])
TIMED = cm.TSP.from_points([0, 3, 1, 4, 2], service_times=1)
JOBS = cm.WeightedTardiness([4, 2, 3], 1, [4, 3, 6], labels="abc")
ITEMS = cm.Knapsack([6, 7, 2], [5, 8, 3], 10)
NEAR, STATES = cm.PositionCorridor(2), cm.StateCorridor(3)


def result_with(solution):
    figures = {"objective": 0, "bound": None, "is_optimal": False, "seconds": 0}
    return cm.Result(solution=solution, stop_reason="target", history=[], **figures)


def drawn(plot, *arguments, **options):
    ax = plot(*arguments, ax=Figure().subplots(), **options)
    return ax.get_title(), [line.get_xydata().tolist() for line in ax.lines]


@pytest.mark.parametrize(
    ("problem", "solution", "corridor"),
    [
        (ROUTE, [0, 2, 1, 3, 4], NEAR),
        (cm.Latency(ROUTE), [0, 2, 1, 3, 4], NEAR),
        (JOBS, [2, 0, 1], NEAR),
        (cm.Sequencing(3, lambda placed, last, item: item * len(placed)), [1, 0, 2], NEAR),
        (ITEMS, [0, 0, 1], STATES),
    ],
)
def test_problems_corridors_methods_and_files(tmp_path, problem, solution, corridor):
    result = result_with(solution)
    assert problem.objective(result) == problem.objective(solution)
    assert cm.solve(problem, "dp", initial=result, max_iterations=0).solution == solution
    step = cm.DP().search(problem, corridor, result)
    assert step == cm.DP().search(problem, corridor, solution)
    assert corridor.contains(problem, result, step)
    table = cm.compare(problem, ["dp"], corridor=corridor, incumbents=[result], max_iterations=1)
    assert table.rows[0]["objective"] == step.objective
    cm.write_tour(tmp_path / "a.csv", problem, result)
    assert cm.read_tour(tmp_path / "a.csv", problem) == solution


@pytest.mark.parametrize(
    "use",
    [
        ROUTE.legs,
        ROUTE.walk,
        TIMED.schedule,
        NEAR.arcs,
        lambda x: cm.ArcCorridor(0, tours=[x]).contains(ROUTE, range(5), x),
        lambda x: list(cm.MTZ().model(ROUTE, NEAR, x).x),
        lambda x: list(cm.DFJ().model(ROUTE, NEAR, x).x),
        lambda x: drawn(cm.plot_tour, ROUTE, x, previous=x),
        lambda x: drawn(cm.plot_schedule, TIMED, x),
        lambda x: drawn(cm.plot_corridor_arcs, ROUTE, NEAR, x, x),
        lambda x: drawn(cm.plot_corridor_positions, ROUTE, NEAR, x, x),
    ],
)
def test_what_only_routes_have(use):
    assert use(result_with([0, 2, 1, 3, 4])) == use([0, 2, 1, 3, 4])


def test_what_only_staged_problems_have():
    def plot(x):
        return drawn(cm.plot_trajectory, ITEMS, x, corridor=STATES, previous=x)

    assert plot(result_with([1, 0, 1])) == plot([1, 0, 1])


@pytest.mark.parametrize(
    ("solution", "shown"),
    [
        ([2, 0, 1], "solution=[2, 0, 1]"),
        (list(range(5000)), "21, ... 5,000 in all]"),
        ({f"x{index}": 1.0 for index in range(5000)}, "'x6': 1.0, ... 5,000 in all}"),
        ([list(range(5000))] * 2, "solution=[[0, 1, 2"),
        (np.zeros((30, 30)), "solution=array([[0., 0."),
    ],
)
def test_a_solution_of_any_size_prints_on_a_short_line(solution, shown):
    for text in (repr(result_with(solution)), repr(cm.Step(solution, 0))):
        assert shown in text
        assert len(text) < 220
        assert "\n" not in text


def test_a_result_prints_what_is_proved():
    result = replace(result_with([0]), objective=200)
    assert "objective=200, bound=None, stop_reason='target', seconds=0.00" in repr(result)
    assert "bound=197, gap=1.5%" in repr(replace(result, bound=197))
    assert "200, proved optimal," in repr(replace(result, bound=200, is_optimal=True))
