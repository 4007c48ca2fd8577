"""``auto`` on routes: gaps, proofs, bounds, time limits, and what each part contributes."""

from contextlib import nullcontext
from itertools import product
from pathlib import Path
from statistics import mean
from unittest.mock import patch

import corridor_mip as cm
from benchmarks.common import Table, in_fresh_process, percent_gap
from benchmarks.instances import load_kernels, public, roads, sized, uniform
from corridor_mip.tours.auto.jobs import evolution
from corridor_mip.tours.auto.jobs.merging import Merging

SECONDS = 10
ABLATED = {
    "1,291 to 5,934 cities, 3 s": (("d1291", "fl1577", "pr2392", "fl3795", "fnl4461", "rl5934"), 3),
    "7,397 to 13,509 cities, 3 s": (("pla7397", "rl11849", "usa13509"), 3),
}


def tour_gaps(data: Path) -> Table:
    """A run ends early when it reaches the listed value."""
    load_kernels()
    rows = []
    for title, folder, least, most in (
        ("TSPLIB, up to 1,002 cities", "tsplib", 1, 1002),
        ("ATSP", "atsp", 1, 5000),
        ("SOP", "sop", 1, 5000),
    ):
        gaps, seconds = {}, []
        for name, tsp, listed in sized(data, folder, least, most):
            result = cm.solve(tsp, time_limit=SECONDS, target=listed)
            gaps[name] = percent_gap(max(result.objective, listed), listed)
            seconds.append(result.seconds)
        missed = ", ".join(f"{name} {gap:.3f}" for name, gap in gaps.items() if gap)
        reached = f"{sum(not gap for gap in gaps.values())} of {len(gaps)}"
        rows.append([title, reached, f"{mean(gaps.values()):.4f}", f"{mean(seconds):.1f}", missed])
    return Table(
        ["set", "at the listed value", "mean gap %", "mean seconds", "the rest, gap %"], rows
    )


def large_tours(data: Path) -> Table:
    rows = []
    for name, seconds in (("pla7397", 60), ("rl11849", 60), ("usa13509", 60), ("pla85900", 120)):
        (gap, reported), peak = in_fresh_process(_solve_large, data, name, seconds)
        rows.append([name, seconds, f"{gap:.3f}", _percent(reported), peak])
    return Table(["instance", "seconds", "gap %", "gap to our bound %", "peak MB"], rows)


def _solve_large(data: Path, name: str, seconds: float) -> tuple[float, float | None]:
    load_kernels()
    tsp, listed = public(data, "tsplib", name)
    result = cm.solve(tsp, time_limit=seconds)
    return percent_gap(result.objective, listed), result.gap


def proofs(data: Path) -> Table:
    load_kernels()
    rows = []
    for title, folder, least, most, seconds in (
        ("TSPLIB, up to 350 cities", "tsplib", 1, 350, 5),
        ("TSPLIB, 351 to 1,002", "tsplib", 351, 1002, 30),
        ("TSPLIB, 1,003 to 3,000", "tsplib", 1003, 3000, 60),
        ("ATSP", "atsp", 1, 500, 5),
    ):
        proved, still_open = {}, []
        for name, tsp, listed in sized(data, folder, least, most):
            result = cm.solve(tsp, time_limit=seconds)
            if result.bound > listed:
                raise AssertionError(f"the bound on {name} is wrong")
            if result.is_optimal:
                proved[name] = result.seconds
            else:
                still_open.append(f"{name} {_percent(result.gap)}")
        slowest = sorted(proved, key=proved.get, reverse=True)[:3]
        count = f"{len(proved)} of {len(proved) + len(still_open)}"
        times = ", ".join(f"{name} {proved[name]:.1f}" for name in slowest)
        rows.append([title, seconds, count, times, ", ".join(still_open)])
    return Table(
        ["set", "limit (s)", "proved", "slowest proofs (s)", "not proved, gap to our bound %"], rows
    )


def road_bounds(data: Path) -> Table:
    load_kernels()
    rows = []
    for name, tsp in roads(data):
        result = cm.solve(tsp, time_limit=SECONDS)
        gap = f"proved in {result.seconds:.1f} s" if result.is_optimal else _percent(result.gap)
        rows.append([name, gap])
    return Table(["matrix, stops", "gap to our bound %"], rows)


def limits(data: Path) -> Table:
    """The reported gap and the time taken on uniform random points."""
    load_kernels()
    cases = [(100, None), (1000, 0.2), (1000, SECONDS), (2000, SECONDS), (5000, 1), (5000, SECONDS)]
    rows = []
    for size, limit in [*cases, (100_000, 1), (100_000, SECONDS), (1_000_000, SECONDS)]:
        result = cm.solve(uniform(size), time_limit=limit)
        rows.append([f"{size:,}", limit or "none", f"{result.seconds:.2f}", _percent(result.gap)])
    return Table(["points", "time limit (s)", "took (s)", "gap to our bound %"], rows)


def position_corridor_alone(data: Path) -> Table:
    """From the nearest-neighbour tour to the first fixed point, at width 8 under C1."""
    corridor, rows = cm.PositionCorridor(8, limit_jumps=False), []
    for name in ("kroA100", "pcb442", "pr1002", "pr2392", "fnl4461"):
        tsp, listed = public(data, "tsplib", name)
        result = cm.solve(tsp, "dp", corridor=corridor, reseed=None)
        values = result.history[0].objective, result.objective
        rows.append([name, *(f"{percent_gap(value, listed):.1f}" for value in values)])
    return Table(["instance", "start, gap %", "fixed point, gap %"], rows)


def ablation(data: Path) -> Table:
    """Mean gap in percent over two seeds."""
    load_kernels()
    variants = {
        "Lin-Kernighan": patch.object(evolution, "pays", lambda *_: False),
        "the population": nullcontext(),
    }
    rows = []
    for title, variant in variants.items():
        row = [title]
        for names, seconds in ABLATED.values():
            gaps = []
            for name, seed in product(names, (0, 1)):
                tsp, listed = public(data, "tsplib", name)
                with variant:
                    result = cm.solve(tsp, time_limit=seconds, target=listed, seed=seed)
                gaps.append(percent_gap(result.objective, listed))
            row.append(f"{mean(gaps):.3f}")
        rows.append(row)
    return Table(["", *ABLATED], rows)


def arc_corridor(data: Path) -> Table:
    """Runs with and without the arc corridor, in turn."""
    load_kernels()
    names = "rl5934", "pla85900"
    sets = {
        ", ".join(names): [public(data, "tsplib", name)[0] for name in names],
        "the largest road matrix": [tsp for _, tsp in roads(data)][-1:],
    }
    rows = []
    for (title, problems), seconds in product(sets.items(), (SECONDS, 60)):
        gains, savings = [], []
        for tsp in problems:
            result = cm.solve(tsp, time_limit=seconds)
            gains.append(sum(entry.source == "arc-corridor" for entry in result.history))
            with patch.object(Merging, "is_ready", lambda _: False):
                without = cm.solve(tsp, time_limit=seconds).objective
            savings.append(f"{100 * (1 - result.objective / without):+.3f}")
        rows.append([title, seconds, ", ".join(map(str, gains)), ", ".join(savings)])
    return Table(["set", "limit (s)", "new best tours", "shorter than without it, %"], rows)


def _percent(gap: float | None) -> str:
    return "no bound" if gap is None else f"{100 * gap:.2f}"


SUITES = {
    "tour-gaps": tour_gaps,
    "large-tours": large_tours,
    "proofs": proofs,
    "road-bounds": road_bounds,
    "limits": limits,
    "position-corridor-alone": position_corridor_alone,
    "ablation": ablation,
    "arc-corridor": arc_corridor,
}
