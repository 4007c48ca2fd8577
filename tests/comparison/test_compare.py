import json
import logging
import re

import numpy as np
import pytest

import corridor_mip as cm
from corridor_mip.core.notices import telling
from tests.enumeration import case

PAPER = case("paper")
TSP = cm.TSP(PAPER["matrices"]["table_1"])


def test_dp_and_mtz_follow_table_3_to_its_fixed_point():
    table = cm.compare(TSP)
    for name in ("dp", "mtz"):
        values = [row["objective"] for row in table.rows if row["method"] == name]
        assert values == [129, 121, 108, 105, 105]
    assert table.agrees
    assert "agree in all 5 steps" in str(table)
    assert json.loads(json.dumps(table.rows)) == table.rows


def test_widths_and_incumbents_each_get_their_rows():
    corridors = [cm.PositionCorridor(width) for width in (2, 4)]
    starts = [PAPER["runs"][0]["tours"][index] for index in (0, -1)]
    frame = cm.compare(
        TSP, ["dp", "flow"], corridor=corridors, incumbents=starts, max_iterations=1
    ).to_pandas()
    values = frame.groupby(["width", "start"])["objective"].agg(list).to_dict()
    assert values == {(2, 0): [140] * 2, (2, 1): [105] * 2, (4, 0): [122] * 2, (4, 1): [105] * 2}


def test_a_tour_outside_the_corridor_is_shown_and_not_followed():
    escape = case("dfj_escape")
    rows = cm.compare(cm.TSP(escape["matrix"]), ["dfj-zeroed", "dp"], initial=range(7)).rows
    assert [(row["objective"], row["in_corridor"]) for row in rows[:2]] == [(36, False), (48, True)]
    assert rows[2]["incumbent"] == 48


def test_a_method_that_runs_out_or_refuses_does_not_sink_the_rest():
    tsp = cm.TSP.from_points(np.random.default_rng(0).random((400, 2)))
    methods = ["mtz-printed", cm.DP(memory_limit=100), "dp"]
    corridor = cm.PositionCorridor(5, limit_jumps=False)
    late, refused, dp = cm.compare(
        tsp, methods, corridor=corridor, max_iterations=1, time_limit=0.5
    ).rows
    assert (late["note"], late["is_exact"]) == ("time limit", False)
    assert "memory budget" in refused["note"]
    assert (dp["note"], dp["is_exact"]) == (None, True)


class Idle:
    name = "<b>$x$"

    def search(self, problem, corridor, incumbent, time_limit=None):
        return cm.Step(incumbent, problem.objective(incumbent), is_exact=True)


def test_a_false_claim_of_exactness_shows_and_names_are_escaped():
    table = cm.compare(TSP, ["dp", Idle()], max_iterations=1)
    assert not table.agrees
    assert "DISAGREE" in str(table)
    assert "&lt;b&gt;<span>$</span>x" in table._repr_html_()


def test_a_method_that_does_not_fit_is_an_error():
    with pytest.raises(cm.InputError, match="use dfj or mtz"):
        cm.compare(TSP, ["dp"], corridor=cm.ArcCorridor())


BUILT_IN = [
    TSP,
    cm.TSP.from_points(np.random.default_rng(0).random((8, 2)), closed=False),
    cm.Latency(TSP),
    cm.WeightedTardiness([4, 2, 3, 5], [1, 3, 2, 2], [4, 3, 6, 12]),
    cm.Sequencing(4, lambda placed, last, item: item * len(placed)),
    cm.Knapsack([20, 21, 26, 27], [11, 12, 13, 14], 30),
    cm.Allocation([[0, 5, 8, 9], [0, 2, 7, 12]], usage=[1, 1], capacity=4),
    cm.Production(parts=[1], hours=[2], hours_available=[6, 6], price=9, stock_max=4),
    cm.Reservoirs(
        [1, 3], downstream=[None], inflow=2, initial_storage=2, storage_max=4, release_max=4
    ),
    cm.StagedProblem(
        stages=3,
        initial_state=0,
        decisions=range(3),
        transition=lambda t, state, decision: state + decision,
        value=lambda t, state, decision: decision - state,
        maximize=True,
    ),
]


@pytest.mark.parametrize("problem", BUILT_IN, ids=lambda problem: type(problem).__name__)
def test_each_row_carries_its_solution_as_plain_data(problem):
    rows = cm.compare(problem, max_iterations=2).rows
    assert json.loads(json.dumps(rows)) == rows
    assert [problem.objective(row["solution"]) for row in rows] == [r["objective"] for r in rows]


def test_each_method_has_its_own_solution_and_the_frame_keeps_its_columns():
    table = cm.compare(TSP, ["dp", Idle(), cm.DP(memory_limit=1)], max_iterations=1)
    start, better = PAPER["runs"][1]["tours"][:2]
    assert [row["solution"] for row in table.rows] == [better, start, None]
    assert " ".join(table.to_pandas().columns) == (
        "corridor width start step method incumbent objective is_exact in_corridor seconds "
        "states variables rows lp_bound nodes rounds subtour_cuts order_cuts note"
    )


class Interrupted:
    """The DP, until Ctrl-C is pressed in a given step."""

    def __init__(self, step):
        self.steps_left = step

    def search(self, *arguments, **options):
        self.steps_left -= 1
        if not self.steps_left:
            raise KeyboardInterrupt
        return cm.DP().search(*arguments, **options)


def test_ctrl_c_returns_the_rows_so_far_and_says_so():
    with pytest.warns(UserWarning, match="interrupted"):
        table = cm.compare(TSP, ["dp", Interrupted(step=3)])
    assert table.is_interrupted
    assert [row["step"] for row in table.rows] == [1, 1, 2, 2, 3]
    assert "was interrupted" in str(table)
    assert "was interrupted" in table._repr_html_()
    whole = cm.compare(TSP, ["dp"])
    assert not whole.is_interrupted
    assert "interrupted" not in str(whole)


def test_ctrl_c_before_the_first_row_is_raised():
    with pytest.raises(KeyboardInterrupt):
        cm.compare(TSP, [Interrupted(step=1)])


def test_ctrl_c_that_a_solver_noted_while_building_the_start_is_raised(monkeypatch):
    def start_of(search, family, given):
        search.deadline.interrupt()
        return list(range(12))

    monkeypatch.setattr("corridor_mip.comparison.compare.start_of", start_of)
    with pytest.raises(KeyboardInterrupt):
        cm.compare(TSP, ["dp"])


def test_the_main_job_on_a_public_instance(data):
    table = cm.compare(cm.read(data / "tsplib" / "kroA100.tsp"))
    assert table.agrees
    assert len(table.rows) > 2
    assert all(row["is_exact"] for row in table.rows)


def test_progress_names_the_step_and_the_method_at_work(capsys):
    cm.compare(TSP, max_iterations=2)
    assert capsys.readouterr() == ("", "")
    corridors = [cm.PositionCorridor(3), cm.PositionCorridor(2)]
    cm.compare(TSP, corridor=corridors, max_iterations=2, progress=True)
    assert re.search(r"(?s) 0%.*step 2, best 129, mtz.* 50%.*step 1", capsys.readouterr().err)


@pytest.mark.parametrize("run", [cm.solve, cm.compare])
def test_progress_prints_a_notice_unless_someone_listens_already(run, capsys):
    class Compiling:
        def search(self, problem, corridor, incumbent, time_limit=None):
            logging.getLogger("corridor_mip").info("compiling kernels")
            return cm.Step(incumbent, problem.objective(incumbent))

    method, told = Compiling() if run is cm.solve else [Compiling()], []
    run(TSP, method, max_iterations=1, progress=True)
    assert capsys.readouterr().err.count("\rcompiling kernels\n") == 1
    with telling(told.append):
        run(TSP, method, max_iterations=1, progress=True)
    assert told == ["compiling kernels"]
    assert "compiling" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("problem", "method", "suggestion"),
    [
        (TSP, None, "PositionCorridor(4)"),
        (TSP, "branch-and-cut", "ArcCorridor(4)"),
        (cm.Knapsack([6, 7, 2], [5, 8, 3], 10), None, "StateCorridor(4)"),
    ],
)
def test_a_bare_width_gets_the_corridor_that_it_may_mean(problem, method, suggestion):
    with pytest.raises(cm.InputError, match=re.escape(suggestion)):
        cm.solve(problem, method or "auto", corridor=np.int64(4))
    for widths in (4, [4, 5], range(4, 6)):
        with pytest.raises(cm.InputError, match=re.escape(suggestion)):
            cm.compare(problem, method, corridor=widths)
