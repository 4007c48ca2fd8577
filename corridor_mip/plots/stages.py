"""Plots of staged problems."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from corridor_mip.core.arrays import whole_number
from corridor_mip.core.errors import InputError
from corridor_mip.plots.canvas import axes_or_new
from corridor_mip.stages.engine.corridor import StateCorridor
from corridor_mip.stages.engine.staged import Staged


def plot_trajectory(
    problem: Staged,
    solution: Any,
    *,
    corridor: StateCorridor | None = None,
    previous: Any = None,
    dimension: int = 0,
    ax: Axes | None = None,
) -> Axes:
    """Draw one dimension of a solution's states, stage by stage.

    Parameters
    ----------
    problem, solution
        A staged problem, and a `Result` or a solution of it.
    corridor
        Shaded around `previous` if that is given, so that the plot shows one step of the search.
        Otherwise it is shaded around `solution`.
    previous
        The incumbent from which `solution` was found.
    dimension
        Which resource, component or reservoir to draw.
    ax
        Where to draw. The default is a new figure.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> knapsack = cm.Knapsack([1, 2, 3, 4, 5], [11, 12, 13, 14, 15], 40)
    >>> ax = cm.plot_trajectory(knapsack, [1, 1, 1, 0, 0], corridor=cm.StateCorridor(10))
    >>> ax.get_ylabel()
    'the capacity left'
    """
    if not isinstance(problem, Staged):
        raise InputError(f"only a staged problem has a trajectory, not {problem!r:.60}")
    if corridor is not None and not isinstance(corridor, StateCorridor):
        raise InputError(f"corridor must be a StateCorridor, not {corridor!r:.60}")
    if whole_number(dimension, "dimension") >= problem.dimensions:
        raise InputError(f"dimension must be below {problem.dimensions}, not {dimension}")
    states = problem.trajectory(solution)[:, dimension]
    stages = np.arange(len(states))
    ax = axes_or_new(ax, (6, 4))

    if corridor is not None:
        lower, upper = corridor.bounds(problem, solution if previous is None else previous)
        band = lower[:, dimension], upper[:, dimension]
        ax.fill_between(stages, *band, color="C0", alpha=0.2, linewidth=0, label="corridor")
    if previous is not None:
        before = problem.trajectory(previous)[:, dimension]
        ax.plot(stages, before, color="0.45", linestyle="--", label="previous")
    ax.plot(stages, states, color="C0", label="solution")
    ax.set(xlabel=problem._stage_name, ylabel=problem._state_name(dimension))
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True))
    ax.legend()
    return ax
