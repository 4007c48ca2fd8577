"""Checks the side conditions of a route against each other."""

from collections.abc import Callable

import numpy as np

from corridor_mip.core.arrays import Bools, Ints
from corridor_mip.core.errors import InfeasibleError, InputError
from corridor_mip.tours.problem.cities import Cities
from corridor_mip.tours.problem.precedences import topological_order


def require_consistent(
    cities: Cities,
    start: int | None,
    end: int | None,
    closed: bool,
    precedences: Ints,
    fixed_arcs: Ints,
    fixed_edges: Ints,
) -> None:
    """Raise if the conditions plainly contradict each other. Subtler conflicts show in a solve."""
    name = cities.describe
    if closed and end not in (None, start):
        raise InputError("a closed tour ends where it starts: pass closed=False to choose an end")
    if not closed and start is not None and start == end and cities.count > 1:
        raise InputError("an open path cannot end where it starts: pass closed=True for a tour")
    if len(precedences):
        _require_acyclic(precedences, name)
    for before, after in precedences.tolist():
        if after == start:
            raise InfeasibleError(f"{name(before)} must precede {name(after)}, which is the start")
        if before == end and not closed:
            raise InfeasibleError(f"{name(before)} must precede {name(after)}, but is the end")
    for tail, head in np.concatenate([fixed_arcs, fixed_edges]).tolist():
        if tail == head:
            raise InputError(f"a fixed arc or edge joins {name(tail)} to itself")


def require_fixed_paths(
    is_required: Bools, arcs: Ints, edges: Ints, name: Callable[[int], str]
) -> None:
    """Raise unless the fixed arcs and edges of a circuit form paths, or one whole tour."""
    if len(arcs) + len(edges) < 2:
        return
    import networkx as nx

    for ends, direction in ((arcs[:, 0], "successor"), (arcs[:, 1], "predecessor")):
        counts = np.bincount(ends, minlength=1)
        if counts.max() > 1:
            raise InfeasibleError(
                f"{name(int(counts.argmax()))} has more than one fixed {direction}, "
                "counting the route's start and end"
            )
    graph = nx.Graph(np.concatenate([arcs, edges]).tolist())
    for node, degree in graph.degree:
        if degree > 2:
            raise InfeasibleError(f"{name(node)} has {degree} fixed neighbours")
    cycles = [*nx.cycle_basis(graph), *nx.simple_cycles(nx.DiGraph(arcs.tolist()))]
    for cycle in cycles:
        if len(cycle) < is_required.sum():
            raise InfeasibleError(f"the fixed arcs close a subtour: {_chain(cycle, name)}")


def default_start(count: int, precedences: Ints) -> int:
    """The first city that need not wait for another."""
    return int(np.bincount(precedences[:, 1], minlength=count).argmin())


def _require_acyclic(precedences: Ints, name: Callable[[int], str]) -> None:
    size = int(precedences.max()) + 1
    if len(topological_order(size, precedences)) < size:
        import networkx as nx

        cycle = [before for before, _ in nx.find_cycle(nx.DiGraph(precedences.tolist()))]
        raise InfeasibleError(f"the precedences form a cycle: {_chain(cycle, name)}")


def _chain(cycle: list[int], name: Callable[[int], str]) -> str:
    return " -> ".join(map(name, [*cycle, cycle[0]]))
