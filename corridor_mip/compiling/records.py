"""Records: a few named numbers that a kernel can change in place, which a tuple does not allow."""

from typing import Any

import numpy as np

Record = Any  # its fields are attributes, in kernels and in Python
Records = Any  # an array of them


def fields(**kinds: type | tuple[type, int]) -> np.dtype[Any]:
    """The type of a record, as in ``fields(count=int, cost=float)``. Make it once, in a module.

    A field such as ``(int, 8)`` is an array of that length. It is quicker to pass on than an array
    in a tuple, but `on_lists` cannot take it.
    """
    return np.dtype((np.record, list(kinds.items())), align=True)


def new_record(kind: np.dtype[Any], **values: float) -> Record:
    """The fields that are not given are 0."""
    record = np.zeros(1, kind)[0]
    for name, value in values.items():
        record[name] = value
    return record
