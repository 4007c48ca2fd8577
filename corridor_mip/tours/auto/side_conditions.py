"""``auto`` for a route with any rule that Lin-Kernighan cannot keep.

Annealing searches under all the rules. The exact jobs beside it all start from the best route.
"""

from corridor_mip.core.search import Search
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.auto.jobs.annealing import Annealing
from corridor_mip.tours.auto.jobs.beams import Beams
from corridor_mip.tours.auto.jobs.penalised import PenalisedRuns, Relaxed
from corridor_mip.tours.auto.jobs.proof import PrecedenceBound
from corridor_mip.tours.auto.jobs.working_day import DayBound, DayProof
from corridor_mip.tours.auto.relaxed import has_few_conditions, search_relaxed
from corridor_mip.tours.problem.route_problem import circuit_of
from corridor_mip.workers.jobs import Job
from corridor_mip.workers.scheduler import Scheduler


def search_with_conditions(search: Search) -> None:
    circuit = circuit_of(search.problem)
    relaxed = search_relaxed(search) if has_few_conditions(circuit) else None
    if search.should_stop():
        return
    with Scheduler(search) as scheduler:
        if circuit.day is None:
            _search_windows_or_precedences(Context(scheduler), relaxed)
        else:
            _search_working_day(Context(scheduler))


def _search_windows_or_precedences(context: Context, relaxed: Relaxed | None) -> None:
    """`relaxed` is given if the route has few conditions, and was first solved without them."""
    heuristics: list[Job]
    if relaxed is None:
        heuristics = [Annealing(context)]
        beams = Beams(context)  # the DP
    else:
        penalised = PenalisedRuns(context, relaxed)  # Lin-Kernighan, with a price on broken rules
        heuristics = [penalised, Annealing(context, only_polishes=lambda: penalised.is_promising)]
        beams = Beams(context, waits=lambda: penalised.is_about_to_gain)
    exact: list[Job] = [beams]
    if context.circuit.timing is None:  # branch-and-cut knows no times
        exact.insert(0, PrecedenceBound(beams))
    context.scheduler.run(background=exact, drawn=heuristics)


def _search_working_day(context: Context) -> None:
    annealing = Annealing(context)
    proof = DayProof(annealing)  # the DP on the whole problem
    bound = DayBound(annealing)  # branch-and-cut
    context.scheduler.run(background=[proof, bound], drawn=[annealing])
