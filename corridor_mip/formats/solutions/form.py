"""What differs between the classes of problems when a solution is shown, saved or read again."""

from pathlib import Path
from typing import Any

from corridor_mip.core.errors import InputError
from corridor_mip.core.protocols import checked
from corridor_mip.formats.solutions.documents import json_text, listed_solution
from corridor_mip.formats.solutions.sheets import (
    Sheet,
    csv_text,
    sheet_in_text,
    workbook_bytes,
)
from corridor_mip.formats.solutions.table import Table, figure_text


class Form:
    """The form of a user's own problem, which has no table and is saved as JSON.

    All methods get a solution that the problem has checked, and the problem checks what they read.
    """

    suffixes: tuple[str, ...] = (".json",)

    def __init__(self, problem: Any) -> None:
        self.problem = problem

    def fields(self, solution: Any) -> dict[str, Any]:
        """What JSON says of a solution. These three keys are always there."""
        return {"solution": solution, "labels": None, "legs": None}

    def from_json(self, document: dict[str, Any]) -> Any:
        return listed_solution(document)

    def checked(self, solution: Any) -> Any:
        """What was read, in the problem's normal form."""
        return checked(self.problem, solution)

    def require_suffix(self, suffix: str) -> None:
        """Raise unless a solution can be saved so. The command asks before it searches."""
        if suffix not in self.suffixes:
            raise InputError(
                f"the name must end in {' or '.join(self.suffixes)}, which sets the format"
            )

    def content(self, solution: Any, path: Path) -> str | bytes:
        """The file in the format of the path's suffix."""
        return json_text(self.problem.objective(solution), self.fields(solution))


class TableForm(Form):
    """The form of a built-in problem. A subclass needs only `keys`, `table` and `from_sheet`."""

    suffixes: tuple[str, ...] = (".csv", ".xlsx", ".json")
    keys: tuple[str, ...] = ("index", "label")  # a header is known by one of these columns
    noun = "name"  # on the screen, the heading of one column in place of index and label

    def table(self, solution: Any) -> Table:
        """Columns may be added, but never taken away."""
        raise NotImplementedError

    def shown(self, solution: Any) -> Table:
        """The part of the table that the command prints."""
        return self.table(solution)

    def figure(self, value: float) -> str:
        """How the command prints an objective."""
        return figure_text(value)

    def from_sheet(self, sheet: Sheet) -> Any:
        raise NotImplementedError

    def summary(self, solution: Any) -> dict[str, str]:
        """The lines that the command prints below the objective, by their short titles."""
        return {}

    def from_text(self, text: str) -> Any:
        """The solution in a text that is not JSON."""
        return self.from_sheet(self.required(sheet_in_text(text, self.keys)))

    def required(self, sheet: Sheet | None) -> Sheet:
        if sheet is None:
            raise InputError(f"expected a table with a column {' or '.join(map(repr, self.keys))}")
        return sheet

    def content(self, solution: Any, path: Path) -> str | bytes:
        if path.suffix.lower() == ".csv":
            return csv_text(self.table(solution))
        if path.suffix.lower() == ".xlsx":
            return workbook_bytes(self.table(solution))
        return super().content(solution, path)
