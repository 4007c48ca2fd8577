"""``auto`` for a TSP with the user's own constraints, which only MTZ can see.

Each step calls the user's function, which need not be safe in threads. So there are no workers.
"""

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from corridor_mip.core.results import Step
from corridor_mip.core.search import Search
from corridor_mip.solver.highs import node_limit
from corridor_mip.tours.corridors.allowed_arcs import TourCorridor
from corridor_mip.tours.corridors.arc_corridor import ArcCorridor
from corridor_mip.tours.corridors.findings import step_to, value_of
from corridor_mip.tours.corridors.position_corridor import PositionCorridor
from corridor_mip.tours.heuristics.quick_tours import quick_tours
from corridor_mip.tours.mip import mtz
from corridor_mip.tours.problem.circuit import arcs_of
from corridor_mip.tours.problem.route_problem import circuit_of, cycle_of
from corridor_mip.tours.starts.repair import with_wanted_positions
from corridor_mip.workers.budget import Budget


@dataclass(frozen=True)
class Settings:
    solved_whole: int = 10  # up to this many nodes, no corridor is quicker than the whole model
    most_proved: int = 30  # beyond this the whole model gives a bound, but hardly a proof
    most_bounded: int = 100  # and beyond this it takes too long even for that
    proof_share: float = 0.5  # of the time limit
    bound_share: float = 0.15
    seed_share: float = 0.15  # for tours that ignore the constraints

    step_share: float = 0.03  # many short steps gain more than a few long ones
    counted_nodes: int = 300  # of branch and bound in a step, where the clock may not decide
    stalled_steps: int = 6  # by then each kind of corridor has failed
    new_neighbours: int = 8  # the cities beside which a freed city may go


SETTINGS = Settings()


class ConstrainedPlan:
    """Takes three kinds of corridor in turn. Each grows while MTZ finishes it without a gain."""

    def __init__(self, search: Search) -> None:
        self.search, self.tsp = search, search.problem
        self.circuit, self.budget = circuit_of(self.tsp), Budget.of(search)
        self.free_routes: list[list[int]] = []
        self.levels: dict[int, int] = defaultdict(lambda: 1)  # the size of each kind

    def run(self) -> None:
        search, size = self.search, self.circuit.size
        if size <= SETTINGS.solved_whole:
            self._step(None, "mtz", share=None)
        whole_tried_at = math.inf if size <= SETTINGS.most_bounded else -math.inf
        seeds = [] if search.should_stop() else self._seeds()
        while not search.should_stop():
            self._descend()
            if search.should_stop():
                return
            if seeds:
                search.record_reseed(seeds.pop())
                continue
            if search.state.objective > search.state.best_objective:
                search.record_reseed(search.state.best_solution)
            if search.state.best_objective < whole_tried_at and not search.should_stop():
                is_provable = size <= SETTINGS.most_proved
                self._step(
                    None, "mtz", SETTINGS.proof_share if is_provable else SETTINGS.bound_share
                )
                whole_tried_at = search.state.best_objective

    def _descend(self) -> None:
        """Improve the incumbent until some steps in a row gain nothing."""
        search, stalled = self.search, 0
        limit_jumps = bool(self.circuit.is_optional.any())  # or an arc could pass any number
        kinds: list[tuple[str, Callable[[int], TourCorridor]]] = [
            ("position-corridor", lambda level: PositionCorridor(1 + level, limit_jumps)),
            ("arc-corridor", self._freeing),
            ("arc-corridor", lambda level: ArcCorridor(level, tours=self.free_routes)),
            ("arc-corridor", self._freeing),
        ]
        while stalled < SETTINGS.stalled_steps and not search.should_stop():
            kind, before = search.state.iteration % len(kinds), search.state.objective
            source, corridor_at = kinds[kind]
            step = self._step(corridor_at(self.levels[kind]), source, SETTINGS.step_share)
            stalled = 0 if step.objective < before else stalled + 1
            growth = 1 if stalled else 0
            change = growth if step.is_exact else -2
            self.levels[kind] = int(np.clip(self.levels[kind] + change, 1, self.circuit.size))

    def _seeds(self) -> list[list[int]]:
        """Good tours that ignore the constraints, where little makes them keep those after all.

        The best of them, or of the start, becomes the incumbent. The rest come worst first.
        """
        search, circuit, tsp = self.search, self.circuit, self.tsp
        share = self.budget.part(SETTINGS.seed_share).deadline
        start = search.state.solution
        values = {tuple(start): search.state.objective}
        for cycle in quick_tours(circuit, cycle_of(tsp, start), search.rng, share):
            self.free_routes.append(circuit.route_of(cycle))
            for each in (cycle, cycle[::-1].copy()):
                if circuit.is_feasible(each) and not search.deadline.has_passed():
                    moved = with_wanted_positions(tsp, circuit.from_home(each), search.deadline)
                    values[tuple(circuit.route_of(moved))] = value_of(tsp, moved)
        feasible = (route for route, value in values.items() if value < math.inf)
        *seeds, best = map(list, sorted(feasible, key=values.__getitem__, reverse=True))
        if best != start:
            search.record_reseed(best)
        return seeds

    def _freeing(self, level: int) -> ArcCorridor:
        """Arcs that let some cities leave the route, and join it again near where they lie."""
        rng, route = self.search.rng, np.array(self.search.state.solution)
        count, circuit = min(2 + 2 * level, self.tsp.size - 1), self.circuit
        legs = np.array(self.tsp.legs(route) or [0])
        # Begin at a long leg more often than at a short one.
        centre = route[np.argsort(-legs)[int(len(legs) * rng.random() ** 3)]]
        freed = np.argsort(circuit.prices(centre, np.arange(self.tsp.size)), kind="stable")[:count]
        if rng.random() < 0.5:
            freed = np.roll(route, count // 2 - int((route == centre).argmax()))[:count]
        gaps = arcs_of(route[~np.isin(route, freed)])
        arcs = [gaps, *(np.column_stack([freed, np.roll(freed, k)]) for k in range(1, len(freed)))]
        for city in freed:
            detours = circuit.prices(gaps[:, 0], city) + circuit.prices(city, gaps[:, 1])
            detours -= np.nan_to_num(circuit.prices(*gaps.T), posinf=0.0)
            for tail, head in gaps[np.argsort(detours)[: SETTINGS.new_neighbours]]:
                arcs.append(np.array([[tail, city], [city, head]]))
        return ArcCorridor(0, arcs=np.concatenate(arcs).tolist())

    def _step(self, corridor: TourCorridor, source: str, share: float | None) -> Step:
        search, cycle = self.search, cycle_of(self.tsp, self.search.state.solution)
        budget = self.budget if share is None else self.budget.part(share)
        options = None if share is None else node_limit(budget.limit(SETTINGS.counted_nodes))
        finding = mtz.find(self.tsp, corridor, cycle, budget.deadline, options=options)
        step = step_to(self.tsp, corridor, cycle, finding)
        if corridor is None:
            search.record_bound(finding.bound)
        search.corridor = corridor
        search.record_step(step, source)
        return step
