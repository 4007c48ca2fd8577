"""A long solve in a process of its own, which can be paused and ended at any moment.

In a thread it could not be: for seconds or minutes on end, HiGHS looks at no callback.
"""

import os
import signal
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from queue import Empty

from corridor_mip.core.arrays import Floats
from corridor_mip.core.clock import Deadline
from corridor_mip.solver.answer import Answer
from corridor_mip.solver.highs import Exchange
from corridor_mip.solver.linear_model import LinearModel
from corridor_mip.solver.loading import Options
from corridor_mip.solver.verdict import solve_to_verdict
from corridor_mip.workers.processes import Child, connect_to_parent

CAN_PAUSE = hasattr(signal, "SIGSTOP")


class SolverProcess(Child):
    """Runs `solve_to_verdict`."""

    def __init__(
        self, model: LinearModel, start: Floats | None, options: Options, deadline: Deadline
    ) -> None:
        super().__init__(__name__)
        self.is_paused = self._has_answered = False
        self.outbox.put((model, start, options, deadline))

    def news(self) -> Iterator[Answer | str]:
        """Each new solution or bound as an answer with the status "running", then the last answer.

        Text says why the process has gone without a last answer.
        """
        while not self._has_answered and not self.inbox.empty():
            message = self.inbox.get()
            self._has_answered = isinstance(message, Answer) and message.status != "running"
            yield message

    def offer(self, values: Floats) -> None:
        with suppress(Empty):  # an older offer that has not gone out yet is of no use
            if isinstance(waiting := self.outbox.get_nowait(), tuple):
                self.outbox.put((waiting[0], values, *waiting[2:]))
                return
        self.outbox.put(values)

    def set_paused(self, is_paused: bool) -> None:
        if CAN_PAUSE and is_paused != self.is_paused:
            self._process.send_signal(signal.SIGSTOP if is_paused else signal.SIGCONT)
            self.is_paused = is_paused


def _serve() -> None:
    inbox, send = connect_to_parent()
    model, start, options, deadline = inbox.get()

    def latest_offer() -> Floats | None:
        offer = None
        while not inbox.empty():
            offer = inbox.get()
        return offer

    exchange = Exchange(
        take_solution=lambda values: send(Answer("running", values)),
        take_bound=lambda bound, nodes: send(Answer("running", bound=bound, nodes=nodes)),
        offer=latest_offer,
    )
    answer = solve_to_verdict(model, deadline, start, options, exchange)
    send(replace(answer, found=[]))
    os._exit(0)


if __name__ == "__main__":
    _serve()
