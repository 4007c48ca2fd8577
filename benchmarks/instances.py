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


def with_few_precedences(seconds: float) -> Iterator[tuple[cm.TSP, float]]:
    """1,000 cities, with a time limit. Their nearest-neighbour tour keeps the precedences."""
    rng = np.random.default_rng(0)
    points = rng.random((1000, 2)) * 10**5
    plane = np.linalg.norm(points[:, np.newaxis] - points, axis=2)
    for costs in (
        plane,
        plane * rng.uniform(1, 1.3, plane.shape),
        rng.uniform(1, 1e5, plane.shape),
    ):
        tour = np.array(cm.solve(cm.TSP(np.rint(costs), start=0), "dp", max_iterations=0).solution)
        pairs = tour[np.sort([rng.choice(len(tour), 2, replace=False) for _ in range(100)])]
        for count in (3, 15, 100):
            yield cm.TSP(np.rint(costs), start=0, precedences=pairs[:count]), seconds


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


def orienteering_with_windows(path: Path) -> tuple[cm.TSP, float]:
    """With its total prize. Rows are number, x, y, service, prize, and last the window."""
    rows = [
        [*map(float, line.split())] for line in path.read_text().splitlines()[2:] if line.strip()
    ]
    points, scale = np.array([row[1:3] for row in rows]), 100 if path.name[0] == "p" else 10
    distances = np.floor(scale * np.linalg.norm(points[:, np.newaxis] - points, axis=2) + 1e-9)
    prizes = [row[4] for row in rows]
    tsp = cm.TSP(
        distances,
        time_windows=[(round(scale * row[-2]), round(scale * row[-1])) for row in rows],
        service_times=[round(scale * row[3]) for row in rows],
        prizes=prizes,
        minimize="penalties",
    )
    return tsp, sum(prizes[1:])


def tardiness_with_setups(path: Path) -> cm.TSP:
    """An open path from the idle machine, which reaches a job when that job is done."""
    parts = re.split(r"^[A-Z].*$", path.read_text().partition("Process Times:")[2], flags=re.M)
    durations, weights, due, setups = (np.array(part.split(), dtype=int) for part in parts[:4])
    before, after, setup = setups.reshape(-1, 3).T
    times = np.zeros((len(due) + 1,) * 2)
    times[before + 1, after + 1] = setup + durations[after]
    windows = [None, *((0, date) for date in due)]
    return cm.TSP(
        times,
        start=0,
        closed=False,
        time_windows=windows,
        late_costs=[None, *weights],
        minimize="penalties",
    )


def full_day(size: int, seed: int, minimize: str) -> cm.TSP:
    """Random stops under all rules at once. About three in four of them fit into the day."""
    rng = np.random.default_rng(seed)
    points, stops = rng.random((size, 2)) * 60, 1 + rng.permutation(size - 1)
    day = 6.5 * size
    windows: list = [(0, 1.3 * day)]
    for _ in stops:
        opens, width = rng.random() * day, day * rng.uniform(0.1, 0.3)
        halves = [
            (opens / 3, opens / 3 + width / 2),
            (opens / 3 + day / 2, opens / 3 + day / 2 + width),
        ]
        windows.append([[(opens, opens + width)], halves, None][rng.choice(3, p=[0.4, 0.3, 0.3])])
    required = set(stops[: size // 10].tolist())
    return cm.TSP.from_points(
        points,
        time_windows=windows,
        service_times=[0, *rng.integers(1, 4, size - 1)],
        prizes=[None if city in required else int(rng.integers(10, 60)) for city in range(size)],
        late_costs=[rng.choice([None, 0.5, 2]) for _ in range(size)],
        precedences=stops[size // 20 :][: size // 10 * 2].reshape(-1, 2),
        max_cost=5 * size,
        max_duration=day,
        breaks=[(0.3 * day, 0.4 * day, 15), (0.65 * day, 0.75 * day, 30)],
        minimize=minimize,
    )
