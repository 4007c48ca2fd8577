"""``auto`` for a route whose rules Lin-Kernighan can keep: no times, prizes or precedences."""

from contextlib import nullcontext
from functools import partial

from corridor_mip.core.search import Search
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.auto.jobs import evolution, small_runs
from corridor_mip.tours.auto.jobs.merging import Merging
from corridor_mip.tours.auto.jobs.multistart import MultiStart
from corridor_mip.tours.auto.jobs.proof import Proof
from corridor_mip.tours.auto.jobs.ranking import ArcRanking, HeldKarpBound
from corridor_mip.tours.auto.jobs.runs import Runs
from corridor_mip.tours.heuristics.iterated_search import LinKernighan
from corridor_mip.tours.heuristics.population.ahead import compiling_ahead
from corridor_mip.workers.scheduler import Scheduler


def search_plain_route(search: Search) -> None:
    with Scheduler(search) as scheduler:
        if (runs := choose_runs(Context(scheduler))) is not None:
            run_jobs(runs)


def choose_runs(context: Context, first_share: float = 1.0) -> Runs | None:
    """The heuristic that does best at this size and time limit. None if time is up first.

    A caller that may give up early wants a finished run within `first_share` of the time.
    """
    graph = context.scheduler.result_of(partial(LinKernighan.on_neighbours, context.circuit))
    if graph is None:
        return None
    if small_runs.suits(context.circuit):
        return small_runs.SmallRuns(context, graph)
    if evolution.pays(graph, first_share * context.budget.operations * context.search.workers):
        return evolution.Evolution(context, graph, first_share)
    return MultiStart(context, graph)


def run_jobs(runs: Runs) -> None:
    """The heuristic has every worker that the other jobs leave.

    Those are urgent, since each is due only briefly, and the proof must be able to take them all.
    """
    context = runs.context
    proof = Proof(runs)  # branch-and-cut on the whole route
    ranking = ArcRanking(runs, proof)  # tells the heuristic which arcs are worth trying
    bound = HeldKarpBound(ranking)  # where the ranking gave no bound
    merging = Merging(runs, proof)  # branch-and-cut on the corridor of the best tours' arcs
    is_ahead = isinstance(runs, evolution.Evolution) and context.search.workers > 1
    with compiling_ahead() if is_ahead else nullcontext():
        context.scheduler.run(urgent=[ranking, bound, merging, proof], drawn=[runs])
