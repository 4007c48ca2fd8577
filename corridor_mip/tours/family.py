"""What the TSP hands to `solve` and `compare`."""

from typing import Any

from corridor_mip.core import clock
from corridor_mip.core.family import Family
from corridor_mip.core.method import DEFAULT_MEMORY_LIMIT
from corridor_mip.core.search import Search
from corridor_mip.tours.auto.shared_addresses import addresses_of, search_by_address
from corridor_mip.tours.corridors.allowed_arcs import TourCorridor
from corridor_mip.tours.corridors.arc_corridor import ArcCorridor
from corridor_mip.tours.corridors.position_corridor import PositionCorridor
from corridor_mip.tours.dp.search import search as search_by_dp
from corridor_mip.tours.graphs.network import suits_lin_kernighan
from corridor_mip.tours.heuristics.reseeding import Kick
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.route_problem import RouteProblem, circuit_of
from corridor_mip.tours.starts.first_tour import start_of

_DEFAULT_WIDTH = 3
_MOST_WHOLE = 1400  # cities that branch-and-cut searches without a corridor, unless told otherwise
# The DP solves the whole problem in a fraction of a second up to this many nodes.
_TINY, _TINY_WITH_RULES, _TINY_DAY = 17, 14, 10
# Up to this size a proof nearly always ends the search early, and deserves the time if not.
_PROVABLE, _PROOF_SECONDS = 120, 8.0
# With no limit given: the least seconds, and the cities that earn one more. Breeding is quickest,
# annealing checks the rules at each move, and the user's rows need a MIP for each step.
_TIME_FOR_PLAIN_ROUTE, _TIME_WITH_RULES, _TIME_WITH_OWN_ROWS = (2.0, 200), (2.0, 50), (10.0, 5)
_MOST_SECONDS = 60.0


def _methods(tsp: RouteProblem, corridor: Any) -> tuple[str, ...]:
    circuit = circuit_of(tsp)
    if isinstance(corridor, PositionCorridor) and corridor.cyclic:
        # Order has no meaning on a tour that is repeated without end.
        has_rules = (
            tsp.constraints is not None or circuit.has_order_rules or circuit.day is not None
        )
        return () if has_rules else ("dp",)
    fitting: tuple[str, ...] = ()
    if isinstance(corridor, ArcCorridor):
        fitting = ("mtz", "dfj") if len(circuit.precedences) else ("dfj", "mtz")
        fitting += ("branch-and-cut",)
    elif corridor is None:
        fitting = ("dfj", "mtz", "branch-and-cut", "dp", "flow")
    elif isinstance(corridor, PositionCorridor | str):
        fitting = ("dp", "mtz", "dfj", "flow")
    if circuit.timing is not None or circuit.day is not None:  # only labels and MTZ's rows can
        fitting = tuple(name for name in ("dp", "mtz") if name in fitting)
    return fitting if tsp.constraints is None else tuple(name for name in fitting if name == "mtz")


def _corridor(tsp: RouteProblem, method: str, width: int | None) -> TourCorridor:
    if method == "branch-and-cut":
        needs_no_corridor = width is None and tsp.size <= _MOST_WHOLE
        return (
            None if needs_no_corridor else ArcCorridor(_DEFAULT_WIDTH if width is None else width)
        )
    return PositionCorridor(_DEFAULT_WIDTH if width is None else width)


def _start_and_search(search: Search) -> None:
    tsp, circuit = search.problem, circuit_of(search.problem)
    has_times_or_prizes = circuit.timing is not None or circuit.day is not None
    if has_times_or_prizes and tsp.constraints is None and circuit.size > _most_tiny(circuit):
        with clock.paused():
            from corridor_mip.tours.auto.cold_start import search_while_compiling

        search_while_compiling(search)
    if not search.history:
        search.record_start(start_of(search, search.initial))
    _auto(search)


def _auto(search: Search) -> None:
    """Pick the plan. Each is imported only now, so that other methods need not wait for it."""
    tsp, circuit = search.problem, circuit_of(search.problem)
    if search.should_stop():
        return
    if tsp.constraints is not None:
        with clock.paused():
            from corridor_mip.tours.auto.constrained import ConstrainedPlan

        ConstrainedPlan(search).run()
    elif circuit.size <= _most_tiny(circuit):
        step = search_by_dp(tsp, None, search.state.solution, search.deadline, DEFAULT_MEMORY_LIMIT)
        search.record_step(step, "dp")
    elif (address := addresses_of(tsp)) is not None:
        search_by_address(search, address, _auto)
    elif not suits_lin_kernighan(circuit):
        with clock.paused():
            from corridor_mip.tours.auto.side_conditions import search_with_conditions

        search_with_conditions(search)
    else:
        with clock.paused():
            from corridor_mip.tours.auto.plain import search_plain_route

        search_plain_route(search)


def _most_tiny(circuit: Circuit) -> int:
    if circuit.day is not None:
        return _TINY_DAY
    return _TINY_WITH_RULES if circuit.has_order_rules else _TINY


def _default_seconds(tsp: RouteProblem) -> float:
    circuit = circuit_of(tsp)
    if tsp.constraints is not None:
        seconds, cities_per_second = _TIME_WITH_OWN_ROWS
    elif circuit.has_precedences_or_times or circuit.day is not None:
        seconds, cities_per_second = _TIME_WITH_RULES
    elif tsp.size <= _PROVABLE:
        return _PROOF_SECONDS
    else:
        seconds, cities_per_second = _TIME_FOR_PLAIN_ROUTE
    return min(_MOST_SECONDS, seconds + tsp.size / cities_per_second)


FAMILY = Family(
    methods=_methods,
    corridor=_corridor,
    start=start_of,
    reseed=lambda tsp: Kick(),
    dp=search_by_dp,
    auto=_start_and_search,
    default_seconds=_default_seconds,
    beam_dp=search_by_dp,
    auto_finds_start=True,
)
