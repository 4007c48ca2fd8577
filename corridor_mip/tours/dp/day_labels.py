"""The labels of a working day, and the hash table in which those of one state meet."""

import math
from typing import NamedTuple

from corridor_mip.compiling.jit import inline_kernel, inner_kernel
from corridor_mip.core.arrays import Floats
from corridor_mip.tours.dp.label_store import (
    BITS,
    COST,
    KEY,
    LAST,
    PARENT,
    SCORE,
    Labels,
    Layout,
    are_equal,
    beam_edge,
)
from corridor_mip.tours.problem.costs import NONE

# Further columns of `links`. A fixed edge to home can make a visit the final one.
BREAKS, IS_FINAL, _NEXT_IN_SLOT = range(2, 5)
KEPT = -math.inf  # the score of the incumbent's labels, and of those that dominate one
_EFFORT_PER_LABEL = 12


class Label(NamedTuple):
    """Leaving d later, up to `slack`, gives ``time + pace * d`` and ``cost + rate * d``."""

    cost: float  # without the measure of time
    time: float
    score: float
    length: float
    leaving: float
    slack: float
    pace: float
    rate: float


def layout_of(size: int, span: int) -> Layout:
    """Each label has a set of its own, whose bits end `span` beyond its frontier."""
    words = min(span + 63, size) // 64 + 1
    return Layout(words, values=len(Label._fields), links=5, sets=BITS + words)


@inline_kernel
def begin(labels: Labels, last_leaving: float, is_kept: bool) -> None:
    """Stage 0 has one label, which has yet to leave and has closed nothing."""
    score = KEPT if is_kept else 0.0
    write_label(labels.values[0, 0], Label(0.0, 0.0, score, 0.0, 0.0, last_leaving, 1.0, 0.0))
    for column in range(labels.sets.shape[2]):
        labels.sets[0, 0, column] = 0
    for column in range(labels.links.shape[2]):
        labels.links[0, 0, column] = 0
    labels.counters.sets, labels.counters.trail_start = 1, NONE
    fill_slots(labels, labels.counters.sets)


@inline_kernel
def insert(labels: Labels, side: int, index: int) -> int:
    """Count the label in unless one of its state dominates it, and drop those that it does."""
    values, links, sets = labels.values[side], labels.links[side], labels.sets[side]
    new, slot = label_in(values[index]), _slot_of(labels, side, index)
    other, previous, is_first, effort = labels.slots[slot], index, True, _EFFORT_PER_LABEL
    links[index, _NEXT_IN_SLOT] = other
    while other != NONE:
        is_rival, effort = are_equal(sets[index], sets[other], labels.words), effort + 2
        for column in (LAST, BREAKS, IS_FINAL):
            is_rival &= links[index, column] == links[other, column]
        old, is_first = label_in(values[other]), is_first and not is_rival
        if is_rival and _dominates(old, new):
            if values[index, SCORE] == KEPT:
                values[other, SCORE] = KEPT
            labels.slots[slot] = links[index, _NEXT_IN_SLOT]
            return effort
        if is_rival and _dominates(new, old):
            if old.score == KEPT:
                values[index, SCORE] = KEPT
            values[other, COST] = math.inf
            links[previous, _NEXT_IN_SLOT] = links[other, _NEXT_IN_SLOT]
        else:
            previous = other
        other = links[other, _NEXT_IN_SLOT]
    labels.slots[slot] = index
    labels.counters.new_labels += 1
    labels.counters.states += is_first
    return effort


@inline_kernel
def _dominates(one: Label, other: Label) -> bool:
    """Whether each time of leaving in `other` is matched by the same or a later one in `one`."""
    if one.cost > other.cost or one.time > other.time or one.length > other.length:
        return False
    head_start = other.leaving - one.leaving
    for delay in (0.0, other.slack):
        ours = max(0.0, head_start + delay)
        is_later = one.time + one.pace * ours > other.time + other.pace * delay
        is_dearer = one.cost + one.rate * ours > other.cost + other.rate * delay
        if ours > one.slack or is_later or is_dearer:
            return False
    return True


@inline_kernel
def _slot_of(labels: Labels, side: int, label: int) -> int:
    state = labels.links[side, label, LAST] + 7919 * labels.links[side, label, BREAKS]
    return (labels.sets[side, label, KEY] + state) & labels.counters.slot_mask


@inner_kernel
def fill_slots(labels: Labels, expected: int) -> None:
    """Put the new labels in a table with room for twice as many as `expected`."""
    side, mask = ~labels.counters.stage & 1, 1
    while mask < 2 * expected:
        mask = 2 * mask + 1
    labels.counters.slot_mask = mask
    for slot in range(mask + 1):
        labels.slots[slot] = NONE
    for label in range(labels.counters.new_labels):
        slot = _slot_of(labels, side, label)
        labels.links[side, label, _NEXT_IN_SLOT], labels.slots[slot] = labels.slots[slot], label


@inner_kernel
def keep_best(labels: Labels, wanted: int) -> None:
    """Remove the new labels that are dominated or outside the beam. The slots are then void."""
    side, count = ~labels.counters.stage & 1, labels.counters.new_labels
    values, alive = labels.values[side], count
    for label in range(count):
        if values[label, COST] == math.inf:
            values[label, SCORE], alive = math.nan, alive - 1  # which passes no comparison
    low, high, room, kept = math.inf, math.inf, 0, 0
    if alive > wanted:
        low, high, room = beam_edge(values, count, labels.counts, wanted)
        labels.counters.has_dropped = True
        labels.levels.worst_score = min(labels.levels.worst_score, high)
    for label in range(count):
        score = values[label, SCORE]
        if score < low or (score <= high and room > 0):
            room -= score >= low
            write_label(values[kept], label_in(values[label]))
            for column in range(labels.links.shape[2]):
                labels.links[side, kept, column] = labels.links[side, label, column]
            for column in range(labels.sets.shape[2]):
                labels.sets[side, kept, column] = labels.sets[side, label, column]
            kept += 1
    labels.counters.has_dropped |= kept < alive
    labels.counters.new_labels = kept


@inline_kernel
def next_stage(labels: Labels) -> None:
    counters, count = labels.counters, labels.counters.new_labels
    links = labels.links[~counters.stage & 1]
    for label in range(count):
        labels.trail[counters.trail_end + label, 0] = links[label, LAST]
        labels.trail[counters.trail_end + label, 1] = links[label, PARENT]
    counters.stage += 1
    counters.sets, counters.next_set, counters.new_labels = count, 0, 0
    counters.trail_start, counters.trail_end = counters.trail_end, counters.trail_end + count
    labels.levels.worst_score = math.inf
    fill_slots(labels, count)


@inline_kernel
def best_leaving(label: Label) -> float:
    """The time of leaving that makes the duration up to `label.time` least."""
    return label.leaving + (1 - label.pace) * label.slack


@inline_kernel
def label_in(row: Floats) -> Label:
    return Label(row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7])


@inline_kernel
def write_label(row: Floats, label: Label) -> None:
    row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7] = label
