"""Two views of a corridor around a tour."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.ticker import MaxNLocator

from corridor_mip.core.arrays import Ints, inverse
from corridor_mip.core.errors import InputError
from corridor_mip.plots.canvas import ADDED, BAND, LEFT_OUT, REMOVED, axes_or_new, legend_below
from corridor_mip.tours.corridors.allowed_arcs import allowed_arcs
from corridor_mip.tours.corridors.arc_corridor import ArcCorridor
from corridor_mip.tours.corridors.lineup import lineup_of
from corridor_mip.tours.corridors.position_corridor import PositionCorridor
from corridor_mip.tours.graphs.arc_graph import distinct
from corridor_mip.tours.problem.circuit import arcs_of
from corridor_mip.tours.problem.route_problem import circuit_of, cycle_of
from corridor_mip.tours.tsp import TSP


def plot_corridor_arcs(
    problem: TSP,
    corridor: PositionCorridor | ArcCorridor,
    incumbent: Any,
    solution: Any = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw the arc matrix in the incumbent's order, with the arcs that the corridor allows.

    A position corridor shows as a band. The arcs of `solution` are marked too, if it is given.
    The cities that the incumbent leaves out stand where a position corridor places them.

    Parameters
    ----------
    problem, corridor, incumbent
        A `TSP`, a position or arc corridor, and the route that this lies around.
    solution
        A route to mark, such as the result of a step.
    ax
        Where to draw. The default is a new figure.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> tsp = cm.TSP.from_points(range(12))
    >>> cm.plot_corridor_arcs(tsp, cm.PositionCorridor(3), range(12)).get_title()
    '60 of 132 arcs allowed'
    """
    cycle = _incumbent(problem, corridor, (PositionCorridor, ArcCorridor), incumbent)
    position = _positions(problem, cycle)
    size = len(position)
    ax = axes_or_new(ax, (5, 5.3))
    allowed = distinct(position[allowed_arcs(problem, corridor, cycle)], size)
    _shade(ax, allowed[:, ::-1], "allowed")
    marker_size = float(np.clip(130 / size, 1, 9))
    tails, heads = position[arcs_of(cycle)].T
    ax.plot(heads, tails, "o", color=REMOVED, mfc="none", ms=marker_size, label="incumbent")
    if solution is not None:
        tails, heads = position[arcs_of(cycle_of(problem, solution))].T
        ax.plot(heads, tails, "o", color=ADDED, ms=0.6 * marker_size, label="solution")
    _mark_left_out(ax, np.delete(position, cycle), marker_size)
    ax.set(xlabel="to position", ylabel="from position")
    ax.set_title(f"{len(allowed):,} of {size * (size - 1):,} arcs allowed")
    _frame(ax, size)
    ax.invert_yaxis()
    return ax


def plot_corridor_positions(
    problem: TSP,
    corridor: PositionCorridor,
    incumbent: Any,
    solution: Any = None,
    *,
    ax: Axes | None = None,
) -> Axes:
    """Draw which of the incumbent's positions C1 lets a tour visit at each stage.

    The incumbent is the diagonal. `solution`, if it is given, winds around it.

    Parameters
    ----------
    problem, corridor, incumbent
        A route or sequencing problem, a position corridor, and the solution that this lies around.
    solution
        A solution to mark, such as the result of a step.
    ax
        Where to draw. The default is a new figure.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> tsp = cm.TSP.from_points(range(12))
    >>> cm.plot_corridor_positions(tsp, cm.PositionCorridor(3), range(12)).get_title()
    'A city moves at most 3 places'
    """
    cycle = _incumbent(problem, corridor, (PositionCorridor,), incumbent)
    position = _positions(problem, cycle)
    size, width = len(position), min(corridor.width, len(position))
    ax = axes_or_new(ax, (5, 5.3))
    stages = np.repeat(np.arange(size), 2 * width + 1)
    cells = np.column_stack([stages, stages + np.tile(np.arange(-width, width + 1), size)])
    if not corridor.cyclic:
        cells = cells[((cells >= 1) & (cells < size)).all(axis=1) | (cells == 0).all(axis=1)]
    _shade(ax, cells % size, "corridor")
    ax.plot([0, size - 1], [0, size - 1], "--", color=REMOVED, label="incumbent")
    marker_size = float(np.clip(80 / size, 1, 5))
    if solution is not None:
        positions = position[cycle_of(problem, solution)]
        positions = np.roll(positions, -positions.argmin())
        # A city that is left out keeps its own stage, and the others share the rest.
        ax.plot(np.sort(positions), positions, "o-", color=ADDED, ms=marker_size, label="solution")
    _mark_left_out(ax, np.delete(position, cycle), 1.6 * marker_size)
    ax.set(xlabel="stage", ylabel="position in the incumbent")
    ax.set_title(f"A city moves at most {corridor.width} places")
    _frame(ax, size)
    return ax


def _incumbent(problem: Any, corridor: Any, kinds: tuple[type, ...], incumbent: Any) -> Ints:
    if not isinstance(problem, TSP) or not isinstance(corridor, kinds):
        names = " or ".join(kind.__name__ for kind in kinds)
        raise InputError(f"this plot needs a TSP and a {names}, not {problem!r} and {corridor!r}")
    return cycle_of(problem, incumbent)


def _positions(problem: TSP, cycle: Ints) -> Ints:
    circuit = circuit_of(problem)
    return inverse(cycle if len(cycle) == circuit.size else lineup_of(circuit, cycle).order)


def _mark_left_out(ax: Axes, positions: Ints, size: float) -> None:
    if len(positions):
        ax.plot(positions, positions, "x", color=LEFT_OUT, ms=size, label="not in the incumbent")


def _shade(ax: Axes, cells: Ints, label: str) -> None:
    corners = cells[:, np.newaxis] + [[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]]
    ax.add_collection(PolyCollection(list(corners), color=BAND, lw=0.4, label=label))


def _frame(ax: Axes, size: int) -> None:
    ax.set(xlim=(-0.5, size - 0.5), ylim=(-0.5, size - 0.5))
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_locator(MaxNLocator(7, integer=True))
    legend_below(ax)
