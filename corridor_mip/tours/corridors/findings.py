"""Turns what a tour method found into a `Step`."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from corridor_mip.core.arrays import Ints
from corridor_mip.core.results import Step
from corridor_mip.tours.corridors.position_corridor import PositionCorridor, holds_every_tour
from corridor_mip.tours.problem.route_problem import RouteProblem, circuit_of


@dataclass(frozen=True)
class Finding:
    """A search's best cycle, if any. Exact with no cycle means that there is none."""

    cycle: Ints | None
    is_exact: bool
    bound: float = -math.inf  # on the cycles that were searched
    stats: Mapping[str, float] = field(default_factory=dict)


def value_of(tsp: RouteProblem, cycle: Ints) -> float:
    """The objective of a cycle that is known to keep the rules."""
    circuit = circuit_of(tsp)
    if tsp.constraints is None:
        return circuit.value(cycle)
    return tsp.objective(circuit.route_of(cycle))


def is_whole_problem(corridor: object, size: int) -> bool:
    return corridor is None or (
        isinstance(corridor, PositionCorridor) and holds_every_tour(corridor, size)
    )


def step_to(tsp: RouteProblem, corridor: object, incumbent: Ints, finding: Finding) -> Step:
    """The step to the cycle found, or a step that stays if that is no better."""
    circuit, is_exact = circuit_of(tsp), finding.is_exact
    best, objective = incumbent, value_of(tsp, incumbent)
    if finding.cycle is not None and finding.cycle is not incumbent:
        keeps_rules = circuit.broken_rule(finding.cycle) is None
        found = value_of(tsp, finding.cycle) if keeps_rules else math.inf
        if found < objective:
            best, objective = finding.cycle, found
        elif found == math.inf:
            is_exact = False  # a solver's tolerances let it through, so its proof is void too
    is_optimal = is_exact and is_whole_problem(corridor, circuit.size) and objective < math.inf
    route = circuit.route_of(best)
    has_gap = corridor is None and not is_optimal and -math.inf < finding.bound < objective
    bound = finding.bound if has_gap and objective < math.inf else None
    return Step(route, objective, is_exact, is_optimal=is_optimal, bound=bound, stats=finding.stats)
