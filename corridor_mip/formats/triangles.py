"""Symmetric matrices from one of their triangles."""

from collections.abc import Sequence

import numpy as np

from corridor_mip.core.arrays import Floats


def mirrored(rows: Sequence[Floats], size: int, is_lower: bool) -> Floats:
    """The whole matrix. A triangle without its diagonal has ``size - 1`` rows."""
    matrix = np.zeros((size, size))
    for city, row in enumerate(rows, start=size - len(rows) if is_lower else 0):
        others = slice(0, len(row)) if is_lower else slice(size - len(row), size)
        matrix[city, others] = matrix[others, city] = row
    return matrix
