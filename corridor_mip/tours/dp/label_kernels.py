"""The recursion (8) forwards, over just the states that are reached, with labels of cost and time.

Cities are named by their positions in the incumbent, and home is position n on the way back. A
*label* is one way through a set of visited positions: its last position, its cost, and when that
last service begins. A state, the set with a last position j, can be reached only from the set
without j. So the labels that compete in it all arise together, and need no table to meet in.
"""

import math
from typing import NamedTuple

from corridor_mip.compiling.bits import trailing_zeros
from corridor_mip.compiling.jit import inline_kernel, inner_kernel, lean_kernel
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.tours.dp.label_store import (
    BITS,
    COST,
    FINISHED,
    FIRST_LABEL,
    FRONTIER,
    KEY,
    LAST,
    OUT_OF_LABELS,
    OUT_OF_TRAIL,
    PARENT,
    RUNNING,
    SCORE,
    TIME,
    Beam,
    Indices,
    Labels,
    Layout,
    Lists,
    add_position,
    are_equal,
    beam_edge,
    holds,
)
from corridor_mip.tours.problem.costs import NONE

_SET = (
    2  # the column of `links` for a label's parent set, and once grouped for its set's next label
)


class Problem(NamedTuple):
    """The corridor and its rules, by position."""

    costs: Floats  # of the arc (i, j) at ``i * stride + j + shift``
    durations: Floats  # likewise; empty without times
    stride: int
    shift: int
    opens: Floats
    closes: Floats
    minimizes_finish: bool
    reach: Ints  # per frontier: the highest position that may come next
    predecessors: Lists
    successors: Lists
    partners: Ints  # joined by fixed edges
    urgent: Lists  # the positions that a service here can make late, the most easily first
    latest: Floats  # for each of those: when this service has to begin if it is still to come
    prices: Floats  # these two are a `Completion`
    to_go: Floats
    keys: Ints  # random bits, whose exclusive or is the hash of a set


def layout_of(width: int) -> Layout:
    """A set has the bits of the positions that are visited, then of those that are ready."""
    words = (width + 64) // 64 + 1
    return Layout(words, values=3, links=3, sets=BITS + 2 * words)


@lean_kernel
def advance(problem: Problem, beam: Beam, labels: Labels, effort: int) -> int:
    """Go on for about `effort` arcs tried. The counter `best` ends as the best tour's trail row.

    Only tours whose objective is at most the `cutoff` are looked for. That ends as the best one's.
    """
    counters, size = labels.counters, len(problem.reach)
    if counters.stage == 0:
        _begin(problem, labels)
    while counters.stage < size and counters.sets > 0:
        while counters.next_set < counters.sets:
            spent = _extend_set(problem, beam, labels, counters.next_set)
            if spent < 0:
                return OUT_OF_LABELS
            counters.next_set += 1
            effort -= spent
            if effort < 0:
                return RUNNING
        if counters.new_labels > beam.size:
            _keep_best(labels, beam.size)
        if counters.trail_end + counters.new_labels > len(labels.trail):
            return OUT_OF_TRAIL
        effort -= 8 * counters.new_labels
        _group_by_set(problem, labels)
    if counters.sets > 0:
        _return_home(problem, labels)
    return FINISHED


@inner_kernel
def _begin(problem: Problem, labels: Labels) -> None:
    """Stage 1 has one label, at home."""
    home_set, counters = labels.sets[1, 0], labels.counters
    home_set[FRONTIER], home_set[KEY], home_set[FIRST_LABEL] = 1, 0, 0
    for word in range(labels.words):
        home_set[BITS + word] = word == 0
    for word in range(labels.words):
        _find_ready(problem, home_set, labels.words, word)
    labels.unpaid[1, 0] = 0.0
    for price in problem.prices:
        labels.unpaid[1, 0] += price
    time = problem.opens[0] if len(problem.durations) else 0.0
    labels.values[1, 0, COST] = time if problem.minimizes_finish else 0.0
    labels.values[1, 0, TIME] = time
    labels.links[1, 0, LAST], labels.links[1, 0, _SET] = 0, NONE
    labels.trail[0, 0], labels.trail[0, 1] = 0, NONE
    counters.stage = counters.sets = counters.trail_end = counters.states = 1


@inner_kernel
def _extend_set(problem: Problem, beam: Beam, labels: Labels, index: int) -> int:
    """Make the labels that follow one set. Returns the effort, or -1 if there is no room."""
    side = labels.counters.stage & 1
    visited, count = labels.sets[side, index], 0
    label = visited[FIRST_LABEL]
    while label != NONE:
        labels.members[count], label = label, labels.links[side, label, _SET]
        count += 1
    frontier, effort = visited[FRONTIER], 4
    for word in range(labels.words):
        ready = visited[BITS + labels.words + word]
        while ready != 0:
            position = ((frontier >> 6) + word << 6) + trailing_zeros(ready)
            ready &= ready - 1
            if position > problem.reach[frontier]:
                return effort
            if labels.counters.new_labels >= 2 * beam.size:
                _keep_best(labels, beam.size)
            if labels.counters.new_labels + count >= len(labels.members):
                return -1
            _extend_to(problem, beam, labels, index, count, position)
            effort += 2 + count
    return effort


@inline_kernel
def _extend_to(
    problem: Problem, beam: Beam, labels: Labels, index: int, count: int, position: int
) -> None:
    """Make the undominated labels of one state, from the `count` members of its parent set."""
    counters, stage = labels.counters, labels.counters.stage
    visited, values = labels.sets[stage & 1, index], labels.values[stage & 1]
    rest = labels.unpaid[stage & 1, index] - problem.prices[position]
    rest += problem.to_go[min(stage, len(problem.to_go) - 1), position]
    is_kept = beam.keeps_incumbent and position == stage == visited[FRONTIER]
    first, latest = counters.new_labels, math.nan
    for label in labels.members[:count]:
        last = labels.links[stage & 1, label, LAST]
        arc = last * problem.stride + position + problem.shift
        cost, time = values[label, COST] + problem.costs[arc], 0.0
        if cost == math.inf:
            continue
        if len(problem.durations):
            time = max(values[label, TIME] + problem.durations[arc], problem.opens[position])
            cost = time if problem.minimizes_finish else cost
        if not cost + rest <= labels.levels.cutoff:
            continue
        score = -math.inf if is_kept else cost + rest + beam.time_weight * time
        if score >= labels.levels.worst_score:
            continue
        if len(problem.durations):
            if math.isnan(latest):
                latest = _latest_begin(problem, visited, labels.words, position)
            if time > latest:
                continue
        if len(problem.partners) and not _keeps_edges(problem, labels, visited, last, position):
            continue
        _offer(labels, first, cost, time, score, position, counters.trail_start + label, index)
    counters.states += counters.new_labels > first


@inline_kernel
def _offer(
    labels: Labels,
    first: int,
    cost: float,
    time: float,
    score: float,
    position: int,
    parent: int,
    parent_set: int,
) -> None:
    """Add a label to those from `first` on, unless one dominates it. Drop those that it does."""
    side, end = ~labels.counters.stage & 1, labels.counters.new_labels
    values, links = labels.values[side], labels.links[side]
    other = first
    while other < end:
        if values[other, COST] <= cost and values[other, TIME] <= time:
            return  # it has dropped none, since the others do not dominate each other
        if cost <= values[other, COST] and time <= values[other, TIME]:
            end -= 1
            _move_label(values, links, end, other)
        else:
            other += 1
    values[end, COST], values[end, TIME], values[end, SCORE] = cost, time, score
    links[end, LAST], links[end, PARENT], links[end, _SET] = position, parent, parent_set
    labels.counters.new_labels = end + 1


@inline_kernel
def _move_label(values: Floats, links: Indices, source: int, target: int) -> None:
    for column in range(3):
        values[target, column], links[target, column] = (
            values[source, column],
            links[source, column],
        )


@inline_kernel
def _latest_begin(problem: Problem, visited: Ints, words: int, position: int) -> float:
    """When service has to begin here, if all that is still to visit is to stay within reach."""
    latest = min(problem.closes[position], problem.closes[visited[FRONTIER]])
    for entry in range(problem.urgent.first[position], problem.urgent.first[position + 1]):
        if not holds(visited, words, problem.urgent.items[entry]):
            return min(latest, problem.latest[entry])
    return latest


@inline_kernel
def _keeps_edges(problem: Problem, labels: Labels, visited: Ints, last: int, position: int) -> bool:
    """Once one end of a fixed edge is visited, the other comes next. Home's may also come last."""
    is_final = labels.counters.stage == len(problem.reach) - 1
    for side in range(2):
        ours, theirs = problem.partners[position, side], problem.partners[last, side]
        is_apart = ours != NONE and ours != last and holds(visited, labels.words, ours)
        if is_apart and not (ours == 0 and is_final):
            return False
        if (
            last != 0
            and theirs not in (NONE, position)
            and not holds(visited, labels.words, theirs)
        ):
            return False
    return True


@inner_kernel
def _keep_best(labels: Labels, wanted: int) -> None:
    """Cut the new labels down to the beam, and note the score that later ones have to beat."""
    side, count = ~labels.counters.stage & 1, labels.counters.new_labels
    values, links = labels.values[side], labels.links[side]
    low, high, room = beam_edge(values, count, labels.counts, wanted)
    kept = 0
    for label in range(count):
        score = values[label, SCORE]
        if kept < wanted and (score < low or (score <= high and room > 0)):
            room -= score >= low
            _move_label(values, links, label, kept)
            kept += 1
    labels.counters.new_labels, labels.counters.has_dropped = kept, True
    labels.levels.worst_score = min(labels.levels.worst_score, high)


@inner_kernel
def _group_by_set(problem: Problem, labels: Labels) -> None:
    """Make the sets of the new labels, and go on to the next stage."""
    counters, slots = labels.counters, labels.slots
    old, new, count = counters.stage & 1, ~counters.stage & 1, counters.new_labels
    links, sets, made, mask = labels.links[new], labels.sets[new], 0, 1
    while mask < 2 * count:
        mask = 2 * mask + 1
    for slot in range(mask + 1):
        slots[slot] = NONE
    for label in range(count):
        position, parent = links[label, LAST], labels.sets[old, links[label, _SET]]
        labels.trail[counters.trail_end + label, 0] = position
        labels.trail[counters.trail_end + label, 1] = links[label, PARENT]
        add_position(parent, sets[made], labels.words, position)
        key = parent[KEY] ^ problem.keys[position]
        slot = key & mask
        while slots[slot] != NONE and not are_equal(sets[slots[slot]], sets[made], labels.words):
            slot = (slot + 1) & mask
        if slots[slot] == NONE:
            _update_ready(problem, parent, sets[made], labels.words, position)
            sets[made, KEY], sets[made, FIRST_LABEL] = key, NONE
            unpaid = labels.unpaid[old, links[label, _SET]] - problem.prices[position]
            labels.unpaid[new, made], slots[slot] = unpaid, made
            made += 1
        links[label, _SET] = sets[slots[slot], FIRST_LABEL]
        sets[slots[slot], FIRST_LABEL] = label
    counters.stage += 1
    counters.sets, counters.next_set, counters.new_labels = made, 0, 0
    counters.trail_start, counters.trail_end = counters.trail_end, counters.trail_end + count
    labels.levels.worst_score = math.inf


@inner_kernel
def _return_home(problem: Problem, labels: Labels) -> None:
    counters, size = labels.counters, len(problem.reach)
    for label in range(counters.trail_end - counters.trail_start):
        values = labels.values[size & 1, label]
        arc = labels.links[size & 1, label, LAST] * problem.stride + size + problem.shift
        total = values[COST] + problem.costs[arc]
        if len(problem.durations) and total < math.inf:
            back = values[TIME] + problem.durations[arc]
            total = back if problem.minimizes_finish else total
            total = total if back <= problem.closes[0] else math.inf
        if total < math.inf and total <= labels.levels.cutoff:
            labels.levels.cutoff, counters.best = total, counters.trail_start + label


@inline_kernel
def _update_ready(problem: Problem, parent: Ints, child: Ints, words: int, position: int) -> None:
    base, ready = child[FRONTIER] >> 6, BITS + words
    dropped = base - (parent[FRONTIER] >> 6)
    for word in range(words):
        if word + dropped < words:
            child[ready + word] = parent[ready + word + dropped] & ~child[BITS + word]
        else:
            _find_ready(problem, child, words, word)
    for entry in range(problem.successors.first[position], problem.successors.first[position + 1]):
        successor = problem.successors.items[entry]
        if (successor >> 6) - base < words and _is_ready(problem, child, words, successor):
            child[ready + (successor >> 6) - base] |= 1 << (successor & 63)


@inner_kernel
def _find_ready(problem: Problem, visited: Ints, words: int, word: int) -> None:
    first, bits = (visited[FRONTIER] >> 6) + word << 6, 0
    for position in range(first, min(first + 64, len(problem.reach))):
        if not holds(visited, words, position) and _is_ready(problem, visited, words, position):
            bits |= 1 << (position & 63)
    visited[BITS + words + word] = bits


@inline_kernel
def _is_ready(problem: Problem, visited: Ints, words: int, position: int) -> bool:
    predecessors = problem.predecessors
    for entry in range(predecessors.first[position + 1] - 1, predecessors.first[position] - 1, -1):
        if not holds(visited, words, predecessors.items[entry]):
            return False
    return True
