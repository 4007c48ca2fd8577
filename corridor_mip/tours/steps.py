"""Turns what a tour method found into a `Step`."""

import math
from collections.abc import Mapping

from corridor_mip.core.arrays import Ints
from corridor_mip.core.results import Step
from corridor_mip.tours.position_corridor import PositionCorridor, holds_every_tour
from corridor_mip.tours.problem import TSP, circuit_of


def step_to(
    tsp: TSP,
    corridor: object,
    incumbent: Ints,
    found: Ints,
    is_exact: bool,
    stats: Mapping[str, float],
) -> Step:
    """The step to the cycle `found`, or a step that stays if that is no better."""
    circuit = circuit_of(tsp)

    def value(cycle: Ints) -> float:
        is_plain = tsp.constraints is None  # then there is no need to check the tour again
        return circuit.length(cycle) if is_plain else tsp.objective(circuit.route_of(cycle))

    best, objective = incumbent, value(incumbent)
    if found is not incumbent:
        if circuit.broken_rule(found) is not None:
            is_exact = False  # a solver's tolerances let it through, so its proof is void too
        elif (found_objective := value(found)) < objective:
            best, objective = found, found_objective
    is_whole = corridor is None or (
        isinstance(corridor, PositionCorridor) and holds_every_tour(corridor, circuit.size)
    )
    is_optimal = is_exact and is_whole and objective < math.inf
    return Step(circuit.route_of(best), objective, is_exact, is_optimal=is_optimal, stats=stats)
