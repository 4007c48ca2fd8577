"""Passes on what the library logs, such as that it is compiling."""

import logging
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def telling(tell: Callable[[str], object]) -> Iterator[None]:
    class Teller(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            tell(record.getMessage())

    logger, handler = logging.getLogger("corridor_mip"), Teller()
    level = logger.level
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
