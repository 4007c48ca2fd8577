"""The one rule for what a run of HiGHS proves, in every family of problems.

Its status "optimal" proves nothing by itself. Its bound is lowered by the most that tolerances and
rounding can have added. A solution is proved best if its value, which the caller computes from the
problem's own data, meets that bound: exactly if values are whole, and else within `tolerance`.
"""

import math
from dataclasses import replace

import numpy as np

from corridor_mip.core.arrays import LARGEST_EXACT_INTEGER, Floats
from corridor_mip.core.precision import EPSILON, PROOF_TOLERANCE
from corridor_mip.solver.answer import Answer
from corridor_mip.solver.conditioning import LARGEST_VALUE
from corridor_mip.solver.linear_model import LinearModel
from corridor_mip.solver.objective import Objective

# In the scaled costs: ten times the tolerance at which HiGHS prunes, and a cost that it may ignore.
_PRUNING_ERROR, _NEGLIGIBLE_COST = 1e-5, 1e-6
# Its own arithmetic, as shares of the largest cost and of the sum of a solution's costs.
_ERROR_PER_COST, _ERROR_PER_SUM = 1e-12, 2.0**-46
_OUR_ROUNDING = 8 * EPSILON


def with_proofs(
    answer: Answer, model: LinearModel, objective: Objective, is_integral: bool
) -> Answer:
    """What HiGHS's own answer proves, on the well-scaled `model` with the costs of `objective`."""
    if answer.status == "no solution found":
        return Answer("infeasible", bound=math.inf, nodes=answer.nodes)
    bound = _trusted_bound(answer, model, objective, is_integral) + model.offset
    return replace(unscaled(answer, model, objective), bound=bound)


def unscaled(answer: Answer, model: LinearModel, objective: Objective) -> Answer:
    """HiGHS's own answer, with its estimate in the model's costs."""
    estimate = answer.estimate / objective.scale + objective.constant + model.offset
    return replace(answer, estimate=estimate)


def _trusted_bound(
    answer: Answer, model: LinearModel, objective: Objective, is_integral: bool
) -> float:
    values = None if answer.values is None else model.rounded(answer.values)
    claimed = answer.estimate / objective.scale
    if values is not None and np.abs(values).max(initial=0.0) > LARGEST_VALUE:
        return -math.inf
    size = max(abs(claimed), 0.0 if values is None else np.abs(objective.costs * values).sum())
    optimum = values if answer.status == "optimal" else None
    bound = claimed - _solver_error(model, objective, size, optimum)
    if not math.isfinite(bound):
        return -math.inf
    size += abs(objective.constant)
    is_integral = is_integral and size < LARGEST_EXACT_INTEGER / 2
    if is_integral and objective.constant % 1 == 0:
        # The constant is added last, so that it cannot round the error away.
        bound = math.ceil(bound) + objective.constant
    else:
        bound += objective.constant - _OUR_ROUNDING * size
        bound = math.ceil(bound) if is_integral else bound
    if values is not None and not objective.extra_costs(values).any():  # as cheap as can be
        bound = max(bound, objective.least() - (0.0 if is_integral else _ERROR_PER_SUM * size))
    return float(bound)


def _solver_error(
    model: LinearModel, objective: Objective, size: float, optimum: Floats | None
) -> float:
    """The most by which HiGHS's bound can be too high."""
    sizes = np.abs(objective.costs)
    if not sizes.any():
        return 0.0
    is_ignored = (sizes > 0) & (sizes * objective.scale < _NEGLIGIBLE_COST)
    ignored = sizes[is_ignored] * (model.upper - model.lower)[is_ignored]
    if optimum is not None:
        is_bounded = np.isfinite(objective.cheapest[is_ignored])
        ignored[is_bounded] = np.abs(sizes * (optimum - objective.cheapest))[is_ignored][is_bounded]
    arithmetic = _ERROR_PER_COST * sizes.max() + _ERROR_PER_SUM * size
    return float(_PRUNING_ERROR / objective.scale + arithmetic + ignored.sum())


def tolerance_at(
    model: LinearModel, objective: Objective, values: Floats, is_integral: bool
) -> float:
    """How far a finished solve's bound may lie from the value of this solution, and prove it.

    It is a share of the part that solutions differ in. A cost that all of them pay is no excuse.
    """
    value = abs(model.value_at(values))
    if is_integral:
        is_exact = model.offset % 1 == 0 and value < LARGEST_EXACT_INTEGER
        return 0.0 if is_exact else 4 * _OUR_ROUNDING * value
    values = model.rounded(values)
    terms = np.abs(model.costs * values)
    # Where terms cancel to nearly 0, the smallest of them stands in for the value.
    size = max(value, terms[terms > 0].min(initial=1.0) if terms.any() else 0.0)
    at_stake = min(float(objective.extra_costs(values).sum()), size)
    smallest = np.abs(objective.costs[objective.costs != 0]).min(initial=1.0)
    return PROOF_TOLERANCE * (at_stake or float(smallest)) + 4 * _OUR_ROUNDING * value
