"""Recognises MPS and LP files, and hands them to their parsers."""

import re
from pathlib import Path
from typing import Any

from corridor_mip.formats.files import extension

_SAMPLE_CHARACTERS = 65536
_START_OF_LP_SOLVE = r"(?is)(?>\s|/\*.*?\*/|//[^\n]*)*+(min|max)(imi[sz]e)?:[^;]*;[ \t]*\n"


def model_format(text: str, path: Path) -> str | None:
    if extension(path) in (".mps", ".lp"):
        return extension(path)[1:]
    if extension(path) in (".csv", ".tsv"):
        return None
    sample = "\n" + text[:_SAMPLE_CHARACTERS]
    if re.search(r"\nROWS *\n(\*.*\n)*\s*[NELG]\s", sample):
        return "mps"
    if re.match(r"(?i)(\s*\\.*)*\s*(min|max)(imi[sz]e|imum)?\s", sample):
        return "lp" if re.search(r"(?i)\n\s*(subject to|such that|s\.?t\.?)\s", sample) else None
    if re.match(_START_OF_LP_SOLVE, sample):
        return "lp"  # so that it is refused by name
    return None


def parse_model(text: str, format: str) -> Any:
    from corridor_mip.formats.named.lp import parse_lp
    from corridor_mip.formats.named.mps import parse_mps
    from corridor_mip.milp.problem.milp import MILP

    return MILP(parse_lp(text) if format == "lp" else parse_mps(text))
