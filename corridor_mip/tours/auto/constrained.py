"""``auto`` for a TSP with the user's own constraints, which only MTZ can see."""

import itertools
import math
from collections.abc import Iterator

from corridor_mip.core.arrays import Ints
from corridor_mip.core.results import Step
from corridor_mip.core.search import Search
from corridor_mip.mip.highs import Options
from corridor_mip.tours import mtz
from corridor_mip.tours.arc_corridor import ArcCorridor
from corridor_mip.tours.auto.proofs import trusted_bound
from corridor_mip.tours.graphs import TourCorridor
from corridor_mip.tours.heuristics.chains import FEWEST_NODES, quick_tours
from corridor_mip.tours.position_corridor import PositionCorridor
from corridor_mip.tours.problem import circuit_of, cycle_of
from corridor_mip.tours.steps import step_to, value_of

_SOLVED_WHOLE = 12  # up to this many nodes, no corridor is quicker than the whole model
_MOST_WHOLE_NODES = 150
_STEP_SHARE = 0.2
_REPEATABLE: Options = {"mip_max_nodes": 2000}


def run(search: Search) -> None:
    """Climb a ladder of ever larger corridors, and go back to its foot after each gain."""
    tsp, circuit = search.problem, circuit_of(search.problem)
    free_tours = []
    if circuit.size >= max(FEWEST_NODES, _SOLVED_WHOLE):
        free_tours = quick_tours(circuit, _incumbent(search), search.rng, search.deadline)
    for cycle in free_tours:
        # These ignore the constraints, but may keep them all the same, one way round or the other.
        for way in (cycle, circuit.from_home(cycle[::-1].copy())):
            is_allowed = not search.should_stop() and circuit.is_feasible(way)
            if is_allowed and (value := value_of(tsp, way)) < search.state.best_objective:
                search.record_step(Step(circuit.route_of(way), value), "local-search")
    routes = [circuit.route_of(cycle) for cycle in free_tours]
    while not search.should_stop():
        for corridor in _ladder(circuit.size, routes):
            if _improves(search, corridor) or search.should_stop():
                break
        else:
            return


def _ladder(size: int, routes: list[list[int]]) -> Iterator[TourCorridor]:
    if size > _SOLVED_WHOLE:
        for width in itertools.takewhile(lambda width: 2 * width < size, (2, 4, 6, 9)):
            yield PositionCorridor(width, limit_jumps=False)
            yield ArcCorridor(width, tours=routes)
    if size <= _MOST_WHOLE_NODES:
        yield None


def _improves(search: Search, corridor: TourCorridor) -> bool:
    tsp, cycle, before = search.problem, _incumbent(search), search.state.best_objective
    limit = search.limits.time_limit
    is_shared = corridor is not None and limit is not None and not search.is_repeatable
    deadline = search.deadline.within(_STEP_SHARE * limit if limit and is_shared else None)
    is_counted = search.is_repeatable or (corridor is not None and limit is None)
    finding = mtz.find(tsp, corridor, cycle, deadline, options=_REPEATABLE if is_counted else None)
    step = step_to(tsp, corridor, cycle, finding)
    if corridor is None and finding.bound > -math.inf:
        search.record_bound(trusted_bound(finding.bound, step.objective))
    search.corridor = corridor
    names = {PositionCorridor: "position-corridor", ArcCorridor: "arc-corridor"}
    search.record_step(step, names.get(type(corridor), "mtz"))
    return step.objective < before


def _incumbent(search: Search) -> Ints:
    return cycle_of(search.problem, search.state.best_solution)
