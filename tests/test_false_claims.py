"""Inputs that tempt the library to claim more than it has proved, with the right values."""

import itertools

import numpy as np
import pytest

import corridor_mip as cm


@pytest.mark.parametrize(("forbidden", "seed"), [(1e14, 0), (1e15, 0)])
def test_a_huge_cost_beside_a_continuous_penalty(forbidden, seed):
    def late_visit(model):
        wait = model.problem.add_variable("wait", lowBound=0)
        model.problem += wait >= model.u[4] - 2
        model.problem.objective += 3 * wait

    rng = np.random.default_rng(seed)
    costs = rng.integers(1, 50, (7, 7)).astype(float)
    costs[rng.random((7, 7)) < 0.25] = forbidden
    tours = ([0, *rest] for rest in itertools.permutations(range(1, 7)))
    best = min(costs[t, np.roll(t, -1)].sum() + 3 * max(0, t.index(4) - 2) for t in tours)
    result = cm.solve(cm.TSP(costs, start=0, constraints=late_visit), time_limit=2)
    assert result.objective == pytest.approx(best)


def test_a_huge_loss_beside_small_values():
    rng = np.random.default_rng(0)
    values, weights = np.append(rng.random(12).round(3), -1e12), rng.integers(1, 30, 13)
    result = cm.solve(cm.Knapsack(values, weights, weights.sum() // 2), "mip", corridor=None)
    assert result.objective == pytest.approx(4.843)


def test_a_solve_that_is_cut_short_proves_nothing():
    rng = np.random.default_rng(2)
    usage = np.sort(rng.integers(0, 1000, (5, 60, 6)), 2)
    usage[:, :, 0] = 0
    benefit = usage.sum(0) / 5000 + rng.random((60, 6)) * 0.1
    benefit[:, 1:][rng.random((60, 5)) < 0.1] = -1e9
    result = cm.solve(cm.Allocation(benefit, usage, [18000] * 5), time_limit=0.5)
    assert result.bound is None or result.bound >= 22.9156  # a plan of this value exists


def by_bound(model):
    model.x[0, 4].lowBound = 1


def by_python_sum(model):
    model.problem += sum(x for arc, x in model.x.items() if arc == (0, 4)) == 1


@pytest.mark.parametrize("rule", [by_bound, by_python_sum])
def test_a_rule_on_an_arc_that_a_corridor_lacks(rule):
    tsp = cm.TSP.from_points(np.random.default_rng(0).random((9, 2)), start=0, constraints=rule)
    assert cm.solve(tsp, initial=[0, 8, 2, 4, 3, 1, 5, 6, 7]).solution[:2] == [0, 4]


@pytest.mark.slow
@pytest.mark.parametrize("seed", [3, 13, 15])
def test_a_large_big_m_is_no_proof_of_infeasibility(seed):
    rng = np.random.default_rng(seed)
    minutes, route = rng.integers(5, 40, (8, 8)), np.r_[0, 1 + rng.permutation(7)]
    arrival = np.zeros(8)
    arrival[route[1:]] = np.cumsum(minutes[route[:-1], route[1:]])
    opens, closes = (
        np.maximum(0, arrival - rng.integers(0, 120, 8)),
        arrival + rng.integers(1, 30, 8),
    )

    def windows(model):
        hour = [model.problem.add_variable(f"t{i}", float(opens[i] / 60)) for i in range(8)]
        for i in range(0, 8, 2):
            model.problem += hour[i] <= float(closes[i] / 60)
        for (i, j), x in model.x.items():
            if j:
                model.problem += hour[j] >= hour[i] + float(minutes[i, j] / 60) - 1e9 * (1 - x)

    tsp = cm.TSP(minutes, start=0, constraints=windows)
    assert cm.solve(tsp, time_limit=5).objective <= tsp.objective(route) < np.inf


def test_the_solvers_tolerance_stays_out_of_the_objective():
    def staff(model):
        hours = model.problem.add_variable("hours", 0, 10)
        shifts = model.problem.add_variable("shifts", 0, 10, "Integer")
        model.problem += hours + shifts >= 4.5
        model.problem.objective += 2 * hours + 3 * shifts

    square = cm.TSP.from_points([[0, 0], [0, 1], [1, 1], [1, 0]], constraints=staff)
    assert cm.solve(square).objective == pytest.approx(13, abs=1e-9)  # 19 under highspy 1.14.0


def test_a_frame_and_a_file_agree_on_x_and_y(tmp_path):
    import pandas as pd

    path = tmp_path / "places.csv"
    path.write_text("name,x,y\nLyon,4.84,45.76\nNice,7.27,43.70\nBrest,-4.49,48.39\n")
    tsp = cm.TSP.from_points(pd.read_csv(path), "great_circle")
    assert tsp.legs(range(3))[0] == pytest.approx(298.83, abs=0.01)
