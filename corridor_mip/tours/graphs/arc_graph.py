"""A set of arcs with their costs: the graph on which a MIP is built."""

from dataclasses import dataclass

import numpy as np

from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.core.errors import LimitError
from corridor_mip.tours.problem.circuit import Circuit, arcs_of
from corridor_mip.tours.problem.implications import MOST_NODES, implications_of

# Beyond this, building the model in Python takes longer than any sensible step.
MOST_VARIABLES = 2_000_000


@dataclass(frozen=True, eq=False)
class Graph:
    """Distinct arcs in sorted order. If it is undirected, each runs from its lower node."""

    size: int
    arcs: Ints
    costs: Floats
    is_directed: bool
    fixed: Ints  # pairs of nodes that a tour must join, in either direction

    def is_on(self, cycle: Ints) -> Bools:
        """Which arcs the cycle uses."""
        used = self.normal(arcs_and_loops(cycle, self.size))
        return np.isin(keys(self.arcs, self.size), keys(used, self.size))

    def normal(self, arcs: Ints) -> Ints:
        return arcs if self.is_directed else np.sort(arcs, axis=1)

    def cycle_in(self, values: Floats, home: int = 0) -> Ints | None:
        """The tour, from home, that whole values of the arcs form; None if there are subtours."""
        onward: list[list[int]] = [[] for _ in range(self.size)]
        for tail, head in self.arcs[values > 0.5].tolist():
            onward[tail].append(head)
            if not self.is_directed:
                onward[head].append(tail)
        cycle, previous = [home], None
        for _ in range(sum(node == home or onward[node] != [node] for node in range(self.size))):
            node = cycle[-1]
            cycle.append(next(n for n in onward[node] if self.is_directed or n != previous))
            previous = node
        is_tour = cycle[-1] == home and home not in cycle[1:-1]
        return np.array(cycle[:-1]) if is_tour else None


def arcs_and_loops(cycle: Ints, size: int) -> Ints:
    """The arcs of a cycle, and a loop at each node that it leaves out."""
    left_out = np.delete(np.arange(size), cycle)
    return np.concatenate([arcs_of(cycle), np.column_stack([left_out, left_out])])


def possible_loops(circuit: Circuit) -> Ints:
    """At each optional node, and at the start of a working day that may go nowhere else."""
    may_stay = circuit.day is not None and not circuit.is_open and (~circuit.is_optional).sum() == 1
    nodes = np.flatnonzero(circuit.is_optional | may_stay)
    return np.column_stack([nodes, nodes])


def keys(arcs: Ints, size: int) -> Ints:
    """One number per arc, in the arcs' sorted order."""
    return arcs[:, 0] * size + arcs[:, 1]


def distinct(arcs: Ints, size: int) -> Ints:
    """The arcs sorted, without repeats or loops."""
    ordered = np.sort(keys(arcs, size))  # `np.unique` hashes, which is many times slower
    is_new = np.diff(ordered, prepend=ordered[:1] - 1) > 0
    arcs = np.column_stack(np.divmod(ordered[is_new], size))
    return arcs[arcs[:, 0] != arcs[:, 1]]


def graph_on(circuit: Circuit, arcs: Ints, is_directed: bool) -> Graph:
    """The graph of those `arcs` that exist and that the precedences and windows allow."""
    arcs = distinct(arcs if is_directed else np.sort(arcs, axis=1), circuit.size)
    costs = circuit.prices(*arcs.T)
    is_usable = costs < np.inf
    if len(circuit.precedences):
        is_usable &= circuit.closure.allows(*arcs.T)
    if (timing := circuit.timing) is not None and circuit.size <= MOST_NODES:
        is_usable &= implications_of(circuit).costs[*arcs.T] < np.inf
    elif timing is not None:
        tails, heads = arcs.T
        is_usable &= timing.opens[tails] + circuit.durations(tails, heads) <= timing.closes[heads]
    return Graph(circuit.size, arcs[is_usable], costs[is_usable], is_directed, circuit.fixed_edges)


def edge_or_arc_graph(circuit: Circuit, arcs: Ints) -> Graph:
    """Over edges where direction does not matter, which halves the model."""
    view = circuit.undirected_if_possible()
    return graph_on(view, arcs, is_directed=not view.is_undirected)


def all_arcs(circuit: Circuit) -> Ints:
    table = circuit.costs.table
    require_few(circuit.size**2 if circuit.has_points else int(np.isfinite(table).sum()))
    return np.argwhere(np.isfinite(circuit.matrix()))


def require_few(variables: int) -> None:
    if variables > MOST_VARIABLES:
        raise LimitError(
            f"this model would have {variables:,} assignment variables, and the limit is "
            f"{MOST_VARIABLES:,}; search a narrower corridor"
        )
