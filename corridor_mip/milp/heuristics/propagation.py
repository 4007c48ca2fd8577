"""Bound propagation for the heuristics: after each fixing, it tightens what the rows imply.

It rounds, and takes a large number for infinity. Proofs use `solver/implied_bounds.py` instead.
"""

from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inner_kernel, lean_kernel
from corridor_mip.compiling.records import Record, fields, new_record
from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.milp.problem.feasibility import TOLERANCE
from corridor_mip.milp.problem.sparse_model import SparseModel
from corridor_mip.workers.budget import Budget

# Stands in for an infinite bound. Sums of it still keep the digits that the tolerance needs.
_WIDE = 1e7
_LEAST_CUT = 0.05  # of a wide range; smaller cuts can go on for ever
_ENTRIES_PER_CALL = 2_000_000
_PASSES = 3  # of dual fixing; each decides far fewer variables than the last
_COUNTERS = fields(queued=int, trailed=int, work=int)


class _State(NamedTuple):
    lower: Floats
    upper: Floats
    least: Floats  # the activity of each row, at its least and at its most
    most: Floats
    reach: Floats  # the most that one variable can change it
    is_given_up: Bools  # rows that an earlier fixing broke
    is_queued: Bools
    queue: Ints
    trail: Ints  # the columns changed since the last decision, with their bounds before
    trail_lower: Floats
    trail_upper: Floats
    counters: Record


class Domains:
    """The bounds of all variables, as fixing narrows them.

    A value that breaks a row is replaced by its neighbour. If that breaks one too, the row is given
    up and the fixing goes on, because a later search can often mend a few rows.
    """

    def __init__(self, model: SparseModel, around: Floats | float = 0.0) -> None:
        """A variable that has no bound gets one far from `around`."""
        self._model = model
        rows, room = len(model.row_lower), 4 * len(model.costs) + 100
        lower = np.where(
            np.isinf(model.lower), np.minimum(model.upper, around) - _WIDE, model.lower
        )
        upper = np.where(
            np.isinf(model.upper), np.maximum(model.lower, around) + _WIDE, model.upper
        )
        self._state = _State(
            lower=lower,
            upper=upper,
            least=np.zeros(rows),
            most=np.zeros(rows),
            reach=np.zeros(rows),
            is_given_up=np.zeros(rows, bool),
            is_queued=np.ones(rows, bool),
            queue=np.arange(rows),
            trail=np.zeros(room, np.int64),
            trail_lower=np.zeros(room),
            trail_upper=np.zeros(room),
            counters=new_record(_COUNTERS, queued=rows),
        )
        _set_up(model, self._state)

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        """Those of continuous variables are the model's own, unless they have met."""
        model, state = self._model, self._state
        is_kept = model.is_integer | (state.upper - state.lower <= 0)
        return np.where(is_kept, state.lower, model.lower), np.where(
            is_kept, state.upper, model.upper
        )

    @property
    def is_given_up(self) -> Bools:
        """For each row, whether the fixing has broken it."""
        return self._state.is_given_up

    def fix(self, columns: Ints, wanted: Floats, budget: Budget) -> None:
        """Fix these columns in turn, each as near to its wanted value as the others still allow."""
        done = 0
        while done < len(columns) and not budget.last_deadline.has_passed():
            done += _fix(self._model, self._state, columns[done:], wanted)
            budget.allows(self._state.counters.work)

    def fix_unheld(self) -> None:
        """Dual fixing: a variable that no row holds back goes to its cheapest bound."""
        _fix_unheld(self._model, self._state)


@inner_kernel
def _narrow(model: SparseModel, state: _State, column: int, lower: float, upper: float) -> None:
    """Set a column's bounds, keep the rows' activities up to date, and queue those rows."""
    raised, lowered = lower - state.lower[column], upper - state.upper[column]
    state.lower[column], state.upper[column] = lower, upper
    lines, counters = model.columns, state.counters
    counters.work += lines.starts[column + 1] - lines.starts[column]
    for entry in range(lines.starts[column], lines.starts[column + 1]):
        row, factor = lines.indices[entry], lines.coefficients[entry]
        state.least[row] += factor * (raised if factor > 0 else lowered)
        state.most[row] += factor * (lowered if factor > 0 else raised)
        if not state.is_queued[row]:
            state.is_queued[row] = True
            state.queue[counters.queued] = row
            counters.queued += 1


@inner_kernel
def _tighten(model: SparseModel, state: _State, column: int, lower: float, upper: float) -> None:
    """As `_narrow`, in a way that can be undone."""
    place = state.counters.trailed
    if place < len(state.trail):
        state.trail[place] = column
        state.trail_lower[place], state.trail_upper[place] = (
            state.lower[column],
            state.upper[column],
        )
        state.counters.trailed += 1
        _narrow(model, state, column, lower, upper)


@inner_kernel
def _propagate(model: SparseModel, state: _State, gives_up: bool) -> bool:
    """Work off the queue. False at a row that cannot hold, unless such rows are given up."""
    lines, counters = model.rows, state.counters
    while counters.queued > 0:
        counters.queued -= 1
        row = state.queue[counters.queued]
        state.is_queued[row] = False
        above, below = (
            model.row_upper[row] - state.least[row],
            state.most[row] - model.row_lower[row],
        )
        if state.is_given_up[row] or min(above, below) >= state.reach[row]:
            continue
        if min(above, below) < -TOLERANCE - 1e-14 * state.reach[row]:
            if not gives_up:
                return False
            state.is_given_up[row] = True
            continue
        above, below = max(above, 0.0), max(below, 0.0)
        counters.work += lines.starts[row + 1] - lines.starts[row]
        for entry in range(lines.starts[row], lines.starts[row + 1]):
            column, factor = lines.indices[entry], lines.coefficients[entry]
            lower, upper = state.lower[column], state.upper[column]
            width = upper - lower
            if width * abs(factor) <= min(above, below):
                continue
            rise = (above if factor > 0 else below) / abs(factor)
            fall = (below if factor > 0 else above) / abs(factor)
            if model.is_integer[column]:
                rise, fall = np.floor(rise + TOLERANCE), np.floor(fall + TOLERANCE)
            new_upper = min(upper, lower + rise)
            new_lower = min(max(lower, upper - fall), new_upper)
            if width - (new_upper - new_lower) > max(_LEAST_CUT * width, 100 * TOLERANCE):
                _tighten(model, state, column, new_lower, new_upper)
    return True


@inner_kernel
def _undo(model: SparseModel, state: _State) -> None:
    counters = state.counters
    for place in range(counters.trailed - 1, -1, -1):
        _narrow(
            model, state, state.trail[place], state.trail_lower[place], state.trail_upper[place]
        )
    for place in range(counters.queued):
        state.is_queued[state.queue[place]] = False
    counters.trailed = counters.queued = 0


@lean_kernel
def _set_up(model: SparseModel, state: _State) -> None:
    lines = model.rows
    for row in range(len(state.least)):
        for entry in range(lines.starts[row], lines.starts[row + 1]):
            column, factor = lines.indices[entry], lines.coefficients[entry]
            ends = factor * state.lower[column], factor * state.upper[column]
            state.least[row] += min(ends[0], ends[1])
            state.most[row] += max(ends[0], ends[1])
            state.reach[row] = max(state.reach[row], abs(ends[1] - ends[0]))


@inner_kernel
def _is_held(model: SparseModel, state: _State, column: int, direction: float) -> bool:
    """Whether moving the variable in this direction could break a row."""
    lines = model.columns
    for entry in range(lines.starts[column], lines.starts[column + 1]):
        row = lines.indices[entry]
        if direction * lines.coefficients[entry] > 0:
            excess = state.most[row] - model.row_upper[row]
        else:
            excess = model.row_lower[row] - state.least[row]
        if excess > 0:
            return True
    return False


@lean_kernel
def _fix_unheld(model: SparseModel, state: _State) -> None:
    _propagate(model, state, True)
    for _ in range(_PASSES):
        state.counters.trailed = 0
        for column in range(len(model.costs)):
            cost = model.costs[column]
            stated = model.lower[column] if cost > 0 else model.upper[column]
            is_open = state.lower[column] < state.upper[column]
            if (
                is_open
                and cost != 0
                and np.isfinite(stated)
                and not _is_held(model, state, column, -cost)
            ):
                cheapest = state.lower[column] if cost > 0 else state.upper[column]
                _narrow(model, state, column, cheapest, cheapest)
        _propagate(model, state, True)


@lean_kernel
def _fix(model: SparseModel, state: _State, columns: Ints, wanted: Floats) -> int:
    """Returns how many of the columns it got through."""
    state.counters.work = 0
    _propagate(model, state, len(columns) > 0)
    for place in range(len(columns)):
        if state.counters.work > _ENTRIES_PER_CALL and place > 0:
            return place
        column = columns[place]
        lower, upper = state.lower[column], state.upper[column]
        if lower == upper:
            continue
        first = min(max(np.floor(wanted[column] + 0.5), lower), upper)
        goes_up = first == lower or (first < upper and wanted[column] > first)
        neighbour = first + 1 if goes_up else first - 1
        for attempt in range(3):  # the last goes back to the first value, and gives up rows
            value = neighbour if attempt == 1 else first
            state.counters.trailed = 0
            _tighten(model, state, column, value, value)
            if _propagate(model, state, attempt == 2):
                break
            _undo(model, state)
    return len(columns)
