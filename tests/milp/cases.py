"""Small random MILPs with their answers by enumeration, and larger ones with a structure."""

import itertools
import math
from dataclasses import dataclass

import numpy as np
import pulp

import corridor_mip as cm
from corridor_mip.core.clock import Deadline
from corridor_mip.milp.problem.sparse_model import sparse_model_of
from corridor_mip.workers.budget import Budget

_FAR = 1e7  # a box around the continuous variables; an optimum on it means "unbounded"
_CONTINUOUS_BOUNDS = [(0, None), (None, None), (-2, 3.5), (None, 4), (0, 6)]


@dataclass
class Small:
    """Integer variables come first. A row is (coefficients, sense, limit)."""

    bounds: list
    integers: int
    costs: np.ndarray
    constant: float
    rows: list
    maximize: bool

    @property
    def names(self):
        return [f"x{column}" for column in range(len(self.bounds))]

    def in_pulp(self):
        model = pulp.LpProblem("small", pulp.LpMaximize if self.maximize else pulp.LpMinimize)
        kinds = ["Integer"] * self.integers + ["Continuous"] * len(self.bounds)
        x = [
            model.add_variable(name, *bounds, cat=kind)
            for name, bounds, kind in zip(self.names, self.bounds, kinds, strict=False)
        ]
        model += pulp.lpDot(self.costs.tolist(), x) + self.constant
        for factors, sense, limit in self.rows:
            total = pulp.lpDot(factors.tolist(), x)
            model += {"<=": total <= limit, ">=": total >= limit, "==": total == limit}[sense]
        return model

    def optimum(self, allows=lambda whole: True):
        """None if it is infeasible, and infinite if it is unbounded."""
        sign, ranges = -1 if self.maximize else 1, self.bounds[: self.integers]
        choices = itertools.product(*(range(low, high + 1) for low, high in ranges))
        points = [point for whole in filter(allows, choices) for point in self._vertices(whole)]
        if not points:
            return None
        best = min(sign * self.costs @ point for point in points)
        return sign * (best if best > -_FAR / 1000 else -math.inf) + self.constant

    def holds(self, point, tolerance=1e-6):
        limits = [
            (-math.inf if lo is None else lo, math.inf if hi is None else hi)
            for lo, hi in self.bounds
        ]
        excesses = [max(lo - x, x - hi) for x, (lo, hi) in zip(point, limits, strict=True)]
        for factors, sense, limit in self.rows:
            excess = factors @ point - limit
            excesses.append({"<=": excess, ">=": -excess, "==": abs(excess)}[sense])
        return max(excesses) <= tolerance

    def _vertices(self, whole):
        count, first = len(self.bounds) - self.integers, self.integers
        planes = [(row[first:], limit - row[:first] @ whole) for row, _, limit in self.rows]
        for axis, bounds in zip(np.eye(count), self.bounds[first:], strict=True):
            sides = zip(bounds, (-_FAR, _FAR), strict=True)
            planes += [(axis, far if side is None else side) for side, far in sides]
        for chosen in itertools.combinations(planes, count):
            matrix = np.array([normal for normal, _ in chosen]).reshape(count, count)
            if abs(np.linalg.det(matrix)) > 1e-9:
                rest = np.linalg.solve(matrix, np.array([limit for _, limit in chosen]))
                if self.holds(point := np.concatenate([whole, rest])):
                    yield point


def small(seed):
    rng = np.random.default_rng(seed)
    integers, continuous = [(4, 0), (3, 1), (2, 2), (0, 2), (5, 0), (3, 1)][seed % 6]
    bounds = [[(0, 1), (0, 1), (0, 3), (-2, 1)][rng.integers(4)] for _ in range(integers)]
    bounds += [_CONTINUOUS_BOUNDS[rng.integers(5)] for _ in range(continuous)]
    count = len(bounds)
    costs = rng.choice([-7, -4, -2, -1, 1, 3, 5, 8], count) * rng.choice([1, 1, 0.37])
    point, rows = (
        np.array([0 if low is None else low for low, _ in bounds]) + rng.integers(0, 2, count),
        [],
    )
    for sense in rng.choice(["<=", ">=", "=="], rng.integers(1, 5), p=[0.45, 0.4, 0.15]):
        factors = rng.integers(-4, 6, count).astype(float)
        factors[rng.integers(count)] = 3
        slack = {"<=": 1, ">=": -1, "==": 0.1}[sense] * rng.integers(-2, 6)
        rows.append((factors, str(sense), float(factors @ point + round(slack))))
    return Small(
        bounds, integers, costs, float(rng.choice([0, 12, -2.5])), rows, bool(rng.integers(2))
    )


def lot_sizing(items=5, periods=8, seed=0):
    """Its rows of balance and its big-Ms are of the kind that users write."""
    rng = np.random.default_rng(seed)
    demand = rng.integers(20, 100, (items, periods)).tolist()
    model, cells = pulp.LpProblem("lots"), list(itertools.product(range(items), range(periods)))
    make, stock = (
        {(i, t): model.add_variable(f"{name}_{i}_{t}", 0) for i, t in cells}
        for name in ("make", "stock")
    )
    on = {(i, t): model.add_variable(f"on_{i}_{t}", cat="Binary") for i, t in cells}
    model += pulp.lpSum((150 + 40 * i) * on[i, t] + stock[i, t] for i, t in cells)
    for i, t in cells:
        model += stock.get((i, t - 1), 0) + make[i, t] - stock[i, t] == demand[i][t]
        model += make[i, t] <= sum(demand[i][t:]) * on[i, t]
    for t in range(periods):
        model += pulp.lpSum(make[i, t] + 10 * on[i, t] for i in range(items)) <= 105 * items
    return model


def covering(rows=60, columns=80, seed=0):
    rng = np.random.default_rng(seed)
    model = pulp.LpProblem("cover")
    x = [model.add_variable(f"x{column}", cat="Binary") for column in range(columns)]
    model += pulp.lpDot(rng.integers(1, 10, columns).tolist(), x)
    for _ in range(rows):
        model += pulp.lpSum(x[column] for column in rng.choice(columns, 5, replace=False)) >= 1
    return model


def assignment(jobs=18, machines=4, seed=0):
    """Each job goes to one machine, and the machines are nearly full."""
    rng = np.random.default_rng(seed)
    model, loads = pulp.LpProblem("assign", pulp.LpMaximize), rng.integers(5, 25, (machines, jobs))
    x = [
        [model.add_variable(f"x_{m}_{j}", cat="Binary") for j in range(jobs)]
        for m in range(machines)
    ]
    model += pulp.lpSum(
        int(loads[m, j] + rng.integers(10)) * x[m][j] for m, j in np.ndindex(loads.shape)
    )
    for job in range(jobs):
        model += pulp.lpSum(row[job] for row in x) == 1
    for row, load in zip(x, loads, strict=True):
        model += pulp.lpDot(load.tolist(), row) <= int(0.8 * load.sum() / machines)
    return model


def market_split(rows=6, seed=0):
    """Tiny, always feasible, and far beyond any proof (Cornuéjols and Dawande, 1999)."""
    rng = np.random.default_rng(seed)
    model = pulp.LpProblem("split")
    x = [model.add_variable(f"x{column}", cat="Binary") for column in range(10 * (rows - 1))]
    misses = [model.add_variable(f"miss{row}", 0) for row in range(2 * rows)]
    model += pulp.lpSum(misses)
    for row in range(rows):
        shares = rng.integers(100, size=len(x)).tolist()
        model += pulp.lpDot(shares, x) + misses[2 * row] - misses[2 * row + 1] == sum(shares) // 2
    return model


STRUCTURED = [lot_sizing, covering, assignment]


def by_plain_highs(model):
    model.solve(pulp.HiGHS(msg=False, gapRel=0))
    return pulp.value(model.objective)


def arrays_of(model):
    milp = cm.MILP(model)
    return milp, sparse_model_of(milp._conditioned)


def counted(seconds):
    """A budget of work, which does not depend on the machine."""
    return Budget(Deadline(), seconds, is_counted=True)
