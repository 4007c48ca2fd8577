"""Bounds on the variables that every solution keeps, though the model does not state them.

Proofs rest on these, so they round outwards and keep infinite bounds. They need no kernel, since
HiGHS's process uses them before any is compiled. The heuristics have a quicker propagator.
"""

import math
from dataclasses import replace

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.solver.linear_model import LinearModel

_PASSES = 3
_ROUNDING = 1e-9  # of the sizes of a row's terms; far more than adding them can lose


def bounds_by_single_rows(model: LinearModel) -> tuple[Floats, Floats]:
    """The variables' bounds, tightened by the rows that have only one variable."""
    rows, lower, upper = model.rows, model.lower.copy(), model.upper.copy()
    single = np.flatnonzero(np.diff(rows.starts) == 1)
    columns, factors = rows.columns[rows.starts[single]], rows.coefficients[rows.starts[single]]
    ends = np.sort([rows.lower[single] / factors, rows.upper[single] / factors], axis=0)
    np.maximum.at(lower, columns, ends[0])
    np.minimum.at(upper, columns, ends[1])
    return lower, upper


def bounds_by_all_rows(model: LinearModel) -> tuple[Floats, Floats]:
    """Tightened further by what each row leaves for one variable, when the others take least."""
    rows, (lower, upper) = model.rows, bounds_by_single_rows(model)
    owners, columns, count = rows.row_of_entry, rows.columns, len(rows.lower)
    for sign, limits in [(1, rows.upper), (-1, -rows.lower)] * _PASSES:
        factors = sign * rows.coefficients
        least = factors * np.where(factors > 0, lower[columns], upper[columns])
        is_open = np.isinf(least)
        least[is_open] = 0.0
        room = limits - np.bincount(owners, least, count)
        room += _ROUNDING * (np.abs(limits) + np.bincount(owners, np.abs(least), count))
        others_are_open = np.bincount(owners, is_open, count)[owners] > is_open
        most = np.where(others_are_open, math.inf, room[owners] + least) / factors
        np.minimum.at(upper, columns[factors > 0], most[factors > 0])
        np.maximum.at(lower, columns[factors < 0], most[factors < 0])
    return lower, upper


def bounds_within_cost(model: LinearModel, cost: float) -> tuple[Floats, Floats]:
    """The same for the solutions that cost no more than this."""
    priced = np.flatnonzero(model.costs)
    rows = model.rows.with_row(priced, model.costs[priced], cost - model.offset)
    return bounds_by_all_rows(replace(model, rows=rows))
