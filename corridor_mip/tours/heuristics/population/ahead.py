"""Compiles the breeding in a second process, since Numba compiles one kernel at a time.

The kernels reach the first process through the cache. If they are late, it compiles them itself.
"""

import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

import numpy as np

from corridor_mip.compiling.jit import has_cache, is_ready
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.heuristics.candidate_graph import CandidateGraph
from corridor_mip.tours.heuristics.population.breeding import breed
from corridor_mip.tours.heuristics.population.search import Population, evolve, tours_of
from corridor_mip.tours.problem.costs import MATRIX, UNROUNDED, plain_costs
from corridor_mip.tours.problem.route_problem import RouteProblem, circuit_of
from corridor_mip.workers.processes import start_module


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """The process lives no longer than this block, and is only started if it is needed."""
    with ExitStack() as stack:
        if has_cache(breed) and not is_ready(breed):
            with suppress(OSError):
                process = stack.enter_context(start_module(__name__, subprocess.DEVNULL))
                stack.callback(process.kill)
        yield


if __name__ == "__main__":
    problem = RouteProblem(plain_costs(MATRIX, UNROUNDED, 1 - np.eye(5)), True)
    graph, tour = CandidateGraph.on_neighbours(circuit_of(problem)), np.arange(5)
    population = Population.of(graph, [tours_of(graph.network, tour[np.newaxis])], tour)
    evolve(population, slice(0, 1), tour, 1, 1.0, 0, Deadline())
