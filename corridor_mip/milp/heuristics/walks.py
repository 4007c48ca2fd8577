"""Connected sets of variables, found by walking from variables to their rows and back."""

from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, lean_kernel
from corridor_mip.compiling.random_numbers import Stream, draw_below, new_stream
from corridor_mip.core.arrays import Bools, Ints
from corridor_mip.milp.problem.sparse_model import SparseModel


class Walk(NamedTuple):
    """The rules of one walk.

    Attributes
    ----------
    seeds
        Where it begins, and begins again when it can reach nothing more.
    counts, wanted
        It ends once it has taken `wanted` of the variables that count.
    leads_on
        The variables whose rows it goes on to.
    contenders
        Of so many rows drawn from those it can reach, it enters the shortest.
    most_per_row
        How many variables that count it takes from one row.
    first_seeds
        How many of the seeds it takes before any row.
    """

    seeds: Ints
    counts: Bools
    wanted: int
    leads_on: Bools
    contenders: int
    most_per_row: int
    first_seeds: int = 1


def walked(model: SparseModel, walk: Walk, rng: np.random.Generator) -> Bools:
    is_taken, rows = np.zeros(len(model.costs), bool), len(model.row_lower)
    stream = new_stream(int(rng.integers(2**62)))
    _walk(model, walk, stream, is_taken, np.zeros(rows, bool), np.empty(rows, np.int64))
    return is_taken


@inline_kernel
def _length(model: SparseModel, row: int) -> int:
    return model.rows.starts[row + 1] - model.rows.starts[row]


@lean_kernel
def _walk(
    model: SparseModel, walk: Walk, stream: Stream, is_taken: Bools, is_seen: Bools, frontier: Ints
) -> None:
    rows, columns = model.rows, model.columns
    taken = reachable = seeds_used = 0
    while taken < walk.wanted and (reachable or seeds_used < len(walk.seeds)):
        seed, first, length = -1, 0, 1
        if reachable and seeds_used >= min(walk.first_seeds, len(walk.seeds)):
            place = draw_below(stream, reachable)
            for _ in range(walk.contenders - 1):
                rival = draw_below(stream, reachable)
                if _length(model, frontier[rival]) < _length(model, frontier[place]):
                    place = rival
            row, reachable = frontier[place], reachable - 1
            frontier[place] = frontier[reachable]
            first, length = rows.starts[row], _length(model, row)
        else:
            seed, seeds_used = walk.seeds[seeds_used], seeds_used + 1
        offset, most = draw_below(stream, length), min(walk.wanted, taken + walk.most_per_row)
        # A stride that is a large prime visits a long row in a scattered order.
        stride = 1 if length <= walk.most_per_row else 1_000_003
        for step in range(length):
            column = seed if seed >= 0 else rows.indices[first + (offset + step * stride) % length]
            if is_taken[column]:
                continue
            is_taken[column] = True
            taken += walk.counts[column]
            if walk.leads_on[column] or seed >= 0:
                for entry in range(columns.starts[column], columns.starts[column + 1]):
                    if not is_seen[columns.indices[entry]]:
                        is_seen[columns.indices[entry]] = True
                        frontier[reachable], reachable = columns.indices[entry], reachable + 1
            if taken >= most:
                break
