"""`read`: any supported file to a problem."""

import logging
import os
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, Unpack

import numpy as np

from corridor_mip.core.arrays import whole_number
from corridor_mip.core.errors import InputError
from corridor_mip.formats.detection import detect_format
from corridor_mip.formats.documents.excerpts import Excerpt, frame_grid
from corridor_mip.formats.documents.fleets import solomon_excerpt
from corridor_mip.formats.documents.json_tables import is_json, json_excerpt, unwrapped
from corridor_mip.formats.documents.xml_maps import is_xml, xml_excerpt
from corridor_mip.formats.files import Parsed, PathLike, about, as_path, read_bytes
from corridor_mip.formats.named.counted_matrices import parse_soplib, parse_tsptw
from corridor_mip.formats.named.models import parse_model
from corridor_mip.formats.named.tsplib import parse_tsplib
from corridor_mip.formats.named.tsplib_sections import is_tsplib
from corridor_mip.formats.tables.table_kinds import parse_table
from corridor_mip.formats.tables.time_columns import TimeRequest, split_times
from corridor_mip.formats.text.decoding import decode, load_json
from corridor_mip.formats.text.delimited import text_grid
from corridor_mip.formats.text.grid import Grid, TableOptions
from corridor_mip.formats.text.workbooks import is_workbook, workbook_grid, zipped_kml
from corridor_mip.formats.tsp_data import RouteData, build_tsp, refuse_metric
from corridor_mip.tours.problem.inputs import is_frame
from corridor_mip.tours.problem.metrics import metric_name
from corridor_mip.tours.problem.route_problem import RouteOptions


@dataclass(frozen=True, kw_only=True)
class _Request:
    """The arguments of `read` that a parser may need."""

    path: Path
    options: TableOptions
    times: TimeRequest
    format: str | None = None
    jobs: int | None = None
    delimiter: str | None = None
    sheet: str | None = None


class _Format(NamedTuple):
    options: set[str]  # the arguments that apply, besides instance and encoding
    parse: Callable[[str, _Request], RouteData | Parsed]


def _tsplib(text: str, request: _Request) -> RouteData:
    request.times.refuse_columns("tsplib")
    return parse_tsplib(text, request.options.metric)


def _tsptw(text: str, request: _Request) -> RouteData:
    request.times.refuse_columns("tsptw")
    if is_tsplib(text):
        return _tsplib(text, request)
    refuse_metric(request.options.metric)
    return parse_tsptw(text)


def _soplib(text: str, request: _Request) -> RouteData:
    request.times.refuse_columns("soplib")
    refuse_metric(request.options.metric)
    return parse_soplib(text)


# These parsers are imported late, since each loads the kernels of its family.
def _knapsack(text: str, request: _Request) -> Parsed:
    from corridor_mip.formats.named.knapsacks import knapsack_file

    return knapsack_file(text, request.options.columns, request.options.capacity)


def _orlib_knapsack(text: str, request: _Request) -> Parsed:
    from corridor_mip.formats.named.knapsacks import parse_orlib_knapsacks

    return Parsed(parse_orlib_knapsacks(text), "the orlib_knapsack format")


def _tardiness(text: str, request: _Request) -> Parsed:
    from corridor_mip.formats.named.tardiness import tardiness_file

    return tardiness_file(text, request.jobs, request.options.columns, request.format is not None)


def _reservoirs(text: str, request: _Request) -> Parsed:
    from corridor_mip.formats.named.reservoirs import parse_reservoirs

    return Parsed([parse_reservoirs(text)], "the reservoirs format")


def _model(format: str, text: str, request: _Request) -> Parsed:
    return Parsed([parse_model(text, format)], f"the {format.upper()} format")


_ROUTE = {"metric", "stops", "revisits", *RouteOptions.__annotations__}
_CELLS = {"header", "columns", "label_column", "decimal"}
# A new format takes an entry here, and a way to be recognised in `detection`.
_FORMATS = {
    "tsplib": _Format(_ROUTE, _tsplib),
    "tsptw": _Format(_ROUTE, _tsptw),
    "soplib": _Format(_ROUTE, _soplib),
    "knapsack": _Format({"columns", "capacity"}, _knapsack),
    "orlib_knapsack": _Format(set(), _orlib_knapsack),
    "tardiness": _Format({"columns", "jobs"}, _tardiness),
    "reservoirs": _Format(set(), _reservoirs),
    "mps": _Format(set(), partial(_model, "mps")),
    "lp": _Format(set(), partial(_model, "lp")),
}
_TABLE_OPTIONS = {
    "points": {*_CELLS, *_ROUTE},
    "matrix": {*_CELLS, *_ROUTE, "missing"},
    "arcs": {*_CELLS, *_ROUTE, "missing", "directed"} - {"label_column"},
    "items": {*_CELLS, "capacity"},
    "jobs": _CELLS,
}


def read(
    path: PathLike | Any,
    *,
    format: str | None = None,
    instance: int | None = None,
    jobs: int | None = None,
    metric: str | None = None,
    header: bool | None = None,
    columns: Sequence[str | int] | None = None,
    label_column: str | int | None = None,
    missing: str | float | Iterable[str | float] | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    capacity: Any = None,
    directed: bool | None = None,
    stops: Iterable[Hashable] | None = None,
    revisits: bool | None = None,
    **route: Unpack[RouteOptions],
) -> Any:
    """Read a problem from a file, which may be gzipped, or from a pandas frame.

    Which columns were used as what is logged at level INFO to the logger ``"corridor_mip"``. What
    had to be assumed is issued as a warning, and so is an unused column that may matter.

    Parameters
    ----------
    path
        A table (CSV, TSV, text in columns, xlsx, JSON), a map (GeoJSON, GPX, KML), the reply of a
        routing service, a TSPLIB file, a benchmark file, or a model in the MPS or LP format.
        Or a frame, which is read as its file would be.
    format
        What a table holds: ``"points"``, ``"matrix"``, ``"arcs"``, ``"items"`` or ``"jobs"``. Or a
        published layout: ``"tsplib"``, ``"tsptw"``, ``"soplib"``, ``"knapsack"``,
        ``"orlib_knapsack"``, ``"tardiness"``, ``"reservoirs"``, ``"mps"`` or ``"lp"``. By default
        the content tells.
    instance
        Which problem of a file of many, counted from 1.
    jobs
        The number of jobs in each problem of a tardiness file.
    metric
        As for `TSP.from_points`. It replaces the weight type of a TSPLIB file.
    header
        Whether a table has a header row.
    columns, label_column
        The columns with the data, and the one with the labels: names, or numbers from 1. The data
        are the coordinates; an arc's cost, or its two ends and its cost; an item's value and
        weights; or a job's duration, due date and any weight.
    missing
        What marks a missing arc, such as ``-1`` or ``""``; or several such markers.
    delimiter, decimal
        The character between cells (``" "`` for any run of blanks), and ``"."`` or ``","``.
    encoding, sheet
        The encoding of a text, and the name of a workbook's sheet or the key of a table in JSON.
    capacity
        Of a knapsack: one number, one for each column of weights, or a dict by those columns.
    directed
        Whether each row of a list of arcs goes one way only. By default the list tells.
    stops, revisits
        As for `TSP.from_graph`, where the file lists arcs or is a matrix.
    **route
        `labels`, `start`, `end`, `closed`, `precedences`, `fixed_arcs`, `fixed_edges` and
        `constraints`, as for `TSP`. Pairs add to the file's own; the rest replace them. The nodes
        of a TSPLIB file are labelled ``"1"``, ``"2"``, and so on.

        `time_windows`, `service_times`, `prizes` and `late_costs` are as for `TSP` too, and a dict
        changes only the cities in it. They may also name columns, as in
        ``time_windows=("from", "to")`` or ``prizes="Score"``, and False leaves out the file's.

        So are `speed`, `minimize`, `max_cost`, `max_duration`, `breaks` and `travel_times`, which
        may also be the path of a matrix.

    Returns
    -------
    TSP, Knapsack, WeightedTardiness, Reservoirs or MILP

    Raises
    ------
    InputError
        The file is unreadable, malformed or ambiguous. The message says where, and which option
        settles it.
    LimitError
        The file holds or claims too many cities.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> from corridor_mip.examples import EXAMPLE
    >>> cm.read(EXAMPLE, start="7", closed=False)
    TSP(48 cities, euc_2d, open)
    """
    for name in route.keys() - RouteOptions.__annotations__.keys():
        raise TypeError(f"read() got an unexpected keyword argument {name!r}")
    frame, path = (path, Path("the frame")) if is_frame(path) else (None, as_path(path))
    format = _format_name(format)
    _require_marks(delimiter, decimal)
    options = TableOptions(
        header=None if header is None else bool(header),
        columns=None if columns is None else _column_list(columns),
        label_column=label_column,
        missing=[str(marker).strip() for marker in _listed(missing)],
        decimal=decimal,
        metric=None if metric is None else metric_name(metric),
        capacity=capacity,
        directed=None if directed is None else bool(directed),
    )
    given = {**vars(options), **route, "missing": missing, "jobs": jobs}
    given |= {"stops": stops, "revisits": revisits}
    times, arguments = split_times(route)
    if isinstance(travel := route.get("travel_times"), str | os.PathLike):
        with about(travel := as_path(travel)):
            arguments["travel_times"] = _travel_times(travel, decimal, encoding)
    request = _Request(
        path=path,
        options=options,
        times=times,
        format=format,
        jobs=jobs,
        delimiter=delimiter,
        sheet=sheet,
    )
    with about(path):
        content = _content(path, encoding) if frame is None else frame_grid(frame)
        found = _parse(content, request, given)
        if isinstance(found, RouteData):
            found = Parsed([build_tsp(found, arguments, stops, revisits)], found.origin)
        return _chosen(found, instance, path)


def _content(path: Path, encoding: str | None) -> str | bytes:
    """The text of a file, or the bytes of a workbook."""
    content = read_bytes(path)
    content = zipped_kml(content) or content
    return content if is_workbook(content) else unwrapped(decode(content, encoding))


def _parse(
    content: str | bytes | Grid, request: _Request, given: dict[str, Any]
) -> RouteData | Parsed:
    format = request.format
    if isinstance(content, str):
        format = format or _likely_format(content, request, given)
    if format in _FORMATS:
        if not isinstance(content, str):
            raise InputError(f'this holds a table, so format="{format}" does not apply')
        given = {**given, "sheet": request.sheet, "delimiter": request.delimiter}
        _require_applicable(given, _FORMATS[format].options, format)
        return _FORMATS[format].parse(content, request)
    kind, found = _table(_excerpt(content, request), request)
    _require_applicable(given, _TABLE_OPTIONS[kind], kind)
    return found


def _excerpt(content: str | bytes | Grid, request: _Request, wants_times: bool = False) -> Excerpt:
    """The table in a frame, in a workbook, in JSON, in XML, or in plain text."""
    marks = {"delimiter": request.delimiter, "sheet": request.sheet}
    if isinstance(content, Grid):
        _require_applicable(marks, set(), "a frame")
        return Excerpt(content)
    if isinstance(content, bytes):
        _require_applicable(marks, {"sheet"}, "a workbook")
        return Excerpt(workbook_grid(content, request.sheet))
    if is_json(content):
        _require_applicable(marks, {"sheet"}, "JSON")
        return json_excerpt(load_json(content), request.sheet, wants_times)
    if is_xml(content):
        _require_applicable(marks, set(), "XML")
        return xml_excerpt(content)
    _require_applicable(marks, {"delimiter"}, "a table")
    return solomon_excerpt(content) or Excerpt(text_grid(content, request.delimiter))


def _table(excerpt: Excerpt, request: _Request) -> tuple[str, RouteData | Parsed]:
    format, options = request.format or excerpt.format, request.options
    if excerpt.format == "matrix":
        options = replace(options, header=False)
    if options.directed is None:
        options = replace(options, directed=excerpt.directed)
    kind, found = parse_table(excerpt.grid, format, options, request.times, request.path.name)
    origin = found.origin + f", from {excerpt.source}" * bool(excerpt.source)
    if isinstance(found, Parsed):
        return kind, found._replace(origin=origin)
    return kind, replace(excerpt.completed(found), origin=origin)


def _format_name(format: str | None) -> str | None:
    name = None if format is None else str(format).lower().replace("-", "_")
    if name is not None and name not in (names := [*_TABLE_OPTIONS, *_FORMATS]):
        raise InputError(
            f"unknown format {format!r}; the formats are {', '.join(names)}. "
            "CSV, xlsx, JSON, GeoJSON, GPX and KML are known by their content"
        )
    return name


def _require_marks(delimiter: object, decimal: object) -> None:
    is_character = isinstance(delimiter, str) and len(delimiter) == 1 and delimiter not in '"\n\r\0'
    if delimiter is not None and not is_character:
        raise InputError(f"delimiter must be one character, and no quote, not {delimiter!r}")
    if decimal not in (None, ".", ","):
        raise InputError(f"decimal must be '.' or ',', not {decimal!r}")


def _listed(values: Any) -> list[Any]:
    if values is None:
        return []
    return (
        list(values) if isinstance(values, Iterable) and not isinstance(values, str) else [values]
    )


def _column_list(columns: Any) -> list[str | int]:
    listed = _listed(columns.split(",") if isinstance(columns, str) else columns)
    if not listed or len(set(map(str, listed))) < len(listed):
        raise InputError(f"columns must name one or more different columns, not {columns!r}")
    return listed


def _likely_format(text: str, request: _Request, given: dict[str, Any]) -> str | None:
    """An option that only one format has says as much as the content."""
    if request.jobs is not None:
        return "tardiness"
    format = detect_format(text, request.path)
    of_tables = [request.delimiter, *(given[name] for name in (*_CELLS, "missing", "directed"))]
    asks_for_table = any(option is not None for option in of_tables)
    may_be_table = format in ("soplib", "knapsack", "orlib_knapsack", "tardiness")
    return None if asks_for_table and may_be_table else format


def _require_applicable(given: dict[str, Any], applicable: set[str], kind: str) -> None:
    for name, value in given.items():
        if value is not None and name not in applicable:
            raise InputError(f"{name}= does not apply, since this was read as {kind}")


def _travel_times(path: Path, decimal: str | None, encoding: str | None) -> RouteData:
    request = _Request(path=path, options=TableOptions(decimal=decimal), times=TimeRequest())
    excerpt = _excerpt(_content(path, encoding), request, wants_times=True)
    _, data = _table(excerpt, replace(request, format=excerpt.format or "matrix"))
    assert isinstance(data, RouteData)
    matrix = data.matrix()
    for tail, head in np.argwhere(matrix < 0):
        if tail != head:
            raise InputError(
                f"the travel time in row {tail + 1}, column {head + 1} of the matrix is negative; "
                "write inf where there is no road"
            )
    logging.getLogger("corridor_mip").info("read %s: travel times from %s", path, data.origin)
    return replace(data, table=matrix, arcs=None)


def _chosen(found: Parsed, instance: int | None, path: Path) -> Any:
    count = len(found.problems)
    if instance is None and count > 1:
        raise InputError(f"the file holds {count} problems: choose 1 to {count} with instance=")
    number = 1 if instance is None else whole_number(instance, "instance", minimum=1)
    if number > count:
        raise InputError(f"instance is {number}, but the file holds only {count}")
    problem = found.problems[number - 1]
    origin = found.origin + f", instance {number} of {count}" * (count > 1)
    logging.getLogger("corridor_mip").info("read %s: %r from %s", path, problem, origin)
    return problem
