"""Iterated local search for weighted tardiness: swaps and insertions, and random swaps as kicks.

Reordering consecutive jobs moves no other job. So a long schedule is kicked in windows, each a
small problem of its own, after a part of a descent over all of it has made the long moves.
"""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, inner_kernel, lean_kernel
from corridor_mip.compiling.random_numbers import Stream, draw_below, new_stream
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.sequences.inputs import Jobs
from corridor_mip.sequences.problems import WeightedTardiness
from corridor_mip.sequences.tardiness import job_cost, jobs_in


class Settings(NamedTuple):
    window: int = 150  # jobs that are searched together, since a pass takes quadratic time
    descents_per_slice: int = 40  # after which the DP gets its turn
    swaps_per_kick: int = 6  # fewer are mostly undone by the next descent
    kicks_per_walk: int = 5  # before the search goes back to its best
    # Work is counted, not timed, so that a seed repeats. A unit is one job passed over.
    work_per_descent: int = 20_000_000


SETTINGS = Settings()


class Schedule(NamedTuple):
    jobs: Jobs
    order: Ints
    ends: Floats  # the completion time at each place
    rounding: float  # a gain no larger than this may be none


class TardinessSearch:
    """Each call does a slice of the search from an order, and returns one that is no worse."""

    def __init__(self, problem: WeightedTardiness) -> None:
        self._problem = problem

    def __call__(self, start: list[int], rng: np.random.Generator) -> list[int]:
        size, order = self._problem.size, np.array(start)
        stream = new_stream(int(rng.integers(2**63)))
        self._improve(
            order, 0, size, 1 if size > SETTINGS.window else SETTINGS.descents_per_slice, stream
        )
        if size > SETTINGS.window:
            windows = min(math.ceil(size / SETTINGS.window), SETTINGS.descents_per_slice)
            # Drawn past both ends, so that the first and last jobs get their share of the windows.
            firsts = rng.integers(size, size=windows) - SETTINGS.window // 2
            for first in firsts.clip(0, size - SETTINGS.window):
                self._improve(
                    order, first, SETTINGS.window, SETTINGS.descents_per_slice // windows, stream
                )
        return order.tolist()

    def _improve(self, order: Ints, first: int, length: int, descents: int, stream: Stream) -> None:
        window = order[first : first + length]
        jobs = jobs_in(self._problem, window)
        jobs.due_dates[:] -= self._problem.durations[order[:first]].sum()
        scale = (jobs.weights * (jobs.durations.sum() - jobs.due_dates.clip(max=0))).sum()
        best = np.arange(length)
        schedule = Schedule(jobs, best.copy(), np.empty(length), 1e-13 * scale)
        _iterate(schedule, best, descents, stream)
        window[:] = window[best]


@lean_kernel
def _iterate(schedule: Schedule, best: Ints, descents: int, stream: Stream) -> None:
    """Descend and kick, and leave the best order met in `best`."""
    order, least = schedule.order, _refresh(schedule)
    for descent in range(descents):
        _descend(schedule, draw_below(stream, len(order)))
        cost = _refresh(schedule)
        if cost <= least:
            least = cost
            _copy(order, best)
        elif descent % SETTINGS.kicks_per_walk == 0:
            _copy(best, order)
        for _ in range(SETTINGS.swaps_per_kick):
            a, b = draw_below(stream, len(order)), draw_below(stream, len(order))
            order[a], order[b] = order[b], order[a]
        _refresh(schedule)


@inner_kernel
def _descend(schedule: Schedule, at: int) -> None:
    """Go round the places from `at`, until a whole round finds no move or the work is spent."""
    order, size = schedule.order, len(schedule.order)
    unchanged, work = 0, SETTINGS.work_per_descent
    while unchanged < size and work > 0:
        swap_gain, partner, work = _best_swap(schedule, at, work - 3 * size)
        insertion_gain, place = _best_insertion(schedule, at)
        unchanged += 1
        if max(swap_gain, insertion_gain) > schedule.rounding:
            if swap_gain >= insertion_gain:
                order[at], order[partner] = order[partner], order[at]
            else:
                _insert(order, at, place)
            _refresh(schedule)
            unchanged = 0
        at = (at + 1) % size


@inner_kernel
def _best_swap(schedule: Schedule, at: int, work: int) -> tuple[float, int, int]:
    """The greatest gain from a swap with a later job, that job's place, and the work left."""
    jobs, order, ends, _ = schedule
    job, best_gain, best = order[at], 0.0, at
    late_weight = 0.0  # of the jobs between the two
    for other in range(at + 1, len(order)):
        partner = order[other]
        delay = jobs.durations[partner] - jobs.durations[job]
        gain = job_cost(jobs, job, ends[at]) - job_cost(jobs, job, ends[other])
        gain += job_cost(jobs, partner, ends[other]) - job_cost(jobs, partner, ends[at] + delay)
        # Costs are convex in time, so the delay costs those between at least its slope now.
        if gain - delay * late_weight > best_gain and work > 0:
            for between in range(at + 1, other):
                gain -= _delay_cost(jobs, order[between], ends[between], delay)
            work -= other - at
            if gain > best_gain:
                best_gain, best = gain, other
        late_weight += jobs.weights[partner] * (ends[other] > jobs.due_dates[partner])
    return best_gain, best, work


@inner_kernel
def _best_insertion(schedule: Schedule, at: int) -> tuple[float, int]:
    """The greatest gain from moving a job to another place, and that place."""
    jobs, order, ends, _ = schedule
    job, best_gain, best = order[at], 0.0, at
    duration, own = jobs.durations[job], job_cost(jobs, job, ends[at])
    freed = own
    for place in range(at + 1, len(order)):
        freed -= _delay_cost(jobs, order[place], ends[place], -duration)
        gain = freed - job_cost(jobs, job, ends[place])
        if gain > best_gain:
            best_gain, best = gain, place
    freed = own
    for place in range(at - 1, -1, -1):
        freed -= _delay_cost(jobs, order[place], ends[place], duration)
        if freed <= best_gain:  # it only falls from here
            break
        gain = freed - job_cost(jobs, job, ends[place] - jobs.durations[order[place]] + duration)
        if gain > best_gain:
            best_gain, best = gain, place
    return best_gain, best


@inline_kernel
def _delay_cost(jobs: Jobs, job: int, completion: float, delay: float) -> float:
    return job_cost(jobs, job, completion + delay) - job_cost(jobs, job, completion)


@inner_kernel
def _refresh(schedule: Schedule) -> float:
    """Fill in the completion times, and return the cost."""
    jobs, order, ends, _ = schedule
    time = cost = 0.0
    for at in range(len(order)):
        time += jobs.durations[order[at]]
        ends[at] = time
        cost += job_cost(jobs, order[at], time)
    return cost


@inline_kernel
def _insert(order: Ints, at: int, place: int) -> None:
    step = 1 if place > at else -1
    for index in range(at, place, step):
        order[index], order[index + step] = order[index + step], order[index]


@inline_kernel
def _copy(source: Ints, target: Ints) -> None:
    for index in range(len(source)):
        target[index] = source[index]
