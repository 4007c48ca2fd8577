"""Weighted tardiness: the cost of a job, a first order and a lower bound."""

import numpy as np

from corridor_mip.compiling.jit import inline_kernel
from corridor_mip.core.arrays import Ints
from corridor_mip.sequences.inputs import Jobs
from corridor_mip.sequences.problems import WeightedTardiness


def jobs_in(problem: WeightedTardiness, order: Ints) -> Jobs:
    """A copy of the data, indexed by place in `order`."""
    return Jobs(problem.durations[order], problem.weights[order], problem.due_dates[order])


@inline_kernel
def job_cost(jobs: Jobs, job: int, completion: float) -> float:
    return jobs.weights[job] * max(0.0, completion - jobs.due_dates[job])


def first_order(problem: WeightedTardiness) -> Ints:
    """Fill the schedule from its end: with a job that is on time there, or else the least urgent.

    This is optimal if no job need be late, and if every job must be. It takes O(n log n) time.
    """
    by_due_date = np.argsort(problem.due_dates, kind="stable").tolist()
    by_urgency = _by_urgency(problem).tolist()
    durations, due_dates = problem.durations.tolist(), problem.due_dates.tolist()
    time, is_placed, backwards = sum(durations), [False] * problem.size, []
    while by_due_date and by_urgency:
        latest = by_due_date[-1]
        is_free = is_placed[latest] or due_dates[latest] >= time
        job = (by_due_date if is_free else by_urgency).pop()
        if not is_placed[job]:
            is_placed[job] = True
            backwards.append(job)
            time -= durations[job]
    return np.array(backwards[::-1], dtype=np.int64)


def lower_bound(problem: WeightedTardiness) -> int:
    """The least weighted lateness, which counts early jobs as gains, or 0 if that is more.

    Smith's rule minimises it. It is left out where rounding could lift it above the optimum.
    """
    order = _by_urgency(problem)
    if not isinstance(problem.objective(order), int):
        return 0
    durations, weights, due_dates = (list(map(int, column)) for column in jobs_in(problem, order))
    lateness = time = 0
    for job in range(problem.size):
        if job and weights[job] * durations[job - 1] > weights[job - 1] * durations[job]:
            return 0  # two ratios are too close for floats to sort
        time += durations[job]
        lateness += weights[job] * (time - due_dates[job])
    return max(0, lateness)


def _by_urgency(problem: WeightedTardiness) -> Ints:
    """The jobs by falling weight per duration. Those that take no time come first."""
    urgency = np.full(problem.size, np.inf)
    np.divide(problem.weights, problem.durations, out=urgency, where=problem.durations > 0)
    return np.argsort(-urgency, kind="stable")
