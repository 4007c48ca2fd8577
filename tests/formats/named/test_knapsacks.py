import pytest

import corridor_mip as cm
from corridor_mip.formats.named.knapsacks import knapsack_file, parse_orlib_knapsacks


def parse_knapsack(text):
    return knapsack_file(text, "12", None).problems[0]


def fields(knapsack):
    return knapsack.values.tolist(), knapsack.weights.tolist(), knapsack.capacity.tolist()


@pytest.mark.parametrize(
    "text",
    [
        "2 10\n6 5\n7 8.5",
        "2 \r\n10\r\n\r\n6 5\r\n7 8.5\r\n",
        "2 10\n6 5\n7 8.5\n0 1\n",
        "2\n0 6 5\n1 7 8.5\n10\n",
    ],
)
def test_each_layout_gives_the_same_knapsack(text):
    assert fields(parse_knapsack(text)) == ([6, 7], [5, 8.5], 10)


@pytest.mark.parametrize(
    "text",
    [
        *("3 20\n6 5\n7 8\n2 3", "20 3\n6 5\n7 8\n2 3", "20\n3\n6 5\n7 8\n2 3"),
        *("3\n6 5\n7 8\n2 3\n20", "3\n1 6 5\n2 7 8\n3 2 3\n20", "3\n6 7 2\n5 8 3\n20"),
        *("3 20\n6 7 2\n5 8 3", "3 20\n6 7 2\n5 8 3\n1 0 1"),
    ],
)
def test_each_layout_is_known_by_its_content(load, text):
    assert fields(load(text)) == ([6, 7, 2], [5, 8, 3], 20)


def test_orlib_files_hold_several_problems():
    first, second = parse_orlib_knapsacks("2\n2 2 0\n6 7\n1 2\n3 4\n5 6\n1 1 9\n9\n2\n3")
    assert fields(first) == ([6, 7], [[1, 2], [3, 4]], [5, 6])
    assert fields(second) == ([9], [[2]], [3])


@pytest.mark.parametrize(
    ("parse", "text", "message"),
    [
        (parse_knapsack, "", "line 1: the numbers end early"),
        (parse_knapsack, "3 10\n6 5\n7 8", "line 3: the numbers end early"),
        (parse_knapsack, "2 10\n6 5\n7 8\n9 4", "line 4, column 1: 2 numbers are left over"),
        (parse_knapsack, "2 10\n6 x\n7 8", "line 2, column 3"),
        (parse_knapsack, "2 10\n6 5\n7 -8", "line 3, column 3: -8 is negative"),
        (parse_knapsack, "2\n0 6 5\n1 7 8", "the capacity"),
        (parse_orlib_knapsacks, "2\n1 1 0\n9\n2\n3", "problem 2"),
        (parse_orlib_knapsacks, "1\n1 1 0\n9\n2\n3\n4", "line 6"),
    ],
)
def test_errors_give_the_line(parse, text, message):
    with pytest.raises(cm.InputError, match=message):
        parse(text)
