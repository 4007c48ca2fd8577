"""CP-SAT, if OR-Tools is installed. It proves nothing here, and its solutions need a check.

It takes continuous variables as whole numbers on a grid, and so calls some feasible models
infeasible. It runs in a process of its own, because OR-Tools brings another build of HiGHS, and
some releases of the two cannot be loaded together. So this module must not import highspy.
"""

import re
import threading
import time
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from queue import Empty
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from corridor_mip.core.arrays import Floats
from corridor_mip.core.clock import Deadline
from corridor_mip.solver.answer import Answer
from corridor_mip.solver.linear_model import LinearModel
from corridor_mip.workers.processes import Child, connect_to_parent

_OLDEST_RELEASE = (9, 15)
_POLL_SECONDS = 0.01
# A run ends so long before the deadline, since it answers only at its end.
_SECONDS_TO_ANSWER = 0.25


class Request(NamedTuple):
    model: LinearModel
    hint: Floats | None
    seconds: float
    parameters: str  # in the text format of OR-Tools
    seed: int


class CpSat:
    """Solves for any number of threads at once, each in a process that is kept for later use.

    Attributes
    ----------
    failure
        Why a process could not be started, or has died.
    """

    def __init__(self) -> None:
        self._idle: list[Child] = []
        self._lock, self._is_closed = threading.Lock(), False
        self._all: list[Child] = []
        self.failure: str | None = None

    @staticmethod
    @cache
    def is_installed() -> bool:
        """An older release, which some other package may have brought, counts as none."""
        try:
            return tuple(map(int, re.findall(r"\d+", version("ortools"))[:2])) >= _OLDEST_RELEASE
        except PackageNotFoundError:
            return False

    def can_answer(self, deadline: Deadline) -> bool:
        return self.failure is None and deadline.remaining() > _SECONDS_TO_ANSWER

    def solve(self, request: Request, deadline: Deadline) -> Answer:
        """At the deadline the process is ended, and what it had is lost."""
        seconds_left = deadline.remaining() - _SECONDS_TO_ANSWER
        if not self.can_answer(deadline) or (child := self._borrow()) is None:
            return Answer("stopped")
        child.outbox.put((request, time.time() + seconds_left))  # a clock that both can read
        while not deadline.has_passed():
            with suppress(Empty):
                reply = child.inbox.get(timeout=_POLL_SECONDS)
                if isinstance(reply, str):
                    self.failure = None if self._is_closed else reply
                    break
                self._idle.append(child)
                return reply
        child.end()
        return Answer("stopped")

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
        for child in self._all:
            child.end()

    def _borrow(self) -> Child | None:
        with self._lock:
            if self._is_closed:
                return None
            if self._idle:
                return self._idle.pop()
            try:
                self._all.append(Child(__name__))
            except OSError as error:
                self.failure = str(error)
                return None
            return self._all[-1]


def _reply_to(request: Request, last_moment: float) -> Answer:
    from ortools.linear_solver.python import model_builder_helper as ortools

    model, rows = request.model, request.model.rows
    shape = len(rows.lower), len(model.costs)
    matrix = csr_array((rows.coefficients, rows.columns, rows.starts), shape)
    builder = ortools.ModelBuilderHelper()
    builder.fill_model_from_sparse_data(
        model.lower, model.upper, model.costs, rows.lower, rows.upper, matrix
    )
    for column in np.flatnonzero(model.is_integer).tolist():
        builder.set_var_integrality(column, True)
    for column, value in enumerate([] if request.hint is None else request.hint.tolist()):
        builder.add_hint(column, value)
    solver = ortools.ModelSolverHelper("sat")
    solver.set_time_limit_in_seconds(max(1e-3, min(request.seconds, last_moment - time.time())))
    solver.set_solver_specific_parameters(
        f"num_workers:1 random_seed:{request.seed} {request.parameters}"
    )
    solver.solve(builder)
    values = np.array(solver.variable_values()) if solver.has_solution() else None
    if solver.status().name in ("INFEASIBLE", "MODEL_INVALID"):
        return Answer("no solution found")
    return Answer("optimal" if solver.status().name == "OPTIMAL" else "stopped", values)


def _serve() -> None:
    inbox, send = connect_to_parent()
    while True:
        send(_reply_to(*inbox.get()))


if __name__ == "__main__":
    _serve()
