import math
from itertools import product

import numpy as np
import pytest

import corridor_mip as cm
from corridor_mip.formats.named.knapsacks import parse_orlib_knapsacks

each_method = pytest.mark.parametrize("method", ["auto", "dp", "mip"])


def by_enumeration(values, weights, capacity):
    choices = np.array(list(product((0, 1), repeat=len(values))))
    fits = (choices @ np.atleast_2d(weights).T <= capacity).all(axis=1)
    return (choices @ values)[fits].max()


def by_table(values, weights, capacity):
    best = np.zeros(capacity + 1, dtype=np.int64)
    for value, weight in zip(values, weights, strict=True):
        best[weight:] = np.maximum(best[weight:], best[: capacity + 1 - weight] + value)
    return best[-1]


@each_method
@pytest.mark.parametrize(
    ("values", "weights", "capacity", "solution"),
    [
        ([], [], 5, []),
        ([], [[], []], [5, 5], []),
        ([3, 4], [1, 2], 0, [0, 0]),
        ([3, 4, -1], [0, 0, 0], 0, [1, 1, 0]),
        ([9, 4], [11, 2], 10, [0, 1]),
        ([9, 4], [[1, 0], [1e15, 0]], [1, 0.5], [0, 1]),
        ([1, 1], [0.1, 0.2], 0.3, [1, 1]),
        ([1, 1, 1], [1 / 3] * 3, 1, [1, 1, 1]),
        ([2, 1], [0.5, 0.500000000001], 1, [1, 0]),
        ([2, 1], [5e9, 5e9 + 1], 1e10, [1, 0]),
        ([2, 1], [1e-30, 3e-30], 3.5e-30, [1, 0]),
    ],
)
def test_edge_cases(values, weights, capacity, solution, method):
    assert cm.solve(cm.Knapsack(values, weights, capacity), method).solution == solution


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", ["loose", "strong", "inverse", "subset sum", "even"])
def test_auto_proves_the_optimum_and_never_bounds_below_it(kind, seed):
    rng = np.random.default_rng(seed)
    base = rng.integers(1, 200, 150)
    values, weights = {
        "loose": (rng.integers(1, 200, 150), base),
        "strong": (base + 20, base),
        "inverse": (base, base + 20),
        "subset sum": (base, base),
        "even": (2 * base, 2 * base),
    }[kind]
    capacity = int(weights.sum() * rng.uniform(0.05, 0.8)) | 1
    optimum = by_table(values, weights, capacity)
    states = []
    result = cm.solve(cm.Knapsack(values, weights, capacity), callback=states.append)
    assert (result.objective, result.is_optimal) == (optimum, True)
    assert all(state.bound >= optimum for state in states if state.bound is not None)


@pytest.mark.parametrize("seed", range(8))
def test_real_data_are_not_rounded(seed):
    rng = np.random.default_rng(seed)
    values, weights = rng.random(12), rng.random((1 + seed % 2, 12))
    capacity = weights.sum(axis=1) / 2
    knapsack = cm.Knapsack(values, weights, capacity)
    for result in (cm.solve(knapsack), cm.solve(knapsack, "mip", corridor=None)):
        assert result.objective == pytest.approx(by_enumeration(values, weights, capacity), 1e-12)
        assert result.is_optimal


@pytest.mark.parametrize("seed", range(6))
def test_weights_that_highs_cannot_tell_apart_yield_no_false_proof(seed):
    rng = np.random.default_rng(seed)
    weights = 10**10 // 2 ** rng.integers(0, 4, 10) + rng.integers(0, 30, 10)
    values, capacity = weights + rng.integers(0, 30, 10), weights[::2].sum() - 1
    knapsack, optimum = (
        cm.Knapsack(values, weights, capacity),
        by_enumeration(values, weights, capacity),
    )
    step = cm.MIP().search(knapsack, None, [0] * 10)
    assert 0 < weights @ step.solution <= capacity
    assert step.objective == optimum or not step.is_exact
    assert cm.solve(knapsack).objective == optimum


def test_endless_copies_of_a_large_knapsack():
    result = cm.solve(cm.Knapsack([7, 9], [3, 4], 10**10, copies=math.inf))
    assert (result.solution, result.is_optimal) == ([(10**10 - 4) // 3, 1], True)


def test_a_count_whose_weight_overflows_is_still_infeasible():
    assert cm.Knapsack([1], [2**32], 2**33, copies=math.inf).objective([2**32]) == -math.inf


def test_many_resources_go_to_the_mip_and_repeat_under_a_seed():
    rng = np.random.default_rng(0)
    weights = rng.integers(1, 100, (6, 30))
    knapsack = cm.Knapsack(weights.sum(0) + rng.integers(0, 200, 30), weights, weights.sum(1) // 2)
    first, second = (cm.solve(knapsack, max_iterations=3, seed=1) for _ in range(2))
    assert first.history[-1].source == "mip"
    assert first.solution == second.solution
    assert first.objective == cm.solve(knapsack, "mip", corridor=None).objective


def test_results_are_plain_and_the_input_is_left_alone():
    values = np.array([3.0, 5.0])
    knapsack = cm.Knapsack(values, [1, 1], 1)
    values[0] = 99
    result = cm.solve(knapsack, initial=np.array([True, False]))
    assert repr((result.solution, result.objective)) == "([0, 1], 5)"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [1], 3), r"weights must have shape \(resources, items\) = \(1, 2\)"),
        (([1, 2], [[1, 2], [3, 4]], 3), "1 capacities"),
        (([1, math.nan], [1, 2], 3), r"values\[1\] is nan"),
        (([1, 2], [1, -2], 3), r"weights\[1\] is -2, but must be at least 0"),
        (([1], [1], -1), "capacity is -1"),
        (([1], [2**53 + 1], 2**53), "rescale"),
        (([2**52, 2**52], [1, 1], 2), "rescale"),
    ],
)
def test_bad_data_are_refused(arguments, message):
    with pytest.raises(cm.InputError, match=message):
        cm.Knapsack(*arguments)


def test_an_unbounded_knapsack_is_refused():
    with pytest.raises(cm.InputError, match="item 1 weighs nothing"):
        cm.Knapsack([1, 1], [1, 0], 3, copies=math.inf)


@pytest.mark.parametrize(
    ("initial", "message"),
    [
        ([1], "one entry per item"),
        ([2, 0], r"solution\[0\] is 2, but must be at most 1"),
        ([0.5, 0], "a whole number"),
        ([1, 1], "infeasible: after item 1, the capacity left is -1"),
    ],
)
def test_a_bad_start_is_refused(initial, message):
    with pytest.raises(cm.InputError, match=message):
        cm.solve(cm.Knapsack([1, 2], [2, 2], 3), initial=initial)


def test_published_optima_with_one_resource(data, optima):
    for name, optimum in optima("knapsack").items():
        if not name.startswith("n_"):
            result = cm.solve(cm.read(data / "knapsack" / name))
            assert result.objective == pytest.approx(optimum, abs=1e-4), name
            assert result.is_optimal, name


def test_hard_instances_come_within_a_thousandth_of_a_percent(data, optima):
    for name, optimum in optima("knapsack").items():
        if name.startswith("n_"):
            knapsack = cm.read(data / "knapsack" / f"{name}.in")
            result = cm.solve(knapsack, max_iterations=4)
            assert optimum * (1 - 1e-5) <= result.objective <= optimum <= result.bound, name


def test_published_optima_with_many_resources(data, optima):
    knapsacks = parse_orlib_knapsacks((data / "mkp" / "mknap1.txt").read_text())
    listed = [optima("mkp")[f"mknap1-{number}"] for number in range(1, 8)]
    assert [cm.solve(knapsack).objective for knapsack in knapsacks] == pytest.approx(listed)


def test_items_have_labels_of_their_own_or_from_a_series():
    pd = pytest.importorskip("pandas")
    values = pd.Series([3, 4], index=["map", "tent"])
    assert cm.Knapsack(values, [1, 2], 2).labels == ["map", "tent"]
    assert cm.Knapsack(values, [1, 2], 2, labels="ab").labels == ["a", "b"]
    assert cm.Knapsack(pd.Series([3, 4]), [1, 2], 2).labels is None
    with pytest.raises(cm.InputError, match="1 labels for 2 items"):
        cm.Knapsack(values, [1, 2], 2, labels=["map"])
