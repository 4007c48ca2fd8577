"""The DP's recursion (8), backwards over the layer graph, eight states at a time.

The states of one subset differ only in their last position, and share all their moves. They lie
side by side in *slots*, so one vector operation tries a move for eight of them. Slots that match
no state hold rubbish that nothing reads.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corridor_mip.compiling.jit import kernel, lean_kernel
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.tours.corridors.layer_graph import layer_graph, placed_ahead
from corridor_mip.tours.dp.simd import VECTOR_SIZE, load, multiply_add, splat, store, where_less
from corridor_mip.tours.problem.costs import Costs, arc_cost

Choices = NDArray[np.int8]  # [stage - 1, slot]: which of the subset's moves is best
Indices = NDArray[np.uint32]  # unsigned, to spare Numba its check for negative indices


class Vectors(NamedTuple):
    """The layer graph laid out for the kernel. Vector v begins at slot ``VECTOR_SIZE * v``."""

    width: int
    first_move: Indices  # per vector
    end_move: Indices
    first_last: Ints  # per vector: the offset of the last position in its first slot
    frontier: Ints  # per vector, as an offset
    top: Ints  # per vector: the offset of its highest placed position
    move_band: Indices  # per move: where the band has its cost from offset -width - 1
    move_slot: Indices  # per move: the slot of the state that it reaches


def slot_count(width: int) -> int:
    """An upper bound, known without building anything."""
    return 2**width * VECTOR_SIZE * (width // VECTOR_SIZE + 1)


@lru_cache(maxsize=8)
def vectors_of(width: int) -> Vectors:
    graph = layer_graph(width)
    subsets = np.arange(1 << width)
    lowest, top = np.full(len(subsets), width), np.full(len(subsets), -width - 1)
    np.minimum.at(lowest, graph.move_target, graph.state_last)
    np.maximum.at(top, graph.move_target, graph.state_last)
    counts = (top - lowest) // VECTOR_SIZE + 1
    # Subsets with equally many moves go together, so that the processor predicts the inner loop.
    by_degree = np.argsort(placed_ahead(subsets), kind="stable")
    first_vector = np.empty_like(counts)
    first_vector[by_degree] = counts[by_degree].cumsum() - counts[by_degree]
    subset = np.repeat(by_degree, counts[by_degree])
    offset, target = graph.move_offset, graph.move_target
    return Vectors(
        width=width,
        first_move=graph.first_move[subset].astype(np.uint32),
        end_move=graph.first_move[subset + 1].astype(np.uint32),
        first_last=lowest[subset] + VECTOR_SIZE * (np.arange(len(subset)) - first_vector[subset]),
        frontier=-placed_ahead(subset),
        top=top[subset],
        move_band=((offset + width) * (3 * width + 2) + width - offset).astype(np.uint32),
        move_slot=((VECTOR_SIZE * first_vector - lowest)[target] + offset - 1).astype(np.uint32),
    )


@kernel
def cost_band(costs: Costs, cycle: Ints, first: int, end: int, width: int, jump: int) -> Floats:
    """The costs that the stages ``first..end-1`` can use, flattened.

    Row r holds the arcs into position ``first - width + r``, from ``2 * width + 1`` positions
    before it to `width` after. Positions wrap around, and arcs longer than `jump` are missing.
    """
    size, columns = len(cycle), 3 * width + 2
    rows = end - first + 2 * width
    band = np.empty(rows * columns + VECTOR_SIZE)
    for index in range(len(band)):
        band[index] = math.inf
    for row in range(rows):
        head = first - width + row
        head_node, tail = cycle[head % size], (head - jump) % size
        for distance in range(-jump, width + 1):
            if cycle[tail] != head_node:
                price = arc_cost(costs, cycle[tail], head_node)
                band[row * columns + 2 * width + 1 + distance] = price
            tail = tail + 1 if tail + 1 < size else 0
    return band


@lean_kernel
def relax_stages(
    vectors: Vectors,
    band: Floats,
    weights: Floats,
    values: Floats,
    choices: Choices,
    first: int,
    end: int,
    is_pinned: bool,
) -> None:
    """Compute the costs to go of the stages ``end-1`` down to `first`.

    ``values[stage % 2]`` holds those of a stage. The arc taken at a stage counts
    ``weights[stage - 1]`` times.
    """
    width, size = vectors.width, len(choices)
    for stage in range(end - 1, first - 1, -1):
        later, current, chosen = values[(stage + 1) % 2], values[stage % 2], choices[stage - 1]
        weight = splat(weights[stage - 1])
        band_start = (stage - first) * (3 * width + 2) + width + 1
        is_near_home = is_pinned and (stage <= width or stage + width > size)
        for vector in range(len(vectors.first_move)):
            if is_near_home and (
                stage + vectors.frontier[vector] < 1 or stage + vectors.top[vector] >= size
            ):
                store(current, VECTOR_SIZE * vector, splat(math.inf))  # it reaches past home
                continue
            band_at = band_start + vectors.first_last[vector]
            best, best_choice, choice = splat(math.inf), splat(0.0), 0.0
            for move in range(vectors.first_move[vector], vectors.end_move[vector]):
                arcs = load(band, band_at + vectors.move_band[move])
                total = multiply_add(arcs, weight, splat(later[vectors.move_slot[move]]))
                best_choice = where_less(total, best, splat(choice), best_choice)
                best = where_less(total, best, total, best)
                choice += 1.0
            store(current, VECTOR_SIZE * vector, best)
            store(chosen, VECTOR_SIZE * vector, best_choice)


@lean_kernel
def follow_choices(vectors: Vectors, choices: Choices, state: int, states: Ints) -> None:
    """Write into `states` the state that the best path from `state` reaches after each stage."""
    for stage in range(len(choices)):
        slot = vectors.move_slot[state]
        state = vectors.first_move[slot // VECTOR_SIZE] + choices[stage, slot]
        states[stage] = state
