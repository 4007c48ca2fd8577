"""A local search that changes one variable at a time, and weighs the rows that stay violated.

With no solution yet it is a feasibility jump (Luteberget and Sartor, 2023). After that it lowers
the cost below the best, which breaks rows, and mends those, as searches for set covers do.
"""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, inner_kernel, lean_kernel
from corridor_mip.compiling.random_numbers import Stream, draw_below, new_stream
from corridor_mip.compiling.records import Record, fields, new_record
from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.milp.problem.sparse_model import SparseModel
from corridor_mip.workers.budget import Budget

_TOLERANCE = 1e-7  # tighter than the check, so that the drift of sums does not matter
_ENTRIES_PER_CALL = 1_000_000
_COUNTERS = fields(moves=int, work=int, fewest_violated=int)
_FIGURES = fields(cost=float, cutoff=float, least_gain=float, price=float)


class Settings(NamedTuple):
    """How many variables a move looks at. A sample of a long row is nearly as good as all of it."""

    binaries_tried: int = 200  # their gains are kept up to date
    others_tried: int = 12  # each of their gains takes a pass over a column
    savings_tried: int = 100


SETTINGS = Settings()


class _Set(NamedTuple):
    """Whole numbers, with insertion, removal and a random draw in constant time."""

    members: Ints  # its last entry is the size
    places: Ints  # -1 for others


class _State(NamedTuple):
    values: Floats
    best: Floats  # the cheapest solution, or else the point with the fewest violated rows
    activities: Floats
    weights: Floats
    largest: Floats  # each row's largest coefficient of a binary variable
    units: Floats  # and the inverse of its mean coefficient
    flips: Floats  # the change that flips a binary variable; 0 for any other
    gains: Floats  # by how much that flip lowers the weighted violation
    moved_at: Ints
    violated: _Set
    dear: _Set  # the variables that are not at their cheapest bound
    counters: Record
    figures: Record
    stream: Stream
    rows_tried: int


class LocalSearch:
    """A search from `start`, which must keep the bounds and integrality but may break rows."""

    def __init__(self, model: SparseModel, start: Floats, seed: int, rows_tried: int = 3) -> None:
        rows, columns = len(model.row_lower), len(start)
        is_binary = model.is_integer & (model.upper - model.lower == 1)
        flips = np.where(is_binary, np.where(start == model.lower, 1.0, -1.0), 0.0)
        self._model = model
        self._state = _State(
            values=start.copy(),
            best=start.copy(),
            activities=np.zeros(rows),
            weights=np.ones(rows),
            largest=np.zeros(rows),
            units=np.ones(rows),
            flips=flips,
            gains=np.zeros(columns),
            moved_at=np.full(columns, -100),
            violated=_empty_set(rows),
            dear=_empty_set(columns),
            counters=new_record(_COUNTERS, fewest_violated=rows + 1),
            figures=new_record(_FIGURES, cutoff=math.inf, least_gain=_least_gain(model)),
            stream=new_stream(seed),
            rows_tried=rows_tried,
        )
        _set_up(model, self._state)

    @property
    def best(self) -> Floats:
        return self._state.best.copy()

    @property
    def violated(self) -> int:
        """The number of rows that `best` breaks."""
        return int(self._state.counters.fewest_violated)

    def run(self, budget: Budget, until_feasible: bool = False) -> None:
        # Its entries are read in no order, which makes each dearer than in a product.
        while budget.allows(2 * _ENTRIES_PER_CALL):
            can_go_on = _search(self._model, self._state)
            if not can_go_on or (until_feasible and not self.violated):
                return


def _empty_set(size: int) -> _Set:
    return _Set(np.zeros(size + 1, np.int64), np.full(size, -1))


def _least_gain(model: SparseModel) -> float:
    """What a solution has to save to count as a new best."""
    sizes = np.abs(model.costs[model.costs != 0])
    if model.is_integer[model.costs != 0].all() and (sizes % 1 == 0).all():
        return 0.5
    return 1e-3 * float(np.median(sizes))


@inner_kernel
def _mark(items: _Set, item: int, is_member: bool) -> None:
    place, size = items.places[item], items.members[-1]
    if is_member and place < 0:
        items.members[size], items.places[item], items.members[-1] = item, size, size + 1
    elif not is_member and place >= 0:
        last = items.members[size - 1]
        items.members[place], items.places[last] = last, place
        items.places[item], items.members[-1] = -1, size - 1


@inline_kernel
def _penalty(activity: float, lower: float, upper: float, unit: float) -> float:
    """A violation counts by its size, and something for being one at all."""
    excess = max(lower - activity, activity - upper)
    return 1.0 + excess * unit if excess > _TOLERANCE else 0.0


@inner_kernel
def _shift_gains(
    model: SparseModel, state: _State, row: int, activity: float, weight: float
) -> None:
    """Add what the row, at this activity and weight, gives to the gain of each flip."""
    lower, upper, unit = model.row_lower[row], model.row_upper[row], state.units[row]
    if min(activity - lower, upper - activity) >= state.largest[row] or not state.largest[row]:
        return
    lines, present = model.rows, _penalty(activity, lower, upper, unit)
    state.counters.work += lines.starts[row + 1] - lines.starts[row]
    for entry in range(np.uint32(lines.starts[row]), np.uint32(lines.starts[row + 1])):
        column = np.uint32(lines.indices[entry])
        after = activity + lines.coefficients[entry] * state.flips[column]
        state.gains[column] += weight * (present - _penalty(after, lower, upper, unit))


@inner_kernel
def _gain(model: SparseModel, state: _State, column: int, change: float) -> float:
    if state.flips[column] != 0:
        return state.gains[column]
    lines, gain = model.columns, 0.0
    state.counters.work += lines.starts[column + 1] - lines.starts[column]
    for entry in range(lines.starts[column], lines.starts[column + 1]):
        row = lines.indices[entry]
        lower, upper, unit = model.row_lower[row], model.row_upper[row], state.units[row]
        before = state.activities[row]
        after = before + lines.coefficients[entry] * change
        saved = _penalty(before, lower, upper, unit) - _penalty(after, lower, upper, unit)
        gain += state.weights[row] * saved
    return gain


@inner_kernel
def _mark_if_dear(model: SparseModel, state: _State, column: int) -> None:
    cost, value = model.costs[column], state.values[column]
    is_dear = value > model.lower[column] if cost > 0 else value < model.upper[column]
    _mark(state.dear, column, cost != 0 and is_dear)


@inner_kernel
def _move(model: SparseModel, state: _State, column: int, change: float) -> None:
    lines, own_gain = model.columns, state.gains[column]
    state.counters.work += 20 + 4 * (lines.starts[column + 1] - lines.starts[column])
    for entry in range(lines.starts[column], lines.starts[column + 1]):
        row = lines.indices[entry]
        _shift_gains(model, state, row, state.activities[row], -state.weights[row])
        activity = state.activities[row] = (
            state.activities[row] + lines.coefficients[entry] * change
        )
        _shift_gains(model, state, row, activity, state.weights[row])
        excess = max(model.row_lower[row] - activity, activity - model.row_upper[row])
        _mark(state.violated, row, excess > _TOLERANCE)
    state.values[column] += change
    state.flips[column], state.gains[column] = -state.flips[column], -own_gain
    state.figures.cost += model.costs[column] * change
    state.counters.moves += 1
    state.moved_at[column] = state.counters.moves
    _mark_if_dear(model, state, column)


@inner_kernel
def _within_bounds(model: SparseModel, state: _State, column: int, change: float) -> float:
    """The change, rounded away from 0 for an integer variable, and cut to the bounds."""
    if model.is_integer[column]:
        change = math.copysign(np.ceil(abs(change) - 1e-9), change)
    value = state.values[column]
    return min(max(change, model.lower[column] - value), model.upper[column] - value)


@inner_kernel
def _mend_a_row(model: SparseModel, state: _State) -> None:
    """Make the best move towards some violated rows, and raise the weights of those that remain."""
    violated, lines = state.violated.members, model.rows
    tabu = state.counters.moves - 1 - draw_below(state.stream, 3)
    best, best_change, best_score = -1, 0.0, -math.inf
    for draw in range(min(state.rows_tried, violated[-1])):
        is_drawn = violated[-1] > state.rows_tried
        row = violated[draw_below(state.stream, violated[-1]) if is_drawn else draw]
        activity = state.activities[row]
        missing = min(max(activity, model.row_lower[row]), model.row_upper[row]) - activity
        first, length = lines.starts[row], lines.starts[row + 1] - lines.starts[row]
        offset, others = draw_below(state.stream, length), 0
        state.counters.work += 20 + min(length, SETTINGS.binaries_tried)
        for tried in range(offset, offset + min(length, SETTINGS.binaries_tried)):
            entry = first + (tried if tried < length else tried - length)
            column, factor = lines.indices[entry], lines.coefficients[entry]
            change = state.flips[column]
            if change == 0 and others < SETTINGS.others_tried:
                change, others = _within_bounds(model, state, column, missing / factor), others + 1
            if change * factor * missing <= 0 or state.moved_at[column] > tabu:
                continue
            score = _gain(model, state, column, change)
            score -= state.figures.price * model.costs[column] * change
            is_older = best >= 0 and state.moved_at[column] < state.moved_at[best]
            if score > best_score or (score == best_score and is_older):
                best, best_change, best_score = column, change, score
    if best < 0:
        state.counters.moves += 1  # lets the tabu pass
    else:
        _move(model, state, best, best_change)
    if best_score <= 0 or state.counters.fewest_violated == 0:
        for place in range(violated[-1]):
            row = violated[place]
            state.weights[row] += 1.0
            _shift_gains(model, state, row, state.activities[row], 1.0)
        state.counters.work += violated[-1]


@inner_kernel
def _lower_the_cost(model: SparseModel, state: _State) -> None:
    """Make the saving that breaks least, for each unit saved. That ratio prices other moves."""
    dear, figures = state.dear.members, state.figures
    best, best_change, best_ratio = -1, 0.0, -math.inf
    state.counters.work += 2 * min(dear[-1], SETTINGS.savings_tried)
    for tried in range(min(dear[-1], SETTINGS.savings_tried)):
        is_drawn = dear[-1] > SETTINGS.savings_tried
        column = dear[draw_below(state.stream, dear[-1]) if is_drawn else tried]
        change = state.flips[column]
        if change == 0:
            needed = figures.cutoff - figures.least_gain - figures.cost
            change = _within_bounds(model, state, column, needed / model.costs[column])
        saved = -model.costs[column] * change
        if saved <= 0 or state.moved_at[column] == state.counters.moves:
            continue
        ratio = _gain(model, state, column, change) / saved
        is_older = best >= 0 and state.moved_at[column] < state.moved_at[best]
        if ratio > best_ratio or (ratio == best_ratio and is_older):
            best, best_change, best_ratio = column, change, ratio
    if best < 0:
        state.counters.moves += 1
    else:
        figures.price = max(0.0, -best_ratio)
        _move(model, state, best, best_change)


@lean_kernel
def _set_up(model: SparseModel, state: _State) -> None:
    lines = model.rows
    for row in range(len(state.activities)):
        activity = total = 0.0
        for entry in range(lines.starts[row], lines.starts[row + 1]):
            column, factor = lines.indices[entry], lines.coefficients[entry]
            activity, total = activity + factor * state.values[column], total + abs(factor)
            state.largest[row] = max(state.largest[row], abs(factor * state.flips[column]))
        if total > 0:
            state.activities[row] = activity
            state.units[row] = (lines.starts[row + 1] - lines.starts[row]) / total
            _shift_gains(model, state, row, activity, 1.0)
            excess = max(model.row_lower[row] - activity, activity - model.row_upper[row])
            _mark(state.violated, row, excess > _TOLERANCE)
    for column in range(len(state.values)):
        state.figures.cost += model.costs[column] * state.values[column]
        _mark_if_dear(model, state, column)


@lean_kernel
def _search(model: SparseModel, state: _State) -> bool:
    """One slice of work. False if the point is feasible and no variable can save anything."""
    counters, figures = state.counters, state.figures
    counters.work = 0
    was_feasible = False
    while counters.work < _ENTRIES_PER_CALL:
        violated = state.violated.members[-1]
        is_cheap = figures.cost < figures.cutoff
        if violated < counters.fewest_violated or (violated == 0 and is_cheap):
            counters.fewest_violated = violated
            if violated == 0:
                figures.cutoff, is_cheap = figures.cost - figures.least_gain, False
            counters.work += len(state.values) // 8
            for column in range(len(state.values)):
                state.best[column] = state.values[column]
        counters.work += 10
        # One saving more than is needed. Else it could circle among solutions of one cost.
        was_feasible |= violated == 0
        if state.dear.members[-1] > 0 and (was_feasible or not is_cheap):
            was_feasible &= not is_cheap
            _lower_the_cost(model, state)
        elif is_cheap:
            _mend_a_row(model, state)
        else:
            return False
    return True
