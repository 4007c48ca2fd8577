"""Splits text into a grid: at commas, semicolons, tabs, bars or runs of spaces."""

import csv
import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain, islice
from operator import methodcaller

from corridor_mip.core.errors import InputError
from corridor_mip.formats.text.grid import SAMPLE_ROWS, Grid, filled
from corridor_mip.notation.coordinates import coordinates_in
from corridor_mip.notation.numbers import is_number, is_text
from corridor_mip.notation.times import duration_minutes

SPACES = " "
_DELIMITERS = "\t;|,"  # a tie goes to the first, as a comma may be a decimal mark
_SAMPLE_CHARACTERS = 400
_DECLARATION = re.compile(r'"?sep=(.)"?[,;\t]*\n', re.IGNORECASE)  # Excel's
_WORD = re.compile(r'"([^"]*)"(?!\S)|(\S+)')
_WIDE_GAP = re.compile(r"\s{2,}")
_CLOCK = re.compile(r"-?\d+:\d\d")
_BRACKETED = re.compile(r"\( *-?[\d.]+ *, *-?[\d.]+ *\)")
_BRACKETED_CELL = re.compile(rf"(^|[,;\t]) *({_BRACKETED.pattern})(?=[,;\t]|$)", re.MULTILINE)
_AMOUNT = re.compile(r" *([$€£] ?\d[\d.,]*|\d[\d.,]* ?([$€£]|k?[gm]|lbs?|mi)) *")
_WORDY = re.compile(r"[^\d\s.,+-]")


def text_grid(text: str, delimiter: str | None = None) -> Grid:
    """The text's rows, without empty ones, rulers and ``#`` remarks."""
    if _BRACKETED.search(text, 0, _SAMPLE_CHARACTERS) and '"' not in text:
        text = _BRACKETED_CELL.sub(r'\1"\2"', text)  # its comma is no delimiter
    lines = text.split("\n")
    if declared := _DECLARATION.match(text):
        lines[0], delimiter = "", delimiter or declared[1]
    content = (line[:_SAMPLE_CHARACTERS] for line in lines if line.strip(" \t,;"))
    sample = list(islice(content, SAMPLE_ROWS))
    delimiter = delimiter or _likeliest_delimiter(sample)
    split = _column_splitter(sample) if delimiter == SPACES else methodcaller("split", delimiter)

    records: list[str | list[str]] = []
    places = []
    numbered = enumerate(lines, start=1)
    padding = f' \t\u00a0"{delimiter}'
    for place, line in numbered:
        content_of_line = line.strip(padding)
        first = content_of_line[:1]
        if not first or (first in "-=+:#`" and _is_decoration(content_of_line, split, records)):
            continue
        record = _quoted(line, place, numbered, delimiter) if '"' in line else line
        if isinstance(record, str) or any(map(str.strip, record)):
            records.append(record)
            places.append(place)
    has_commas = '"' in text if delimiter == "," else "," in text
    may_group_digits = has_commas or (delimiter in ";\t" and "." in text)
    return Grid(records, places, delimiter, split, may_group_digits=may_group_digits)


def _is_decoration(line: str, split: Callable[[str], list[str]], above: list) -> bool:
    """A ruler, a fence or a remark. A header or a label may begin with ``#`` too."""
    if line.startswith("#"):
        cells = split(line)
        is_row = len(cells) > 2 and any(map(is_number, cells)) and not re.match(r"#+\s", line)
        return not is_row and (bool(above) or any(map(is_number, line.split())))
    return line.startswith("```") or ("---" in line.replace("=", "-") and not line.strip("-=+:| "))


def _quoted(
    line: str, place: int, following: Iterator[tuple[int, str]], delimiter: str
) -> str | list[str]:
    """The cells of a row with quotes in it, which may go on over the `following` lines."""
    if delimiter == SPACES:
        return [quoted or word for quoted, word in _WORD.findall(line)]
    is_open = line.count('"') % 2 == 1
    lines = chain([line], (text for _, text in following)) if is_open else [line]
    ended = (text + "\n" if is_open else text for text in lines)
    try:
        return next(csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=is_open))
    except csv.Error as error:
        column = line.index('"') + 1
        raise InputError(f"line {place}, column {column}: a quote is not closed: {error}") from None


def _likeliest_delimiter(sample: list[str]) -> str:
    """The delimiter that lays bare the most numbers."""
    sample = [line for line in sample if not line.startswith("# ")]

    def rows(delimiter: str) -> list[list[str]]:
        split = (csv.reader([line], delimiter=delimiter, skipinitialspace=True) for line in sample)
        return [row for row in chain.from_iterable(split) if len(row) > 1]

    def cells(delimiter: str) -> list[str]:
        return [*chain.from_iterable(rows(delimiter))]

    counts = {delimiter: sum(map(_figures, rows(delimiter))) for delimiter in _DELIMITERS}
    best = max(counts, key=counts.__getitem__ if any(counts.values()) else lambda d: len(rows(d)))
    words = " ".join(sample).split()
    count_by_spaces = sum(_figures(line.split()) for line in sample)
    if count_by_spaces >= counts[best]:
        commas_are_marks = best == "," and all(is_number(word) for word in words if "," in word)
        is_headed = any(len(row) > 2 and not any(map(is_number, row)) for row in rows(best)[:1])
        mixes_blanks = (
            best == "\t" and not is_headed and any(map(_holds_several_numbers, cells(best)))
        )
        lines_with_digits = sum(any(map(str.isdigit, line)) for line in sample)
        if commas_are_marks or mixes_blanks or 2 * counts[best] <= lines_with_digits:
            return SPACES if count_by_spaces else best
    return best


def _figures(cells: list[str]) -> int:
    """How many numbers, times and coordinates a row lays bare."""
    others = [cell for cell in cells if not is_number(cell)]
    count = len(cells) - len(others) + sum(map(_has_unit, others))
    return count + (sum(map(coordinates_in, others)) if len(filled(cells)) > 1 else 0)


def _has_unit(cell: str) -> bool:
    return bool(_AMOUNT.fullmatch(cell)) or duration_minutes(cell) is not None


def _holds_several_numbers(cell: str) -> bool:
    words = cell.split()
    return len(words) > 1 and all(map(is_number, words)) and not is_number(cell)


def _column_splitter(sample: list[str]) -> Callable[[str], list[str]]:
    """How to split text in columns, whose labels may have spaces in them."""
    data = [line for line in sample if sum(map(is_number, line.split())) > 1]
    aligned = [_WIDE_GAP.split(line.strip()) for line in data]
    is_aligned = len(set(map(len, aligned))) == 1 and len(aligned[0]) > 2
    if is_aligned and not any(map(_holds_several_numbers, chain(*aligned))):
        return _split_aligned
    if _lists_arcs(sample):
        return partial(_split_words, 2)
    if not data or sample[0] == data[0]:
        return partial(_split_words, 1)
    # The header tells "New York" from two columns such as a city and its country.
    names = sample[sample.index(data[0]) - 1].removeprefix("# ").split()
    words = min((line.split() for line in data), key=len)
    run = len(_first_words(words))
    return partial(_split_words, max(1, min(run, len(names) - len(words) + run)))


def _lists_arcs(sample: list[str]) -> bool:
    """Whether each line begins with two names from one set, which are then no single label."""
    rows = [words for line in sample if any(map(is_number, words := line.split()))]
    runs = [words[run.start : run.stop] for words in rows if (run := _first_words(words))]
    if not runs or any(len(run) != 2 for run in runs):
        return False
    tails, heads = (set(side) for side in zip(*runs, strict=True))
    has_one_number = all(sum(map(is_number, words)) == 1 for words in rows)
    return has_one_number or 2 * len(tails & heads) >= max(len(tails), len(heads))


def _split_aligned(line: str) -> list[str]:
    cells = _WIDE_GAP.split(line.strip())
    return cells if len(cells) > 2 or any(map(is_number, cells)) else line.split()


def _split_words(label_words: int, line: str) -> list[str]:
    """Split at spaces, and join the words of a label that is longer than `label_words`."""
    words = line.lstrip().removeprefix("# ").split()
    if _WORDY.search(line, 0, _SAMPLE_CHARACTERS):
        run = _first_words(words)
        ends_in_figure = bool(words) and (is_number(words[-1]) or bool(_CLOCK.match(words[-1])))
        if len(run) > label_words and run.stop < len(words) and ends_in_figure:
            end = run.stop - label_words + 1
            words[run.start : end] = [" ".join(words[run.start : end])]
    return words


def _is_figure(word: str) -> bool:
    return bool(_CLOCK.match(word)) or coordinates_in(word) > 0


def _first_words(words: list[str]) -> range:
    """The run of words that are no numbers, at the start or after an index."""
    start = end = int(bool(words) and is_number(words[0]))
    while end < len(words) and is_text(words[end]) and not _is_figure(words[end]):
        end += 1
    return range(start, end)
