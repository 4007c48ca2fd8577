"""The recursion (8) forwards, over just the states that are reached, with labels of cost and time.

Cities are named by their positions in the incumbent, and home is position n on the way back. A
*set* of visited positions is its *frontier*, the first that is not visited, with a few words of
bits from there on. A *label* is one way through a set: its last position, its cost, and when that
last service begins. A state, the set with a last position j, can be reached only from the set
without j. So the labels that compete in it all arise together, and need no table to meet in.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.bits import trailing_zeros
from corridor_mip.core.jit import inline_kernel, inner_kernel, lean_kernel
from corridor_mip.tours.problem.costs import NONE

Indices = NDArray[np.int32]

RUNNING, FINISHED, OUT_OF_LABELS, OUT_OF_TRAIL = range(4)
# Entries of `Labels.counters`.
STAGE, NEXT_SET, SETS, NEW_LABELS, TRAIL_START, TRAIL_END, STATES, HAS_DROPPED, BEST = range(9)
# Entries of `Labels.levels`.
CUTOFF, WORST_SCORE = range(2)
_COST, _TIME, _SCORE = range(3)  # columns of `values`
_LAST, _PARENT, _SET = range(3)  # columns of `links`. Once grouped, _SET is the set's next label
_FRONTIER, _KEY, _FIRST_LABEL, _BITS = range(4)  # columns of `sets`
_BUCKETS = 1024


class Lists(NamedTuple):
    """A list for each position, in compressed rows."""

    first: Ints
    items: Ints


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


class Beam(NamedTuple):
    """Which labels a stage keeps: those of least bound plus `time_weight` times their time."""

    size: int
    time_weight: float
    keeps_incumbent: bool


class Labels(NamedTuple):
    """A search under way. The first axis holds one stage and the next, by the stage's parity."""

    values: Floats
    links: Indices
    sets: Ints  # each with `words` words of visited bits, then as many of those that are ready
    unpaid: Floats  # per set: the prices of the positions still to visit
    words: int
    slots: Indices  # the hash table of the sets being made
    trail: Indices  # of each label so far: its last position, and its parent's row here
    members: Indices  # the labels of the set at hand
    counts: Ints  # of the beam's buckets
    counters: Ints
    levels: Floats


def new_labels(capacity: int, trail: int, words: int, cutoff: float) -> Labels:
    return Labels(
        values=np.empty((2, capacity, 3)),
        links=np.empty((2, capacity, 3), dtype=np.int32),
        sets=np.empty((2, capacity, _BITS + 2 * words), dtype=np.int64),
        unpaid=np.empty((2, capacity)),
        words=words,
        slots=np.empty(4 * capacity, dtype=np.int32),
        trail=np.empty((trail, 2), dtype=np.int32),
        members=np.empty(capacity, dtype=np.int32),
        counts=np.empty(_BUCKETS, dtype=np.int64),
        counters=np.array([*[0] * BEST, NONE]),
        levels=np.array([cutoff, math.inf]),
    )


def bytes_per_label(words: int) -> int:
    return 2 * (24 + 12 + 8 * (_BITS + 2 * words) + 8) + 20


@lean_kernel
def advance(problem: Problem, beam: Beam, labels: Labels, effort: int) -> int:
    """Go on for about `effort` arcs tried. When finished, BEST is the best tour's row of the trail.

    Only tours whose objective is at most CUTOFF are looked for, and CUTOFF ends as the best one's.
    """
    counters, size = labels.counters, len(problem.reach)
    if counters[STAGE] == 0:
        _begin(problem, labels)
    while counters[STAGE] < size and counters[SETS] > 0:
        while counters[NEXT_SET] < counters[SETS]:
            spent = _extend_set(problem, beam, labels, counters[NEXT_SET])
            if spent < 0:
                return OUT_OF_LABELS
            counters[NEXT_SET] += 1
            effort -= spent
            if effort < 0:
                return RUNNING
        if counters[NEW_LABELS] > beam.size:
            _keep_best(labels, beam.size)
        if counters[TRAIL_END] + counters[NEW_LABELS] > len(labels.trail):
            return OUT_OF_TRAIL
        effort -= 8 * counters[NEW_LABELS]
        _group_by_set(problem, labels)
    if counters[SETS] > 0:
        _return_home(problem, labels)
    return FINISHED


@inner_kernel
def _begin(problem: Problem, labels: Labels) -> None:
    """Stage 1 has one label, at home."""
    home_set, counters = labels.sets[1, 0], labels.counters
    home_set[_FRONTIER], home_set[_KEY], home_set[_FIRST_LABEL] = 1, 0, 0
    for word in range(labels.words):
        home_set[_BITS + word] = word == 0
    for word in range(labels.words):
        _find_ready(problem, home_set, labels.words, word)
    labels.unpaid[1, 0] = 0.0
    for price in problem.prices:
        labels.unpaid[1, 0] += price
    time = problem.opens[0] if len(problem.durations) else 0.0
    labels.values[1, 0, _COST] = time if problem.minimizes_finish else 0.0
    labels.values[1, 0, _TIME] = time
    labels.links[1, 0, _LAST], labels.links[1, 0, _SET] = 0, NONE
    labels.trail[0, 0], labels.trail[0, 1] = 0, NONE
    counters[STAGE] = counters[SETS] = counters[TRAIL_END] = counters[STATES] = 1


@inner_kernel
def _extend_set(problem: Problem, beam: Beam, labels: Labels, index: int) -> int:
    """Make the labels that follow one set. Returns the effort, or -1 if there is no room."""
    side = labels.counters[STAGE] & 1
    visited, count = labels.sets[side, index], 0
    label = visited[_FIRST_LABEL]
    while label != NONE:
        labels.members[count], label = label, labels.links[side, label, _SET]
        count += 1
    frontier, effort = visited[_FRONTIER], 4
    for word in range(labels.words):
        ready = visited[_BITS + labels.words + word]
        while ready != 0:
            position = ((frontier >> 6) + word << 6) + trailing_zeros(ready)
            ready &= ready - 1
            if position > problem.reach[frontier]:
                return effort
            if labels.counters[NEW_LABELS] >= 2 * beam.size:
                _keep_best(labels, beam.size)
            if labels.counters[NEW_LABELS] + count >= len(labels.members):
                return -1
            _extend_to(problem, beam, labels, index, count, position)
            effort += 2 + count
    return effort


@inline_kernel
def _extend_to(
    problem: Problem, beam: Beam, labels: Labels, index: int, count: int, position: int
) -> None:
    """Make the undominated labels of one state, from the `count` members of its parent set."""
    counters, stage = labels.counters, labels.counters[STAGE]
    visited, values = labels.sets[stage & 1, index], labels.values[stage & 1]
    rest = labels.unpaid[stage & 1, index] - problem.prices[position]
    rest += problem.to_go[min(stage, len(problem.to_go) - 1), position]
    is_kept = beam.keeps_incumbent and position == stage == visited[_FRONTIER]
    first, latest = counters[NEW_LABELS], math.nan
    for label in labels.members[:count]:
        last = labels.links[stage & 1, label, _LAST]
        arc = last * problem.stride + position + problem.shift
        cost, time = values[label, _COST] + problem.costs[arc], 0.0
        if cost == math.inf:
            continue
        if len(problem.durations):
            time = max(values[label, _TIME] + problem.durations[arc], problem.opens[position])
            cost = time if problem.minimizes_finish else cost
        if not cost + rest <= labels.levels[CUTOFF]:
            continue
        score = -math.inf if is_kept else cost + rest + beam.time_weight * time
        if score >= labels.levels[WORST_SCORE]:
            continue
        if len(problem.durations):
            if math.isnan(latest):
                latest = _latest_begin(problem, visited, labels.words, position)
            if time > latest:
                continue
        if len(problem.partners) and not _keeps_edges(problem, labels, visited, last, position):
            continue
        _offer(labels, first, cost, time, score, position, counters[TRAIL_START] + label, index)
    counters[STATES] += counters[NEW_LABELS] > first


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
    side, end = ~labels.counters[STAGE] & 1, labels.counters[NEW_LABELS]
    values, links = labels.values[side], labels.links[side]
    other = first
    while other < end:
        if values[other, _COST] <= cost and values[other, _TIME] <= time:
            return  # it has dropped none, since the others do not dominate each other
        if cost <= values[other, _COST] and time <= values[other, _TIME]:
            end -= 1
            _move_label(values, links, end, other)
        else:
            other += 1
    values[end, _COST], values[end, _TIME], values[end, _SCORE] = cost, time, score
    links[end, _LAST], links[end, _PARENT], links[end, _SET] = position, parent, parent_set
    labels.counters[NEW_LABELS] = end + 1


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
    latest = min(problem.closes[position], problem.closes[visited[_FRONTIER]])
    for entry in range(problem.urgent.first[position], problem.urgent.first[position + 1]):
        if not _has(visited, words, problem.urgent.items[entry]):
            return min(latest, problem.latest[entry])
    return latest


@inline_kernel
def _keeps_edges(problem: Problem, labels: Labels, visited: Ints, last: int, position: int) -> bool:
    """Once one end of a fixed edge is visited, the other comes next. Home's may also come last."""
    is_final = labels.counters[STAGE] == len(problem.reach) - 1
    for side in range(2):
        ours, theirs = problem.partners[position, side], problem.partners[last, side]
        is_apart = ours != NONE and ours != last and _has(visited, labels.words, ours)
        if is_apart and not (ours == 0 and is_final):
            return False
        if last != 0 and theirs not in (NONE, position) and not _has(visited, labels.words, theirs):
            return False
    return True


@inner_kernel
def _keep_best(labels: Labels, wanted: int) -> None:
    """Cut the new labels down to the beam, and note the score that later ones have to beat."""
    side, count = ~labels.counters[STAGE] & 1, labels.counters[NEW_LABELS]
    values, links = labels.values[side], labels.links[side]
    # Scores below `low` are kept, and as many of those from `low` to `high` as there is room for.
    low, high = -1e308, math.inf
    for _ in range(3):
        least, most, below = math.inf, -math.inf, 0
        for label in range(count):
            score = values[label, _SCORE]
            below += score < low
            if low <= score <= high:
                least, most = min(least, score), max(most, score)
        if below >= wanted or not most > least:
            break
        for bucket in range(_BUCKETS):
            labels.counts[bucket] = 0
        scale = (_BUCKETS - 1) / (most - least)
        for label in range(count):
            if low <= values[label, _SCORE] <= high:
                labels.counts[int((values[label, _SCORE] - least) * scale)] += 1
        bucket = 0
        while below + labels.counts[bucket] < wanted and bucket < _BUCKETS - 1:
            below += labels.counts[bucket]
            bucket += 1
        low, high = least + bucket / scale, least + (bucket + 1) / scale
        if 16 * labels.counts[bucket] <= wanted + 16:
            break
    room, kept = wanted, 0
    for label in range(count):
        room -= values[label, _SCORE] < low
    for label in range(count):
        score = values[label, _SCORE]
        if kept < wanted and (score < low or (score <= high and room > 0)):
            room -= score >= low
            _move_label(values, links, label, kept)
            kept += 1
    labels.counters[NEW_LABELS], labels.counters[HAS_DROPPED] = kept, True
    labels.levels[WORST_SCORE] = min(labels.levels[WORST_SCORE], high)


@inner_kernel
def _group_by_set(problem: Problem, labels: Labels) -> None:
    """Make the sets of the new labels, and go on to the next stage."""
    counters, slots = labels.counters, labels.slots
    old, new, count = counters[STAGE] & 1, ~counters[STAGE] & 1, counters[NEW_LABELS]
    links, sets, made, mask = labels.links[new], labels.sets[new], 0, 1
    while mask < 2 * count:
        mask = 2 * mask + 1
    for slot in range(mask + 1):
        slots[slot] = NONE
    for label in range(count):
        position, parent = links[label, _LAST], labels.sets[old, links[label, _SET]]
        labels.trail[counters[TRAIL_END] + label, 0] = position
        labels.trail[counters[TRAIL_END] + label, 1] = links[label, _PARENT]
        _add_visit(parent, sets[made], labels.words, position)
        key = parent[_KEY] ^ problem.keys[position]
        slot = key & mask
        while slots[slot] != NONE and not _are_equal(sets[slots[slot]], sets[made], labels.words):
            slot = (slot + 1) & mask
        if slots[slot] == NONE:
            _update_ready(problem, parent, sets[made], labels.words, position)
            sets[made, _KEY], sets[made, _FIRST_LABEL] = key, NONE
            unpaid = labels.unpaid[old, links[label, _SET]] - problem.prices[position]
            labels.unpaid[new, made], slots[slot] = unpaid, made
            made += 1
        links[label, _SET] = sets[slots[slot], _FIRST_LABEL]
        sets[slots[slot], _FIRST_LABEL] = label
    counters[STAGE] += 1
    counters[SETS], counters[NEXT_SET], counters[NEW_LABELS] = made, 0, 0
    counters[TRAIL_START], counters[TRAIL_END] = counters[TRAIL_END], counters[TRAIL_END] + count
    labels.levels[WORST_SCORE] = math.inf


@inner_kernel
def _return_home(problem: Problem, labels: Labels) -> None:
    counters, size = labels.counters, len(problem.reach)
    for label in range(counters[TRAIL_END] - counters[TRAIL_START]):
        values = labels.values[size & 1, label]
        arc = labels.links[size & 1, label, _LAST] * problem.stride + size + problem.shift
        total = values[_COST] + problem.costs[arc]
        if len(problem.durations) and total < math.inf:
            back = values[_TIME] + problem.durations[arc]
            total = back if problem.minimizes_finish else total
            total = total if back <= problem.closes[0] else math.inf
        if total < math.inf and total <= labels.levels[CUTOFF]:
            labels.levels[CUTOFF], counters[BEST] = total, counters[TRAIL_START] + label


@inline_kernel
def _has(visited: Ints, words: int, position: int) -> bool:
    word = (position >> 6) - (visited[_FRONTIER] >> 6)
    return word < 0 or (word < words and visited[_BITS + word] >> (position & 63) & 1 == 1)


@inline_kernel
def _are_equal(first: Ints, second: Ints, words: int) -> bool:
    for column in range(_BITS, _BITS + words):
        if first[column] != second[column]:
            return False
    return first[_FRONTIER] == second[_FRONTIER]


@inline_kernel
def _add_visit(parent: Ints, child: Ints, words: int, position: int) -> None:
    """The bits begin with the word that holds the frontier, so full words drop off the front."""
    base = parent[_FRONTIER] >> 6
    for word in range(words):
        child[_BITS + word] = parent[_BITS + word]
    child[_BITS + (position >> 6) - base] |= 1 << (position & 63)
    while child[_BITS] == -1:
        for word in range(words):
            child[_BITS + word] = child[_BITS + word + 1] if word + 1 < words else 0
        base += 1
    child[_FRONTIER] = (base << 6) + trailing_zeros(~child[_BITS])


@inline_kernel
def _update_ready(problem: Problem, parent: Ints, child: Ints, words: int, position: int) -> None:
    base, ready = child[_FRONTIER] >> 6, _BITS + words
    dropped = base - (parent[_FRONTIER] >> 6)
    for word in range(words):
        if word + dropped < words:
            child[ready + word] = parent[ready + word + dropped] & ~child[_BITS + word]
        else:
            _find_ready(problem, child, words, word)
    for entry in range(problem.successors.first[position], problem.successors.first[position + 1]):
        successor = problem.successors.items[entry]
        if (successor >> 6) - base < words and _is_ready(problem, child, words, successor):
            child[ready + (successor >> 6) - base] |= 1 << (successor & 63)


@inner_kernel
def _find_ready(problem: Problem, visited: Ints, words: int, word: int) -> None:
    first, bits = (visited[_FRONTIER] >> 6) + word << 6, 0
    for position in range(first, min(first + 64, len(problem.reach))):
        if not _has(visited, words, position) and _is_ready(problem, visited, words, position):
            bits |= 1 << (position & 63)
    visited[_BITS + words + word] = bits


@inline_kernel
def _is_ready(problem: Problem, visited: Ints, words: int, position: int) -> bool:
    predecessors = problem.predecessors
    for entry in range(predecessors.first[position + 1] - 1, predecessors.first[position] - 1, -1):
        if not _has(visited, words, predecessors.items[entry]):
            return False
    return True
