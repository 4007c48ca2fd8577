"""The inner loops of the staged DP."""

from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, kernel, lean_kernel
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.stages.engine.grids import Grid

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio scatters runs of integers
_HALF_WORD = np.uint64(32)


class Moves(NamedTuple):
    """Ways into the states of one stage, a row each."""

    states: Ints  # where the move arrives
    gains: Floats  # of the whole path so far; higher is better
    sources: Ints  # rows of the stage before
    choices: Ints  # rows of the stage's decisions


@kernel
def moves_onto(grid: Grid, successors: Ints) -> tuple[Ints, Ints, Ints]:
    """The states, sources and choices of the `successors` that land on `grid`."""
    decision_count, state_count, dimensions = successors.shape
    states = np.empty((decision_count * state_count, dimensions), dtype=np.int64)
    sources = np.empty(len(states), dtype=np.int64)
    choices = np.empty(len(states), dtype=np.int64)
    count = 0
    for choice in range(decision_count):
        for source in range(state_count):
            for dimension in range(dimensions):
                states[count, dimension] = successors[choice, source, dimension]
            if _is_on(grid, states, count):
                sources[count], choices[count] = source, choice
                count += 1
    return states[:count], sources[:count], choices[:count]


@inline_kernel
def _is_on(grid: Grid, states: Ints, row: int) -> bool:
    for dimension in range(states.shape[1]):
        state, step = states[row, dimension], grid.step[dimension]
        if state < grid.lower[dimension] or state > grid.upper[dimension]:
            return False
        if step > 1 and (state - grid.lower[dimension]) % step != 0:
            return False
    return True


@lean_kernel
def keep_best(best: Moves, count: int, slots: np.ndarray, moves: Moves) -> int:
    """Merge `moves` into the first `count` rows of `best`, which keeps one move per state.

    `slots` is the hash table of those rows. Returns the new count, or -1 if `best` is full.
    """
    for move in range(len(moves.gains)):
        if moves.gains[move] == -np.inf:
            continue
        slot = _find_slot(best.states, slots, moves.states, move)
        row = slots[slot] - 1
        if row < 0:
            if count == len(best.gains):
                return -1
            row = count
            count += 1
            slots[slot] = count
            for dimension in range(moves.states.shape[1]):
                best.states[row, dimension] = moves.states[move, dimension]
        elif moves.gains[move] <= best.gains[row]:
            continue
        best.gains[row] = moves.gains[move]
        best.sources[row], best.choices[row] = moves.sources[move], moves.choices[move]
    return count


@inline_kernel
def _find_slot(known: Ints, slots: np.ndarray, states: Ints, move: int) -> int:
    # A slot holds its row plus one, so that zeroed memory is an empty table. There are more slots
    # than rows, so probing ends.
    code = np.uint64(0)
    for dimension in range(states.shape[1]):
        code = (code ^ (code >> _HALF_WORD) ^ np.uint64(states[move, dimension])) * _GOLDEN
    slot = np.int64(((code >> _HALF_WORD) * np.uint64(len(slots))) >> _HALF_WORD)
    while slots[slot] != 0 and not _are_equal(known, slots[slot] - 1, states, move):
        slot = slot + 1 if slot + 1 < len(slots) else np.int64(0)
    return int(slot)


@inline_kernel
def _are_equal(first: Ints, first_row: int, second: Ints, second_row: int) -> bool:
    for dimension in range(first.shape[1]):
        if first[first_row, dimension] != second[second_row, dimension]:
            return False
    return True
