"""Loads or compiles the heuristics' kernels in the background, while HiGHS works."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

import numpy as np

from corridor_mip.core.clock import Deadline
from corridor_mip.solver.linear_model import LinearModel, Rows


def start_loading(deadline: Deadline) -> Future[None]:
    """The thread has a clock of its own, so the search's time limit goes on counting."""
    thread = ThreadPoolExecutor(1, thread_name_prefix="corridor-mip-kernels")
    loading = thread.submit(load_kernels, deadline)
    thread.shutdown(wait=False)
    return loading


def load_kernels(deadline: Deadline) -> None:
    """Run each kernel on a tiny model. Those that are done by the deadline stay in the cache."""
    from corridor_mip.milp.heuristics.local_search import LocalSearch
    from corridor_mip.milp.heuristics.pdhg import PDHG
    from corridor_mip.milp.heuristics.propagation import Domains
    from corridor_mip.milp.heuristics.reduction import reduced
    from corridor_mip.milp.heuristics.walks import Walk, walked
    from corridor_mip.milp.problem.sparse_model import sparse_model_of
    from corridor_mip.workers.budget import Budget

    zeros, ones, is_integer = np.zeros(3), np.ones(3), np.ones(3, dtype=bool)
    row = Rows(np.zeros(1), np.ones(1), np.array([0, 3]), np.arange(3), ones)
    model = sparse_model_of(LinearModel(-ones, 0.0, zeros, ones, is_integer, row))
    budget = partial(Budget, Deadline(), 0.001, True)
    walk = Walk(np.arange(3), is_integer, 2, is_integer, 1, 2)
    runs: list[Callable[[], object]] = [
        lambda: LocalSearch(model, zeros, 0).run(budget()),
        lambda: PDHG(model).improve(budget()),
        lambda: Domains(model).fix(np.arange(3), ones, budget()),
        lambda: reduced(model, is_integer, zeros),
        lambda: walked(model, walk, np.random.default_rng(0)),
    ]
    for run in runs:
        if not deadline.has_passed():
            run()
