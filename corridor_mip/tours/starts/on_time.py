"""A first route that keeps the time windows and other limits, or the reason why there is none."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import count

import numpy as np

from corridor_mip.compiling.jit import is_ready
from corridor_mip.core import clock
from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Clock, Deadline
from corridor_mip.core.errors import InfeasibleError, LimitError
from corridor_mip.tours.corridors.findings import Finding
from corridor_mip.tours.corridors.position_corridor import PositionCorridor
from corridor_mip.tours.dp.labels import LabelSearch, kernel_for
from corridor_mip.tours.heuristics.annealing.search import anneal
from corridor_mip.tours.heuristics.quick_tours import quick_tours
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.implications import MOST_NODES, implications_of
from corridor_mip.tours.problem.reordering import reordered_to_rules
from corridor_mip.tours.problem.route_problem import RouteProblem, circuit_of
from corridor_mip.tours.problem.subproblems import mirrored, reversed_cycle
from corridor_mip.tours.problem.timing import arrivals
from corridor_mip.tours.starts.lateness import require_reachable


@dataclass(frozen=True)
class Settings:
    first_beam: int = 50  # finds a route through most windows in milliseconds
    first_effort: int = 20_000  # of annealing, per node
    growth: int = 4  # of both, so that the earlier turns take less than the last
    most_labels: int = 20_000_000  # beam times nodes, which bounds the memory
    rounds_without_a_limit: int = 6  # since nothing else would end the search
    brief_seconds: float = 0.5  # for a turn while kernels are on their way
    long_route_width: int = 30  # of the beam's corridor, where the whole problem is too large

    # Under a weaker order than this, a beam on more nodes is no quicker than annealing.
    least_strength: float = 0.2
    most_free_nodes: int = 60

    # On a working day.
    few_nodes: int = 10  # up to here even the first beam is tried before annealing
    most_day_nodes: int = 200  # beyond, annealing finds a route sooner than any beam
    day_beams: int = 5  # times as wide, since labels also differ in the stops that they leave out


SETTINGS = Settings()


def suits_a_wide_beam(circuit: Circuit) -> bool:
    """Whether the rules leave so few states that the DP's corridor can be the whole problem."""
    if circuit.size > MOST_NODES:
        return False
    return (
        circuit.size <= SETTINGS.most_free_nodes
        or implications_of(circuit).strength >= SETTINGS.least_strength
    )


def on_time(
    tsp: RouteProblem,
    cycle: Ints,
    deadline: Deadline,
    rng: np.random.Generator,
    is_compiling: Callable[[], bool],
) -> Ints | None:
    """A feasible cycle, or None if time ran out. Raises if there is proved to be none.

    `cycle` keeps the precedences and fixed arcs. The DP's beam and annealing take turns, with more
    work each time. The beam finds a way through tight windows, and annealing through wide ones.
    """
    circuit = circuit_of(tsp)
    require_reachable(tsp)
    if circuit.size <= 2 and circuit.day is None:
        raise InfeasibleError("no route keeps the time windows: its only order is late")
    by_windows = cycle
    if circuit.timing is not None and not circuit.is_optional.any():
        by_windows = _in_order_of_windows(circuit, cycle)
        if circuit.is_feasible(by_windows):
            return by_windows
        cycle = min(cycle, by_windows, key=lambda each: _late_stops(circuit, each))
    if _is_a_long_tour_with_a_limit(circuit):
        tours = quick_tours(
            circuit.without_precedences_or_times(),
            cycle,
            rng,
            deadline.within(deadline.remaining() / 2),
        )
        cycle = circuit.from_home(min([cycle, *tours], key=circuit.length))
        if circuit.is_feasible(cycle):
            return cycle
    with clock.paused(), Clock().in_use():  # it stands in for compiling, but has limits of its own
        if (found := _while_compiling(circuit, cycle, by_windows, rng, is_compiling)) is not None:
            return found
    for turn in count():
        if turn == SETTINGS.rounds_without_a_limit and deadline.remaining() == math.inf:
            break
        if (found := _try_beam(circuit, by_windows, turn, deadline)) is not None:
            return found
        if deadline.has_passed():
            break
        effort, seed = (
            SETTINGS.first_effort * _growth(turn) * circuit.size,
            int(rng.integers(2**62)),
        )
        cycle = anneal(circuit, cycle, seed, effort, deadline, ends_on_time=True)
        if circuit.is_feasible(cycle):
            return cycle
    return None


def _while_compiling(
    circuit: Circuit,
    cycle: Ints,
    by_windows: Ints,
    rng: np.random.Generator,
    is_compiling: Callable[[], bool],
) -> Ints | None:
    """Short runs of annealing in plain Python, and all the beams as soon as the DP is ready."""
    turns = iter(range(SETTINGS.rounds_without_a_limit))
    while is_compiling():
        for turn in turns if is_ready(kernel_for(circuit)) else ():
            if (
                found := _try_beam(circuit, by_windows, turn, Deadline(SETTINGS.brief_seconds))
            ) is not None:
                return found
        effort, seed = SETTINGS.first_effort * circuit.size, int(rng.integers(2**62))
        cycle = anneal(
            circuit,
            cycle,
            seed,
            effort,
            Deadline(SETTINGS.brief_seconds),
            cools_by_clock=True,
            ends_on_time=True,
            may_compile=False,
        )
        if circuit.is_feasible(cycle):
            return cycle
    return None


def _growth(turn: int) -> int:
    return SETTINGS.growth ** min(turn, 20)


def _try_beam(circuit: Circuit, cycle: Ints, turn: int, deadline: Deadline) -> Ints | None:
    """A feasible cycle if this turn's beam finds one. Raises if it proves that there is none."""
    finding = _by_beam(circuit, cycle, SETTINGS.first_beam * _growth(turn), turn, deadline)
    if finding.cycle is None and finding.is_exact:
        raise InfeasibleError(_no_route(circuit))
    return (
        finding.cycle if finding.cycle is not None and circuit.is_feasible(finding.cycle) else None
    )


def _is_a_long_tour_with_a_limit(circuit: Circuit) -> bool:
    """Lin-Kernighan then gets within the limit far sooner than annealing does."""
    day = circuit.day
    if day is None or day.is_optional.any() or len(circuit.precedences):
        return False
    has_windows = (np.delete(day.due, circuit.home or 0) < math.inf).any()
    has_limit = min(day.max_cost, day.max_duration) < math.inf
    return circuit.size > SETTINGS.most_day_nodes and has_limit and not has_windows


def _by_beam(circuit: Circuit, cycle: Ints, beam: int, turn: int, deadline: Deadline) -> Finding:
    """Early labels go first. Every other turn goes backwards, which can be far easier."""
    beam = min(beam, SETTINGS.most_labels // circuit.size + 1)
    try:
        if circuit.day is not None:
            return _by_whole_day(circuit, cycle, beam, deadline)
        search = LabelSearch(beam, time_weight=_haste(circuit))
        if circuit.size > MOST_NODES:
            corridor = PositionCorridor(SETTINGS.long_route_width, limit_jumps=False)
            return Finding(search.find(circuit, corridor, cycle, deadline).cycle, is_exact=False)
        if not suits_a_wide_beam(circuit) and turn < 2:
            return Finding(None, is_exact=False)
        if turn % 2 == 0:
            return search.find(circuit, None, cycle, deadline)
        mirror, backwards = mirrored(circuit), reversed_cycle(cycle)
        if mirror.is_feasible(backwards):  # by its rounding alone; only better ones would be sought
            return Finding(None, is_exact=False)
        finding = search.find(mirror, None, backwards, deadline)
    except LimitError:
        return Finding(None, is_exact=False)
    return Finding(
        None if finding.cycle is None else reversed_cycle(finding.cycle), finding.is_exact
    )


def _by_whole_day(circuit: Circuit, cycle: Ints, beam: int, deadline: Deadline) -> Finding:
    """On many stops annealing finds a route sooner, so the beam waits until that has failed."""
    if circuit.size > SETTINGS.most_day_nodes or (
        circuit.size > SETTINGS.few_nodes and beam == SETTINGS.first_beam
    ):
        return Finding(None, is_exact=False)
    haste = 0.0 if circuit.timing is None else _haste(circuit)
    return LabelSearch(SETTINGS.day_beams * beam, time_weight=haste).find(
        circuit, None, cycle, deadline
    )


def _no_route(circuit: Circuit) -> str:
    if (day := circuit.day) is None:
        return (
            "no route keeps the time windows: no one stop or pair is to blame, but every "
            "order of the stops is late somewhere or breaks another rule"
        )
    rules = {
        "the hard time windows": (day.due[~day.is_soft] < math.inf).any(),
        "the breaks": len(day.breaks) > 0,
        "max_cost": day.max_cost < math.inf,
        "max_duration": day.max_duration < math.inf,
        "the precedences and fixed arcs": len(circuit.precedences)
        + circuit.fixed_arcs_between_cities
        + len(circuit.fixed_edges)
        > 0,
        "to the existing arcs": not circuit.has_points and circuit.costs.table.max() == math.inf,
    }
    kept = " and ".join(rule for rule, applies in rules.items() if applies) or "the rules"
    return f"no route visits the required stops and keeps {kept}"


def _haste(circuit: Circuit) -> float:
    """A weight at which time counts about as much as cost."""
    tails = np.arange(circuit.size)
    arcs = tails, np.roll(tails, 1)
    costs, times = np.abs(circuit.prices(*arcs)), circuit.durations(*arcs)
    exists = (costs < np.inf) & (times < np.inf)
    return float(costs[exists].sum() or 1.0) / float(times[exists].sum() or 1.0)


def _in_order_of_windows(circuit: Circuit, cycle: Ints) -> Ints:
    """Each stop at the middle of its window; or, if that is wide, near its place in `cycle`."""
    timing = circuit.timing
    assert timing is not None
    legs = circuit.durations(cycle, np.roll(cycle, -1))
    legs[legs == np.inf] = 0
    opens, closes = timing.opens[cycle], timing.closes[cycle]
    span = max(legs.sum(), opens.max() - opens[0])
    times = opens[0] + (legs.cumsum() - legs) * span / (legs.sum() or 1.0)
    leeway = np.minimum((closes - opens) / 2, span / 8)
    times = np.clip(times, np.where(opens > opens[0], opens + leeway, opens), closes - leeway)
    times[0] = -np.inf
    order = reordered_to_rules(circuit, cycle[np.argsort(times, kind="stable")])
    return cycle if order is None else order


def _late_stops(circuit: Circuit, cycle: Ints) -> int:
    assert circuit.timing is not None
    return int((arrivals(circuit.timing, cycle)[:-1] > circuit.timing.closes[cycle]).sum())
