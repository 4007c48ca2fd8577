"""`warm_up`: compiles every kernel, by solving a small problem of each kind.

Run as a module, it compiles in the background the parts that `tours/auto/cold_start.py` names.
"""

import sys
from contextlib import nullcontext

import numpy as np

from corridor_mip.compiling.jit import compiling_everything
from corridor_mip.core.clock import Deadline
from corridor_mip.formats.text.cells import numbers
from corridor_mip.milp.auto.kernels import load_kernels
from corridor_mip.sequences.problems import Latency, WeightedTardiness
from corridor_mip.solving import solve
from corridor_mip.stages.problems.knapsack import Knapsack
from corridor_mip.tours.auto.cold_start import COMPILER
from corridor_mip.tours.bounds.completion import by_assignment, by_walks
from corridor_mip.tours.branch_and_cut.optional_stops import day_bound
from corridor_mip.tours.corridors.position_corridor import PositionCorridor
from corridor_mip.tours.heuristics import far_swaps, penalised_search
from corridor_mip.tours.heuristics.annealing.search import anneal
from corridor_mip.tours.heuristics.iterated_search import LinKernighan
from corridor_mip.tours.problem.route_problem import circuit_of
from corridor_mip.tours.tsp import TSP


def warm_up() -> None:
    """Compile all inner loops now and store them, so that no later run has to wait for that.

    Call it when you build an image or set up a machine. It takes about a minute the first time.
    Once they are stored it takes a few seconds, and loads them into this process.
    """
    rng = np.random.default_rng(0)
    with compiling_everything():
        numbers(["1"] * 1000, ".")
        _plain_routes(rng)
        for part in _PARTS.values():
            part(rng)
        _other_problems(rng)
        load_kernels(Deadline())


def _plain_routes(rng: np.random.Generator) -> None:
    solve(TSP.from_points(rng.random((2000, 2))), max_iterations=0)  # which has an index of points
    tsp = TSP.from_points(rng.random((130, 2)))
    cycle = np.array(solve(tsp, max_iterations=2, workers=1).solution)
    search = LinKernighan.on_neighbours(circuit_of(tsp))
    search.combine(search.restart(None, 0, Deadline()), rng.permutation(cycle))
    solve(tsp, "dp", max_iterations=1)
    solve(tsp, "branch-and-cut", max_iterations=1)
    PositionCorridor(2).count_subtour_rows(8)


def _routes_with_conditions(rng: np.random.Generator) -> None:
    costs, pairs = rng.random((20, 20)), [(city + 1, city) for city in range(1, 18, 2)]
    tsp = TSP(costs, precedences=pairs)
    cycle = np.array(solve(tsp, max_iterations=1, workers=1).solution)
    circuit = circuit_of(tsp).with_home()
    search = LinKernighan.on_neighbours(circuit.without_precedences_or_times())
    penalised_search.improve(search, circuit, cycle, 0, 1, Deadline(), is_strict=False)
    far_swaps.mend(search, circuit, cycle, 0, 1, Deadline())
    solve(tsp, "branch-and-cut", max_iterations=1)


def _windows(rng: np.random.Generator) -> None:
    timed = _timed_route(rng)
    solve(timed, "dp", max_iterations=1)
    circuit = circuit_of(timed).with_home()
    by_walks(circuit, by_assignment(circuit), 100.0, 1e6, Deadline())


def _changes(rng: np.random.Generator) -> None:
    anneal(circuit_of(_timed_route(rng)), np.arange(20), 0, 1000, Deadline())


def _timed_route(rng: np.random.Generator) -> TSP:
    windows = [(0.0, 100.0), *((city, 5.0 + city) for city in range(1, 20))]
    return TSP(rng.random((20, 20)), time_windows=windows)


def _days(rng: np.random.Generator) -> None:
    tsp = TSP.from_points(rng.random((30, 2)), prizes=1, max_cost=2)
    cycle = np.array(solve(tsp, "dp", max_iterations=1).solution)
    day_bound(circuit_of(tsp), cycle, Deadline(), 20)


def _moves(rng: np.random.Generator) -> None:
    circuit = circuit_of(TSP.from_points(rng.random((30, 2)), prizes=1))
    anneal(circuit, np.arange(30), 0, 1000, Deadline())


def _other_problems(rng: np.random.Generator) -> None:
    durations, weights = rng.integers(1, 20, (2, 20))
    for problem in (
        WeightedTardiness(durations, 2 * weights, weights),
        Latency(TSP.from_points(rng.random((20, 2)))),
    ):
        solve(problem, max_iterations=2)
    solve(Knapsack(weights, durations, 50), "dp", max_iterations=1)


_PARTS = {
    "windows": _windows,
    "changes": _changes,
    "days": _days,
    "moves": _moves,
    "conditions": _routes_with_conditions,
}

if __name__ == "__main__":
    with COMPILER.working():
        # The first round leaves out the small kernels, which no search is waiting for.
        for manner in (nullcontext(), compiling_everything()):
            with manner:
                for name in sys.argv[1:]:
                    _PARTS[name](np.random.default_rng(0))
