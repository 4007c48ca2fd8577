"""Decides when the branch-and-cut bounds a route with precedences or fixed arcs."""

from corridor_mip.tours.auto.beams import Beams
from corridor_mip.tours.auto.bounding import Bounding
from corridor_mip.tours.auto.context import Context

_ROOT_SHARE, _IDLE_SHARE = 0.4, 0.2  # of the time limit
_BEAMS_BEFORE = 6  # which may make the LP needless
_STEPS_BEFORE = 4  # where there is no beam to wait for, so that the route is a good one
# Above this size the LP is too slow to beat the bound of the problem without its few conditions.
_MOST_LOOSE_NODES = 400


class PrecedenceBound:
    """A tree seldom closes under precedences. After its root it only gets time that is idle."""

    def __init__(self, context: Context, beams: Beams, is_loose: bool) -> None:
        self._context, self._beams, self._bounding = context, beams, Bounding(context)
        is_too_slow = is_loose and context.circuit.size > _MOST_LOOSE_NODES
        self._applies = context.circuit.timing is None and not is_too_slow
        self._has_root, self._first_step = False, context.search.state.iteration + _STEPS_BEFORE

    def start(self, name: str) -> None:
        context, beams, bounding = self._context, self._beams, self._bounding
        bounding.exchange()
        is_idle = not beams.has_work and context.search.state.iteration >= self._first_step
        if not self._applies or context.search.should_stop():
            return
        if not self._has_root and (is_idle or beams.runs >= _BEAMS_BEFORE):
            seconds = _ROOT_SHARE * context.seconds
            self._has_root = bounding.start_proof(seconds, root_only=True, name=name)
        elif is_idle:
            seconds = bounding.seconds_without_gain
            if context.search.is_repeatable or seconds >= _IDLE_SHARE * context.seconds:
                bounding.start_proof(seconds, name=name)
