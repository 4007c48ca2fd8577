"""Searches a state corridor with HiGHS, and checks what comes back in exact arithmetic."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import InfeasibleError
from corridor_mip.core.precision import is_refuted
from corridor_mip.core.results import Step
from corridor_mip.solver import highs
from corridor_mip.solver.answer import Answer
from corridor_mip.solver.pulp_model import Solver, linear
from corridor_mip.stages.engine.corridor import StateCorridor, states_to_search
from corridor_mip.stages.engine.dp import best_of
from corridor_mip.stages.engine.grids import Grid
from corridor_mip.stages.engine.inputs import are_integral
from corridor_mip.stages.engine.staged import Staged
from corridor_mip.stages.mip.formulations import formulate

# Rows too fine for HiGHS are first loosened, so that its tolerances cannot cut off a solution and
# its bound holds. If its answer then breaks a row, they are tightened by more than its tolerances.
_LOOSENED, _TIGHTENED = 1e-8, -4e-6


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
    """Like `search`, with a limit on the nodes, and with the bound that HiGHS reached."""
    incumbent = problem._feasible(incumbent, "the incumbent")
    kept = Step(incumbent, problem.objective(incumbent))
    if not problem.stages:
        return BoundedStep(replace(kept, is_exact=True, is_optimal=True), kept.objective)
    grid, is_whole_space = states_to_search(problem, corridor, incumbent)
    load = partial(_Model, problem, grid, is_whole_space, deadline, node_limit)
    try:
        model = load(_LOOSENED)
    except TimeoutError:
        return BoundedStep(kept, math.inf)
    solver = model.solver
    relaxation = solver.relax(deadline)
    answer = model.solve(start=problem._plan(incumbent))
    plans = [model.best_plan(answer)]
    if (
        model.formulation.is_blurred
        and answer.values is not None
        and model.plan(answer.values) is None
    ):
        with suppress(TimeoutError):
            tight = load(_TIGHTENED)
            plans.append(tight.best_plan(tight.solve()))
    solution, objective = best_of(problem, incumbent, plans)

    stats: dict[str, float] = {"variables": solver.variable_count, "rows": solver.row_count}
    stats["nodes"] = answer.nodes
    if relaxation.status == "optimal":
        stats["lp_bound"] = relaxation.estimate
    is_exact = answer.proves(objective) or relaxation.proves(objective)
    bound = objective if is_exact else min(answer.bound, relaxation.bound)
    if is_refuted(bound, objective, sign=-1):
        bound = math.inf
    step = Step(solution, objective, is_exact, is_optimal=is_exact and is_whole_space, stats=stats)
    return BoundedStep(step, bound)


def feasible_plan(problem: Staged, deadline: Deadline) -> Ints | None:
    """Any plan that meets the linear constraints, or None if none was found."""
    for leeway in (_LOOSENED, _TIGHTENED):
        try:
            model = _Model(
                problem, problem._reachable, True, deadline, None, leeway, has_objective=False
            )
        except TimeoutError:
            break
        answer = model.solve()
        if answer.status == "infeasible" and leeway == _LOOSENED:
            raise InfeasibleError(
                f"{problem!r} has no solution: no bound is out of reach by itself, "
                "but they cannot all be met together"
            )
        if (plan := model.best_plan(answer)) is not None:
            return plan
    return None


class _Model:
    """A formulation inside HiGHS. Loading it raises `TimeoutError` if the deadline passes."""

    def __init__(
        self,
        problem: Staged,
        grid: Grid,
        is_whole_space: bool,
        deadline: Deadline,
        node_limit: int | None,
        leeway: float,
        has_objective: bool = True,
    ) -> None:
        self._problem, self._grid, self._deadline = problem, grid, deadline
        self.formulation = formulate(problem, grid, is_whole_space, leeway, deadline)
        model, self._stages, _ = self.formulation
        if not has_objective:
            model.setObjective(linear((x, 0) for stage in self._stages for x in stage.variables))
        options = highs.node_limit(math.inf if node_limit is None else node_limit)
        values = [part for stage in self._stages for part in (stage.values, stage.state_values)]
        self.solver = Solver(model, options, are_integral(np.hstack(values)), deadline)

    def solve(self, start: Ints | None = None) -> Answer:
        if start is None:
            return self.solver.solve(self._deadline)
        known = (
            pair
            for stage, decision in zip(self._stages, start, strict=True)
            for pair in zip(stage.variables, stage.encode(decision).tolist(), strict=True)
        )
        return self.solver.solve(self._deadline, known)

    def plan(self, values: Floats) -> Ints | None:
        """The plan that these values stand for, unless it is infeasible or off the grid."""
        columns = self.solver.columns
        plan = np.array([stage.decode(values[columns(stage.variables)]) for stage in self._stages])
        path = self._problem._path(plan)
        is_allowed = self._problem._violation(path, plan) is None and self._grid.holds(path).all()
        return plan if is_allowed else None

    def best_plan(self, answer: Answer) -> Ints | None:
        """The last of HiGHS's solutions that passes the exact check."""
        for values in [answer.values, *reversed(answer.found)]:
            if values is not None and (plan := self.plan(values)) is not None:
                return plan
        return None
