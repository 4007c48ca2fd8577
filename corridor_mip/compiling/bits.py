"""Sets as the bits of a word, for kernels."""

import numpy as np

from corridor_mip.compiling.jit import inline_kernel

# Each of the 64 shifts of a de Bruijn sequence has other bits in its top six.
_DE_BRUIJN = 0x03F79D71B4CB0A89
_SHIFT_BY_TOP_BITS = np.argsort([(_DE_BRUIJN << shift) % 2**64 >> 58 for shift in range(64)])


@inline_kernel
def trailing_zeros(word: int) -> int:
    """The place of the lowest bit that is set. The word must not be 0."""
    shifted = np.uint64(word & -word) * np.uint64(_DE_BRUIJN)
    return _SHIFT_BY_TOP_BITS[shifted >> np.uint64(58)]


@inline_kernel
def count_ones(word: int) -> int:
    """LLVM knows this loop, and makes it one instruction."""
    count = 0
    while word != 0:
        word &= word - 1
        count += 1
    return count
