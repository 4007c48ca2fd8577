"""The arc corridor: every assignment variable is zeroed outside a sparse set of arcs."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from corridor_mip.core import clock
from corridor_mip.core.arrays import Ints, whole_number
from corridor_mip.core.errors import InputError
from corridor_mip.tours.corridors.lineup import lineup_of
from corridor_mip.tours.graphs.arc_graph import possible_loops
from corridor_mip.tours.problem.circuit import Circuit, arcs_of
from corridor_mip.tours.problem.route_problem import RouteProblem, circuit_of, cities_of, cycle_of

# Ranking the arcs takes an ascent, which no step should have to repeat.
_cheap_arcs: WeakKeyDictionary[RouteProblem, dict[int, Ints]] = WeakKeyDictionary()


@dataclass(frozen=True, repr=False)
class ArcCorridor:
    """The tours that use only arcs of the incumbent, of other good tours, or of low reduced cost.

    A city may move any distance along the tour, so this corridor improves tours in which a
    position corridor finds nothing. The Dantzig-Fulkerson-Johnson model (`DFJ`) suits it best, and
    `MTZ` can search it too. On symmetric costs each arc may be used in both directions.

    Any optional city may be left out, if the remaining arcs allow it. The corridor has the arcs
    that skip one of the incumbent's. It also has those that insert a left-out city where a
    position corridor would place it, or that put it in place of a neighbour there.

    Parameters
    ----------
    width
        How many arcs of lowest reduced cost to add at each city, by alpha-nearness under
        Held-Karp penalties (Helsgaun, 2000). It may be 0.
    tours
        Tours whose arcs to add.
    arcs
        Pairs of cities to add.

    Examples
    --------
    >>> import corridor_mip as cm
    >>> square = cm.TSP.from_points([[0, 0], [1, 1], [1, 0], [0, 1]])
    >>> corridor = cm.ArcCorridor(width=0, arcs=[(0, 2), (1, 3)])
    >>> cm.DFJ().search(square, corridor, [0, 1, 2, 3]).objective
    4.0
    """

    width: int = 3
    tours: Sequence[Any] = field(default=(), kw_only=True)
    arcs: Sequence[tuple[Hashable, Hashable]] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        whole_number(self.width, "width")
        for name in ("tours", "arcs"):
            if not isinstance(given := getattr(self, name), Iterable):
                raise InputError(f"{name} must be a list, not {given!r}")
            object.__setattr__(self, name, tuple(given))

    def contains(self, problem: Any, incumbent: Any, solution: Any) -> bool:
        """Whether this `solution` of `problem` uses only the arcs allowed around `incumbent`."""
        if not isinstance(problem, RouteProblem):
            raise InputError(f"an arc corridor holds tours of a TSP, not of {problem!r}")
        allowed = corridor_arcs(self, problem, cycle_of(problem, incumbent))
        used = arcs_of(cycle_of(problem, solution))
        return set(map(tuple, used.tolist())) <= set(map(tuple, allowed.tolist()))

    def __repr__(self) -> str:
        extras = {"tours": len(self.tours), "arcs": len(self.arcs)}
        listed = "".join(f", {count} {name}" for name, count in extras.items() if count)
        return f"ArcCorridor(width={self.width}{listed})"


def corridor_arcs(corridor: ArcCorridor, tsp: RouteProblem, cycle: Ints) -> Ints:
    """The allowed arcs and loops of the circuit, with repeats."""
    circuit = circuit_of(tsp)
    parts = [arcs_of(cycle), cities_of(tsp).pairs(corridor.arcs, "arcs")]
    if circuit.is_optional.any():
        parts += [possible_loops(circuit), *_skips_and_insertions(circuit, cycle)]
    parts += [arcs_of(cycle_of(tsp, tour)) for tour in corridor.tours]
    if corridor.width > 0 and circuit.size > 2:
        with clock.paused():
            from corridor_mip.tours.bounds.candidates import cheapest_arcs

        known = _cheap_arcs.setdefault(tsp, {})
        if corridor.width not in known:
            plain = circuit if circuit.day is None else circuit.without_precedences_or_times()
            known[corridor.width] = cheapest_arcs(plain, corridor.width)
        parts.append(known[corridor.width])
    arcs = np.concatenate(parts)
    return np.concatenate([arcs, arcs[:, ::-1]]) if tsp.is_symmetric else arcs


def _skips_and_insertions(circuit: Circuit, cycle: Ints) -> Iterator[Ints]:
    yield np.column_stack([np.roll(cycle, 1), np.roll(cycle, -1)])[circuit.is_optional[cycle]]
    order, ranks = lineup_of(circuit, cycle)
    yield arcs_of(order)
    is_left_out = ~np.isin(order, cycle)
    nodes, gaps = order[is_left_out], ranks[:-1][is_left_out]
    for passed in (0, 1):
        yield np.column_stack([cycle[gaps - passed], nodes])
        yield np.column_stack([nodes, cycle[(gaps + 1 + passed) % len(cycle)]])
