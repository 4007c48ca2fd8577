"""Runs PyVRP on a tour with optional stops. The task comes as JSON on standard input."""

import json
import sys

import numpy as np
import pyvrp
from pyvrp.stop import MaxRuntime


def by_pyvrp(task: dict) -> list[int]:
    """It always counts distance, so prizes are scaled until a typical one outweighs ten arcs."""
    costs, size = np.array(task["costs"]), len(task["costs"])
    scale = int(10 * np.sort(costs, axis=1)[:, 3].mean() / np.mean(task["prizes"])) + 1
    times: list[dict] = [{}] * size
    if task["windows"]:
        times = [{"tw_early": opens, "tw_late": closes} for opens, closes in task["windows"]]
    service = task["service"] or [0] * size
    clients = [
        pyvrp.Client(
            stop, service_duration=service[stop], prize=scale * task["prizes"][stop],
            required=False, **times[stop],
        )
        for stop in range(1, size)
    ]  # fmt: skip
    limit = {} if task["max_cost"] is None else {"max_distance": task["max_cost"]}
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in range(size)],
        clients,
        [pyvrp.Depot(0, **times[0])],
        [pyvrp.VehicleType(1, **times[0], **limit)],
        [costs],
        [costs],
    )
    best = pyvrp.solve(data, MaxRuntime(task["seconds"]), collect_stats=False).best
    routes = best.routes() if best.is_feasible() else []
    return [0, *(1 + visit.idx for route in routes for visit in route if visit.is_client())]


if __name__ == "__main__":
    print(json.dumps({"tour": by_pyvrp(json.load(sys.stdin))}))
