"""A model's objective as HiGHS gets to see it: shifted, capped and scaled."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from corridor_mip.core.arrays import Bools, Floats
from corridor_mip.solver.conditioning import LARGEST_VALUE
from corridor_mip.solver.linear_model import LinearModel

# HiGHS's tolerances are absolute, about 1e-7. Costs are scaled so that the largest is near this.
_TARGET_COST = 2.0**22
# Whole costs are left alone up to here, because HiGHS prunes better when it sees that they are.
_LARGEST_WHOLE_COST = 2.0**31
# A continuous variable can move by less than one unit, so its cost is capped higher.
_INTEGER_CAP, _CONTINUOUS_CAP = 2.0, 64.0


@dataclass(frozen=True, eq=False)
class Objective:
    """``costs @ x + constant``, which at no solution exceeds the model's costs at it.

    Attributes
    ----------
    cheapest
        The bound towards which its cost pushes each variable; infinite if there is none.
    """

    costs: Floats
    constant: float
    cheapest: Floats
    is_integer: Bools
    is_integral: bool  # as the model states them. A shift can make costs whole that prove nothing

    @cached_property
    def scale(self) -> float:
        return cost_scale(self.costs, keep_integral=self.is_integral)

    def extra_costs(self, values: Floats) -> Floats:
        """What each variable costs more than at its cheapest bound, or else than at 0."""
        return np.abs(self.costs * (values - np.where(self._can_be_capped, self.cheapest, 0.0)))

    def least(self) -> float:
        """The value with every variable at its cheapest bound, which needs no solver."""
        return math.fsum([self.constant, *(self.costs * self.cheapest)[self.costs != 0].tolist()])

    def capped_for(self, values: Floats) -> "Objective":
        """With the costs lowered that are too dear for any solution as good as `values` to pay."""
        spent = float(self.extra_costs(values).sum())
        return self.capped(spent * np.where(self.is_integer, _INTEGER_CAP, _CONTINUOUS_CAP))

    def capped(self, caps: Floats | float) -> "Objective":
        """With a lower cost for leaving the cheapest bound. That is a relaxation, for any cap."""
        whole_caps = np.ceil(caps) if (self.costs % 1 == 0).all() else caps
        is_capped = self._can_be_capped & (np.abs(self.costs) > whole_caps)
        costs = np.where(is_capped, np.sign(self.costs) * whole_caps, self.costs)
        at = self.cheapest[is_capped]
        terms = np.concatenate([self.costs[is_capped] * at, -costs[is_capped] * at])
        return replace(self, costs=costs, constant=math.fsum([self.constant, *terms.tolist()]))

    @property
    def _can_be_capped(self) -> Bools:
        return np.abs(self.cheapest) <= LARGEST_VALUE


def objective_of(model: LinearModel) -> Objective:
    """Takes the smallest cost out of each row that fixes a sum. The offset is left out.

    No solution changes rank, and costs such as 1e9 + 1 and 1e9 + 2 become easy to tell apart.
    """
    costs, rows, taken = model.costs.copy(), model.rows, []
    others = np.bincount(rows.row_of_entry, rows.coefficients != 1, len(rows.lower))
    is_sum = (rows.lower == rows.upper) & (others == 0) & (np.diff(rows.starts) > 0)
    for row in np.flatnonzero(is_sum).tolist():
        columns = rows.columns[rows.entries(row)]
        shift = common_cost(costs[columns])
        costs[columns] -= shift
        taken.append(shift * rows.lower[row])
    cheapest = np.where(costs == 0, 0.0, np.where(costs > 0, model.lower, model.upper))
    return Objective(costs, math.fsum(taken), cheapest, model.is_integer, model.has_integral_costs)


def common_cost(costs: Floats) -> float:
    """The smallest cost; or 0 if it is a gain so large that taking it out would round the rest."""
    smallest = float(costs.min())
    is_exact = smallest >= -_LARGEST_WHOLE_COST and smallest % 1 == 0 and (costs % 1 == 0).all()
    return smallest if smallest >= 0 or is_exact or smallest >= -2 * np.abs(costs).min() else 0.0


def cost_scale(costs: Floats, keep_integral: bool = True) -> float:
    """The power of two (so nothing is rounded) that brings `costs` into HiGHS's range."""
    largest = np.abs(costs).max(initial=0.0)
    if not largest or (keep_integral and largest <= _LARGEST_WHOLE_COST and (costs % 1 == 0).all()):
        return 1.0
    return 2.0 ** min(1000, round(math.log2(_TARGET_COST) - math.log2(largest)))
