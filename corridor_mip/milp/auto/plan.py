"""``auto`` for a MILP: HiGHS on the whole model, and corridors on the other workers."""

import math
import warnings
from concurrent.futures import wait
from contextlib import closing

import numpy as np

from corridor_mip.core import clock
from corridor_mip.core.arrays import Floats
from corridor_mip.core.errors import LimitError
from corridor_mip.core.search import Search
from corridor_mip.core.workers import Workers
from corridor_mip.milp.answers import require_satisfiable_bounds, scaling_trouble
from corridor_mip.milp.auto.context import Context
from corridor_mip.milp.auto.incumbent import Incumbent
from corridor_mip.milp.auto.kernels import start_loading
from corridor_mip.milp.auto.whole_model import WholeModel
from corridor_mip.milp.explanations import broken_rows
from corridor_mip.milp.problem.milp import MILP

# HiGHS has a worker to itself at first, so that a model that it finds easy is not held up.
_OPENING_SECONDS, _OPENING_SHARE = 6.0, 0.35
_LEAST_SHARE = 0.15  # of all workers' time, after that
_SHARE_OF_ONLY_WORKER = 0.7
_NARROW_GAP = 0.002  # makes a proof likely
_STALL = 0.3  # of the time so far: so long with no gain is a stall
_STEPS_WITHOUT_PROOF = 30
_POLL_SECONDS = 0.01


def run(search: Search) -> None:
    milp: MILP = search.problem
    given = None if search.initial is None else milp._values_of(search.initial, is_partial=True)
    require_satisfiable_bounds(milp)
    incumbent = Incumbent(search)
    if given is not None and not np.isnan(given).any():
        incumbent.take(given, "start")
    start, unfinished = (given, given) if incumbent.values is None else (incumbent.values, None)
    with closing(WholeModel(search, incumbent, start)) as whole:
        whole.try_first()
        if not milp._is_linear_program and not search.should_stop():
            with Workers(search) as workers:
                whole.keep_up(workers, is_wanted=True)
                with closing(Context(search, workers, incumbent)) as context:
                    _share_the_workers(context, whole, unfinished)
        whole.listen()
    _explain_the_end(search, incumbent, whole)


def _share_the_workers(context: Context, whole: WholeModel, given: Floats | None) -> None:
    search, workers, incumbent = context.search, context.workers, context.incumbent
    started = clock.now()
    if not _wait_for_kernels(search, workers, whole):
        return
    from corridor_mip.milp.auto.improving import Improver  # late, since it imports Numba

    improver = Improver(context, given)
    while not search.should_stop():
        if whole.has_finished and improver.fruitless >= _STEPS_WITHOUT_PROOF:
            return  # HiGHS has no proof, and the corridors do not show it wrong
        while workers.free > whole.takes_a_worker:
            improver.start_work()
        if search.is_repeatable:
            workers.collect(wait_for_all=True)
        else:
            workers.poll()
        has_room = whole.takes_a_worker or workers.free > 0
        whole.keep_up(workers, has_room and _is_turn_of_whole(search, incumbent, whole, started))


def _wait_for_kernels(search: Search, workers: Workers, whole: WholeModel) -> bool:
    """HiGHS needs no compiling, and works meanwhile. False if the search ends first."""
    loading = start_loading(workers.deadline)
    while wait([loading], _POLL_SECONDS).not_done and not search.should_stop():
        if not search.is_repeatable:  # there, nothing may depend on how long this takes
            workers.poll()
            whole.keep_up(workers, is_wanted=True)
    if search.should_stop():
        return False
    loading.result()
    return True


def _is_turn_of_whole(
    search: Search, incumbent: Incumbent, whole: WholeModel, started: float
) -> bool:
    elapsed = clock.now() - started
    opening = max(_OPENING_SECONDS, _OPENING_SHARE * (search.limits.time_limit or math.inf))
    is_hopeful = (
        whole.seconds < opening
        or whole.is_cutting
        or incumbent.values is None
        or incumbent.cost - incumbent.bound <= _NARROW_GAP * abs(incumbent.cost)
        or clock.now() - whole.gained_at < _STALL * elapsed
        or clock.now() - incumbent.found_at > _STALL * elapsed
    )
    if is_hopeful:
        return search.workers > 1 or whole.seconds <= _SHARE_OF_ONLY_WORKER * elapsed
    return whole.seconds <= _LEAST_SHARE * search.workers * elapsed


def _explain_the_end(search: Search, incumbent: Incumbent, whole: WholeModel) -> None:
    """Raise if there is no solution, and warn if HiGHS could prove nothing."""
    if not search.history and search.deadline.is_interrupted:
        raise KeyboardInterrupt
    trouble = None if whole.is_trusted else scaling_trouble(incumbent.milp)
    stop = f" (stopped by {search.stop_reason})" if search.should_stop() else ""
    if not search.history:
        message = "; ".join(filter(None, [f"no feasible solution was found{stop}", trouble]))
        if incumbent.nearest is not None:
            message += f". {broken_rows(incumbent.milp, incumbent.nearest)}"
        raise LimitError(message)
    if search.stop_reason != "optimal" and (trouble or whole.has_finished):
        reason = trouble or "HiGHS has finished, but its tolerances are too coarse for a proof here"
        warnings.warn(
            f"the solution keeps all rows and bounds, but a better one may exist: {reason}",
            stacklevel=4,
        )
