"""Reorders any tour so that it keeps the precedences, fixed arcs and fixed edges."""

from itertools import pairwise

import numpy as np

from corridor_mip.core import clock
from corridor_mip.core.arrays import Ints, inverse
from corridor_mip.tours.problem.circuit import Circuit, rotated
from corridor_mip.tours.problem.costs import NONE


def reordered_to_rules(circuit: Circuit, order: Ints) -> Ints | None:
    """A cycle close to `order` that keeps the rules, if one is found. It may use missing arcs.

    Each fixed path moves as one block to where its first node is. A block then waits until those
    that must precede it are placed.
    """
    order = circuit.from_home(order)
    if circuit.broken_rule(order) is None:
        return order
    with clock.paused():
        import networkx as nx

    place, home = inverse(order), int(order[0])
    block, within = np.arange(circuit.size), np.zeros(circuit.size, dtype=np.int64)
    for path in _fixed_paths(circuit, place):
        block[path], within[path] = path[0], np.arange(len(path))
        if home in path:  # what leads home comes last
            after = path.index(home)
            block[path[after:]] = home
            if after > 0:
                place[path[0]] = circuit.size
    links = block[circuit.closure.direct_pairs]
    blocks = nx.DiGraph(links[links[:, 0] != links[:, 1]].tolist())
    if not nx.is_directed_acyclic_graph(blocks):
        return None
    turn = np.zeros(circuit.size, dtype=np.int64)  # breaks ties among blocks that wait together
    for index, each in enumerate(nx.topological_sort(blocks), start=1):
        waits_for = max((place[earlier] for earlier in blocks.predecessors(each)), default=-1)
        if waits_for >= place[each]:
            place[each], turn[each] = waits_for, index
    cycle = rotated(np.lexsort((within, turn[block], place[block])), home)
    return cycle if circuit.broken_rule(cycle) is None else None


def reordered_either_way(circuit: Circuit, order: Ints) -> Ints | None:
    """The better of `order` and its reverse, once each is reordered to keep the rules."""

    def rank(cycle: Ints) -> tuple[float, int, float]:
        legs = circuit.prices(cycle, np.roll(cycle, -1))
        return circuit.value(cycle), int(np.isinf(legs).sum()), legs.sum(where=legs < np.inf)

    cycles = (reordered_to_rules(circuit, each) for each in (order, order[::-1].copy()))
    return min((cycle for cycle in cycles if cycle is not None), key=rank, default=None)


def _fixed_paths(circuit: Circuit, place: Ints) -> list[list[int]]:
    """Each in the direction of its fixed arcs or, lacking those, from the end that comes first."""
    partners = circuit.partners()
    backward = {(head, tail) for tail, head in circuit.fixed_arcs.tolist()}
    ends = np.flatnonzero((partners[:, 0] != NONE) & (partners[:, 1] == NONE))
    paths, far_ends = [], set()
    for end in ends[np.argsort(place[ends])].tolist():
        if end not in far_ends:
            path = [end, int(partners[end, 0])]
            while partners[path[-1], 1] != NONE:
                path.append(int(partners[path[-1]].sum()) - path[-2])
            far_ends.add(path[-1])
            paths.append(path[::-1] if backward & set(pairwise(path)) else path)
    return paths
