"""Tables with a row for each arc: from, to and a cost."""

import math
import unicodedata
from itertools import chain, pairwise

import numpy as np

from corridor_mip.core.arrays import Floats, Ints
from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import doubt
from corridor_mip.formats.tables.headed_tables import (
    Table,
    headed_table,
    named_row,
)
from corridor_mip.formats.tables.trimming import without_footer, without_totals, without_unit
from corridor_mip.formats.text.cells import numbers
from corridor_mip.formats.text.grid import Grid, TableOptions, filled
from corridor_mip.formats.tsp_data import Arcs, RouteData, doubt_negative, refuse_metric
from corridor_mip.notation.coordinate_names import axis_of
from corridor_mip.notation.numbers import is_number, is_text, number
from corridor_mip.notation.times import AMONG_DURATIONS, duration_minutes, is_time
from corridor_mip.notation.units import MINUTE, metres_in, seconds_in
from corridor_mip.notation.vocabulary import (
    COST,
    HEAD,
    ONE_WAY,
    TAIL,
    column_of,
    columns_of,
    is_id_name,
    is_no_coordinate,
)

_LAST_FIRST_END = 3
_WIDEST = 12


def names_arcs(names: list[str]) -> bool:
    return _named_ends(names) is not None


def are_arcs(grid: Grid, header: int) -> bool:
    """Whether the rows bear out such names: u and v may be axes, and from and to may be times."""
    ends = _named_ends([name.strip() for name in grid[header]]) or (0, 0)
    rows = [
        cells for cells in Table([], grid.rows(header + 1)).first_rows() if len(cells) > max(ends)
    ]
    tails, heads = ({cells[at].strip() for cells in rows} for at in ends)
    if any(":" in cell and is_time(cell) for cell in tails):
        return False
    if len(grid[header][ends[0]].strip()) > 1:
        return True
    has_fractions = any(number(cell) % 1 > 0 for cell in tails)
    has_cost = column_of(COST, grid[header], ends) is not None
    return has_cost and not has_fractions and 2 * len(tails & heads) >= min(len(tails), len(heads))


def shows_arcs(grid: Grid, options: TableOptions) -> bool:
    """Whether two columns hold the same nodes, whatever they are called."""
    if not 3 <= len(filled(grid[-1])) <= _WIDEST or len(grid) < 3:
        return False
    counts = _counts(grid)
    table = headed_table(grid.rows(bool(counts)), options, None)
    return _evident_ends(table, counts) is not None


def parse_arcs(grid: Grid, options: TableOptions) -> RouteData:
    refuse_metric(options.metric)
    counts = _counts(grid)
    grid = without_totals(without_footer(grid.rows(bool(counts))))
    table = headed_table(grid, options, named_row(grid, options, names_arcs))
    tail, head, cost = _columns(table, options, counts)
    one_way = column_of(ONE_WAY, table.names) if options.directed is None else None
    cells = table.cells([tail, head, cost, one_way])
    labels, tails, heads = _nodes(table, cells, tail, head)
    if counts and not ({len(labels), len(tails)} >= set(counts)):
        raise InputError(
            f"the first line states {' and '.join(map(str, counts))}, "
            f"but {len(labels):,} nodes and {len(tails):,} arcs follow"
        )
    if len(labels) > 3 and not np.isin(tails, heads).any():
        ends = " and ".join(table.titles([at]) for at in (tail, head))
        doubt(f"no node is in both {ends}, so these may not be the arcs of one network")
    costs, unit = _costs(table, cost, cells[cost], options)
    arcs = Arcs(tails, heads, costs)
    if one_way is not None:
        is_two_way, ways = (
            np.logical_not(table.flags(one_way, cells[one_way])),
            "one-way where marked",
        )
    else:
        is_directed = (
            _is_directed(arcs, len(labels)) if options.directed is None else options.directed
        )
        is_two_way = np.full(len(costs), not is_directed)
        ways = "each one way" if is_directed else "each both ways"
    back = Arcs(heads[is_two_way], tails[is_two_way], costs[is_two_way])
    arcs = _cheapest(Arcs._make(map(np.append, arcs, back)), labels)
    return RouteData(
        table=np.empty((len(labels), 0)),
        arcs=arcs,
        options={"labels": labels},
        origin=f"arcs between the columns {table.titles([tail, head])}, {ways}, "
        f"with the costs in {table.titles([cost])}{unit}"
        + table.remainder([tail, head, cost, one_way]),
        cost_metres=metres_in(table.name(cost)),
        cost_seconds=MINUTE if unit else seconds_in(table.name(cost)),
    )


def _counts(grid: Grid) -> list[int]:
    """The numbers of nodes and arcs on a first line, as programming contests write them."""
    top = filled(grid[0]) if len(grid) > 1 else []
    is_count = len(top) < 3 and all(cell.isdecimal() and len(cell) < 10 for cell in top)
    return list(map(int, top)) if top and is_count and len(filled(grid[1])) > 2 else []


def _named_ends(names: list[str]) -> tuple[int, int] | None:
    tail, head = column_of(TAIL, names), column_of(HEAD, names)
    if tail is None or head is None or (len(names[tail]) == 1) != (len(names[head]) == 1):
        return None
    return tail, head


def _evident_ends(table: Table, counts: list[int]) -> tuple[int, int] | None:
    """Two neighbouring columns that share their entries, with numbers further right."""
    for tail in range(min(_LAST_FIRST_END, len(table.sample) - 2)):
        first = table.sample[tail] + table.sample[tail + 1]
        are_numbers = all(cell.strip().isdecimal() for cell in first)
        are_words = all(any(map(is_text, table.sample[at])) for at in (tail, tail + 1))
        is_named_otherwise = any(map(is_no_coordinate, table.names[tail : tail + 2]))
        if not (are_words or (are_numbers and not table.is_id(tail))) or is_named_otherwise:
            continue
        body = table.body
        spread = (body[row] for row in range(0, len(body), 1 + len(body) // 1000))
        rows = [cells[tail:] for cells in (*table.first_rows(), *spread) if len(cells) > tail + 2]
        ends = [(cells[0].strip(), cells[1].strip()) for cells in rows]
        tails, heads = ({pair[side] for pair in ends} for side in (0, 1))
        loops = [cells for cells, (a, b) in zip(rows, ends, strict=True) if a == b]
        if 2 * len(tails & heads) < max(1, min(len(tails), len(heads))):
            continue
        if are_words and 2 * len(loops) <= len(rows):
            return tail, tail + 1
        if are_numbers and all(number(cells[2]) == 0 for cells in loops):
            # Small numbers overlap by chance, so their order or their count has to agree.
            firsts = [number(cell) for cell in table.sample[tail]]
            is_sorted = all(a <= b for a, b in pairwise(firsts)) and len(set(firsts)) < len(firsts)
            is_counted = len(counts) == 2 and len(body) in counts
            is_simple = len(set(ends[: len(body.sample)])) == len(body.sample) > 3
            if is_counted or (is_sorted and is_simple):
                return tail, tail + 1
    return None


def _columns(table: Table, options: TableOptions, counts: list[int]) -> list[int]:
    """The columns of the two ends and of the cost."""
    given = table.find_all(options.columns or ())
    if len(given) == 3:
        return given
    if len(given) not in (0, 1):
        raise InputError("for arcs, columns= names the cost, or the two ends and then the cost")
    ends = _named_ends(table.names)
    if ends is None:
        ends = _evident_ends(table, counts) or (0, 1)
        if len(table.sample) > 2 and not any(map(is_text, table.sample[ends[0]])):
            doubt(
                f"the columns {table.titles(ends)} were read as the ends of arcs; confirm with "
                'columns=, naming them and the cost, or pass format="points"'
            )
    if given and given[0] not in ends:
        return [*ends, *given]
    figures = [
        at
        for at, cells in enumerate(table.sample)
        if at not in ends and any(map(_is_cost, without_unit(list(cells))))
    ]
    named = [at for at in columns_of(COST, table.names) if at in figures]
    others = [at for at in figures if at > max(ends) and not _is_no_cost(table.name(at))]
    if given or not (choices := named or others):
        raise InputError(f"the arcs between {table.titles(ends)} have no column of costs")
    if len(choices) > 1:
        doubt(
            f"the costs were taken from the column {table.titles(choices[:1])}; "
            f"for {table.titles(choices[1:])}, pass columns="
        )
    elif not named and table.name(choices[0]):
        doubt(f"{table.titles(choices)} was taken as the cost; confirm with columns=")
    return [*ends, choices[0]]


def _is_cost(cell: str) -> bool:
    return is_number(cell) or duration_minutes(cell) is not None


def _is_no_cost(name: str) -> bool:
    return is_id_name(name) or axis_of(name) is not None or column_of(ONE_WAY, [name]) is not None


def _nodes(
    table: Table, cells: dict[int, list[str]], tail: int, head: int
) -> tuple[list[str], Ints, Ints]:
    """The labels, by number or else as they first appear, and the two ends of each arc."""
    ends = [list(map(str.strip, cells[at])) for at in (tail, head)]
    for at, names in zip((tail, head), ends, strict=True):
        if "" in names:
            raise table.body.error(names.index(""), at, "this end of the arc is empty")
    written = dict.fromkeys(chain.from_iterable(zip(*ends, strict=True)))
    label_of = {name: " ".join(unicodedata.normalize("NFC", name).split()) for name in written}
    labels = list(dict.fromkeys(label_of.values()))
    if all(label.isdecimal() and len(label) < 20 for label in labels):
        labels.sort(key=int)
    spellings: dict[str, str] = {}
    for label in labels:
        plain = unicodedata.normalize("NFKC", label).casefold().rstrip(".").removesuffix(".0")
        if (twin := spellings.setdefault(plain, label)) != label:
            doubt(f"{twin!r} and {label!r} were read as different nodes")
            break
    node_of = {label: node for node, label in enumerate(labels)}
    index = {name: node_of[label] for name, label in label_of.items()}
    tails, heads = (np.array([index[name] for name in names]) for names in ends)
    return labels, tails, heads


def _costs(
    table: Table, column: int, cells: list[str], options: TableOptions
) -> tuple[Floats, str]:
    """The costs, with inf for a missing arc, and a remark on their unit."""
    cells = without_unit(cells)
    decimal = table.body.decimal(options.decimal, [cells])
    costs = numbers(cells, decimal)
    costs[np.isin(costs, [number(marker, decimal) for marker in options.missing])] = math.inf
    is_plain, unit = (costs > 0) & (costs < math.inf), ""
    markers = {marker.casefold() for marker in options.missing}
    for row in np.flatnonzero(~(costs > -math.inf)).tolist():
        if cells[row].strip().casefold() in markers:
            costs[row] = math.inf
        elif (minutes := duration_minutes(cells[row])) is not None:
            costs[row], unit = minutes, ", as minutes"
        else:
            advice = f'; if that marks a missing arc, pass missing="{cells[row].strip():.20}"'
            raise table.fault(row, column, decimal, advice)
    for row in np.flatnonzero(is_plain)[:1].tolist() if unit else ():
        raise table.body.error(row, column, f"{cells[row].strip()!r:.40} {AMONG_DURATIONS}")
    doubt_negative(costs.min(), options.missing)
    return costs, unit


def _is_directed(arcs: Arcs, size: int) -> bool:
    """A list that gives most pairs both ways means one way by the others."""
    tails, heads, _ = (part[arcs.tails != arcs.heads] for part in arcs)
    has_reverse = np.isin(heads * size + tails, tails * size + heads)
    if has_reverse.all():
        return True
    if 2 * has_reverse.sum() >= len(tails):
        doubt(
            f"{np.sum(~has_reverse):,} of the arcs are listed one way only, and were read so; "
            "confirm with directed=True, or pass directed=False"
        )
        return True
    is_complete = 2 * len(tails) == size * (size - 1) and not has_reverse.any()
    if not is_complete and len(set(tails.tolist())) == len(set(heads.tolist())) == size:
        doubt("each arc was read as going both ways; if they are one-way, pass directed=True")
    return False


def _cheapest(arcs: Arcs, labels: list[str]) -> Arcs:
    """Each arc once, at its lowest cost, and no loops."""
    order = np.lexsort(arcs[::-1])
    tails, heads, costs = (part[order[arcs.tails[order] != arcs.heads[order]]] for part in arcs)
    is_first = (np.diff(tails, prepend=-1) != 0) | (np.diff(heads, prepend=-1) != 0)
    for arc in np.flatnonzero(~is_first[1:] & (costs[1:] != costs[:-1]))[:1]:
        doubt(
            f"the arc from {labels[tails[arc]]!r} to {labels[heads[arc]]!r} has several costs, "
            "of which the lowest was taken"
        )
    return Arcs(tails[is_first], heads[is_first], costs[is_first])
