"""``method="auto"`` for sequencing: the exact DP if it is cheap, else local search and the DP."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from corridor_mip.core.loop import run_corridor_method
from corridor_mip.core.method import DEFAULT_MEMORY_LIMIT, FunctionMethod, take_step
from corridor_mip.core.results import Step
from corridor_mip.core.search import Search
from corridor_mip.sequences import dp, starts, tardiness
from corridor_mip.sequences.general_search import GeneralSearch
from corridor_mip.sequences.latency_search import LatencySearch
from corridor_mip.sequences.problems import Latency, SequenceProblem, Sequencing, WeightedTardiness
from corridor_mip.sequences.tardiness_search import TardinessSearch
from corridor_mip.tours.corridors.position_corridor import PositionCorridor

LocalSearch = Callable[[list[int], np.random.Generator], list[int]]

_DP = FunctionMethod("dp", partial(dp.search, memory_limit=DEFAULT_MEMORY_LIMIT))


@dataclass(frozen=True)
class Settings:
    # Up to these sizes the whole DP takes under a second, given a cheap step cost.
    most_exact_items: int = 12
    most_exact_compiled: int = 17
    items_per_stalled_slice: int = 20  # a longer order gets more tries before a restart
    items_per_restart_move: int = 4  # a restart shakes the best order, but keeps its outline


SETTINGS = Settings()


def run(search: Search) -> None:
    problem = search.problem
    if isinstance(problem, WeightedTardiness):
        search.record_bound(tardiness.lower_bound(problem))
    is_general = isinstance(problem, Sequencing)
    if problem.size <= (SETTINGS.most_exact_items if is_general else SETTINGS.most_exact_compiled):
        run_corridor_method(search, _DP, None, None)
    elif not search.should_stop():
        _alternate(search)


def default_seconds(problem: SequenceProblem) -> float:
    return 3.0 if isinstance(problem, Sequencing) else min(5.0, 1 + problem.size / 100)


def _alternate(search: Search) -> None:
    """Take turns at local search and the DP while they gain, and restart on a stall."""
    problem, improve = search.problem, _local_search(search)
    corridor = search.corridor = PositionCorridor(_width(problem), limit_jumps=False)
    stalled, is_fixed_point = 0, False
    while not search.should_stop():
        before = search.state
        if stalled * SETTINGS.items_per_stalled_slice >= problem.size:
            moves = math.ceil(problem.size / SETTINGS.items_per_restart_move)
            search.record_reseed(starts.shaken(problem, before.best_solution, moves, search.rng))
            stalled, is_fixed_point = 0, False
            continue
        order = improve(before.solution, search.rng)
        objective = problem.objective(order)
        search.record_step(Step(order, objective), "local-search")
        if (objective < before.objective or not is_fixed_point) and not search.should_stop():
            search.record_step(take_step(_DP, problem, corridor, order, search.deadline), _DP.name)
            is_fixed_point = search.state.objective == objective
        stalled = 0 if search.state.objective < before.objective else stalled + 1


def _local_search(search: Search) -> LocalSearch:
    problem = search.problem
    if isinstance(problem, Sequencing):
        return GeneralSearch(problem, search.deadline)
    return LatencySearch(problem) if isinstance(problem, Latency) else TardinessSearch(problem)


def _width(problem: SequenceProblem) -> int:
    """A width at which the DP does not crowd out the local search."""
    if isinstance(problem, Sequencing):
        return 4 if problem.size <= 200 else 2
    return 8 if problem.size <= 10_000 else 5
