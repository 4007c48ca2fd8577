"""The method ``"mip"`` on a MILP: one corridor, searched to the end."""

import math
from typing import Any

from corridor_mip.core.clock import Deadline
from corridor_mip.core.results import Step
from corridor_mip.milp.answers import is_proved, require_optimum, solution_from
from corridor_mip.milp.corridors import HammingCorridor, VariableCorridor
from corridor_mip.milp.problem.milp import MILP
from corridor_mip.solver.highs import STRICT
from corridor_mip.solver.verdict import solve_to_verdict

_TIDYING_SECONDS = 0.2


def search(
    milp: MILP,
    corridor: HammingCorridor | VariableCorridor | None,
    incumbent: Any,
    deadline: Deadline,
) -> Step:
    best = milp._model.rounded(milp._values_of(incumbent))
    model = milp._model if corridor is None else corridor._imposed(milp, best)
    cost = model.value_at(best) if math.isfinite(milp.objective(incumbent)) else math.inf
    nodes = 0
    for options in (None, STRICT):
        answer = solve_to_verdict(model, deadline, best if cost < math.inf else None, options)
        nodes += answer.nodes
        patience = Deadline(_TIDYING_SECONDS) if deadline.has_passed() else deadline
        found = solution_from(milp, answer.values, patience)
        if found is not None and model.value_at(found) < cost:
            best, cost = found, model.value_at(found)
        if model is milp._model or answer.status == "unbounded":
            require_optimum(milp, answer, cost < math.inf, deadline)
        is_exact = is_proved(milp, answer, cost)
        if is_exact or answer.status != "optimal":
            break
    solution = milp._solution_of(best)
    stats = {"variables": int((model.lower < model.upper).sum()), "rows": len(model.rows.lower)}
    return Step(
        solution,
        milp.objective(solution),
        is_exact,
        is_optimal=is_exact and model is milp._model,
        stats=stats | {"nodes": nodes},
    )
