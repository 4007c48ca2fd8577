"""Lin-Kernighan with a price for each broken condition, for a route that has few conditions."""

from functools import partial

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.auto.annealing_runs import Record
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.auto.relaxed import Relaxed
from corridor_mip.tours.heuristics import far_swaps, penalised_search
from corridor_mip.tours.heuristics.annealing.search import anneal
from corridor_mip.tours.heuristics.annealing.settings import SETTINGS
from corridor_mip.tours.heuristics.iterated_search import LinKernighan
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.reordering import reordered_to_rules

_EFFORT, _REPAIR_EFFORT, _MOST_EFFORT = 8000, 5000, 30_000_000  # the first two per node
_TRIES = 3  # before a route that stays far from the relaxation ends the runs
_HEAD_START = 4  # runs for each one of annealing, until their gains tell them apart
# The best route's length over the relaxation's. Past the second, the conditions shape the route.
_NEAR, _FAR = 1.01, 1.12


class PenalisedRuns:
    """Without a `relaxed` search it has none."""

    def __init__(self, context: Context, relaxed: Relaxed | None) -> None:
        self._context, self._relaxed, self._record = context, relaxed, Record()
        self.is_promising = relaxed is not None

    def is_due(self, rival: Record) -> bool:
        """Each of the two searches gets runs in proportion to its gains."""
        ours = self._record
        if self._relaxed is None or (ours.runs >= _TRIES and not self.is_promising):
            return False
        return (ours.runs + 1) / (ours.gains + _HEAD_START) <= (rival.runs + 1) / (rival.gains + 1)

    def is_about_to_gain(self, rival: Record) -> bool:
        """Whether the best route is still the first, which is not worth an exact method's time."""
        is_early = self._record.runs + rival.runs <= _HEAD_START
        return self._relaxed is not None and is_early and not self._record.gains

    def start(self) -> None:
        assert self._relaxed is not None
        context, record, (search, cycle) = self._context, self._record, self._relaxed
        record.runs += 1
        # While the best route is far dearer than that of the relaxation, go back to that at times.
        if record.runs > 1 and (record.runs % 4 or self._is_within(_NEAR)):
            cycle = context.best
        (seed,), deadline = context.seeds(1), context.workers.deadline
        task = partial(_by_penalties, search, context.circuit, cycle, seed, deadline)
        context.workers.start(f"lin-kernighan {record.runs}", task, self._take, local=False)

    def _take(self, cycle: Ints | None) -> None:
        self._record.gains += self._context.offer(cycle, "lin-kernighan", is_step=True)
        self.is_promising = self._is_within(_FAR)

    def _is_within(self, factor: float) -> bool:
        assert self._relaxed is not None
        search, cycle = self._relaxed
        return search.circuit.length(self._context.best) <= factor * search.circuit.length(cycle)


def _by_penalties(
    search: LinKernighan, circuit: Circuit, cycle: Ints, seed: int, deadline: Deadline
) -> Ints | None:
    """Lin-Kernighan, and then annealing to mend what conditions are still broken."""
    improve = partial(penalised_search.improve, search, circuit, seed=seed, deadline=deadline)
    effort = min(_EFFORT * circuit.size, _MOST_EFFORT)
    is_strict = circuit.is_feasible(cycle) and seed % 2 == 1
    found = improve(cycle, effort=effort, is_strict=is_strict)
    is_asymmetric = search.network.exits and not search.circuit.has_points
    if is_asymmetric and not circuit.is_feasible(found):
        found = far_swaps.mend(search, circuit, found, seed, 2 * effort, deadline)
        found = improve(found, effort=effort // 2, is_strict=True)
    if circuit.is_feasible(found) or deadline.has_passed():
        return found
    if (mended := reordered_to_rules(circuit, found)) is None:
        return None
    return anneal(
        circuit, mended, seed, _REPAIR_EFFORT * circuit.size, deadline, heat=SETTINGS.warm
    )
