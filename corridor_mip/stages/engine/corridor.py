"""The corridor (15) around a trajectory of states."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from corridor_mip.core.arrays import float_array
from corridor_mip.core.errors import InputError
from corridor_mip.stages.engine.grids import Grid
from corridor_mip.stages.engine.inputs import UNBOUNDED, refuse, spread, whole
from corridor_mip.stages.engine.staged import Staged


@dataclass(frozen=True, repr=False)
class StateCorridor:
    """The solutions whose states stay within `width` grid points of the incumbent's, as in (15).

    A stage has at most ``prod(1 + 2 * width)`` whole states, however large their range.

    Parameters
    ----------
    width
        One number, one per dimension, or an array of shape ``(stages, dimensions)`` for the state
        after each stage. It may be ``inf``.
    step
        The spacing of the grid: one whole number, or one per dimension. Above 1, a state differs
        from the incumbent's by a multiple of it. The search halves it at each fixed point, as in
        discrete differential DP.

    Examples
    --------
    The corridor (12) of the paper:

    >>> import corridor_mip as cm
    >>> knapsack = cm.Knapsack([1, 2, 3, 4, 5], [11, 12, 13, 14, 15], 40)
    >>> lower, upper = cm.StateCorridor(10).bounds(knapsack, [1, 1, 1, 0, 0])
    >>> lower.ravel().tolist(), upper.ravel().tolist()
    ([40, 19, 7, 0, 0, 0], [40, 39, 27, 14, 14, 14])
    >>> cm.StateCorridor(2, step=8).refined()
    StateCorridor(2, step=4)
    """

    width: Any
    _: KW_ONLY
    step: Any = 1

    def __post_init__(self) -> None:
        width, step = float_array(self.width, "width"), whole(self.step, "step", minimum=1)
        refuse(~(width >= 0), width, "width", "at least 0")
        if width.ndim > 2 or step.ndim > 1:
            raise InputError(
                "width has at most two axes (stages, dimensions) and step one (dimensions), "
                f"but their shapes are {width.shape} and {step.shape}"
            )
        object.__setattr__(self, "width", _frozen(width.tolist()))
        object.__setattr__(self, "step", _frozen(step.tolist()))

    def __repr__(self) -> str:
        width = "<per stage>" if np.ndim(self.width) == 2 or np.size(self.width) > 8 else self.width
        return f"StateCorridor({width}{'' if self.step == 1 else f', step={self.step}'})"

    def bounds(self, problem: Any, incumbent: Any) -> tuple[np.ndarray, np.ndarray]:
        """The lowest and the highest states of `problem` that are allowed around `incumbent`.

        Each has the shape ``(stages + 1, dimensions)``.
        """
        lower, upper, _ = self._grid(problem, incumbent)
        return problem._in_user_units(lower), problem._in_user_units(upper)

    def contains(self, problem: Any, incumbent: Any, solution: Any) -> bool:
        """Whether `solution` is feasible for `problem`, and in the corridor around `incumbent`."""
        grid = self._grid(problem, incumbent)
        is_inside = grid.holds(problem._path(problem._plan(solution))).all()
        return bool(is_inside) and math.isfinite(problem.objective(solution))

    def refined(self) -> "StateCorridor | None":
        """The corridor with half the step, or None once the step is 1."""
        step = np.asarray(self.step)
        return StateCorridor(self.width, step=(step + 1) // 2) if (step > 1).any() else None

    def _grid(self, problem: Any, incumbent: Any) -> Grid:
        if not isinstance(problem, Staged):
            raise InputError(f"a StateCorridor needs a staged problem, not {problem!r:.60}")
        step = spread(np.asarray(self.step), "step", (problem.dimensions,))
        width = spread(np.asarray(self.width, float), "width", (problem.stages, problem.dimensions))
        if ((step > 1) & (problem._scale != 1)).any():
            raise InputError("a step above 1 needs whole states, but these are fractional")
        # The nudge keeps a width of 0.29 from becoming 28 hundredths.
        steps = np.minimum(width * problem._scale * (1 + 2.0**-52), UNBOUNDED // step)
        reach = np.vstack([np.zeros_like(step), steps.astype(np.int64) * step])
        path = problem._path(problem._plan(incumbent))
        grid = Grid(path - reach, path + reach, step)
        return grid.within(problem._bounds.lower, problem._bounds.upper)


def states_to_search(
    problem: Staged, corridor: StateCorridor | None, incumbent: Any
) -> tuple[Grid, bool]:
    """The states that a step has to look at, and whether they hold every feasible solution."""
    everything = problem._reachable
    if corridor is None:
        return everything, True
    grid = corridor._grid(problem, incumbent).within(everything.lower, everything.upper)
    is_whole_space = all(map(np.array_equal, grid, everything))
    return grid, is_whole_space


def _frozen(numbers: Any) -> Any:
    if isinstance(numbers, list):
        return tuple(map(_frozen, numbers))
    return int(numbers) if float(numbers).is_integer() else numbers
