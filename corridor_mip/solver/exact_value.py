"""The best value of a small model, free of what HiGHS's tolerances let through."""

import math

from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import CorridorError
from corridor_mip.solver.leaks import branches_on_leak, with_integers_fixed
from corridor_mip.solver.linear_model import LinearModel
from corridor_mip.solver.model_solver import ModelSolver

# Beyond these digits an LP's value is noise, which would pass for an improvement.
_DIGITS = 14
# That of HiGHS's LPs, so that a MIP's solution stays one when its integers are fixed.
_OPTIONS = {"mip_feasibility_tolerance": 1e-7}


def exact_value(model: LinearModel) -> float:
    """It is inf if there is no solution, and -inf if the model is unbounded.

    Each solution of a MIP is solved again as an LP, with its integers rounded and fixed. If that
    loses anything, we branch on the variable that gained most from being almost whole.
    """
    best, pending, deadline = math.inf, [model], Deadline()
    while pending:
        solver = ModelSolver(pending.pop(), _OPTIONS)
        answer, node = solver.solve(deadline), solver.model
        if deadline.is_interrupted:
            raise KeyboardInterrupt
        if answer.status == "unbounded":
            return -math.inf
        if answer.values is None and answer.status == "stopped":
            raise CorridorError("HiGHS could not solve your constraints for a fixed route")
        if answer.values is None or answer.bound >= best:
            continue
        if not node.is_integer.any():
            best = min(best, node.offset + float(f"{node.costs @ answer.values:.{_DIGITS}g}"))
            continue
        value = exact_value(with_integers_fixed(node, answer.values))
        best = min(best, value)
        pending += branches_on_leak(node, answer.values, value)
    return best
