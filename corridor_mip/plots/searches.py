"""How a search went, and what each method spent."""

from collections import defaultdict
from collections.abc import Mapping
from statistics import median
from typing import Any

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from corridor_mip.comparison.rows import STATS
from corridor_mip.comparison.table import Comparison
from corridor_mip.core.errors import InputError
from corridor_mip.core.results import Result
from corridor_mip.plots.canvas import (
    ADDED,
    KEPT,
    REMOVED,
    axes_or_new,
    legend_below,
    plain,
    short_name,
)

_MEASURES = ("seconds", "size", *STATS)


def plot_convergence(
    result: Result | Mapping[Any, Result], *, ax: Axes | None = None, by: str = "iteration"
) -> Axes:
    """Draw the objective of a search, with the best so far, the reseeds and the final bound.

    Parameters
    ----------
    result
        One result, or several by name. Each of several gets just its best so far and its bound.
    by
        ``"iteration"``, or ``"seconds"``, which leaves out the time spent on compiling.
    ax
        Where to draw. The default is a new figure.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> tsp = cm.TSP.from_points(range(9))
    >>> results = {name: cm.solve(tsp, name, max_iterations=5) for name in ("dp", "mtz")}
    >>> cm.plot_convergence(results["dp"]).get_xlabel()
    'iteration'
    >>> cm.plot_convergence(results, by="seconds").get_xlabel()
    'seconds'
    """
    if by not in ("iteration", "seconds"):
        raise InputError(f'by must be "iteration" or "seconds", not {by!r}')
    results = list(result.values()) if isinstance(result, Mapping) else [result]
    if not results or not all(isinstance(each, Result) for each in results):
        raise InputError(
            'plot_convergence takes a result of solve, or several as in {"DP": one, "MTZ": other}, '
            f"not {result!r:.60}"
        )
    ax = axes_or_new(ax, (6, 4))
    if isinstance(result, Mapping):
        _draw_searches(ax, result, by)
    else:
        _draw_search(ax, result, by)
    ax.set(xlabel=by, ylabel="objective")
    ax.xaxis.set_major_locator(MaxNLocator(7, integer=by == "iteration"))
    legend_below(ax)
    return ax


def _draw_search(ax: Axes, result: Result, by: str) -> None:
    history = result.history
    if any(entry.objective != entry.best_objective for entry in history):
        points = [(getattr(entry, by), entry.objective) for entry in history]
        ax.plot(*zip(*points, strict=True), color=REMOVED, lw=0.8, label="incumbent")
    _draw_best(ax, result, by, color=KEPT, label="best")
    if seeds := [(getattr(e, by), e.objective) for e in history if e.source == "reseed"]:
        size = 5 if len(seeds) <= 40 else 2
        ax.plot(*zip(*seeds, strict=True), "^", color=ADDED, ms=size, label="reseed")
    if result.bound is not None:
        ax.axhline(result.bound, color="black", ls=":", lw=1, label="bound")


def _draw_searches(ax: Axes, results: Mapping[Any, Result], by: str) -> None:
    """Exact methods often take the same steps, so each line is thinner than those under it."""
    for index, (name, result) in enumerate(results.items()):
        width = 1.2 + 1.8 * (len(results) - 1 - index) / max(1, len(results) - 1)
        color = _draw_best(ax, result, by, label=short_name(name), lw=width, ms=4 * width)
        if result.bound is not None:
            ax.axhline(result.bound, color=color, ls=":", lw=1)
    if any(result.bound is not None for result in results.values()):
        ax.plot([], [], color="black", ls=":", lw=1, label="bound")


def _draw_best(ax: Axes, result: Result, by: str, **style: Any) -> Any:
    """Returns the line's colour."""
    places = [getattr(entry, by) for entry in result.history]
    best = [entry.best_objective for entry in result.history]
    marker = "." if len(best) <= 60 else ""
    return ax.step(places, best, where="post", marker=marker, **style)[0].get_color()


def plot_comparison(
    comparison: Comparison, measure: str = "seconds", *, ax: Axes | None = None
) -> Axes:
    """Draw one measure by method, as the median over the steps.

    Several widths give a line per method, on a logarithmic scale, with a cross where it ran out
    of time. One width gives bars.

    Parameters
    ----------
    comparison
        What `compare` has returned.
    measure
        ``"seconds"``, ``"size"`` (states for the DP, else variables), or a count of the
        comparison's rows, such as ``"rows"`` or ``"nodes"``.
    ax
        Where to draw. The default is a new figure.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> table = cm.compare(cm.TSP.from_points(range(9)))
    >>> cm.plot_comparison(table, "size").get_xlabel()
    'states or variables'
    """
    if measure not in _MEASURES:
        raise InputError(f"unknown measure {measure!r}; the measures are {', '.join(_MEASURES)}")
    values: dict[str, dict[Any, list[float]]] = defaultdict(lambda: defaultdict(list))
    timed_out = set()
    for row in comparison.rows:
        value = (row["states"] or row["variables"]) if measure == "size" else row[measure]
        if value is not None:
            values[plain(row["method"])][row["width"]].append(value)
            if row["note"] is not None:
                timed_out.add((plain(row["method"]), row["width"]))
    label = "states or variables" if measure == "size" else measure.replace("_", " ")
    widths = {row["width"] for row in comparison.rows}
    ax = axes_or_new(ax, (6, 4))
    if len(widths) > 1 and None not in widths:
        for method, by_width in values.items():
            medians = {width: median(each) for width, each in sorted(by_width.items())}
            ax.plot(list(medians), list(medians.values()), "o-", ms=4, label=method)
            late = [width for width in medians if (method, width) in timed_out]
            ax.plot(late, [medians[width] for width in late], "x", color="black", ms=9)
        if any(method in values and width in values[method] for method, width in timed_out):
            ax.plot([], [], "x", color="black", ms=9, label="time limit")
        ax.set(xlabel="width", ylabel=label, yscale="log", xticks=sorted(widths))
        legend_below(ax)
        return ax
    for method, by_width in values.items():
        value = median(value for each in by_width.values() for value in each)
        is_late = any(late == method for late, _ in timed_out)
        text = f"{value:,.0f}" if value >= 100 else f"{value:.2g}"
        bar = ax.barh(method, value, color=KEPT)
        ax.bar_label(bar, [f"{text} (time limit)" if is_late else text], padding=3)
    ax.margins(x=0.3)
    ax.set(xlabel=label)
    ax.invert_yaxis()
    return ax
