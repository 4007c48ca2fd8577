import logging

import pytest

import corridor_mip as cm
from corridor_mip.formats import files
from corridor_mip.tours.problem import inputs

pytestmark = pytest.mark.filterwarnings("error")

KNAPSACK = "3 10\n6 5\n7 8\n2 3\n"
TWO_KNAPSACKS = "2\n2 1 0\n6 7\n1 2\n2\n3 2 0\n6 7 8\n1 2 3\n3 2 1\n4 4\n"
POINTS = "name,x,y\nA,0,0\nB,3,0\nB,3,4\n"


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        (KNAPSACK, {}, "Knapsack(3 items)"),
        (KNAPSACK.replace("3 10", "3\n10"), {}, "Knapsack(3 items)"),
        (KNAPSACK + "1 0 1\n", {}, "Knapsack(3 items)"),
        (KNAPSACK, {"format": "points"}, "TSP(4 cities, euclidean)"),
        (KNAPSACK.replace("2 3", "0 3"), {"name": "a.csv"}, "TSP(4 cities, euclidean)"),
        ("2\n0 6 5\n1 7 8\n10\n", {}, "Knapsack(2 items)"),
        ("4\n1 6 5\n2 7 8\n3 1 1\n4 0 0\n", {}, "TSP(4 cities, euclidean)"),
        (TWO_KNAPSACKS, {"instance": 2}, "Knapsack(3 items, 2 resources)"),
        ("4 2 3 6 7\n1 3 2 1 1\n4 3 6 9 9\n", {}, "WeightedTardiness(5 jobs)"),
        ("4 2 1 3 4 3\n5 5 1 1 2 2\n", {"jobs": 2, "instance": 2}, "WeightedTardiness(2 jobs)"),
        ("1 0 0\n2 3 0\n3 3 4\n4 1 1\n", {"name": "a.tsp"}, "TSP(4 cities, euclidean)"),
    ],
)
def test_the_content_tells_the_format(load, text, options, expected):
    assert repr(load(text, **options)) == expected


def test_a_knapsack_that_is_cut_short_does_not_pass_for_points_in_silence(load):
    with pytest.warns(UserWarning, match="a knapsack cut short"):
        load(KNAPSACK.replace("3 10", "9 10"))


def test_what_was_read_is_logged(load, caplog):
    with caplog.at_level(logging.INFO, logger="corridor_mip"):
        load("lon,lat\n1,2\n3,4")
    (line,) = (message for message in caplog.messages if message.startswith("read"))
    assert "2 cities" in line
    assert "'lat', 'lon', with great_circle" in line


def test_route_options_reach_the_problem(load):
    tsp = load(POINTS, labels="PQR", start="R", end="P", closed=False, metric="manhattan")
    assert (tsp.start, tsp.end, tsp.objective(["R", "Q", "P"])) == (2, 0, 7)


def test_text_can_give_an_index_where_no_label_will_do(load):
    assert load(POINTS, start="#2").start == 2
    assert load("x,y\n0,0\n1,1\n5,2", start="2").start == 2


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (TWO_KNAPSACKS, {}, "holds 2 problems: choose 1 to 2 with instance="),
        (TWO_KNAPSACKS, {"instance": 3}, "instance is 3, but the file holds only 2"),
        (TWO_KNAPSACKS, {"instance": 0}, "instance must be a whole number of at least 1"),
        (KNAPSACK, {"start": 1}, "start= does not apply, since this was read as knapsack"),
        (POINTS, {"sheet": "A"}, "sheet= does not apply"),
        (POINTS, {"missing": -1}, "missing= is for a matrix"),
        (POINTS, {"format": "gpx"}, "unknown format 'gpx'"),
        (POINTS, {"encoding": "morse"}, "unknown encoding 'morse'"),
        (POINTS, {"decimal": ";"}, "decimal must be"),
        (POINTS, {"delimiter": "::"}, "delimiter must be one character"),
        (POINTS, {"columns": ["x", "q"]}, "'q' does not name one column; they are name, x, y"),
        (POINTS, {"start": "B"}, "the label of several cities"),
        ("0,1,2\n1,0,3\n2,3,0", {"metric": "manhattan"}, "does not apply"),
        (b"PK\x03\x04 broken", {}, "not a readable xlsx workbook"),
        (b"\xd0\xcf\x11\xe0 old", {}, "save it as plain xlsx or CSV"),
        (b"\x1f\x8b\x08 broken", {}, "gzip"),
    ],
)
def test_what_cannot_be_honoured_is_refused(load, text, options, message):
    with pytest.raises(cm.InputError, match=message):
        load(text, **options)


def test_a_misspelt_argument_is_a_type_error(load):
    with pytest.raises(TypeError, match="'strat'"):
        load(POINTS, strat=None)


@pytest.mark.parametrize("name", ["absent.tsp", "."])
def test_a_path_that_is_no_file_is_named(tmp_path, name):
    with pytest.raises(cm.InputError, match=tmp_path.name):
        cm.read(tmp_path / name)


@pytest.mark.parametrize(
    ("module", "limit", "text"),
    [
        (files, "MOST_BYTES", POINTS),
        (inputs, "MOST_POINTS", POINTS),
        (inputs, "MOST_MATRIX_CITIES", "0,1,2\n1,0,3\n2,3,0"),
    ],
)
def test_input_past_a_limit_is_refused(load, monkeypatch, module, limit, text):
    monkeypatch.setattr(module, limit, 2)
    with pytest.raises(cm.LimitError, match="limit of 2"):
        load(text)
