"""Hands a result to a user's PuLP model, as PuLP's own solvers do in 3.3 and in 4."""

import time
from typing import Any

import pulp

from corridor_mip.core.arrays import Floats
from corridor_mip.core.clock import Deadline
from corridor_mip.core.results import Result
from corridor_mip.solver.linear_model import NamedModel
from corridor_mip.solver.prices import prices_at
from corridor_mip.solver.pulp_model import constraints_of

_IS_PULP_4 = hasattr(pulp, "LpSolveStatus")
_STATUSES_IN_4 = {
    "optimal": "Optimal",
    "infeasible": "Infeasible",
    "unbounded": "Unbounded",
    "time_limit": "TimeLimit",
    "stop_rule": "GapLimit",
    "interrupted": "Interrupted",
}


def clocks() -> tuple[float, float]:
    """The start of a solve, in the form that `report` takes."""
    return pulp.apis.core.clocks() if _IS_PULP_4 else (time.time(), 0.0)


def assign(problem: pulp.LpProblem, named: NamedModel, values: Floats, deadline: Deadline) -> None:
    """Set the values and the slacks, and the prices of a linear program if there is time."""
    model, rows = named.model, named.model.rows
    activities = rows.sums(rows.coefficients * values[rows.columns])
    duals: list[float | None] = [0.0] * len(rows.lower)  # as HiGHS has them for a MIP
    reduced_costs: list[float | None] = [0.0] * len(values)
    if not model.is_integer.any():
        duals, reduced_costs = [None] * len(duals), [None] * len(values)
        if prices := prices_at(model, values, deadline):
            sign = -1 if named.maximize else 1
            duals, reduced_costs = ((sign * each + 0.0).tolist() for each in prices)
    for column, variable in enumerate(problem.variables()):
        variable.varValue, variable.dj = float(values[column]), reduced_costs[column]
    for place, row in enumerate(constraints_of(problem)):
        excess = float(row.constant + activities[place])
        row.slack = -excess if row.sense == pulp.LpConstraintLE else excess
        row.pi = duals[place]


def register(solver: type) -> None:
    """Let ``pulp.getSolver`` and ``pulp.getSolverFromDict`` find a solver by its name."""
    if hasattr(pulp, "addSolver"):
        pulp.addSolver(solver)
    else:
        pulp.apis._all_solvers.append(solver)


def report(
    solver: Any,
    problem: pulp.LpProblem,
    ending: str,
    started: tuple[float, float],
    result: Result | None = None,
) -> Any:
    """What ``actualSolve`` returns. `ending` is a stop reason, "infeasible" or "unbounded"."""
    if _IS_PULP_4:
        status = pulp.LpSolveStatus[_STATUSES_IN_4.get(ending, "Stopped")]
        bound = result.bound if result is not None and solver.mip and problem.isMIP() else None
        return solver.buildStats(
            problem, status, result is not None, start=started, best_bound=bound
        )
    statuses = pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound
    if result is not None:  # in 3.3 every solver says "Optimal" once it has a solution
        quality = pulp.LpSolutionOptimal if result.is_optimal else pulp.LpSolutionIntegerFeasible
        statuses = pulp.LpStatusOptimal, quality
    elif ending == "infeasible":
        statuses = pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible
    elif ending == "unbounded":
        statuses = pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded
    problem.assignStatus(*statuses)
    return statuses[0]
