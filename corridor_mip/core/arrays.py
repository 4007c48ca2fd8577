"""Array types, and the checks that turn a user's values into them."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from corridor_mip.core.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

# Kernels add in float64, which holds every integer up to here.
LARGEST_EXACT_INTEGER = 2**53


def whole_number(value: object, name: str, minimum: int = 0) -> int:
    """Return `value` as an int, or say why it cannot serve as `name`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < minimum:
        raise InputError(f"{name} must be a whole number of at least {minimum}, not {value!r}")
    return int(value)


def real_number(value: object, name: str, minimum: float = -math.inf) -> float:
    """Return `value` as a float, or say why it cannot serve as `name`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not float(value) >= minimum:
        at_least = f" of at least {minimum:g}" if minimum > -math.inf else ""
        raise InputError(f"{name} must be a number{at_least}, not {value!r}")
    return float(value)


def float_array(values: Any, name: str) -> Floats:
    """Copy `values` into a C-ordered float64 array, naming the first entry that is no number."""
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(np.float64), np.nan)
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(_describe_ragged(values, name)) from None
    if array.dtype.kind not in "biuf":
        for index, entry in np.ndenumerate(np.asarray(values, dtype=object)):
            if isinstance(entry, str | bytes | complex) or not hasattr(entry, "__float__"):
                where = f"{name}{list(index)}" if index else name
                raise InputError(f"{where} is {entry!r:.60}, not a real number")
    try:
        return np.array(array, dtype=np.float64, order="C")
    except (OverflowError, TypeError, ValueError) as error:
        raise InputError(f"{name} cannot be read as real numbers: {error}") from None


def _describe_ragged(rows: Any, name: str) -> str:
    lengths = [len(row) if hasattr(row, "__len__") else 1 for row in rows]
    for index, length in enumerate(lengths):
        if length != lengths[0]:
            return f"row {index} of {name} has {length} entries, but row 0 has {lengths[0]}"
    return f"{name} is not a rectangular array of numbers"


def permutation(values: Any, size: int, name: str, item: str) -> Ints:
    """Return `values` as an array if it holds each of ``0..size-1`` once; else say what is off."""
    order = _indices(values, size, name, item)
    visits = np.bincount(order, minlength=size)
    faults = [_repeat_in(order, item)] if (visits > 1).any() else []
    if (visits == 0).any():
        faults.append(f"lacks {item} {visits.argmin()}")
    if faults:
        raise InputError(f"{name} is no permutation of 0..{size - 1}: it {' and '.join(faults)}")
    return order


def selection(values: Any, size: int, name: str, item: str) -> Ints:
    """Likewise, if it holds each at most once."""
    order = _indices(values, size, name, item)
    if (np.bincount(order) > 1).any():
        raise InputError(f"{name} {_repeat_in(order, item)}")
    return order


def _repeat_in(order: Ints, item: str) -> str:
    repeated = int(np.bincount(order).argmax())
    first, second = np.flatnonzero(order == repeated)[:2]
    return f"repeats {item} {repeated} (positions {first} and {second})"


def _indices(values: Any, size: int, name: str, item: str) -> Ints:
    entries = float_array(values, name)
    if entries.ndim != 1:
        raise InputError(f"{name} must be a flat sequence, not of shape {entries.shape}")
    strays = np.flatnonzero((entries != np.floor(entries)) | (entries < 0) | (entries >= size))
    if strays.size:
        raise InputError(
            f"{name} has {entries[strays[0]]:g} at position {strays[0]}, "
            f"but each {item} is a whole number from 0 to {size - 1}"
        )
    return entries.astype(np.int64)


def inverse(order: Ints) -> Ints:
    """The position of each item in the permutation `order`."""
    positions = np.empty(len(order), dtype=np.int64)
    positions[order] = np.arange(len(order))
    return positions


def smallest_columns(matrix: Floats, most: int) -> Ints:
    """For each row, the columns of its `most` smallest entries, the smallest first."""
    count = min(most, matrix.shape[1])
    columns = np.argpartition(matrix, count - 1, axis=1)[:, :count]
    return np.take_along_axis(columns, np.take_along_axis(matrix, columns, 1).argsort(axis=1), 1)
