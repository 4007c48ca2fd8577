"""How fast this machine is, so that work can be planned as a count and not in seconds.

The unit is an *operation*: about as much work as reading one entry of a sparse matrix.
"""

import timeit
from functools import cache

import numpy as np

# This defines a second of a repeatable search, which may not depend on the machine.
COUNTED_OPERATIONS_PER_SECOND = 2e8
_NUMBERS, _OPERATIONS_PER_NUMBER = 8192, 16


@cache
def operations_per_second() -> float:
    """Timed on a merge sort, which branches as our kernels do and uses no vector instructions.

    It takes a few milliseconds. Each try has other numbers, or the processor would learn them.
    """
    rows = iter(np.random.default_rng(0).random((5, _NUMBERS)))
    seconds = timeit.repeat(lambda: next(rows).argsort(kind="stable"), repeat=5, number=1)
    return _NUMBERS * _OPERATIONS_PER_NUMBER / max(min(seconds), 1e-5)
