"""Names the rows that stand between a model and a solution."""

import math

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.milp.problem.milp import MILP
from corridor_mip.solver.conflict import conflict_in

_SECONDS_FOR_CONFLICT = 5.0
_ROWS_SHOWN, _TERMS_SHOWN = 10, 4


def conflicting_rows(milp: MILP, deadline: Deadline) -> str | None:
    """For an infeasible model. None if there was no time to narrow its rows down."""
    if (deadline := deadline.within(_SECONDS_FOR_CONFLICT)).has_passed():
        return None
    rows, needs_integrality = conflict_in(milp._model, deadline)
    if deadline.has_passed() and len(rows) > _ROWS_SHOWN:
        return None  # most of them may have no part in it
    which = f"These {len(rows):,} rows cannot all hold" if len(rows) > 1 else "This row cannot hold"
    whole = ", if the integer ones are whole" * (
        needs_integrality or _has_rounded_bound(milp, rows)
    )
    lines = [_row_as_text(milp, row) for row in rows[:_ROWS_SHOWN]]
    return f"{which} within the bounds of the variables{whole}:{_listed(lines, rows)}"


def broken_rows(milp: MILP, values: Floats) -> str:
    """For a point that keeps the bounds and integrality. The largest violations come first."""
    misses = np.abs(milp._checker.violations(values))
    rows = np.argsort(-misses, kind="stable")[: np.count_nonzero(misses)]
    lines = [
        f"{_row_as_text(milp, row)}, missed by {misses[row]:.4g}" for row in rows[:_ROWS_SHOWN]
    ]
    count = f"{len(rows):,} of the {len(misses):,} rows"
    return f"The nearest point breaks {count}:{_listed(lines, rows)}"


def _has_rounded_bound(milp: MILP, rows: Ints) -> bool:
    model, stated = milp._model, milp._named.model
    is_rounded = (model.lower > stated.lower) | (model.upper < stated.upper)
    return bool(model.rows.sums(is_rounded[model.rows.columns])[rows].any())


def _listed(lines: list[str], rows: Ints) -> str:
    rest = [f"and {len(rows) - len(lines):,} more"] * (len(rows) > len(lines))
    return "".join(f"\n  {line}" for line in lines + rest)


def _term(factor: float, name: str) -> str:
    size = "" if abs(factor) == 1 else f"{abs(factor):.10g} "
    return f"{'-' if factor < 0 else '+'} {size}{name}"


def _row_as_text(milp: MILP, row: int) -> str:
    """With its first terms, since many rows have a name that says nothing, such as ``_C17``."""
    rows = milp._model.rows
    columns, factors = rows.columns[rows.entries(row)], rows.coefficients[rows.entries(row)]
    shown = zip(columns[:_TERMS_SHOWN], factors[:_TERMS_SHOWN], strict=True)
    terms = [_term(factor, milp.variables[column]) for column, factor in shown]
    total = " ".join(terms + ["+ ..."] * (len(columns) > _TERMS_SHOWN)).removeprefix("+ ") or "0"
    lower, upper = rows.lower[row] + 0.0, rows.upper[row] + 0.0
    if lower == upper:
        limited = f"{total} = {upper:.10g}"
    elif upper == math.inf:
        limited = f"{total} >= {lower:.10g}"
    else:
        limited = f"{lower:.10g} <= " * bool(lower > -math.inf) + f"{total} <= {upper:.10g}"
    return f"{milp._named.rows[row]}: {limited}"
