"""Each heuristic alone, against plain HiGHS or the check."""

import itertools
from dataclasses import replace

import numpy as np
import pulp
import pytest

import corridor_mip as cm
from corridor_mip.core.clock import Deadline
from corridor_mip.milp.dual_bound import lagrangian_bound
from corridor_mip.milp.heuristics.construction import CONSTRUCTIONS, Round, from_nothing, from_start
from corridor_mip.milp.heuristics.diving import dive
from corridor_mip.milp.heuristics.fix_and_propagate import fix_and_propagate
from corridor_mip.milp.heuristics.local_search import LocalSearch
from corridor_mip.milp.heuristics.pdhg import PDHG
from corridor_mip.milp.heuristics.propagation import Domains
from corridor_mip.milp.heuristics.reduction import reduced
from corridor_mip.milp.heuristics.repair import Repair
from corridor_mip.milp.heuristics.rounding import rounding_of
from corridor_mip.milp.problem.sparse_model import nearest_to_zero
from corridor_mip.solver.highs import FIRST_SOLUTION
from corridor_mip.solver.model_solver import ModelSolver
from tests.milp.cases import (
    STRUCTURED,
    arrays_of,
    assignment,
    by_plain_highs,
    counted,
    covering,
    lot_sizing,
)


def value_of(milp, values):
    return milp.objective(milp._dict_of(values))


def poor_solution(milp):
    """Any one that is found for random costs."""
    costs = np.random.default_rng(0).normal(size=len(milp.variables)) * milp._model.is_integer
    first = ModelSolver(replace(milp._model, costs=costs), FIRST_SOLUTION).solve(Deadline())
    return milp._checker.tidied(first.values)


@pytest.mark.parametrize("build", STRUCTURED)
def test_pdhg_nears_the_optimum(build):
    milp, model = arrays_of(relaxed := build())
    relaxed.solve(pulp.HiGHS(mip=False, msg=False))
    lp = PDHG(model)
    lp.improve(counted(0.1))
    values = lp.estimate.values
    assert abs(model.costs @ values) == pytest.approx(pulp.value(relaxed.objective), rel=1e-3)
    bound = lagrangian_bound(milp._conditioned, lp.estimate.duals)
    assert 0 <= ModelSolver(milp._model).relax(Deadline()).estimate - bound <= 0.01 * abs(bound)
    assert np.abs(milp._checker.violations(values)).max() < 0.05


@pytest.mark.parametrize("seed", range(3))
def test_local_search_finds_the_best_cover(seed):
    milp, model = arrays_of(covering(seed=seed))
    search = LocalSearch(model, nearest_to_zero(model), seed)
    search.run(counted(0.2))
    assert value_of(milp, search.best) == by_plain_highs(covering(seed=seed))


def test_propagation_gives_each_job_one_machine_whatever_is_wanted():
    _, model = arrays_of(assignment(jobs=6))
    model.row_upper[6:] = np.inf
    for wanted in (0.0, 1.0):
        domains = Domains(model)
        domains.fix(np.arange(24), np.full(24, wanted), counted(1))
        assert domains.bounds[0].reshape(4, 6).sum(axis=0).tolist() == [1] * 6


@pytest.mark.parametrize("build", STRUCTURED)
def test_a_dive_and_its_repair_end_near_the_optimum(build):
    milp, model = arrays_of(build())
    lp = PDHG(model)
    lp.improve(counted(0.05))
    point = dive(model, lp, counted(0.2), np.random.default_rng(0), noise=0)
    repair = Repair(model, point, seed=0)
    repair.run(counted(5))
    solution = repair.point
    assert value_of(milp, solution) == pytest.approx(by_plain_highs(build()), rel=0.35)


@pytest.mark.parametrize("build", [lot_sizing, covering])
def test_a_rounding_keeps_what_the_lp_has_made_whole(build):
    milp, model = arrays_of(build())
    relaxed = ModelSolver(replace(milp._model, is_integer=model.is_integer & False))
    relaxed = relaxed.solve(Deadline()).values
    found = rounding_of(model, relaxed, counted(1), np.random.default_rng(0))
    assert milp._checker.is_feasible(found)
    was_whole = model.is_integer & np.isclose(relaxed, relaxed.round())
    assert 0 < was_whole.sum() < model.is_integer.sum()
    assert found[was_whole] == pytest.approx(relaxed[was_whole])


def queens(size):
    model = pulp.LpProblem("queens")
    cells = list(itertools.product(range(size), repeat=2))
    x = {cell: model.add_variable("x_{}_{}".format(*cell), cat="Binary") for cell in cells}
    for number in range(size):
        model += pulp.lpSum(x[number, column] for column in range(size)) == 1
    for line_of in (lambda r, c: c, lambda r, c: r + c, lambda r, c: r - c):
        for line in {line_of(*cell) for cell in cells}:
            model += pulp.lpSum(x[cell] for cell in cells if line_of(*cell) == line) <= 1
    return model


@pytest.mark.parametrize("seed", range(3))
def test_fix_and_propagate_learns_from_a_pass_that_fails(seed):
    milp, model = arrays_of(queens(20))
    one_pass, many = (
        fix_and_propagate(model, nearest_to_zero(model), budget, np.random.default_rng(seed))
        for budget in (counted(1e-9), counted(0.2))
    )
    assert not milp._checker.is_feasible(one_pass)
    assert milp._checker.is_feasible(many)


@pytest.mark.parametrize("build", STRUCTURED)
@pytest.mark.parametrize("seed", range(4))
def test_reduction_keeps_the_best_of_a_corridor(build, seed):
    milp, model = arrays_of(build(seed=seed))
    start = poor_solution(milp)
    is_free = (np.random.default_rng(seed).random(len(start)) < 0.4) | ~model.is_integer
    small = reduced(model, is_free, start)
    assert milp._checker.is_feasible(small.values)
    best = ModelSolver(small.model).solve(Deadline()).values if small.is_free.any() else small.start
    corridor = cm.VariableCorridor(itertools.compress(milp.variables, is_free))
    step = cm.MIP().search(milp, corridor, milp._dict_of(start))
    assert value_of(milp, small.expanded(best)) == pytest.approx(step.objective)


def first_of(attempts, milp):
    points = (point for point in itertools.islice(attempts, 30) if point is not None)
    return next(filter(milp._checker.is_feasible, points))


@pytest.mark.parametrize("build", [lot_sizing, covering])
@pytest.mark.parametrize("name", CONSTRUCTIONS)
def test_each_construction_gives_a_solution(build, name):
    milp, model = arrays_of(build())
    repairs = CONSTRUCTIONS[name](Round(model, counted(np.inf), np.random.default_rng(0)))
    assert any(milp._checker.is_feasible(repair.point) for repair in repairs)


@pytest.mark.parametrize("build", STRUCTURED)
def test_attempts_go_on_giving_solutions(build):
    milp, model = arrays_of(build())
    attempts = from_nothing(model, counted(np.inf), seed=0)
    assert len({first_of(attempts, milp).tobytes() for _ in range(4)}) > 1


def test_a_partial_start_is_kept():
    milp, model = arrays_of(assignment())
    given = milp._values_of({"x_0_0": 1, "x_1_1": 1, "x_2_2": 0}, is_partial=True)
    found = first_of(from_start(model, given, counted(np.inf), seed=0), milp)
    assert found[~np.isnan(given)].tolist() == given[~np.isnan(given)].tolist()


def test_an_infeasible_start_is_mended_with_few_changes():
    milp, model = arrays_of(lot_sizing(6, 12))
    given = poor_solution(milp)
    given[milp.variables.index("on_3_0")] = 0  # nothing is in stock yet
    found = first_of(from_start(model, given, counted(np.inf), seed=0), milp)
    assert (found != given)[model.is_integer].sum() <= 20
