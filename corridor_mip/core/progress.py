"""Progress bars for terminals and Jupyter."""

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from corridor_mip.core.notices import telling_above
from corridor_mip.core.results import SearchState
from corridor_mip.core.search import Callback
from corridor_mip.core.stopping import Limits


@contextmanager
def progress_bar(limits: Limits) -> Iterator[Callback]:
    """Yield a callback that draws a bar: of time where that is limited, else of iterations."""
    with _bar(limits.time_limit or limits.max_iterations) as bar:

        def draw(state: SearchState) -> None:
            bound = "" if state.bound is None else f", bound {state.bound:.10g}"
            text = f"step {state.iteration}, best {state.best_objective:.10g}{bound}"
            bar.set_postfix_str(text, refresh=False)
            done = min(state.seconds, limits.time_limit) if limits.time_limit else state.iteration
            bar.update(done - bar.n)

        yield draw


@contextmanager
def task_bar(total: int | None) -> Iterator[Callable[[int, str], None]]:
    """Yield a function that shows how many tasks are done, and which one begins."""
    with _bar(total) as bar:

        def draw(done: int, task: str) -> None:
            bar.n = done
            bar.set_postfix_str(task)

        yield draw


@contextmanager
def _bar(total: float | None) -> Iterator[Any]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # without ipywidgets, tqdm warns and draws text instead
        from tqdm.auto import tqdm

    layout = "{percentage:3.0f}%|{bar:20}| {elapsed}{postfix}" if total else "{elapsed}{postfix}"
    with (
        tqdm(total=total, bar_format=layout, leave=False, miniters=0) as bar,
        telling_above(bar.clear),
    ):
        yield bar
