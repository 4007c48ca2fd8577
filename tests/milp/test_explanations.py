"""What the error says if a model is infeasible, or if no solution was found in time."""

import re
from concurrent.futures import Future
from dataclasses import replace

import numpy as np
import pulp
import pytest

import corridor_mip as cm
from corridor_mip.core.clock import Deadline
from corridor_mip.core.search import Search
from corridor_mip.core.stopping import Limits
from corridor_mip.milp import answers
from corridor_mip.milp.auto import plan
from corridor_mip.milp.auto.incumbent import Incumbent
from corridor_mip.milp.explanations import broken_rows
from corridor_mip.solver.conflict import conflict_in
from tests.milp.cases import lot_sizing, market_split, small


def overbooked():
    model = lot_sizing()
    stock, make = (model.variablesDict()[name] for name in ("stock_2_0", "make_2_0"))
    model += stock >= 40, "safety_stock"
    model += 2 * make <= 180, "short_week"
    return model


@pytest.mark.parametrize("method", ["auto", "mip"])
def test_an_infeasible_model_names_its_conflict(method):
    with pytest.raises(cm.InfeasibleError, match="These 3 rows cannot all hold") as error:
        cm.solve(overbooked(), method)
    heading, balance, *named = str(error.value).split("\n  ")
    assert "whole" not in heading
    assert re.fullmatch(r"\w+: .*stock_2_0.* = \d+", balance)
    assert named == ["safety_stock: stock_2_0 >= 40", "short_week: 2 make_2_0 <= 180"]


def test_a_conflict_may_need_whole_values():
    model = lot_sizing()
    on = model.variablesDict()
    model += 2 * on["on_0_5"] + 2 * on["on_1_5"] == 3, "odd"
    with pytest.raises(cm.InfeasibleError, match=r"This row.*are whole:\n  odd: 2 on_0_5 .* = 3$"):
        cm.solve(model)


def test_bounds_that_were_rounded_count_as_a_need_of_whole_values():
    model = pulp.LpProblem("one")
    model += model.add_variable("x", 0.5, 1.5, cat="Integer") >= 1.2
    with pytest.raises(cm.InfeasibleError, match="are whole"):
        cm.solve(model)


def test_ctrl_c_ends_the_search_for_a_conflict(monkeypatch):
    monkeypatch.setattr(answers, "conflicting_rows", lambda _, deadline: deadline.interrupt())
    with pytest.raises(KeyboardInterrupt):
        overbooked().solve(cm.CorridorSolver())


def test_conflicts_are_infeasible_and_have_no_row_to_spare():
    cases = [case for case in map(small, range(120)) if case.optimum() is None]
    assert len(cases) >= 15
    for case in cases:
        rows, needs_integrality = conflict_in(cm.MILP(case.in_pulp())._model, Deadline())
        case = case if needs_integrality else replace(case, integers=0)
        assert replace(case, rows=[case.rows[row] for row in rows]).optimum() is None
        for spared in rows:
            rest = [case.rows[row] for row in rows if row != spared]
            assert replace(case, rows=rest).optimum() is not None


def test_with_no_time_no_rows_are_blamed():
    model = cm.MILP(overbooked())._model
    assert len(conflict_in(model, Deadline(0)).rows) == len(model.rows.lower)
    assert answers.conflicting_rows(cm.MILP(overbooked()), Deadline(0)) is None


def test_the_pulp_solver_looks_for_a_conflict_only_if_it_can_tell_of_it(monkeypatch, capsys):
    overbooked().solve(cm.CorridorSolver())
    assert "short_week" in capsys.readouterr().out
    monkeypatch.delattr(answers, "conflicting_rows")
    overbooked().solve(cm.CorridorSolver(msg=False))


def test_with_no_solution_the_error_names_the_rows_that_the_nearest_point_breaks(
    corridors_alone, monkeypatch
):
    model, counts, take = market_split(), [], Incumbent.take
    for variable in model.variables():
        if variable.name.startswith("miss"):
            variable.upBound = 0

    def count_and_take(self, point, *arguments):
        counts.append(np.count_nonzero(self.milp._checker.violations(point)))
        if len(counts) == 4:
            self._search.deadline.cancel()
        return take(self, point, *arguments)

    monkeypatch.setattr(Incumbent, "take", count_and_take)
    with pytest.raises(cm.LimitError, match="no feasible solution was found") as error:
        cm.solve(model, max_iterations=1, workers=1)
    assert f"The nearest point breaks {min(counts)} of the 6 rows:" in str(error.value)
    assert str(error.value).count("missed by") == min(counts)
    assert "compiled" not in str(error.value)


def test_the_error_says_so_if_the_heuristics_never_ran(corridors_alone, monkeypatch):
    monkeypatch.setattr(plan, "start_loading", lambda _: Future())
    with pytest.raises(cm.LimitError, match="before the heuristics were compiled"):
        cm.solve(market_split(), time_limit=0.1)


def test_a_later_point_that_breaks_more_rows_is_not_the_nearest():
    model = pulp.LpProblem("two")
    for name in "xy":
        model += model.add_variable(name, 0, 1, "Integer") >= 1
    incumbent = Incumbent(Search(cm.MILP(model), Limits()))
    for point in ([0.0, 0.0], [1.0, 0.0], [0.0, 0.0]):
        incumbent.take(np.array(point), "test")
    assert incumbent.nearest.tolist() == [1, 0]


def test_the_worst_broken_rows_come_first():
    model = pulp.LpProblem("many")
    x = model.add_variable("x", 0)
    for limit in range(13):
        model += x >= limit, f"at_least_{limit}"
    lines = broken_rows(cm.MILP(model), np.array([0.5])).split("\n  ")
    assert lines[:2] == [
        "The nearest point breaks 12 of the 13 rows:",
        "at_least_12: x >= 12, missed by 11.5",
    ]
    assert lines[-2:] == ["at_least_3: x >= 3, missed by 2.5", "and 2 more"]
