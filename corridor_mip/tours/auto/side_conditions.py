"""``auto`` for a route with windows, precedences, or fixed arcs that Lin-Kernighan cannot keep.

Three kinds of job share the workers: local search, the DP in the position corridor, and the LP that
gives bounds and proofs under precedences. Each starts from the best route so far.
"""

import math
from collections import Counter
from collections.abc import Callable
from functools import partial

from corridor_mip.core import clock
from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.search import Search
from corridor_mip.core.workers import Workers
from corridor_mip.tours.auto.beams import Beams
from corridor_mip.tours.auto.bounding import Bounding
from corridor_mip.tours.auto.context import Context
from corridor_mip.tours.auto.relaxed import has_few_conditions, search_relaxed
from corridor_mip.tours.heuristics import far_swaps, penalised_search
from corridor_mip.tours.heuristics.annealing.search import HOT, WARM, anneal
from corridor_mip.tours.heuristics.iterated_search import LinKernighan
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.reordering import reordered_to_rules
from corridor_mip.tours.problem.route_problem import circuit_of

_FIRST_EFFORT, _MOST_EFFORT = 10_000, 3_000_000  # of a run of annealing, per node
_MOST_COUNTED_EFFORT = 30_000_000  # of a whole run, where the clock may not decide
_GROWTH = 3
_EARLY_TURNS, _BEAMS_BEFORE_LP = 4, 6
_LP_SHARE, _STALLED_SHARE = 0.4, 0.2  # of the time limit
_TRIES = 3  # of Lin-Kernighan, before a route that stays far from the relaxation ends them
_LIN_KERNIGHAN, _ANNEALING = "lin-kernighan", "annealing"  # sources in the history
# The best route's length over the relaxation's. Past the second, the conditions shape the route.
_NEAR, _FAR = 1.01, 1.12
_PENALISED_EFFORT, _MOST_PENALISED_EFFORT, _REPAIR_EFFORT = 8000, 30_000_000, 5000  # per node
# Above this size the LP is too slow to beat the bound of the problem without its few conditions.
_MOST_LOOSE_LP_NODES = 400


def search_with_conditions(search: Search) -> None:
    relaxed = search_relaxed(search) if has_few_conditions(circuit_of(search.problem)) else None
    if not search.should_stop():
        with Workers(search) as workers:
            ConditionsPlan(Context(search, workers), relaxed).run()


class ConditionsPlan:
    """`relaxed` is Lin-Kernighan and its best cycle, if the route has few conditions."""

    def __init__(self, context: Context, relaxed: tuple[LinKernighan, Ints] | None) -> None:
        self.context, self.circuit, self._relaxed = context, context.circuit, relaxed
        self.beams, self.bounding = Beams(context), Bounding(context)
        self._effort = _FIRST_EFFORT * self.circuit.size
        self._turn = 0
        self._is_shaped = relaxed is None  # by its conditions, so that annealing has to find it
        self._seconds = 0.0  # that the last run of annealing took
        self._runs: Counter[str] = Counter()
        self._gains: Counter[str] = Counter()

    def run(self) -> None:
        search, workers = self.context.search, self.context.workers
        while not search.should_stop():
            # Local search keeps one worker. A lone worker takes the kinds of job in turn.
            if search.workers > 1 or self._turn % 2 == 0:
                self.start_exact_jobs()
            while workers.free > 0:
                self.start_local_search()
            workers.collect(wait_for_all=search.is_repeatable)
            self.bounding.exchange()
            self._turn += 1

    def start_exact_jobs(self) -> None:
        is_early = self._turn < _EARLY_TURNS
        if self._relaxed is not None and is_early and not self._gains[_LIN_KERNIGHAN]:
            return  # the best route so far is not worth their time
        is_loose = self._relaxed is not None and self.circuit.size > _MOST_LOOSE_LP_NODES
        # The LP waits for a good route, and for the first beams, which may make it needless.
        is_due = self._runs["corridor"] >= _BEAMS_BEFORE_LP or not (self.beams.has_work or is_early)
        is_its_turn = not self._runs["proof"] or not self.beams.has_work
        if self.circuit.timing is None and not is_loose and is_due and is_its_turn:
            self._start_proof()
        if self.beams.has_work and self._has_room() and not self._is_beaming:
            self._runs["corridor"] += 1
            self.beams.start("corridor")

    def _start_proof(self) -> None:
        """A tree seldom closes under precedences. After its root it only gets idle time."""
        context, bounding, is_first = self.context, self.bounding, not self._runs["proof"]
        seconds = _LP_SHARE * context.seconds if is_first else bounding.seconds_without_gain
        is_stalled = context.search.is_repeatable or seconds >= _STALLED_SHARE * context.seconds
        if is_stalled and self._has_room() and bounding.start_proof(seconds, root_only=is_first):
            self._runs["proof"] += 1

    @property
    def _is_beaming(self) -> bool:
        return self.context.workers.is_running("corridor")

    def _has_room(self) -> bool:
        busy = self._is_beaming + self.bounding.working
        return self.context.workers.free > 0 and busy < max(1, self.context.search.workers - 1)

    def start_local_search(self) -> None:
        context, (seed,) = self.context, self.context.seeds(1)
        source = self._next_source()
        self._runs[source] += 1
        name, started = f"{source} {self._runs[source]}", clock.now()
        task: Callable[[], Ints | None]
        if self._relaxed is not None and source == _LIN_KERNIGHAN:
            search, start = self._relaxed
            # While the best route is far dearer than that of the relaxation, begin from the latter.
            if self._runs[source] > 1 and (self._runs[source] % 4 or self._is_within(_NEAR)):
                start = context.best
            effort = min(_PENALISED_EFFORT * self.circuit.size, _MOST_PENALISED_EFFORT)
            limit = context.workers.deadline
            task = partial(_by_penalties, search, self.circuit, start, seed, effort, limit)
        else:
            task = self._annealing(seed)

        def take(cycle: Ints | None) -> None:
            if source == _ANNEALING:
                self._seconds = clock.now() - started
            self._gains[source] += context.offer(cycle, source, is_step=True)
            if source == _LIN_KERNIGHAN and self._relaxed is not None:
                self._is_shaped = not self._is_within(_FAR)

        context.workers.start(name, task, take, local=False)

    def _next_source(self) -> str:
        """Each gets runs in proportion to its gains."""
        if self._relaxed is None or (self._is_shaped and self._runs[_LIN_KERNIGHAN] >= _TRIES):
            return _ANNEALING
        weights = {
            _LIN_KERNIGHAN: 4 + self._gains[_LIN_KERNIGHAN],
            _ANNEALING: 1 + self._gains[_ANNEALING],
        }
        return min(weights, key=lambda source: (self._runs[source] + 1) / weights[source])

    def _is_within(self, factor: float) -> bool:
        assert self._relaxed is not None
        search, cycle = self._relaxed
        return search.circuit.length(self.context.best) <= factor * search.circuit.length(cycle)

    def _annealing(self, seed: int) -> Callable[[], Ints | None]:
        """Runs grow longer, and the last takes all the time that is left."""
        context, size = self.context, self.circuit.size
        effort: float = self._effort
        deadline, is_counted = context.workers.deadline, context.search.is_repeatable
        most = _MOST_COUNTED_EFFORT if is_counted else _MOST_EFFORT * size
        if not self._is_shaped:
            most = min(most, 10 * _FIRST_EFFORT * size)
        self._effort = min(most, _GROWTH * self._effort)
        if not is_counted and effort < most and deadline.remaining() < _GROWTH**2 * self._seconds:
            effort = math.inf
        # Lin-Kernighan's tour is worth keeping, and so is the result of a long run.
        heat = WARM if not self._is_shaped or (effort >= most and seed % 2) else HOT
        return partial(
            anneal, self.circuit, context.best, seed, effort, deadline,
            heat=heat, cools_by_clock=not is_counted,
        )  # fmt: skip


def _by_penalties(
    search: LinKernighan, circuit: Circuit, cycle: Ints, seed: int, effort: int, deadline: Deadline
) -> Ints | None:
    """Lin-Kernighan, and then annealing to mend what conditions are still broken."""
    improve = partial(penalised_search.improve, search, circuit, seed=seed, deadline=deadline)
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
    return anneal(circuit, mended, seed, _REPAIR_EFFORT * circuit.size, deadline, heat=WARM)
