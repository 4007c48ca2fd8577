"""``auto`` on MILPs beside other solvers: hard models, easy ones, and its overhead."""

import math
import runpy
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from unittest import mock

import highspy
import numpy as np
import pulp

import corridor_mip as cm
from benchmarks.common import Table, in_fresh_process, run_peer
from benchmarks.instances import load_kernels
from benchmarks.miplib import (
    FOLDERS,
    Model,
    Run,
    by_auto,
    gap,
    models,
    read,
    shifted_mean,
    without_extra,
)
from corridor_mip.milp.heuristics import local_search, pdhg
from corridor_mip.milp.problem.milp import MILP
from corridor_mip.solver.process import SolverProcess

SECONDS, EASY_SECONDS = 15, 5
_AUTO, _WITH_EXTRA, _BETTER = "`auto`", "`auto` with the extra", "the better of HiGHS and CP-SAT"
lot_sizing = runpy.run_path(str(Path(__file__).parents[1] / "models" / "lot_sizing.py"))[
    "lot_sizing"
]


def by_highs(path: Path, seconds: float, **options: object) -> Run:
    with ThreadPoolExecutor(1) as thread:  # HiGHS keeps its number of threads for each thread
        return thread.submit(_run_highs, path, seconds, options).result()


def _run_highs(path: Path, seconds: float, options: dict[str, object]) -> Run:
    highs, trace = highspy.Highs(), []
    usual = {"output_flag": False, "time_limit": float(seconds), "threads": 2}
    for name, value in (usual | options).items():
        highs.setOptionValue(name, value)
    highs.readModel(str(path))
    started = time.perf_counter()
    highs.cbMipImprovingSolution += lambda event: trace.append(
        (time.perf_counter() - started, event.data_out.objective_function_value)
    )
    highs.run()
    bound = highs.getInfo().mip_dual_bound
    return Run(trace, time.perf_counter() - started, bound if math.isfinite(bound) else None)


def by_peer(solver: str, model: Model) -> Run | None:
    answer = run_peer("milp.py", {"solver": solver, "path": str(model.path), "seconds": SECONDS})
    if answer is None:
        return None
    trace = [] if answer["value"] is None else [(answer["seconds"], answer["value"])]
    return Run(trace, answer["seconds"])


def _runs_on(model: Model) -> dict[str, Run]:
    milp = read(model.path)
    with without_extra():
        runs = {_AUTO: by_auto(milp, SECONDS)}
    runs[_WITH_EXTRA] = by_auto(milp, SECONDS)
    runs["HiGHS"] = by_highs(model.path, SECONDS)
    if cp_sat := by_peer("CP-SAT", model):
        runs["CP-SAT"] = cp_sat
        runs[_BETTER] = min(runs["HiGHS"], cp_sat, key=lambda run: run.gap(model.listed))
    figures = (
        f"{run.gap(model.listed):.2f}{'' if run.trace else '!'} {run.seconds:.1f}s"
        for run in runs.values()
    )
    print(model.name, "(held out)" * model.is_held_out, *figures, sep=" | ", flush=True)
    return runs


def miplib(data: Path) -> Table:
    """Balans uses one core, so two of its runs go on at a time, and only on the held-out models."""
    load_kernels()
    runs = {model: _runs_on(model) for model in models(data)}
    held_out = [model for model in runs if model.is_held_out]
    with ThreadPoolExecutor(2) as pool:
        for model, run in zip(
            held_out, pool.map(partial(by_peer, "Balans"), held_out), strict=True
        ):
            runs[model] |= {"Balans": run} if run else {}
    sets = {
        **{
            f"`{name}`": [each for each in runs if each.path.parent.name == name]
            for name in FOLDERS
        },
        "tuned on": [model for model in runs if not model.is_held_out],
        "held out": held_out,
        "all": list(runs),
    }
    rows = []
    for solver in runs[held_out[0]]:
        cells = [_gap_and_count(runs, solver, chosen) for chosen in sets.values()]
        own = {model: each[solver] for model, each in runs.items() if solver in each}
        longest = f"{max(run.seconds for run in own.values()):.1f}"
        if len(own) < len(runs):
            rows.append([solver, *cells, "", "", longest])
            continue
        behind = sum(
            run.gap(model.listed) > 1 + runs[model].get(_BETTER, run).gap(model.listed)
            for model, run in own.items()
        )
        bounds = shifted_mean(gap(run.bound, model.listed) for model, run in own.items())
        has_bounds = solver in (_AUTO, _WITH_EXTRA, "HiGHS")
        rows.append([solver, *cells, behind, f"{bounds:.1f}" * has_bounds, longest])
    titles = [f"{title}, {len(chosen)}" for title, chosen in sets.items()]
    return Table(["solver", *titles, "behind", "bound's gap %", "longest run, s"], rows)


def _gap_and_count(runs: dict[Model, dict[str, Run]], solver: str, chosen: list[Model]) -> str:
    if any(solver not in runs[model] for model in chosen):
        return ""
    mean = shifted_mean(runs[model][solver].gap(model.listed) for model in chosen)
    return f"{mean:.1f} ({sum(bool(runs[model][solver].trace) for model in chosen)})"


def _easy_models() -> dict[str, pulp.LpProblem]:
    rng, models = np.random.default_rng(0), {}
    for items, periods in [(3, 6), (6, 10), (8, 12), (10, 12)]:
        models[f"lot sizing, {items} by {periods}"] = lot_sizing(items, periods)
    for sites, customers in [(15, 50), (25, 80), (40, 120)]:
        models[f"facility location, {sites} by {customers}"] = facility_location(
            sites, customers, rng
        )
    for rows, columns in [(200, 1000), (300, 3000), (500, 5000)]:
        models[f"set cover, {rows} by {columns}"] = set_cover(rows, columns, rng)
    for rows, columns in [(3, 40), (5, 40), (5, 60)]:
        models[f"knapsack, {rows} by {columns}"] = knapsack(rows, columns, rng)
    models["linear program, 500 by 5000"] = set_cover(500, 5000, rng, "Continuous")
    models["linear program, 1500 by 8000"] = set_cover(1500, 8000, rng, "Continuous")
    return models


def facility_location(sites: int, customers: int, rng: np.random.Generator) -> pulp.LpProblem:
    model, demand = pulp.LpProblem("sites"), rng.integers(5, 36, customers)
    places = rng.random((sites, 1, 2)) - rng.random((customers, 2))
    costs = 10 * np.linalg.norm(places, axis=2) * demand
    is_open = [model.add_variable(f"open_{i}", cat="Binary") for i in range(sites)]
    share = [
        [model.add_variable(f"share_{i}_{j}", 0, 1) for j in range(customers)] for i in range(sites)
    ]
    sizes = rng.uniform(1, 5, sites) * demand.sum() / sites
    serving = pulp.lpSum(
        pulp.lpDot(row.tolist(), own) for row, own in zip(costs, share, strict=True)
    )
    model += pulp.lpDot((rng.uniform(80, 110, sites) * sizes**0.5).tolist(), is_open) + serving
    for shares in zip(*share, strict=True):
        model += pulp.lpSum(shares) == 1
    for site, own in enumerate(share):
        model += pulp.lpDot(demand.tolist(), own) <= float(sizes[site]) * is_open[site]
        for each in own:
            model += each <= is_open[site]
    return model


def set_cover(
    rows: int, columns: int, rng: np.random.Generator, kind: str = "Integer", per_row: int = 60
) -> pulp.LpProblem:
    model = pulp.LpProblem("cover")
    x = [model.add_variable(f"x{column}", 0, 1, kind) for column in range(columns)]
    model += pulp.lpDot(rng.integers(1, 101, columns).tolist(), x)
    for _ in range(rows):
        model += (
            pulp.lpSum(x[column] for column in rng.choice(columns, per_row, replace=False)) >= 1
        )
    return model


def knapsack(rows: int, columns: int, rng: np.random.Generator) -> pulp.LpProblem:
    model, weights = pulp.LpProblem("pack", pulp.LpMaximize), rng.integers(1, 1000, (rows, columns))
    x = [model.add_variable(f"x{column}", cat="Binary") for column in range(columns)]
    model += pulp.lpDot((weights.sum(axis=0) // rows + rng.integers(500, size=columns)).tolist(), x)
    for row in weights:
        model += pulp.lpDot(row.tolist(), x) <= int(row.sum()) // 2
    return model


def easy_milps(data: Path) -> Table:
    """Both through PuLP. Models that take HiGHS longer than `EASY_SECONDS` are left out."""
    load_kernels()
    rows = []
    for name, model in _easy_models().items():
        seconds = []
        for solver in (
            pulp.HiGHS(msg=False, timeLimit=EASY_SECONDS),
            cm.CorridorSolver(msg=False, timeLimit=60),
        ):
            if not seconds or seconds[0] < EASY_SECONDS:
                started = time.perf_counter()
                model.solve(solver)
                seconds.append(time.perf_counter() - started)
        if len(seconds) == 2:
            is_met = solver.result.is_optimal and seconds[1] <= 1.5 * seconds[0] + 1
            rows.append([name, *(f"{each:.2f}" for each in seconds), "yes" if is_met else "no"])
    return Table(
        ["model", "HiGHS, s", "`CorridorSolver`, s", "proved within 1.5 times that plus 1 s"], rows
    )


def parallel_tree(data: Path) -> Table:
    """What its parallel tree search gives HiGHS on the easy models, where a proof is in reach."""
    rows = []
    with TemporaryDirectory() as folder:
        for name, model in _easy_models().items():
            model.writeMPS(path := f"{folder}/model.mps", with_objsense=True)
            rows.append([name])
            for options in ({"threads": 1}, {"parallel": "on"}):
                run = by_highs(Path(path), SECONDS, **options)
                rows[-1].append(f"{run.seconds:.2f}")
    return Table(["model", "one thread, s", "two threads, s"], rows)


def _timed(function: Callable, total: list[float]) -> Callable:
    def timed(*arguments: object) -> object:
        started = time.thread_time()
        try:
            return function(*arguments)
        finally:
            total[0] += time.thread_time() - started

    return timed


def _shares(milp: MILP, seconds: float) -> tuple[float, float]:
    """Of both workers' time: the calling thread, and local search with PDHG.

    The calling thread chooses and cuts down each corridor, and checks and records its solution.
    """
    kernels, started = [0.0], time.thread_time()
    with (
        mock.patch.object(local_search, "_search", _timed(local_search._search, kernels)),
        mock.patch.object(pdhg, "_iterate", _timed(pdhg._iterate, kernels)),
    ):
        used = 2 * by_auto(milp, seconds, workers=2).seconds
    return 100 * (time.thread_time() - started) / used, 100 * kernels[0] / used


def _solve_large(path: str) -> tuple[float, float, int]:
    load_kernels()
    peaks, end = [0], SolverProcess.end

    def end_and_measure(self: SolverProcess) -> None:
        status = Path(f"/proc/{self._process.pid}/status").read_text()
        peaks.extend(
            int(line.split()[1]) // 1000 for line in status.splitlines() if "VmHWM" in line
        )
        end(self)

    with mock.patch.object(SolverProcess, "end", end_and_measure):
        return *_shares(cm.read(path), SECONDS), max(peaks)


def milp_overhead(data: Path) -> Table:
    """Needs Linux, for the memory of HiGHS's process."""
    load_kernels()
    paths = sorted((data / "miplib").glob("*.mps.gz"))[::4]
    steps, kernels = zip(*(_shares(cm.read(path), SECONDS / 2) for path in paths), strict=True)
    spread = lambda shares: f"{median(shares):.1f}, at most {max(shares):.1f}"  # noqa: E731
    rows = [["every fourth of MIPLIB, median", spread(steps), spread(kernels), ""]]
    with TemporaryDirectory() as folder:
        set_cover(10_000, 50_000, np.random.default_rng(0), per_row=100).writeMPS(
            f"{folder}/large.mps"
        )
        (step, kernel, child), own = in_fresh_process(_solve_large, f"{folder}/large.mps")
    rows.append(
        ["a set cover with a million nonzeros", f"{step:.1f}", f"{kernel:.1f}", f"{own} + {child}"]
    )
    return Table(
        [
            "model",
            "around the steps, %",
            "local search and PDHG, %",
            "MB: ours + HiGHS's process",
        ],
        rows,
    )


SUITES = {
    "miplib": miplib,
    "easy-milps": easy_milps,
    "parallel-tree": parallel_tree,
    "milp-overhead": milp_overhead,
}
