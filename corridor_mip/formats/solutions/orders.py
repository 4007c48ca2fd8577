"""The forms of the problems whose solution is an order: of jobs, of items, or of cities."""

from itertools import accumulate
from typing import Any

import numpy as np

from corridor_mip.formats.files import doubt
from corridor_mip.formats.solutions.documents import listed_labels, listed_solution
from corridor_mip.formats.solutions.form import TableForm
from corridor_mip.formats.solutions.matching import Matcher
from corridor_mip.formats.solutions.sheets import Sheet, sheet_in_text, whole_or_text
from corridor_mip.formats.solutions.stop_labels import labels_along
from corridor_mip.formats.solutions.table import Column, Table, name_columns, numbers
from corridor_mip.sequences.problems import Sequencing, WeightedTardiness, step_costs
from corridor_mip.tours.problem.labels import Labelled


class OrderForm(TableForm):
    """The order is that of the rows, so that a person can change it by moving them."""

    counter = "position"  # the column that numbers the rows from 1

    def __init__(
        self, problem: Any, things: Labelled, whole: str = "the order", may_lack: bool = False
    ) -> None:
        super().__init__(problem)
        self.things, self.noun, self.matcher = things, things.noun, Matcher(things, whole, may_lack)

    def fields(self, solution: list[int]) -> dict[str, Any]:
        return super().fields(solution) | {"labels": labels_along(self.things, solution)}

    def from_json(self, document: dict[str, Any]) -> list[int]:
        solution, where = listed_solution(document), "entry {} of the solution".format
        if all(isinstance(entry, str) for entry in solution):
            return self.matcher.by_labels(solution, where)
        indices = [entry if type(entry) in (int, float) else repr(entry) for entry in solution]
        return self.matcher.by_indices(indices, listed_labels(document), where)

    def from_sheet(self, sheet: Sheet) -> list[int]:
        cells = map(whole_or_text, sheet.columns.get(self.counter, ()))
        counts = [count for count in cells if isinstance(count, int)]
        if counts != sorted(counts):
            doubt(f"the rows were taken as they stand, not in the order of column {self.counter!r}")
        return self.matcher.in_sheet(sheet)

    def from_text(self, text: str) -> list[int]:
        sheet = sheet_in_text(text, self.keys)
        return self.from_sheet(sheet) if sheet else self.from_list(text)

    def from_list(self, text: str) -> list[int]:
        return self.matcher.in_list(text)

    def counting_column(self) -> Column:
        return Column(self.counter, range(1, self.things.count + 1))


class JobsForm(OrderForm):
    def __init__(self, problem: WeightedTardiness) -> None:
        super().__init__(problem, Labelled(problem.size, problem.labels, "job"))

    def table(self, solution: list[int]) -> Table:
        jobs = self.problem
        ends, lateness = self._ends_and_lateness(solution)
        tardiness = np.maximum(lateness, 0)
        return [
            *name_columns(solution, labels_along(self.things, solution)),
            self.counting_column(),
            Column("start", numbers(np.append(0.0, ends)[:-1])),
            Column("end", numbers(ends)),
            Column("due_date", numbers(jobs.due_dates[solution])),
            Column("lateness", numbers(lateness)),
            Column("tardiness", numbers(tardiness), extra="tardiness"),
            Column("weight", numbers(jobs.weights[solution]), extra="weight"),
            Column("cost", numbers(jobs.weights[solution] * tardiness)),
        ]

    def summary(self, solution: list[int]) -> dict[str, str]:
        _, lateness = self._ends_and_lateness(solution)
        return {"late": f"{(lateness > 0).sum()} of {len(solution)} jobs"}

    def _ends_and_lateness(self, order: list[int]) -> tuple[np.ndarray, np.ndarray]:
        ends = self.problem.durations[order].cumsum()
        return ends, ends - self.problem.due_dates[order]


class SequencingForm(OrderForm):
    def __init__(self, problem: Sequencing) -> None:
        super().__init__(problem, Labelled(problem.size, None, "item"))

    def table(self, solution: list[int]) -> Table:
        costs = step_costs(self.problem, solution)
        return [
            Column("index", solution),
            self.counting_column(),
            Column("cost", costs),
            Column("cost_so_far", list(accumulate(costs))),
        ]
