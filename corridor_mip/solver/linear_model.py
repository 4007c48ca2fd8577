"""A linear model as arrays."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from corridor_mip.core.arrays import Bools, Floats, Ints

# A row may miss its limit by this share of its terms, which is what adding them can lose.
ROW_ROUNDING = 1e-12


class Lines(NamedTuple):
    """The rows of a matrix, or its columns. Line i holds the entries from ``starts[i]`` on."""

    starts: NDArray[np.signedinteger]
    indices: NDArray[np.signedinteger]
    coefficients: Floats

    @classmethod
    def empty(cls, count: int) -> "Lines":
        return cls(np.zeros(count + 1, np.int64), np.zeros(0, np.int64), np.zeros(0))


class Rows(NamedTuple):
    """Constraints ``lower <= A x <= upper``, with A in compressed rows."""

    lower: Floats
    upper: Floats
    starts: Ints  # one more than there are rows
    columns: Ints
    coefficients: Floats

    @property
    def row_of_entry(self) -> Ints:
        return np.repeat(np.arange(len(self.lower)), np.diff(self.starts))

    def entries(self, row: int) -> slice:
        return slice(self.starts[row], self.starts[row + 1])

    def with_row(self, columns: Ints, coefficients: Floats, upper: float) -> "Rows":
        return Rows(
            np.append(self.lower, -math.inf),
            np.append(self.upper, upper),
            np.append(self.starts, len(self.columns) + len(columns)),
            np.append(self.columns, columns),
            np.append(self.coefficients, coefficients),
        )

    def followed_by(self, others: Sequence["Rows"]) -> "Rows":
        lower, upper, starts, columns, coefficients = zip(self, *others, strict=True)
        lengths = np.concatenate([[0], *map(np.diff, starts)])
        limits = np.concatenate(lower), np.concatenate(upper)
        return Rows(
            *limits, lengths.cumsum(), np.concatenate(columns), np.concatenate(coefficients)
        )

    def sums(self, terms: Floats | Bools) -> Floats:
        """Adds up, for each row, a number that is given for each of its entries."""
        return np.bincount(self.row_of_entry, terms, len(self.lower))

    def keeping(self, is_kept: Bools) -> "Rows":
        """The same rows with only these entries."""
        starts = np.concatenate([[0], is_kept.cumsum()])[self.starts]
        return self._replace(
            starts=starts, columns=self.columns[is_kept], coefficients=self.coefficients[is_kept]
        )

    def extremes(self) -> tuple[Floats, Floats]:
        """The smallest and the largest size of a coefficient in each row; 1 for an empty row."""
        smallest, largest = np.ones((2, len(self.lower)))
        is_filled = np.diff(self.starts) > 0
        sizes, firsts = np.abs(self.coefficients), self.starts[:-1][is_filled]
        smallest[is_filled] = np.minimum.reduceat(sizes, firsts)
        largest[is_filled] = np.maximum.reduceat(sizes, firsts)
        return smallest, largest


@dataclass(frozen=True, eq=False)
class LinearModel:
    """Minimise ``costs @ x + offset`` over the rows and the bounds."""

    costs: Floats
    offset: float
    lower: Floats
    upper: Floats
    is_integer: Bools
    rows: Rows

    @property
    def has_integral_costs(self) -> bool:
        """Whether every solution's value is whole, but for the offset."""
        return bool(((self.costs == 0) | (self.is_integer & (self.costs % 1 == 0))).all())

    def holds_at(self, values: Floats) -> bool:
        """Whether the values keep the rows, up to rounding and a tenth of HiGHS's tolerance."""
        rows = self.rows
        terms = rows.coefficients * values[rows.columns]
        activities, allowed = rows.sums(terms), 1e-7 + ROW_ROUNDING * rows.sums(np.abs(terms))
        return bool((np.abs(activities - activities.clip(rows.lower, rows.upper)) <= allowed).all())

    def rounded(self, values: Floats) -> Floats:
        return np.where(self.is_integer, np.round(values), values)

    def value_at(self, values: Floats) -> float:
        """The objective, with the integer variables rounded."""
        terms = self.costs * self.rounded(values)
        return math.fsum([self.offset, *terms[terms != 0].tolist()])


class NamedModel(NamedTuple):
    """A user's model. Its costs are negated if it is one to maximise."""

    model: LinearModel
    maximize: bool
    variables: list[str]
    rows: list[str]
