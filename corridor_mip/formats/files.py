"""Reads and writes whole files, and puts the file's name on what goes wrong."""

import gzip
import os
import secrets
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Any, NamedTuple

from corridor_mip.core.errors import CorridorError, InputError, LimitError, warn

PathLike = str | os.PathLike[str]

MOST_BYTES = 4 * 2**30
_BYTES_PER_READ = 2**20
_doubts: ContextVar[dict[str, str]] = ContextVar("doubts")


class Parsed(NamedTuple):
    """The problems in a file. `origin` tells the user how it was read."""

    problems: list[Any]
    origin: str


def as_path(path: PathLike) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"path must be the name of a file, not {path!r:.60}")
    return Path(os.path.expanduser(path))


def extension(path: Path) -> str:
    """The suffix in lower case, looking past ``.gz``."""
    return Path(path.name.lower().removesuffix(".gz")).suffix


@contextmanager
def about(path: Path | str) -> Iterator[None]:
    """Name the file in the block's errors. If it ends well, issue its doubts as warnings."""
    doubts: dict[str, str] = {}
    token = _doubts.set(doubts)
    try:
        yield
    except CorridorError as error:
        separator = ", " if str(error).startswith("line ") else ": "
        raise type(error)(f"{path}{separator}{error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    finally:
        _doubts.reset(token)
    for message in doubts.values():
        warn(f"{path}: {message}")


def doubt(message: str, kind: str = "") -> None:
    """Have the enclosing `about` warn of something. Of each `kind`, it tells only the first."""
    _doubts.get().setdefault(kind or message, message)


@contextmanager
def trying() -> Iterator[None]:
    """Try one way to read a file, and forget its doubts and its faults."""
    token = _doubts.set({})
    try:
        with suppress(InputError):
            yield
    finally:
        _doubts.reset(token)


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if it is gzipped."""
    require_byte_count(path.stat().st_size)
    content = bytearray()
    with open(path, "rb") as file:
        stream = gzip.GzipFile(fileobj=file) if file.peek(2).startswith(b"\x1f\x8b") else file
        try:
            while piece := stream.read(_BYTES_PER_READ):
                content += piece
                require_byte_count(len(content))
        except (EOFError, zlib.error) as error:
            raise InputError(f"the gzip data are damaged: {error}") from None
    return bytes(content)


def require_byte_count(count: int) -> None:
    if count > MOST_BYTES:
        raise LimitError(f"the file holds more than the limit of {MOST_BYTES:,} bytes")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield an empty file that takes the place of `path` only if the block ends well."""
    target = Path(os.path.realpath(path))
    draft = _new_draft(target)
    try:
        yield draft
        with open(draft, "rb+") as file:
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def require_writable(path: Path) -> None:
    """Raise now what `replacing` would raise later."""
    _new_draft(Path(os.path.realpath(path))).unlink()


def _new_draft(target: Path) -> Path:
    if not target.parent.is_dir():
        raise InputError(f"cannot be written: there is no folder {target.parent}")
    if target.exists() and not target.is_file():
        raise InputError("cannot be written: it is a folder or a device")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError("cannot be written: it is read-only")
    draft = target.with_name(f".{secrets.token_hex(8)}{target.suffix}")
    try:
        draft.touch(exist_ok=False)
    except OSError as error:
        raise InputError(f"cannot be written: {error.strerror}") from None
    return draft
