"""Checks on the data and the functions that describe a staged problem."""

from collections.abc import Callable
from typing import Any

import numpy as np

from corridor_mip.core.arrays import LARGEST_EXACT_INTEGER, Bools, Floats, Ints, float_array
from corridor_mip.core.errors import InputError

# Stands for "no bound" on a state or a decision. The difference of two still fits an int64.
UNBOUNDED = 2**61


def refuse(is_wrong: Bools, array: Floats | Ints, name: str, rule: str) -> None:
    """Name the first entry of `array` that breaks `rule`, if there is one."""
    if is_wrong.any():
        index = np.argwhere(is_wrong)[0].tolist()
        raise InputError(f"{name}{index or ''} is {array[tuple(index)]:.16g}, but must be {rule}")


def finite(values: Any, name: str, minimum: float = -np.inf) -> Floats:
    """Copy `values` into an array of finite numbers, small enough that none was rounded."""
    array = float_array(values, name)
    refuse(~np.isfinite(array), array, name, "finite")
    refuse(array < minimum, array, name, f"at least {minimum:g}")
    refuse(np.abs(array) >= LARGEST_EXACT_INTEGER, array, name, "below 2**53 in size; rescale it")
    return array


def whole(values: Any, name: str, minimum: float = -np.inf) -> Ints:
    """Copy `values` into an array of whole numbers."""
    array = finite(values, name, minimum)
    refuse(array != np.floor(array), array, name, "a whole number")
    return array.astype(np.int64)


def whole_bounds(values: Any, name: str, shape: tuple[int, ...], minimum: float = -np.inf) -> Ints:
    """Like `whole`, but spread over `shape`, and with infinities turned into `UNBOUNDED`."""
    array = float_array(values, name)
    refuse(array < minimum, array, name, f"at least {minimum:g}")
    bounds = whole(np.where(np.isinf(array), 0, array), name)
    bounds[array == np.inf], bounds[array == -np.inf] = UNBOUNDED, -UNBOUNDED
    return spread(bounds, name, shape)


def spread(array: Any, name: str, shape: tuple[int, ...]) -> Any:
    """Repeat `array` to fill `shape`, by NumPy's rules of broadcasting."""
    if len(shape) == 2 and shape[1] == 1 and array.shape == shape[:1]:
        array = array[:, None]  # with one column, a flat list can only run over the stages
    try:
        return np.broadcast_to(array, shape).copy()
    except ValueError:
        shapes = " or ".join(str(shape[start:]) for start in reversed(range(len(shape))))
        allowed = f"one number or of shape {shapes}" if shape else "one number"
        raise InputError(f"{name} must be {allowed}, not of shape {array.shape}") from None


def flat(array: Any, name: str, item: str) -> Any:
    if array.ndim != 1:
        raise InputError(f"{name} must list one number per {item}, not be of shape {array.shape}")
    return array


def require_ordered(lower: Ints, upper: Ints, lower_name: str, upper_name: str) -> None:
    refuse(lower > upper, lower, lower_name, f"at most {upper_name}")


def require_function(function: Any, name: str, arguments: str) -> Callable[..., Any]:
    if not callable(function):
        raise InputError(f"{name} must be a function of ({arguments}), not {function!r:.60}")
    return function


def returned_values(values: Any, name: str, rows: int, forbidden: float = -np.inf) -> Floats:
    """Check what a user's function returned for `rows` moves. `forbidden` rules a move out."""
    array = float_array(values, f"the result of {name}")
    if array.shape not in ((), (rows,)):
        raise InputError(
            f"{name} must return one number per row, shape ({rows},), not shape {array.shape}"
        )
    if np.isnan(array).any() or (array == -forbidden).any():
        raise InputError(
            f"{name} returned NaN or {-forbidden}; to forbid a move, return {forbidden}"
        )
    return array if array.ndim else np.full(rows, array)


def are_integral(numbers: Floats) -> bool:
    return bool((numbers == np.floor(numbers)).all())


def read_only(array: Any) -> Any:
    array.flags.writeable = False
    return array
