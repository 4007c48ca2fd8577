"""The set v_j of (42), as a user's step cost gets to see it."""

from collections.abc import Iterable, Iterator, Mapping, Set
from itertools import chain, islice
from typing import Any


class Placed(Set[int]):
    """The first `count` items of an order, and a few `others` from further on.

    It is a view, because building a frozenset for every step would make a pass over the order
    quadratic. `order` maps each item to its index, and holds them in turn.
    """

    __slots__ = ("_count", "_order", "_others")

    def __init__(self, order: Mapping[Any, int], count: int, others: tuple[int, ...] = ()) -> None:
        self._order, self._count, self._others = order, count, others

    def __contains__(self, item: object) -> bool:
        return self._order.get(item, self._count) < self._count or item in self._others

    def __iter__(self) -> Iterator[int]:
        return chain(islice(self._order, self._count), self._others)

    def __len__(self) -> int:
        return self._count + len(self._others)

    def __hash__(self) -> int:
        return hash(frozenset(self))

    def __repr__(self) -> str:
        return repr(set(self))

    @classmethod
    def _from_iterable(cls, items: Iterable[int]) -> frozenset[int]:  # type: ignore[override]
        return frozenset(items)


def indexed(items: Iterable[int]) -> dict[int, int]:
    """An order in the form that `Placed` takes."""
    return {item: index for index, item in enumerate(items)}
