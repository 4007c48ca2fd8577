"""What the plots share."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes

KEPT, ADDED, REMOVED, BAND = "tab:blue", "tab:orange", "0.55", "#cfe2f3"
LEFT_OUT = "tab:purple"
_INCHES_PER_ROW = 0.125  # enough for the smallest labels that can be read
_MOST_ROWS_IN_FULL = 260
_LONGEST_NAME = 28


def axes_or_new(ax: Axes | None, size: tuple[float, float]) -> Axes:
    if ax is not None:
        return ax
    import matplotlib.pyplot as plt  # late, since it picks a backend

    return plt.subplots(figsize=size, layout="constrained")[1]


def plain(label: Any) -> str:
    """A user's label as text, which Matplotlib would typeset if it held dollar signs."""
    return str(label).replace("$", r"\$")


def short_name(label: Any) -> str:
    name = " ".join(str(label).split())
    return plain(name if len(name) <= _LONGEST_NAME else name[: _LONGEST_NAME - 1] + "…")


def chart_height(rows: int) -> float:
    """In inches. A chart with too many rows to label in full gets an outline on one page."""
    if rows > _MOST_ROWS_IN_FULL:
        return 9.0
    return 1.6 + max(_INCHES_PER_ROW * rows, min(0.3 * rows, 5.0))


def label_rows(ax: Axes, count: int, name_of: Callable[[int], str]) -> None:
    """Every row if there is room, and else evenly spaced ones."""
    inches = ax.bbox.height / ax.figure.dpi
    stride = math.ceil(max(1, count) / max(2, inches / (0.7 * _INCHES_PER_ROW)))
    rows = range(0, count, stride if stride == 1 else 2 * stride)
    size = np.clip(0.8 * 72 * inches / max(1, len(rows)), 6.5, 10)
    ax.set_yticks(rows, map(name_of, rows), fontsize=size)


def number_text(value: float) -> str:
    if isinstance(value, int):
        return f"{value:,}"
    return f"{value:,.0f}" if 1e6 <= abs(value) < 1e15 else f"{value:,.7g}"


def left_out_text(count: int, unrouted: Sequence[str]) -> str:
    names = ", ".join(map(short_name, unrouted)) if len(unrouted) < 3 else f"{len(unrouted):,}"
    return f", {count:,} left out" * bool(count) + f", {names} not routed" * bool(unrouted)


def legend_below(ax: Axes, clearance: float = 3.8) -> None:
    """Put the legend where it hides nothing, `clearance` lines under the axes.

    It takes as many rows as keep it within their width, or a constrained layout would crush them.
    """
    entries = max(1, len(ax.get_legend_handles_labels()[1]))
    for rows in range(1, entries + 1):
        legend = ax.legend(
            loc="upper center",
            bbox_to_anchor=(0.5, 0),
            borderaxespad=clearance,
            ncols=math.ceil(entries / rows),
            frameon=False,
            fontsize="small",
            columnspacing=1.2,
            handlelength=1.6,
            handletextpad=0.5,
        )
        if legend.get_window_extent().width <= 1.05 * ax.bbox.width:
            break
