"""Where the count, the capacity and the items stand in a knapsack file of bare numbers."""

from typing import NamedTuple

import numpy as np

from corridor_mip.core.arrays import Floats
from corridor_mip.formats.files import doubt


class Layout(NamedTuple):
    """Places among the file's numbers. A capacity at -1 is the last."""

    count_at: int
    capacity_at: int
    width: int = 2  # of a row; a third number in front is the item's id
    is_listed: bool = False  # one line has the values, and one the weights

    @property
    def first(self) -> int:
        return 1 if self.capacity_at < 0 else 2

    def items(self, numbers: Floats) -> Floats:
        """A row ``value weight`` for each item."""
        return (
            numbers.reshape(2, -1).T if self.is_listed else numbers.reshape(-1, self.width)[:, -2:]
        )

    def rest(self, values: Floats) -> Floats:
        """The numbers after the items."""
        return values[self.first + self.width * int(values[self.count_at]) :]


def layout_of(values: Floats, lengths: list[int]) -> tuple[Layout, bool]:
    """The likeliest layout of lines of these lengths, and whether its count bears it out."""
    is_capacity_last = len(lengths) > 2 and lengths[0] == 1 < lengths[1]
    is_capacity_last = is_capacity_last and (lengths[-1] == 1 or lengths[1] == 3)
    heads = [(0, -1)] if is_capacity_last else [(0, 1), (1, 0)]
    long = [length for length in lengths if length > 2]
    lists = 3 if len(long) == 3 and np.isin(values[-long[0] :], (0, 1)).all() else 2  # a solution
    is_listed = long == [size := (len(values) - 2) // lists] * lists and size in values[:2]
    has_ids = not is_listed and lengths[1:2] == [3] and (lengths[0] == 1 or lengths[-1] == 3)
    layouts = [Layout(*head, 2 + has_ids, is_listed) for head in heads]
    for layout in layouts if len(values) > 2 else ():
        count, spare = (
            values[layout.count_at],
            len(values) - 2 - layout.width * values[layout.count_at],
        )
        has_solution = (
            spare == count and not layout.count_at and np.isin(layout.rest(values), (0, 1)).all()
        )
        if count >= 1 + layout.count_at and count % 1 == 0 and (spare == 0 or has_solution):
            return layout, True
    return layouts[0], False


def shows_knapsack(values: Floats, lengths: list[int], has_extension: bool) -> bool:
    """Points could begin with such a count by chance, unless the lines differ in length."""
    layout, fits = layout_of(values, lengths)
    if lengths[:3] in ([1, 1, 2], [1, 1]) or (
        fits and (layout.is_listed or lengths[0] == 1 < lengths[1])
    ):
        return True
    if lengths[0] != 2 or len(values) < 3 or values.min() < 0:
        return False
    count, capacity, rest = values[layout.count_at], values[layout.capacity_at], values[2:]
    if not fits:
        if (
            len(rest) < 2 * count
            and capacity > rest[1::2].max(initial=0)
            and not (values % 1).any()
        ):
            doubt(
                'this was read as points; if it is a knapsack cut short, pass format="knapsack"',
                "items",
            )
        return False
    items = rest[: layout.width * int(count)].reshape(-1, layout.width)
    if layout.width == 3:
        is_numbered = items[0, 0] in (0, 1) and (np.diff(items[:, 0]) == 1).all()
        is_likely, is_sure = is_numbered and capacity > count > 2, False
    elif layout.count_at:  # the capacity comes first, and has to stand out from coordinates
        least, most = sorted(items.max(axis=0))
        is_likely, is_sure = count > 2 and capacity > least and {*lengths} == {2}, capacity > most
    else:
        is_likely = True
        is_sure = len(rest) > items.size or not has_extension or capacity > items[:, 1].max()
    if is_likely and not is_sure:
        cure = "remove its first line" if layout.width == 3 else 'pass format="points"'
        doubt(f"this was read as a knapsack; if it lists points, {cure}")
    return bool(is_likely)
