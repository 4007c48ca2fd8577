"""Names the stop, or the pair of stops, whose windows no route can keep."""

import numpy as np

from corridor_mip.core.errors import InfeasibleError
from corridor_mip.tours.problem.implications import (
    MOST_NODES,
    earliest_arrivals,
    implications_of,
)
from corridor_mip.tours.problem.route_problem import (
    RouteProblem,
    circuit_of,
    cities_of,
    times_of,
)


def require_reachable(tsp: RouteProblem) -> None:
    """Each figure in these messages is a bound that holds for every way through the other stops."""
    circuit, times = circuit_of(tsp), times_of(tsp)
    if circuit.size > MOST_NODES or circuit.size == 1:
        return
    timing, home, windows = circuit.timing, circuit.home or 0, implications_of(circuit).windows
    if timing is None or times is None or windows is None:
        return
    labels, text = cities_of(tsp).labels, times.clock.text

    def name(city: int) -> str:
        return f"city {city}" if labels is None else str(labels[city])

    def closes(city: int) -> str:
        return f"{name(city)} closes at {text(times.windows[city, 1])}"

    arrivals = earliest_arrivals(timing, windows.durations, home)
    latest = timing.closes + windows.margin
    is_required = ~circuit.is_optional
    for city in np.flatnonzero((arrivals > latest) & is_required)[:1].tolist():
        if arrivals[city] == np.inf:
            raise InfeasibleError(f"no route exists: {name(city)} has no way in")
        raise InfeasibleError(
            f"{closes(city)}, but cannot be reached before {text(arrivals[city])}"
        )

    begins = np.maximum(arrivals, timing.opens)
    after = begins[:, np.newaxis] + windows.least  # [i, j]: reaching j once i is served
    is_late = (after > latest) & is_required & is_required[:, np.newaxis]
    is_late[home] = is_late[:, tsp.size :] = is_late[
        :, np.flatnonzero(times.windows[:, 1] == np.inf)
    ] = False
    np.fill_diagonal(is_late, False)

    def too_late(first: int, second: int) -> str:
        earliest = text(after[first, second])
        return f"{closes(second)}, but after {name(first)} cannot be reached before {earliest}"

    for city in np.flatnonzero(is_late[:, home])[:1].tolist():
        raise InfeasibleError(too_late(city, home))
    nodes = np.arange(circuit.size)
    must_precede = circuit.closure.precedes(nodes[:, np.newaxis], nodes)
    must_precede[*circuit.fixed_arcs.T] = True
    for first, second in np.argwhere(is_late & must_precede)[:1].tolist():
        raise InfeasibleError(
            f"{name(first)} must come before {name(second)}. {too_late(first, second)}"
        )
    for first, second in np.argwhere(is_late & is_late.T)[:1].tolist():
        raise InfeasibleError(
            f"{name(first)} and {name(second)} cannot both be served in time. "
            f"{too_late(first, second)}. {too_late(second, first)}"
        )
