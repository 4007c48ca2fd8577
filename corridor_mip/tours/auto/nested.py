"""Searches a simpler problem on behalf of another, within that one's limits."""

from collections.abc import Callable
from typing import Any

from corridor_mip.core.results import Result, SearchState
from corridor_mip.core.search import Search
from corridor_mip.core.stopping import Limits


def search_nested(
    outer: Search,
    problem: Any,
    start: Any,
    run: Callable[[Search], None],
    take: Callable[[SearchState], None],
    gives_up: Callable[[SearchState], bool] = lambda state: False,
) -> Result:
    """`take` gets the first step, each that gains, and every one if the outer search counts them.

    The first is passed on so that the caller sees the tour even if no step ever gains.
    """
    limits = outer.limits

    def pass_on(state: SearchState) -> None:
        is_new = state.stalled_iterations == 0 or state.iteration == 1
        if state.source != "start" and (is_new or outer.counts_steps):
            take(state)

    def is_done(state: SearchState) -> bool:
        # The deadline is shared. What comes back just after it still counts.
        return not outer.deadline.has_passed() and (outer.should_stop() or gives_up(state))

    inner = Search(
        problem,
        Limits(limits.time_limit, limits.max_iterations, limits.patience, stop=is_done),
        seed=int(outer.rng.integers(2**62)),
        callbacks=[pass_on],
        workers=outer.workers,
        executor=outer.executor,
    )
    inner.deadline = outer.deadline
    inner.record_start(start)
    try:
        run(inner)
    except KeyboardInterrupt:
        outer.deadline.interrupt()
    return inner.result()
