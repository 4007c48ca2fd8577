"""Time windows in the MTZ model: a variable for when each service begins, tied to the arcs."""

import math
from collections.abc import Iterator

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.core.errors import LimitError
from corridor_mip.solver.pulp_model import linear
from corridor_mip.tours.mip.assignment import Assignment, NamedRow
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.implications import MOST_NODES, implications_of

_LATEST_TIME = 1e13  # HiGHS can crash on rows of larger numbers
_LATEST_ORIGIN = 1e5  # beyond it, a time would dwarf the durations in its rows


def widest_windows(circuit: Circuit) -> tuple[Floats, Floats]:
    """When each service can begin at all. For home, when the route begins and has to be back."""
    assert circuit.timing is not None
    if circuit.size > MOST_NODES:
        return circuit.timing.opens, circuit.timing.closes
    windows = implications_of(circuit).windows
    assert windows is not None
    return windows.opens, np.minimum(windows.closes, circuit.timing.closes)


def _near_zero(opens: Floats, closes: Floats, longest_route: float) -> tuple[int, Floats, Floats]:
    """An origin of time, and windows counted from it that allow the same routes.

    Stops that are open long before all else can be served within `longest_route` of it.
    """
    late_openings = opens[opens > longest_route]
    if not len(late_openings):
        return 0, opens, closes
    origin = math.floor(min(late_openings.min(), closes.min()) - longest_route)
    if origin < max(_LATEST_ORIGIN, longest_route):
        return 0, opens, closes
    latest = math.ceil(opens.max() + longest_route) + 1
    return origin, opens.clip(min=origin) - origin, closes.clip(max=latest) - origin


class TimeRows:
    """``t[j]`` is when service at j begins, and ``t[home]`` when the route is back.

    Both count from `origin`, which is 0 unless the times are as large as Unix seconds.
    """

    def __init__(self, mtz: Assignment, circuit: Circuit, home: int) -> None:
        self._mtz, self._home = mtz, home
        durations, longest = circuit.durations(*mtz.graph.arcs.T), np.zeros(circuit.size)
        np.maximum.at(longest, mtz.graph.arcs[:, 0], durations)
        self.origin, *windows = _near_zero(*widest_windows(circuit), float(longest.sum()))
        self._opens, self._closes = (side.tolist() for side in windows)
        if max(self._closes) > _LATEST_TIME:
            raise LimitError(
                f"a route could last until {max(self._closes):.3g}, which is too large for MTZ's "
                "rows; write inf for the travel time of a missing arc, or give every stop a window"
            )
        self._durations = durations.tolist()
        # Raising a smaller big-M, or dropping a smaller lift, is valid and keeps rows well scaled.
        self._smallest = 1e-4 * (max(self._closes) - min(self._opens))
        self.t = [
            # A window that closes before it opens has no arcs, which the degree rows will find.
            mtz.model.problem.add_variable(f"time_{node}", opens, max(opens, closes))
            for node, (opens, closes) in enumerate(zip(self._opens, self._closes, strict=True))
        ]

    def sequencing_rows(self) -> Iterator[NamedRow]:
        """``t[j] >= t[i] + duration - M * (1 - x[i, j])``, with the least M for the windows."""
        for ((i, j), x), duration in zip(self._mtz.x.items(), self._durations, strict=True):
            is_first = i == self._home  # home is left at a known time
            big = (self._opens if is_first else self._closes)[i] + duration - self._opens[j]
            if big <= 0:  # the windows imply the row
                continue
            big = max(big, self._smallest)
            since = self._opens[i] if is_first else self.t[i]
            yield f"time_{i}_{j}", self.t[j] >= since + duration - big * (1 - x)

    def lifted_bounds(self) -> Iterator[NamedRow]:
        """The arc into a stop says how early it can be served, and the arc out of it how late."""
        later: list[list] = [[(t, 1)] for t in self.t]
        earlier: list[list] = [[(t, 1)] for t in self.t]
        for ((i, j), x), duration in zip(self._mtz.x.items(), self._durations, strict=True):
            if (lift := self._opens[i] + duration - self._opens[j]) > self._smallest:
                later[j].append((x, -lift))
            if (lift := self._closes[i] + duration - self._closes[j]) > self._smallest:
                earlier[i].append((x, lift))
        for node, (opens, closes) in enumerate(zip(self._opens, self._closes, strict=True)):
            if len(later[node]) > 1:
                yield f"time_earliest_{node}", linear(later[node]) >= opens
            if len(earlier[node]) > 1 and node != self._home:
                yield f"time_latest_{node}", linear(earlier[node]) <= max(opens, closes)

    def total_row(self) -> NamedRow:
        """The route takes at least as long as its arcs."""
        arcs = linear(zip(self._mtz.variables, self._durations, strict=True))
        return "time_total", self.t[self._home] - arcs >= self._opens[self._home]
