"""``auto`` for a MILP: HiGHS on the whole model, and corridors on the other workers."""

import warnings
from contextlib import closing

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.core.errors import LimitError
from corridor_mip.core.search import Search
from corridor_mip.milp.answers import require_satisfiable_bounds, scaling_trouble
from corridor_mip.milp.auto.incumbent import Incumbent
from corridor_mip.milp.auto.jobs import highs
from corridor_mip.milp.auto.kernels import start_loading
from corridor_mip.milp.auto.whole_model import WholeModel
from corridor_mip.milp.explanations import broken_rows
from corridor_mip.milp.problem.milp import MILP
from corridor_mip.workers.jobs import Job
from corridor_mip.workers.scheduler import Scheduler


def run(search: Search) -> None:
    milp: MILP = search.problem
    given = None if search.initial is None else milp._values_of(search.initial, is_partial=True)
    require_satisfiable_bounds(milp)
    incumbent = Incumbent(search)
    if given is not None and not np.isnan(given).any():
        incumbent.take(given, "start")
    to_mend = given if incumbent.values is None else None
    whole, scheduler = WholeModel(search, incumbent, to_mend), Scheduler(search)
    with closing(highs.HighsInProcess(scheduler, whole)) as in_process, scheduler:
        highs.try_first(scheduler, whole)
        lacks_kernels = not milp._is_linear_program and not _load_kernels(scheduler, in_process)
        if not milp._is_linear_program and not lacks_kernels:
            exact = [in_process, highs.HighsInThread(scheduler, whole, in_process)]
            _run_jobs(scheduler, whole, exact, to_mend)
    _explain_the_end(search, whole, lacks_kernels)


def _run_jobs(
    scheduler: Scheduler, whole: WholeModel, exact: list[Job], to_mend: Floats | None
) -> None:
    """`to_mend` is a start of the user's that is partial or infeasible."""
    # Late, since they import Numba.
    from corridor_mip.milp.auto.context import Context
    from corridor_mip.milp.auto.jobs import corridors, heuristics
    from corridor_mip.milp.auto.jobs.first_solution import FirstSolution

    incumbent = whole.incumbent
    with closing(Context(scheduler, incumbent)) as context:
        first = FirstSolution(context, to_mend)  # takes every free worker until there is one
        relaxation = heuristics.Relaxation(context)  # PDHG, whose values guide the others
        steps = corridors.one_job_per_neighbourhood(context)
        drawn = [  # in the order in which they are first tried: those that most often gain first
            *map(steps.pop, ["groups", "against-lp", "along-solution"]),
            heuristics.Dive(relaxation),
            heuristics.OneVariableMoves(context),
            heuristics.CpSatOnWholeModel(context),
            heuristics.Restart(first),
            *steps.values(),
        ]

        def is_settled() -> bool:
            """HiGHS has ended without a proof, and the other jobs do not show it wrong."""
            fruitless = first.started if incumbent.values is None else context.stalled_steps
            return whole.has_finished and fruitless >= highs.SETTINGS.steps_without_proof

        scheduler.run(
            background=exact,
            urgent=[first, corridors.Completion(context), relaxation],
            drawn=drawn,
            lone_share=highs.SETTINGS.share_of_lone_worker,
            until=is_settled,
        )


def _load_kernels(scheduler: Scheduler, in_process: Job) -> bool:
    """HiGHS's process needs no compiling, and works meanwhile. False if the search ends first."""
    if scheduler.search.should_stop():
        return False
    loading = start_loading(scheduler.deadline)
    scheduler.run(background=[in_process], until=loading.done)
    if scheduler.search.should_stop():
        return False
    loading.result()
    return True


def _explain_the_end(search: Search, whole: WholeModel, lacks_kernels: bool) -> None:
    """Raise if there is no solution, and warn if HiGHS could prove nothing."""
    incumbent = whole.incumbent
    if not search.history and search.deadline.is_interrupted:
        raise KeyboardInterrupt
    trouble = None if whole.is_trusted else scaling_trouble(incumbent.milp)
    stop = f" (stopped by {search.stop_reason})" if search.should_stop() else ""
    if not search.history:
        message = "; ".join(filter(None, [f"no feasible solution was found{stop}", trouble]))
        if lacks_kernels:
            message += (
                ". Time ran out before the heuristics were compiled or loaded, so only HiGHS "
                "searched; raise the time limit, or call warm_up() first"
            )
        if incumbent.nearest is not None:
            message += f". {broken_rows(incumbent.milp, incumbent.nearest)}"
        raise LimitError(message)
    if search.stop_reason != "optimal" and (trouble or whole.has_finished):
        reason = trouble or "HiGHS has finished, but its tolerances are too coarse for a proof here"
        warnings.warn(
            f"the solution keeps all rows and bounds, but a better one may exist: {reason}",
            stacklevel=4,
        )
