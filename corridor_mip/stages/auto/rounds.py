"""``method="auto"`` for staged problems other than the knapsack."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from corridor_mip.core import clock
from corridor_mip.core.errors import LimitError
from corridor_mip.core.loop import run_corridor_method
from corridor_mip.core.method import FunctionMethod
from corridor_mip.core.search import Search
from corridor_mip.stages.engine import dp
from corridor_mip.stages.engine.corridor import StateCorridor
from corridor_mip.stages.engine.staged import Staged
from corridor_mip.stages.engine.widths import coarse_corridor, default_corridor, suits_dp, widest
from corridor_mip.stages.problems.allocation import Allocation
from corridor_mip.stages.problems.production import Production

FIRST_NODE_LIMIT = 2_000


@dataclass(frozen=True)
class Settings:
    # The moves that the whole DP may try, round by round. Corridors grow in proportion.
    move_budgets: tuple[int, ...] = tuple(4**power * 2_000_000 for power in range(7))
    corridor_share: float = 1 / 16  # of a round's budget for one step, since a descent takes many
    most_mip_levels: int = 200_000  # of an allocation, whose MIP has a variable for each


SETTINGS = Settings()


def run(search: Search) -> None:
    """Solve the whole problem if that is cheap. Else search corridors, wider in each round."""
    problem = search.problem
    has_mip = problem._has_mip
    if isinstance(problem, Allocation):
        search.record_bound(problem._pricing[1])
        has_mip = len(problem._benefits) <= SETTINGS.most_mip_levels
    for budget in SETTINGS.move_budgets:
        _try_whole_dp(search, budget)
        if has_mip and isinstance(problem, Production):
            # HiGHS can take seconds to find any plan, and the best at constant stocks is fair.
            _descend(search, StateCorridor(0), budget)
        if has_mip:
            if suits_dp(problem):
                _descend(search, default_corridor(problem, "dp", None), SETTINGS.move_budgets[1])
            _solve_whole_mip(search)
            has_mip = False  # if the search goes on, the data are too fine for HiGHS to prove
        _descend_within(search, budget)
        if search.should_stop():
            return


def node_limits(search: Search) -> Iterator[int | None]:
    """Limits for ever longer tries at a proof. Without a time limit, only they end a step."""
    limit = FIRST_NODE_LIMIT
    while search.limits.time_limit is None and limit < 2**28:
        yield limit
        limit *= 4
    yield None


def _try_whole_dp(search: Search, move_limit: float) -> None:
    if search.should_stop():
        return
    search.corridor = None
    incumbent = search.state.best_solution
    try:
        step = dp.search(search.problem, None, incumbent, search.deadline, move_limit=move_limit)
    except LimitError:
        return
    search.record_step(step, "dp")


def _solve_whole_mip(search: Search) -> None:
    for node_limit in node_limits(search):
        if search.should_stop():
            return
        with clock.paused():
            from corridor_mip.stages.mip.search import search_with_bound

        search.corridor = None
        incumbent = search.state.best_solution
        step, bound = search_with_bound(
            search.problem, None, incumbent, search.deadline, node_limit
        )
        search.record_bound(bound)
        search.record_step(step, "mip")
        if step.stats.get("nodes", 0) < (node_limit or math.inf):
            return


def _descend_within(search: Search, budget: float) -> None:
    """Descend to a solution that no corridor within `budget` improves."""
    while not search.should_stop():
        before = search.state.best_objective
        corridors = _corridors(search.problem, budget * SETTINGS.corridor_share, search.rng)
        for corridor in corridors:
            _descend(search, corridor, budget)
        if len(corridors) == 1 or search.state.best_objective == before:
            return


def _corridors(problem: Staged, moves: float, rng: np.random.Generator) -> list[StateCorridor]:
    """One corridor if it can be open in every dimension; else several, each open in a few."""
    count = problem.dimensions
    states = max(9, math.sqrt(moves / max(problem.stages, 1)))  # each may lead to each
    if width := widest(states, count):
        return [coarse_corridor(problem, np.full(count, width))]
    open_count = min(count - 1, int(math.log(states + 1, 3)))
    masks = {tuple(rng.permutation(count) < open_count) for _ in range(4 * count)}
    return [coarse_corridor(problem, np.array(mask, dtype=np.int64)) for mask in sorted(masks)]


def _descend(search: Search, corridor: StateCorridor, move_limit: float) -> None:
    method = FunctionMethod("dp", partial(dp.search, move_limit=move_limit))
    try:
        run_corridor_method(search, method, corridor, None)
    except LimitError:
        return  # too large for this round
