"""Matches the rows of a stored solution to the cities, jobs or items of a problem."""

import re
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import doubt
from corridor_mip.formats.solutions.sheets import Sheet, whole_or_text
from corridor_mip.formats.solutions.stop_labels import label_key, node_numbers
from corridor_mip.tours.problem.labels import Labelled

Where = Callable[[int], str]  # the place in the file of the entry at a position


class Matcher:
    """Each method gives the index of each stored entry, and raises unless all are there once.

    With `may_lack`, some may be absent. A route, or a whole order, may repeat its first at the end.
    """

    def __init__(self, things: Labelled, whole: str, may_lack: bool = False) -> None:
        self._things, self._whole, self._may_lack = things, whole, may_lack

    def in_sheet(self, sheet: Sheet, index: str = "index") -> list[int]:
        if index not in sheet.columns:
            return self.by_labels(sheet.cells("label"), partial(sheet.where, "label"))
        indices = list(map(whole_or_text, sheet.cells(index)))
        return self.by_indices(indices, sheet.columns.get("label", []), partial(sheet.where, index))

    def in_list(self, text: str) -> list[int]:
        """One entry a line, or entries between commas or spaces."""
        labels = set(map(label_key, self._things.labels or ()))
        for pattern in (r"\S.*", r"[^\s,;][^\n,;]*", r"[^\s,;]+"):
            found = list(re.finditer(pattern, text))
            if len(found) >= self._things.count or all(label_key(f[0]) in labels for f in found):
                break

        def where(position: int) -> str:
            offset = found[position].start()
            line, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
            return f"line {line}, column {column}"

        entries = [entry[0] for entry in found]
        numbers = list(map(whole_or_text, entries))
        keys = set(map(label_key, entries))
        are_labels = keys <= labels if self._may_lack else keys == labels
        if are_labels or any(isinstance(n, str) for n in numbers):
            return self.by_labels(entries, where)
        return self.by_numbers(numbers, where)

    def by_numbers(self, nodes: Sequence[Hashable], where: Where) -> list[int]:
        """Node numbers as we write them; failing that, counted from 1 or from 0."""
        own, count = node_numbers(self._things), self._things.count
        if self._may_lack and 0 in nodes and 0 not in own:
            own = list(range(count))
        countings = (own, range(1, count + 1), range(count))
        return self._matched(
            nodes, next((c for c in countings if set(c) == set(nodes)), own), where
        )

    def by_labels(self, labels: Sequence[object], where: Where) -> list[int]:
        things = self._things
        known = list(map(label_key, things.labels or range(things.count)))
        if len(set(known)) < things.count:
            raise InputError(
                f"several {things.plural} share a label, so {self._whole} must give their indices"
            )
        return self._matched(list(map(label_key, labels)), known, where)

    def by_indices(self, indices: Sequence[Any], labels: list[Any], where: Where) -> list[int]:
        """The indices, unless the labels show that the problem's rows have been reordered."""
        found = self._matched(indices, range(self._things.count), where)
        stored = list(map(label_key, labels[: len(found)]))
        if self._things.labels is None or not any(stored):
            return found
        known = list(map(label_key, self._things.labels))
        if stored != [known[index] for index in found]:
            are_distinct = len(set(known)) == len(known) and len(set(stored)) == len(found)
            if are_distinct and set(stored) <= set(known):
                return self.by_labels(stored, where)
            doubt(
                f"its labels are not those of the problem, so {self._whole} was read by its indices"
            )
        return found

    def _matched(
        self, entries: Sequence[Hashable], names: Sequence[Hashable], where: Where
    ) -> list[int]:
        noun, plural = self._things.noun, self._things.plural
        may_return = noun == "city" if self._may_lack else len(entries) == len(names) + 1
        if may_return and len(entries) > 1 and entries[0] == entries[-1]:
            entries = entries[:-1]
        index_of = {name: index for index, name in enumerate(names)}
        position_of: dict[Hashable, int] = {}
        for position, entry in enumerate(entries):
            if entry not in index_of:
                raise InputError(f"{where(position)}: the problem has no {noun} {entry!r:.40}")
            if (first := position_of.setdefault(entry, position)) != position:
                verb = "visited" if noun == "city" else "listed"
                raise InputError(
                    f"{where(position)}: {entry!r} was already {verb} at {where(first)}"
                )
        if len(entries) < len(names) and not self._may_lack:
            absent = next(name for name in names if name not in position_of)
            raise InputError(
                f"{self._whole} has {len(entries)} of {len(names)} {plural}, and lacks {absent!r}"
            )
        return [index_of[entry] for entry in entries]
