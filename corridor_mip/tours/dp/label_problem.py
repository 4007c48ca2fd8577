"""States a position corridor, with its windows and precedences, for the DP over labels."""

import numpy as np

from corridor_mip.core.arrays import Floats, Ints, inverse, smallest_columns
from corridor_mip.core.errors import LimitError
from corridor_mip.tours.bounds.completion import Completion
from corridor_mip.tours.corridors.position_corridor import PositionCorridor
from corridor_mip.tours.dp.label_kernels import Problem
from corridor_mip.tours.dp.label_store import Lists, lists_of
from corridor_mip.tours.problem.circuit import Circuit
from corridor_mip.tours.problem.costs import NONE
from corridor_mip.tours.problem.implications import MOST_NODES, Windows, implications_of

_MOST_URGENT = 48  # positions looked at for each label; a longer list would only prune more
_BYTES_PER_ARC = 64  # at the peak, while the band is built


def label_problem(
    circuit: Circuit,
    corridor: PositionCorridor,
    cycle: Ints,
    completion: Completion,
    memory_limit: float,
) -> Problem:
    """`cycle` need not be on time, or on existing arcs."""
    size, position, timing = len(cycle), inverse(cycle), circuit.timing
    lap, places = np.append(cycle, cycle[0]), np.arange(size)
    reach = np.minimum(places + corridor.width, size - 1)
    urgent, latest = lists_of(size, np.zeros((0, 2), dtype=np.int64)), np.zeros(0)
    opens = closes = durations = np.zeros(0)
    if timing is not None:
        opens, closes = timing.opens[cycle], timing.closes[cycle]
        # Whatever opens after the frontier closes has to wait for it.
        earliest_from = np.minimum.accumulate(opens[::-1])[::-1]
        reach = np.minimum(reach, np.searchsorted(earliest_from, closes, side="right") - 1)
    if size <= MOST_NODES:
        implied, block = implications_of(circuit), np.ix_(cycle, lap)
        pairs, heads, stride, shift = implied.direct_pairs, np.arange(size + 1), size + 1, 0
        costs, may_overtake = implied.costs[block], ~implied.precedes[np.ix_(cycle, cycle)]
        reach = np.minimum(reach, size - 1 - may_overtake[:, ::-1].argmax(axis=1))
        if (windows := implied.windows) is not None:
            durations = windows.durations[block]
            closes = np.minimum(closes, windows.closes[cycle])
            urgent, latest = _urgent_positions(windows, cycle, may_overtake)
    else:
        pairs, shift = circuit.closure.direct_pairs, width_of(reach)
        stride = 3 * shift + 1
        if size * stride * _BYTES_PER_ARC > memory_limit:
            raise LimitError(
                f"the DP at width {shift} on {size:,} cities would pass its memory budget of "
                f"{memory_limit / 1e6:,.6g} MB. DP(memory_limit=...) sets the budget."
            )
        heads = (places[:, np.newaxis] + np.arange(-shift, 2 * shift + 2)).clip(0, size)
        costs = circuit.prices(cycle[:, np.newaxis], lap[heads])
        if timing is not None:
            durations = circuit.durations(cycle[:, np.newaxis], lap[heads])
    if corridor.limit_jumps:
        costs[np.abs(heads - places[:, np.newaxis]) > corridor.width] = np.inf
    return Problem(
        costs=costs.ravel(),
        durations=durations.ravel(),
        stride=stride,
        shift=shift,
        opens=opens,
        closes=closes,
        minimizes_finish=circuit.minimizes_finish,
        reach=reach,
        predecessors=lists_of(size, position[pairs[:, ::-1]]),
        successors=lists_of(size, position[pairs]),
        partners=partners_of(circuit, cycle),
        urgent=urgent,
        latest=latest,
        prices=completion.prices[cycle],
        to_go=np.ascontiguousarray(completion.to_go[:, cycle]),
        keys=np.random.default_rng(0).integers(2**62, size=size),
    )


def width_of(reach: Ints) -> int:
    """The width that the rules leave of the corridor."""
    return int((reach - np.arange(len(reach)))[1:].max(initial=1))


def partners_of(circuit: Circuit, cycle: Ints) -> Ints:
    if not len(circuit.fixed_edges):
        return np.zeros((0, 2), dtype=np.int64)
    partners = circuit.partners()[cycle]
    return np.where(partners == NONE, NONE, inverse(cycle)[partners])


def _urgent_positions(windows: Windows, cycle: Ints, is_free: np.ndarray) -> tuple[Lists, Floats]:
    """Predecessors are left out, since a position is not ready until those are visited."""
    latest = windows.latest_before()[np.ix_(cycle, cycle)]
    binds = is_free.T & (latest < windows.closes[cycle, np.newaxis])
    binds[:, 0] = False
    np.fill_diagonal(binds, False)
    latest = np.where(binds, latest, np.inf)
    others = smallest_columns(latest, _MOST_URGENT)
    latest = np.take_along_axis(latest, others, 1)
    binds = latest < np.inf
    return Lists(np.append(0, binds.sum(axis=1).cumsum()), others[binds]), latest[binds]
