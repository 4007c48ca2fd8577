"""Tells the user of a day with no route what would give one: some lateness, or fewer stops."""

import math
from dataclasses import replace

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.tours.heuristics.annealing.rules import rules_of
from corridor_mip.tours.heuristics.annealing.search import anneal
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.day import Day, plain_day
from corridor_mip.tours.problem.implications import MOST_NODES
from corridor_mip.tours.problem.route_problem import RouteProblem, circuit_of, times_of
from corridor_mip.tours.problem.timetable import schedule_of

_EFFORT, _MOST_SECONDS = 100_000, 0.5  # of each search; the first is per node
_MOST_NAMED = 5


def ways_out(tsp: RouteProblem, cycle: Ints) -> str:
    """Sentences to add to an error. `cycle` keeps the precedences and fixed arcs."""
    circuit, times = circuit_of(tsp), times_of(tsp)
    if circuit.size > MOST_NODES:
        return ""
    day = circuit.day or (times.day if times else plain_day(*np.zeros((2, circuit.size))))
    day = replace(day, measure="penalties", prizes=np.where(day.is_optional, 0.0, math.inf))
    return _by_lateness(tsp, day, cycle) + _by_dropping(tsp, day, cycle)


def _by_lateness(tsp: RouteProblem, day: Day, cycle: Ints) -> str:
    circuit = circuit_of(tsp)
    if (timing := circuit.timing) is None or (day.due == math.inf).all():
        return ""
    day = replace(day, late_costs=np.ones(circuit.size))
    legs = circuit.durations(*np.ogrid[: circuit.size, : circuit.size])
    longest = legs.max(axis=1, where=legs < math.inf, initial=0.0).sum()
    never = 2 * (np.append(day.windows[:, 0], day.breaks).max() + longest + day.breaks[:, 2].sum())
    timing = timing._replace(
        closes=np.full(circuit.size, never + 1), minimizes_finish=False, is_integral=False
    )
    if (found := _searched(replace(circuit, timing=timing, day=day), cycle)) is None:
        return ""
    late = {row["city"]: row["late"] for row in schedule_of(timing, day, found) if row["late"]}
    unit = " minutes" if (times := times_of(tsp)) and times.clock.counts_minutes else ""
    return (
        f"\nThe least lateness found is {sum(late.values()):.6g}{unit} in all, at "
        f'{_names(tsp, list(late))}. For that route pass late_costs=1 and minimize="penalties".'
    ) * bool(late)


def _by_dropping(tsp: RouteProblem, day: Day, cycle: Ints) -> str:
    circuit = circuit_of(tsp)
    prizes, has_prizes = day.prizes.clip(max=1.0), day.is_optional.any()
    prizes[[circuit.home or 0, *circuit.fixed_arcs.ravel(), *circuit.fixed_edges.ravel()]] = (
        math.inf
    )
    day = replace(day, prizes=prizes, late_costs=np.where(day.is_soft, 0.0, math.inf))
    timing = circuit.timing and circuit.timing._replace(minimizes_finish=False)
    if (found := _searched(replace(circuit, timing=timing, day=day), cycle)) is None:
        return ""
    dropped = np.setdiff1d(np.flatnonzero(prizes == 1), found).tolist()
    option = 'pass prizes=1 and minimize="penalties"'
    if has_prizes or day.is_soft.any():
        option = "give each of those a prize in prizes="
    return (
        f"\nThe fewest stops found to leave out are {len(dropped)}: {_names(tsp, dropped)}. "
        f"For such a route {option}."
    ) * bool(dropped)


def _searched(circuit: Circuit, cycle: Ints) -> Ints | None:
    rules_of(circuit)  # which on a large day would take all of the search's time
    effort, deadline = _EFFORT * (circuit.size + 30), Deadline(_MOST_SECONDS)
    found = anneal(circuit, cycle, 0, effort, deadline, cools_by_clock=True, may_compile=False)
    return found if circuit.is_feasible(found) else None


def _names(tsp: RouteProblem, cities: list[int]) -> str:
    names = [f"city {city}" if tsp.labels is None else str(tsp.labels[city]) for city in cities]
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more
