"""TSPLIB problems: TSP, ATSP, SOP, HCP, TSPTW, and the OP of OPLib."""

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.errors import InfeasibleError, InputError
from corridor_mip.formats.files import doubt
from corridor_mip.formats.named.tsplib_sections import END_OF_LIST, TsplibFile, cities_in, node_ids
from corridor_mip.formats.named.tsplib_times import (
    PRIZE_SECTIONS,
    TIME_SECTIONS,
    WINDOWS,
    prize_options,
    time_options,
)
from corridor_mip.formats.text.tokens import Tokens
from corridor_mip.formats.tsp_data import RouteData, mirrored, refuse_metric
from corridor_mip.tours.problem.costs import UNROUNDED, arc_costs
from corridor_mip.tours.problem.inputs import is_symmetric, require_size
from corridor_mip.tours.problem.metrics import METRICS, point_costs
from corridor_mip.tours.problem.route_problem import RouteOptions

_TYPES = ("TSP", "ATSP", "SOP", "HCP", "TSPTW", "OP")
_WEIGHT_TYPES = [name.upper() for name, metric in METRICS.items() if metric.rounding != UNROUNDED]
_COORDINATES = "NODE_COORD_SECTION"
_WEIGHTS = "EDGE_WEIGHT_SECTION"
_DISPLAY = "DISPLAY_DATA_SECTION"
_EDGES = "EDGE_DATA_SECTION"
_FIXED = "FIXED_EDGES_SECTION"
PRECEDES = -1
# As (is_lower, has_diagonal). One triangle by columns lists the same numbers as the other by rows.
_TRIANGLES = {
    "UPPER_ROW": (False, False),
    "LOWER_ROW": (True, False),
    "UPPER_DIAG_ROW": (False, True),
    "LOWER_DIAG_ROW": (True, True),
    "UPPER_COL": (True, False),
    "LOWER_COL": (False, False),
    "UPPER_DIAG_COL": (True, True),
    "LOWER_DIAG_COL": (False, True),
}


def parse_tsplib(text: str, metric: str | None = None) -> RouteData:
    """The problem in a TSPLIB file. A `metric` replaces the file's EDGE_WEIGHT_TYPE."""
    file = TsplibFile(text)
    kind = _problem_type(file)
    weight_type = file.word("EDGE_WEIGHT_TYPE")
    is_explicit = weight_type == "EXPLICIT" or (weight_type is None and _WEIGHTS in file.sections)
    coordinates = None
    names = file.take_names(_DISPLAY) | file.take_names(_COORDINATES)
    if is_explicit or (kind == "HCP" and weight_type is None):
        refuse_metric(metric)
        size = _matrix_size(file)
        ids = np.arange(1, size + 1)
        table = _explicit_matrix(file, size) if is_explicit else np.broadcast_to(1.0, (size, size))
        coordinates = _drawing(file, size)
    else:
        metric = _metric(file, metric)
        ids, table = _nodes(file, _COORDINATES, file.dimension(), METRICS[metric].dimensions)

    nodes = ids.tolist()
    options = RouteOptions(labels=list(map(str, map(names.get, nodes, nodes) if names else nodes)))
    is_directed = kind in ("ATSP", "SOP")
    if kind == "SOP":
        options.update({"closed": False, "start": 0, "end": len(ids) - 1})
        if is_explicit:
            options["precedences"] = take_precedences(table)
    elif kind == "TSPTW":
        options.update(time_options(file, ids))
    elif not is_directed and is_explicit and not is_symmetric(table):
        doubt(f"TYPE is {kind}, but the matrix is not symmetric: it is solved as asymmetric")
    if kind in ("TSP", "ATSP") and WINDOWS in file.sections:
        options.update(time_options(file, ids))
    if kind == "OP":
        options.update(prize_options(file, ids))
    if _FIXED in file.sections:
        pairs = _edge_list(file.tokens(_FIXED), ids).tolist()
        options["fixed_arcs" if is_directed else "fixed_edges"] = pairs
    if _EDGES in file.sections or kind == "HCP":
        coordinates = coordinates if metric is None else table
        table, metric = _on_edges(table, metric, _edges(file, ids), is_directed), None
    return RouteData(
        table=table,
        metric=metric,
        coordinates=coordinates,
        options=options,
        origin=f"a TSPLIB {kind} file, with {(metric or weight_type or 'explicit').upper()} costs",
    )


def _problem_type(file: TsplibFile) -> str:
    kind = file.word("TYPE") or ("TOUR" if "TOUR_SECTION" in file.sections else "TSP")
    if kind == "TOUR":
        raise InputError("this is a tour, not a problem: read it with read_tour, or as --initial")
    if kind not in _TYPES:
        raise file.error("TYPE", f"TYPE {kind} is not supported; the types are {', '.join(_TYPES)}")
    known = [_COORDINATES, _WEIGHTS, _DISPLAY, _EDGES, _FIXED, "TOUR_SECTION"]
    if kind == "TSPTW" or (kind in ("TSP", "ATSP") and WINDOWS in file.sections):
        known += TIME_SECTIONS
    if kind == "OP":
        known += PRIZE_SECTIONS
    for name in file.sections:
        if name not in known:
            raise file.error(name, f"{name} is not supported; remove it to solve a plain {kind}")
    return kind


def _metric(file: TsplibFile, given: str | None) -> str:
    weight_type = file.word("EDGE_WEIGHT_TYPE")
    if given is None and weight_type not in _WEIGHT_TYPES:
        fault = f"{weight_type} is not supported" if weight_type else "is missing"
        raise file.error(
            "EDGE_WEIGHT_TYPE",
            f"EDGE_WEIGHT_TYPE {fault}; the types are EXPLICIT, {', '.join(_WEIGHT_TYPES)}",
        )
    if _WEIGHTS in file.sections:
        doubt(f"{_WEIGHTS} was skipped, since EDGE_WEIGHT_TYPE is not EXPLICIT")
    return given or str(weight_type).lower()


def _required(file: TsplibFile, section: str, keyword: str = "EDGE_WEIGHT_TYPE") -> Tokens:
    if section not in file.sections:
        reason = f"{keyword} is {file.word(keyword)}, but " if keyword in file.keywords else ""
        raise file.error(keyword, f"{reason}the file has no {section}")
    return file.tokens(section)


def _matrix_size(file: TsplibFile) -> int:
    size = file.dimension()
    if size is None:
        raise InputError("DIMENSION is missing")
    require_size(size, is_matrix=True)
    return size


def _explicit_matrix(file: TsplibFile, size: int) -> Floats:
    tokens = _required(file, _WEIGHTS)
    layout = file.word("EDGE_WEIGHT_FORMAT") or "FULL_MATRIX"
    what = f"a {layout} of DIMENSION {size}"
    if layout == "FULL_MATRIX":
        if file.word("TYPE") == "SOP" and tokens.remaining > 1 and tokens.values[0] == size:
            tokens.position = int(tokens.remaining != size * size)  # SOP repeats the dimension
        matrix = tokens.take(size * size, what).reshape(size, size)
    elif layout in _TRIANGLES:
        is_lower, has_diagonal = _TRIANGLES[layout]
        longest = size if has_diagonal else size - 1
        values = tokens.take(longest * (longest + 1) // 2, what)
        lengths = np.arange(1, longest + 1)[:: 1 if is_lower else -1]
        matrix = mirrored(np.split(values, lengths.cumsum())[:-1], size, is_lower)
    else:
        raise file.error(
            "EDGE_WEIGHT_FORMAT",
            f"{layout} is no layout of a matrix; they are FULL_MATRIX, {', '.join(_TRIANGLES)}",
        )
    tokens.require_end(what)
    return matrix


def take_precedences(matrix: Floats) -> Ints:
    """A -1 at (i, j) puts j before i, and so rules out the arc from i to j."""
    np.fill_diagonal(matrix, 0.0)
    later, earlier = np.nonzero(matrix == PRECEDES)
    matrix[later, earlier] = np.inf
    return np.column_stack([earlier, later])


def _nodes(
    file: TsplibFile, section: str, size: int | None, axes: int | None
) -> tuple[Ints, Floats]:
    """The ids and coordinates in a section, in the order of the ids."""
    require_size(size or 0, is_matrix=False)
    tokens = _required(file, section)
    lengths = tokens.line_lengths()
    if not lengths:
        raise file.error(section, f"{section} is empty")
    axes = axes or (3 if lengths[0] == 4 else 2)
    size, width = size or len(lengths), axes + 1
    if tokens.remaining != size * width or len(lengths) == size:
        for row, length in enumerate(lengths):
            if length != width:
                message = f"expected a node's number and {axes} coordinates, not {length} in all"
                raise tokens.error(row * width, message)
        if len(lengths) != size:
            message = f"DIMENSION is {size}, but {section} lists {len(lengths)} nodes"
            raise tokens.error(min(size, len(lengths) - 1) * width, message)
    ids = node_ids(tokens, width, least=0)
    order = np.argsort(ids, kind="stable")
    repeats = order[1:][np.diff(ids[order]) == 0]
    if repeats.size:
        raise tokens.error(repeats[0] * width, f"node {ids[repeats[0]]} is listed twice")
    return ids[order], tokens.values.reshape(size, width)[order, 1:]


def _drawing(file: TsplibFile, size: int) -> Floats | None:
    section = next((name for name in (_DISPLAY, _COORDINATES) if name in file.sections), None)
    return None if section is None else _nodes(file, section, size, None)[1]


def _edge_list(tokens: Tokens, ids: Ints) -> Ints:
    cities = cities_in(tokens, ids)
    count = int(np.append(cities, END_OF_LIST).argmin())
    if count % 2:
        raise tokens.error(count - 1, "this edge lacks its second node")
    if (cities[count:] != END_OF_LIST).any():
        raise tokens.error(count, "-1 ends the list of edges, but more follow")
    return cities[:count].reshape(-1, 2)


def _edges(file: TsplibFile, ids: Ints) -> Ints:
    tokens = _required(file, _EDGES, "TYPE")
    layout = file.word("EDGE_DATA_FORMAT") or "EDGE_LIST"
    if layout not in ("EDGE_LIST", "ADJ_LIST"):
        raise file.error("EDGE_DATA_FORMAT", f"{layout} is neither EDGE_LIST nor ADJ_LIST")
    if not tokens.remaining or tokens.values[-1] != END_OF_LIST:
        raise file.error(_EDGES, f"{_EDGES} does not end with -1: is the file cut short?")
    if layout == "EDGE_LIST":
        return _edge_list(tokens, ids)
    cities = cities_in(tokens, ids)
    lists = np.split(cities, np.flatnonzero(cities == END_OF_LIST) + 1)
    edges = [(nodes[0], neighbour) for nodes in lists for neighbour in nodes[1:-1]]
    return np.array(edges, dtype=np.int64).reshape(-1, 2)


def _on_edges(table: Floats, metric: str | None, edges: Ints, is_directed: bool) -> Floats:
    """The matrix of costs in which only `edges` are present."""
    size = len(table)
    require_size(size, is_matrix=True)
    if len(edges) < size - 1:
        raise InfeasibleError(f"{len(edges)} edges cannot connect {size} nodes")
    arcs = edges if is_directed else np.concatenate([edges, edges[:, ::-1]])
    tails, heads = np.ascontiguousarray(arcs.T)
    matrix = np.full((size, size), np.inf)
    if metric is None:
        matrix[tails, heads] = table[tails, heads]
    else:
        matrix[tails, heads] = arc_costs(point_costs(table, metric), tails, heads)
    return matrix
