"""The recursion (8) forwards under the rules of a working day.

Nodes are named by their positions in the lineup, and home is position n on the way back. Each stage
*closes* one position, by a visit or by paying its prize. A state is the set of closed positions,
the last one visited, and the number of breaks taken. It can be reached in both ways, so its labels
meet in a hash table. The times follow `timetable`, with a range of times of leaving in each label.
"""

import math
from typing import NamedTuple

from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.core.jit import inline_kernel, inner_kernel, lean_kernel
from corridor_mip.tours.dp.label_store import (
    BEST,
    BITS,
    COST,
    CUTOFF,
    FINISHED,
    FRONTIER,
    HAS_DROPPED,
    KEY,
    LAST,
    NEW_LABELS,
    NEXT_SET,
    OUT_OF_LABELS,
    OUT_OF_TRAIL,
    PARENT,
    RUNNING,
    SCORE,
    SETS,
    SLOT_MASK,
    STAGE,
    STATES,
    TRAIL_END,
    TRAIL_START,
    WORST_SCORE,
    Beam,
    Labels,
    Layout,
    Lists,
    add_position,
    are_equal,
    beam_edge,
    holds,
)
from corridor_mip.tours.problem.costs import NONE, Costs, arc_cost
from corridor_mip.tours.problem.day import with_grace
from corridor_mip.tours.problem.timing import Timing, duration

# Further columns of `links`. A fixed edge to home can make a visit the final one.
_BREAKS, _IS_FINAL, _NEXT_IN_SLOT = range(2, 5)
_KEPT = -math.inf  # the score of the incumbent's labels, and of those that dominate one
_EFFORT_PER_ARC = 4  # so that an effort takes about as long as it does without a day
_with_grace = inline_kernel(with_grace)


class DayProblem(NamedTuple):
    """The corridor and its rules, by position."""

    nodes: Ints
    costs: Costs
    timing: Timing
    is_open: bool
    reach: Ints  # per frontier: the highest position that may come next
    span: int  # no position is closed that lies further beyond the frontier
    ranks: Ints
    longest_jump: int  # in ranks
    leaders: Lists  # the positions that cannot be visited after this one
    partners: Ints  # joined by fixed edges
    prizes: Floats
    first_window: Ints
    windows: Floats
    due: Floats
    late_costs: Floats
    rests: Floats
    last_leaving: float  # 0 unless the route leaves freely
    max_cost: float
    max_duration: float
    cost_weight: float  # in the objective, as are those of the finish and of the time of leaving
    finish_weight: float
    leaving_weight: float
    latest: Floats  # [i, j]: the time at i after which j is out of reach. One row may serve all i
    longest: Floats  # likewise for the length
    prices: Floats  # these two are a `Completion`
    to_go: Floats
    prices_from: Floats  # the sum from each position on
    keys: Ints  # random bits, whose exclusive or is the hash of a set


class Guide(NamedTuple):
    """Estimates what the rest of a route adds to the objective, by position. See `day_guide`."""

    is_visited: Bools  # by the incumbent
    length_price: float
    leaving_price: float
    time_prices: Floats  # of a delay to all positions from this one on
    begins: Floats
    costs: Floats  # of a visit, with the price of its length
    durations: Floats
    costs_to_go: Floats
    durations_to_go: Floats
    estimates_from: Floats  # the sum of `_estimate` from each position on


class _Label(NamedTuple):
    """Leaving d later, up to `slack`, gives ``time + pace * d`` and ``cost + rate * d``."""

    cost: float  # without the measure of time
    time: float
    score: float
    length: float
    leaving: float
    slack: float
    pace: float
    rate: float


class _Move(NamedTuple):
    """Closes `position` after a label. `bound` and `estimate` are of the positions left open."""

    parent: int
    position: int
    last: int
    is_final: bool
    is_kept: bool
    bound: float
    estimate: float


def layout_of(problem: DayProblem) -> Layout:
    """Each label has a set of its own."""
    words = min(problem.span + 63, len(problem.nodes) - 1) // 64 + 1
    return Layout(words, values=len(_Label._fields), links=5, sets=BITS + words)


@lean_kernel
def advance(problem: DayProblem, guide: Guide, beam: Beam, labels: Labels, effort: int) -> int:
    """As `label_kernels.advance`."""
    counters = labels.counters
    if counters[SLOT_MASK] == 0:
        _begin(labels, problem.last_leaving, beam.keeps_incumbent)
    while counters[STAGE] < len(problem.nodes) and counters[SETS] > 0:
        while counters[NEXT_SET] < counters[SETS]:
            effort -= _extend(problem, guide, labels, counters[NEXT_SET])
            counters[NEXT_SET] += 1
            if counters[NEW_LABELS] == len(labels.members):
                return OUT_OF_LABELS
            if counters[NEW_LABELS] > min(2 * beam.size, counters[SLOT_MASK]):
                _keep_best(labels, beam.size)
                _fill_slots(labels, counters[NEW_LABELS])
            if effort < 0:
                return RUNNING
        _keep_best(labels, beam.size)
        if counters[TRAIL_END] + counters[NEW_LABELS] > len(labels.trail):
            return OUT_OF_TRAIL
        _next_stage(labels)
    for label in range(counters[SETS]):
        _finish(problem, labels, label)
    return FINISHED


@inline_kernel
def _begin(labels: Labels, last_leaving: float, is_kept: bool) -> None:
    """Stage 0 has one label, which has yet to leave and has closed nothing."""
    score = _KEPT if is_kept else 0.0
    _write(labels.values[0, 0], _Label(0.0, 0.0, score, 0.0, 0.0, last_leaving, 1.0, 0.0))
    for column in range(labels.sets.shape[2]):
        labels.sets[0, 0, column] = 0
    for column in range(labels.links.shape[2]):
        labels.links[0, 0, column] = 0
    labels.counters[SETS], labels.counters[TRAIL_START] = 1, NONE
    _fill_slots(labels, labels.counters[SETS])


@inline_kernel
def _extend(problem: DayProblem, guide: Guide, labels: Labels, label: int) -> int:
    """Make the labels that follow one. Returns the effort."""
    stage, home = labels.counters[STAGE], len(problem.nodes) - 1
    old, closed = _read(labels.values[stage & 1, label]), labels.sets[stage & 1, label]
    last, frontier = labels.links[stage & 1, label, LAST], closed[FRONTIER]
    is_final = labels.links[stage & 1, label, _IS_FINAL] == 1
    if last != 0 and problem.ranks[frontier] - problem.ranks[last] > problem.longest_jump:
        return 1
    row, end = min(last, len(problem.latest) - 1), min(frontier + problem.span + 1, home)
    bound, estimate = problem.prices_from[end], guide.estimates_from[end]
    lapsed, urgent, effort = NONE, home, 4 + end - frontier
    for position in range(frontier, end):
        if holds(closed, labels.words, position):
            continue
        is_too_late = old.time > problem.latest[row, position]
        if is_final or is_too_late or old.length > problem.longest[row, position]:
            bound += problem.prizes[position]
            estimate += problem.prizes[position]
            lapsed = position if lapsed == NONE else lapsed
            continue
        bound += _least_price(problem, position, old.time)
        estimate += _estimate(problem, guide, stage, position, old.time)
        is_sooner = problem.latest[row, position] < problem.latest[row, urgent]
        if is_sooner and problem.prizes[position] == math.inf:
            urgent = position
    if not old.cost + _measure(problem, old) + bound + problem.to_go[last] <= labels.levels[CUTOFF]:
        return effort
    is_kept = old.score == _KEPT
    if lapsed != NONE:  # closing it at once lets more labels meet
        prize = problem.prizes[lapsed]
        move = _Move(label, lapsed, last, is_final, is_kept, bound - prize, estimate - prize)
        return effort + _leave_out(problem, guide, labels, old, move)
    # Each open position within reach is visited, or loses a leader. The frontier can be left out.
    for turn in range(
        frontier - (problem.prizes[frontier] < math.inf), problem.reach[frontier] + 1
    ):
        position, is_visit = frontier, False
        if turn >= frontier:
            if holds(closed, labels.words, turn):
                continue
            leader = _open_leader(problem, closed, labels.words, turn)
            position, is_visit = (turn, True) if leader == NONE else (leader, False)
        is_planned = turn == (frontier if guide.is_visited[frontier] else frontier - 1)
        move = _Move(
            label,
            position,
            position if is_visit else last,
            is_visit and _ends_route(problem, last, position),
            is_kept and is_planned,
            bound - _least_price(problem, position, old.time),
            estimate - _estimate(problem, guide, stage, position, old.time),
        )
        if not is_visit:
            effort += _leave_out(problem, guide, labels, old, move)
        elif _may_follow(problem, closed, labels.words, last, position):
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
def _estimate(problem: DayProblem, guide: Guide, stage: int, position: int, time: float) -> float:
    """What an open position adds to the score, if the route goes on as the incumbent does."""
    if not guide.is_visited[position]:
        return problem.prizes[position]
    if position == len(problem.nodes) - 1:
        return 0.0
    takes = guide.durations[position]
    price = guide.costs[position] + takes * guide.time_prices[max(position, stage) + 1]
    lateness = max(guide.begins[position], time + takes) - problem.due[position]
    if lateness > 0 and problem.late_costs[position] < math.inf:
        price += problem.late_costs[position] * lateness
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


@inline_kernel
def _leave_out(problem: DayProblem, guide: Guide, labels: Labels, old: _Label, move: _Move) -> int:
    cost = old.cost + problem.prizes[move.position]
    new = _Label(cost, old.time, 0.0, old.length, old.leaving, old.slack, old.pace, old.rate)
    taken = labels.links[labels.counters[STAGE] & 1, move.parent, _BREAKS]
    return _offer(problem, guide, labels, new, move, taken)


@inline_kernel
def _visit(
    problem: DayProblem, guide: Guide, labels: Labels, old: _Label, move: _Move, urgent: int
) -> int:
    """Offer a label for each number of breaks on the leg, each window, and each slope."""
    links, position = labels.links[labels.counters[STAGE] & 1, move.parent], move.position
    tail, head, taken = problem.nodes[links[LAST]], problem.nodes[position], links[_BREAKS]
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
                until = min(end, prompt if not pace else late if delay < late else math.inf)
                fine = late_cost * (time - closes) if time > _with_grace(closes) else 0.0
                rate = old.rate + (late_cost * pace if delay >= late else 0.0)
                paid, leaving = cost + old.rate * delay + fine, old.leaving + delay
                if position == urgent or time <= problem.latest[row, urgent]:
                    new = _Label(paid, time, 0.0, length, leaving, until - delay, pace, rate)
                    effort += _offer(problem, guide, labels, new, move, breaks)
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
def _best_leaving(label: _Label) -> float:
    """The time of leaving that makes the duration up to `label.time` least."""
    return label.leaving + (1 - label.pace) * label.slack


@inline_kernel
def _measure(problem: DayProblem, label: _Label) -> float:
    return problem.finish_weight * label.time - problem.leaving_weight * _best_leaving(label)


@inline_kernel
def _offer(
    problem: DayProblem, guide: Guide, labels: Labels, new: _Label, move: _Move, breaks: int
) -> int:
    """Add a label to the next stage if it is worth keeping. Returns the effort."""
    counters, stage = labels.counters, labels.counters[STAGE]
    bound = new.cost + _measure(problem, new) + move.bound + problem.to_go[move.last]
    is_too_long = new.time > _with_grace(_best_leaving(new) + problem.max_duration)
    if is_too_long or not bound <= labels.levels[CUTOFF]:
        return 1
    time = new.time + guide.durations_to_go[move.last] + problem.rests[breaks, -1, 1]
    score = new.cost + guide.length_price * new.length + guide.time_prices[stage + 1] * time
    score += move.estimate + guide.costs_to_go[move.last] - guide.leaving_price * _best_leaving(new)
    score = _KEPT if move.is_kept else score
    index, side = counters[NEW_LABELS], ~stage & 1
    if score > labels.levels[WORST_SCORE] or index == len(labels.members):
        return 1
    parent, closed = labels.sets[stage & 1, move.parent], labels.sets[side, index]
    add_position(parent, closed, labels.words, move.position)
    closed[KEY] = parent[KEY] ^ problem.keys[move.position]
    links = labels.links[side, index]
    links[LAST], links[PARENT] = move.last, counters[TRAIL_START] + move.parent
    links[_BREAKS], links[_IS_FINAL] = breaks, move.is_final
    _write(labels.values[side, index], new)
    labels.values[side, index, SCORE] = score
    return _insert(labels, side, index)


@inline_kernel
def _insert(labels: Labels, side: int, index: int) -> int:
    """Count the label in unless one of its state dominates it, and drop those that it does."""
    values, links, sets = labels.values[side], labels.links[side], labels.sets[side]
    new, slot = _read(values[index]), _slot_of(labels, side, index)
    other, previous, is_first, effort = labels.slots[slot], index, True, 3 * _EFFORT_PER_ARC
    links[index, _NEXT_IN_SLOT] = other
    while other != NONE:
        is_rival, effort = are_equal(sets[index], sets[other], labels.words), effort + 2
        for column in (LAST, _BREAKS, _IS_FINAL):
            is_rival &= links[index, column] == links[other, column]
        old, is_first = _read(values[other]), is_first and not is_rival
        if is_rival and _dominates(old, new):
            if values[index, SCORE] == _KEPT:
                values[other, SCORE] = _KEPT
            labels.slots[slot] = links[index, _NEXT_IN_SLOT]
            return effort
        if is_rival and _dominates(new, old):
            if old.score == _KEPT:
                values[index, SCORE] = _KEPT
            values[other, COST] = math.inf
            links[previous, _NEXT_IN_SLOT] = links[other, _NEXT_IN_SLOT]
        else:
            previous = other
        other = links[other, _NEXT_IN_SLOT]
    labels.slots[slot] = index
    labels.counters[NEW_LABELS] += 1
    labels.counters[STATES] += is_first
    return effort


@inline_kernel
def _dominates(one: _Label, other: _Label) -> bool:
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
    state = labels.links[side, label, LAST] + 7919 * labels.links[side, label, _BREAKS]
    return (labels.sets[side, label, KEY] + state) & labels.counters[SLOT_MASK]


@inner_kernel
def _fill_slots(labels: Labels, expected: int) -> None:
    """Put the new labels in a table with room for twice as many as `expected`."""
    side, mask = ~labels.counters[STAGE] & 1, 1
    while mask < 2 * expected:
        mask = 2 * mask + 1
    labels.counters[SLOT_MASK] = mask
    for slot in range(mask + 1):
        labels.slots[slot] = NONE
    for label in range(labels.counters[NEW_LABELS]):
        slot = _slot_of(labels, side, label)
        labels.links[side, label, _NEXT_IN_SLOT], labels.slots[slot] = labels.slots[slot], label


@inner_kernel
def _keep_best(labels: Labels, wanted: int) -> None:
    """Remove the new labels that are dominated or outside the beam. The slots are then void."""
    side, count = ~labels.counters[STAGE] & 1, labels.counters[NEW_LABELS]
    values, alive = labels.values[side], count
    for label in range(count):
        if values[label, COST] == math.inf:
            values[label, SCORE], alive = math.nan, alive - 1  # which passes no comparison
    low, high, room, kept = math.inf, math.inf, 0, 0
    if alive > wanted:
        low, high, room = beam_edge(values, count, labels.counts, wanted)
        labels.counters[HAS_DROPPED] = True
        labels.levels[WORST_SCORE] = min(labels.levels[WORST_SCORE], high)
    for label in range(count):
        score = values[label, SCORE]
        if score < low or (score <= high and room > 0):
            room -= score >= low
            _write(values[kept], _read(values[label]))
            for column in range(labels.links.shape[2]):
                labels.links[side, kept, column] = labels.links[side, label, column]
            for column in range(labels.sets.shape[2]):
                labels.sets[side, kept, column] = labels.sets[side, label, column]
            kept += 1
    labels.counters[HAS_DROPPED] |= kept < alive
    labels.counters[NEW_LABELS] = kept


@inline_kernel
def _next_stage(labels: Labels) -> None:
    counters, count = labels.counters, labels.counters[NEW_LABELS]
    links = labels.links[~counters[STAGE] & 1]
    for label in range(count):
        labels.trail[counters[TRAIL_END] + label, 0] = links[label, LAST]
        labels.trail[counters[TRAIL_END] + label, 1] = links[label, PARENT]
    counters[STAGE] += 1
    counters[SETS], counters[NEXT_SET], counters[NEW_LABELS] = count, 0, 0
    counters[TRAIL_START], counters[TRAIL_END] = counters[TRAIL_END], counters[TRAIL_END] + count
    labels.levels[WORST_SCORE] = math.inf
    _fill_slots(labels, count)


@inline_kernel
def _finish(problem: DayProblem, labels: Labels, label: int) -> None:
    """Choose when a route that is back home leaves, and note it if it is the best."""
    side = labels.counters[STAGE] & 1
    done, links = _read(labels.values[side, label]), labels.links[side, label]
    latest = problem.rests[links[_BREAKS], links[_BREAKS], 0]
    slack = _slack_until(done.time, done.pace, done.slack, latest)
    if slack < 0 or done.length > problem.max_cost:
        return
    least = 0.0 if done.pace else done.time - problem.max_duration - done.leaving
    for delay in (min(max(least, 0.0), slack), slack):
        finish, leaving = done.time + done.pace * delay, done.leaving + delay
        total = problem.finish_weight * finish - problem.leaving_weight * leaving
        total += done.cost + done.rate * delay
        if finish <= _with_grace(leaving + problem.max_duration) and total <= labels.levels[CUTOFF]:
            labels.levels[CUTOFF], labels.counters[BEST] = total, links[PARENT]


@inline_kernel
def _read(row: Floats) -> _Label:
    return _Label(row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7])


@inline_kernel
def _write(row: Floats, label: _Label) -> None:
    row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7] = label
