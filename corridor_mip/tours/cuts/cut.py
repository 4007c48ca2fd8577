"""The form of every cut: the weight on the borders of some sets of nodes is at least a limit.

With x(δ(S)) for the weight on the border of S, a subtour cut is x(δ(S)) ≥ 2, and a comb is
x(δ(H)) + Σ x(δ(T)) ≥ 3k + 1 for a handle H and an odd number k of teeth T. A negative limit stands
for x(δ(S)) ≤ -limit. Any edge can be priced against such a row.

Nodes are numbered along a good tour, so that a set is a few *spans* of consecutive nodes. A cut is
a string of 32-bit numbers: its length, its limit, and then each set as its own length, its number
of nodes, whether it is *inner*, and the first node and the end of each span. An LP writes an inner
set as 2|S| - 2 x(inside S), which is the same on any tour, and has fewer entries if S is small.
"""

import struct
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corridor_mip.compiling.jit import inline_kernel, inner_kernel, lean_kernel
from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.tours.cuts.support import Support
from corridor_mip.tours.problem.costs import NONE

Cut = bytes
Cuts = NDArray[np.int32]  # one after another

LIMIT, FIRST_SET = 1, 2  # places in a cut
SIZE, IS_INNER, FIRST_SPAN = 1, 2, 3  # places in a set
LARGEST_INNER = 10


def cut_on(is_member: Bools, limit: int, is_inner: bool | None = None) -> Cut:
    """The cut with one set."""
    if is_inner is None:
        is_member = ~is_member if 2 * is_member.sum() > len(is_member) else is_member
        is_inner = bool(is_member.sum() <= LARGEST_INNER)
    padded = np.concatenate([[False], is_member, [False]])
    ends = np.flatnonzero(padded[1:] != padded[:-1])
    length = FIRST_SPAN + len(ends)
    header = [FIRST_SET + length, limit, length, is_member.sum(), is_inner]
    return np.concatenate([header, ends]).astype(np.int32).tobytes()


def sum_of(cuts: Iterable[Cut], limit: int) -> Cut:
    """The cut with all their sets."""
    sets = b"".join(cut[4 * FIRST_SET :] for cut in cuts)
    return struct.pack("ii", FIRST_SET + len(sets) // 4, limit) + sets


def with_limit(cut: Cut, limit: int) -> Cut:
    numbers = joined([cut])
    numbers[LIMIT] = limit
    return numbers.tobytes()


def sets_of(cut: Cut, limit: int) -> Iterator[Cut]:
    """A cut with this limit for each of its sets."""
    numbers, at = memoryview(cut).cast("i"), FIRST_SET
    while at < len(numbers):
        end = at + numbers[at]
        yield struct.pack("ii", FIRST_SET + numbers[at], limit) + cut[4 * at : 4 * end]
        at = end


def joined(cuts: Iterable[Cut]) -> Cuts:
    return np.frombuffer(bytearray().join(cuts), np.int32)


def split(cuts: Cuts) -> list[Cut]:
    text, numbers, start, parts = cuts.tobytes(), cuts.data, 0, []
    while start < len(cuts):
        parts.append(text[4 * start : 4 * (start := start + numbers[start])])
    return parts


def picked(cuts: Cuts, starts: Ints) -> list[Cut]:
    """The cuts that begin at these places."""
    ends = starts + cuts[starts]
    return [cuts[a:b].tobytes() for a, b in zip(starts.tolist(), ends.tolist(), strict=True)]


@inline_kernel
def sign_of(cuts: Cuts, cut: int) -> int:
    return 1 if cuts[cut + LIMIT] > 0 else -1


@inner_kernel
def mark(cuts: Cuts, at: int, marks: Ints) -> None:
    """Mark the nodes of the set at this place with that place."""
    for span in range(at + FIRST_SPAN, at + cuts[at], 2):
        for node in range(cuts[span], cuts[span + 1]):
            marks[node] = at


@inner_kernel
def border_of(graph: Support, cuts: Cuts, at: int, marks: Ints) -> float:
    mark(cuts, at, marks)
    border = 0.0
    for span in range(at + FIRST_SPAN, at + cuts[at], 2):
        for node in range(cuts[span], cuts[span + 1]):
            arc = graph.first[node]
            while arc != NONE:
                border += graph.weights[arc >> 1] * (marks[graph.heads[arc]] != at)
                arc = graph.following[arc]
    return border


@lean_kernel
def measure(graph: Support, cuts: Cuts, marks: Ints, starts: Ints, slacks: Floats) -> None:
    """Where each cut starts, and by how much the graph's weights keep it. `marks` must be 0."""
    cut = 0
    for index in range(len(starts)):
        at, total = cut + FIRST_SET, 0.0
        while at < cut + cuts[cut]:
            total += border_of(graph, cuts, at, marks)
            at += cuts[at]
        starts[index], slacks[index] = cut, sign_of(cuts, cut) * total - cuts[cut + LIMIT]
        cut = at


class Matrix(NamedTuple):
    """Cuts as the rows ``A x >= limits``, with A in compressed rows."""

    limits: Floats
    starts: Ints
    edges: Ints
    coefficients: Floats


@lean_kernel
def write_rows(graph: Support, cuts: Cuts, marks: Ints, places: Ints, rows: Matrix) -> bool:
    """The rows on the graph's edges. False if there is no room. `marks` must be 0, `places` -1."""
    cut = end = 0
    for row in range(len(rows.limits)):
        if end + graph.edge_count[0] > len(rows.edges):
            return False
        at, sign, rows.limits[row] = cut + FIRST_SET, sign_of(cuts, cut), cuts[cut + LIMIT]
        while at < cut + cuts[cut]:
            is_inner = cuts[at + IS_INNER] == 1
            rows.limits[row] -= 2 * sign * cuts[at + SIZE] * is_inner
            mark(cuts, at, marks)
            for span in range(at + FIRST_SPAN, at + cuts[at], 2):
                for node in range(cuts[span], cuts[span + 1]):
                    arc = graph.first[node]
                    while arc != NONE:
                        if (marks[graph.heads[arc]] == at) == is_inner:
                            edge = arc >> 1
                            if places[edge] < rows.starts[row]:
                                places[edge], rows.edges[end], rows.coefficients[end] = end, edge, 0
                                end += 1
                            # An edge inside is met from both its ends.
                            rows.coefficients[places[edge]] += -sign if is_inner else sign
                        arc = graph.following[arc]
            at += cuts[at]
        cut, rows.starts[row + 1] = at, end
    return True
