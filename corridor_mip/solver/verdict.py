"""Solves a user's whole model, which unlike ours may be unbounded."""

from dataclasses import replace

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.core.clock import Deadline
from corridor_mip.solver.answer import Answer
from corridor_mip.solver.conditioning import WIDEST_ROW
from corridor_mip.solver.highs import Exchange
from corridor_mip.solver.linear_model import LinearModel
from corridor_mip.solver.loading import Options
from corridor_mip.solver.model_solver import ModelSolver


def solve_to_verdict(
    model: LinearModel,
    deadline: Deadline,
    start: Floats | None = None,
    options: Options | None = None,
    exchange: Exchange | None = None,
) -> Answer:
    """As `ModelSolver.solve`. The status "unbounded" comes with some solution.

    HiGHS's presolve mixes up infeasible and unbounded models. Without costs none is unbounded.
    """
    if not len(model.costs):  # HiGHS gives no answer then
        return Answer("optimal", np.zeros(0), model.offset)
    answer = ModelSolver(model, options, exchange=exchange).solve(deadline, start)
    if answer.status == "no solution found" and _is_infeasible_anyway(model, deadline):
        return Answer("infeasible")
    is_bounded = np.isfinite(np.where(model.costs > 0, model.lower, model.upper))[model.costs != 0]
    if is_bounded.all() or answer.status in ("optimal", "stopped"):
        return answer
    costless = replace(model, costs=np.zeros_like(model.costs))
    feasible = ModelSolver(costless, options).solve(deadline, start)
    if feasible.values is None:
        return Answer(feasible.status)
    if answer.status.startswith("unbounded"):
        return Answer("unbounded", feasible.values)
    careful = {**(options or {}), "presolve": "off"}
    answer = ModelSolver(model, careful, exchange=exchange).solve(deadline, feasible.values)
    if answer.status in ("optimal", "stopped"):
        return answer
    return Answer(
        "unbounded" if answer.status.startswith("unbounded") else "stopped", feasible.values
    )


def _is_infeasible_anyway(model: LinearModel, deadline: Deadline) -> bool:
    """Whether the rows on which HiGHS can be trusted leave no solution by themselves."""
    smallest, largest = model.rows.extremes()
    is_kept = largest <= WIDEST_ROW * smallest
    rows = model.rows.keeping(is_kept[model.rows.row_of_entry])
    lower, upper = np.where(is_kept, rows.lower, -np.inf), np.where(is_kept, rows.upper, np.inf)
    relaxed = replace(model, costs=0 * model.costs, rows=rows._replace(lower=lower, upper=upper))
    return ModelSolver(relaxed).solve(deadline).status == "infeasible"
