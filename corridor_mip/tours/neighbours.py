"""Each node's nearest neighbours: by spatial index for points, by sorting for a matrix."""

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.tours.circuit import Circuit
from corridor_mip.tours.metrics import spatial_points

_ROWS_PER_BLOCK = 256


def nearest_cities(circuit: Circuit, count: int) -> Ints:
    """For each city, up to `count` others that are cheapest to go to. The depot is left out."""
    cities = len(circuit.costs.table)
    count = min(count, cities - 1)
    if count == 0:
        return np.zeros((cities, 0), dtype=np.int64)
    if circuit.has_points:
        from scipy.spatial import KDTree

        points, norm = spatial_points(circuit.costs)
        near = KDTree(points).query(points, count + 1, p=norm)[1].astype(np.int64)
        # Among coinciding points a city need not come first in its own list, or be in it.
        is_self = near == np.arange(cities)[:, np.newaxis]
        is_self[~is_self.any(axis=1), -1] = True
        return near[~is_self].reshape(cities, count)
    blocks = []
    for first in range(0, cities, _ROWS_PER_BLOCK):
        rows = np.arange(first, min(first + _ROWS_PER_BLOCK, cities))
        prices = circuit.prices(rows[:, np.newaxis], np.arange(cities))
        prices[np.arange(len(rows)), rows] = np.nan  # sorts after even a missing arc
        blocks.append(np.argpartition(prices, count - 1, axis=1)[:, :count])
    return np.concatenate(blocks)
