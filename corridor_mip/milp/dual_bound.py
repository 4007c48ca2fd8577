"""A bound from any prices on the rows. It needs no solver, and so holds at any scale."""

import math

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.core.precision import EPSILON
from corridor_mip.solver.implied_bounds import bounds_within_cost
from corridor_mip.solver.linear_model import LinearModel


def lagrangian_bound(model: LinearModel, prices: Floats, cutoff: float = math.inf) -> float:
    """The least that the costs can be, less each row's price times its distance from its limit.

    A price above 0 is for the row's lower limit. Good prices give the LP's bound. `cutoff` is
    the cost of some solution. Only better ones matter, and that bounds the variables with a cost.
    """
    rows, count = model.rows, len(model.costs)
    limits = np.where(prices > 0, rows.lower, rows.upper)
    is_priced = np.isfinite(limits) & np.isfinite(prices)
    prices, limits = np.where(is_priced, prices, 0.0), np.where(is_priced, limits, 0.0)
    charges = prices[rows.row_of_entry] * rows.coefficients
    reduced_costs = model.costs - np.bincount(rows.columns, charges, count)
    sizes = np.abs(model.costs) + np.bincount(rows.columns, np.abs(charges), count)
    operations = np.bincount(rows.columns, charges != 0, count)
    doubts = 4 * EPSILON * operations * sizes
    sides = bounds_within_cost(model, cutoff)
    with np.errstate(invalid="ignore"):  # no cost times an infinite bound is 0
        corners = [
            np.nan_to_num((reduced_costs + doubt) * side, nan=0.0, neginf=-math.inf)
            for doubt in (-doubts, doubts)
            for side in sides
        ]
    terms = np.concatenate([[model.offset], prices * limits, np.min(corners, axis=0)])
    return min(cutoff, float(terms.sum() - 2 * EPSILON * (2 + len(terms)) * np.abs(terms).sum()))
