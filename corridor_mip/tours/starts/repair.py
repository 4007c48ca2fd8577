"""Turns a tour that breaks the user's rows, or uses missing arcs, into a feasible one."""

import math

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import InfeasibleError
from corridor_mip.solver.highs import FIRST_SOLUTION
from corridor_mip.solver.pulp_model import Solver, total
from corridor_mip.tours.corridors.findings import value_of
from corridor_mip.tours.corridors.position_corridor import PositionCorridor, holds_every_tour
from corridor_mip.tours.mip import mtz
from corridor_mip.tours.mip.mtz_model import untied_model
from corridor_mip.tours.problem.route_problem import RouteProblem, circuit_of
from corridor_mip.tours.starts.window_order import in_order_of_windows

_MOST_MOVING_ROUNDS = 20


def repaired(tsp: RouteProblem, cycle: Ints, deadline: Deadline) -> Ints | None:
    """A feasible cycle near `cycle`, or None if time ran out. Raises if there is none at all."""
    if tsp.constraints is not None:
        cycle = with_wanted_positions(tsp, in_order_of_windows(tsp, cycle, deadline), deadline)
        if value_of(tsp, cycle) < math.inf:
            return cycle
    width = 2
    while not deadline.has_passed():
        corridor = PositionCorridor(width, limit_jumps=False)
        is_whole_space = holds_every_tour(corridor, circuit_of(tsp).size)
        # Proving a narrow corridor empty can take longer than finding a tour in a wider one.
        share = deadline.within(None if is_whole_space else deadline.remaining() / 3)
        finding = mtz.find(tsp, corridor, cycle, share, options=FIRST_SOLUTION)
        if finding.cycle is not None:
            return finding.cycle
        if is_whole_space and finding.is_exact:
            needs = (
                "uses existing arcs only" if tsp.constraints is None else "meets the constraints"
            )
            raise InfeasibleError(f"no route {needs}: the whole model has no solution")
        if is_whole_space:
            break
        width *= 2
    return None


def with_wanted_positions(tsp: RouteProblem, cycle: Ints, deadline: Deadline) -> Ints:
    """Move cities straight to where the user's rows on `u` want them, as far as that works.

    To move one city far, a corridor would have to be too wide for HiGHS to find any tour in it.
    """
    pinned: dict[int, tuple[int, int]] = {}  # node: (position, direction of its move)
    for _ in range(_MOST_MOVING_ROUNDS):
        if (shifts := _least_shifts(tsp, cycle, deadline)) is None or not shifts.any():
            break
        position = circuit_of(tsp).positions(cycle)
        for node in np.flatnonzero(shifts).tolist():
            pinned[node] = position[node] + shifts[node], np.sign(shifts[node])
        moved = _around_pinned(cycle, pinned)
        if moved is None or circuit_of(tsp).broken_rule(moved) is not None:
            break
        cycle = moved
    return cycle


def _least_shifts(tsp: RouteProblem, cycle: Ints, deadline: Deadline) -> Ints | None:
    """How far each `u` has to move, in a model of the cycle's arcs that leaves it free."""
    try:
        model = untied_model(tsp, cycle, deadline)
        problem, present = model.model.problem, model.positions_on(cycle)
        moves = [problem.add_variable(f"move_of_u_{node}", 0) for node in range(len(present))]
        for u, move, position in zip(model.u, moves, present.tolist(), strict=True):
            model.add([(None, move >= u - position), (None, move >= position - u)])
    except TimeoutError:
        return None
    problem.setObjective(total(moves))
    solver = Solver(problem)
    values = solver.solve(deadline.within(deadline.remaining() / 3)).values
    if values is None:
        return None
    shifts = (values[solver.columns(model.u)] - present).round(6)
    return (np.sign(shifts) * np.ceil(np.abs(shifts))).astype(np.int64)


def _around_pinned(cycle: Ints, pinned: dict[int, tuple[int, int]]) -> Ints | None:
    """A pinned node whose position is taken goes further the same way. Others keep their order."""
    moved = np.full(len(cycle), -1)
    for node, (position, direction) in pinned.items():
        while 0 < position < len(cycle) and moved[position] >= 0:
            position += direction
        if not 0 < position < len(cycle):
            return None
        moved[position] = node
    moved[moved < 0] = cycle[~np.isin(cycle, list(pinned))]
    return moved
