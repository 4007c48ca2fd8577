"""What an answer from HiGHS is worth, once it is held against the user's own model."""

from dataclasses import replace

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import InfeasibleError, UnboundedError
from corridor_mip.milp.explanations import conflicting_rows
from corridor_mip.milp.problem.feasibility import TOLERANCE
from corridor_mip.milp.problem.milp import MILP
from corridor_mip.solver.answer import Answer
from corridor_mip.solver.conditioning import WIDEST_ROW
from corridor_mip.solver.highs import STRICT
from corridor_mip.solver.implied_bounds import bounds_within_cost
from corridor_mip.solver.leaks import with_integers_fixed
from corridor_mip.solver.linear_model import LinearModel
from corridor_mip.solver.model_solver import ModelSolver
from corridor_mip.solver.units import Units

_DIGITS_OF_TERMS = 1e-11


def require_satisfiable_bounds(milp: MILP) -> None:
    """Raise `InfeasibleError` for what needs no solver to see."""
    model, stated = milp._model, milp._named.model
    for column in np.flatnonzero(model.lower > model.upper + TOLERANCE)[:1]:
        raise InfeasibleError(
            f"the model is infeasible: the variable {milp.variables[column]} has no "
            f"{'whole ' * bool(model.is_integer[column])}value "
            f"from {stated.lower[column]:g} to {stated.upper[column]:g}"
        )
    is_empty = np.diff(model.rows.starts) == 0
    is_broken = (model.rows.lower > TOLERANCE) | (model.rows.upper < -TOLERANCE)
    for row in np.flatnonzero(is_empty & is_broken)[:1]:
        raise InfeasibleError(
            f"the model is infeasible: the row {milp._named.rows[row]} has no variable, "
            "and its constant breaks it"
        )


def require_optimum(milp: MILP, answer: Answer, has_solution: bool, deadline: Deadline) -> None:
    """Raise the error for an infeasible or unbounded model, unless a solution speaks against it."""
    if answer.status == "infeasible" and not has_solution:
        verdict = "the model is infeasible: no values keep all its rows and bounds"
        conflict = conflicting_rows(milp, deadline) if milp._names_conflicts else None
        if deadline.is_interrupted:
            raise KeyboardInterrupt
        raise InfeasibleError(f"{verdict}. {conflict}" if conflict else verdict)
    if answer.status == "unbounded" and has_solution:
        move = "rise" if milp.maximize else "fall"
        raise UnboundedError(
            f"the model is unbounded: its objective can {move} without end, "
            "so a bound or a row is missing"
        )


def scaling_trouble(milp: MILP) -> str | None:
    """Why HiGHS's bounds cannot be trusted on this model, if they cannot."""
    units = Units.of(milp._conditioned)
    if units.are_well_scaled:
        return None
    smallest, largest = units.model.rows.extremes()
    cause = "a variable or a row is forced beyond 4e9. Choose larger units"
    if ((spreads := largest / smallest) > WIDEST_ROW).any():
        row, stated = int(spreads.argmax()), milp._conditioned.rows.extremes()
        cause = (
            f"the coefficients of the row {milp._named.rows[row]} are "
            f"{stated[1][row] / stated[0][row]:.1e} times apart. Give its variables bounds, or use "
            "a smaller big-M or other units"
        )
    return f"HiGHS's bounds and proofs cannot be trusted here, because {cause}"


def solution_from(milp: MILP, values: Floats | None, deadline: Deadline) -> Floats | None:
    """The values if they pass the check, if need be with the continuous ones solved for again."""
    if values is None or not np.isfinite(values).all():
        return None
    checker, model = milp._checker, milp._model
    values = checker.tidied(values)
    if checker.is_feasible(values):
        return values
    again = ModelSolver(with_integers_fixed(model, values), STRICT).solve(deadline).values
    return (
        again if again is not None and checker.is_feasible(again := checker.tidied(again)) else None
    )


def slack_of(milp: MILP, bound: float) -> float:
    """How far a solution may pass a true bound, by using the tolerance of the rows."""
    model = milp._model
    if milp._has_integral_values:
        return 0.0
    dearest = np.abs(model.costs[~model.is_integer]).max(initial=0.0)
    return TOLERANCE * (abs(bound - model.offset) + float(dearest))


def is_proved(milp: MILP, answer: Answer, cost: float) -> bool:
    """Whether the answer proves a checked solution of this cost best."""
    if answer.proves(cost):
        return True
    model = milp._model
    if answer.status != "optimal" or answer.values is None or not np.isfinite(answer.bound - cost):
        return False
    if cost <= answer.bound:
        return answer.bound - cost <= slack_of(milp, answer.bound)
    if model.is_integer[model.costs != 0].all():
        return False
    # A small objective of large terms has fewer digits. Its rows hold to far fewer still.
    sizes = np.abs(model.costs).max() + np.abs(model.costs * answer.values).sum()
    return bool(cost - answer.bound <= min(_DIGITS_OF_TERMS * sizes, TOLERANCE * abs(cost)))


def at_most(model: LinearModel, cost: float) -> LinearModel:
    """The model with the bounds, where it has none, that every solution this cheap keeps."""
    lower, upper = bounds_within_cost(model, cost)
    lower = np.where(np.isinf(model.lower), np.floor(lower) - 1, model.lower)
    upper = np.where(np.isinf(model.upper), np.ceil(upper) + 1, model.upper)
    return replace(model, lower=lower, upper=upper)
