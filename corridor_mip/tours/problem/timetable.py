"""When a given route best leaves and rests, and what its times then cost.

Each time along a route is a piecewise linear function of the time of leaving. So the route is
followed for whole ranges of that time at once, and a range is split wherever a slope changes.
"""

import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.tours.problem.day import Day, with_grace
from corridor_mip.tours.problem.timing import Timing, durations


class Timetable(NamedTuple):
    """The best times of a route. `fine` is the cost of its lateness."""

    leaving: float
    finish: float
    fine: float
    break_legs: tuple[int, ...]  # for each break that is taken, the place that its leg leaves


class _Range(NamedTuple):
    """Leaving at `first` + d, up to `last`, gives ``time + pace * d`` and ``fine + rate * d``."""

    first: float
    last: float
    time: float
    pace: int  # 0 once the route has had to wait
    fine: float
    rate: float
    break_legs: tuple[int, ...]

    def since(self, leaving: float) -> "_Range":
        first, last, time, pace, fine, rate, legs = self
        delay = leaving - first
        return _Range(leaving, last, time + pace * delay, pace, fine + rate * delay, rate, legs)


class _Course(NamedTuple):
    """A route from its first city. A closed one has that city again at its end."""

    nodes: list[int]
    stays: list[float]
    legs: list[float]  # each with the service before it
    is_closed: bool


def best_timetable(timing: Timing, day: Day, cycle: Ints) -> Timetable | None:
    """None if the cycle, which is written from home, cannot keep the rules of time.

    Of equally good timetables it gives the shortest, and of those the earliest.
    """
    course = _course_of(timing, cycle)
    if math.inf in course.legs:
        return None
    ranges, rests, kept = list(_leavings(day, course)), day.rests.tolist(), 1
    for place, node in enumerate(course.nodes[1:]):
        windows, late_cost = day.windows_of(node).tolist(), float(day.late_costs[node])
        if course.is_closed and place == len(course.legs) - 1:  # a return waits for no window
            windows = [[0.0, windows[-1][1]]]
        arrived = (each for old in ranges for each in _travelled(old, course, place, rests))
        ranges = [each for old in arrived for each in _served(old, windows, late_cost)]
        if len(ranges) > 2 * kept:
            ranges = _undominated(ranges)
            kept = len(ranges)
    stay = 0.0 if course.is_closed else course.stays[-1]
    options = (each for old in ranges for each in _finished(old, stay, day, rests))
    return min(options, key=lambda each: _rank(day, each), default=None)


def time_cost(day: Day, timetable: Timetable) -> float:
    """What the times add to the objective."""
    spans = {"finish_time": timetable.finish, "duration": timetable.finish - timetable.leaving}
    return spans.get(day.measure, 0.0) + timetable.fine


def schedule_of(timing: Timing, day: Day, cycle: Ints) -> list[dict[str, Any]]:
    """A row for each stop and for the return. An infeasible route leaves when it first can."""
    course, rests = _course_of(timing, cycle), day.rests
    best = None if day.has_plain_times else best_timetable(timing, day, cycle)
    begin = float(day.windows_of(course.nodes[0])[0, 0]) if best is None else best.leaving
    rows, arrival, taken, breaks = [], begin, 0, list[list[float]]()
    for place, node in enumerate(course.nodes):
        is_return, windows = course.is_closed and place == len(course.legs), day.windows_of(node)
        opens = next((a for a, b in windows.tolist() if arrival <= with_grace(b)), arrival)
        begin = arrival if is_return else max(arrival, opens)
        departure = begin + (0.0 if is_return else course.stays[place])
        wait = begin - arrival if begin > arrival else 0.0
        row = {"arrival": arrival, "wait": wait, "begin": begin, "departure": departure}
        if day.is_soft.any():
            due = float(windows[-1, 1])
            row["late"] = begin - due if begin > with_grace(due) else 0.0
        rows.append({"city": node, **row, **({"breaks": breaks} if len(day.breaks) else {})})
        if place == len(course.legs):
            break
        arrival = begin + course.legs[place]
        if best is not None:
            count = best.break_legs.count(place)
        else:  # each break that is due by the end of the next service
            following = max(arrival, day.windows_of(course.nodes[place + 1])[0, 0])
            is_due = np.diagonal(rests)[0, taken:] < following + course.stays[place + 1]
            count = int(is_due.sum())
        breaks, arrival = _break_times(
            day.breaks[taken : taken + count].tolist(), departure, arrival
        )
        taken += count
    return rows


def _course_of(timing: Timing, cycle: Ints) -> _Course:
    is_closed = cycle[0] < len(timing.travel.table)
    nodes = np.append(cycle, cycle[0]) if is_closed else cycle[1:]
    stays = timing.service[nodes]
    legs = np.where(nodes[:-1] == nodes[1:], stays[1:], durations(timing, nodes[:-1], nodes[1:]))
    return _Course(nodes.tolist(), stays.tolist(), legs.tolist(), bool(is_closed))


def _leavings(day: Day, course: _Course) -> Iterator[_Range]:
    windows = day.windows_of(course.nodes[0]).tolist()
    latest = windows[0][0]
    if day.leaves_freely:  # once nothing makes the route wait, leaving later only makes it late
        last_openings = day.windows[day.first_window[1:] - 1, 0][course.nodes[1:]]
        latest = float(np.max(last_openings - np.cumsum(course.legs), initial=0.0))
        latest = max([latest, *day.breaks[:, 0].tolist()])
    for opens, closes in windows if day.leaves_freely else windows[:1]:
        whole = _Range(opens, min(closes, max(opens, latest)), opens, 1, 0.0, 0.0, ())
        yield from _until(whole, float(day.rests[0, 0, 0]))


def _travelled(old: _Range, course: _Course, place: int, rests: list) -> Iterator[_Range]:
    """Along one leg, with each number of breaks on it."""
    taken = len(old.break_legs)
    for count, (latest, length, ready) in enumerate(rests[taken][taken:]):
        for each in _until(old, latest, course.stays[place]):
            time, legs = each.time + course.legs[place] + length, old.break_legs + (place,) * count
            yield from _not_before(each._replace(time=time, break_legs=legs), ready)


def _served(old: _Range, windows: list[list[float]], late_cost: float) -> Iterator[_Range]:
    """A later window is tried even if an earlier one is open. That is never better."""
    for index, (opens, closes) in enumerate(windows, start=1):
        is_soft = index == len(windows) and late_cost < math.inf
        for each in _not_before(old, opens):
            yield from _fined(each, closes, late_cost) if is_soft else _until(each, closes)
        if old.time + old.pace * (old.last - old.first) <= closes:
            return


def _until(old: _Range, latest: float, ahead: float = 0.0) -> tuple[_Range, ...]:
    """The part that is `ahead` later still within this limit."""
    time = old.time + ahead
    if not time <= with_grace(latest):
        return ()
    last = old.first + max(latest - time, 0.0)
    return (old._replace(last=last) if old.pace and last < old.last else old,)


def _not_before(old: _Range, opens: float) -> tuple[_Range, ...]:
    if old.time >= opens:
        return (old,)
    turn = old.first + (opens - old.time) if old.pace else math.inf
    waiting = old._replace(last=min(old.last, turn), time=opens, pace=0)
    return (waiting, old.since(turn)._replace(time=opens)) if turn < old.last else (waiting,)


def _fined(old: _Range, due: float, late_cost: float) -> tuple[_Range, ...]:
    if old.time >= due:
        fine = late_cost * (old.time - due) if old.time > with_grace(due) else 0.0
        return (old._replace(fine=old.fine + fine, rate=old.rate + late_cost * old.pace),)
    turn = old.first + (due - old.time) if old.pace else math.inf
    if turn >= old.last:
        return (old,)
    return old._replace(last=turn), old.since(turn)._replace(time=due, rate=old.rate + late_cost)


def _undominated(ranges: Iterable[_Range]) -> list[_Range]:
    kept: list[_Range] = []
    for new in sorted(ranges, key=lambda each: (-each.last, each.time, each.fine)):
        if not any(_dominates(old, new) for old in kept):
            kept.append(new)
    return kept


def _dominates(one: _Range, other: _Range) -> bool:
    """Whether each time of leaving in `other` is matched by the same or a later one in `one`."""
    if len(one.break_legs) != len(other.break_legs) or one.time > other.since(other.last).time:
        return False
    for leaving in (other.first, other.last):
        ours, theirs = one.since(max(leaving, one.first)), other.since(leaving)
        if ours.time > theirs.time or ours.fine > theirs.fine:
            return False
    return True


def _finished(old: _Range, stay: float, day: Day, rests: list) -> Iterator[Timetable]:
    taken = len(old.break_legs)
    for each in _until(old, rests[taken][taken][0], stay):
        soonest = each.time + stay - day.max_duration
        first = each.first if each.pace else min(max(each.first, soonest), each.last)
        for end in (each.since(first), each.since(each.last)):
            if end.time + stay <= with_grace(end.first + day.max_duration):
                yield Timetable(end.first, end.time + stay, end.fine, end.break_legs)


def _rank(day: Day, timetable: Timetable) -> tuple[float, float, float]:
    """Rounded, so that the last digits of real times do not decide a tie."""
    cost, duration = time_cost(day, timetable), timetable.finish - timetable.leaving
    if float(cost).is_integer() and float(duration).is_integer():
        return cost, duration, timetable.leaving
    return float(f"{cost:.13g}"), float(f"{duration:.13g}"), timetable.leaving


def _break_times(
    breaks: list[list[float]], departure: float, arrival: float
) -> tuple[list[list[float]], float]:
    """When the breaks of one leg begin and end, each as near its end as it may, and the arrival."""
    begins = []
    for earliest, _, length in breaks:
        begins.append(max(arrival, earliest))
        arrival = begins[-1] + length
    times, following = list[list[float]](), math.inf
    for begin, (_, latest, length) in zip(begins[::-1], breaks[::-1], strict=True):
        following = max(departure, min(begin, latest, following - length))
        times.insert(0, [following, following + length])
    return times, arrival
