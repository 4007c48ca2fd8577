"""Rewrites a model's rows into the range of numbers in which HiGHS can be trusted.

Its tolerances are absolute. It takes 0.999999 for 1, which beside a big-M of 1e9 switches a row
off, and its presolve and cuts can lose solutions of a row whose coefficients lie that far apart.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.solver.implied_bounds import bounds_by_all_rows, bounds_by_single_rows
from corridor_mip.solver.linear_model import LinearModel, Rows

# Beyond these, neither a bound nor "infeasible" from HiGHS is a proof.
WIDEST_ROW = 2.0**22  # its largest coefficient over its smallest
LARGEST_VALUE = 2.0**32  # of a variable or a row, where one rounding is as large as a tolerance

_BIG = 2.0**17  # a binary's coefficient this many times a row's smallest may be a big-M
_GUESSED_BIG_M = 2.0**10  # times the largest other number in such rows
_LARGEST_COEFFICIENT = 2.0**40  # HiGHS refuses 1e15
_ROUNDING = 2.0**-46  # of the sizes of a row's terms; far less than the check of a solution allows
_LARGE_ENOUGH_TO_ROUND = 2.0**20


class _BigMs(NamedTuple):
    """Rows ``rest <= limit`` that each of some binaries switches off at one of its values."""

    rows: Ints
    signs: Floats  # -1 if the row is written with >=
    limits: Floats
    needed: Floats  # the least big-M that does switch it off; inf if the rest is unbounded
    magnitudes: Floats  # of the row's other numbers
    entries: Ints  # of those binaries
    owners: Ints  # for each of these entries, its place in `rows`


def conditioned(model: LinearModel) -> LinearModel:
    """An equivalent model with fixed variables taken out, least big-Ms, and rows near size 1."""
    model = _without_fixed_columns(model)
    bigs = _big_ms(model)
    rows = model.rows if bigs is None else _with_big_ms(model.rows, bigs, bigs.needed)
    return replace(model, rows=_scaled(rows))


def is_well_scaled(model: LinearModel) -> bool:
    smallest, largest = model.rows.extremes()
    forced = (model.lower, -model.upper, model.rows.lower, -model.rows.upper)
    is_moderate = all(side.max(initial=0.0) <= LARGEST_VALUE for side in forced)
    return is_moderate and bool((largest <= WIDEST_ROW * smallest).all())


def with_guessed_big_ms(model: LinearModel) -> LinearModel | None:
    """The model with its huge big-Ms cut down to what seems enough; None if it has none.

    A true capacity looks no different, so this may lose the best solutions, or all of them.
    """
    if (bigs := _big_ms(model)) is None:
        return None
    guess = np.full(len(bigs.rows), _GUESSED_BIG_M * bigs.magnitudes.max())
    rows = _with_big_ms(model.rows, bigs, guess)
    is_changed = (rows.coefficients != model.rows.coefficients).any()
    return replace(model, rows=rows) if is_changed else None


def loosened(model: LinearModel) -> LinearModel | None:
    """The model with each row wider by its rounding; None if HiGHS's tolerance covers that.

    Amounts in the millions that add up as decimals need not add up as floats.
    """
    rows, forced = model.rows, np.zeros(len(model.costs)).clip(model.lower, model.upper)
    limits = np.nan_to_num(np.abs([rows.lower, rows.upper]), posinf=0.0)
    sizes = limits + rows.sums(np.abs(rows.coefficients * forced[rows.columns]))
    if sizes.max(initial=0.0) < _LARGE_ENOUGH_TO_ROUND:
        return None
    lower, upper = rows.lower - _ROUNDING * sizes[0], rows.upper + _ROUNDING * sizes[1]
    return replace(model, rows=rows._replace(lower=lower, upper=upper))


def _without_fixed_columns(model: LinearModel) -> LinearModel:
    """Their terms move into the rows' limits. The columns stay, so that indices hold."""
    rows = model.rows.keeping(model.rows.coefficients != 0)
    model = replace(model, rows=rows)
    lower, upper = bounds_by_single_rows(model)
    is_fixed = (lower == upper) & (~model.is_integer | (lower == np.floor(lower)))
    if not is_fixed.any():
        return model
    values = np.where(is_fixed, lower, 0.0)
    terms = rows.coefficients * values[rows.columns]
    left = np.array([rows.lower, rows.upper]) - rows.sums(terms)
    is_emptied = rows.sums(~is_fixed[rows.columns]) == 0
    left[is_emptied & (np.abs(left) <= _ROUNDING * rows.sums(np.abs(terms)))] = 0.0
    rows = rows._replace(lower=left[0], upper=left[1])
    return LinearModel(
        costs=np.where(is_fixed, 0.0, model.costs),
        offset=math.fsum([model.offset, *(model.costs * values)[is_fixed].tolist()]),
        lower=np.where(is_fixed, values, model.lower),
        upper=np.where(is_fixed, values, model.upper),
        is_integer=model.is_integer & ~is_fixed,
        rows=rows.keeping(~is_fixed[rows.columns]),
    )


def _big_ms(model: LinearModel) -> _BigMs | None:
    rows, owners = model.rows, model.rows.row_of_entry
    least = _BIG * rows.extremes()[0][owners]
    is_one_sided = np.isinf(rows.lower) != np.isinf(rows.upper)
    lower, upper = bounds_by_single_rows(model)
    is_binary = model.is_integer & (lower == 0) & (upper == 1)
    is_switch = is_one_sided[owners] & is_binary[rows.columns] & (np.abs(rows.coefficients) > least)
    if not is_switch.any():
        return None
    found, places = np.unique(owners[is_switch], return_inverse=True)
    signs = np.where(rows.upper < math.inf, 1.0, -1.0)
    factors = signs[owners] * rows.coefficients
    limits = np.where(signs > 0, rows.upper, -rows.lower)[found]
    limits = limits - np.bincount(places, factors[is_switch].clip(min=0))
    rest = np.flatnonzero(np.isin(owners, found) & ~is_switch)
    rest_places = np.searchsorted(found, owners[rest])
    ends = factors[rest] * np.array(bounds_by_all_rows(model))[:, rows.columns[rest]]
    needed = np.bincount(rest_places, ends.max(axis=0), len(found)) - limits
    others, magnitudes = np.abs([factors[rest], *ends]), np.abs(limits)
    np.maximum.at(
        magnitudes, rest_places, others.max(axis=0, where=others < least[rest], initial=0.0)
    )
    return _BigMs(
        found, signs[found], limits, needed, magnitudes, np.flatnonzero(is_switch), places
    )


def _with_big_ms(rows: Rows, bigs: _BigMs, sizes: Floats) -> Rows:
    """The rows with no big-M much above the size that is given for it."""
    factors, largest = (
        bigs.signs[bigs.owners] * rows.coefficients[bigs.entries],
        np.zeros(len(sizes)),
    )
    np.maximum.at(largest, bigs.owners, np.abs(factors))
    sizes = np.maximum(sizes, bigs.magnitudes)
    is_cut = 4 * sizes < largest
    # A little more covers the rounding.
    sizes = np.where(is_cut, 2.0 ** np.ceil(np.log2(sizes) + 0.01), math.inf)[bigs.owners]
    factors = factors.clip(-sizes, sizes)
    lower, upper, coefficients = rows.lower.copy(), rows.upper.copy(), rows.coefficients.copy()
    coefficients[bigs.entries] = bigs.signs[bigs.owners] * factors
    limits = bigs.signs * (bigs.limits + np.bincount(bigs.owners, factors.clip(min=0)))
    for side, is_on_side in (
        (upper, is_cut & (bigs.signs > 0)),
        (lower, is_cut & (bigs.signs < 0)),
    ):
        side[bigs.rows[is_on_side]] = limits[is_on_side]
    return rows._replace(lower=lower, upper=upper, coefficients=coefficients)


def _scaled(rows: Rows) -> Rows:
    """Rows that are tiny or huge throughout, times a power of two so that nothing is rounded."""
    smallest, largest = rows.extremes()
    wanted = np.where(largest < 0.5, 1 / largest, np.where(smallest > 2**20, 2**10 / smallest, 1))
    wanted = np.minimum(wanted, _LARGEST_COEFFICIENT / largest)
    factors = 2.0 ** np.floor(np.log2(wanted))
    return rows._replace(
        lower=rows.lower * factors,
        upper=rows.upper * factors,
        coefficients=rows.coefficients * factors[rows.row_of_entry],
    )
