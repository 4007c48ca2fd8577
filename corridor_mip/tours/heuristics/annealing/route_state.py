"""The rules as a search reads them, and the route that it changes."""

from typing import NamedTuple

import numpy as np

from corridor_mip.compiling.jit import inline_kernel, inner_kernel
from corridor_mip.compiling.random_numbers import Stream
from corridor_mip.compiling.records import Record, Records, fields, new_record
from corridor_mip.core.arrays import Bools, Floats, Ints
from corridor_mip.tours.problem.costs import NONE, Costs, arc_cost
from corridor_mip.tours.problem.timing import Timing

_COUNTERS = fields(count=int, stack_size=int, stamp=int, effort=int)  # the count is of the nodes
_SUMS = fields(
    length=float,
    lost=float,  # of the prizes
    warp_price=float,
    length_price=float,
    time_price=float,
    on_finish=float,  # the weight of the finish, with the price
    on_leaving=float,  # and of the time of leaving
)
# What a route has gathered from its start to a node's service.
_BEFORE = fields(
    time=float,
    warp=float,
    fine=float,  # the cost of lateness
    breaks=int,
    wait=float,  # at this node alone
    busy=float,  # the time spent on arcs
    rate=float,  # the sum of the late stops' costs per unit of time
)
# The rest of a route, from a node back to home. The first four are a `Stretch`; the others serve
# `walks`, and say what a unit of delay costs the rest, and how much delay adds no warp.
_AFTER = fields(earliest=float, latest=float, span=float, warp=float, slope=float, slack=float)
FOLLOWERS, LEADERS = range(2)  # the two kinds of rows in `Rules.bound`
UNTIMED, BY_STRETCHES, BY_WALKS = range(3)

# Up to three pieces of the lap, each from one place to another. NEW is the place of a node that is
# out, and an absent piece has NONE.
Pieces = tuple[int, int, int, int, int, int]
NEW = -2


class Rules(NamedTuple):
    """What a search reads and never changes. The matrices are empty on a very large problem."""

    costs: Floats  # of the arcs, or their times if only those count
    costs_into: Floats  # transposed
    durations: Floats
    unlisted: Costs  # these two stand in for the matrices
    timing: Timing
    missing_cost: float  # high but finite, so that a search can work its way off such an arc
    is_reversible: bool
    counts_arcs: bool  # otherwise they only guide the search
    arc_weight: float
    max_cost: float
    give: float  # the length beyond `max_cost` at which its price has doubled
    prizes: Floats
    is_open: bool
    partners: Ints  # joined by fixed arcs or edges
    fixed_next: Ints
    # Compressed rows. Row v has the nodes that must follow v; row size + v those that must precede.
    first_bound: Ints
    bound: Ints
    neighbours: Ints
    nearest: Ints  # per node, in the first half: the best to come from; in the second, to go to
    longest_stretch: int
    tolerance: float  # a smaller gain is rounding
    times: int  # how they are checked
    opens: Floats
    closes: Floats  # hard
    finish_weight: float
    # The rest is for walks.
    due: Floats
    late_costs: Floats
    first_window: Ints  # empty if each node has one window
    windows: Floats
    breaks: Floats
    max_duration: float  # or the latest finish, if the shift does not count from leaving
    counts_from_leaving: bool
    time_give: float
    price_rate: float
    leaving_weight: float
    dial_ranges: Floats
    time_unit: float  # of a typical arc


class Route(NamedTuple):
    """A search under way. `lap` has home at both ends, and lacks the stops that are out."""

    lap: Ints
    position: Ints  # per node; NONE if it is out
    legs: Floats  # per node: the cost of the arc that leaves it
    before: Records  # per node, and last for the return
    after: Records  # per node
    dials: Floats  # when the route leaves, and for each break the latest time to leave a stop
    sums: Record
    trial: Ints  # nodes that may replace a part of the lap
    marks: Ints
    stack: Ints  # the nodes from which a gain may be found
    is_stacked: Bools
    counters: Record
    stream: Stream


def new_route(size: int, cycle: Ints, dials: Floats, prices: Floats, stream: Stream) -> Route:
    """It has to be refreshed before use. `prices` are those of time warp, length and time."""
    lap, position = np.full(size + 1, cycle[0]), np.full(size, NONE)
    lap[: len(cycle)], position[cycle] = cycle, np.arange(len(cycle))
    return Route(
        lap=lap,
        position=position,
        legs=np.zeros(size),
        before=np.zeros(size + 1, _BEFORE),
        after=np.zeros(size, _AFTER),
        dials=dials,
        sums=new_record(_SUMS, warp_price=prices[0], length_price=prices[1], time_price=prices[2]),
        trial=np.zeros(size, dtype=np.int64),
        marks=np.zeros(size, dtype=np.int64),
        stack=lap[:-1].copy(),
        is_stacked=position != NONE,
        counters=new_record(_COUNTERS, count=len(cycle), stack_size=len(cycle)),
        stream=stream,
    )


@inline_kernel
def cost_of(rules: Rules, tail: int, head: int) -> float:
    if len(rules.costs):
        return rules.costs[np.uint64(tail), np.uint64(head)]  # spares a check of the sign
    return min(_unlisted(rules.unlisted, tail, head), rules.missing_cost)


@inline_kernel
def duration_of(rules: Rules, tail: int, head: int) -> float:
    if len(rules.durations):
        return rules.durations[np.uint64(tail), np.uint64(head)]
    travel = min(_unlisted(rules.timing.travel, tail, head), 1e100)
    return rules.timing.service[tail] + travel / rules.timing.speed


@inner_kernel
def _unlisted(costs: Costs, tail: int, head: int) -> float:
    return 0.0 if tail == head else arc_cost(costs, tail, head)


@inline_kernel
def is_fixed(rules: Rules, route: Route, place: int) -> bool:
    """Whether the arc that leaves this place has to stay."""
    tail, head = route.lap[place], route.lap[place + 1]
    if rules.partners[tail, 0] != head and rules.partners[tail, 1] != head:
        return False
    # Two nodes alone are joined both ways, and one of the ways is enough.
    return route.counters.count > 2 or rules.fixed_next[tail] == head


@inline_kernel
def stack_node(route: Route, node: int) -> None:
    if not route.is_stacked[node]:
        route.is_stacked[node], route.stack[route.counters.stack_size] = True, node
        route.counters.stack_size += 1
