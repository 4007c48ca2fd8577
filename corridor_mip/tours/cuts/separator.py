"""Looks for the cuts that one solution of an LP violates, and picks those worth adding."""

from collections.abc import Callable, Collection
from typing import Any, TypeVar

import numpy as np

from corridor_mip.compiling.jit import compiled_if, is_worth_compiling, lean_kernel
from corridor_mip.compiling.random_numbers import Stream
from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.tours.cuts import combs, cut, light_cuts, reshaping, support
from corridor_mip.tours.cuts.combs import Effort
from corridor_mip.tours.cuts.cut import Cut, Cuts, Matrix
from corridor_mip.tours.cuts.support import ZERO, Support

Kernel = TypeVar("Kernel", bound=Callable[..., Any])

_SUBTOUR_VIOLATION = 1e-3
_MOST_MEMBERSHIPS = 20_000_000  # sets times nodes
_OUTPUT = 400_000  # numbers, for the combs of one call
_STEPS_PER_EDGE = 5  # of the interpreter


class WeightedEdges:
    """Edges among `size` nodes with their values. Unless `is_compiled`, kernels run as Python."""

    def __init__(self, size: int, edges: Ints, values: Floats, is_compiled: bool) -> None:
        self.size, self.edges, self.values, self.is_compiled = size, edges, values, is_compiled
        self.network = self._new_graph()

    def in_use(self) -> "WeightedEdges":
        is_used = self.values > ZERO
        return WeightedEdges(self.size, self.edges[is_used], self.values[is_used], self.is_compiled)

    def subtours(self) -> list[Bools]:
        """Sets whose border weighs less than 2. If there is any, some are found."""
        graph, owners = self._shrunk(keeps_combs=False)
        sides = light_cuts.empty_sides(self.size, len(self.edges))
        count = self._run(light_cuts.find_light_cuts)(
            graph, graph.weights, 2 - _SUBTOUR_VIOLATION, 0, sides
        )
        count = min(count, 1 + _MOST_MEMBERSHIPS // self.size)
        is_member = np.zeros((count, graph.size[0]), dtype=bool)
        sets = np.repeat(np.arange(count), np.diff(sides.starts[: count + 1]))
        is_member[sets, sides.members[: len(sets)]] = True
        return list(is_member[:, owners])

    def combs(
        self, known: Collection[Cut], effort: Effort, stream: Stream, in_pairs: bool = False
    ) -> list[Cut]:
        """Violated combs. Those of the `known` cuts that are nearly violated get reshaped.

        `in_pairs` keeps the nodes 2i and 2i + 1 together.
        """
        graph, owners = self._shrunk(keeps_combs=True, in_pairs=in_pairs)
        shape = reshaping.empty_shape(owners, _OUTPUT)
        if effort.sweeps and known:
            cuts, starts, slacks = self.slacks(known)
            near = starts[slacks < effort.near]
            self._run(combs.reshape_cuts)(graph, cuts, near, shape, effort, stream)
        space = combs.empty_space(int(graph.size[0]), len(self.edges))
        self._run(combs.find_combs)(graph, space, shape, effort, stream)
        return cut.split(shape.output[1 : 1 + shape.output[0]])

    def slacks(self, cuts: Collection[Cut]) -> tuple[Cuts, Ints, Floats]:
        """The cuts in one array, where each starts, and by how much each is kept."""
        joined, starts, slacks = cut.joined(cuts), np.zeros(len(cuts), int), np.zeros(len(cuts))
        self._run(cut.measure)(self.network, joined, np.zeros(self.size, int), starts, slacks)
        return joined, starts, slacks

    def most_violated(self, cuts: Collection[Cut], count: int) -> list[Cut]:
        joined, starts, slacks = self.slacks(cuts)
        order = slacks.argsort(kind="stable")[:count]
        return cut.picked(joined, starts[order[slacks[order] < -_SUBTOUR_VIOLATION / 2]])

    def rows(self, cuts: Collection[Cut]) -> Matrix:
        joined, count, room = cut.joined(cuts), len(cuts), len(self.edges) + 200 * len(cuts)
        while True:
            starts, entries = np.zeros(count + 1, int), np.empty(room, int)
            rows = Matrix(np.zeros(count), starts, entries, np.empty(room))
            marks, places = np.zeros(self.size, int), np.full(len(self.edges), -1)
            if self._run(cut.write_rows)(self.network, joined, marks, places, rows):
                end = starts[-1]
                return rows._replace(edges=entries[:end], coefficients=rows.coefficients[:end])
            room *= 4

    def deepest(self, cuts: list[Cut], count: int, most_parallel: float) -> list[Cut]:
        """Up to `count` that cut furthest into the LP's solution, no two nearly parallel."""
        rows = self.rows(cuts)
        owners = np.repeat(np.arange(len(cuts)), np.diff(rows.starts))
        norms = np.sqrt(1e-9 + np.bincount(owners, rows.coefficients**2, len(cuts)))
        sums = np.bincount(owners, rows.coefficients * self.values[rows.edges], len(cuts))
        order = np.argsort((sums - rows.limits) / norms, kind="stable")
        rows = rows._replace(coefficients=rows.coefficients / norms[owners])
        chosen, dense = np.zeros(count, int), np.zeros(len(self.edges))
        count = self._run(_choose)(rows, order, most_parallel, dense, chosen)
        return [cuts[index] for index in chosen[:count].tolist()]

    def _new_graph(self) -> Support:
        graph = support.empty_support(self.size, len(self.edges))
        self._run(support.fill)(graph, self.edges, self.values)
        return graph

    def _shrunk(self, keeps_combs: bool, in_pairs: bool = False) -> tuple[Support, Ints]:
        graph, owners = self._new_graph(), np.arange(self.size)
        if in_pairs:
            self._run(support.merge_mates)(graph, owners ^ 1, owners)
        self._run(support.shrink)(graph, np.zeros(self.size, int), owners, keeps_combs)
        return graph, owners

    def _run(self, kernel: Kernel) -> Kernel:
        return compiled_if(self.is_compiled, kernel)


def violated_subtours(size: int, arcs: Ints, values: Floats) -> list[Ints]:
    """Sets of nodes that the arcs, taken in both directions, cross less than twice."""
    is_used = values > ZERO
    edges, places = np.unique(np.sort(arcs[is_used], axis=1), axis=0, return_inverse=True)
    is_compiled = is_worth_compiling(light_cuts.find_light_cuts, _STEPS_PER_EDGE * len(edges))
    graph = WeightedEdges(size, edges, np.bincount(places.ravel(), values[is_used]), is_compiled)
    sides = {(side ^ side[0]).tobytes(): np.flatnonzero(side) for side in graph.subtours()}
    return list(sides.values())


@lean_kernel
def _choose(rows: Matrix, order: Ints, most_parallel: float, dense: Floats, chosen: Ints) -> int:
    count = 0
    for row in order:
        if count == len(chosen):
            break
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            dense[rows.edges[entry]] = rows.coefficients[entry]
        cosine, place = 0.0, count
        while place > 0 and cosine < most_parallel:
            cosine, place = 0.0, place - 1
            for entry in range(rows.starts[chosen[place]], rows.starts[chosen[place] + 1]):
                cosine += dense[rows.edges[entry]] * rows.coefficients[entry]
        for entry in range(rows.starts[row], rows.starts[row + 1]):
            dense[rows.edges[entry]] = 0.0
        if cosine < most_parallel:
            chosen[count] = row
            count += 1
    return count
