"""The compiled DP for weighted tardiness, backwards over the layer graph.

A job's cost depends on the set before it and not on the last of them. So under C1 alone the states
of a subset share one value, and a layer has 2**width *nodes*. Under C2 each state is a node.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corridor_mip.compiling.jit import lean_kernel
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.sequences.inputs import Jobs
from corridor_mip.sequences.problems import WeightedTardiness
from corridor_mip.sequences.tardiness import job_cost, jobs_in
from corridor_mip.tours.corridors.layer_graph import (
    HOME_STATE,
    layer_graph,
    placed_ahead,
    states_per_layer,
)
from corridor_mip.tours.corridors.position_corridor import PositionCorridor

Choices = NDArray[np.int8]  # [stage - 1, node]: which of the node's moves is best

_NODES_PER_SLICE = 1_000_000
_BYTES_PER_NODE = 80  # its entries in `Nodes` while they are built, and two values


class Nodes(NamedTuple):
    subset: Ints
    ahead: Ints  # the stage minus the frontier
    first_move: Ints
    end_move: Ints
    move_offset: Ints
    move_node: Ints  # the node that a move reaches
    is_final: NDArray[np.bool_]  # whether an order may end in the node


def node_count(corridor: PositionCorridor) -> int:
    return states_per_layer(corridor.width) if corridor.limit_jumps else 2**corridor.width


def bytes_needed(size: int, corridor: PositionCorridor) -> int:
    return node_count(corridor) * (size + _BYTES_PER_NODE)


def best_order(
    problem: WeightedTardiness, corridor: PositionCorridor, order: Ints, deadline: Deadline
) -> Ints | None:
    """The best order of the corridor, or None if time ran out."""
    nodes, jobs = _nodes_of(corridor.width, corridor.limit_jumps), jobs_in(problem, order)
    starts = np.concatenate([[0.0], jobs.durations.cumsum()])
    size, count = len(order), len(nodes.subset)
    choices = np.empty((size, count), dtype=np.int8)
    values = np.empty((2, count))
    values[size % 2] = np.where(nodes.is_final, 0.0, np.inf)
    length = math.ceil(_NODES_PER_SLICE / count)
    for end in range(size, 0, -length):
        if deadline.has_passed():
            return None
        _relax_stages(nodes, jobs, starts, values, choices, max(0, end - length), end)
    indices = np.empty(size, dtype=np.int64)
    _follow_choices(nodes, choices, indices)
    return order[indices]


@lru_cache(maxsize=4)
def _nodes_of(width: int, limit_jumps: bool) -> Nodes:
    graph = layer_graph(width)
    subset = graph.move_target if limit_jumps else np.arange(2**width)
    first, end = graph.first_move[subset], graph.first_move[subset + 1]
    move_node, is_final = graph.move_target, subset == 0
    if limit_jumps:
        # No move goes too far back, and those too far forward are the last of their subset.
        stride = 4 * width + 4
        keys = graph.move_source * stride + graph.move_offset
        end = np.searchsorted(keys, subset * stride + graph.state_last + width, side="right")
        move_node = np.arange(graph.state_count)
        is_final &= graph.state_last >= -width
    return Nodes(subset, placed_ahead(subset), first, end, graph.move_offset, move_node, is_final)


@lean_kernel
def _relax_stages(
    nodes: Nodes, jobs: Jobs, starts: Floats, values: Floats, choices: Choices, first: int, end: int
) -> None:
    """Compute the costs to go with ``end-1`` down to `first` jobs done, in ``values[done % 2]``."""
    size = len(choices)
    for done in range(end - 1, first - 1, -1):
        later, current = values[(done + 1) % 2], values[done % 2]
        for node in range(len(current)):
            frontier, subset = done - nodes.ahead[node], nodes.subset[node]
            current[node] = math.inf
            if frontier < 0 or subset >> min(size - 1 - frontier, 62):
                continue  # it has placed a job before the first or past the last
            time, job = starts[frontier], frontier + 1
            while subset:
                time += jobs.durations[job] * (subset & 1)
                subset, job = subset >> 1, job + 1
            best, choice = math.inf, 0
            for move in range(nodes.first_move[node], nodes.end_move[node]):
                job = done + nodes.move_offset[move]
                if job >= size:
                    break
                cost = job_cost(jobs, job, time + jobs.durations[job])
                total = cost + later[nodes.move_node[move]]
                if total < best:
                    best, choice = total, move - nodes.first_move[node]
            current[node], choices[done, node] = best, choice


@lean_kernel
def _follow_choices(nodes: Nodes, choices: Choices, indices: Ints) -> None:
    node = HOME_STATE  # whose subset is 0 too
    for done in range(len(indices)):
        move = nodes.first_move[node] + choices[done, node]
        indices[done], node = done + nodes.move_offset[move], nodes.move_node[move]
