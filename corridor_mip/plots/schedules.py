"""The Gantt chart of a single-machine schedule, or of a route with times."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from corridor_mip.core.errors import InputError
from corridor_mip.plots.canvas import axes_or_new, chart_height, label_rows, short_name
from corridor_mip.plots.timetables import draw_timetable
from corridor_mip.sequences.problems import WeightedTardiness
from corridor_mip.tours.problem.route_problem import times_of
from corridor_mip.tours.tsp import TSP

_ON_TIME, _TARDY = "tab:blue", "tab:orange"
_MOST_INDICES = 40


def plot_schedule(
    problem: WeightedTardiness | TSP, solution: Any, *, ax: Axes | None = None
) -> Axes:
    """Draw a named row per job, with its due date, and a line from there to a tardy job's end.

    For a route with times, draw a row per stop: its windows, the travel to it, any breaks, the
    wait and the service. A late arrival is marked. The cities that are left out come last.

    Parameters
    ----------
    problem, solution
        The jobs, and the order in which they run; or a `TSP` with times, and a route.
    ax
        Where to draw. The default is a new figure.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> jobs = cm.WeightedTardiness([4, 2, 3], [1, 3, 2], [4, 3, 6])
    >>> cm.plot_schedule(jobs, [1, 2, 0]).get_title()
    'Weighted tardiness 5: 1 of 3 jobs tardy'
    """
    if isinstance(problem, TSP) and (times := times_of(problem)) is not None:
        return draw_timetable(problem, times, solution, ax)
    if not isinstance(problem, WeightedTardiness):
        kind = "a TSP without times" if isinstance(problem, TSP) else type(problem).__name__
        raise InputError(f"plot_schedule draws a WeightedTardiness or a TSP with times, not {kind}")
    jobs = np.array(problem.check(solution), dtype=np.int64)
    rows, due_dates = np.arange(len(jobs)), problem.due_dates[jobs]
    ends = problem.durations[jobs].cumsum()
    is_tardy = ends > due_dates
    ax = axes_or_new(ax, (8, schedule_height(problem)))

    # One collection, as a patch per job takes seconds on a long schedule.
    spans = np.column_stack([ends - problem.durations[jobs], ends])[:, [0, 1, 1, 0]]
    bars = np.stack([spans, rows[:, np.newaxis] + [-0.4, -0.4, 0.4, 0.4]], axis=2)
    for chosen, colour, label in ((~is_tardy, _ON_TIME, "on time"), (is_tardy, _TARDY, "tardy")):
        ax.add_collection(PolyCollection(list(bars[chosen]), color=colour, lw=0.6, label=label))
    overdue = rows[is_tardy], due_dates[is_tardy], ends[is_tardy]
    ax.hlines(*overdue, _TARDY, lw=0.8, zorder=0, label="tardiness")
    marker_size = np.clip(250 / max(1, len(jobs)), 3, 6)
    ax.plot(due_dates, rows, "d", color="black", markersize=marker_size, label="due date")

    if is_labelled := problem.labels is not None or len(jobs) <= _MOST_INDICES:
        names = problem.labels or range(len(jobs))
        label_rows(ax, len(jobs), lambda row: short_name(names[jobs[row]]))
    ax.set(xlabel="time", ylabel="job" if is_labelled else "place in the order")
    ax.set_ylim(max(1, len(jobs)) - 0.3, -0.7)
    ax.set_title(
        f"Weighted tardiness {problem.objective(jobs):,.12g}: "
        f"{is_tardy.sum():,} of {len(jobs):,} jobs tardy"
    )
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
    return ax


def schedule_height(jobs: WeightedTardiness) -> float:
    """In inches. Only names are worth a chart that is taller than a page."""
    return chart_height(jobs.size) if jobs.labels else min(8, 2.2 + 0.16 * jobs.size)
