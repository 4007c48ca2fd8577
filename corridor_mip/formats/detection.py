"""Tells the format of a text from its content, with the file's name as a hint."""

import re
from pathlib import Path

from corridor_mip.core.errors import InputError
from corridor_mip.formats.documents.json_tables import is_json
from corridor_mip.formats.documents.xml_maps import is_xml
from corridor_mip.formats.files import extension
from corridor_mip.formats.named.counted_matrices import counted_format
from corridor_mip.formats.named.knapsack_layouts import shows_knapsack
from corridor_mip.formats.named.models import model_format
from corridor_mip.formats.named.tsplib_sections import is_tsplib
from corridor_mip.formats.text.tokens import Tokens

_TABLE_EXTENSIONS = (".csv", ".tsv", ".xy", ".xyz")
_KNAPSACK_EXTENSIONS = (".kp", ".knap")
_SAMPLE_CHARACTERS = 65536
_RESERVOIR_KEY = re.compile(r'"(benefit|downstream|inflow|initial_storage|storage_max)"\s*:')


def detect_format(text: str, path: Path) -> str | None:
    """The name of the format, or None for a table, which may stand in JSON or XML."""
    if format := model_format(text, path):
        return format
    if is_json(text) or is_xml(text):
        return "reservoirs" if len(set(_RESERVOIR_KEY.findall(text))) > 1 else None
    if is_tsplib(text):
        return "tsplib"
    if counted := counted_format(text):
        return counted
    if re.match(r".*\nn \d+\nc \d+\n", text):
        return "knapsack"
    if extension(path) in _TABLE_EXTENSIONS:
        return None
    if extension(path) in _KNAPSACK_EXTENSIONS:
        return "knapsack"
    lengths = [len(line.split()) for line in text[:_SAMPLE_CHARACTERS].split("\n") if line.strip()]
    if lengths and lengths[0] <= 2 and (format := _knapsack_format(text, path, lengths)):
        return format
    return "tardiness" if _is_tardiness(text, path, lengths) else None


def _knapsack_format(text: str, path: Path, first_lengths: list[int]) -> str | None:
    try:
        tokens = Tokens(text)
    except InputError:
        is_unlike_table = first_lengths[:3] == [1, 1, 2] and re.match(r"\s*\d+\s+\d+\s", text)
        return "knapsack" if is_unlike_table else None
    values, lengths = tokens.values, tokens.line_lengths()
    if values[0] < 1 or values[0] % 1:
        return None
    if shows_knapsack(values, lengths, bool(extension(path))):
        return "knapsack"
    if lengths[:2] != [1, 3] or (set(lengths[1:]) == {3} and len(lengths) >= values[0]):
        return None
    items, resources = values[1:3].tolist()
    is_complete = min(items, resources) >= 1 and (items + 1) * (resources + 1) + 3 <= len(values)
    return "orlib_knapsack" if is_complete else None


def _is_tardiness(text: str, path: Path, lengths: list[int]) -> bool:
    """Wide rows of whole numbers that are far from square, and have no zero diagonal."""
    if not re.match(r"\s*[1-9]\d*[ \t]+\d+\s", text) or not lengths:
        return False
    if re.fullmatch(r"wt\d+", path.name.lower().partition(".")[0]):
        return True
    if not re.fullmatch(r"[\d\s]+", text[:_SAMPLE_CHARACTERS]):
        return False
    width = lengths[0]
    is_one_problem = width > 4 and lengths == [width] * 3
    return is_one_problem or (width >= 10 and len(lengths) >= 2 * width)
