"""Corridors that suit a problem and a budget of states."""

import numpy as np

from corridor_mip.stages.base import Staged
from corridor_mip.stages.corridor import StateCorridor
from corridor_mip.stages.inputs import UNBOUNDED

MOST_DP_DIMENSIONS = 2  # with more, a MIP is the better method
_DEFAULT_WIDTH = 2  # in units of the largest stride
_DP_STATES_PER_STAGE = 20_000
_DP_NARROWING_DIMENSIONS = 4  # from here on, moves between two stages outgrow the states


def default_corridor(problem: Staged, method: str, width: int | None) -> StateCorridor:
    """Wide enough for any one decision to change, as far as the DP can afford that."""
    if width is not None:
        return StateCorridor(width)
    widths = _DEFAULT_WIDTH * problem._strides()
    if method == "dp":
        widths = np.minimum(widths, max(1, widest(_DP_STATES_PER_STAGE, problem.dimensions)))
        if problem.dimensions >= _DP_NARROWING_DIMENSIONS:
            widths = np.minimum(widths, problem._strides())
    return coarse_corridor(problem, widths)


def widest(states: float, dimensions: int) -> int:
    """The largest width at which a stage has at most so many states."""
    return int((states ** (1 / dimensions) - 1) / 2)


def coarse_corridor(problem: Staged, widths: np.ndarray) -> StateCorridor:
    """A corridor of these widths in whole units, whose first step lets it span the states."""
    lower, upper, _ = problem._reachable
    ranges = (upper - lower).max(axis=0)
    # Only where decisions can move a state by single units can they keep to a lattice.
    is_smooth = (problem._strides() == 1) & (problem._scale == 1) & (ranges < UNBOUNDED // 2)
    # One step for all dimensions, since what leaves one of them often has to enter another.
    reach = ranges[is_smooth] // (2 * np.maximum(widths[is_smooth], 1))
    step = 2 ** max(0, int(reach.max(initial=0)).bit_length() - 1)
    return StateCorridor(_plain(widths / problem._scale), step=_plain(np.where(is_smooth, step, 1)))


def _plain(numbers: np.ndarray) -> np.ndarray:
    return numbers[0] if (numbers == numbers[0]).all() else numbers
