"""Run two dams in series, where the power of a release grows with the level behind the dam."""

import numpy as np

import corridor_mip as cm

PRICE = [5, 4, 3, 3, 4, 7, 9, 6]
INFLOW = [
    [900, 100],
    [1400, 200],
    [1200, 150],
    [600, 80],
    [300, 40],
    [200, 20],
    [200, 20],
    [500, 60],
]


def revenue(period, storage, release):
    head = 1 + np.sqrt(storage / 4000)
    return PRICE[period] * (head * release).sum(axis=1)


river = cm.Reservoirs(
    revenue,
    periods=len(PRICE),
    downstream=[1, None],
    inflow=INFLOW,
    initial_storage=[2000, 1000],
    final_storage=[2000, 1000],
    storage_max=[4000, 2000],
    release_min=100,
    release_max=[1500, 1800],
)
# A period has 8 million states. This corridor has 25, and its step halves down to 1.
result = cm.solve(river, "dp", corridor=cm.StateCorridor(2, step=512))

print(f"revenue {result.history[0].objective:.0f} at the start, {result.objective:.0f} at the end")
print("releases:", result.solution)
