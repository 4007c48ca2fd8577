"""The primal-dual hybrid gradient (PDHG) on the LP relaxation, to guide rounding and corridors.

It has reflection, Halpern's anchor and restarts (Lu and Yang, 2024). Unlike simplex it has a useful
answer at every moment, and unlike HiGHS's PDLP it can go on from one. It proves nothing.
"""

import math
from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, lean_kernel
from corridor_mip.core.arrays import Floats
from corridor_mip.milp.problem.sparse_model import SparseModel, nearest_to_zero
from corridor_mip.solver.linear_model import Lines
from corridor_mip.workers.budget import Budget


class Settings(NamedTuple):
    step: float = 0.99  # the scaling keeps the matrix's norm at 1 or less
    scaling_passes: int = 6  # by then the entries are even
    between_checks: int = 25  # iterations, since a check is Python
    converged: float = 1e-6  # of the point's size; corridors need no more

    # The rules for a restart are those of PDLP (Applegate et al., 2021).
    enough_decay: float = 0.2  # of the residual
    some_decay: float = 0.8  # is enough if the residual has begun to rise
    long_run: float = 0.36  # of all iterations


SETTINGS = Settings()


class Estimate(NamedTuple):
    values: Floats
    duals: Floats


class PDHG:
    """Iterates on a scaled copy of a model. Integrality is ignored."""

    def __init__(
        self, model: SparseModel, start: Estimate | None = None, balance: float | None = None
    ) -> None:
        start = start or Estimate(nearest_to_zero(model), np.zeros(len(model.row_lower)))
        self._row_scale, self._column_scale = _scales(model)
        self._model = _scaled(model, self._row_scale, self._column_scale)
        self._latest = Estimate(start.values / self._column_scale, start.duals / self._row_scale)
        self._point, self._anchor = _copy(self._latest), _copy(self._latest)
        self.balance = balance or _first_balance(self._model)  # dual step over primal step, rooted
        self.is_converged = False
        self._iterations = self._since_restart = 0
        self._first_residual = self._last_residual = math.inf

    @property
    def estimate(self) -> Estimate:
        latest = self._latest
        return Estimate(latest.values * self._column_scale, latest.duals * self._row_scale)

    def set_bounds(self, lower: Floats, upper: Floats) -> None:
        scale = self._column_scale
        self._model = self._model._replace(lower=lower / scale, upper=upper / scale)
        self.is_converged, self._iterations = False, 4 * SETTINGS.between_checks
        self._restart()

    def improve(self, budget: Budget) -> None:
        model = self._model
        reflected = np.empty(len(model.costs))
        work = SETTINGS.between_checks * (len(model.rows.indices) + 2 * len(reflected) + 1000)
        while not self.is_converged and budget.allows(work):
            points = self._point, self._anchor, self._latest
            residual = _iterate(model, *points, reflected, self.balance, self._since_restart)
            self._iterations += SETTINGS.between_checks
            self._since_restart += SETTINGS.between_checks
            if math.isinf(self._first_residual):
                self._first_residual = residual
            if self._is_time_to_restart(residual):
                self._rebalance()
                self._restart()
            else:
                self._last_residual = residual

    def _is_time_to_restart(self, residual: float) -> bool:
        return (
            residual <= SETTINGS.enough_decay * self._first_residual
            or self._last_residual < residual <= SETTINGS.some_decay * self._first_residual
            or self._since_restart >= SETTINGS.long_run * self._iterations
        )

    def _rebalance(self) -> None:
        """Give the side that has moved further the longer step."""
        primal, dual = (
            _norm(new - old) for new, old in zip(self._latest, self._anchor, strict=True)
        )
        sizes = [_norm(side) for side in self._latest]
        self.is_converged = (
            primal <= SETTINGS.converged * sizes[0] and dual <= SETTINGS.converged * sizes[1]
        )
        if primal > 0 and dual > 0:
            self.balance *= min(max(math.sqrt(dual / primal / self.balance), 0.1), 10.0)
        elif primal > 0 or dual > 0:
            self.balance *= 4.0 if dual > 0 else 0.25
        self.balance = min(max(self.balance, 1e-12), 1e12)  # an infeasible model diverges

    def _restart(self) -> None:
        self._point, self._anchor = _copy(self._latest), _copy(self._latest)
        self._since_restart = 0
        self._first_residual = self._last_residual = math.inf


def _copy(estimate: Estimate) -> Estimate:
    return Estimate(estimate.values.copy(), estimate.duals.copy())


def _norm(vector: Floats) -> float:
    return math.sqrt(np.square(vector).sum())


def _first_balance(model: SparseModel) -> float:
    limits = np.concatenate([model.row_lower, model.row_upper])
    return (1 + _norm(model.costs)) / (1 + _norm(limits[np.isfinite(limits)]))


def _scales(model: SparseModel) -> tuple[Floats, Floats]:
    """Factors that even out the largest entries of rows and columns (Ruiz), and then their sums."""
    rows, columns = np.ones(len(model.row_lower)), np.ones(len(model.costs))
    for combine in [np.maximum] * SETTINGS.scaling_passes + [np.add]:
        row_sizes = rows * _combined(combine, model.rows, columns)
        column_sizes = columns * _combined(combine, model.columns, rows)
        rows, columns = rows / np.sqrt(row_sizes), columns / np.sqrt(column_sizes)
    return rows, columns


def _combined(combine: np.ufunc, lines: Lines, factors: Floats) -> Floats:
    sizes, is_filled = np.ones(len(lines.starts) - 1), np.diff(lines.starts) > 0
    entries = np.abs(lines.coefficients) * factors[lines.indices]
    sizes[is_filled] = combine.reduceat(entries, lines.starts[:-1][is_filled])
    return sizes


def _scaled(model: SparseModel, rows: Floats, columns: Floats) -> SparseModel:
    def scaled(lines: Lines, own: Floats, other: Floats) -> Lines:
        factors = np.repeat(own, np.diff(lines.starts)) * other[lines.indices]
        return lines._replace(coefficients=lines.coefficients * factors)

    return model._replace(
        rows=scaled(model.rows, rows, columns),
        columns=scaled(model.columns, columns, rows),
        row_lower=model.row_lower * rows,
        row_upper=model.row_upper * rows,
        lower=model.lower / columns,
        upper=model.upper / columns,
        costs=model.costs * columns,
    )


@inline_kernel
def _product(lines: Lines, line: int, vector: Floats) -> float:
    total = 0.0
    # Unsigned indices spare Numba its test for negative ones.
    for entry in range(np.uint32(lines.starts[line]), np.uint32(lines.starts[line + 1])):
        total += lines.coefficients[entry] * vector[np.uint32(lines.indices[entry])]
    return total


@lean_kernel
def _iterate(
    model: SparseModel,
    point: Estimate,
    anchor: Estimate,
    latest: Estimate,
    reflected: Floats,
    balance: float,
    done: int,
) -> float:
    """Take some steps from `point`, and return the length of the last. It ends at `latest`."""
    primal_step, dual_step = SETTINGS.step / balance, SETTINGS.step * balance
    squares = 0.0
    for iteration in range(done, done + SETTINGS.between_checks):
        pull, squares = 1 / (iteration + 2), 0.0
        for column in range(len(reflected)):
            old = point.values[column]
            reduced_cost = model.costs[column] - _product(model.columns, column, point.duals)
            new = min(
                max(old - primal_step * reduced_cost, model.lower[column]), model.upper[column]
            )
            latest.values[column], reflected[column] = new, 2 * new - old
            point.values[column] = (1 - pull) * (2 * new - old) + pull * anchor.values[column]
            squares += balance * (new - old) ** 2
        for row in range(len(point.duals)):
            old = point.duals[row]
            new = old - dual_step * _product(model.rows, row, reflected)
            new += min(
                max(-new, dual_step * model.row_lower[row]), dual_step * model.row_upper[row]
            )
            latest.duals[row] = new
            point.duals[row] = (1 - pull) * (2 * new - old) + pull * anchor.duals[row]
            squares += (new - old) ** 2 * (1 / balance)
    return math.sqrt(squares)
