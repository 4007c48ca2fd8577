"""Short runs of local search, for starts and for problems that it cannot see whole."""

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.graphs.network import suits_lin_kernighan
from corridor_mip.tours.heuristics.annealing.search import anneal
from corridor_mip.tours.heuristics.candidate_graph import FEWEST_NODES
from corridor_mip.tours.heuristics.iterated_search import QUICK_EFFORT, LinKernighan
from corridor_mip.tours.heuristics.population.search import search_afresh
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.reordering import reordered_either_way

_TOURS = 3
_ATTEMPTS = 8
_ANNEALING_EFFORT = 30_000  # per node


def quick_tours(
    circuit: Circuit, cycle: Ints, rng: np.random.Generator, deadline: Deadline
) -> list[Ints]:
    """A few good feasible tours, from independent searches. `cycle` must keep the rules."""
    seeds = rng.integers(1, 2**62, _TOURS).tolist()
    if suits_lin_kernighan(circuit):
        search, effort = LinKernighan.on_neighbours(circuit), QUICK_EFFORT * circuit.size
        starts = ((search.restart(cycle, seed, deadline), seed) for seed in seeds)
        tours = [search.improve(start, seed, effort, deadline) for start, seed in starts]
    else:
        effort = _ANNEALING_EFFORT * circuit.size
        tours = [anneal(circuit, cycle, seed, effort, deadline) for seed in seeds]
    return [tour for tour in tours if circuit.is_feasible(tour)]


def tour_despite_missing_arcs(
    circuit: Circuit, deadline: Deadline, rng: np.random.Generator
) -> Ints | None:
    """Try to work the missing arcs out of a tour, by giving them a high cost."""
    if circuit.size < FEWEST_NODES or deadline.has_passed():
        return None
    # Lin-Kernighan is far better at this than annealing, so precedences are left for later.
    loose = LinKernighan.on_neighbours(circuit.without_precedences_or_times())
    free = loose.restart(None, 0, deadline)
    for seed in rng.integers(1, 2**62, _ATTEMPTS).tolist():
        if not loose.circuit.is_feasible(free):
            free = loose.improve(free, seed, QUICK_EFFORT * len(free), deadline)
    if not (loose.circuit.is_feasible(free) or deadline.has_passed()):
        # A last missing arc between far ends tends to stay, unless another tour shows the way.
        free = search_afresh(loose, free, int(rng.integers(2**62)), deadline)
    if (cycle := reordered_either_way(circuit, free)) is None:
        return None
    for seed in rng.integers(1, 2**62, 0 if suits_lin_kernighan(circuit) else _ATTEMPTS).tolist():
        if not circuit.is_feasible(cycle):
            cycle = anneal(circuit, cycle, seed, _ANNEALING_EFFORT * len(cycle), deadline)
    return cycle if circuit.is_feasible(cycle) else None
