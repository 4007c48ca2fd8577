"""The Corridor Method: the schema of section 5."""

from typing import Any

from corridor_mip.core.method import take_step
from corridor_mip.core.protocols import Method, ReseedRule, name_of
from corridor_mip.core.search import Search


def run_corridor_method(
    search: Search, method: Method, corridor: Any, reseed: ReseedRule | None
) -> None:
    """Search corridor after corridor, from the latest solution that `search` has recorded.

    Returns when a stop rule is met, or at a fixed point for which there is no new seed.
    """
    search.corridor = corridor
    while not search.should_stop():
        incumbent = search.state
        step = take_step(
            method, search.problem, search.corridor, incumbent.solution, search.deadline
        )
        search.record_step(step, name_of(method))
        if search.should_stop():
            return
        if search.is_better(search.state.objective, incumbent.objective):
            _try_eager_seed(search, reseed)
            continue
        search.return_to(incumbent)
        if (refined := _refine(search.corridor)) is not None:
            search.corridor = refined
        elif reseed is not None and (seed := reseed(search.state)) is not None:
            search.corridor = corridor
            search.record_reseed(seed)
        else:
            return


def _refine(corridor: Any) -> Any:
    return corridor.refined() if hasattr(corridor, "refined") else None


def _try_eager_seed(search: Search, reseed: ReseedRule | None) -> None:
    if reseed is None or not getattr(reseed, "is_eager", False):
        return
    seed = reseed(search.state)
    if seed is None:
        return
    if search.is_better(search.problem.objective(seed), search.state.objective):
        search.record_reseed(seed)
