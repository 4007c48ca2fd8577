"""The routes that the benchmarks solve."""

import math
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np

import corridor_mip as cm
from benchmarks.common import optima

_SUFFIXES = {"tsplib": "tsp", "atsp": "atsp", "sop": "sop"}


def public(data: Path, folder: str, name: str) -> tuple[cm.TSP, float]:
    """An instance with its listed value."""
    tsp = cm.read(data / folder / f"{name}.{_SUFFIXES[folder]}")
    listed = optima(data / folder)[name]
    if name == "linhp318":  # its listed value leaves out the fixed edge
        listed += cm.TSP.from_points(tsp.coordinates[[0, 213]], "euc_2d").legs([0, 1])[0]
    return tsp, listed


def sized(data: Path, folder: str, least: int, most: int) -> Iterator[tuple[str, cm.TSP, float]]:
    """The instances of a folder that have from `least` to `most` cities, the smallest first."""
    every = [(name, *public(data, folder, name)) for name in optima(data / folder)]
    yield from sorted(
        (each for each in every if least <= each[1].size <= most), key=lambda each: each[1].size
    )


def roads(data: Path) -> Iterator[tuple[str, cm.TSP]]:
    """The road matrices alone, whatever else their files hold, the smallest first."""
    every = []
    for path in (data / "road").iterdir():
        section = re.split("[A-Z]", path.read_text().partition("EDGE_WEIGHT_SECTION")[2])[0]
        costs = np.array(section.split(), dtype=float)
        tsp = cm.TSP(costs.reshape(math.isqrt(len(costs)), -1))
        every.append((f"{path.name.partition('-')[0]}, {tsp.size}", tsp))
    yield from sorted(every, key=lambda each: each[1].size)


def uniform(size: int, seed: int = 0) -> cm.TSP:
    return cm.TSP.from_points(np.random.default_rng(seed).random((size, 2)) * 10**6, "euc_2d")


def nearest_neighbour(tsp: cm.TSP) -> list[int]:
    return cm.solve(tsp, "dp", max_iterations=0).solution


def road_like(size: int) -> cm.TSP:
    """Distances between random points, with a random detour of up to 30% each way."""
    rng = np.random.default_rng(0)
    points = rng.random((size, 2)) * 10**5
    distances = np.linalg.norm(points[:, np.newaxis] - points, axis=2)
    return cm.TSP(np.rint(distances * rng.uniform(1, 1.3, distances.shape)))


def random_asymmetric(size: int) -> cm.TSP:
    return cm.TSP(np.random.default_rng(0).integers(1, 10**5, (size, size)))


@cache
def load_kernels() -> None:
    """Keep compiling, loading and imports out of the times."""
    cm.warm_up()
    cm.solve(uniform(60))
    cm.solve(cm.Knapsack([3, 4], [2, 3], 4), "mip")


def pickups_and_deliveries(path: Path) -> cm.TSP:
    """The count, the depot, and then rows of number, x, y, 0 for a pickup, and the partner."""
    rows = [cells for line in path.read_text().splitlines() if len(cells := line.split()) > 2]
    pairs = [(city, int(row[4]) - 1) for city, row in enumerate(rows) if row[3:4] == ["0"]]
    points = [(float(row[1]), float(row[2])) for row in rows]
    return cm.TSP.from_points(points, "euc_2d", start=0, precedences=pairs)
