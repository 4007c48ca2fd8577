"""Parses short plain decimals several times as fast as `float`, with the same result."""

import numpy as np
from numpy.typing import NDArray

from corridor_mip.compiling.jit import lean_kernel
from corridor_mip.core.arrays import Floats

_ZERO, _NINE, _MINUS = b"09-"
# Up to here the digits and the power of ten are exact, so one division rounds correctly.
_MOST_DIGITS = 15


@lean_kernel
def plain_decimals(text: NDArray[np.uint8], point: int, values: Floats) -> None:
    """Read cells that each end with a zero byte. The value of one of another form is left."""
    at = 0
    for cell in range(len(values)):
        is_negative = text[at] == _MINUS
        at += is_negative
        whole, scale, digits, points, is_plain = 0.0, 1.0, 0, 0, True
        while text[at] != 0:
            if _ZERO <= text[at] <= _NINE:
                whole = 10.0 * whole + (text[at] - _ZERO)
                scale *= 10.0 if points else 1.0
                digits += 1
            else:
                points += 1
                is_plain = text[at] == point and points == 1
            at += 1
        at += 1
        if is_plain and 0 < digits <= _MOST_DIGITS:
            values[cell] = (-whole if is_negative else whole) / scale
