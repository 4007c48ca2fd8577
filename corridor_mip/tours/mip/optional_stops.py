"""The rows of MTZ for cities that may be left out. The loop ``x[i, i]`` then stands for city i."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pulp

from corridor_mip.core import clock
from corridor_mip.core.arrays import Floats
from corridor_mip.solver.pulp_model import linear, total
from corridor_mip.tours.mip.assignment import Assignment, NamedRow

_FLOW_UNIT = 1_000_000  # SciPy's flows are whole numbers
_VIOLATION = 1e-2


def position_rows(mtz: Assignment, u: list[pulp.LpVariable], base: int) -> Iterator[NamedRow]:
    """``u[i]`` is 0 if i is left out. The others leave no gap, since none passes their number."""
    count = mtz.model.problem.add_variable("day_left_out", 0, len(mtz.loops))
    yield "day_count", count == total(mtz.loops.values())
    for node, position in enumerate(u):
        yield f"day_no_gap_{node}", position + count <= len(u) - 1 + base
    for node, loop in mtz.loops.items():
        yield f"day_visited_{node}", u[node] >= (1 + base) * (1 - loop)
        yield f"day_not_visited_{node}", u[node] <= u[node].upBound * (1 - loop)


def precedence_row(mtz: Assignment, u: list[pulp.LpVariable], before: int, after: int) -> NamedRow:
    """``u[after] >= u[before] + 1``, unless one of the two is left out."""
    lapse = mtz.loops.get(before, 0) + (u[before].upBound + 1) * mtz.loops.get(after, 0)
    return f"precedence_{before}_before_{after}", u[after] >= u[before] + 1 - lapse


def corridor_rows(mtz: Assignment, places: list[int], width: int) -> Iterator[NamedRow]:
    """C1 between any two visited cities, which (26) could state only by a row for each pair.

    ``lead[j]`` is how far the furthest place so far lies beyond j's own, and is at most `width`.
    Along an arc, that furthest place cannot fall.
    """
    add_variable = mtz.model.problem.add_variable
    lead = [add_variable(f"day_lead_{node}", 0, width) for node in range(len(places))]
    for (i, j), x in mtz.x.items():
        big = places[i] + width - places[j]
        if i != j and places[i] and places[j] and big > 0:
            yield f"eq26_{i}_{j}", linear([(lead[i], 1), (lead[j], -1), (x, big)]) <= width


def subtour_rows(mtz: Assignment, values: Floats, home: int) -> Iterator[Any]:
    """The violated rows (21) of sets that lack home, with the loops of all their nodes but one.

    If that node is visited, some arc has to leave the set.
    """
    with clock.paused():
        from scipy.sparse import csr_matrix
        from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    graph = mtz.graph
    tails, heads = graph.arcs.T
    units = np.where(tails == heads, 0, values.clip(min=0) * _FLOW_UNIT).round().astype(np.int32)
    is_used, shape = units > 0, (graph.size, graph.size)
    ends = graph.arcs[is_used].astype(np.int32).T
    capacities = csr_matrix((units[is_used], (ends[0], ends[1])), shape)
    visits = np.bincount(tails, units, graph.size)
    is_settled = (np.arange(graph.size) == home) | (visits < _VIOLATION * _FLOW_UNIT)
    for node in np.argsort(-visits, kind="stable").tolist():
        if is_settled[node]:
            continue
        flow = maximum_flow(capacities, node, home)
        if flow.flow_value < visits[node] - _VIOLATION * _FLOW_UNIT:
            nodes = breadth_first_order(capacities - flow.flow > 0, node, return_predecessors=False)
            is_settled[nodes] = True
            is_within = np.isin(graph.arcs, nodes).all(axis=1)
            yield mtz.sum_over(is_within & (graph.arcs != node).any(axis=1)) <= len(nodes) - 1
