"""Passes on what the library logs, such as that it is compiling."""

import logging
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_logger = logging.getLogger("corridor_mip")


def tell_of_wait(message: str) -> None:
    """Python shows a logged warning unasked, so it is one only where a person is watching."""
    is_watched = "ipykernel" in sys.modules or getattr(sys.stderr, "isatty", bool)()
    _logger.log(logging.WARNING if is_watched else logging.INFO, message)


@contextmanager
def telling(tell: Callable[[str], object]) -> Iterator[None]:
    class Teller(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            tell(record.getMessage())

    handler, level = Teller(), _logger.level
    _logger.addHandler(handler)
    _logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        _logger.removeHandler(handler)
        _logger.setLevel(level)


@contextmanager
def telling_above(clear_bar: Callable[[], object]) -> Iterator[None]:
    """Give each notice a line of its own, and print it unless someone listens already."""

    def make_room(record: logging.LogRecord) -> bool:
        clear_bar()
        return True

    with ExitStack() as stack:
        _logger.addFilter(make_room)
        stack.callback(_logger.removeFilter, make_room)
        if not _logger.isEnabledFor(logging.INFO):
            stack.enter_context(telling(lambda notice: print(notice, file=sys.stderr)))
        yield
