"""The jobs of ``auto`` beside annealing on a working day. Each waits for a good route."""

from contextlib import suppress
from dataclasses import dataclass
from functools import partial

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import LimitError
from corridor_mip.tours.auto.jobs.annealing import Annealing
from corridor_mip.tours.branch_and_cut.optional_stops import day_bound
from corridor_mip.tours.corridors.findings import Finding
from corridor_mip.tours.dp.labels import LabelSearch
from corridor_mip.tours.dp.search import sums_are_precise
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.workers.jobs import Job, Task


@dataclass(frozen=True)
class Settings:
    # Runs of annealing, which give the route that prunes and guides an exact search.
    runs_before_proof: int = 2
    runs_before_bound: int = 3

    # The DP proves a short route. On a longer one it succeeds at once if the times are tight.
    most_free_nodes: int = 24
    most_timed_nodes: int = 120
    proof_share: float = 0.5
    brief_proof_share: float = 0.03
    counted_effort: float = 3e7  # where the clock may not decide

    bound_share: float = 0.35
    timed_bound_share: float = 0.05  # under times the LP is too weak to close its tree
    counted_rounds: int = 60


SETTINGS = Settings()


class _DayJob(Job):
    def __init__(self, annealing: Annealing) -> None:
        self._context, self._annealing = annealing.context, annealing


class DayProof(_DayJob):
    """The DP on the whole problem, once."""

    name = "position-corridor"  # the widest, which holds every route

    def is_ready(self) -> bool:
        circuit = self._context.circuit
        most = SETTINGS.most_free_nodes if circuit.timing is None else SETTINGS.most_timed_nodes
        has_route = self._annealing.finished >= SETTINGS.runs_before_proof
        return has_route and circuit.size <= most and not self.started

    def next_task(self) -> Task:
        context, is_short = self._context, self._context.circuit.size <= SETTINGS.most_free_nodes
        budget = context.budget.part(
            SETTINGS.proof_share if is_short else SETTINGS.brief_proof_share
        )
        search = LabelSearch(most_effort=budget.limit(SETTINGS.counted_effort))
        run = partial(_by_labels, search, context.circuit, context.best, budget.deadline)
        return Task(run, partial(context.take_finding, self.name), is_portable=True)


class DayBound(_DayJob):
    """The branch-and-cut with optional stops, once."""

    name = "proof"

    def is_ready(self) -> bool:
        return self._annealing.finished >= SETTINGS.runs_before_bound and not self.started

    def next_task(self) -> Task:
        context, is_timed = self._context, self._context.circuit.timing is not None
        budget = context.budget.part(
            SETTINGS.timed_bound_share if is_timed else SETTINGS.bound_share
        )
        rounds = budget.limit(SETTINGS.counted_rounds)
        run = partial(day_bound, context.circuit, context.best, budget.deadline, rounds)
        return Task(run, partial(context.take_finding, self.name))


def _by_labels(search: LabelSearch, circuit: Circuit, cycle: Ints, deadline: Deadline) -> Finding:
    with suppress(LimitError):
        finding = search.find(circuit, None, cycle, deadline)
        if finding.cycle is not None and not circuit.is_feasible(finding.cycle):
            return Finding(None, is_exact=False)
        value = circuit.value(cycle if finding.cycle is None else finding.cycle)
        return Finding(finding.cycle, finding.is_exact and sums_are_precise(circuit, value))
    return Finding(None, is_exact=False)
