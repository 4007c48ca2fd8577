"""Single steps of the DP and of MTZ, and start-up."""

import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from statistics import median
from unittest.mock import patch

import numpy as np

import corridor_mip as cm
from benchmarks.common import Table, best_seconds, in_fresh_process, run_peer
from benchmarks.instances import load_kernels, nearest_neighbour, uniform
from benchmarks.plain_dp import plain_step
from corridor_mip.tours.corridors.layer_graph import layer_graph
from corridor_mip.tours.problem.route_problem import circuit_of

PRINTED_SECONDS = 30


def dp_step(data: Path) -> Table:
    tsp = uniform(20_000)
    step = partial(cm.DP().search, tsp, cm.PositionCorridor(8, limit_jumps=False), range(tsp.size))
    if step().objective != plain_step(tsp, 8):
        raise AssertionError("the two DPs disagree")
    ours, plain = best_seconds(step, 5), best_seconds(partial(plain_step, tsp, 8), 5)
    nanoseconds = 1e9 / (tsp.size * len(layer_graph(8).transitions(limit_jumps=False)[0]))
    rows = [
        [
            "width 8, 20,000 points",
            f"{ours:.3f} s, {ours * nanoseconds:.2f} ns a transition",
            f"plain scalar loop: {plain:.3f} s, {plain * nanoseconds:.2f} ns",
            f"{plain / ours:.1f}× as fast",
        ]
    ]
    (short, _), (long, peak) = (in_fresh_process(_width_6, size) for size in (10**5, 10**6))
    ratio = f"{long / short:.1f}× the time"
    rows.append(
        [
            "width 6, 1,000,000 points",
            f"{long:.2f} s, peak {peak} MB",
            f"100,000 points: {short:.3f} s",
            ratio,
        ]
    )

    small = uniform(16)
    exact = partial(cm.DP().search, small, None, range(16))
    matrix = circuit_of(small).matrix().clip(max=10**9).tolist()
    if peer := run_peer("tours.py", {"peer": "python-tsp", "matrix": matrix}):
        if small.objective(peer["tour"]) != exact().objective:
            raise AssertionError("python-tsp disagrees")
        ours, theirs = best_seconds(exact), peer["seconds"]
        rows.append(
            [
                "exact, 16 cities",
                f"{ours:.4f} s",
                f"python-tsp: {theirs:.2f} s",
                f"{theirs / ours:.0f}× as fast",
            ]
        )
    return Table(["step", "DP", "against", "ratio"], rows)


def _width_6(size: int) -> float:
    corridor = cm.PositionCorridor(6, limit_jumps=False)
    return best_seconds(partial(cm.DP().search, uniform(size), corridor, list(range(size))), 5)


def mtz_step(data: Path) -> Table:
    """Medians over three random instances. Each value is checked against the DP's."""
    cm.compare(uniform(20))
    rows = []
    for size, limit_jumps, with_printed in (
        (300, True, True),
        (1000, True, False),
        (100, False, True),
    ):
        corridor = cm.PositionCorridor(3, limit_jumps)
        runs = [_time_mtz(uniform(size, seed), corridor, with_printed) for seed in range(3)]
        tight = [seconds for seconds, _, _ in runs]
        row = [
            f"{size:,}",
            "C1+C2" if limit_jumps else "C1",
            f"{median(tight):.2f}",
            f"{max(tight):.2f}",
        ]
        if with_printed:
            printed = median(seconds for _, seconds, _ in runs)
            unfinished = sum(not is_exact for _, _, is_exact in runs)
            note = f" ({unfinished} of 3 cut off)" if unfinished else ""
            ratio = median(slow / quick for quick, slow, _ in runs)
            row += [f"{printed:.1f}{note}", f"{'over ' if unfinished else ''}{ratio:.0f}×"]
        rows.append([*row, "", ""][:6])
    return Table(
        ["cities", "corridor", "tightened (s)", "slowest (s)", "as printed (s)", "ratio"], rows
    )


def _time_mtz(
    tsp: cm.TSP, corridor: cm.PositionCorridor, with_printed: bool
) -> tuple[float, float, bool]:
    methods = ["dp", "mtz", "mtz-printed"][: 2 + with_printed]
    start = nearest_neighbour(tsp)
    table = cm.compare(
        tsp, methods, corridor=corridor, initial=start, max_iterations=1, time_limit=PRINTED_SECONDS
    )
    if not (table.agrees and table.rows[1]["is_exact"]):
        raise AssertionError(f"MTZ did not prove the DP's value:\n{table}")
    return table.rows[1]["seconds"], table.rows[-1]["seconds"], table.rows[-1]["is_exact"]


def point_tree_ablation(data: Path) -> Table:
    """The nearest-neighbour tour, with which every search on points begins."""
    load_kernels()
    rows = []
    for size in (5000, 20_000):
        build = partial(nearest_neighbour, uniform(size))
        with patch("corridor_mip.tours.heuristics.nearest_neighbour._FEWEST_INDEXED", size + 1):
            scanning = best_seconds(build, 1)
        rows.append([f"{size:,}", f"{best_seconds(build):.3f}", f"{scanning:.2f}"])
    return Table(["points", "with the k-d tree (s)", "without (s)"], rows)


def start_up(data: Path) -> Table:
    """Whole processes. Each is run with an empty kernel cache, and with a full one."""
    load_kernels()
    folder = data / "tsplib"
    with tempfile.TemporaryDirectory() as days:
        tight, loose, full = write_days(Path(days))
        limit, rules = (
            ["--time-limit", "5"],
            ["--minimize", "duration", "--breaks", "200", "260", "30"],
        )
        rows = [
            _empty_and_full_cache(arguments)
            for arguments in (
                ["compare", "--example"],
                ["solve", folder / "gr17.tsp"],
                ["solve", folder / "kroA100.tsp"],
                ["solve", folder / "pr76.tsp"],
                ["solve", data / "atsp" / "p43.atsp"],
                ["solve", folder / "kroA100.tsp", "--time-limit", "0.5"],
                ["solve", folder / "pr1002.tsp", "--time-limit", "10"],
                ["solve", tight],
                ["solve", tight, *limit],
                ["solve", loose, *limit],
                ["solve", full, *rules, *limit],
                ["warm-up"],
            )
        ]
    return Table(["`corridor-mip`", "empty cache (s)", "after `warm-up` (s)"], rows)


def write_days(folder: Path) -> list[Path]:
    """30 stops, with windows around the times of a poor route. The last adds prizes and fines."""
    rng = np.random.default_rng(0)
    points = rng.uniform(0, 40, (30, 2)).round(1)
    points = points[nearest_neighbour(cm.TSP.from_points(points + rng.normal(0, 6, (30, 2))))]
    times = np.cumsum(np.hypot(*np.diff(points, axis=0).T) + 5)
    paths = [folder / f"{name}30.csv" for name in ("tight", "loose", "day")]
    for path, width in zip(paths, (60, 180, 180), strict=True):
        opens = (times - width * rng.random(29)).clip(min=0).round()
        columns = {"x": points[:, 0], "y": points[:, 1], "service": [0, *[5] * 29]}
        columns |= {"opens": [0, *opens], "closes": [2000, *(opens + width + 1)]}
        if path is paths[-1]:
            columns["prize"] = [rng.integers(3, 25) if stop % 2 else "" for stop in range(30)]
            columns["late cost"] = [0.3 if stop % 3 == 1 else "" for stop in range(30)]
        lines = [columns, *zip(*columns.values(), strict=True)]
        path.write_text("".join(",".join(map(str, line)) + "\n" for line in lines))
    return paths


def _empty_and_full_cache(arguments: list) -> list[str]:
    with tempfile.TemporaryDirectory() as cache:
        cold = _timed_command(arguments, {"NUMBA_CACHE_DIR": cache})
        for marker in Path(cache).rglob("*.compiling"):
            marker.unlink()  # which ends the process that compiles, before it disturbs the next run
            time.sleep(2)
    name = " ".join(Path(word).name for word in arguments)
    return [f"`{name}`", cold, _timed_command(arguments, {})]


def _timed_command(arguments: list, environment: dict) -> str:
    started = time.perf_counter()
    command = [sys.executable, "-m", "corridor_mip", *arguments]
    run = subprocess.run(command, env=os.environ | environment, capture_output=True, check=True)
    return f"{time.perf_counter() - started:.1f}" + ", proved" * (b"proved optimal" in run.stdout)


SUITES = {
    "dp-step": dp_step,
    "mtz-step": mtz_step,
    "point-tree": point_tree_ablation,
    "start-up": start_up,
}
