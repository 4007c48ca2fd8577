"""``method="auto"`` for the knapsack: exact searches of a growing core of items.

The core is the items whose fate the LP leaves most in doubt. The rest stay as in the incumbent.
Once it holds every item that a better solution could change, its optimum is the problem's.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from corridor_mip.core import clock
from corridor_mip.core.arrays import Bools, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import LimitError
from corridor_mip.core.precision import is_refuted
from corridor_mip.core.results import Step
from corridor_mip.core.search import Search
from corridor_mip.stages.auto import knapsack_bounds as bounds
from corridor_mip.stages.auto.knapsack_pruning import KnapsackPruner
from corridor_mip.stages.auto.rounds import FIRST_NODE_LIMIT, node_limits
from corridor_mip.stages.engine.dp import best_of, sweep
from corridor_mip.stages.problems.knapsack import Packing


@dataclass(frozen=True)
class Settings:
    first_dp_core: int = 32  # items; the optimum of most knapsacks differs from the LP's in so few
    first_dp_states: int = 2**16
    dp_growth: int = 4  # of both, so that the earlier cores take less than the last
    most_dp_states: int = 2**28  # at 5 bytes each
    most_states_per_stage: int = 2**21  # the pruner cannot be interrupted

    first_mip_core: int = 20
    mip_growth: float = 1.6  # slower, since the MIP's time is exponential in its core
    small_dp_moves: int = 500_000  # take less time than HiGHS needs to start


SETTINGS = Settings()


class CoreResult(NamedTuple):
    taken: Ints  # for each item of the core
    bound: float  # on the core's value; equal to that of `taken` if this is proved best


def run(search: Search) -> None:
    cores = _Cores(search)
    if search.problem.dimensions == 1:
        _run_dp(search, cores)
    else:
        _run_mip(search, cores)


def _run_dp(search: Search, cores: "_Cores") -> None:
    size, states = SETTINGS.first_dp_core, SETTINGS.first_dp_states
    while states <= SETTINGS.most_dp_states and not search.should_stop():
        members = cores.members(size)
        core = cores.problem(members)
        cores.record(
            members, _search_by_dp(core, cores.taken[members], states, search.deadline), "dp"
        )
        if not search.should_stop():
            cores.record_bound(bounds.cardinality_bound(cores.items, search.state.best_objective))
        size, states = size * SETTINGS.dp_growth, states * SETTINGS.dp_growth


def _run_mip(search: Search, cores: "_Cores") -> None:
    for size, node_limit in _mip_rounds(search, cores):
        if search.should_stop():
            return
        members = cores.members(size)
        core, taken = cores.problem(members), cores.taken[members]
        try:
            # Few items are enumerated sooner than HiGHS starts, and at any precision.
            outcome = sweep(
                core, core._reachable, search.deadline, move_limit=SETTINGS.small_dp_moves
            )
        except LimitError:
            with clock.paused():
                from corridor_mip.stages.mip.search import search_with_bound

            step, bound = search_with_bound(core, None, taken, search.deadline, node_limit)
            cores.record(members, CoreResult(step.solution, bound), "mip")
        else:
            cores.record(members, _result(core, taken, outcome.plan, outcome.is_complete), "dp")


def _mip_rounds(search: Search, cores: "_Cores") -> Iterator[tuple[int, int | None]]:
    """Sizes of cores with their node limits: brief searches of parts, then all that is in doubt."""
    for power in count():
        size = int(SETTINGS.first_mip_core * SETTINGS.mip_growth**power)
        if size * SETTINGS.mip_growth > cores.in_doubt().sum():
            break
        yield size, FIRST_NODE_LIMIT
    for node_limit in node_limits(search):
        yield cores.items.stages, node_limit


def _search_by_dp(core: Packing, taken: Ints, states: int, deadline: Deadline) -> CoreResult:
    to_beat = bounds.value_to_beat(core, core.objective(taken))
    pruner = KnapsackPruner(
        core, to_beat, min(states // (core.stages + 1) + 2, SETTINGS.most_states_per_stage)
    )
    outcome = sweep(core, core._reachable, deadline, pruner=pruner)
    return _result(core, taken, outcome.plan, outcome.is_complete and pruner.is_exact)


def _result(core: Packing, taken: Ints, plan: Ints | None, is_exact: bool) -> CoreResult:
    solution, objective = best_of(core, taken, [plan])
    return CoreResult(solution, objective if is_exact else math.inf)


class _Cores:
    """The knapsack as priced 0-1 items in order of falling efficiency, and the best packing."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._knapsack = knapsack = search.problem
        owners, bundles = _bundles(np.where(knapsack._item_values > 0, knapsack._fitting, 0))
        items = self._bundled(owners, bundles)
        pricing = bounds.price(items, search.deadline)
        order = items._by_efficiency(pricing.prices if knapsack.dimensions > 1 else np.ones(1))
        self._owners, self._bundle_sizes = owners[order], bundles[order]
        self._reduced, self._lp_bound = pricing.reduced[order], pricing.bound
        self.items = self._bundled(self._owners, self._bundle_sizes)
        greedy = self.items._greedy(np.arange(items.stages))
        self.taken = np.array(best_of(self.items, self._as_bundles(), [greedy])[0], np.int64)
        if self._value() > search.state.best_objective and not search.should_stop():
            search.record_reseed(self._counts())
        self._record_lp_bound()

    def in_doubt(self) -> Bools:
        """The items that a better packing may treat otherwise than the LP does."""
        to_beat = bounds.value_to_beat(self.items, self._value())
        return self._lp_bound - np.abs(self._reduced) >= to_beat

    def members(self, size: int) -> Ints:
        """The `size` items most in doubt, and those on which the incumbent and the LP differ."""
        is_member = self.taken != (self._reduced > 0)
        # Ties are broken at random, so that a core has both items to add and items to drop.
        doubts = np.lexsort((self._search.rng.random(len(is_member)), np.abs(self._reduced)))[:size]
        is_member[doubts] |= self.in_doubt()[doubts]
        return np.flatnonzero(is_member)

    def problem(self, members: Ints) -> Packing:
        items = self.items
        outside = self.taken.copy()
        outside[members] = 0
        room = items._capacity - outside @ items._weights
        values, weights = items._item_values[members], items._weights[members]
        return Packing(values, weights, room, np.ones_like(members), items._scale)

    def record(self, members: Ints, result: CoreResult, source: str) -> None:
        is_complete = self.in_doubt().sum() == self.in_doubt()[members].sum()
        self.taken[members] = result.taken
        core_value = math.fsum(self.items._item_values[members][self.taken[members] > 0])
        is_exact = result.bound <= core_value
        if is_complete and math.isfinite(result.bound):
            self.record_bound(self._value() + result.bound - core_value)
        step = Step(self._counts(), self._value(), is_exact, is_optimal=is_exact and is_complete)
        self._search.record_step(step, source)
        self._record_lp_bound()

    def record_bound(self, bound: float) -> None:
        """Note a bound on the packings that beat the incumbent."""
        value = self._value()
        has_room = bound >= bounds.value_to_beat(self.items, value)
        self._search.record_bound(bounds.rounded_bound(self.items, bound) if has_room else value)

    def _record_lp_bound(self) -> None:
        if is_refuted(bounds.rounded_bound(self.items, self._lp_bound), self._value(), sign=-1):
            self._lp_bound = math.inf  # which also puts every item in doubt
        self.record_bound(self._lp_bound)

    def _value(self) -> float:
        return self._knapsack.objective(self._counts())

    def _counts(self) -> Ints:
        counts = np.zeros(self._knapsack.stages, dtype=np.int64)
        np.add.at(counts, self._owners, self.taken * self._bundle_sizes)
        return counts

    def _as_bundles(self) -> Ints:
        """The search's best solution: larger bundles first, which always comes out even."""
        left = list(self._search.state.best_solution)
        taken = np.zeros(len(self._owners), dtype=np.int64)
        owners, sizes = self._owners.tolist(), self._bundle_sizes.tolist()
        for bundle in np.argsort(-self._bundle_sizes).tolist():
            if sizes[bundle] <= left[owners[bundle]]:
                left[owners[bundle]] -= sizes[bundle]
                taken[bundle] = 1
        return taken

    def _bundled(self, owners: Ints, sizes: Ints) -> Packing:
        whole = self._knapsack
        values, weights = (
            whole._item_values[owners] * sizes,
            whole._weights[owners] * sizes[:, None],
        )
        # Capacity beyond a multiple of the weights' common divisor would only weaken the bounds.
        capacity = whole._capacity - whole._capacity % np.gcd.reduce(weights, axis=0).clip(min=1)
        return Packing(values, weights, capacity, np.ones_like(sizes), whole._scale)


def _bundles(copies: Ints) -> tuple[Ints, Ints]:
    """Split copies into bundles of 1, 2, 4, ... and a rest, whose subsets make up any count.

    Returns the item and the size of each bundle.
    """
    owners, sizes = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
    left, size = copies.copy(), 1
    while left.any():
        owners.append(np.flatnonzero(left))
        sizes.append(np.minimum(left[owners[-1]], size))
        left[owners[-1]] -= sizes[-1]
        size *= 2
    return np.concatenate(owners), np.concatenate(sizes)
