"""A first solution for a method that runs alone."""

from typing import Any

import numpy as np

from corridor_mip.core.errors import LimitError
from corridor_mip.core.search import Search
from corridor_mip.milp.answers import (
    require_optimum,
    require_satisfiable_bounds,
    solution_from,
)
from corridor_mip.milp.problem.milp import MILP, Solution
from corridor_mip.solver.highs import FIRST_SOLUTION, STRICT
from corridor_mip.solver.verdict import solve_to_verdict


def start_of(search: Search, initial: Any) -> Solution:
    """The user's solution if it is feasible. Else HiGHS completes it, or finds one of its own."""
    milp: MILP = search.problem
    given = None if initial is None else milp._values_of(initial, is_partial=True)
    require_satisfiable_bounds(milp)
    if given is not None and milp._checker.is_feasible(given):
        return milp._solution_of(milp._model.rounded(given))
    if given is not None and not np.isnan(given).all():
        given = milp._checker.tidied(given)
    for options in (FIRST_SOLUTION, {**FIRST_SOLUTION, **STRICT}, STRICT):
        answer = solve_to_verdict(milp._model, search.deadline, given, options)
        found = solution_from(milp, answer.values, search.deadline)
        require_optimum(milp, answer, found is not None, search.deadline)
        if found is not None:
            return milp._solution_of(found)
        if answer.values is None:
            break
    if search.deadline.is_interrupted:
        raise KeyboardInterrupt
    raise LimitError("no feasible solution was found to start from")
