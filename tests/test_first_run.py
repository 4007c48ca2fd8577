"""What a new process has to compile, and what it says of that."""

import os
import subprocess
import sys

import numpy as np
import pytest

import corridor_mip as cm
from corridor_mip.compiling import jit
from corridor_mip.tours.problem import costs, metrics
from corridor_mip.tours.problem.route_problem import circuit_of

NOTICE = "compiling kernels that are not in the cache"
ONE_KERNEL = """
import logging, numpy
logging.basicConfig(level="INFO")
from corridor_mip.formats.text.cells import numbers
print(numbers(["1.5"] * 200_000, ".").sum())
"""


DAYS = """
import time, numpy as np, corridor_mip as cm
from corridor_mip.compiling import jit
from corridor_mip.tours.auto.cold_start import COMPILER
points = np.random.default_rng(0).random((20, 2)) * 30
windows = [(0, 900), *((15 * city, 15 * city + 60) for city in range(1, 20))]
plain = cm.TSP.from_points(points, time_windows=windows, service_times=2)
full = cm.TSP.from_points(points, time_windows=windows, prizes=20, breaks=[(90, 150, 30)])
"""


def python(*arguments, cache=None):
    environment = os.environ | ({} if cache is None else {"NUMBA_CACHE_DIR": str(cache)})
    return subprocess.run(
        [sys.executable, *arguments], env=environment, capture_output=True, text=True, check=True
    )


@pytest.mark.slow
@pytest.mark.parametrize("is_symmetric", [True, False])
def test_a_small_route_is_proved_with_nothing_compiled(tmp_path, is_symmetric):
    matrix = np.random.default_rng(0).integers(1, 1000, (40, 40)) * (1 - np.eye(40, dtype=int))
    matrix = matrix + matrix.T if is_symmetric else matrix
    np.savetxt(tmp_path / "costs.csv", matrix, "%d", ",")
    run = python("-m", "corridor_mip", "solve", tmp_path / "costs.csv", cache=tmp_path)
    optimum = cm.solve(cm.TSP(matrix), "dfj", corridor=None).objective
    assert f"{optimum} (proved optimal)" in run.stdout
    assert NOTICE not in run.stderr
    assert not list(tmp_path.rglob("*.nbi"))


def test_the_notice_comes_only_while_a_kernel_is_missing(tmp_path):
    first, second = (python("-c", ONE_KERNEL, cache=tmp_path) for _ in range(2))
    assert first.stdout == second.stdout == "300000.0\n"
    assert f"{NOTICE}; they are kept" in first.stderr
    assert second.stderr == ""


def test_the_notice_says_so_if_nothing_can_be_kept(tmp_path):
    no_folder = "import numba.core.caching as c; c.CacheImpl._locator_classes = []\n"
    assert f"{NOTICE}; every run will" in python("-c", no_folder + ONE_KERNEL).stderr


def test_a_first_day_compiles_nothing_itself_unless_it_counts_its_steps(tmp_path):
    script = """
asked = []
type(COMPILER).is_at_work = True
COMPILER.start = lambda parts: asked.append(parts) or True
def refuse(kernel): raise NotImplementedError
jit.kernel_cache.is_stored, jit._give_notice = lambda kernel: False, refuse
for tsp in plain, full:
    result = cm.solve(tsp, time_limit=600, stop=lambda state: state.iteration == 1)
    print(result.history[-1].source, result.bound, result.is_optimal)
try:
    cm.solve(cm.TSP.from_points(points, time_windows={7: (0, 1)}))
except cm.InfeasibleError as error:
    print("The fewest stops found to leave out are 1: city 7" in str(error))
for limit in "max_iterations", "patience":
    try:
        cm.solve(plain, time_limit=1, **{limit: 3})
    except NotImplementedError:
        print("compiles")
print(asked)
"""
    assert python("-c", DAYS + script, cache=tmp_path).stdout.splitlines() == [
        *["annealing None False"] * 2,
        "True",
        *["compiles"] * 2,
        "[['windows', 'changes'], ['days', 'moves'], ['windows', 'changes', 'conditions']]",
    ]


@pytest.mark.slow
def test_short_searches_fill_the_cache_and_a_long_one_takes_up_the_kernels(tmp_path):
    first = """
import logging
logging.basicConfig(level="INFO")
cm.solve(plain, time_limit=0.1)
"""
    later = """
from corridor_mip.tours.auto import cold_start
from corridor_mip.tours.problem.route_problem import circuit_of
def wait():
    while COMPILER.is_at_work:
        time.sleep(0.1)
wait()
print(cold_start._missing(cold_start._parts_for(circuit_of(plain))))
result = cm.solve(full, time_limit=600, stop=lambda state: state.bound is not None)
print(result.bound is not None)
wait()
few = cm.TSP.from_points(points, time_windows={7: (0, 40)})
cm.solve(few, time_limit=0.1)
wait()
print([cold_start._missing(cold_start._parts_for(circuit_of(tsp))) for tsp in (full, few)])
"""
    assert f"{NOTICE}, in a process" in python("-c", DAYS + first, cache=tmp_path).stderr
    assert python("-c", DAYS + later, cache=tmp_path).stdout == "[]\nTrue\n[[], []]\n"


@pytest.mark.slow
def test_warm_up_loads_every_kernel_that_python_calls():
    script = """
import importlib, pkgutil, corridor_mip
from corridor_mip.command import main
from corridor_mip.compiling.jit import has_cache
assert main(["warm-up"]) == 0
modules = pkgutil.walk_packages(corridor_mip.__path__, "corridor_mip.")
things = [each for m in modules for each in vars(importlib.import_module(m.name)).values()]
kernels = {each for each in things if has_cache(each)}
print(len(kernels) > 30, [each for each in kernels if not each.signatures])
"""
    assert python("-c", script).stdout == "all kernels are compiled\nTrue []\n"


@pytest.mark.slow
def test_the_second_process_compiles_the_very_kernel_that_a_search_needs(tmp_path):
    script = """
import time, numpy as np, corridor_mip as cm
from corridor_mip.core.clock import Deadline
from corridor_mip.compiling.jit import is_ready
from corridor_mip.tours.heuristics.candidate_graph import CandidateGraph
from corridor_mip.tours.heuristics.population import ahead, breeding, search
from corridor_mip.tours.problem.route_problem import circuit_of
with ahead.compiling_ahead():
    for _ in range(1200):
        time.sleep(0 if is_ready(breeding.breed) else 0.1)
    time.sleep(0.5)
graph = CandidateGraph.on_neighbours(circuit_of(cm.TSP.from_points(np.eye(9), closed=False)))
tour = np.arange(10)
population = search.Population.of(graph, [search.tours_of(graph.network, tour[None])], tour)
search.evolve(population, slice(0, 1), tour, 1, 1.0, 0, Deadline())
print(len(breeding.breed.stats.cache_hits), len(breeding.breed.stats.cache_misses))
"""
    assert python("-c", script, cache=tmp_path).stdout == "1 0\n"


@pytest.mark.parametrize("metric", metrics.METRICS)
def test_a_cost_is_the_same_to_the_last_bit_without_compiling(metric):
    points = np.random.default_rng(0).uniform(
        -80, 80, (30, metrics.METRICS[metric].dimensions or 3)
    )
    arguments = circuit_of(cm.TSP.from_points(points, metric)).costs, *np.divmod(np.arange(900), 30)
    compiled, interpreted = np.empty((2, 900))
    costs._price(*arguments, compiled)
    jit.interpreted(costs._price)(*arguments, interpreted)
    assert compiled.tolist() == interpreted.tolist()


@pytest.mark.slow
def test_a_milp_needs_no_kernel_but_those_that_it_loads_in_the_background():
    script = """
import corridor_mip as cm
from corridor_mip.compiling import jit
from corridor_mip.core.clock import Deadline
from corridor_mip.milp.auto import kernels
from corridor_mip.milp.auto.jobs import highs
from tests.milp.cases import assignment, lot_sizing, market_split
builds = assignment, lot_sizing, market_split
kernels.load_kernels(Deadline())
highs.HighsInThread.is_ready = lambda _: False
jit.clock = None  # which any further compiling or loading would need
print([len(cm.solve(build(), max_iterations=40).history) for build in builds])
"""
    assert python("-c", script).stdout == "[41, 41, 41]\n"
