"""Benchmarks of the staged problems."""

import math
import statistics
import time
from functools import partial
from pathlib import Path

import numpy as np

import corridor_mip as cm
from benchmarks.common import Table, best_seconds, in_fresh_process, optima, percent_gap, run_peer
from benchmarks.instances import load_kernels
from corridor_mip.core.clock import Deadline
from corridor_mip.formats.named.knapsacks import parse_orlib_knapsacks
from corridor_mip.formats.named.reservoirs import parse_reservoirs

SECONDS = 10
PEER_SECONDS = 5
_MILLIONTHS = 10**6  # OR-Tools takes only integers, and no file has more than six decimals


def knapsack(data: Path) -> Table:
    """Pisinger's and the small files, beside HiGHS on the whole model and OR-Tools."""
    load_kernels()
    rows = []
    for name, listed in optima(data / "knapsack").items():
        if name.startswith("knapPI") and "_100_" not in name:  # smaller ones take no time
            problem = cm.read(data / "knapsack" / name)
            cells = [
                _cell(problem, listed, solver(problem)) for solver in (_ours, _highs, _ortools)
            ]
            rows.append([name, listed, *cells])
    peers = [f"{peer} (limit {PEER_SECONDS} s)" for peer in ("HiGHS", "OR-Tools branch and bound")]
    return Table(["instance", "optimum", "corridor-mip", *peers], rows)


def hard_knapsack(data: Path) -> Table:
    """Jooken's files, each in a process of its own so that its peak memory shows."""
    rows = []
    for name, listed in optima(data / "knapsack").items():
        if name.startswith("n_"):
            result, peak = in_fresh_process(_solve_file, data / "knapsack" / f"{name}.in")
            gap, seconds = f"{percent_gap(result.objective, listed):.6f}", f"{result.seconds:.1f}"
            rows.append([name, result.objective, gap, result.stop_reason, seconds, peak])
    return Table(["instance", "value", "gap %", "stopped by", "seconds", "peak MB"], rows)


def multi_knapsack(data: Path) -> Table:
    """OR-Library's problems with several resources."""
    load_kernels()
    listed, rows = optima(data / "mkp"), []
    for file, name, first in (("mknap1", "mknap1-{}", 1), ("mknapcb1", "5.100-{:02}", 0)):
        problems = parse_orlib_knapsacks((data / "mkp" / f"{file}.txt").read_text())
        results = [cm.solve(problem, time_limit=SECONDS) for problem in problems]
        gaps = [
            percent_gap(result.objective, listed[name.format(number)])
            for number, result in enumerate(results, first)
        ]
        counts = [len(gaps), sum(gap < 1e-9 for gap in gaps), sum(r.is_optimal for r in results)]
        mean_seconds = statistics.mean(result.seconds for result in results)
        figures = [f"{statistics.mean(gaps):.4f}", f"{max(gaps):.4f}", f"{mean_seconds:.1f}"]
        rows.append([file, *counts, *figures])
    header = ["set", "problems", "at listed value", "proved", "mean gap %", "worst gap %"]
    return Table([*header, f"mean seconds (limit {SECONDS})"], rows)


def reservoirs(data: Path) -> Table:
    """The four-reservoir problem, from the start that the library builds."""
    load_kernels()
    problem = parse_reservoirs((data / "reservoir" / "four_reservoir.json").read_text())
    rows = []
    for method in ("dp", "mip", "auto"):
        result = cm.solve(problem, method)
        values = [f"{value:.1f}" for value in (result.history[0].objective, result.objective)]
        steps = result.history[-1].iteration
        rows.append([method, *values, steps, result.stop_reason, f"{result.seconds:.2f}"])
    return Table(["method", "start", "value", "steps", "stopped by", "seconds"], rows)


def stage_scaling(data: Path) -> Table:
    """One DP step of width 2 on P1 and P2, and one on ten times the stages."""
    load_kernels()
    rows = []
    for name, build in (("P1", _allocation), ("P2", _production)):
        seconds = [
            best_seconds(partial(cm.DP().search, problem, cm.StateCorridor(2), incumbent), 5)
            for problem, incumbent in map(build, (200, 2000))
        ]
        rows.append([name, *(f"{each:.3f}" for each in seconds), f"{seconds[1] / seconds[0]:.1f}"])
    return Table(["problem", "seconds, 200 stages", "seconds, 2,000 stages", "ratio"], rows)


def state_counts(data: Path) -> Table:
    """The states that the full DP reaches, beside those of the first step in a corridor."""
    corridor, rows = cm.StateCorridor(4), []
    for name, (problem, start) in (("P1", _allocation(60)), ("P2", _production(24))):
        full, step = (cm.DP().search(problem, each, start) for each in (None, corridor))
        result = cm.solve(problem, "dp", corridor=corridor, initial=start)
        counts = [f"{each.stats['states']:,}" for each in (full, step)]
        values = [f"{each.objective:.2f}" for each in (full, result)]
        rows.append([f"{name}: {problem!r}", *counts, *values, result.history[-1].iteration])
    header = ["problem", "states, full DP", "states, width 4", "optimum", "fixed point", "steps"]
    return Table(header, rows)


def _allocation(stages: int) -> tuple[cm.Allocation, list[int]]:
    rng = np.random.default_rng(0)
    worth, rates = rng.uniform(1, 9, stages), rng.integers(1, 4, (stages, 2))
    problem = cm.Allocation(
        lambda j, x: worth[j] * np.sqrt(x),
        lambda j, x: np.outer(rates[j], x),
        capacity=3 * rates.sum(axis=0),
        upper=[9] * stages,
    )
    return problem, [3] * stages


def _production(stages: int) -> tuple[cm.Production, list[list[int]]]:
    price = np.random.default_rng(0).uniform(20, 60, stages)
    problem = cm.Production(
        [1, 2],
        [2, 1],
        [24] * stages,
        benefit=lambda j, stock, made, sold: price[j] * sold**0.8,
        production_cost=[3, 1],
        holding_cost=0.2,
        initial_stock=[10, 20],
        stock_max=[30, 60],
    )
    return problem, [[3, 6, 3]] * stages


def _solve_file(path: Path) -> cm.Result:
    load_kernels()
    return cm.solve(cm.read(path), time_limit=SECONDS)


def _cell(problem: cm.Knapsack, listed: float, answer: dict | None) -> str:
    if answer is None:
        return "not run"
    value = problem.objective(answer["solution"])
    # The optimum of the one real-valued file is listed to four decimals.
    if not math.isclose(value, listed, rel_tol=0, abs_tol=1e-4):
        return f"{answer['seconds']:.3f} s, {percent_gap(value, listed):.3f}% off"
    return f"{answer['seconds']:.3f} s" + ("" if answer["is_optimal"] else ", not proved")


def _ours(problem: cm.Knapsack) -> dict:
    return vars(cm.solve(problem, time_limit=PEER_SECONDS))


def _highs(problem: cm.Knapsack) -> dict:
    """HiGHS on the one row, with no modelling layer or start, and its gaps set to zero."""
    from corridor_mip.solver.highs import Highs
    from corridor_mip.solver.linear_model import Rows

    count, started = problem.stages, time.perf_counter()
    highs = Highs()
    highs.add_columns(-problem.values, np.zeros(count), np.ones(count))
    limits = np.array([-np.inf]), problem.capacity.reshape(1)
    highs.add_rows(Rows(*limits, np.array([0, count]), np.arange(count), problem.weights))
    outcome = highs.solve(Deadline(PEER_SECONDS), np.ones(count, dtype=bool))
    return {
        "solution": np.zeros(count) if outcome.values is None else outcome.values.round(),
        "seconds": time.perf_counter() - started,
        "is_optimal": outcome.status == "optimal",
    }


def _ortools(problem: cm.Knapsack) -> dict | None:
    numbers = {name: getattr(problem, name) for name in ("values", "weights", "capacity")}
    scale = _MILLIONTHS if any((array % 1).any() for array in numbers.values()) else 1
    task = {name: np.rint(array * scale).astype(int).tolist() for name, array in numbers.items()}
    return run_peer("knapsack.py", task | {"seconds": PEER_SECONDS})


SUITES = {
    "knapsack": knapsack,
    "hard-knapsack": hard_knapsack,
    "multi-knapsack": multi_knapsack,
    "reservoirs": reservoirs,
    "stage-scaling": stage_scaling,
    "state-counts": state_counts,
}
