"""The flags. Each is named after the Python argument that it sets."""

import argparse
import csv
import re
from collections.abc import Callable, Sequence
from typing import Any, NoReturn

from corridor_mip import __version__
from corridor_mip.core.errors import InputError

READING_OPTIONS = (
    *("format", "instance", "jobs", "metric", "header", "columns", "label_column", "missing"),
    *("delimiter", "decimal", "encoding", "sheet", "capacity", "directed", "stops", "revisits"),
)
ROUTE_OPTIONS = ("start", "end", "closed", "precedences", "fixed_arcs", "fixed_edges")
DAY_OPTIONS = (
    *("time_windows", "service_times", "travel_times", "speed", "minimize"),
    *("prizes", "late_costs", "max_cost", "max_duration", "breaks"),
)

_OVERVIEW = """\
The Corridor Method improves a solution step by step. In each step an exact
method finds the best solution in a corridor, which is a large set of solutions
around the current one, the incumbent."""
_REFERENCE = """\
Try: corridor-mip compare --example

The method is from M. Sniedovich and S. Voss (2006), "The corridor method: a
dynamic programming inspired metaheuristic", Control and Cybernetics 35(3),
551-578."""
_METHODS = """\
methods:
  dp           dynamic programming
  mtz          the Miller-Tucker-Zemlin (MTZ) model, tightened and with cuts
  mtz-printed  MTZ as the paper prints it, but with its rows (26) corrected
  dfj          the Dantzig-Fulkerson-Johnson (DFJ) model, with cuts as needed
  dfj-zeroed   DFJ on the allowed arcs alone; its tour may leave the corridor
  branch-and-cut
               DFJ's cuts and combs in one tree: the whole route, or with --width
               the corridor of that many cheap arcs at each city
  flow         the dynamic program, written as a linear program
  mip          a mixed-integer program, for a model or a staged problem"""
_POSITION_CORRIDOR = """\
Two rules make the corridor of width M around a route. Under C1, cities that
are more than M positions apart in the incumbent keep their order. Under C2,
the route goes straight from one city to another only if they are at most M
positions apart in the incumbent."""
_WARM_UP = """\
Compile all inner loops and store them, so that no later run has to wait for
that. They are stored beside the package, or in the folder NUMBA_CACHE_DIR."""
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}

Add = Callable[..., object]


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(
            allow_abbrev=False,  # a new flag would break abbreviations
            formatter_class=argparse.RawDescriptionHelpFormatter,
            **settings,
        )

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = _Parser(prog="corridor-mip", description=_OVERVIEW, epilog=_REFERENCE)
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    actions = parser.add_subparsers(dest="action", required=True, metavar="{solve,compare,warm-up}")
    for name, purpose, add_own_flags in (
        ("solve", "find a good solution, and prove it optimal if possible", _add_solving),
        ("compare", "take several methods through the same corridors", _add_comparing),
    ):
        action = actions.add_parser(
            name,
            help=purpose,
            description=f"{purpose.capitalize()}.",
            usage="%(prog)s FILE [flags]",
            epilog=_METHODS,
        )
        source = action.add_mutually_exclusive_group(required=True).add_argument
        source("file", nargs="?", metavar="FILE", help="a table, a map, JSON or a benchmark file")
        source("--example", action="store_true", help="use the built-in example in place of FILE")
        search = action.add_argument_group("search").add_argument
        add_own_flags(search)
        _add_shared(search)
        forms = action.add_argument_group("position corridor", _POSITION_CORRIDOR)
        _add_corridor_forms(forms.add_argument)
        _add_route(action.add_argument_group("route").add_argument)
        _add_times(action.add_argument_group("times").add_argument)
        _add_day(action.add_argument_group("working day").add_argument)
        _add_reading(action.add_argument_group("reading FILE").add_argument)
    actions.add_parser("warm-up", help="compile the inner loops now", description=_WARM_UP)
    return parser.parse_args(argv)


def _add_solving(add: Add) -> None:
    add("--method", default="auto", metavar="NAME", help="auto (default), or a method listed below")
    add("--width", type=int, metavar="M", help="run one method alone, in a corridor this wide")
    add("--time-limit", type=float, metavar="SECONDS", help="stop after this long")
    add(
        "--max-iterations",
        type=int,
        metavar="N",
        help="stop after N steps, for a repeatable result",
    )
    add("--patience", type=int, metavar="N", help="stop after N steps without a new best")
    add("--target", type=float, metavar="VALUE", help="stop at an objective this good")
    add("--no-reseed", action="store_true", help="stop when a step finds nothing better")
    add("--workers", type=int, metavar="N", help="tasks to run at once (default: one per core)")
    add(
        "--output",
        metavar="PATH",
        help="save as .csv, .xlsx, .html, .json, .tour, .geojson or .gpx",
    )
    add("--plot", metavar="PATH", help="draw the result as .png, .svg or .pdf")


def _add_comparing(add: Add) -> None:
    several = "; repeat it, or separate with commas"
    add("--method", action="extend", type=_names, metavar="NAMES", help="listed below" + several)
    add("--width", action="extend", type=_widths, metavar="M", help="a corridor's width" + several)
    add("--time-limit", type=float, metavar="SECONDS", help="for each method and step")
    add("--max-iterations", type=int, metavar="N", help="stop after N steps")
    add("--details", action="store_true", help="also show model sizes, LP bounds, nodes and cuts")


def _add_shared(add: Add) -> None:
    add("--seed", type=int, default=0, metavar="N", help="of the random choices (default: 0)")
    add("--initial", metavar="PATH", help="start from the solution in this file")
    add("--json", action="store_true", help="print the result as one JSON object")


def _add_corridor_forms(add: Add) -> None:
    add("--no-limit-jumps", **_clears("limit_jumps"), help="impose C1 only, without C2")
    add("--cyclic", action="store_const", const=True, help="let the first city move like any other")
    add(
        "--max-width",
        type=int,
        metavar="M",
        help="widen up to this when a step finds nothing better",
    )


def _add_route(add: Add) -> None:
    pair = {"nargs": 2, "action": "append"}
    add("--start", metavar="CITY", help="the first city: its label, or #INDEX counted from 0")
    add("--end", metavar="CITY", help="the last city of an open path")
    add("--open", **_clears("closed"), help="do not return to the first city")
    add("--precedences", **pair, metavar=("BEFORE", "AFTER"), help="one pair; may be repeated")
    add("--fixed-arcs", **pair, metavar=("FROM", "TO"), help="one arc to use; may be repeated")
    add("--fixed-edges", **pair, metavar=("A", "B"), help="the same, in either direction")
    add(
        "--stops",
        action="extend",
        type=_stops,
        metavar="A,B",
        help="visit only these nodes of a network, by shortest paths; may be repeated",
    )
    add("--revisits", action="store_const", const=True, help="let the route pass a node again")
    add("--latency", action="store_true", help="minimise the sum of arrival times")


def _add_times(add: Add) -> None:
    add(
        "--time-windows",
        action="append",
        metavar="CITY=FROM-TO",
        help="one city's window, such as Mill=09:00-11:00 or Mill=-120, or several with commas "
        "between; may be repeated for other cities. Or the windows' columns, as A,B",
    )
    add("--no-time-windows", action="store_true", help="leave out the windows in FILE")
    add(
        "--service-times",
        action="append",
        metavar="TIME",
        help="the stay at every city, or its column; or CITY=TIME, which may be repeated",
    )
    add("--travel-times", metavar="PATH", help="a table with the time from each city to each")
    add("--speed", type=_speed, help="such as 40km/h or 25mph; or the cost covered in a minute")
    add(
        "--minimize",
        type=_objective,
        metavar="NAME",
        help="cost (default), finish_time, duration or penalties, "
        "to which lost prizes and the cost of lateness are added",
    )


def _add_day(add: Add) -> None:
    amount = {"action": "append", "metavar": "AMOUNT"}
    forms = "for every city, or its column; or CITY=AMOUNT, which may be repeated"
    add("--prizes", **amount, help=f"a city with one may be left out, which loses it: {forms}")
    add("--no-prizes", action="store_true", help="leave out the prizes in FILE")
    add("--late-costs", **amount, help=f"allow lateness, at this cost a unit of time: {forms}")
    add("--no-late-costs", action="store_true", help="leave out the late costs in FILE")
    add("--max-cost", type=float, metavar="COST", help="the most that the route's arcs may cost")
    add("--max-duration", metavar="TIME", help="from leaving to finishing, such as 480 or 8:00")
    add(
        "--breaks",
        nargs=3,
        action="append",
        metavar=("EARLIEST", "LATEST", "LENGTH"),
        help="when one break may start, and its length: 12:00 13:00 30; may be repeated",
    )


def _add_reading(add: Add) -> None:
    tables = "points, matrix, arcs, items, jobs"
    named = "tsplib, tsptw, soplib, knapsack, orlib_knapsack, tardiness, reservoirs, mps or lp"
    formats = f"{tables}, {named}"
    add("--format", metavar="NAME", help=f"{formats} (default: by content)")
    add("--instance", type=int, metavar="N", help="which problem of a file of many, from 1")
    add("--jobs", type=int, metavar="N", help="jobs in each problem of a tardiness file")
    add("--metric", metavar="NAME", help="euclidean, manhattan, great_circle or a TSPLIB type")
    add("--header", action=argparse.BooleanOptionalAction, help="whether a table has a header")
    add(
        "--columns",
        metavar="A,B",
        help="names, or numbers from 1: the coordinates; an arc's cost; an item's value and "
        "weights; or a job's duration, due date and weight",
    )
    add("--label-column", metavar="A", help="the labels' column")
    add("--missing", action="append", metavar="MARK", help="marks a missing arc; may be repeated")
    add("--delimiter", type=_delimiter, metavar="CHAR", help="between cells; or tab, or space")
    add("--decimal", metavar="CHAR", help="the decimal mark, a point or a comma")
    add("--encoding", metavar="NAME", help="of a text, such as cp1251")
    add("--sheet", metavar="NAME", help="of a workbook; or the key of a table in JSON")
    add("--capacity", type=_capacities, metavar="C", help="of a knapsack; for several weights, C,D")
    add("--directed", action=argparse.BooleanOptionalAction, help="whether arcs go one way only")


def _clears(name: str) -> dict[str, Any]:
    """The settings of a flag that makes an argument False, and else leaves it None."""
    return {"dest": name, "action": "store_const", "const": False}


def _names(text: str) -> list[str]:
    return [name.strip() for name in text.split(",")]


def _widths(text: str) -> list[int]:
    try:
        return list(map(int, _names(text)))
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected whole numbers, not {text!r}") from None


def _stops(text: str) -> list[str]:
    """A name with a comma in it is quoted, as in a CSV file."""
    return [name.strip() for name in next(csv.reader(text.splitlines(), skipinitialspace=True), [])]


def _capacities(text: str) -> float | list[float]:
    if re.search(r"\d,0\d", text):  # 1,000 is not the two capacities 1 and 0
        raise argparse.ArgumentTypeError(f"write {text!r} without grouping its thousands")
    try:
        capacities = list(map(float, _names(text)))
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected numbers, not {text!r}") from None
    return capacities if len(capacities) > 1 else capacities[0]


def _speed(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _objective(text: str) -> str:
    return text.lower().replace("-", "_")


def _delimiter(text: str) -> str:
    return _DELIMITER_NAMES.get(text.lower(), text)
