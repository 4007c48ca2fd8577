"""A delivery round on which some customers must be served within a time window."""

import numpy as np

import corridor_mip as cm

PLACES = np.random.default_rng(4).integers(0, 40, (12, 2))  # the depot is place 0
MINUTES = np.abs(PLACES[:, np.newaxis] - PLACES).sum(axis=2).tolist()
SERVICE, DAY = 5, 400
WINDOWS = {3: (0, 70), 9: (80, 130), 6: (140, 180), 11: (200, 260)}


def time_windows(model: cm.TourModel) -> None:
    begin = {
        city: model.problem.add_variable(f"begin_{city}", *WINDOWS.get(city, (0, DAY)))
        for city in model.u
    }
    for (i, j), x in model.x.items():
        if j != 0:
            gap = MINUTES[i][j] + SERVICE
            model.problem += begin[j] >= begin[i] + gap - (DAY + gap) * (1 - x)


tsp = cm.TSP(MINUTES, start=0, constraints=time_windows)
result = cm.solve(tsp, time_limit=10)
print(
    f"{result.objective} minutes of driving, {cm.solve(cm.TSP(MINUTES)).objective} without windows"
)

now = 0
for city, leg in zip(result.solution[1:], tsp.legs(result.solution), strict=False):
    opens, closes = WINDOWS.get(city, (0, DAY))
    now = max(now + SERVICE + leg, opens)
    print(f"minute {now:3}: place {city}", WINDOWS.get(city, ""))
    assert now <= closes
