"""Knapsack files: Pisinger's and Jooken's layouts, and OR-Library's for several resources."""

import re
from collections.abc import Sequence
from typing import Any

from corridor_mip.core.arrays import Floats
from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import Parsed
from corridor_mip.formats.named.knapsack_layouts import layout_of
from corridor_mip.formats.text.tokens import Tokens
from corridor_mip.formats.unnamed import doubt_item_order, positions
from corridor_mip.stages.problems.knapsack import Knapsack

_LISTED = re.compile(r"^n (\d+)\nc (\S+)\n(?:[a-z].*\n)*((?:\d.*\n?)*)", re.MULTILINE)


def knapsack_file(text: str, columns: Sequence[str | int] | None, capacity: Any) -> Parsed:
    """`columns` are the places of the value and the weight, and `capacity` replaces the file's.

    Pisinger's layout is ``n capacity``, a row for each item, and perhaps a solution, which is
    ignored. Jooken's is ``n``, rows that begin with an id, and the capacity.
    """
    order = positions(columns, ["value", "weight"])
    knapsacks = []
    for items, own in _listed(text) or [_items(Tokens(text))]:
        values, weights = items.T[order]
        if columns is None:
            doubt_item_order(values, weights, own, "knapsack", order)
        knapsacks.append(Knapsack(values, weights, own if capacity is None else capacity))
    return Parsed(knapsacks, f"the knapsack format, with the {('value', 'weight')[order[0]]} first")


def _items(tokens: Tokens) -> tuple[Floats, float]:
    """A row ``value weight`` for each item, and the capacity."""
    layout, fits = layout_of(tokens.values, tokens.line_lengths())
    capacity = _amounts(tokens, 1, "the capacity") if layout.count_at else None
    count = tokens.whole("the number of items", minimum=0)
    capacity = _amounts(tokens, 1, "the capacity") if layout.capacity_at == 1 else capacity
    items = layout.items(_amounts(tokens, layout.width * count, "the items"))
    capacity = _amounts(tokens, 1, "the capacity") if capacity is None else capacity
    if not fits:
        tokens.require_end(f"the {count} items")
    return items, capacity[0]


def _listed(text: str) -> list[tuple[Floats, float]]:
    """Pisinger's CSV files of many problems: ``n``, ``c``, and rows ``id,value,weight,taken``."""
    problems = []
    for found in _LISTED.finditer(text):
        line = text.count("\n", 0, found.start()) + 1
        tokens = Tokens(
            found[3].replace(",", " "), line + found[0].count("\n") - found[3].count("\n")
        )
        if set(tokens.line_lengths()) != {4} or str(tokens.remaining // 4) != found[1]:
            raise InputError(f"line {line}: {found[1]:.20} rows of four numbers have to follow")
        items = _amounts(tokens, tokens.remaining, "the items").reshape(-1, 4)
        problems.append((items[:, 1:3], Tokens(found[2], line + 1).number("the capacity")))
    return problems


def parse_orlib_knapsacks(text: str) -> list[Knapsack]:
    """Read OR-Library's ``mknap1`` and ``mknapcb`` files.

    After the number of problems, each has ``n m optimum``, n values, m rows of n weights, and m
    capacities.

    Examples
    --------
    >>> parse_orlib_knapsacks("1  3 2 0  6 7 8  1 2 3  3 2 1  4 4")
    [Knapsack(3 items, 2 resources)]
    """
    tokens = Tokens(text)
    count = tokens.whole("the number of problems")
    knapsacks = [_orlib_knapsack(tokens, f"problem {number}") for number in range(1, count + 1)]
    tokens.require_end(f"problem {count}")
    return knapsacks


def _orlib_knapsack(tokens: Tokens, name: str) -> Knapsack:
    items = tokens.whole(f"the number of items of {name}")
    resources = tokens.whole(f"the number of resources of {name}")
    tokens.number(f"the optimum of {name}")
    values = tokens.take(items, f"the values of {name}")
    weights = _amounts(tokens, resources * items, f"the weights of {name}")
    capacity = _amounts(tokens, resources, f"the capacities of {name}")
    return Knapsack(values, weights.reshape(resources, items), capacity)


def _amounts(tokens: Tokens, count: int, what: str) -> Floats:
    first = tokens.position
    numbers = tokens.take(count, what)
    if (numbers < 0).any():
        index = int((numbers < 0).argmax())
        raise tokens.error(first + index, f"{numbers[index]:g} is negative, in {what}")
    return numbers
