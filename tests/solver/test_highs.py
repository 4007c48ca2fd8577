import highspy
import numpy as np

from corridor_mip.core.clock import Deadline
from corridor_mip.solver import highs
from corridor_mip.solver.linear_model import LinearModel, Rows

ONE, NO_INDEX = np.ones(1), np.zeros(0, int)
NO_ROWS = Rows(ONE[:0], ONE[:0], np.zeros(1, int), NO_INDEX, ONE[:0])
ONE_VARIABLE = LinearModel(ONE, 0.0, ONE, ONE, ONE == 0, NO_ROWS)


def test_an_answer_straight_from_highs_claims_nothing():
    solved = highs.Highs(ONE_VARIABLE).solve(Deadline())
    assert (solved.estimate, solved.bound, solved.proves(1.0)) == (1, -np.inf, False)
    impossible = highs.Highs(ONE_VARIABLE)
    impossible.add_rows(Rows(2 * ONE, 2 * ONE, np.arange(2), np.zeros(1, int), ONE))
    assert impossible.solve(Deadline()).status == "no solution found"


def test_a_solve_takes_one_thread_and_shuts_its_scheduler_down(monkeypatch):
    resets = []
    monkeypatch.setattr(highs, "reset_scheduler", resets.append)
    solver = highs.Highs(ONE_VARIABLE)
    assert solver.solve(Deadline()).status == "optimal"
    assert (solver._highs.getOptions().threads, resets) == (1, [False])


def test_the_bounds_on_the_way_hold_after_a_partial_start():
    weights = np.random.default_rng(0).integers(1, 1000, (4, 30)).astype(float)
    starts, columns = 30 * np.arange(5), np.tile(np.arange(30), 4)
    rows = Rows(np.full(4, -np.inf), weights.sum(axis=1) // 2, starts, columns, weights.ravel())
    costs, ones = -weights.mean(axis=0).round() - np.arange(30)[::-1] * 20, np.ones(30)
    model, bounds = LinearModel(costs, 0.0, 0 * ones, ones, ones == 1, rows), []
    exchange = highs.Exchange(lambda _: None, lambda bound, _: bounds.append(bound), lambda: None)
    poor = np.where(np.arange(30) < 12, 0.0, np.nan)
    answer = highs.Highs(model).solve(Deadline(), model.is_integer, poor, exchange)
    assert answer.status == "optimal"
    assert -np.inf < max(bounds) <= model.value_at(answer.values) + 1e-6


def test_it_runs_beside_the_users_own_highs_with_more_threads():
    own = highspy.Highs()
    own.setOptionValue("output_flag", False)
    own.setOptionValue("threads", 2)
    own.addVar(1, 2)
    highs.reset_scheduler(True)
    own.run()
    solver = highs.Highs(ONE_VARIABLE)
    assert solver.solve(Deadline()).status == "optimal"
    assert own.run() == highspy.HighsStatus.kOk
    highs.reset_scheduler(True)
