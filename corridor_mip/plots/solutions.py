"""A solution of any built-in problem that has a picture, alone or beside other methods' ones."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import FigureBase

from corridor_mip.comparison.rows import Row, remark, run_names, runs_of
from corridor_mip.comparison.table import Comparison
from corridor_mip.core.arrays import whole_number
from corridor_mip.core.errors import InputError
from corridor_mip.plots.canvas import number_text, plain
from corridor_mip.plots.schedules import plot_schedule
from corridor_mip.plots.stages import plot_trajectory
from corridor_mip.plots.tours import plot_tour
from corridor_mip.sequences.problems import Latency, WeightedTardiness
from corridor_mip.stages.engine.staged import Staged
from corridor_mip.tours.tsp import TSP

_PANEL_INCHES = 4.5
_MOST_PANELS = 60


def plot_solutions(
    problem: Any,
    comparison: Comparison,
    *,
    step: int | None = None,
    previous: Any = None,
    figure: FigureBase | None = None,
) -> list[Axes]:
    """Draw the solutions that the methods found in one step of a comparison, side by side.

    Each corridor and start gets a line of panels. The panels are returned in reading order.

    Parameters
    ----------
    problem
        The problem that was compared: a route, a tardiness problem or a staged problem.
    comparison
        What `compare` has returned for it.
    step
        The step's number, from 1. The default is the last step from each start.
    previous
        An earlier route or staged solution, such as the start. What changed since is marked.
    figure
        An empty figure or subfigure to draw in.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> line = cm.TSP.from_points([[0], [2], [1], [4], [3], [6], [5]])
    >>> table = cm.compare(line, ["dp", "mtz"], initial=range(7))
    >>> [ax.get_title() for ax in cm.plot_solutions(line, table, step=1)]
    ['dp, step 1: 12', 'mtz, step 1: 12']
    """
    if not isinstance(problem, TSP | Latency | WeightedTardiness | Staged):
        raise InputError(f"there is no picture of a solution of {type(problem).__name__}")
    lines = _lines_of_panels(comparison, step)
    columns = max(len(rows) for _, rows in lines)
    if columns * len(lines) > _MOST_PANELS:
        raise InputError(
            f"{columns * len(lines)} panels are too many to read: "
            "pass Comparison(rows) with the rows that you want to see"
        )
    if figure is None:
        import matplotlib.pyplot as plt  # late, since it picks a backend

        size = _PANEL_INCHES * columns, _PANEL_INCHES * len(lines)
        figure = plt.figure(figsize=size, layout="constrained")
    panels = []
    for line, (name, rows) in enumerate(lines):
        for column, row in enumerate(rows):
            ax = figure.add_subplot(len(lines), columns, line * columns + column + 1)
            if row["solution"] is None:
                ax.set_axis_off()
            else:
                draw_solution(problem, row["solution"], ax, previous)
            title = f"{name}\n{_title(row)}" if len(lines) > 1 else _title(row)
            ax.set_title(plain(title), fontsize="medium")
            panels.append(ax)
    return panels


def draw_solution(problem: Any, solution: Any, ax: Axes, previous: Any = None) -> None:
    if isinstance(problem, TSP | Latency):
        plot_tour(problem, solution, previous=previous, ax=ax)
    elif isinstance(problem, WeightedTardiness):
        plot_schedule(problem, solution, ax=ax)
    else:
        plot_trajectory(problem, solution, previous=previous, ax=ax)


def _lines_of_panels(comparison: Comparison, step: int | None) -> list[tuple[str, list[Row]]]:
    """The name of each run that has this step, with the rows of the step."""
    if step is not None:
        whole_number(step, "step", minimum=1)
    runs = runs_of(comparison.rows)
    lines = [
        (name, rows)
        for name, run in zip(run_names(runs), runs, strict=True)
        if (rows := [row for row in run if row["step"] == (step or run[-1]["step"])])
    ]
    if not lines:
        last = max((row["step"] for row in comparison.rows), default=0)
        raise InputError(f"the comparison ends at step {last}")
    return lines


def _title(row: Row) -> str:
    value = "" if row["objective"] is None else f": {number_text(row['objective'])}"
    note = f" ({remark(row)})" if remark(row) else ""
    return f"{row['method']}, step {row['step']}{value}{note}"
