"""The recursion (8) forwards under the rules of a working day.

Nodes are named by their positions in the lineup, and home is position n on the way back. Each stage
*closes* one position, by a visit or by paying its prize. A state is the set of closed positions,
the last one visited, and the number of breaks taken. The times follow `timetable`, with a range of
times of leaving in each label.
"""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, inner_kernel, lean_kernel
from corridor_mip.core.arrays import Ints
from corridor_mip.tours.dp.day_guide import Guide, Outlook, followed_by, score_of, without
from corridor_mip.tours.dp.day_labels import (
    BREAKS,
    IS_FINAL,
    KEPT,
    Label,
    begin,
    best_leaving,
    fill_slots,
    insert,
    keep_best,
    label_in,
    next_stage,
    write_label,
)
from corridor_mip.tours.dp.day_problem import DayProblem
from corridor_mip.tours.dp.label_store import (
    FINISHED,
    FRONTIER,
    KEY,
    LAST,
    OUT_OF_LABELS,
    OUT_OF_TRAIL,
    PARENT,
    RUNNING,
    SCORE,
    Beam,
    Labels,
    add_position,
    holds,
)
from corridor_mip.tours.problem.costs import NONE, arc_cost
from corridor_mip.tours.problem.day import with_grace
from corridor_mip.tours.problem.timing import duration

_EFFORT_PER_ARC = 4  # so that an effort takes about as long as it does without a day
_with_grace = inline_kernel(with_grace)


class _Move(NamedTuple):
    """Closes `position` after a label. The last three are of the positions left open."""

    parent: int
    position: int
    last: int
    is_kept: bool
    bound: float
    estimate: float
    rate: float


@lean_kernel
def advance(problem: DayProblem, guide: Guide, beam: Beam, labels: Labels, effort: int) -> int:
    """As `label_kernels.advance`."""
    counters = labels.counters
    if counters.slot_mask == 0:
        begin(labels, problem.last_leaving, beam.keeps_incumbent)
    while counters.stage < len(problem.nodes) and counters.sets > 0:
        while counters.next_set < counters.sets:
            effort -= _extend(problem, guide, labels, counters.next_set)
            counters.next_set += 1
            if counters.new_labels == len(labels.members):
                return OUT_OF_LABELS
            if counters.new_labels > min(2 * beam.size, counters.slot_mask):
                keep_best(labels, beam.size)
                fill_slots(labels, counters.new_labels)
            if effort < 0:
                return RUNNING
        keep_best(labels, beam.size)
        if counters.trail_end + counters.new_labels > len(labels.trail):
            return OUT_OF_TRAIL
        next_stage(labels)
    for label in range(counters.sets):
        _finish(problem, labels, label)
    return FINISHED


@inline_kernel
def _extend(problem: DayProblem, guide: Guide, labels: Labels, label: int) -> int:
    """Make the labels that follow one. Returns the effort."""
    stage, home = labels.counters.stage, len(problem.nodes) - 1
    old, closed = label_in(labels.values[stage & 1, label]), labels.sets[stage & 1, label]
    last = int(np.int64(labels.links[stage & 1, label, LAST]))  # or `_offer` is compiled twice
    frontier = closed[FRONTIER]
    is_final = labels.links[stage & 1, label, IS_FINAL] == 1
    if last != 0 and problem.ranks[frontier] - problem.ranks[last] > problem.longest_jump:
        return 1
    row, end = min(last, len(problem.latest) - 1), min(frontier + problem.span + 1, home)
    clock = old.time + guide.durations_to_go[last]
    bound, outlook = problem.prices_from[end], Outlook(clock, 0.0, 0.0)
    lapsed, urgent, effort = NONE, home, 4 + end - frontier
    for position in range(frontier, end):
        if holds(closed, labels.words, position):
            continue
        prize, is_too_late = problem.prizes[position], old.time > problem.latest[row, position]
        if is_final or is_too_late or old.length > problem.longest[row, position]:
            bound += prize
            outlook = Outlook(outlook.clock, outlook.estimate + prize, outlook.rate)
            lapsed = position if lapsed == NONE else lapsed
            continue
        bound += _least_price(problem, position, old.time)
        outlook = followed_by(guide, outlook, position, prize)
        if prize == math.inf and problem.latest[row, position] < problem.latest[row, urgent]:
            urgent = position
    if not old.cost + _measure(problem, old) + bound + problem.to_go[last] <= labels.levels.cutoff:
        return effort
    beyond = guide.estimates_from[end] + guide.rates_from[end] * outlook.clock
    whole = Outlook(clock, outlook.estimate + beyond, outlook.rate + guide.rates_from[end])
    is_kept, after = old.score == KEPT, Outlook(clock, 0.0, 0.0)
    if lapsed != NONE:  # closing it at once lets more labels meet
        prize = problem.prizes[lapsed]
        estimate = whole.estimate - prize - whole.rate * clock
        move = _Move(label, lapsed, last, is_kept, bound - prize, estimate, whole.rate)
        return effort + _leave_out(problem, guide, labels, old, move)
    for position in range(frontier, problem.reach[frontier] + 1):
        if holds(closed, labels.words, position):
            continue
        before, after = after, followed_by(guide, after, position, problem.prizes[position])
        estimate, rate = without(whole, before, after, clock)
        rest = bound - _least_price(problem, position, old.time)
        is_planned = is_kept and position == frontier and guide.is_visited[frontier]
        if position == frontier:
            move = _Move(label, position, last, is_kept and not is_planned, rest, estimate, rate)
            effort += _leave_out(problem, guide, labels, old, move)
        leader = _open_leader(problem, closed, labels.words, position)
        if leader != NONE:  # which has to be given up before this position can come
            estimate = whole.estimate - whole.rate * clock
            estimate -= guide.prices[leader] if guide.is_visited[leader] else problem.prizes[leader]
            rest = bound - _least_price(problem, leader, old.time)
            move = _Move(label, leader, last, is_planned, rest, estimate, whole.rate)
            effort += _leave_out(problem, guide, labels, old, move)
        elif _may_follow(problem, closed, labels.words, last, position):
            move = _Move(label, position, position, is_planned, rest, estimate, rate)
            effort += _visit(problem, guide, labels, old, move, urgent)
    return effort


@inline_kernel
def _least_price(problem: DayProblem, position: int, time: float) -> float:
    """What an open position adds to the bound of a label with this time."""
    price, late_cost = problem.prices[position], problem.late_costs[position]
    is_soft_stop = late_cost < math.inf and position < len(problem.nodes) - 1
    if is_soft_stop and time > _with_grace(problem.due[position]):
        price += late_cost * (time - problem.due[position])
    return min(price, problem.prizes[position])


@inline_kernel
def _open_leader(problem: DayProblem, closed: Ints, words: int, position: int) -> int:
    for entry in range(problem.leaders.first[position], problem.leaders.first[position + 1]):
        if not holds(closed, words, problem.leaders.items[entry]):
            return problem.leaders.items[entry]
    return NONE


@inline_kernel
def _may_follow(problem: DayProblem, closed: Ints, words: int, last: int, position: int) -> bool:
    """Whether the arc keeps C2 and the fixed edges."""
    if last == 0 and position == len(problem.nodes) - 1:
        return not problem.is_open
    if last != 0 and len(problem.partners):
        for partner in problem.partners[last]:
            if partner not in (NONE, position) and not holds(closed, words, partner):
                return False
    return abs(problem.ranks[position] - problem.ranks[last]) <= problem.longest_jump


@inline_kernel
def _ends_route(problem: DayProblem, last: int, position: int) -> bool:
    """Whether the position has a fixed edge to home that the route did not leave by."""
    if last == 0 or position >= len(problem.partners):
        return False
    return problem.partners[position, 0] == 0 or problem.partners[position, 1] == 0


@inner_kernel
def _leave_out(problem: DayProblem, guide: Guide, labels: Labels, old: Label, move: _Move) -> int:
    cost = old.cost + problem.prizes[move.position]
    new = Label(cost, old.time, 0.0, old.length, old.leaving, old.slack, old.pace, old.rate)
    links = labels.links[labels.counters.stage & 1, move.parent]
    return _offer(problem, guide, labels, new, move, links[BREAKS], links[IS_FINAL] == 1)


@inline_kernel
def _visit(
    problem: DayProblem, guide: Guide, labels: Labels, old: Label, move: _Move, urgent: int
) -> int:
    """Offer a label for each number of breaks on the leg, each window, and each slope."""
    links, position = labels.links[labels.counters.stage & 1, move.parent], move.position
    tail, head, taken = problem.nodes[links[LAST]], problem.nodes[position], links[BREAKS]
    price = 0.0 if tail == head else arc_cost(problem.costs, tail, head)
    cost, row = old.cost + problem.cost_weight * price, min(position, len(problem.latest) - 1)
    length = old.length + price if problem.max_cost < math.inf else 0.0
    is_leaving = position == 0 or (problem.is_open and links[LAST] == 0)
    stay = leg = 0.0
    if len(problem.timing.service) and not is_leaving:
        stay = problem.timing.service[tail]
        leg = stay if tail == head else duration(problem.timing, tail, head)
    if price == math.inf or leg == math.inf or length > problem.longest[row, urgent]:
        return _EFFORT_PER_ARC
    is_driven = not (is_leaving or (problem.is_open and position == len(problem.nodes) - 1))
    is_final = _ends_route(problem, links[LAST], position)
    final_window, effort = problem.first_window[position + 1] - 1, _EFFORT_PER_ARC
    for breaks in range(taken, len(problem.rests) if is_driven else taken + 1):
        rest = problem.rests[taken, breaks]
        slack = _slack_until(old.time + stay, old.pace, old.slack, rest[0])
        arrival = old.time + leg + rest[1]
        for window in range(problem.first_window[position], final_window + 1):
            opens, closes = max(problem.windows[window, 0], rest[2]), problem.windows[window, 1]
            is_soft = window == final_window and problem.late_costs[position] < math.inf
            late_cost, end = problem.late_costs[position], slack
            if is_leaving or not is_soft:
                late_cost, end = 0.0, _slack_until(arrival, old.pace, slack, closes)
                end = end if opens <= _with_grace(closes) else -1.0
            # The delays of leaving at which the wait ends, and at which lateness begins.
            prompt = opens - arrival if old.pace else math.inf
            late = closes - arrival if old.pace and late_cost else math.inf
            delay = max(0.0, min(prompt, end)) if old.rate == 0 else 0.0
            while delay <= end:
                time, pace = max(arrival + old.pace * delay, opens), 1.0 * (delay >= prompt)
                until = end  # the label holds until the wait ends, or lateness begins
                if not pace:
                    until = min(end, prompt)
                elif delay < late:
                    until = min(end, late)
                fine = late_cost * (time - closes) if time > _with_grace(closes) else 0.0
                rate = old.rate + (late_cost * pace if delay >= late else 0.0)
                paid, leaving = cost + old.rate * delay + fine, old.leaving + delay
                if position == urgent or time <= problem.latest[row, urgent]:
                    new = Label(paid, time, 0.0, length, leaving, until - delay, pace, rate)
                    effort += _offer(problem, guide, labels, new, move, breaks, is_final)
                delay = until if until < end else math.inf
            if max(arrival + old.pace * slack, opens) <= closes:
                break
    return effort


@inline_kernel
def _slack_until(time: float, pace: float, slack: float, latest: float) -> float:
    """The part of the slack that keeps `time` within a limit. Negative if no part does."""
    if not time <= _with_grace(latest):
        return -1.0
    return min(slack, max(latest - time, 0.0)) if pace else slack


@inline_kernel
def _measure(problem: DayProblem, label: Label) -> float:
    return problem.finish_weight * label.time - problem.leaving_weight * best_leaving(label)


@inline_kernel
def _offer(
    problem: DayProblem,
    guide: Guide,
    labels: Labels,
    new: Label,
    move: _Move,
    breaks: int,
    is_final: bool,
) -> int:
    """Add a label to the next stage if it is worth keeping. Returns the effort."""
    counters, stage = labels.counters, labels.counters.stage
    bound = new.cost + _measure(problem, new) + move.bound + problem.to_go[move.last]
    is_too_long = new.time > _with_grace(best_leaving(new) + problem.max_duration)
    if is_too_long or not bound <= labels.levels.cutoff:
        return 1
    score = score_of(problem, guide, stage, new, move.last, breaks, move.rate) + move.estimate
    score = KEPT if move.is_kept else score
    index, side = counters.new_labels, ~stage & 1
    if score > labels.levels.worst_score or index == len(labels.members):
        return 1
    parent, closed = labels.sets[stage & 1, move.parent], labels.sets[side, index]
    add_position(parent, closed, labels.words, move.position)
    closed[KEY] = parent[KEY] ^ problem.keys[move.position]
    links = labels.links[side, index]
    links[LAST], links[PARENT] = move.last, counters.trail_start + move.parent
    links[BREAKS], links[IS_FINAL] = breaks, is_final
    write_label(labels.values[side, index], new)
    labels.values[side, index, SCORE] = score
    return insert(labels, side, index)


@inline_kernel
def _finish(problem: DayProblem, labels: Labels, label: int) -> None:
    """Choose when a route that is back home leaves, and note it if it is the best."""
    side = labels.counters.stage & 1
    done, links = label_in(labels.values[side, label]), labels.links[side, label]
    latest = problem.rests[links[BREAKS], links[BREAKS], 0]
    slack = _slack_until(done.time, done.pace, done.slack, latest)
    if slack < 0 or done.length > problem.max_cost:
        return
    least = 0.0 if done.pace else done.time - problem.max_duration - done.leaving
    for delay in (min(max(least, 0.0), slack), slack):
        finish, leaving = done.time + done.pace * delay, done.leaving + delay
        total = problem.finish_weight * finish - problem.leaving_weight * leaving
        total += done.cost + done.rate * delay
        if finish <= _with_grace(leaving + problem.max_duration) and total <= labels.levels.cutoff:
            labels.levels.cutoff, labels.counters.best = total, links[PARENT]
