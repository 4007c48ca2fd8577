"""The rules of a working day: optional stops, limits, breaks, and soft or several windows."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from corridor_mip.core.arrays import Bools, Floats, Ints

MEASURES = ("cost", "finish_time", "duration", "penalties")
GRACE = 1e-11  # the share of a real limit by which rounding may pass it


@dataclass(frozen=True, eq=False)
class Day:
    """Per node of a circuit, as the user gave it. Service and travel times are in its `Timing`.

    Attributes
    ----------
    prizes, late_costs
        Infinite for a node that has to be visited, and for a hard window.
    first_window, windows
        Compressed rows of ``(opens, closes)``, in order and apart. Each node has at least one.
    breaks
        Rows of ``(earliest, latest, length)``.
    """

    measure: str
    prizes: Floats
    late_costs: Floats
    first_window: Ints
    windows: Floats
    breaks: Floats
    max_cost: float = math.inf
    max_duration: float = math.inf

    @cached_property
    def is_optional(self) -> Bools:
        return self.prizes < math.inf

    @cached_property
    def is_soft(self) -> Bools:
        """Which nodes can be late, at a price."""
        return (self.late_costs < math.inf) & (self.due < math.inf)

    @property
    def opens(self) -> Floats:
        return self.windows[self.first_window[:-1], 0]

    @property
    def due(self) -> Floats:
        """The last closing of each node."""
        return self.windows[self.first_window[1:] - 1, 1]

    @property
    def leaves_freely(self) -> bool:
        """Whether the route may leave after its first city opens."""
        return self.measure == "duration" or self.max_duration < math.inf

    @property
    def has_plain_times(self) -> bool:
        """Whether one hard window for each stop is all that it says about time."""
        has_several = len(self.windows) > len(self.prizes)
        return not (has_several or self.leaves_freely or len(self.breaks) or self.is_soft.any())

    @property
    def is_plain(self) -> bool:
        """Whether a `Timing` alone states all of it."""
        has_choices = self.max_cost < math.inf or self.is_optional.any()
        return self.has_plain_times and self.measure != "penalties" and not has_choices

    def windows_of(self, node: int) -> Floats:
        return self.windows[self.first_window[node] : self.first_window[node + 1]]

    @cached_property
    def rests(self) -> Floats:
        """``[k, m]`` is ``(latest, length, ready)`` of a leg that has the breaks k to m - 1.

        The leg has to be left by `latest`, takes `length` longer, and ends no sooner than `ready`.
        With k = m, `latest` is also when a route has to finish that takes no further break.
        """
        count = len(self.breaks)
        rests = np.full((count + 1, count + 1, 3), [-math.inf, 0.0, 0.0])
        for first in range(count + 1):
            latest, length, ready = self.breaks[first:, 1].min(initial=math.inf), 0.0, 0.0
            rests[first, first] = latest, length, ready
            for index, (opens, closes, takes) in enumerate(self.breaks[first:], start=first + 1):
                if ready > closes:
                    break
                latest, ready = min(latest, closes - length), max(ready, opens) + takes
                length += takes
                rests[first, index] = latest, length, ready
        return rests


def plain_day(opens: Floats, closes: Floats, measure: str = "cost") -> Day:
    """The day on which each node has to be visited within one window."""
    hard, rows = np.full(len(opens), math.inf), np.arange(len(opens) + 1)
    return Day(measure, hard, hard, rows, np.column_stack([opens, closes]), np.zeros((0, 3)))


def with_grace(limit: float) -> float:
    """So that 0.1 + 0.2 does not pass 0.3. It never lets one more whole number through."""
    return limit + min(GRACE * abs(limit), 0.5)
