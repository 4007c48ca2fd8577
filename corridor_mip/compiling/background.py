"""Fills the cache from a process that may outlast this one, so that no search has to wait.

While it works, that process keeps touching a *marker* file in the cache, which all runs can see.
It removes the marker when it is done, and ends if someone else removes it.
"""

import os
import subprocess
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from corridor_mip.compiling import kernel_cache
from corridor_mip.core.notices import tell_of_wait
from corridor_mip.workers.processes import start_module

_TOUCH_SECONDS, _STALE_SECONDS = 0.5, 15.0


class BackgroundCompiler:
    """The marker lies beside the files of `kernel`. `module` is what the process runs."""

    def __init__(self, kernel: Any, module: str) -> None:
        folder, self._module = kernel_cache.folder_of(kernel), module
        self._marker = folder and folder / f"{kernel.py_func.__qualname__}.compiling"

    @property
    def is_at_work(self) -> bool:
        with suppress(OSError):
            if self._marker is not None:
                return abs(time.time() - self._marker.stat().st_mtime) < _STALE_SECONDS
        return False

    def start(self, arguments: Sequence[str]) -> bool:
        """Whether a process is now at work. If not, the caller has to compile for itself."""
        if self._marker is None:
            return False
        with suppress(OSError):
            self._start(self._marker, arguments)
        if not self.is_at_work:
            # A process that was cut off, as at the end of a container, would be again.
            with suppress(OSError):
                self._marker.unlink()
            return False
        tell_of_wait(
            "compiling kernels that are not in the cache, in a process that may go on for about a "
            "minute; this search does not wait for them, so later ones may find and prove more"
        )
        return True

    def _start(self, marker: Path, arguments: Sequence[str]) -> None:
        marker.touch(exist_ok=False)  # of several runs, only one gets past this
        try:
            process = start_module(self._module, subprocess.DEVNULL, arguments=arguments)
        except OSError:
            marker.unlink()
            raise

        def reap() -> None:
            if process.wait() != 0:
                with suppress(OSError):
                    os.utime(marker, (0, 0))

        threading.Thread(target=reap, name="compiler-reaper", daemon=True).start()

    @contextmanager
    def working(self) -> Iterator[None]:
        """For the process itself. After a failure the marker stays, and grows stale."""
        marker = self._marker
        assert marker is not None

        def keep_touching() -> None:
            with suppress(OSError):
                while True:
                    os.utime(marker)
                    time.sleep(_TOUCH_SECONDS)
            os._exit(0)

        threading.Thread(target=keep_touching, daemon=True).start()
        yield
        marker.unlink()
