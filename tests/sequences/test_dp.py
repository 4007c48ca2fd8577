import math
import re
from itertools import permutations

import numpy as np
import pytest

import corridor_mip as cm
from tests.sequences import cases

every_kind = pytest.mark.parametrize("kind", cases.KINDS)


@every_kind
@pytest.mark.parametrize("limit_jumps", [False, True])
@pytest.mark.parametrize("width", [1, 2, 3, 5])
def test_a_step_is_the_first_best_order_of_the_corridor(kind, width, limit_jumps):
    corridor = cm.PositionCorridor(width, limit_jumps)
    for seed in range(4):
        problem = kind(7 if width < 5 else 6, seed)
        incumbent = cases.some_order(problem, seed)
        step = cm.DP().search(problem, corridor, incumbent)
        assert step.solution == cases.first_best(problem, incumbent, corridor)
        assert step.objective == problem.objective(step.solution)
        assert step.is_exact


@every_kind
@pytest.mark.parametrize("limit_jumps", [False, True])
def test_contains_agrees_with_the_definition(kind, limit_jumps):
    problem, corridor = kind(6, 1), cm.PositionCorridor(2, limit_jumps)
    incumbent = cases.some_order(problem, 0)
    inside = list(cases.orders_around(problem, incumbent, corridor))
    for order in cases.orders_around(problem, incumbent, None):
        if cases.value(problem, order) < math.inf:
            assert corridor.contains(problem, incumbent, order) == (order in inside)


@every_kind
@pytest.mark.parametrize("corridor", [None, cm.PositionCorridor(50)])
def test_a_corridor_of_every_order_proves_the_optimum(kind, corridor):
    problem = kind(6, 3)
    step = cm.DP().search(problem, corridor, cases.some_order(problem, 0))
    assert step.objective == min(cases.value(problem, order) for order in permutations(range(6)))
    assert step.is_optimal


@every_kind
def test_a_narrow_corridor_proves_nothing_about_the_problem(kind):
    assert not cm.DP().search(kind(9, 0), cm.PositionCorridor(3), range(9)).is_optimal


@every_kind
def test_a_step_out_of_time_keeps_the_incumbent(kind):
    step = cm.DP().search(kind(9, 0), None, range(9), time_limit=0)
    assert (step.solution, step.is_exact, step.is_optimal) == (list(range(9)), False, False)


@pytest.mark.parametrize("limit_jumps", [False, True])
def test_compiled_tardiness_matches_the_general_form(limit_jumps):
    jobs, corridor = cases.tardiness(30, 0), cm.PositionCorridor(5, limit_jumps)

    def step_cost(placed, last, item):
        completion = jobs.durations[[*placed, item]].sum()
        return jobs.weights[item] * max(0, completion - jobs.due_dates[item])

    compiled = cm.DP().search(jobs, corridor, range(30))
    general = cm.DP().search(cm.Sequencing(30, step_cost), corridor, range(30))
    assert compiled.solution == general.solution


def test_a_schedule_of_many_slices_is_sorted_by_smiths_rule():
    size = 5000
    jobs = cm.WeightedTardiness(np.ones(size), np.arange(size, 0, -1), np.zeros(size))
    blocks_reversed = np.arange(size).reshape(-1, 10)[:, ::-1].ravel()
    step = cm.DP().search(jobs, cm.PositionCorridor(9, limit_jumps=False), blocks_reversed)
    assert step.solution == list(range(size))


@pytest.mark.parametrize("width", [3, 4, 6])
def test_theorem_7_3_few_states_search_exponentially_many_orders(width):
    size, corridor, states = 20, cm.PositionCorridor(width), set()

    def step_cost(placed, last, item):
        states.add((frozenset(placed), last))
        return 1

    step = cm.DP().search(cm.Sequencing(size, step_cost), corridor, range(size))
    assert size < len(states) <= step.stats["states"] <= size * 2 ** (2 * width)
    assert corridor.count_tours(size + 1) >= math.sqrt(2) ** size
    for kind in (cases.tardiness, cases.closed_latency):
        step = cm.DP().search(kind(size, 0), corridor, range(size))
        assert step.stats["states"] <= size * 2 ** (2 * width)


def test_only_feasible_beginnings_are_priced():
    def step_cost(placed, last, item):
        assert 0 in placed or 3 not in placed
        return math.inf if item == 3 and 0 not in placed else -item * len(placed)

    step = cm.DP().search(cm.Sequencing(5, step_cost), None, [3, 4, 2, 1, 0])
    assert step.solution == [0, 1, 2, 3, 4]


def test_only_the_whole_dp_may_call_a_problem_infeasible():
    problem = cm.Sequencing(5, lambda placed, last, item: math.inf if item == 2 else 0)
    assert cm.DP().search(problem, cm.PositionCorridor(1), range(5)).objective == math.inf
    with pytest.raises(cm.InfeasibleError, match="every order"):
        cm.DP().search(problem, None, range(5))


def test_a_latency_past_exact_floats_is_not_called_exact():
    problem = cm.Latency(cm.TSP(np.full((7, 7), 10**15 + 1)))
    step = cm.DP().search(problem, None, range(7))
    assert (step.objective, step.is_exact) == (28 * (10**15 + 1), False)


@every_kind
def test_the_memory_error_names_the_widest_corridor_that_fits(kind):
    problem, method = kind(60, 0), cm.DP(memory_limit=100_000)
    with pytest.raises(cm.LimitError, match="memory budget") as error:
        method.search(problem, None, range(60))
    widest = int(re.search(r"widest that fits is (\d+)", str(error.value))[1])
    assert method.search(problem, cm.PositionCorridor(widest, False), range(60)).is_exact
    with pytest.raises(cm.LimitError):
        method.search(problem, cm.PositionCorridor(widest + 1, False), range(60))


@every_kind
def test_misfits_are_refused(kind):
    with pytest.raises(cm.InputError, match="cannot search"):
        cm.DP().search(kind(8, 0), cm.PositionCorridor(2, cyclic=True), range(8))
    with pytest.raises(cm.InputError, match="use dp"):
        cm.solve(kind(8, 0), "mtz", initial=range(8))
