"""Small working days, and their values by plain enumeration of times and routes."""

import json
import math
from itertools import combinations_with_replacement, pairwise, permutations
from pathlib import Path

import numpy as np

WORKING_DAYS = json.loads((Path(__file__).parents[1] / "cases" / "working_days.json").read_text())
_LAST_LEAVING = 90


def random_day(seed, size=None, has_times=None):
    """Arguments of a TSP with whole data, and a random choice among all rules."""
    rng = np.random.default_rng(seed)
    size = size or int(rng.integers(1, 7))

    def draw(low, high):
        return int(rng.integers(low, high))

    def some(low, high, share):
        return [draw(low, high) if rng.random() < share else None for _ in range(size)]

    def windows():
        ends = np.sort(rng.choice(80, 2 * draw(1, 4), replace=False)).reshape(-1, 2)
        return ends.tolist() if rng.random() < 0.8 else [[0, 150]]

    matrix = rng.integers(0, 15, (size, size)).astype(float)
    if rng.random() < 0.3:
        matrix = np.minimum(matrix, matrix.T)
    if rng.random() < 0.2:
        matrix[rng.random((size, size)) < 0.15] = math.inf
    np.fill_diagonal(matrix, 0)
    closed = rng.random() < 0.6
    day = {"matrix": matrix.tolist(), "closed": closed, "minimize": "cost"}
    if closed or rng.random() < 0.6:
        day["start"] = draw(0, size)
    others = [city for city in rng.permutation(size).tolist() if city != day.get("start")]
    if not closed and others and rng.random() < 0.3:
        day["end"] = others.pop()
    if rng.random() < 0.7:
        day["prizes"] = some(0, 30, 0.8)
    if rng.random() < 0.3:
        day["max_cost"] = draw(5, 9 * size)
    if len(others) > 1 and rng.random() < 0.4:
        day["precedences"] = [sorted(rng.choice(others, 2, False).tolist()) for _ in range(3)]
    if len(others) > 1 and rng.random() < 0.25:
        day[str(rng.choice(["fixed_arcs", "fixed_edges"]))] = [others[:2]]
    if not (rng.random() < 0.8 if has_times is None else has_times):
        return day | {"minimize": str(rng.choice(["cost", "penalties"]))}
    day["minimize"] = str(rng.choice(["cost", "finish_time", "duration", "penalties"]))
    day["travel_times"] = (rng.integers(0, 12, (size, size)) * (1 - np.eye(size))).tolist()
    day["service_times"] = rng.integers(0, 6, size).tolist()
    day["time_windows"] = [windows() for _ in range(size)]
    if "start" in day:
        mornings = [[[draw(0, 9), draw(60, 140)]], [[draw(0, 5), 9], [draw(15, 30), 120]]]
        day["time_windows"][day["start"]] = mornings[rng.random() < 0.2]
    if rng.random() < 0.5:
        day["late_costs"] = some(0, 5, 0.7)
    if rng.random() < 0.4:
        day["max_duration"] = draw(20, 80)
    if rng.random() < 0.5:
        starts = np.sort(rng.integers(10, 50, draw(1, 3))).tolist()
        day["breaks"] = [[start, start + draw(0, 15), draw(1, 9)] for start in starts]
    return day


def best_value(day):
    return min((value_of(day, route) for route in routes_of(day)), default=math.inf)


def routes_of(day):
    """All that keep the ends, the required cities, the precedences and the fixed arcs."""
    size = len(day["matrix"])
    prizes = day.get("prizes") or [None] * size
    required = {city for city in range(size) if prizes[city] is None}
    for count in range(1, size + 1):
        for route in permutations(range(size), count):
            arcs = set(_arcs(day, route))
            if (
                required <= set(route)
                and day.get("start", route[0]) == route[0]
                and day.get("end", route[-1]) == route[-1]
                and all(tuple(arc) in arcs for arc in day.get("fixed_arcs", ()))
                and all({(a, b), (b, a)} & arcs for a, b in day.get("fixed_edges", ()))
                and all(
                    route.index(a) < route.index(b)
                    for a, b in day.get("precedences", ())
                    if a in route and b in route
                )
            ):
                yield list(route)


def value_of(day, route):
    """Tries each whole time of leaving, and each leg for each break."""
    length = sum(day["matrix"][a][b] for a, b in _arcs(day, route))
    if length == math.inf or length > day.get("max_cost", math.inf):
        return math.inf
    value = sum(prize for city, prize in enumerate(day.get("prizes", ())) if city not in route)
    value += length if day["minimize"] == "cost" else 0
    if "time_windows" not in day:
        return value
    windows = day["time_windows"][route[0]]
    leavings = [windows[0][0]]
    if day["minimize"] == "duration" or "max_duration" in day:
        leavings = [time for a, b in windows for time in range(a, min(b, _LAST_LEAVING) + 1)]
    legs = range(len(route) - (not day["closed"]))
    placings = [
        placing
        for count in range(len(day.get("breaks", ())) + 1)
        for placing in combinations_with_replacement(legs, count)
    ]
    return value + min(_time_cost(day, route, time, each) for time in leavings for each in placings)


def _arcs(day, route):
    return list(pairwise([*route, route[0]] if day["closed"] and len(route) > 1 else route))


def _time_cost(day, route, leaving, break_legs):
    breaks, service = day.get("breaks", []), day["service_times"]
    late_costs = day.get("late_costs") or [None] * len(service)
    stops = [*route, route[0]] if day["closed"] else route
    time, fine = leaving, 0
    for leg, (here, there) in enumerate(pairwise(stops)):
        free = time + service[here]
        time = free + day["travel_times"][here][there]
        for (earliest, latest, length), place in zip(breaks, break_legs, strict=False):
            if place == leg:
                if free > latest:
                    return math.inf
                free, time = max(free, earliest) + length, max(time, earliest) + length
        windows = day["time_windows"][there]
        if time > windows[-1][1]:
            if late_costs[there] is None:
                return math.inf
            fine += late_costs[there] * (time - windows[-1][1])
        elif there != route[0]:
            time = next(max(time, opens) for opens, closes in windows if time <= closes)
    finish = time if day["closed"] else time + service[route[-1]]
    if any(finish > latest for _, latest, _ in breaks[len(break_legs) :]):
        return math.inf
    if finish - leaving > day.get("max_duration", math.inf):
        return math.inf
    return fine + {"finish_time": finish, "duration": finish - leaving}.get(day["minimize"], 0)
