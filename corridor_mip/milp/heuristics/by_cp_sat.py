"""CP-SAT on the whole model, or on a corridor.

It works without an LP here. That is where it is most unlike HiGHS, and gains on models of logic.
"""

from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.milp.heuristics.construction import Attempts
from corridor_mip.milp.heuristics.effort import seconds_for
from corridor_mip.milp.heuristics.repair import briefly_repaired
from corridor_mip.milp.problem.feasibility import TOLERANCE
from corridor_mip.milp.problem.sparse_model import SparseModel, linear_model_from
from corridor_mip.solver.answer import Answer
from corridor_mip.solver.cp_sat import CpSat, Request
from corridor_mip.solver.linear_model import LinearModel
from corridor_mip.workers.budget import Budget

_NO_LP = "linearization_level:0 max_presolve_iterations:1"
_QUICK = f"{_NO_LP} cp_model_probing_level:0 symmetry_level:0"
_RESTARTING = f"{_NO_LP} search_branching:PORTFOLIO_WITH_QUICK_RESTART_SEARCH"
_BY_CORES = f"{_NO_LP} optimize_with_core:true"


@dataclass(frozen=True)
class Settings:
    mostly_integral: float = 0.9  # of the continuous variables in use; with fewer it finds nothing
    # Each run has these seconds and the model's own, since it begins with a presolve.
    first_seconds: float = 0.5
    improving_seconds: float = 1.0
    most_doublings: int = 6  # of an attempt at a first solution, so that its seed still changes
    growth: float = 0.5  # of the first run's time, with each later run


SETTINGS = Settings()


def suits_cp_sat(model: SparseModel, values: Floats) -> bool:
    """CP-SAT makes all variables whole, which does little harm if they mostly are."""
    in_use = values[~model.is_integer & (np.abs(values) > TOLERANCE)]
    is_integral = np.abs(in_use - np.round(in_use)) <= TOLERANCE
    return bool(is_integral.sum() >= SETTINGS.mostly_integral * len(in_use))


def from_cp_sat(cp_sat: CpSat, model: SparseModel, overall: Budget, seed: int) -> Attempts:
    """Two kinds of search for a first solution take turns, each twice as long as the last."""
    for number in count():
        if not cp_sat.can_answer(overall.last_deadline):
            return
        parameters = f"{(_QUICK, _RESTARTING)[number % 2]} stop_after_first_solution:true"
        length = 2 ** min(number, SETTINGS.most_doublings)
        budget = overall.lasting(length * (SETTINGS.first_seconds + seconds_for(model, overall)))
        found = _on_whole_model(cp_sat, model, None, budget, parameters, seed + number)
        if found.values is None and found.is_finished:
            return  # its grid holds no solution
        yield found.values


def improve_by_cp_sat(
    cp_sat: CpSat, model: SparseModel, start: Floats, overall: Budget, number: int, seed: int
) -> Floats | None:
    """`number` counts the earlier runs. Later ones are longer, since CP-SAT learns as it goes."""
    budget = overall.lasting(
        (1 + SETTINGS.growth * number) * (SETTINGS.improving_seconds + seconds_for(model, overall))
    )
    parameters = (_QUICK, _RESTARTING, _QUICK, _BY_CORES)[number % 4]
    return _on_whole_model(cp_sat, model, start, budget, parameters, seed).values


def _on_whole_model(
    cp_sat: CpSat,
    model: SparseModel,
    start: Floats | None,
    budget: Budget,
    parameters: str,
    seed: int,
) -> Answer:
    request = Request(linear_model_from(model), start, budget.seconds, parameters, seed)
    answer = cp_sat.solve(request, budget.last_deadline)
    if answer.values is None or (start is not None and np.array_equal(answer.values, start)):
        return replace(answer, values=None)
    return replace(answer, values=briefly_repaired(model, answer.values, budget, seed).point)


def search_by_cp_sat(
    cp_sat: CpSat, model: LinearModel, start: Floats, budget: Budget, seed: int
) -> Answer:
    request = Request(model, start, budget.seconds, _QUICK, seed)
    return cp_sat.solve(request, budget.last_deadline)
