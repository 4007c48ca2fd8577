"""Turns a tour that breaks the user's rows, or uses missing arcs, into a feasible one.

HiGHS seldom finds a first solution of a wide MTZ model. So the user's rows are made elastic, and
narrow corridors work their violation off step by step. The corridor widens when that stalls.
"""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.core.arrays import Ints, inverse
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import InfeasibleError
from corridor_mip.mip.highs import FIRST_SOLUTION
from corridor_mip.mip.solver import Solver, total
from corridor_mip.tours import mtz
from corridor_mip.tours.circuit import arcs_of, rotated
from corridor_mip.tours.graphs import allowed_arcs
from corridor_mip.tours.mtz_model import MTZModel
from corridor_mip.tours.position_corridor import PositionCorridor
from corridor_mip.tours.problem import TSP, circuit_of
from corridor_mip.tours.steps import value_of

# A step only has to make progress.
_ROUGH = {"mip_rel_gap": 0.05, "mip_max_nodes": 50}
_STEP_SHARE = 1 / 6  # of the time left


class _Attempt(NamedTuple):
    cycle: Ints
    violation: float


def repaired(tsp: TSP, cycle: Ints, deadline: Deadline) -> Ints | None:
    """A feasible cycle near `cycle`, or None if time ran out. Raises if there is none at all."""
    best, width = _Attempt(cycle, math.inf), 2
    try:
        if tsp.constraints is not None:
            best = _Attempt(_with_wanted_positions(tsp, cycle, deadline), math.inf)
        while width < len(cycle) - 2 and not deadline.has_passed():
            if value_of(tsp, best.cycle) < math.inf:
                return best.cycle
            attempt = _elastic_step(tsp, best.cycle, width, deadline)
            if attempt.violation >= 0.99 * best.violation:
                width *= 2
            best = min(best, attempt, key=lambda each: each.violation)
    except TimeoutError:
        return None
    if value_of(tsp, best.cycle) < math.inf:
        return best.cycle
    finding = mtz.find(tsp, None, best.cycle, deadline, options=FIRST_SOLUTION)
    if finding.cycle is not None and value_of(tsp, finding.cycle) < math.inf:
        return finding.cycle
    if finding.is_exact:
        needs = "uses existing arcs only" if tsp.constraints is None else "meets the constraints"
        raise InfeasibleError(f"no route {needs}: the whole model has no solution")
    return None


def _elastic_step(tsp: TSP, cycle: Ints, width: int, deadline: Deadline) -> _Attempt:
    arcs = allowed_arcs(tsp, PositionCorridor(width, limit_jumps=False), cycle)
    model = MTZModel(tsp, cycle, arcs, width, tighten=True, deadline=deadline)
    solver = Solver(model.model.problem, _ROUGH, deadline=deadline)
    solver.make_elastic(model.own_rows)
    start = model.values_on(cycle) if circuit_of(tsp).is_feasible(cycle) else None
    values = solver.solve(deadline.within(_STEP_SHARE * deadline.remaining()), start).values
    found = (
        None if values is None else model.graph.cycle_in(values[solver.columns(model.variables)])
    )
    if values is None or found is None:
        return _Attempt(cycle, math.inf)
    return _Attempt(rotated(found, cycle[0]), solver.violation(values))


def _with_wanted_positions(tsp: TSP, cycle: Ints, deadline: Deadline) -> Ints:
    """Move each city straight to the nearest position that the rows on `u` allow.

    Corridors would move it only a few places per step. The model keeps the cycle's arcs, and has
    no rows that tie `u` to them.
    """
    model = MTZModel(tsp, cycle, arcs_of(cycle), None, False, deadline, ties_u_to_x=False)
    problem, present = model.model.problem, inverse(cycle) - circuit_of(tsp).is_open
    moves = [problem.add_variable(f"move_of_u_{node}", 0) for node in range(len(cycle))]
    for u, move, position in zip(model.u, moves, present.tolist(), strict=True):
        model.add([move >= u - position, move >= position - u])
    problem.setObjective(total(moves))
    solver = Solver(problem, _ROUGH, deadline=deadline)
    solver.make_elastic(model.own_rows)
    values = solver.solve(deadline.within(_STEP_SHARE * deadline.remaining())).values
    if values is None:
        return cycle
    wanted = values[solver.columns(model.u)].round(6)
    # A city that moves goes just past the one that holds its position.
    moved = np.argsort(wanted + 0.5 * np.sign(wanted - present), kind="stable")
    return moved if circuit_of(tsp).broken_rule(moved) is None else cycle
