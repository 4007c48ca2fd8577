"""What the benchmark suites share."""

import csv
import json
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Table:
    """One table of the benchmarks page."""

    header: Sequence[str]
    rows: Sequence[Sequence[object]]

    def markdown(self) -> str:
        lines = [self.header, ["---"] * len(self.header), *self.rows]
        return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def optima(folder: Path) -> dict[str, float]:
    """The listed value of each instance in a folder of public data."""
    with open(folder / "optima.csv", newline="") as file:
        return {row["name"]: json.loads(row["value"]) for row in csv.DictReader(file)}


def percent_gap(value: float, listed: float) -> float:
    return 100 * abs(value - listed) / abs(listed)


def best_seconds(work: Callable[[], object], repeats: int = 3) -> float:
    """The shortest of several runs, which is the one that noise touched least."""
    seconds = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        seconds.append(time.perf_counter() - started)
    return min(seconds)
