"""The best tour that a tree knows, and the edges that a better one may still use."""

import math
import threading

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.tours.branch_and_cut.chords import ListedChords
from corridor_mip.tours.branch_and_cut.instance import Instance
from corridor_mip.tours.branch_and_cut.pricing import Prices
from corridor_mip.tours.graphs.arc_graph import keys

_MOST_LISTED = 250  # chords per node, which bounds the memory; a list is far quicker to price
_OUTGROWN = 1e-2  # a tour this much cheaper than the first needs the costs scaled anew
_SHRINKING = 1.5  # of the gap, between two passes over all chords
_ROUNDING = 1e-14  # of a reduced cost, as a share of the ceiling


class Incumbent:
    """Every better tour uses the edges that are `is_fixed`, and no chord outside `chords`."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._lock = instance, threading.Lock()
        self.cycle, self.value = instance.cycle, instance.value_of(instance.cycle)
        self.chords, self.is_fixed = instance.chords, instance.is_fixed
        self._last_gap, self._last_offer = math.inf, instance.cycle

    @property
    def cutoff(self) -> float:
        """A node with a higher bound holds no better tour."""
        return self.value - self._instance.step(self.value)

    @property
    def has_outgrown_instance(self) -> bool:
        first = float(self._instance.tour_costs.sum())
        return self.value < _OUTGROWN * first and first > self._instance.step(self.value)

    def offer(self, cycle: Ints) -> None:
        if cycle is self._last_offer:
            return
        self._last_offer, value = cycle, self._instance.value_of(cycle)
        with self._lock:
            if value < self.value:
                self.cycle, self.value = cycle, value

    def fix_edges(self, root: Prices, is_compiled: bool) -> None:
        """Decide the edges whose reduced cost at the root exceeds the gap."""
        instance, gap = self._instance, self.cutoff - root.bound
        if not 0 <= gap < self._last_gap / _SHRINKING:
            return
        self._last_gap, limit = gap, gap + _ROUNDING * instance.ceiling
        self.is_fixed = self.is_fixed | (-root.along > limit)
        parts, count = [], 0
        for edges, _ in self.chords.below(root.duals.sweep(is_compiled), limit, is_compiled):
            parts.append(edges)
            if (count := count + len(edges)) > _MOST_LISTED * instance.size:
                return
        edges = np.concatenate(parts)
        edges = edges[keys(edges, instance.size).argsort()]
        self.chords = ListedChords(instance.size, edges, instance.chords.costs_of(edges))
