import math

import numpy as np
import pytest

from corridor_mip.formats.text.cells import numbers
from corridor_mip.notation.numbers import number

ODD_CELLS = ["", "-", ".", "-.5", "5.", "1.2.3", "1-2", "a.5", " 7 ", "1e3", "inf", "1_0", "é1"]


@pytest.mark.parametrize(
    ("cell", "decimal", "value"),
    [
        ("1,234.5", ".", 1234.5),
        ("1.234,5", ",", 1234.5),
        ("1 234,5", ",", 1234.5),
        ("1'234", ".", 1234),
        ("-1,5E2", ",", -150),
        ("∞", ".", math.inf),
    ],
)
def test_grouped_and_decorated_numbers(cell, decimal, value):
    assert number(cell, decimal) == value


@pytest.mark.parametrize("cell", ["12,5", "1,23,456", "1 2", "0,123", "3 km", "1_000", "nan"])
def test_what_only_resembles_a_number_is_none(cell):
    assert math.isnan(number(cell, "."))


@pytest.mark.parametrize("decimal", ".,")
def test_many_cells_at_once_give_exactly_what_each_gives_alone(decimal):
    rng = np.random.default_rng(0)
    values = rng.normal(size=3000) * 10.0 ** rng.integers(-3, 12, 3000)
    cells = [f"{value:.{rng.integers(12)}f}" for value in values] + ODD_CELLS
    cells = [cell.replace(".", decimal) for cell in cells]
    expected = [number(cell, decimal) for cell in cells]
    np.testing.assert_array_equal(numbers(cells, decimal), expected)
