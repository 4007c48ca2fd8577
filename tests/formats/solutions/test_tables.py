"""The expected cells are worked out from the problems' data, without the library."""

import csv
import sys
import warnings

import networkx as nx
import numpy as np
import openpyxl
import pytest

import corridor_mip as cm
from corridor_mip.command.report import table_lines
from corridor_mip.formats.solutions.choice import form_of

pytestmark = pytest.mark.filterwarnings("error")

ROADS = nx.Graph()
ROADS.add_weighted_edges_from([(*"ab", 3), (*"bc", 4), (*"ca", 5), (*"cd", 2), (*"de", 1)])
POINTS = [[0, 0], [3, 0], [3, 4]]
DEMAND = [3, 1]


def items(labels=("map", "007", "=tent")):
    return cm.Knapsack([6, 7, 2], [5, 8, 1.5], 10, copies=2, labels=labels)


def lots(**options):
    return cm.StagedProblem(
        stages=2,
        initial_state=0,
        decisions=range(6),
        state_min=0,
        maximize=False,
        transition=lambda t, stock, order: stock + order - DEMAND[t],
        value=lambda t, stock, order: 5 * (order > 0) + stock,
        **options,
    )


CASES = {
    "route": (
        cm.TSP.from_points(POINTS, labels=["007", 1.5, "C"]),
        [2, 0, 1],
        "stop label index cost_to_next cost_so_far x y",
        [[1, "C", 2, 5, 0, 3, 4], [2, "007", 0, 3, 5, 0, 0], [3, "1.5", 1, 4, 8, 3, 0]],
    ),
    "times": (
        cm.TSP([[0, 20], [25, 0]], time_windows={1: ("00:30", None)}, service_times=[0, 5]),
        [0, 1],
        "stop label arrival wait begin departure opens closes index cost_to_next cost_so_far",
        [
            [1, None, "00:00", 0, "00:00", "00:00", None, None, 0, 20, 0],
            [2, None, "00:20", 10, "00:30", "00:35", "00:30", None, 1, 25, 20],
            [None, None, "01:00", None, None, None, None, None, 0, None, 45],
        ],
    ),
    "revisits": (
        cm.TSP.from_graph(ROADS, stops=["a", "b", "e"]),
        [0, 1, 2],
        "stop label index cost_to_next cost_so_far via",
        [[1, "a", 0, 3, 0, None], [2, "b", 1, 7, 3, "c > d"], [3, "e", 2, 8, 10, "d > c"]],
    ),
    "latency": (
        cm.Latency(cm.TSP.from_points([0, -2, 3], closed=False)),
        [0, 1, 2],
        "stop label index cost_to_next arrival x",
        [[1, None, 0, 2, 0, 0], [2, None, 1, 5, 2, -2], [3, None, 2, None, 7, 3]],
    ),
    "sequencing": (
        cm.Sequencing(2, lambda placed, last, item: 10 * len(placed) + item),
        [1, 0],
        "index position cost cost_so_far",
        [[1, 1, 1, 1], [0, 2, 10, 11]],
    ),
    "jobs": (
        cm.WeightedTardiness([4, 2], [5, 3], [4, 3], labels=["cut", "weld"]),
        [1, 0],
        "index label position start end due_date lateness tardiness weight cost",
        [[1, "weld", 1, 0, 2, 3, -1, 0, 3, 0], [0, "cut", 2, 2, 6, 4, 2, 2, 5, 10]],
    ),
    "knapsack": (
        items(["map", "007", "tent"]),
        [1, 0, 2],
        "index label taken value weight value_taken weight_taken",
        [[0, "map", 1, 6, 5, 6, 5], [1, "007", 0, 7, 8, 0, 0], [2, "tent", 2, 2, 1.5, 4, 3]],
    ),
    "two resources": (
        cm.Knapsack([6], [[1], [2]], [5, 5]),
        [1],
        "index label taken value weight_0 weight_1 value_taken weight_taken_0 weight_taken_1",
        [[0, None, 1, 6, 1, 2, 6, 1, 2]],
    ),
    "allocation": (
        cm.Allocation([[0, 5, 8], [0, 2, 7]], usage=[0.5, 1], capacity=4),
        [1, 2],
        "activity level usage left benefit",
        [[0, 1, 0.5, 3.5, 5], [1, 2, 2, 1.5, 7]],
    ),
    "production": (
        cm.Production([2, 1], [1, 2], [8, 8], price=[5, 9], holding_cost=1),
        [[0, 4, 0], [8, 0, 4]],
        "period made_0 made_1 sold hours stock_0 stock_1 profit",
        [[0, 0, 4, 0, 8, 0, 4, 0], [1, 8, 0, 4, 8, 0, 0, 32]],
    ),
    "reservoirs": (
        cm.Reservoirs(
            [[1, 1], [3, 2]], downstream=[1, None], inflow=[2, 0], initial_storage=2, storage_max=4
        ),
        [[1, 0], [4, 5]],
        "period release_0 release_1 storage_0 storage_1 benefit",
        [[0, 1, 0, 3, 3, 1], [1, 4, 5, 1, 2, 22]],
    ),
    "staged": (
        lots(final_value=lambda stock: 7 * stock),
        [5, 0],
        "stage decision state value final_value",
        [[0, 5, 2, 5, None], [1, 0, 1, 2, 7]],
    ),
    "infeasible": (
        lots(),
        [3, 0],
        "stage decision state value",
        [[0, 3, 0, 5], [1, 0, -1, None]],
    ),
}
each_case = pytest.mark.parametrize(
    ("problem", "solution", "header", "rows"), CASES.values(), ids=CASES
)


@each_case
def test_the_frame_has_the_rows(problem, solution, header, rows):
    pytest.importorskip("pandas")
    frame = cm.to_pandas(problem, solution)
    assert list(frame) == header.split()
    assert frame.astype(object).where(frame.notna(), None).to_numpy().tolist() == rows


@each_case
def test_files_have_the_rows_and_come_back(tmp_path, monkeypatch, problem, solution, header, rows):
    monkeypatch.setitem(sys.modules, "pandas", None)
    for name in ("a.csv", "a.XLSX", "a.json"):
        cm.write_tour(tmp_path / name, problem, solution)
        assert cm.read_tour(tmp_path / name, problem) == solution
    with open(tmp_path / "a.csv", encoding="utf-8-sig", newline="") as file:
        saved = list(csv.reader(file, quoting=csv.QUOTE_NONNUMERIC))
    assert [[None if cell == "" else cell for cell in row] for row in saved[1:]] == rows
    book = openpyxl.load_workbook(tmp_path / "a.XLSX").active
    assert list(map(list, book.values)) == [header.split(), *rows]


@each_case
def test_the_screen_has_a_line_per_row(problem, solution, header, rows):
    form = form_of(problem)
    lines = table_lines(form.shown(solution), form.noun)
    assert (len(lines), max(map(len, lines)) <= 80) == (1 + len(rows), True)


def test_the_figures_of_a_column_line_up():
    form = form_of(cm.TSP.from_points([0, 2.5, 102.75], closed=False))
    lines = table_lines(form.shown([0, 1, 2]), form.noun)
    assert [line.split()[-1] for line in lines[1:]] == ["0.00", "2.50", "102.75"]
    form = form_of(cm.TSP.from_points([0, 1e-9]))
    assert "1e-09" in table_lines(form.shown([0, 1]), form.noun)[1]


def test_a_long_way_between_stops_is_wrapped_whole():
    form = form_of(cm.TSP.from_graph(nx.path_graph(100), None, stops=[0, 99], closed=False))
    lines = table_lines(form.shown([0, 1]), form.noun)
    way = " ".join(line[lines[0].index("via") :] for line in lines[1:])
    assert way.replace(">", "").split() == list(map(str, range(1, 99)))
    assert max(map(len, lines)) <= 80


def test_labels_stay_text_in_a_workbook(tmp_path):
    cm.write_tour(tmp_path / "a.xlsx", items(), [0, 0, 0])
    cells = openpyxl.load_workbook(tmp_path / "a.xlsx").active["B"][2:]
    assert [(cell.value, cell.data_type) for cell in cells] == [("007", "s"), ("=tent", "s")]


def test_a_missing_arc_is_named_in_a_workbook(tmp_path):
    cm.write_tour(tmp_path / "a.xlsx", cm.TSP([[0, 1], [np.inf, 0]]), [0, 1])
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").active["D3"].value == "inf"


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
def test_items_and_jobs_follow_their_labels(tmp_path, suffix):
    path = tmp_path / f"a{suffix}"
    cm.write_tour(path, items(), [1, 0, 2])
    assert cm.read_tour(path, items(["=tent", "map", "007"])) == [2, 1, 0]
    cm.write_tour(path, cm.WeightedTardiness([1] * 3, 1, [1] * 3, labels="abc"), ["b", "c", "a"])
    assert cm.read_tour(path, cm.WeightedTardiness([1] * 3, 1, [1] * 3, labels="cba")) == [1, 0, 2]


@pytest.mark.parametrize(
    ("case", "text", "solution"),
    [
        ("knapsack", "Label;Taken\ntent;2\nmap;yes\n", [1, 0, 2]),
        ("knapsack", "index,label,taken\n2,tent,\n1,007,1\n", [0, 1, 0]),
        ("jobs", "weld\ncut\n", [1, 0]),
        ("staged", "decision,stage\n1,1\n4.0,0\n", [4, 1]),
    ],
)
def test_tables_that_a_person_has_edited_are_read(save, case, text, solution):
    assert cm.read_tour(save(text), CASES[case][0]) == solution


def test_rows_out_of_their_numbered_order_count_as_they_stand(save):
    with pytest.warns(UserWarning, match="not in the order of column 'position'"):
        assert cm.read_tour(save("label,position\ncut,2\nweld,1\n"), CASES["jobs"][0]) == [0, 1]


@pytest.mark.parametrize(
    ("case", "text", "message"),
    [
        ("knapsack", "label,value\nmap,6\n", "no column 'taken'"),
        ("knapsack", "label,taken\nmap,half\n", "line 2, column 2: 'half' is not a whole number"),
        ("knapsack", "label,taken\nmap,1\nmap,1\n", "'map' was already listed at line 2"),
        ("knapsack", "label,taken\nmap,3\n", "must be at most 2"),
        ("knapsack", "[1, 0]", "one entry per item"),
        ("jobs", "cut\nbend\n", "line 2, column 1: the problem has no job 'bend'"),
        ("allocation", "activity,level\n0,1\n", "1 of 2 activities, and lacks 1"),
        ("reservoirs", "1 0\n4 5\n", "expected a table with a column 'period'"),
    ],
)
def test_a_fault_is_named(save, case, text, message):
    with pytest.raises(cm.InputError, match=message):
        cm.read_tour(save(text), CASES[case][0])


def test_without_pandas_the_error_says_what_to_do(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"corridor-mip\[pandas\].*write_tour"):
        cm.to_pandas(items(), [0, 0, 0])


@pytest.mark.parametrize(
    ("problem", "solution", "suffixes"),
    [
        (cm.TSP.from_points(POINTS, "great_circle", labels="ABC"), [2, 0, 1], "geojson gpx xlsx"),
        *((*CASES[case][:2], "csv json") for case in ("jobs", "knapsack", "production", "staged")),
    ],
)
def test_a_damaged_file_is_read_or_refused(tmp_path, save, problem, solution, suffixes):
    warnings.simplefilter("ignore", UserWarning)
    rng, refused = np.random.default_rng(0), 0
    pieces = [b"", b",", b"\n", b'"', b"-", b"9" * 30, b"1e999", b"null", b"[]", b"<", b"\0"]
    for suffix in suffixes.split():
        cm.write_tour(tmp_path / f"whole.{suffix}", problem, solution)
        content = (tmp_path / f"whole.{suffix}").read_bytes()
        for at in rng.integers(len(content), size=20 if suffix == "xlsx" else 150):
            damaged = (
                content[:at] + pieces[rng.integers(len(pieces))] + content[at + rng.integers(9) :]
            )
            try:
                assert len(cm.read_tour(save(damaged), problem)) == len(solution)
            except cm.InputError:
                refused += 1
    assert refused > 20
