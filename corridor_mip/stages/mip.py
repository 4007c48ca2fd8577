"""Searches a state corridor with HiGHS, and checks what comes back in exact arithmetic."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import InfeasibleError
from corridor_mip.core.results import Step
from corridor_mip.mip.highs import Options, Outcome
from corridor_mip.mip.solver import Solver, linear
from corridor_mip.stages.base import Staged
from corridor_mip.stages.corridor import StateCorridor, states_to_search
from corridor_mip.stages.dp import best_of
from corridor_mip.stages.formulations import Formulation, formulate
from corridor_mip.stages.inputs import are_whole

# Rows too fine for HiGHS are first loosened, so that its tolerances cannot cut off a solution and
# its bound holds. If its answer then breaks a row, they are tightened by more than its tolerances.
_LOOSENED, _TIGHTENED = 1e-8, -4e-6
_REAL_TOLERANCE = 1e-9  # relative, between a real objective and the bound that proves it


class BoundedStep(NamedTuple):
    step: Step
    bound: float  # on the corridor; infinite if there is none


def search(
    problem: Staged, corridor: StateCorridor | None, incumbent: Any, deadline: Deadline
) -> Step:
    """The best solution in the corridor. The incumbent stays unless it is beaten."""
    return search_with_bound(problem, corridor, incumbent, deadline).step


def search_with_bound(
    problem: Staged,
    corridor: StateCorridor | None,
    incumbent: Any,
    deadline: Deadline,
    node_limit: int | None = None,
) -> BoundedStep:
    incumbent = problem._feasible(incumbent, "the incumbent")
    kept = Step(incumbent, problem.objective(incumbent))
    if not problem.stages:
        return BoundedStep(replace(kept, is_exact=True, is_optimal=True), kept.objective)
    grid, is_whole = states_to_search(problem, corridor, incumbent)
    options = {} if node_limit is None else {"mip_max_nodes": node_limit}
    loose = formulate(problem, grid, is_whole, _LOOSENED, deadline)
    if loose is None:
        return BoundedStep(kept, math.inf)
    solver = Solver(loose.model, _options(loose, options))
    relaxation = solver.relax(deadline)
    outcome, plans = _solve(solver, loose, deadline, problem._plan(incumbent))

    allowed = [plan for plan in plans if _is_allowed(problem, plan, grid)]
    if loose.is_blurred and plans and not (allowed and allowed[-1] is plans[-1]):
        tight = formulate(problem, grid, is_whole, _TIGHTENED, deadline)
        if tight is not None:
            _, plans = _solve(Solver(tight.model, _options(tight, options)), tight, deadline)
            allowed += [plan for plan in plans if _is_allowed(problem, plan, grid)]
    solution, objective = best_of(problem, incumbent, [*allowed])

    stats = {"variables": solver.variable_count, "rows": solver.row_count, "nodes": outcome.nodes}
    if relaxation.status == "optimal":
        stats["lp_bound"] = relaxation.bound
    bound = _trusted_bound(loose, min(outcome.bound, relaxation.bound), objective)
    is_exact = bound == objective
    step = Step(solution, objective, is_exact, is_optimal=is_exact and is_whole, stats=stats)
    return BoundedStep(step, bound)


def feasible_plan(problem: Staged, deadline: Deadline) -> Ints | None:
    """Any plan that meets the linear constraints, or None if none was found."""
    grid = problem._reachable
    for leeway in (_LOOSENED, _TIGHTENED):
        formulation = formulate(problem, grid, True, leeway, deadline)
        if formulation is None:
            break
        variables = [x for stage in formulation.stages for x in stage.variables]
        formulation.model.setObjective(linear((x, 0) for x in variables))
        solver = Solver(formulation.model, _options(formulation, {}))
        outcome, plans = _solve(solver, formulation, deadline)
        if outcome.status == "infeasible" and leeway == _LOOSENED:
            raise InfeasibleError(
                f"{problem!r} has no solution: no bound is out of reach by itself, "
                "but they cannot all be met together"
            )
        if plans and _is_allowed(problem, plans[-1], grid):
            return plans[-1]
    return None


def _options(formulation: Formulation, options: Options) -> Options:
    return options


def _solve(
    solver: Solver, formulation: Formulation, deadline: Deadline, start: Ints | None = None
) -> tuple[Outcome, list[Ints]]:
    """Run HiGHS. The plans are those that it found, the best last."""
    stages = formulation.stages
    known = None
    if start is not None:
        known = [
            pair
            for stage, decision in zip(stages, start, strict=True)
            for pair in zip(stage.variables, stage.encode(decision).tolist(), strict=True)
        ]
    outcome = solver.solve(deadline, known)
    columns = [solver.columns(stage.variables) for stage in stages]
    found = outcome.found if formulation.is_blurred else []
    plans = [
        np.array([stage.decode(values[own]) for stage, own in zip(stages, columns, strict=True)])
        for values in [*found, outcome.values]
        if values is not None
    ]
    return outcome, plans


def _is_allowed(problem: Staged, plan: Ints, grid: Any) -> bool:
    path = problem._path(plan)
    return problem._violation(path, plan) is None and bool(grid.holds(path).all())


def _trusted_bound(formulation: Formulation, bound: float, objective: float) -> float:
    """HiGHS's bound with its rounding allowed for. It is `objective` if it proves that best."""
    if not math.isfinite(bound):
        return math.inf
    stages = formulation.stages
    values = np.hstack([part for stage in stages for part in (stage.values, stage.state_values)])
    has_whole_values = are_whole(values)
    tolerance = 0.5 if has_whole_values else _REAL_TOLERANCE * np.abs([bound, *values]).max()
    if bound < objective - tolerance:  # refuted by a checked solution
        return math.inf
    if bound <= objective + tolerance:
        return objective
    return math.floor(bound + tolerance) if has_whole_values else float(bound + tolerance)
