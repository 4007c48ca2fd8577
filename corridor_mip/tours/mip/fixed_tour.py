"""The value of one tour under the user's own constraints."""

import math

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import InputError
from corridor_mip.solver.exact_value import exact_value
from corridor_mip.solver.pulp_model import linear_model_of
from corridor_mip.tours.graphs.arc_graph import arcs_and_loops
from corridor_mip.tours.mip.mtz_model import MTZModel, objective_terms
from corridor_mip.tours.problem.route_problem import RouteProblem, circuit_of


def objective_with_tour_fixed(tsp: RouteProblem, cycle: Ints) -> float:
    """Solve the user's model in the corridor that holds this cycle alone."""
    circuit = circuit_of(tsp)
    arcs = arcs_and_loops(cycle, circuit.size)
    mtz = MTZModel(tsp, cycle, arcs, width=0, tighten=True, deadline=Deadline())
    value = exact_value(linear_model_of(mtz.model.problem)[0])
    if value == -math.inf:
        raise InputError("the objective terms of your constraints are unbounded below")
    if value < math.inf and objective_terms(mtz.model) == mtz.own_objective:
        return circuit.value(cycle)
    return int(value) if circuit.has_integral_values and value.is_integer() else value
