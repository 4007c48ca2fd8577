"""Random numbers for kernels. Each stream is its own array, so threads never share one."""

import numpy as np
from numpy.typing import NDArray

from corridor_mip.compiling.jit import inline_kernel

Stream = NDArray[np.uint64]

_MULTIPLIER, _INCREMENT = 6364136223846793005, 1442695040888963407


def new_stream(seed: int) -> Stream:
    return np.random.SeedSequence(seed).generate_state(1, np.uint64).astype(np.uint64)


@inline_kernel
def draw_below(stream: Stream, bound: int) -> int:
    """A number from 0 to ``bound - 1``, for a bound below 2**32.

    A 64-bit linear congruential generator with Knuth's constants, of which the top half is used.
    """
    stream[0] = stream[0] * np.uint64(_MULTIPLIER) + np.uint64(_INCREMENT)
    return int(np.int64((stream[0] >> np.uint64(32)) * np.uint64(bound) >> np.uint64(32)))


def _draw_below_in_python(stream: Stream, bound: int) -> int:
    """The same numbers, several times as quickly as from NumPy's scalars."""
    stream[0] = state = (int(stream[0]) * _MULTIPLIER + _INCREMENT) % 2**64
    return (state >> 32) * bound >> 32


draw_below.in_python = _draw_below_in_python  # type: ignore[attr-defined]
