"""Turns real amounts of a resource into whole units, so that states add and compare exactly."""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.stages.engine.inputs import UNBOUNDED, are_integral

_MOST_DECIMALS = 15
_DECIMAL_BITS = 50  # up to here a float tells which decimal was meant
_BINARY_BITS = 59  # finer than a float's 53, with room to add in an int64


class Units(NamedTuple):
    amounts: Ints
    limits: Ints
    scale: float  # units in one of the user's


def whole_units(amounts: Floats, limits: Floats, largest_sum: float) -> Units:
    """Express `amounts` and the `limits` on their sums in one unit.

    Decimals are taken at their word, so 0.1 + 0.2 fits 0.3. Other numbers get a unit of 2**-59 of
    `largest_sum`, which is finer than the rounding of a float addition.
    """
    if are_integral(amounts) and are_integral(limits):
        return Units(amounts.astype(np.int64), limits.astype(np.int64), 1.0)
    numbers = np.concatenate([amounts, limits])
    for decimals in range(1, _MOST_DECIMALS + 1):
        scale = 10.0**decimals
        if max(largest_sum, np.abs(numbers).max()) * scale > 2**_DECIMAL_BITS:
            break
        if (np.rint(numbers * scale) / scale == numbers).all():
            return Units(_ints(np.rint(amounts * scale)), _ints(np.rint(limits * scale)), scale)
    largest = largest_sum or np.abs(numbers[numbers != 0]).min()
    scale = 2.0 ** min(_BINARY_BITS - math.frexp(largest)[1], 900)
    # Two ulps of slack let three thirds fit one, however each third was rounded.
    slack = np.abs(limits) * 2.0**-51
    return Units(_ints(np.rint(amounts * scale)), _ints((limits + slack) * scale), scale)


def _ints(numbers: Floats) -> Ints:
    # What gets clipped is over every limit, before and after.
    return np.minimum(numbers, UNBOUNDED).astype(np.int64)
