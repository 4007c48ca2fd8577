"""Sets of nodes with a light border, from the flows of a cut tree (Gusfield, 1990)."""

from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inner_kernel, lean_kernel
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.tours.cuts.support import ZERO, Support
from corridor_mip.tours.problem.costs import NONE

_MEMBERS_PER_NODE = 30


class Sides(NamedTuple):
    """The sets that were found, and the space in which flows find them."""

    starts: Ints  # set i is ``members[starts[i]:starts[i + 1]]``
    members: Ints
    stamp: Ints  # one entry, which is new for each search
    order: Ints
    parents: Ints
    sinks: Ints  # per node, the node that no light cut separates it from
    queue: Ints
    reached_at: Ints
    reached_by: Ints
    flows: Floats  # per arc
    used_edges: Ints


def empty_sides(size: int, edges: int) -> Sides:
    order, parents, sinks, queue, reached_at, reached_by = np.zeros((6, size), np.int64)
    starts, members = np.zeros(size + 2, np.int64), np.zeros(_MEMBERS_PER_NODE * size, np.int64)
    per_node = order, parents, sinks, queue, reached_at, reached_by
    stamp, used = np.zeros(1, np.int64), np.zeros(edges, np.int64)
    return Sides(starts, members, stamp, *per_node, np.zeros(2 * edges), used)


@lean_kernel
def find_light_cuts(
    graph: Support, capacities: Floats, limit: float, root: int, sides: Sides
) -> int:
    """The components, and within each a cut below `limit` between any two nodes that have one."""
    size, count = graph.size[0], 0
    for node in range(size):
        sides.parents[node], sides.sinks[node] = NONE, node
    for offset in range(size):
        first = (root + offset) % size
        if sides.parents[first] != NONE:
            continue
        members = _search(graph, capacities, first, NONE, sides)
        for place in range(members):
            sides.order[place] = sides.queue[place]
            sides.parents[sides.queue[place]] = first
        if members < size:
            count = _keep(sides, count, members)
        for place in range(1, members):
            source = sides.order[place]
            sink = sides.parents[source]
            reached = _side_of_cut(graph, capacities, source, sink, limit, sides)
            if reached == 0:
                sides.sinks[source] = sink  # which shortens all later searches
                continue
            for index in range(reached):
                if sides.parents[sides.queue[index]] == sink:
                    sides.parents[sides.queue[index]] = source
            count = _keep(sides, count, reached)
    return count


@lean_kernel
def find_cuts_from_root(graph: Support, limits: Floats, root: int, sides: Sides) -> int:
    """Sets without the root whose border is below the limit of a node in them, if there are any.

    `sides.order` must list the nodes by falling limit. Each node then becomes a part of the root.
    """
    count = 0
    for node in range(graph.size[0]):
        sides.sinks[node] = node
    for source in sides.order:
        if source != root and limits[source] > 0:
            reached = _side_of_cut(graph, graph.weights, source, root, limits[source], sides)
            if reached > 0:
                count = _keep(sides, count, reached)
            sides.sinks[source] = root
    return count


@inner_kernel
def _keep(sides: Sides, count: int, length: int) -> int:
    start = sides.starts[count]
    if start + length > len(sides.members):
        return count
    for index in range(length):
        sides.members[start + index] = sides.queue[index]
    sides.starts[count + 1] = start + length
    return count + 1


@inner_kernel
def _side_of_cut(
    graph: Support, capacities: Floats, source: int, sink: int, limit: float, sides: Sides
) -> int:
    """How many nodes of the queue are the source's side; 0 if the flow reaches the limit."""
    flow, used, reached = 0.0, 0, 0
    while flow < limit:
        reached = _search(graph, capacities, source, sink, sides)
        last = sides.queue[reached - 1]
        if sides.sinks[last] != sink:
            break
        more, node = 2.0, last
        while node != source:
            arc = sides.reached_by[node]
            more, node = min(more, capacities[arc >> 1] - sides.flows[arc]), graph.heads[arc ^ 1]
        flow, node = flow + more, last
        while node != source:
            arc = sides.reached_by[node]
            sides.flows[arc] += more
            sides.flows[arc ^ 1] -= more
            if used < len(sides.used_edges):
                sides.used_edges[used] = arc >> 1
            used, node = used + 1, graph.heads[arc ^ 1]
    is_listed = used <= len(sides.used_edges)
    for index in range(used if is_listed else graph.edge_count[0]):
        edge = sides.used_edges[index] if is_listed else index
        sides.flows[2 * edge] = sides.flows[2 * edge + 1] = 0.0
    return reached if flow < limit else 0


@inner_kernel
def _search(graph: Support, capacities: Floats, source: int, sink: int, sides: Sides) -> int:
    """Breadth first over the arcs with room, until the sink. Returns the length of the queue."""
    sides.stamp[0] += 1
    stamp, done, count = sides.stamp[0], 0, 1
    sides.queue[0], sides.reached_at[source] = source, stamp
    while done < count:
        arc = graph.first[sides.queue[done]]
        done += 1
        while arc != NONE:
            head = graph.heads[arc]
            if sides.reached_at[head] != stamp and capacities[arc >> 1] - sides.flows[arc] > ZERO:
                sides.reached_at[head], sides.reached_by[head] = stamp, arc
                sides.queue[count] = head
                count += 1
                if sides.sinks[head] == sink:
                    return count
            arc = graph.following[arc]
    return count
