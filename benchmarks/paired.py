"""This checkout against another, case by case in turn, to show what a change does to ``auto``.

Run ``python -m benchmarks.paired DATA OTHER_CHECKOUT [SET ...]``. It takes about 15 minutes.
"""

import argparse
import math
import multiprocessing
import os
import sys
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import cache, partial
from pathlib import Path
from statistics import mean
from typing import Any, NamedTuple

from benchmarks.common import Table, optima


class Case(NamedTuple):
    problem: Any
    seconds: float
    listed: float | None = None  # without one, the better of the two runs stands in
    workers: int = 2


def _sets(data: Path) -> dict[str, Callable[[], Iterator[Case]]]:
    """It imports the library, and so has to run in the process of a checkout."""
    import corridor_mip as cm
    from benchmarks import instances

    def tours(least: int, most: int, seconds: float, folder: str = "tsplib", workers: int = 2):
        for _, tsp, listed in instances.sized(data, folder, least, most):
            yield Case(tsp, seconds, listed, workers)

    def files(folder: str, suffix: str, every: int, seconds: float, workers: int = 2):
        for name, listed in list(optima(data / folder).items())[::every]:
            yield Case(cm.read(data / folder / f"{name}{suffix}"), seconds, listed, workers)

    def pickups():
        for name, listed in optima(data / "pdtsp").items():
            path = next((data / "pdtsp").glob(f"{name}.*"))
            yield Case(instances.pickups_and_deliveries(path), 2, listed)

    def days():
        yield from (case._replace(listed=None) for case in files("oplib", ".oplib", 7, 2))
        for seed, measure in enumerate(("cost", "duration", "finish_time", "penalties") * 2):
            yield Case(instances.full_day(100, seed, measure), 2)

    return {
        "proofs": lambda: (*tours(18, 450, 10), *tours(18, 500, 10, "atsp")),
        "large-tours": lambda: (*tours(1003, 90_000, 3), Case(instances.uniform(150_000), 4)),
        "roads": lambda: (Case(tsp, 4) for _, tsp in instances.roads(data)),
        "windows": partial(files, "tsptw", "", 8, 2),
        "precedences": lambda: (*files("soplib", ".sop", 1, 2), *pickups()),
        "few-conditions": lambda: (Case(*each) for each in instances.with_few_precedences(4)),
        "days": days,
        "one-worker": lambda: (
            *tours(150, 200, 2, workers=1),
            *tours(2300, 4500, 2, workers=1),
            *files("tsptw", "", 30, 1, workers=1),
        ),
        "milps": lambda: (
            *files("miplib", ".mps.gz", 2, 6),
            *files("miplib_more", ".mps.gz", 4, 6),
        ),
    }


@cache
def _cases(data: Path, name: str) -> list[Case]:
    return list(_sets(data)[name]())


def _use(checkout: Path) -> None:
    sys.path.insert(0, str(checkout))
    warnings.simplefilter("ignore")
    from benchmarks.instances import load_kernels

    load_kernels()


def _count(data: Path, name: str) -> int:
    return len(_cases(data, name))


def _solve(data: Path, name: str, number: int, seed: int) -> dict[str, Any]:
    import corridor_mip as cm

    case = _cases(data, name)[number]
    try:
        result = cm.solve(case.problem, time_limit=case.seconds, workers=case.workers, seed=seed)
    except cm.LimitError:
        return {"objective": math.inf, "listed": case.listed, "seconds": case.seconds}
    figures = {"objective": result.objective, "listed": case.listed, "seconds": result.seconds}
    return figures | {"is_optimal": result.is_optimal, "own_gap": result.gap}


def summary(name: str, pairs: list[list[dict[str, Any]]]) -> list[object]:
    """Gaps are geometric means, shifted by 1%. Each cell has the other checkout first."""
    from benchmarks.miplib import gap  # late, since it imports this checkout's library

    logs, own_gaps = [], []
    for pair in pairs:
        best = pair[0]["listed"] or min(run["objective"] for run in pair)
        values = [None if math.isinf(run["objective"]) else run["objective"] for run in pair]
        logs.append([math.log1p(gap(value, best)) for value in values])
        if all(run.get("own_gap") is not None for run in pair):
            own_gaps.append([math.log1p(100 * min(1, run["own_gap"])) for run in pair])
    sides = list(zip(*pairs, strict=True))
    gaps = [f"{math.expm1(mean(side)):.3f}" for side in zip(*logs, strict=True)]
    bounds = [f"{math.expm1(mean(side)):.2f}" for side in zip(*own_gaps, strict=True)]
    wins = [sum(ours < other for other, ours in logs), sum(ours > other for other, ours in logs)]
    proofs = [sum(run.get("is_optimal", False) for run in side) for side in sides]
    seconds = [f"{sum(run['seconds'] for run in side):.1f}" for side in sides]
    cells = (", ".join(map(str, each)) for each in (gaps, wins, bounds, proofs, seconds))
    return [name, len(pairs), *cells]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("other", type=Path, help="a checkout of the project")
    parser.add_argument("sets", nargs="*")
    parser.add_argument("--seed", type=int, default=0)
    arguments, rows = parser.parse_args(), []
    os.environ.pop("NUMBA_CACHE_DIR", None)  # so that each checkout keeps its own kernels
    checkouts, spawn = (
        (arguments.other, Path(__file__).parents[1]),
        multiprocessing.get_context("spawn"),
    )
    pools = [ProcessPoolExecutor(1, spawn, _use, (checkout,)) for checkout in checkouts]
    for name in arguments.sets or _sets(arguments.data):
        counts = [pool.submit(_count, arguments.data, name) for pool in pools]
        pairs = [
            [
                pool.submit(_solve, arguments.data, name, number, arguments.seed).result()
                for pool in pools
            ]
            for number in range(min(count.result() for count in counts))
        ]
        rows.append(summary(name, pairs))
        print(*rows[-1], sep=" | ", flush=True)
    header = ["set", "runs", "gap %", "better, worse", "gap to the bound %", "proved", "seconds"]
    print(Table(header, rows).markdown())


if __name__ == "__main__":
    main()
