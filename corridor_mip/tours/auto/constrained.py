"""``auto`` for a TSP with the user's own constraints, which only MTZ can see."""

import math
from collections.abc import Callable

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.core.results import Step
from corridor_mip.core.search import Search
from corridor_mip.tours import mtz
from corridor_mip.tours.arc_corridor import ArcCorridor
from corridor_mip.tours.auto.ledger import planned_seconds
from corridor_mip.tours.auto.proofs import trusted_bound
from corridor_mip.tours.circuit import arcs_of
from corridor_mip.tours.graphs import TourCorridor
from corridor_mip.tours.heuristics.quick_tours import quick_tours
from corridor_mip.tours.position_corridor import PositionCorridor
from corridor_mip.tours.problem import circuit_of, cycle_of
from corridor_mip.tours.steps import step_to, value_of

_SOLVED_WHOLE = 10  # up to this many nodes, no corridor is quicker than the whole model
_MOST_WHOLE_NODES = 100
_STALLED_STEPS = 8  # without a gain, after which the whole model gets its turn
_STEP_SHARE, _WHOLE_SHARE = 0.06, 0.5  # of the time limit
_COUNTED_NODES = 300  # of branch and bound in a step, where the clock may not decide
_NEW_NEIGHBOURS = 8  # the cities beside which a freed city may go


class ConstrainedPlan:
    """Takes three kinds of corridor in turn. Each grows while MTZ finishes it without a gain."""

    def __init__(self, search: Search) -> None:
        self.search, self.tsp = search, search.problem
        self.circuit = circuit_of(self.tsp)
        self.free_routes: list[list[int]] = []

    @property
    def best(self) -> Ints:
        return cycle_of(self.tsp, self.search.state.best_solution)

    def run(self) -> None:
        search, size = self.search, self.circuit.size
        if size <= _SOLVED_WHOLE:
            self._step(None, "mtz", share=None)
        else:
            self._try_free_tours()
        kinds: list[tuple[str, Callable[[int], TourCorridor]]] = [
            ("arc-corridor", self._freeing),
            ("position-corridor", lambda level: PositionCorridor(1 + level, limit_jumps=False)),
            ("arc-corridor", self._freeing),
            ("arc-corridor", lambda level: ArcCorridor(level, tours=self.free_routes)),
        ]
        levels = dict.fromkeys((corridor_at for _, corridor_at in kinds), 1)
        whole_tried_at = math.inf if size <= _MOST_WHOLE_NODES else -math.inf
        while not search.should_stop():
            before = search.state.best_objective
            if search.state.stalled_iterations >= _STALLED_STEPS and before < whole_tried_at:
                self._step(None, "mtz", _WHOLE_SHARE)
                whole_tried_at = search.state.best_objective
                continue
            source, corridor_at = kinds[search.state.iteration % len(kinds)]
            step = self._step(corridor_at(levels[corridor_at]), source, _STEP_SHARE)
            change = -1 if not step.is_exact else int(step.objective >= before)
            levels[corridor_at] = int(np.clip(levels[corridor_at] + change, 1, size))

    def _try_free_tours(self) -> None:
        """Good tours that ignore the constraints may keep them all the same, either way round."""
        search, circuit = self.search, self.circuit
        share = search.deadline.within(self._seconds(2 * _STEP_SHARE))
        for cycle in quick_tours(circuit, self.best, search.rng, share):
            self.free_routes.append(circuit.route_of(cycle))
            for way in (cycle, circuit.from_home(cycle[::-1].copy())):
                is_allowed = not search.should_stop() and circuit.is_feasible(way)
                if is_allowed and (value := value_of(self.tsp, way)) < search.state.best_objective:
                    search.record_step(Step(circuit.route_of(way), value), "local-search")

    def _freeing(self, level: int) -> ArcCorridor:
        """Arcs that let some cities leave the route, and join it again near where they lie."""
        rng, route = self.search.rng, np.array(self.search.state.best_solution)
        count, circuit = min(2 + 2 * level, len(route) - 1), self.circuit
        legs = np.array(self.tsp.legs(route))
        # Begin at a long leg more often than at a short one.
        centre = route[np.argsort(-legs)[int(len(legs) * rng.random() ** 3)]]
        freed = np.argsort(circuit.prices(centre, np.arange(len(route))), kind="stable")[:count]
        if rng.random() < 0.5:
            freed = np.roll(route, count // 2 - int((route == centre).argmax()))[:count]
        gaps = arcs_of(route[~np.isin(route, freed)])
        arcs = [gaps, *(np.column_stack([freed, np.roll(freed, k)]) for k in range(1, count))]
        for city in freed:
            detours = circuit.prices(gaps[:, 0], city) + circuit.prices(city, gaps[:, 1])
            detours -= np.nan_to_num(circuit.prices(*gaps.T), posinf=0.0)
            for tail, head in gaps[np.argsort(detours)[:_NEW_NEIGHBOURS]]:
                arcs.append(np.array([[tail, city], [city, head]]))
        return ArcCorridor(0, arcs=np.concatenate(arcs).tolist())

    def _step(self, corridor: TourCorridor, source: str, share: float | None) -> Step:
        search, cycle = self.search, self.best
        deadline = search.deadline.within(None if share is None else self._seconds(share))
        options = {"mip_max_nodes": _COUNTED_NODES} if search.is_repeatable and share else None
        finding = mtz.find(self.tsp, corridor, cycle, deadline, options=options)
        step = step_to(self.tsp, corridor, cycle, finding)
        if corridor is None:
            search.record_bound(trusted_bound(finding.bound, step.objective))
        search.corridor = corridor
        search.record_step(step, source)
        return step

    def _seconds(self, share: float) -> float | None:
        return None if self.search.is_repeatable else share * planned_seconds(self.search)
