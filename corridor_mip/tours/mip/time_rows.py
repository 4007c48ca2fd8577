"""Time windows in the MTZ model: a variable for when each service begins, tied to the arcs."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.errors import LimitError
from corridor_mip.solver.pulp_model import linear
from corridor_mip.tours.mip.assignment import Assignment, NamedRow
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.implications import MOST_NODES, implications_of

_LATEST_TIME = 1e13  # HiGHS can crash on rows of larger numbers
LATEST_ORIGIN = 1e5  # beyond it, a time would dwarf the durations in its rows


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
    if origin < max(LATEST_ORIGIN, longest_route):
        return 0, opens, closes
    latest = math.ceil(opens.max() + longest_route) + 1
    return origin, opens.clip(min=origin) - origin, closes.clip(max=latest) - origin


def windows_near_zero(circuit: Circuit, arcs: Ints) -> tuple[int, Floats, Floats]:
    longest = np.zeros(circuit.size)
    np.maximum.at(longest, arcs[:, 0], circuit.durations(*arcs.T))
    return _near_zero(*widest_windows(circuit), float(longest.sum()))


class TimeRows:
    """``t[j]`` is when service at j begins, and ``t[home]`` when the route is back.

    Both count from `origin`, which is 0 unless the times are as large as Unix seconds. `windows`
    has that origin, and the first and last times counted from it.
    """

    def __init__(
        self, mtz: Assignment, circuit: Circuit, home: int, windows: tuple[int, Floats, Floats]
    ) -> None:
        assert circuit.timing is not None
        self._mtz, self._home, self.origin = mtz, home, windows[0]
        self._opens, self._closes = windows[1].tolist(), windows[2].tolist()
        if max(self._closes) > _LATEST_TIME:
            raise LimitError(
                f"a route could last until {max(self._closes):.3g}, which is too large for MTZ's "
                "rows; write inf for the travel time of a missing arc, or give every stop a window"
            )
        tails, heads = mtz.graph.arcs.T
        stays = circuit.timing.service[tails]
        durations = np.where(tails == heads, stays, circuit.durations(tails, heads)).tolist()
        self._legs = [
            (i, j, x, duration)
            for ((i, j), x), duration in zip(mtz.x.items(), durations, strict=True)
            if i != j or i == home
        ]
        self.leaving: Any = self._opens[home]
        self._last_leaving = self._opens[home]
        # Per node, the binaries that put a break on the leg from it, each with that break's length.
        self._pauses: list[list[tuple[Any, float]]] = [[] for _ in range(circuit.size)]
        # Raising a smaller big-M, or dropping a smaller lift, is valid and keeps rows well scaled.
        self._smallest = 1e-4 * (max(self._closes) - min(self._opens))
        self.t = [
            # A window that closes before it opens has no arcs, which the degree rows will find.
            mtz.model.problem.add_variable(f"time_{node}", opens, max(opens, closes))
            for node, (opens, closes) in enumerate(zip(self._opens, self._closes, strict=True))
        ]

    def sequencing_rows(self) -> Iterator[NamedRow]:
        """``t[j] >= t[i] + duration + breaks - M * (1 - x[i, j])``, with the least M that works."""
        for i, j, x, duration in self._legs:
            since, last = self._begin_at(i)
            if pauses := self._pauses[i]:
                since, last = since + linear(pauses), last + sum(length for _, length in pauses)
            big = last + duration - self._opens[j]
            if big <= 0:  # the windows imply the row
                continue
            big = max(big, self._smallest)
            yield f"time_{i}_{j}", self.t[j] >= since + duration - big * (1 - x)

    def lifted_bounds(self) -> Iterator[NamedRow]:
        """The arc into a stop says how early it can be served, and the arc out of it how late."""
        later: list[list] = [[(t, 1)] for t in self.t]
        earlier: list[list] = [[(t, 1)] for t in self.t]
        for i, j, x, duration in self._legs:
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
        """The route takes at least as long as its arcs and its breaks."""
        parts = [(x, duration) for _, _, x, duration in self._legs]
        parts += [pause for pauses in self._pauses for pause in pauses]
        return "time_total", self.t[self._home] - linear(parts) >= self.leaving

    def _begin_at(self, node: int) -> tuple[Any, float]:
        """When the service begins after which the node is left, and the latest time for that."""
        if node == self._home:
            return self.leaving, self._last_leaving
        return self.t[node], self._closes[node]
