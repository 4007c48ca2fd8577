"""The tree of a branch-and-cut. Any number of threads may work on it, stop, and go on later."""

import heapq
import math
import threading
from functools import partial
from itertools import count

import numpy as np

from corridor_mip.core.arrays import Ints
from corridor_mip.core.clock import Deadline
from corridor_mip.solver.warm_lp import run_aside
from corridor_mip.tours.branch_and_cut.incumbent import Incumbent
from corridor_mip.tours.branch_and_cut.instance import SMALL, Instance
from corridor_mip.tours.branch_and_cut.nodes import Node, NodeSolver, Turn
from corridor_mip.tours.branch_and_cut.relaxation import Snapshot

_MOST_OPEN = 2000  # beyond this many nodes the search goes depth first, which bounds its memory
_WAIT_SECONDS = 0.02


class Tree:
    """Looks for a tour that beats its `incumbent`, which at first is the instance's own.

    A tree that `dives` follows one child of each node at once, which finds tours early. Otherwise
    the least bound comes first.
    """

    def __init__(self, instance: Instance, dives: bool = False) -> None:
        self.instance, self.incumbent = instance, Incumbent(instance)
        self._dives = dives or len(instance.cycle) <= SMALL  # where no heuristic may be compiled
        self.solver = NodeSolver(instance, self.incumbent)
        self._changed, self._numbers = threading.Condition(), count()
        self._open: list[tuple[float, float, int, Node]] = []
        self._taken: set[Node] = set()
        empty = Snapshot(instance.first_chords, (), np.zeros(0, np.int64), None)
        self._put(Node(-math.inf, -math.inf, empty, instance.rules))

    @property
    def bound(self) -> float:
        """On every tour, in the costs of the problem."""
        least = self._least_bound()  # first, or a node that just gave a tour would be in neither
        return self.instance.outer_bound(min(least, self.incumbent.cutoff))

    @property
    def is_finished(self) -> bool:
        """Whether no node is left, or the incumbent has become so good that it needs a new tree."""
        with self._changed:
            return self.incumbent.has_outgrown_instance or not (self._taken or self._has_work())

    @property
    def is_proved(self) -> bool:
        return self.instance.proves(self._least_bound(), self.incumbent.value)

    @property
    def needs_restart(self) -> bool:
        """Whether a tree that starts from the incumbent may resolve digits that this one cannot."""
        has_moved = self.incumbent.cycle is not self.instance.cycle
        is_stuck = has_moved and self.is_finished and not self.is_proved
        return is_stuck or self.incumbent.has_outgrown_instance

    @property
    def has_branched(self) -> bool:
        return self.solver.stats["nodes"] > 0

    def root_arcs(self) -> Ints:
        """The arcs that the LP uses at the root."""
        return self.instance.arcs_of(self.solver.root_support)

    def work(
        self,
        deadline: Deadline,
        rounds: float = math.inf,
        seconds: float = math.inf,
        subtours_only: bool = False,
        root_only: bool = False,
    ) -> None:
        """Until the tree is finished, time is up, or `rounds` more LPs or `seconds` have gone by.

        With `subtours_only` it also ends once the root keeps all subtour rows, and with
        `root_only` once the root has branched.
        """
        last_round = self.solver.stats["rounds"] + rounds
        turn = Turn(deadline, deadline.within(seconds), last_round, subtours_only, root_only)
        run_aside(partial(self._work, turn), deadline)

    def _work(self, turn: Turn) -> None:
        dive: list[Node] = []  # the nodes that this worker keeps for itself, the next one last
        while (node := dive.pop() if dive else self._take(turn.end)) is not None:
            is_open = node.bound <= self.incumbent.cutoff
            children = self.solver.process(node, turn) if is_open else []
            dive += sorted(children, key=lambda child: -child.estimate)
            with self._changed:
                self._taken.remove(node)
                self._taken.update(children)
                kept = len(dive) if self._is_crowded() else self._dives and bool(children)
                while len(dive) > (0 if turn.end.has_passed() else kept):
                    self._taken.remove(dive[0])
                    self._put(dive.pop(0))
                self._changed.notify_all()

    def _take(self, deadline: Deadline) -> Node | None:
        with self._changed:
            while not deadline.has_passed() and not self.is_finished:
                if self._has_work():
                    self._taken.add(node := heapq.heappop(self._open)[-1])
                    return node
                self._changed.wait(_WAIT_SECONDS)
        return None

    def _put(self, node: Node) -> None:
        heapq.heappush(self._open, (node.bound, node.estimate, next(self._numbers), node))

    def _is_crowded(self) -> bool:
        if len(self._open) > _MOST_OPEN:
            cutoff = self.incumbent.cutoff
            self._open = [entry for entry in self._open if entry[0] <= cutoff]
            heapq.heapify(self._open)
        return len(self._open) > _MOST_OPEN

    def _has_work(self) -> bool:
        return bool(self._open) and self._open[0][0] <= self.incumbent.cutoff

    def _least_bound(self) -> float:
        with self._changed:
            bounds = [node.bound for node in self._taken] + [each[0] for each in self._open[:1]]
            return min(bounds + self.solver.unresolved, default=math.inf)
