"""`CorridorSolver` beside ``pulp.HiGHS``, under whichever PuLP is installed."""

import logging
import math
import re

import pulp
import pytest

import corridor_mip as cm
from corridor_mip import pulp_solver
from corridor_mip.milp.auto import plan
from tests.milp.cases import STRUCTURED, by_plain_highs, lot_sizing, market_split, small

IS_PULP_4 = hasattr(pulp, "LpSolveStatus")


def solved(model, solver):
    """The status in this PuLP's own words."""
    answer = model.solve(solver)
    return (answer.status.name, answer.has_solution) if IS_PULP_4 else (answer, model.sol_status)


def rows_of(model):
    return model.constraints() if IS_PULP_4 else list(model.constraints.values())


def quiet(**options):
    return cm.CorridorSolver(msg=False, **options)


@pytest.mark.parametrize("seed", range(48))
def test_it_agrees_with_highs(seed):
    case = small(seed)
    ours, theirs = case.in_pulp(), case.in_pulp()
    status, optimum = solved(ours, quiet()), case.optimum()
    if optimum is not None and math.isinf(optimum):  # HiGHS often cannot tell
        assert status == (("Unbounded", False) if IS_PULP_4 else (-2, -2))
    elif optimum is None:
        assert status == (("Infeasible", False) if IS_PULP_4 else (-1, -1))
    else:
        assert status == solved(theirs, pulp.HiGHS(msg=False, gapRel=0))
        assert pulp.value(ours.objective) == pytest.approx(pulp.value(theirs.objective), abs=1e-5)
        values = [[each.value() for each in model.variables()] for model in (ours, theirs)]
        if values[0] == pytest.approx(values[1]):
            slacks = [[row.slack for row in rows_of(model)] for model in (ours, theirs)]
            assert slacks[0] == pytest.approx(slacks[1], abs=1e-5)


@pytest.mark.parametrize("build", STRUCTURED)
@pytest.mark.parametrize("mip", [True, False])
def test_it_agrees_with_highs_on_larger_models(build, mip):
    ours, theirs = build(), build()
    assert solved(ours, quiet(mip=mip)) == solved(theirs, pulp.HiGHS(mip=mip, msg=False, gapRel=0))
    assert pulp.value(ours.objective) == pytest.approx(pulp.value(theirs.objective))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_linear_program_gets_its_prices(sign):
    """One more hour is worth 2 and one more plank 1/2. A stool would lose 1/2."""
    model = pulp.LpProblem("shop", pulp.LpMaximize if sign > 0 else pulp.LpMinimize)
    chair, table, stool = (model.add_variable(name, 0) for name in ("chair", "table", "stool"))
    model += sign * (3 * chair + 4.5 * table + 2 * stool)
    model += chair + 2 * table + stool <= 10, "hours"
    model += 0.002 * chair + 0.001 * table + 0.001 * stool <= 0.011, "thousands_of_planks"
    model.solve(quiet())
    assert [sign * row.pi for row in rows_of(model)] == pytest.approx([2, 500])
    assert [sign * each.dj for each in (chair, table, stool)] == pytest.approx([0, 0, -0.5])


def test_a_time_limit_gives_feasible_and_not_optimal():
    model, solver = market_split(), quiet(timeLimit=0.15)
    assert solved(model, solver) == (("TimeLimit", True) if IS_PULP_4 else (1, 2))
    assert pulp.value(model.objective) == pytest.approx(solver.result.objective)
    assert solver.result.bound < solver.result.objective


def test_no_time_gives_no_solution():
    assert solved(lot_sizing(), quiet(timeLimit=0)) == (
        ("TimeLimit", False) if IS_PULP_4 else (0, 0)
    )


@pytest.mark.parametrize("gap", [{"gapRel": 1.01}, {"gapAbs": 1e4}])
def test_a_gap_ends_a_search_that_has_no_other_end(gap):
    assert solved(market_split(), quiet(**gap)) == (("GapLimit", True) if IS_PULP_4 else (1, 2))


def test_a_warm_start_is_used_only_if_asked_for():
    model = lot_sizing()
    optimum = by_plain_highs(model)
    solver = quiet(warmStart=True, timeLimit=0, threads=1)
    model.solve(solver)
    assert solver.result.objective == pytest.approx(optimum)
    model.solve(solver := quiet(timeLimit=0))
    assert solver.result is None


def test_it_prints_only_if_asked_to(capfd):
    lot_sizing(2, 3).solve(quiet())
    assert capfd.readouterr().out == ""
    lot_sizing(2, 3).solve(cm.CorridorSolver())
    assert "(optimal)" in capfd.readouterr().out


def test_a_model_can_be_changed_and_solved_again():
    model, solver = pulp.LpProblem("again"), quiet().copy()
    x = model.add_variable("x", 0, 9, cat="Integer")
    model += 2 * x >= 3  # with no objective, PuLP adds a variable of its own
    model.solve(solver)
    assert x.value() >= 2
    model.setObjective(-x)
    model += x <= 6.5
    model.resolve()
    assert x.value() == 6


def test_its_settings_are_checked_and_kept():
    with pytest.raises(cm.InputError, match="gapRel must be a number of at least 0"):
        cm.CorridorSolver(gapRel=-1)
    settings = cm.CorridorSolver(timeLimit=5, threads=3).copy().toDict()
    assert (settings["timeLimit"], settings["threads"]) == (5, 3)


def test_its_settings_come_back_from_json(tmp_path):
    model = lot_sizing(2, 3)
    groups = {"first": model.variables()[:2], "rest": [{"on": "on_0_0"}]}
    solver = quiet(timeLimit=0, gapRel=0.5, seed=None, groups=groups, logPath=tmp_path / "log")
    solver.toJson(tmp_path / "solver.json")
    twin = pulp.getSolverFromJson(tmp_path / "solver.json")
    assert (type(twin), twin.timeLimit, twin.optionsDict) == (type(solver), 0, solver.optionsDict)
    assert twin.groups == [[each.name for each in groups["first"]], ["on_0_0"]]


@pytest.mark.parametrize(
    "options",
    [
        {"options": ["mip_rel_gap=1.01", "presolve off"]},
        {"options": {"mip_rel_gap": 1.01, "presolve": "off"}},
        {"mip_rel_gap": 1.01, "presolve": "off"},
    ],
)
def test_an_option_of_highs_is_used_or_named_as_not_used(options):
    with pytest.warns(UserWarning, match="not used: presolve$"):
        solver = quiet(**options)
    assert solved(market_split(), solver) == (("GapLimit", True) if IS_PULP_4 else (1, 2))


@pytest.mark.parametrize(
    ("options", "message"),
    [({"timelimit": 5}, "timelimit is neither"), ({"options": ["threads=all"]}, "cannot be 'all'")],
)
def test_a_mistyped_option_is_refused(options, message):
    with pytest.raises(cm.InputError, match=message):
        quiet(**options)


def test_the_log_has_the_progress_and_the_librarys_notices(tmp_path, capfd, monkeypatch):
    def solve(*arguments, **options):
        logging.getLogger("corridor_mip").info("compiling kernels")
        return cm.solve(*arguments, **options)

    monkeypatch.setattr(pulp_solver, "solve", solve)
    lot_sizing(2, 3).solve(quiet(logPath=tmp_path / "log"))
    assert re.search(r"(?s)compiling kernels.*\(optimal\)", (tmp_path / "log").read_text())
    assert capfd.readouterr().out == ""
    with pytest.raises(cm.InputError, match="cannot be written"):
        lot_sizing(2, 3).solve(quiet(logPath=tmp_path))


def test_variables_with_one_name_keep_their_own_values():
    model = pulp.LpProblem("twins", pulp.LpMaximize)
    twins = [model.add_variable("x", 0, most, "Integer") for most in (1, 2, 3)]
    model += pulp.lpSum(twins)
    model.solve(quiet())
    assert [each.value() for each in twins] == [1, 2, 3]


def test_a_variable_may_be_made_binary_after_the_fact():
    model = pulp.LpProblem("late", pulp.LpMaximize)
    x, y = model.add_variable("x"), model.add_variable("y", 0)
    model += x + y
    model += y <= 0.7
    x.cat = y.cat = "Binary"
    model.solve(quiet())
    assert (x.value(), y.value()) == (1, 0)


@pytest.mark.parametrize(
    ("limit", "is_seen"),
    [
        (None, pytest.warns(UserWarning, match="interrupted")),
        (60, pytest.raises(KeyboardInterrupt)),
    ],
)
def test_ctrl_c_is_plain_to_see_and_leaves_the_best_values(limit, is_seen, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    model, solver = market_split(), quiet(timeLimit=limit)
    monkeypatch.setattr(plan, "_load_kernels", interrupt)
    with is_seen:
        model.solve(solver)
    assert solver.result.stop_reason == "interrupted"
    assert pulp.value(model.objective) == pytest.approx(solver.result.objective)
