"""The one way in which a model gets into HiGHS, and is changed there."""

from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np

from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.core.errors import CorridorError
from corridor_mip.solver.linear_model import LinearModel, Lines, Rows

Options = Mapping[str, bool | int | float | str]

# Each solve is the work of one worker. By default HiGHS would take half of all cores.
_ALWAYS: Options = {"output_flag": False, "threads": 1}

# HiGHS keeps a scheduler per thread. As highspy's own threaded solve does, we shut it down before
# the thread ends, where doing so can deadlock on Windows. Newer releases renamed the function.
reset_scheduler = getattr(highspy.Highs, "resetThreadScheduler", None) or (
    highspy.Highs.resetGlobalScheduler
)


class LoadedModel:
    """A minimisation inside HiGHS, without its offset. Subclasses solve it, each in its own manner.

    Its variables are continuous until `set_integers` says otherwise.
    """

    def __init__(self, model: LinearModel | None = None, options: Options | None = None) -> None:
        self._highs = highspy.Highs()
        self._is_abandoned = False  # to a run that has not ended, so it must not be touched
        self.set_options({**_ALWAYS, **(options or {})})
        if model is not None:
            self.add_columns(model.costs, model.lower, model.upper)
            self.add_rows(model.rows)

    def knows_option(self, name: str) -> bool:
        return bool(self._highs.getOptionType(name)[0] == highspy.HighsStatus.kOk)

    def set_options(self, options: Options) -> None:
        """Any options that the installed version lacks are only tuning, and skipped."""
        for name, value in options.items():
            self._highs.setOptionValue(name, value)

    def add_columns(
        self, costs: Floats, lower: Floats, upper: Floats, entries: Lines | None = None
    ) -> None:
        """`entries` holds their coefficients in the rows that are there."""
        entries = entries or Lines.empty(len(costs))
        self._change("addCols", len(costs), costs, lower, upper, *_packed(entries))

    def add_rows(self, rows: Rows) -> None:
        entries = Lines(rows.starts, rows.columns, rows.coefficients)
        self._change("addRows", len(rows.lower), rows.lower, rows.upper, *_packed(entries))

    def set_costs(self, costs: Floats) -> None:
        self._change("changeColsCost", *_counted(np.arange(len(costs))), costs)

    def set_bounds(self, lower: Floats, upper: Floats, columns: Ints | None = None) -> None:
        """The arrays cover all columns, of which only `columns` are changed if they are given."""
        columns = np.arange(len(lower)) if columns is None else columns
        self._change("changeColsBounds", *_counted(columns), lower[columns], upper[columns])

    def set_integers(self, is_integer: Bools) -> None:
        kinds = is_integer.astype(np.uint8)
        self._change("changeColsIntegrality", *_counted(np.arange(len(kinds))), kinds)

    def _set_deadline(self, deadline: Deadline) -> None:
        # An LP's limit is on the model's total run time, and an LP completes a MIP's start.
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + deadline.remaining())

    def _change(self, method: str, *arguments: Any) -> None:
        if self._is_abandoned:
            return
        if getattr(self._highs, method)(*arguments) == highspy.HighsStatus.kError:
            raise CorridorError("HiGHS refused the model: a number in it is NaN or infinite")


def _counted(indices: Ints) -> tuple[int, Any]:
    return len(indices), indices.astype(np.int32)


def _packed(matrix: Lines) -> tuple[Any, ...]:
    starts, indices = matrix.starts[:-1].astype(np.int32), matrix.indices.astype(np.int32)
    return len(indices), starts, indices, matrix.coefficients
