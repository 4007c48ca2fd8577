"""Where compiled kernels are kept, and under which name."""

import os
import re
import zlib
from functools import cache
from pathlib import Path
from typing import Any

_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(rb"^from corridor_mip\.([\w.]+) import (\([^)]*|.*)", re.MULTILINE)


def folder_of(kernel: Any) -> Path | None:
    """None for a kernel that is not cached."""
    folder = getattr(getattr(kernel, "stats", None), "cache_path", None)
    return None if folder is None else Path(folder)


def is_stored(kernel: Any) -> bool:
    """Numba writes the index first, so only the file of code says that it can be loaded."""
    folder = folder_of(kernel)
    return folder is not None and any(folder.glob(f"*.{kernel.py_func.__qualname__}-*.nbc"))


@cache
def source_stamp(file: str) -> str:
    """Changes with this file, and with any of ours that it imports, however indirectly.

    Numba's cache watches only a kernel's own file, and outlives an upgrade. It would keep a kernel
    that has an old version of another file's kernel or constant compiled in, or no check of bounds.
    """
    reached, pending = set(), [Path(file)]
    while pending:
        if (path := pending.pop()) not in reached:
            reached.add(path)
            pending += _scanned(path)[1]
    sums = sorted(_scanned(path)[0] for path in reached)
    return f"{zlib.crc32(repr((sums, os.environ.get('NUMBA_BOUNDSCHECK'))).encode()):08x}"


@cache
def _scanned(path: Path) -> tuple[int, list[Path]]:
    """The checksum of a file, and the files that it may import."""
    if not path.is_file():
        return 0, []
    source, imported = path.read_bytes(), []
    for module, names in _IMPORT.findall(source):
        base = _PACKAGE.joinpath(*module.decode().split("."))
        if base.is_dir():
            imported += [base / f"{name.decode()}.py" for name in re.findall(rb"\w+", names)]
        else:
            imported.append(base.with_suffix(".py"))
    return zlib.crc32(source), imported
