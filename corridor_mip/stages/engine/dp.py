"""The one DP of all staged problems: forward, over the states that it actually reaches."""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import LimitError
from corridor_mip.core.method import DEFAULT_MEMORY_LIMIT
from corridor_mip.core.precision import survives_rounding
from corridor_mip.core.protocols import sign_of
from corridor_mip.core.results import Step
from corridor_mip.stages.engine.corridor import StateCorridor, states_to_search
from corridor_mip.stages.engine.grids import Grid
from corridor_mip.stages.engine.kernels import Moves, keep_best, moves_onto
from corridor_mip.stages.engine.staged import Staged

_MOVES_PER_SLICE = 2**16
_MOST_STATES = 2**30  # of one stage: rows are stored as int32

# (stage, the states after it, their gains) -> the rows worth going on with
Pruner = Callable[[int, Ints, Floats], Ints]


class Sweep(NamedTuple):
    """The end of one pass over the stages."""

    plan: Ints | None  # the best, if any path got through
    states: int
    is_complete: bool = True  # False if time ran out
    dead_end: int | None = None  # the stage that no path got through
    cancelled: float = 0.0  # the most that gains and losses along one path can cancel

    def proves(self, objective: float, stages: int) -> bool:
        """Whether no path on the grid beats the best solution, which has this value."""
        return self.is_complete and survives_rounding(objective, self.cancelled, stages, False)


class _Trail(NamedTuple):
    """What it takes to walk back through one stage."""

    sources: np.ndarray
    choices: np.ndarray
    decisions: Ints


def search(
    problem: Staged,
    corridor: StateCorridor | None,
    incumbent: Any,
    deadline: Deadline,
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
    *,
    move_limit: float = math.inf,
) -> Step:
    """The best solution in the corridor. The incumbent stays unless it is beaten."""
    incumbent = problem._feasible(incumbent, "the incumbent")
    grid, is_whole_space = states_to_search(problem, corridor, incumbent)
    outcome = sweep(problem, grid, deadline, memory_limit=memory_limit, move_limit=move_limit)
    solution, objective = best_of(problem, incumbent, [outcome.plan])
    is_exact = outcome.proves(objective, problem.stages)
    stats = {"states": outcome.states}
    return Step(solution, objective, is_exact, is_optimal=is_exact and is_whole_space, stats=stats)


def best_of(problem: Staged, incumbent: Any, plans: list[Ints | None]) -> tuple[Any, float]:
    """The best solution and its objective. The incumbent wins a tie."""
    solutions = [incumbent, *(problem._solution(plan) for plan in plans if plan is not None)]
    scored = [(solution, problem.objective(solution)) for solution in solutions]
    return min(scored, key=lambda pair: sign_of(problem) * pair[1])


def sweep(
    problem: Staged,
    grid: Grid,
    deadline: Deadline,
    *,
    pruner: Pruner | None = None,
    memory_limit: float = DEFAULT_MEMORY_LIMIT,
    move_limit: float = math.inf,
) -> Sweep:
    """Find the best path on `grid`.

    Raises `LimitError` if it needs more than `memory_limit` bytes, or is on course to try more than
    `move_limit` moves.
    """
    states, gains = grid.lower[:1], np.zeros(1)
    trails: list[_Trail] = []
    state_count, free_bytes = 1, memory_limit
    extremes = np.zeros((problem.stages + 1, 2))  # the largest loss and gain of each stage
    for stage, size in enumerate(grid.sizes()[1:].tolist()):
        there = grid.at(stage + 1)
        shifts = Grid(there.lower - states.max(axis=0), there.upper - states.min(axis=0), grid.step)
        decisions = problem._decisions(stage, shifts)
        move_count = len(states) * len(decisions)
        if move_count * (problem.stages - stage) > move_limit:
            raise LimitError(f"the DP would try too many moves from stage {stage} on")
        move_limit -= move_count

        layer = _Layer(problem.dimensions, min(size, move_count), free_bytes)
        for moves in _moves(problem, stage, there, states, gains, decisions, extremes[stage]):
            if not layer.add(moves):
                raise _out_of_memory(problem, stage, memory_limit)
            if deadline.has_passed():
                return Sweep(None, state_count, is_complete=False)
        best = layer.best()
        if pruner is not None:
            rows = pruner(stage, best.states, best.gains)
            best = Moves._make(column.take(rows, axis=0) for column in best)
        if not len(best.gains):
            return Sweep(None, state_count, dead_end=stage)

        states, gains = best.states, best.gains
        trails.append(_trail(best, decisions))
        state_count += len(gains)
        free_bytes -= sum(array.nbytes for array in trails[-1])

    final_values = problem._final_values(states)
    _note_extremes(final_values, extremes[-1])
    gains = gains - sign_of(problem) * final_values
    if gains.max() == -np.inf:
        return Sweep(None, state_count, dead_end=problem.stages - 1)
    plan = _walk_back(trails, int(gains.argmax()))
    return Sweep(plan, state_count, cancelled=float(extremes.sum(axis=0).min()))


def _moves(
    problem: Staged,
    stage: int,
    there: Grid,
    states: Ints,
    gains: Floats,
    decisions: Ints,
    extremes: Floats,
) -> Iterator[Moves]:
    """Every move from `states` onto the grid, in slices that fit the processor's cache."""
    decisions_per_slice = max(1, _MOVES_PER_SLICE // len(states))
    for first_choice in range(0, len(decisions), decisions_per_slice):
        for first_source in range(0, len(states), _MOVES_PER_SLICE):
            successors = problem._successors(
                stage,
                states[first_source : first_source + _MOVES_PER_SLICE],
                decisions[first_choice : first_choice + decisions_per_slice],
            )
            arrivals, sources, choices = moves_onto(there, np.ascontiguousarray(successors))
            sources += first_source
            choices += first_choice
            totals = gains.take(sources)
            if len(totals):  # a user's function need not cope with empty arrays
                pairs = states.take(sources, axis=0), decisions.take(choices, axis=0)
                values = problem._values(stage, *pairs)
                _note_extremes(values, extremes)
                totals -= sign_of(problem) * values
            yield Moves(arrivals, totals, sources, choices)


def _note_extremes(values: Floats, extremes: Floats) -> None:
    lowest, highest = values.min(), values.max()
    if math.isinf(lowest) or math.isinf(highest):  # a forbidden move is in no sum
        finite = values[np.isfinite(values)]
        lowest, highest = finite.min(initial=0.0), finite.max(initial=0.0)
    extremes[:] = max(extremes[0], -lowest), max(extremes[1], highest)


class _Layer:
    """The best move into each state of one stage."""

    def __init__(self, dimensions: int, most_states: float, free_bytes: float) -> None:
        # A row and its two slots; twice, because the layer before is still in memory.
        bytes_per_state = 2 * (8 * (dimensions + 3) + 8)
        rows = int(max(0, min(most_states, free_bytes / bytes_per_state, _MOST_STATES)))
        indices = np.empty((2, rows), dtype=np.int64)
        self._best = Moves(np.empty((rows, dimensions), dtype=np.int64), np.empty(rows), *indices)
        self._slots = np.zeros(2 * rows + 1, dtype=np.int32)
        self._count = 0

    def add(self, moves: Moves) -> bool:
        """Merge `moves`, and say whether there was room."""
        self._count = keep_best(self._best, self._count, self._slots, moves)
        return self._count >= 0

    def best(self) -> Moves:
        return Moves._make(column[: self._count] for column in self._best)


def _trail(best: Moves, decisions: Ints) -> _Trail:
    choices = best.choices
    if len(decisions) > len(choices):  # keep only those that were chosen
        decisions, choices = decisions[choices], np.arange(len(choices))
    smallest_type = np.min_scalar_type(len(decisions))
    return _Trail(best.sources.astype(np.int32), choices.astype(smallest_type), decisions)


def _walk_back(trails: list[_Trail], row: int) -> Ints:
    plan = []
    for trail in reversed(trails):
        plan.append(trail.decisions[trail.choices[row]])
        row = trail.sources[row]
    return np.array(plan[::-1], dtype=np.int64)


def _out_of_memory(problem: Staged, stage: int, memory_limit: float) -> LimitError:
    return LimitError(
        f"the DP needs more than its memory limit of {memory_limit:.3g} bytes by "
        f"{problem._stage_name} {stage} of {problem.stages}; narrow the corridor, "
        + ("use the MIP, " if problem._has_mip else "")
        + "or raise DP(memory_limit=...)"
    )
