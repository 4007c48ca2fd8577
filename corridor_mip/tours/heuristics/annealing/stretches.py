"""Checks a move against one hard window a stop in constant time.

A route may be late. It then travels back in time to the closing of the window, and pays for that
*time warp* (Nagata, Bräysy and Dullaert, 2010). Any stretch of stops is summed up by four numbers,
from which those of two joined stretches follow (Vidal and others, 2013).
"""

from corridor_mip.compiling.jit import inline_kernel
from corridor_mip.tours.heuristics.annealing.route_state import Route, Rules

# (earliest, latest, span, warp). Reached at time t, a stretch begins its last service at
# ``clip(t, earliest, latest) + span``, and has a time warp of ``warp + max(0, t - latest)``.
Stretch = tuple[float, float, float, float]


@inline_kernel
def stop(rules: Rules, node: int) -> Stretch:
    return rules.opens[node], rules.closes[node], 0.0, 0.0


@inline_kernel
def joined(first: Stretch, time: float, second: Stretch) -> Stretch:
    """One stretch, then an arc of this duration, then the other."""
    earliest, latest, span, warp = first
    next_earliest, next_latest, next_span, next_warp = second
    ahead = span + time
    wait = max(next_earliest - ahead - latest, 0.0)
    new_warp = max(earliest + ahead - next_latest, 0.0)
    return (
        max(next_earliest - ahead, earliest) - wait,
        min(next_latest - ahead, latest) + new_warp,
        ahead + next_span + wait - new_warp,
        warp + next_warp + new_warp,
    )


@inline_kernel
def rest_from(rules: Rules, route: Route, place: int) -> Stretch:
    node = route.lap[place]
    if place == route.counters.count:
        return stop(rules, node)
    rest = route.after[node]
    return rest.earliest, rest.latest, rest.span, rest.warp


@inline_kernel
def time_cost(rules: Rules, route: Route, last: int, time: float, rest: Stretch) -> float:
    """What time adds to the value of a route that is as it is up to `last`, and goes on so."""
    earliest, latest, span, later_warp = rest
    arrival = route.before[last].time + time
    warp = route.before[last].warp + later_warp + max(arrival - latest, 0.0)
    finish = min(max(arrival, earliest), latest) + span
    return route.sums.warp_price * warp + rules.finish_weight * finish


@inline_kernel
def stretched_cost(rules: Rules, route: Route, left: int, count: int, right: int) -> float:
    """Likewise, with the first `count` nodes of `trial` between these two places."""
    rest, head = rest_from(rules, route, right), route.lap[right]
    for index in range(count - 1, -1, -1):
        node = route.trial[index]
        rest, head = joined(stop(rules, node), rules.durations[node, head], rest), node
    route.counters.effort += 4 * count
    return time_cost(rules, route, route.lap[left], rules.durations[route.lap[left], head], rest)


@inline_kernel
def refresh_stretches(rules: Rules, route: Route, low: int, high: int) -> None:
    """Waiting absorbs a change, so the times are followed only until they are as they were."""
    lap, before, count = route.lap, route.before, route.counters.count
    before[lap[0]].time = rules.opens[lap[0]]
    time, warp = before[lap[low]].time, before[lap[low]].warp
    for place in range(low + 1, count + 1):
        node = lap[place]
        time = max(time + rules.durations[lap[place - 1], node], rules.opens[node])
        warp += max(time - rules.closes[node], 0.0)
        time, row = min(time, rules.closes[node]), node if place < count else len(before) - 1
        if place > high and time == before[row].time and warp == before[row].warp:
            break
        before[row].time, before[row].warp = time, warp
        route.counters.effort += 2
    rest = rest_from(rules, route, high + 1)
    for place in range(high, 0, -1):
        node = lap[place]
        rest = joined(stop(rules, node), rules.durations[node, lap[place + 1]], rest)
        if place < low and rest == rest_from(rules, route, place):
            break
        after = route.after[node]
        after.earliest, after.latest, after.span, after.warp = rest
        route.counters.effort += 3
