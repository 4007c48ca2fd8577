"""Every method on every class of problems, against enumeration."""

import math
import pickle
from functools import cache

import numpy as np
import pytest

import corridor_mip as cm
from tests.stages.cases import KINDS, LINEAR

SEEDS = range(12)
METHODS = [(kind, cm.DP()) for kind in KINDS] + [(kind, cm.MIP()) for kind in LINEAR]
each_method = pytest.mark.parametrize(
    ("kind", "method"), METHODS, ids=[f"{kind}-{method.name}" for kind, method in METHODS]
)


@cache
def cases(kind):
    return [KINDS[kind](np.random.default_rng(seed)) for seed in SEEDS]


def corridors(kind):
    """Each feasible case with a random incumbent, width and step."""
    rng = np.random.default_rng(0)
    for case in filter(lambda case: case.feasible, cases(kind)):
        shape = (case.problem.stages, case.problem.dimensions)
        widest = 9 if "knapsack" in kind or kind == "allocation" else 3
        lattice = 1 if "decimal" in kind else 2
        for width, step in [
            (widest - 1, 1),
            (rng.integers(0, widest, shape), 1),
            (widest // 2, lattice),
        ]:
            yield case, case.feasible[rng.integers(len(case.feasible))], width, step


@each_method
def test_a_step_finds_the_best_solution_of_the_corridor(kind, method):
    improved = 0
    for case, incumbent, width, step in corridors(kind):
        inside = case.inside(incumbent, width, step)
        found = method.search(case.problem, cm.StateCorridor(width, step=step), incumbent.solution)
        assert found.objective == pytest.approx(case.best(inside))
        assert found.solution in [known.solution for known in inside]
        assert found.is_exact
        assert not found.is_optimal or found.objective == pytest.approx(case.best())
        improved += found.solution != incumbent.solution
    assert improved >= 5


@each_method
def test_without_a_corridor_a_step_proves_the_optimum(kind, method):
    for case in filter(lambda case: case.feasible, cases(kind)):
        found = method.search(case.problem, None, case.feasible[0].solution)
        assert found.objective == pytest.approx(case.best())
        assert found.is_optimal


@pytest.mark.parametrize("kind", KINDS)
def test_auto_proves_the_optimum_or_that_there_is_none(kind):
    for case in cases(kind):
        if not case.feasible:
            with pytest.raises(cm.InfeasibleError):
                cm.solve(case.problem)
            continue
        result = cm.solve(case.problem)
        assert result.objective == pytest.approx(case.best())
        assert result.stop_reason == "optimal"


@pytest.mark.parametrize("kind", [kind for kind in KINDS if "knapsack" in kind] + ["allocation"])
def test_a_bound_that_comes_before_any_step_is_valid(kind):
    for case in filter(lambda case: case.feasible, cases(kind)):
        result = cm.solve(case.problem, max_iterations=0)
        assert result.bound >= case.best() - 1e-12


@pytest.mark.parametrize("kind", KINDS)
def test_contains_agrees_with_the_definition(kind):
    for case, incumbent, width, step in list(corridors(kind))[:6]:
        corridor = cm.StateCorridor(width, step=step)
        inside = [known.solution for known in case.inside(incumbent, width, step)]
        for known in case.feasible[:: 1 + len(case.feasible) // 20]:
            is_contained = corridor.contains(case.problem, incumbent.solution, known.solution)
            assert is_contained == (known.solution in inside)


@pytest.mark.parametrize("kind", KINDS)
def test_objective_and_trajectory_agree_with_a_simulation(kind):
    for case, known, _, _ in corridors(kind):
        assert case.problem.objective(known.solution) == pytest.approx(known.value)
        assert case.problem.trajectory(known.solution) == pytest.approx(known.states.astype(float))


@pytest.mark.parametrize("kind", [kind for kind in KINDS if "decimal" not in kind])
def test_state_counts_are_within_theorems_7_1_and_7_2(kind):
    for case, incumbent, width, step in corridors(kind):
        problem = case.problem
        found = cm.DP().search(problem, cm.StateCorridor(width, step=step), incumbent.solution)
        widths = np.broadcast_to(width, (problem.stages, problem.dimensions))
        most = 1 + sum(math.prod(1 + 2 * row) for row in widths)
        assert problem.stages + 1 <= found.stats["states"] <= most


@pytest.mark.parametrize("kind", [kind for kind in KINDS if kind != "own model"])
def test_problems_survive_pickling(kind):
    case, known, _, _ = next(corridors(kind))
    copy = pickle.loads(pickle.dumps(case.problem))
    assert copy.objective(known.solution) == pytest.approx(known.value)


@pytest.mark.parametrize("method", [cm.DP(), cm.MIP()], ids=["dp", "mip"])
def test_a_step_without_time_keeps_the_incumbent_and_claims_nothing(method):
    case, known, _, _ = next(corridors("reservoirs"))
    found = method.search(case.problem, cm.StateCorridor(2), known.solution, time_limit=0)
    assert (found.solution, found.is_exact) == (known.solution, False)
