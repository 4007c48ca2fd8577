"""Indices for the library and labels for people: of cities, and also of jobs and items."""

import difflib
from collections.abc import Hashable, Iterable
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from corridor_mip.core.arrays import Bools, Ints, permutation, selection
from corridor_mip.core.errors import InputError
from corridor_mip.core.results import solution_in

_AMBIGUOUS = -1


class Labelled:
    """Resolves what a user gives as one of `count` things: an integer is an index, else a label."""

    def __init__(self, count: int, labels: Any, noun: str, plural: str | None = None) -> None:
        self.count, self.noun, self.plural = count, noun, plural or f"{noun}s"
        if labels is not None and not isinstance(labels, Iterable):
            raise InputError(f"labels must be a sequence with one entry per {noun}, not {labels!r}")
        if isinstance(labels, np.ndarray):
            labels = labels.tolist()
        self.labels: list[Hashable] | None = None if labels is None else list(labels)
        if self.labels is not None and len(self.labels) != count:
            raise InputError(f"there are {len(self.labels)} labels for {count} {self.plural}")

    def index(self, given: Any, role: str) -> int:
        if is_integer(given):
            if not 0 <= int(given) < self.count:
                raise InputError(
                    f"{role} is {given}, but the {self.plural} are 0 to {self.count - 1}"
                    + (f"; for the label, write '{given}'" if self.has_label(str(given)) else "")
                )
            return int(given)
        if self.labels is None:
            raise InputError(
                f"{role} is {given!r}, but the {self.plural} have no labels: give an index"
            )
        index = self._index_of.get(given) if isinstance(given, Hashable) else None
        if index is None:
            near = difflib.get_close_matches(str(given), map(str, self.labels[:10_000]), n=1)
            hint = f"; did you mean {near[0]!r}?" if near else ""
            raise InputError(f"{role} is {given!r}, which is no {self.noun}'s label{hint}")
        if index == _AMBIGUOUS:
            raise InputError(
                f"{role} is {given!r}, the label of several {self.plural}: give an index"
            )
        return index

    def has_label(self, label: Hashable) -> bool:
        return label in self._index_of

    def order(self, given: Any, name: str = "the tour", may_lack: Bools | None = None) -> Ints:
        """The indices of an order that has each of the things once, but for those it may lack."""
        given = solution_in(given)
        is_sequence = isinstance(given, list | tuple) or getattr(given, "ndim", 0) == 1
        if is_sequence and self.labels is not None and not _is_numeric(given):
            given = [self.index(each, f"position {at} of {name}") for at, each in enumerate(given)]
        if may_lack is None or not may_lack.any():
            return permutation(given, self.count, name, self.noun)
        order = selection(given, self.count, name, self.noun)
        is_lacking = ~may_lack & (np.bincount(order, minlength=self.count) == 0)
        if is_lacking.any():
            raise InputError(
                f"{name} lacks {self.describe(int(is_lacking.argmax()))}, which it must visit"
            )
        if not len(order):
            raise InputError(f"{name} is empty, but needs at least one {self.noun}")
        return order

    def describe(self, index: int) -> str:
        """How a message names one of the things."""
        plain = f"{self.noun} {index}"
        return plain if self.labels is None else f"{self.labels[index]!r} ({plain})"

    @cached_property
    def _index_of(self) -> dict[Hashable, int]:
        index_of: dict[Hashable, int] = {}
        for index, label in enumerate(self.labels or ()):
            # As text too, so that "7" finds the node 7 of a graph.
            for key in {label, str(label)} if isinstance(label, Hashable) else {str(label)}:
                index_of[key] = _AMBIGUOUS if key in index_of else index
        return index_of


def labels_or_index(labels: Any, column: Any) -> Any:
    """The labels that were given, or else those that a pandas series brings in its index."""
    if labels is not None or not hasattr(column, "iloc"):
        return labels
    index = list(column.index)
    return None if index == list(range(len(index))) else index


def is_integer(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _is_numeric(order: Any) -> bool:
    return all(issubclass(kind, int | float | np.number) for kind in set(map(type, order)))
