"""The jobs of ``auto`` beside annealing on a working day. Each waits for a good route."""

import math
from contextlib import suppress
from functools import partial

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import LimitError
from corridor_mip.tours.auto.annealing_runs import AnnealingRuns
from corridor_mip.tours.auto.beams import SOURCE
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.branch_and_cut.optional_stops import day_bound
from corridor_mip.tours.corridors.findings import Finding
from corridor_mip.tours.corridors.position_corridor import PositionCorridor
from corridor_mip.tours.dp.labels import LabelSearch
from corridor_mip.tours.dp.search import sums_are_precise
from corridor_mip.tours.problem.circuit import Circuit

_MOST_FREE_NODES, _MOST_TIMED_NODES = 24, 120  # that the DP may prove
_PROOF_SHARE, _BRIEF_SHARE = 0.5, 0.03  # of the time limit, up to the first of those sizes and past
_COUNTED_EFFORT, _COUNTED_ROUNDS = 3e7, 60  # where the clock may not decide
_RUNS_BEFORE = 3  # of annealing, which give the route that prunes and guides the search
_BOUND_SHARE, _TIMED_BOUND_SHARE = 0.35, 0.05  # under times the LP is too weak to close its tree
_CORRIDOR, _BEAM, _STEP_SHARE = PositionCorridor(16, limit_jumps=False), 200, 0.05


class _DayJob:
    def __init__(self, context: Context, annealing: AnnealingRuns) -> None:
        self._context, self._annealing, self._is_done = context, annealing, False

    def _take(self, source: str, finding: Finding) -> None:
        """An exact finding is one of the whole problem."""
        context = self._context
        context.record_bound(finding.bound)
        if finding.is_exact:
            context.record(finding.cycle, source, is_optimal=True)
        else:
            context.offer(finding.cycle, source)


class DayProof(_DayJob):
    """The DP on the whole problem, once."""

    def start(self, name: str) -> None:
        context, circuit = self._context, self._context.circuit
        most = _MOST_FREE_NODES if circuit.timing is None else _MOST_TIMED_NODES
        if self._is_done or circuit.size > most or self._annealing.finished < 2:
            return
        self._is_done = True
        deadline = context.share(_PROOF_SHARE if circuit.size <= _MOST_FREE_NODES else _BRIEF_SHARE)
        search = LabelSearch(
            most_effort=_COUNTED_EFFORT if context.search.is_repeatable else math.inf
        )
        task = partial(_by_labels, search, circuit, None, context.best, deadline)
        context.workers.start(name, task, partial(self._take, SOURCE), local=False)


class DayBound(_DayJob):
    """The branch-and-cut with optional stops, once."""

    def start(self, name: str) -> None:
        context, circuit = self._context, self._context.circuit
        if self._is_done or self._annealing.finished < _RUNS_BEFORE:
            return
        self._is_done = True
        deadline = context.share(_BOUND_SHARE if circuit.timing is None else _TIMED_BOUND_SHARE)
        rounds = _COUNTED_ROUNDS if context.search.is_repeatable else math.inf
        task = partial(day_bound, circuit, context.best, deadline, rounds)
        context.workers.start(name, task, partial(self._take, "proof"))


class DayCorridor(_DayJob):
    """A step of the DP around each new best route."""

    _searched: Ints | None = None

    def start(self, name: str) -> None:
        context = self._context
        if context.best is self._searched or self._annealing.finished < _RUNS_BEFORE:
            return
        self._searched, deadline = context.best, context.share(_STEP_SHARE)
        task = partial(
            _by_labels, LabelSearch(_BEAM), context.circuit, _CORRIDOR, context.best, deadline
        )
        context.workers.start(name, task, partial(self._take, SOURCE), local=False)


def _by_labels(
    search: LabelSearch,
    circuit: Circuit,
    corridor: PositionCorridor | None,
    cycle: Ints,
    deadline: Deadline,
) -> Finding:
    with suppress(LimitError):
        finding = search.find(circuit, corridor, cycle, deadline)
        if finding.cycle is not None and not circuit.is_feasible(finding.cycle):
            return Finding(None, is_exact=False)
        value = circuit.value(cycle if finding.cycle is None else finding.cycle)
        is_proof = finding.is_exact and corridor is None and sums_are_precise(circuit, value)
        return Finding(finding.cycle, is_proof)
    return Finding(None, is_exact=False)
