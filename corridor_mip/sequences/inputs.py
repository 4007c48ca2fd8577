"""Checks what a user gives to the sequencing problems."""

import inspect
from typing import Any, NamedTuple

import numpy as np

from corridor_mip.core.arrays import LARGEST_EXACT_INTEGER, Floats, float_array, real_number
from corridor_mip.core.errors import CorridorError, InputError, LimitError
from corridor_mip.tours.problem.route_problem import circuit_of, started_at, times_of
from corridor_mip.tours.tsp import TSP

# A weight times a time, summed over the jobs, must not overflow.
_LARGEST_ENTRY = 1e100


class Jobs(NamedTuple):
    durations: Floats
    weights: Floats
    due_dates: Floats


def require_step_cost(step_cost: Any) -> None:
    wanted = "step_cost must be a function of (placed, last, item)"
    if not callable(step_cost):
        raise InputError(f"{wanted}, not {step_cost!r:.60}")
    try:
        signature = inspect.signature(step_cost)
    except ValueError:  # compiled functions need not state their arguments
        return
    try:
        signature.bind(None, None, None)
    except TypeError:
        raise InputError(f"{wanted}, but it takes {signature}") from None


def jobs_from(durations: Any, weights: Any, due_dates: Any) -> Jobs:
    if due_dates is None:
        raise InputError("the jobs need due dates: without weights, pass them as due_dates=")
    durations, weights = _column(durations, "durations", 0), float_array(weights, "weights")
    if weights.ndim == 0:
        weights = np.full(len(durations), real_number(weights.item(), "weights", minimum=0))
    jobs = Jobs(
        durations, _column(weights, "weights", 0), _column(due_dates, "due_dates", -_LARGEST_ENTRY)
    )
    if len(set(map(len, jobs))) > 1:
        raise InputError(
            f"each job needs one of each, but there are {len(jobs.durations)} durations, "
            f"{len(jobs.weights)} weights and {len(jobs.due_dates)} due dates"
        )
    return jobs


def has_integral_costs(jobs: Jobs, given: tuple[Any, ...]) -> bool:
    """Whether every order costs a whole number that float64 holds exactly."""
    end = jobs.durations.sum()
    worst = max(end, (jobs.weights * np.maximum(0, end - jobs.due_dates)).sum())
    if worst < LARGEST_EXACT_INTEGER:
        return all((column == np.floor(column)).all() for column in jobs)
    if all(np.asarray(column).dtype.kind in "iuO" for column in given):
        raise LimitError(
            "these integer times and weights can add up to more than 2**53, where sums stop being "
            "exact; use coarser units, or pass floats"
        )
    return False


def require_travel_times(tsp: Any) -> None:
    if not isinstance(tsp, TSP):
        raise InputError(
            f"Latency takes a TSP, not a {type(tsp).__name__}: wrap a matrix in TSP(...), "
            "or points in TSP.from_points(...)"
        )
    if tsp.constraints is not None:
        raise InputError("Latency cannot keep a TSP's constraints: only a MIP can, and it has none")
    if times_of(tsp) is not None:
        raise InputError(
            "Latency takes the costs as its times, and has no windows or service times: "
            "leave the TSP's time arguments out"
        )
    circuit = circuit_of(tsp)
    if circuit.day is not None:
        raise InputError("Latency visits every city, and takes no prizes, max_cost or minimize")
    if not circuit.has_points and circuit.costs.table.min() < 0:
        row, column = divmod(int(circuit.costs.table.argmin()), tsp.size)
        raise InputError(
            f"a travel time cannot be negative, but the matrix has "
            f"{circuit.costs.table[row, column]:g} in row {row}, column {column}"
        )


def with_start(tsp: TSP) -> TSP:
    """The TSP, or a copy that starts at city 0 if it leaves the start free. Costs are shared."""
    if tsp.start is not None:
        return tsp
    try:
        return started_at(tsp, 0)
    except CorridorError as conflict:
        raise InputError(
            f"Latency starts at city 0 unless the TSP has a start, but it cannot ({conflict}); "
            "give the TSP a start"
        ) from None


def _column(values: Any, name: str, minimum: float) -> Floats:
    column = float_array(values, name)
    if column.ndim != 1:
        raise InputError(f"{name} must hold one number per job, but its shape is {column.shape}")
    strays = np.flatnonzero(~((column >= minimum) & (column <= _LARGEST_ENTRY)))
    if strays.size:
        raise InputError(
            f"{name}[{strays[0]}] is {column[strays[0]]:g}, "
            f"but must be a number from {minimum:g} to {_LARGEST_ENTRY:g}"
        )
    column.flags.writeable = False
    return column
