"""The forms of the staged problems, whose tables have a row for each stage."""

from typing import Any

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.formats.solutions.documents import listed_labels, listed_solution
from corridor_mip.formats.solutions.form import TableForm
from corridor_mip.formats.solutions.matching import Matcher
from corridor_mip.formats.solutions.sheets import TICKS, Sheet, require_workbook_rows
from corridor_mip.formats.solutions.stop_labels import labels_along
from corridor_mip.formats.solutions.table import (
    Column,
    Table,
    figure_text,
    name_columns,
    numbered,
    numbered_columns,
    numbers,
)
from corridor_mip.stages.engine.staged import Staged
from corridor_mip.stages.problems.knapsack import Knapsack
from corridor_mip.tours.problem.labels import Labelled


class PlanForm(TableForm):
    """The form of a user's staged problem. The built-in ones have their own names for the columns.

    A row has the stage, its decision, the state after it, and what it adds to the objective.
    """

    decision, state, value = "decision", "state", "value"

    def __init__(self, problem: Staged) -> None:
        super().__init__(problem)
        self.keys = (problem._stage_name,)

    def decision_names(self) -> list[str]:
        return numbered(self.decision, int(np.prod(self.problem._decision_shape)))

    def more_columns(self, plan: Ints, path: Ints) -> Table:
        """Those that stand between the decision and the state."""
        return []

    def table(self, solution: list[Any]) -> Table:
        problem = self.problem
        plan = problem._plan(solution)
        path = problem._path(plan)
        # Out of bounds, states mean nothing and the user's functions may not be defined.
        is_inside = problem._bounds.holds(path).all(axis=1)
        reached = problem.stages if is_inside.all() else int(is_inside.argmin()) - 1
        values = [problem._values(j, path[j : j + 1], plan[j : j + 1])[0] for j in range(reached)]
        table = [
            Column(problem._stage_name, range(problem.stages)),
            *map(Column, self.decision_names(), plan.T.tolist()),
            *self.more_columns(plan, path),
            *numbered_columns(self.state, problem._in_user_units(path[1 : reached + 2])),
            Column(self.value, numbers(values)),
        ]
        if getattr(problem, "_final_value", None) is not None:
            final = numbers(problem._final_values(path[-1:])) if is_inside.all() else []
            table.append(Column("final_value", [*[None] * (problem.stages - 1), *final]))
        return table

    def from_sheet(self, sheet: Sheet) -> list[Any]:
        problem, (key,) = self.problem, self.keys
        plural = "activities" if key == "activity" else None
        matcher = Matcher(Labelled(problem.stages, None, key, plural), "the table")
        stages = matcher.in_sheet(sheet, key)
        columns = [sheet.whole_numbers(name) for name in self.decision_names()]
        rows = [[column[row] for column in columns] for row in np.argsort(stages)]
        return rows if problem._decision_shape else [row[0] for row in rows]


class AllocationForm(PlanForm):
    decision, state, value = "level", "left", "benefit"

    def more_columns(self, plan: Ints, path: Ints) -> Table:
        return numbered_columns("usage", self.problem._in_user_units(path[:-1] - path[1:]))


class ProductionForm(PlanForm):
    decision, state, value = "made", "stock", "profit"

    def decision_names(self) -> list[str]:
        return [*numbered(self.decision, self.problem.dimensions), "sold"]

    def more_columns(self, plan: Ints, path: Ints) -> Table:
        hours, _, scale = self.problem._time
        return [Column("hours", numbers(plan[:, :-1].astype(float) @ hours / scale), extra="hours")]


class ReservoirsForm(PlanForm):
    decision, state, value = "release", "storage", "benefit"


class ItemsForm(TableForm):
    noun = "item"

    def __init__(self, problem: Knapsack) -> None:
        super().__init__(problem)
        self.items = Labelled(problem.stages, problem.labels, "item")
        # A person may well keep only the rows of what is taken.
        self.matcher = Matcher(self.items, "the packing", may_lack=True)

    def table(self, solution: list[int]) -> Table:
        indices, taken = range(self.items.count), np.array(solution, dtype=np.int64)
        values, weights = self.problem.values, np.atleast_2d(self.problem.weights).T
        return [
            *name_columns(indices, labels_along(self.items, indices)),
            Column("taken", solution),
            Column("value", numbers(values)),
            *numbered_columns("weight", weights, extra="weight"),
            Column("value_taken", numbers(taken * values + 0.0), extra="value taken"),
            *numbered_columns("weight_taken", taken[:, None] * weights, extra="weight taken"),
        ]

    def summary(self, solution: list[int]) -> dict[str, str]:
        loads = np.atleast_2d(self.problem.weights) @ np.array(solution, dtype=float)
        pairs = zip(numbers(loads), numbers(np.atleast_1d(self.problem.capacity)), strict=True)
        return {
            "taken": f"{np.count_nonzero(solution)} of {self.items.count} items",
            "weight": ", ".join(" of ".join(map(figure_text, pair)) for pair in pairs),
        }

    def fields(self, solution: list[int]) -> dict[str, Any]:
        labels = labels_along(self.items, range(self.items.count))
        return super().fields(solution) | {"labels": labels}

    def require_suffix(self, suffix: str) -> None:
        super().require_suffix(suffix)
        if suffix == ".xlsx":
            require_workbook_rows(self.items.count)

    def from_json(self, document: dict[str, Any]) -> list[Any]:
        counts = listed_solution(document)
        if len(counts) != self.items.count:
            return counts  # for the problem to refuse
        where = "entry {} of the labels".format
        items = self.matcher.by_indices(range(len(counts)), listed_labels(document), where)
        return self._packing(items, counts)

    def from_sheet(self, sheet: Sheet) -> list[Any]:
        return self._packing(self.matcher.in_sheet(sheet), sheet.whole_numbers("taken", TICKS))

    def _packing(self, items: list[int], counts: list[Any]) -> list[Any]:
        count_of = dict(zip(items, counts, strict=True))
        return [count_of.get(item, 0) for item in range(self.items.count)]
