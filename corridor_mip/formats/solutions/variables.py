"""The form of a MILP, whose table has a row for each variable."""

import math
from typing import Any

import numpy as np

from corridor_mip.core.errors import InputError
from corridor_mip.formats.solutions.form import TableForm
from corridor_mip.formats.solutions.sheets import Sheet, require_workbook_rows
from corridor_mip.formats.solutions.table import Column, Table, numbers
from corridor_mip.notation.numbers import lone_number


class VariablesForm(TableForm):
    """What it reads may leave variables out, since a start may be partial."""

    keys = ("variable",)

    def table(self, solution: dict[str, float]) -> Table:
        milp, model = self.problem, self.problem._named.model
        lower, upper = (
            np.where(np.isfinite(side), side, np.nan) for side in (model.lower, model.upper)
        )
        is_binary = model.is_integer & (lower == 0) & (upper == 1)
        kinds = np.select([is_binary, model.is_integer], ["binary", "integer"], "continuous")
        return [
            Column("variable", milp.variables, is_text=True),
            Column("value", list(solution.values())),
            Column("type", kinds.tolist(), is_text=True, extra="type"),
            Column("lower", numbers(lower), extra="bounds"),
            Column("upper", numbers(upper), extra="bounds"),
            Column("cost", numbers((-1 if milp.maximize else 1) * model.costs + 0.0), extra="cost"),
        ]

    def shown(self, solution: dict[str, float]) -> Table:
        """Most variables are 0 in most solutions, and the screen leaves those out."""
        places = [place for place, value in enumerate(solution.values()) if value]
        return [
            c._replace(cells=[c.cells[place] for place in places]) for c in self.table(solution)[:2]
        ]

    def summary(self, solution: dict[str, float]) -> dict[str, str]:
        return {"variables": f"{sum(map(bool, solution.values()))} of {len(solution)} are not 0"}

    def require_suffix(self, suffix: str) -> None:
        super().require_suffix(suffix)
        if suffix == ".xlsx":
            require_workbook_rows(len(self.problem.variables))

    def checked(self, solution: dict[str, Any]) -> dict[str, float]:
        values = self.problem._values_of(solution, is_partial=True)
        return {
            name: value for name, value in self.problem._dict_of(values).items() if value == value
        }

    def from_json(self, document: dict[str, Any]) -> dict[str, Any]:
        """A bare object of names and values will do too."""
        solution = document.get("solution", {} if "format" in document else document)
        if not isinstance(solution, dict) or not solution:
            raise InputError('expected an object of names and values under "solution"')
        return solution

    def from_sheet(self, sheet: Sheet) -> dict[str, float]:
        known, solution = self.problem._column, {}
        for row, (name, cell) in enumerate(
            zip(sheet.cells("variable"), sheet.cells("value"), strict=True)
        ):
            if name not in known:
                name = name.removeprefix("'")  # which kept a spreadsheet from seeing a formula
            if not cell:
                continue
            value = lone_number(cell)
            if not math.isfinite(value):
                raise InputError(f"{sheet.where('value', row)}: {cell!r:.40} is not a number")
            if name not in known or name in solution:
                fault = "is there twice" if name in solution else "is no variable of the model"
                raise InputError(f"{sheet.where('variable', row)}: {name!r:.40} {fault}")
            solution[name] = value
        return solution
