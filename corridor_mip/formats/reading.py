"""`read`: any supported file to a problem."""

from typing import Any

from corridor_mip.formats.decoding import decode
from corridor_mip.formats.files import PathLike, about, as_path, read_bytes
from corridor_mip.formats.route_data import build_tsp
from corridor_mip.formats.tsplib import parse_tsplib


def read(path: PathLike, *, metric: str | None = None, **options: Any) -> Any:
    """Read a TSPLIB file."""
    path = as_path(path)
    with about(path):
        return build_tsp(parse_tsplib(decode(read_bytes(path)), metric), options)
