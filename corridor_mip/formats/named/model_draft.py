"""A linear model while its file is being read."""

import math
from array import array
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import csr_array

from corridor_mip.core.arrays import Floats
from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import doubt
from corridor_mip.solver.linear_model import LinearModel, NamedModel, Rows

QUADRATIC, SOS = "quadratic terms", "special ordered sets (SOS)"
INDICATORS, GENERAL = "indicator constraints", "general constraints"
LAZY, CUTS, OBJECTIVES = "lazy constraints", "user cuts", "several objectives"
OBJECTIVE = -1  # stands for a row's number in the entries that are costs
_NEGLIGIBLE = 1e-12


def not_honoured(part: str) -> InputError:
    return InputError(f"the model has {part}, which cannot be honoured")


def semi_continuous(name: str) -> InputError:
    return InputError(
        f"the variable {name} is semi-continuous, which cannot be honoured: "
        "switch it on and off with a binary variable"
    )


@dataclass
class ModelDraft:
    """Variables and rows are numbered as they come. Entries at the same place add up."""

    maximize: bool = False
    offset: float = 0.0
    columns: dict[str, int] = field(default_factory=dict)
    lower: dict[int, float] = field(default_factory=dict)
    upper: dict[int, float] = field(default_factory=dict)
    integers: set[int] = field(default_factory=set)
    binaries: set[int] = field(default_factory=set)
    row_names: list[str] = field(default_factory=list)
    row_limits: list[tuple[float, float]] = field(default_factory=list)
    entry_rows: array = field(default_factory=lambda: array("q"))
    entry_columns: array = field(default_factory=lambda: array("q"))
    entry_values: array = field(default_factory=lambda: array("d"))
    strays: list[str] = field(default_factory=list)  # variables that only a bound or a type names

    def column(self, name: str) -> int:
        return self.columns.setdefault(name, len(self.columns))

    def declared_column(self, name: str) -> int:
        """For a bound or a type, which a mistyped name would give to a new variable."""
        if name not in self.columns:
            self.strays.append(name)
        return self.column(name)

    def add_entry(self, row: int, column: int, value: float) -> None:
        self.entry_rows.append(row)
        self.entry_columns.append(column)
        self.entry_values.append(value)

    def finished(self, is_negated: bool = False) -> NamedModel:
        """With `is_negated`, the file gave the negative of an objective to maximise."""
        if not self.columns:
            raise InputError("the model has no variable")
        if self.strays:
            doubt(
                f"{self.strays[0]} has a bound or a type, but is in no row and has no cost"
                + _among(len(self.strays))
            )
        count, binaries = len(self.columns), list(self.binaries)
        lower, upper = _filled(count, 0.0, self.lower), _filled(count, math.inf, self.upper)
        # Gurobi and SCIP fix a binary variable by its bounds, so these must still hold.
        lower[binaries], upper[binaries] = lower[binaries].clip(min=0), upper[binaries].clip(max=1)
        is_integer = np.zeros(count, dtype=bool)
        is_integer[[*self.integers, *binaries]] = True
        costs, rows = self._costs_and_rows()
        sign = -1 if self.maximize and not is_negated else 1
        model = LinearModel(
            sign * costs, sign * self.offset, lower, upper, is_integer, self._without_noise(rows)
        )
        return NamedModel(model, self.maximize, list(self.columns), self.row_names)

    def _costs_and_rows(self) -> tuple[Floats, Rows]:
        places = np.asarray(self.entry_rows) - OBJECTIVE, np.asarray(self.entry_columns)
        shape = 1 + len(self.row_names), len(self.columns)
        matrix = csr_array((np.asarray(self.entry_values), places), shape)
        matrix.eliminate_zeros()
        costs, matrix = matrix[[0]].toarray()[0], matrix[1:]
        lower, upper = np.array(self.row_limits, dtype=float).reshape(-1, 2).T.copy()
        starts, columns = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64)
        return costs, Rows(lower, upper, starts, columns, matrix.data)

    def _without_noise(self, rows: Rows) -> Rows:
        """What rounding left of a zero would make its row too badly scaled for a proof."""
        row_of_entry, scales = rows.row_of_entry, rows.extremes()[1].clip(max=1)
        is_noise = np.abs(rows.coefficients) <= _NEGLIGIBLE * scales[row_of_entry]
        if not is_noise.any():
            return rows
        first = is_noise.argmax()
        variable, row = list(self.columns)[rows.columns[first]], self.row_names[row_of_entry[first]]
        doubt(
            f"the coefficient {rows.coefficients[first]:g} of {variable} in the row {row} "
            "is so small that it was taken as 0" + _among(is_noise.sum())
        )
        return rows.keeping(~is_noise)


def _among(count: int) -> str:
    return f" (the first of {count})" if count > 1 else ""


def _filled(count: int, default: float, given: dict[int, float]) -> Floats:
    values = np.full(count, default)
    values[list(given)] = list(given.values())
    return values
