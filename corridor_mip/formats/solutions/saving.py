"""Solutions in and out: as a pandas frame, and as files."""

from typing import TYPE_CHECKING, Any

from corridor_mip.core.errors import InputError
from corridor_mip.core.protocols import checked
from corridor_mip.core.results import solution_in
from corridor_mip.formats.files import PathLike, about, as_path, read_bytes, replacing
from corridor_mip.formats.solutions.choice import form_of
from corridor_mip.formats.solutions.documents import document_in
from corridor_mip.formats.solutions.form import Form, TableForm
from corridor_mip.formats.solutions.sheets import sheet_in_grid
from corridor_mip.formats.solutions.table import row_count
from corridor_mip.formats.text.decoding import decode
from corridor_mip.formats.text.workbooks import is_workbook, workbook_grid

if TYPE_CHECKING:
    import pandas as pd


def to_pandas(problem: Any, result: Any) -> "pd.DataFrame":
    """A solution as a frame, with a row for each stop, job, item, stage or variable.

    It has the rows and columns that `write_tour` saves as CSV or xlsx. Labels are text.

    Parameters
    ----------
    problem, result
        A built-in problem, and a `Result` or a solution of it.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> jobs = cm.WeightedTardiness([4, 2], due_dates=[4, 3], labels=["cut", "weld"])
    >>> cm.to_pandas(jobs, ["weld", "cut"])[["label", "start", "end", "lateness"]]
      label  start  end  lateness
    0  weld      0    2        -1
    1   cut      2    6         2
    """
    if not isinstance(form := form_of(problem), TableForm):
        raise InputError(f"only built-in problems have a table, and {problem!r:.60} is none")
    table = form.table(checked(form.problem, solution_in(result)))
    try:
        import pandas as pd
    except ImportError:
        raise ImportError(
            "to_pandas needs pandas: pip install 'corridor-mip[pandas]'. "
            "Without it, write_tour saves the same table as CSV or xlsx."
        ) from None
    count = row_count(table)
    padded = {name: [*cells, *[None] * (count - len(cells))] for name, cells, *_ in table}
    return pd.DataFrame(padded)


def read_tour(path: PathLike, problem: Any) -> Any:
    """Read a solution of `problem`, fit for ``solve(problem, initial=...)``.

    Parameters
    ----------
    path
        What `write_tour` wrote, in any format. An order of cities or jobs may also be a plain list
        of labels or numbers, and a route a TSPLIB tour. The content tells which.
    problem
        The problem that the solution belongs to.

    Returns
    -------
    list or dict
        For a route, the cities' 0-based indices. For a `MILP`, the values that the file has.

    Raises
    ------
    InputError
        The file is malformed, or its solution breaks a rule of the problem.
    """
    form, path = form_of(problem), as_path(path)
    with about(path):
        return form.checked(_parsed(form, read_bytes(path), path.suffix.lower()))


def write_tour(path: PathLike, problem: Any, tour: Any) -> None:
    """Write a solution of `problem`. An existing file is replaced whole, or not at all.

    Parameters
    ----------
    path
        Ends in ``.csv`` or ``.xlsx`` for the table of `to_pandas`, or in ``.json``. A route may
        also be ``.html``, which is a map with a list for the driver; a ``.tour`` (TSPLIB); and on
        the globe ``.geojson`` or ``.gpx``. A problem of your own class needs ``.json``.
    problem, tour
        The problem, and a `Result` or a solution of it, which is checked first.

    Examples
    --------
    >>> import tempfile
    >>> import corridor_mip as cm
    >>> tsp = cm.TSP([[0, 1, 3], [1, 0, 1], [3, 1, 0]], labels="ABC")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     cm.write_tour(f"{folder}/route.csv", tsp, ["B", "A", "C"])
    ...     cm.read_tour(f"{folder}/route.csv", tsp)
    [1, 0, 2]
    """
    form, path = form_of(problem), as_path(path)
    solution = checked(form.problem, solution_in(tour))
    with about(path):
        form.require_suffix(path.suffix.lower())
        content = form.content(solution, path)
        if isinstance(content, str):
            content = content.encode("utf-8", errors="backslashreplace")
        with replacing(path) as draft:
            draft.write_bytes(content)


def _parsed(form: Form, content: bytes, suffix: str) -> Any:
    if isinstance(form, TableForm) and is_workbook(content):
        sheet = sheet_in_grid(workbook_grid(content, None), form.keys)
        return form.from_sheet(form.required(sheet))
    text = decode(content)
    if isinstance(form, TableForm) and suffix != ".json" and text.lstrip()[0] not in "{[":
        return form.from_text(text)
    return form.from_json(document_in(text))
