import csv
import json
import os
from pathlib import Path
from types import SimpleNamespace

import pytest

import corridor_mip as cm

pytestmark = pytest.mark.filterwarnings("error")

POINTS = [[0, 0], [3, 0], [3, 4], [0, 4]]
ROUTE = [2, 0, 1, 3]
SUFFIXES = [".csv", ".json", ".tour", ".xlsx"]
LABELS = {
    "none": None,
    "names": ["Köln", "New York", "東京", "O'Hare"],
    "duplicates": ["A", "A", "B", "A"],
    "numbers": [3, 1, 4, 2],
    "from zero": ["1", "0", "3", "2"],
    "numerals": ["007", "7", "1e3", "-1"],
    "formulas": ["=1+1", "'=1+1", "@SUM(A1)", "\t+1"],
    "syntax": ['a,"b";c', "two\r\nlines", "", "\0\udc80 EOF\nTOUR_SECTION\n#"],
    "tuples": [(0, 0), (0, 1), (1, 0), (1, 1)],
}


def square(labels=("A", "B", "C", "D"), **options):
    return cm.TSP.from_points(POINTS, "euc_2d", labels=labels, **options)


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("labels", LABELS)
@pytest.mark.parametrize("closed", [True, False])
def test_a_route_comes_back_exactly(tmp_path, suffix, labels, closed):
    tsp, path = square(LABELS[labels], closed=closed), tmp_path / f"route{suffix}"
    cm.write_tour(path, tsp, ROUTE)
    assert cm.read_tour(path, tsp) == ROUTE
    assert os.listdir(tmp_path) == [path.name]


@pytest.mark.parametrize("suffix", SUFFIXES[:3])
def test_files_stored_by_the_first_release_still_open(suffix):
    path = Path(__file__).parent / "stored" / f"version1{suffix}"
    assert cm.read_tour(path, square(["Köln", "=1+1", "7", "7"])) == ROUTE


def test_csv_has_legs_and_keeps_formulas_as_text(tmp_path):
    cm.write_tour(tmp_path / "r.csv", square(["=1+1", "-2", "C", "@D"], closed=False), ROUTE)
    with open(tmp_path / "r.csv", encoding="utf-8-sig", newline="") as file:
        assert [row[1:4] for row in csv.reader(file)] == [
            ["label", "index", "cost_to_next"],
            ["C", "2", "5"],
            ["'=1+1", "0", "3"],
            ["'-2", "1", "5"],
            ["'@D", "3", ""],
        ]


def test_json_is_versioned_and_strict(tmp_path):
    tsp = cm.TSP([[0, 1], [float("inf"), 0]], labels="AB")
    cm.write_tour(tmp_path / "r.json", tsp, [0, 1])
    assert json.loads((tmp_path / "r.json").read_text()) == {
        "format": "corridor-mip solution",
        "version": 1,
        "objective": None,
        "solution": [0, 1],
        "labels": ["A", "B"],
        "legs": [1, None],
    }


def test_a_problem_of_your_own_goes_to_json_only(tmp_path):
    own = SimpleNamespace(objective=sum)
    cm.write_tour(tmp_path / "k.json", own, cm.Step([1, 0, 1], 2))
    assert cm.read_tour(tmp_path / "k.json", own) == [1, 0, 1]
    with pytest.raises(cm.InputError, match=r"must end in \.json"):
        cm.write_tour(tmp_path / "k.csv", own, [1, 0, 1])
    with pytest.raises(cm.InputError, match="only built-in problems have a table"):
        cm.to_pandas(own, [1, 0, 1])


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".geojson", ".gpx"])
def test_stored_tables_and_maps_still_open(suffix):
    path = Path(__file__).parent / "stored" / f"route_on_globe{suffix}"
    assert cm.read_tour(path, square(["Köln", "=1+1", "7", "7"])) == ROUTE


@pytest.mark.parametrize("name", ["version1_items.json", "items.csv"])
def test_stored_packings_still_open(name):
    knapsack = cm.Knapsack([6, 7, 2], [5, 8, 3], 10, labels=["map", "tent", "rope"])
    assert cm.read_tour(Path(__file__).parent / "stored" / name, knapsack) == [1, 0, 1]


@pytest.mark.parametrize(
    "text",
    [
        "C\nA\nB\nD\n",
        "C, A, B, D, C",
        "3 1 2 4",
        "2\n0\n1\n3",
        '["C", "A", "B", "D"]',
        "[2, 0, 1, 3]",
        "Monday\nLabel;km\nC;5\nA;3\nB;5\nD;3",
        "tour_section\n3 1\n2 4 -1\n-1",
    ],
)
def test_routes_written_by_others_are_accepted(save, text):
    assert cm.read_tour(save(text), square()) == ROUTE


@pytest.mark.parametrize("suffix", [".csv", ".json"])
def test_a_route_follows_its_labels_when_the_cities_are_reordered(tmp_path, suffix):
    path = tmp_path / f"route{suffix}"
    cm.write_tour(path, square(), ["C", "A", "B", "D"])
    assert cm.read_tour(path, square("DCBA")) == [1, 3, 2, 0]
    with pytest.warns(UserWarning, match="labels are not those of the problem"):
        assert cm.read_tour(path, square("WXYZ")) == ROUTE


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("TOUR_SECTION\n1 2\n3 9\n-1", "line 3, column 3: the problem has no city 9"),
        ("TOUR_SECTION\n1 2 2 4", "line 2, column 5: 2 was already visited at line 2, column 3"),
        ("TOUR_SECTION\n1 2 4", "the route has 3 of 4 cities, and lacks 3"),
        ("DIMENSION: 5\nTOUR_SECTION\n1 2 3 4 5", "line 1: DIMENSION is 5, but the problem has 4"),
        ("index\n0\nfirst\n2\n3", "line 3, column 1: the problem has no city 'first'"),
        ("A\nB\nQ\nD", "line 3, column 1: the problem has no city 'Q'"),
        ('{"solution": [0, 1', "line 1, column 19: bad JSON"),
        ('{"version": 2, "solution": [0, 1, 2, 3]}', "version 2.*upgrade"),
        ("[0, true, 2, 3]", "entry 1 of the solution"),
        ("[1, 0, 2, 3]", "the path must start at 'A'"),
    ],
)
def test_a_fault_is_named_and_located(save, text, message):
    with pytest.raises(cm.InputError, match=rf"input\.txt.*{message}"):
        cm.read_tour(save(text), square(start="A", closed=False))


def test_a_failed_write_leaves_the_old_file_and_no_other(save, monkeypatch):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    path = save("old", "route.csv")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(cm.InputError, match=r"route\.csv: No space left"):
        cm.write_tour(path, square(), ROUTE)
    assert (path.read_text(), os.listdir(path.parent)) == ("old", ["route.csv"])


@pytest.mark.skipif(os.name != "posix", reason="links and modes are those of POSIX")
def test_a_link_and_the_files_mode_survive_a_write(save, tmp_path):
    target, link = save("old", "route.json"), tmp_path / "link.json"
    target.chmod(0o600)
    link.symlink_to(target)
    cm.write_tour(link, square(), ROUTE)
    assert cm.read_tour(target, square()) == ROUTE
    assert (link.is_symlink(), target.stat().st_mode & 0o777) == (True, 0o600)
