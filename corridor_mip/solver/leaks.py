"""HiGHS takes 1e-7 for 0. Beside a big-M that *leaks*: it lets a quantity through unpaid."""

import math
from dataclasses import replace

import numpy as np

from corridor_mip.core.arrays import Bools, Floats
from corridor_mip.solver.linear_model import LinearModel

_NOISE = 1e-9


def with_integers_fixed(model: LinearModel, values: Floats) -> LinearModel:
    whole = model.rounded(values)
    return _within(model, model.is_integer, whole, whole)


def branches_on_leak(model: LinearModel, values: Floats, true_value: float) -> list[LinearModel]:
    """Parts that hold every solution, but not the largest leak of `values`; none if it is harmless.

    `true_value` is the best that their integers allow when rounded.
    """
    whole, largest = model.rounded(values), np.zeros(len(model.costs))
    np.maximum.at(largest, model.rows.columns, np.abs(model.rows.coefficients))
    leaks = np.abs(values - whole) * largest
    if leaks.max() <= _NOISE or math.isclose(true_value, model.value_at(whole), rel_tol=_NOISE):
        return []
    is_leak = np.arange(len(leaks)) == leaks.argmax()
    sides = (model.lower, whole - 1), (whole + 1, model.upper), (whole, whole)
    branches = (_within(model, is_leak, *side) for side in sides)
    return [each for each in branches if (each.lower <= each.upper).all()]


def _within(model: LinearModel, is_changed: Bools, low: Floats, high: Floats) -> LinearModel:
    lower, upper = np.where(is_changed, low, model.lower), np.where(is_changed, high, model.upper)
    return replace(model, lower=lower, upper=upper)
