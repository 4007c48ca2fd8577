"""Bounds on a 0-1 knapsack. They hold for any prices, so they rest on no solver's tolerances."""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.core import clock
from corridor_mip.core.arrays import Floats
from corridor_mip.core.clock import Deadline
from corridor_mip.stages.engine.inputs import are_integral
from corridor_mip.stages.problems.knapsack import Packing

_ROUNDING = 1e-13  # relative; the most by which a bound's own arithmetic is taken to be off
_BISECTIONS = 50


class Pricing(NamedTuple):
    """The Lagrangian relaxation at the prices of the LP."""

    prices: Floats  # per unit of each resource
    reduced: Floats  # each item's value less its priced weight
    bound: float  # going against the sign of a reduced value lowers this by its size


class Fill(NamedTuple):
    """The LP optimum with one resource: the best items by value per weight, the last in part."""

    price: float
    taken: float  # how many items


def price(items: Packing, deadline: Deadline) -> Pricing:
    values, weights = items._item_values, items._weights.astype(np.float64)
    capacity = items._capacity.astype(np.float64)
    if not items.stages:
        prices = np.zeros(items.dimensions)
    elif items.dimensions == 1:
        prices = np.array([_fill(values, weights[:, 0], capacity[0]).price])
    else:
        prices = _lp_prices(values, weights, capacity, deadline)
    reduced = values - weights @ prices
    return Pricing(prices, reduced, float(prices @ capacity + np.maximum(reduced, 0).sum()))


def cardinality_bound(items: Packing, objective: float) -> float:
    """A bound on solutions better than `objective`, from how many items they can have.

    It closes the gap where values follow weights closely (Martello and Toth, 1997).
    """
    values, weights = items._item_values, items._weights[:, 0]
    capacity = int(items._capacity[0])
    most = np.searchsorted(np.cumsum(np.sort(weights), dtype=object), capacity, side="right")
    best_sums = np.cumsum(np.sort(values)[::-1])
    least = 1 + np.searchsorted(best_sums, objective * (1 - _ROUNDING * len(values)), side="right")

    # A fee per item, refunded for `most` items if it is positive and for `least` if negative.
    low, high, bound = -values.max(), values.max(), math.inf
    for _ in range(_BISECTIONS):
        fee = (low + high) / 2
        fill, refunded = _fill(values - fee, weights, capacity), most if fee >= 0 else least
        surplus = np.maximum(values - fee - fill.price * weights, 0).sum()
        terms = np.array([fill.price * capacity, surplus, fee * refunded])
        bound = min(bound, terms.sum() + _ROUNDING * np.abs(terms).sum())
        low, high = (fee, high) if fill.taken > refunded else (low, fee)
    return float(bound)


def value_to_beat(items: Packing, objective: float) -> float:
    """A bound has to reach this to leave room for a solution better than `objective`."""
    if are_integral(items._item_values):
        return (objective + 1) * (1 - _ROUNDING)
    return objective * (1 + _ROUNDING)


def rounded_bound(items: Packing, bound: float) -> float:
    bound *= 1 + _ROUNDING
    return math.floor(bound) if are_integral(items._item_values) and bound < math.inf else bound


def _fill(values: Floats, weights: np.ndarray, capacity: float) -> Fill:
    gainful = values > 0
    weights = weights[gainful].astype(np.float64)
    with np.errstate(divide="ignore"):
        ratios = values[gainful] / weights
    order = np.argsort(-ratios)
    loads = np.cumsum(weights[order])
    count = int(np.searchsorted(loads, capacity, side="right"))
    if count == len(order):
        return Fill(0.0, count)
    split = order[count]
    return Fill(ratios[split], count + 1 - (loads[count] - capacity) / weights[split])


def _lp_prices(values: Floats, weights: Floats, capacity: Floats, deadline: Deadline) -> Floats:
    with clock.paused():
        from corridor_mip.solver.highs import Highs
        from corridor_mip.solver.linear_model import LinearModel, Rows

    count, resources = weights.shape
    sizes, top = np.maximum(capacity, 1), values.max()
    starts, columns = count * np.arange(resources + 1), np.tile(np.arange(count), resources)
    shares = (weights / sizes).T.ravel()
    rows = Rows(np.full(resources, -np.inf), capacity / sizes, starts, columns, shares)
    bounds = np.zeros(count), np.ones(count)
    model = LinearModel(-values / top, 0.0, *bounds, np.zeros(count, bool), rows)
    duals = Highs(model).solve(deadline).duals
    return np.zeros(resources) if duals is None else np.maximum(-duals, 0) * top / sizes
