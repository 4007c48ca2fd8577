"""The windows, service times, scores and depot of a TSPLIB file."""

import math

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.formats.named.tsplib_sections import END_OF_LIST, TsplibFile, cities_in
from corridor_mip.formats.text.tokens import Tokens
from corridor_mip.notation.numbers import number
from corridor_mip.tours.problem.route_problem import RouteOptions

WINDOWS = "TIME_WINDOW_SECTION"
_SERVICE = "SERVICE_TIME_SECTION"
_DEPOT = "DEPOT_SECTION"
_SCORES = "NODE_SCORE_SECTION"
TIME_SECTIONS = (WINDOWS, _SERVICE, _DEPOT)
PRIZE_SECTIONS = (_SCORES, _DEPOT)


def time_options(file: TsplibFile, ids: Ints) -> RouteOptions:
    if WINDOWS not in file.sections:
        raise file.error("TYPE", f"TYPE is TSPTW, but the file has no {WINDOWS}")
    depot = _depot(file, ids)
    tokens, order = _node_rows(file, WINDOWS, ids, ("number", "opening time", "closing time"))
    windows = checked_windows(tokens.values.reshape(-1, 3)[:, 1:], tokens, 1, 3)
    options = RouteOptions(start=depot, time_windows=windows[order])
    if _SERVICE in file.sections:
        options["service_times"] = _node_amounts(file, _SERVICE, ids, "service time")
    elif "SERVICE_TIME" in file.keywords:
        stay = _amount(file, "SERVICE_TIME")
        options["service_times"] = np.where(np.arange(len(ids)) == depot, 0, stay)
    return options


def prize_options(file: TsplibFile, ids: Ints) -> RouteOptions:
    """Orienteering: the highest score of a tour from the depot, within a limit on its cost."""
    for name in sorted({_SCORES, "COST_LIMIT"} - {*file.sections, *file.keywords}):
        raise file.error("TYPE", f"TYPE is OP, but the file has no {name}")
    return RouteOptions(
        start=_depot(file, ids),
        prizes=_node_amounts(file, _SCORES, ids, "score"),
        max_cost=_amount(file, "COST_LIMIT"),
        minimize="penalties",
    )


def checked_windows(windows: Floats, tokens: Tokens, first: int, stride: int) -> Floats:
    """The windows, of which the k-th opens at the token ``first + k * stride``."""
    for row in np.flatnonzero((windows[:, 0] < 0) | (windows[:, 0] > windows[:, 1]))[:1]:
        opens, closes = windows[row]
        fault = "before time 0" if opens < 0 else f"after it closes at {closes:.10g}"
        raise tokens.error(first + row * stride, f"this window opens at {opens:.10g}, {fault}")
    return windows


def _node_rows(
    file: TsplibFile, section: str, ids: Ints, fields: tuple[str, ...]
) -> tuple[Tokens, Ints]:
    """A section with a row for each node, and the row of each city."""
    tokens, width = file.tokens(section), len(fields)
    lengths = tokens.line_lengths()
    if tokens.remaining != width * len(ids) or len(lengths) == len(ids):
        for row, length in enumerate(lengths):
            if length != width:
                message = f"expected a node's {', '.join(fields)}: {width} numbers, not {length}"
                raise tokens.error(row * width, message)
    cities = cities_in(tokens, ids, width, least=0)
    order = np.argsort(cities, kind="stable")
    for row in order[1:][np.diff(cities[order]) == 0][:1]:
        raise tokens.error(row * width, f"node {ids[cities[row]]} is listed twice")
    for node in np.setdiff1d(ids, ids[cities])[:1]:
        raise file.error(section, f"{section} lacks node {node}")
    return tokens, order


def _node_amounts(file: TsplibFile, section: str, ids: Ints, noun: str) -> Floats:
    tokens, order = _node_rows(file, section, ids, ("number", noun))
    for row in np.flatnonzero(tokens.values[1::2] < 0)[:1]:
        raise tokens.error(2 * row + 1, f"a {noun} cannot be negative")
    return tokens.values[1::2][order]


def _depot(file: TsplibFile, ids: Ints) -> int:
    if _DEPOT not in file.sections:
        return 0
    depots = set(cities_in(file.tokens(_DEPOT), ids).tolist()) - {END_OF_LIST}
    if len(depots) > 1:
        raise file.error(_DEPOT, f"{_DEPOT} lists {len(depots)} depots, but a route has one")
    return min(depots, default=0)


def _amount(file: TsplibFile, keyword: str) -> float:
    text = file.keywords[keyword].text
    if "," in text or not 0 <= number(text) < math.inf:
        message = f"{keyword} must be a number of at least 0, not {text!r:.40}"
        raise file.error(keyword, message)
    return number(text)
