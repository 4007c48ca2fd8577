import json
import warnings
from pathlib import Path

import pytest

import corridor_mip as cm
from corridor_mip.tours.problem.route_problem import stated_prizes

pytestmark = pytest.mark.filterwarnings("error", "ignore:no start time was given")

DAY = (Path(__file__).parent / "cases/working_day.csv").read_text()
ROUTE = ["Depot", "Mill", "Farm", "Inn"]
OPLIB = """TYPE : OP
DIMENSION : 3
COST_LIMIT : 10
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 3 4
2 0 0
3 0 6
NODE_SCORE_SECTION
3 20
1 7
2 1
DEPOT_SECTION
2
-1
"""


def table(columns, *cells):
    """A is the start. B lies 5 from it, and C lies 50 from it."""
    rows = zip(["A,0,0", "B,3,4", "C,30,40"], cells, strict=False)
    return "\n".join([f"name,x,y,{columns}", *map(",".join, rows)])


def begin(load, text, leaving, **options):
    """When service begins at B, if the route leaves A at this time."""
    tsp = load(text, **{"time_windows": {"A": (leaving, None)}} | options)
    return tsp.schedule(["A", "B"])[1]["begin"]


def test_oplib_has_scores_a_limit_and_a_depot(load):
    tsp = load(OPLIB)
    assert [tsp.objective(route) for route in (["2"], ["2", "1"], ["2", "3"])] == [27, 20, 1e999]
    assert load(OPLIB, max_cost=12, prizes={"1": 9}).objective(["2", "3"]) == 9


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("COST_LIMIT : 10\n", "", "has no COST_LIMIT"),
        (": 10", ": ten", "line 3: COST_LIMIT must be a number"),
        ("1 7\n", "", "NODE_SCORE_SECTION lacks node 1"),
        ("1 7", "1 -7", "line 11, column 3: a score cannot be negative"),
        ("TYPE : OP", "TYPE : TSP", "NODE_SCORE_SECTION is not supported"),
    ],
)
def test_a_fault_in_oplib_is_named(load, old, new, message):
    with pytest.raises(cm.InputError, match=message):
        load(OPLIB.replace(old, new))


def test_a_public_oplib_file(data):
    tsp = cm.read(data / "oplib/att48-gen1-50.oplib")
    assert (tsp.start, tsp.objective([0]), stated_prizes(tsp).sum()) == (0, 47, 48)


def test_a_table_holds_a_whole_day(load, caplog):
    with caplog.at_level("INFO", "corridor_mip"):
        tsp = load(DAY)
    assert [stop["begin"] for stop in tsp.schedule(ROUTE)] == [480, 600, 655, 720, 770]
    assert tsp.objective(ROUTE) == 140 + 25 + 1.5 * 25
    assert "windows in 'opens', 'closes', 'opens 2', 'closes 2'; service" in caplog.text
    assert "prizes in 'prize'; late costs in 'late cost'" in caplog.text
    with pytest.raises(cm.InputError, match="lacks 'Mill'"):
        tsp.objective(["Depot", "Farm"])


@pytest.mark.parametrize(
    ("options", "objective"),
    [
        ({"prizes": {"Quarry": 3}}, 180.5),
        ({"prizes": 4}, 181.5),
        ({"prizes": "service", "service_times": "service"}, 207.5),
        ({"late_costs": {"Mill": 9}}, 202.5),
        ({"late_costs": "2"}, 215),
        ({"late_costs": False}, 1e999),
        ({"time_windows": False}, 165),
        ({"time_windows": {"Farm": [("8:00", "9:00"), ("11:00", "12:00")]}}, 165),
        ({"max_cost": 139}, 1e999),
        ({"minimize": "penalties", "breaks": [("8:00", "9:00", 100)]}, 25 + 1.5 * 35),
        ({"max_duration": "3:19"}, 202.5 + 1.5),
    ],
)
def test_arguments_change_the_files_day(load, options, objective):
    assert load(DAY, **options).objective(ROUTE) == objective


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("window", "08:00-09:00; 14:00-15:00"),
        ("opening hours", '"14:00-15:00, 8:00 to 9:00"'),
        ("window", "8 am - 9 am and 2 pm - 3 pm"),
        ("time window", "480-540.5 / 840-900"),
        ("time_windows", '"[(480, 540), (840, 900)]"'),
        ("window 1,window 2", "8:00-9:00,14:00-15:00"),
        ("tw1_start,tw2_start,tw1_end,tw2_end", "480,840,540,900"),
        ("open,close,open,close", "8:00,9:00,14:00,15:00"),
        ("open (h),close (h),open 2 (min),close 2 (min)", "8,9,840,900"),
    ],
)
def test_several_windows(load, columns, cells):
    text = table(columns, "," * columns.count(","), cells)
    assert [begin(load, text, leaving) for leaving in (0, 500, 600)] == [480, 505, 840]


@pytest.mark.parametrize(
    "windows",
    [[[480, 540], [840, 900]], ["8:00-9:00", "14:00-15:00"], [["14:00", None]], [840, 900]],
)
def test_json_has_lists_of_windows(load, windows):
    stops = [
        {"name": "A", "x": 0, "y": 0, "time_windows": [], "prize": None},
        {"name": "B", "x": 3, "y": 4, "time_windows": windows, "prize": 2.5},
    ]
    assert begin(load, json.dumps(stops), 600) == 840
    assert load(json.dumps(stops)).objective(["A"]) == 2.5


def test_named_columns_are_the_only_windows(load):
    text = table("opens,closes,opens 2,closes 2,am,pm", ",,,,,", "1,2,7,8,1-3,9-10")
    for names, expected in (
        ("opens,closes", 5),
        ("opens,closes,opens 2,closes 2", 7),
        ("am,pm", 9),
    ):
        with warnings.catch_warnings(action="ignore"):
            tsp = load(text, time_windows=names)
        assert tsp.schedule([0, 1])[1]["begin"] == expected


def test_windows_that_overlap_bring_a_warning(load):
    with pytest.warns(UserWarning, match="line 3: its windows overlap"):
        load(table("open 1,close 1,open 2,close 2", ",,,", "8:00,12:00,9:00,13:00"))


@pytest.mark.parametrize("name", ["score", "value", "profit", "priority", "penalty", "reward"])
def test_a_vague_column_is_a_prize_only_if_it_is_named(load, name):
    text = table(name, "", "3", "8")
    assert repr(load(text)) == "TSP(3 cities, euclidean)"
    assert load(text, prizes=name.title()).objective(["A", "B"]) == 18
    with pytest.warns(UserWarning, match=f"'{name}' was not used: name it with prizes="):
        load(text, max_cost=20)
    assert "optional" not in repr(load(text, max_cost=20, prizes=False))


@pytest.mark.parametrize("cell", ["about 2", "#DIV/0!"])
@pytest.mark.parametrize("name", ["prize", "late cost"])
def test_a_column_of_unreadable_prices_brings_a_warning(load, name, cell):
    with pytest.warns(UserWarning, match=f"'{name}' was not used"):
        load(table(f"deadline,{name}", "90,", f"9,{cell}"))


def test_prices_may_have_a_currency_and_a_unit_of_time(load):
    tsp = load(table("closes,Prize,late cost (€/h)", ",,", "0:02,$3,120", ",$8,"))
    assert tsp.objective(["A", "B"]) == pytest.approx(10 + 8 + 3 * 2)


def test_prizes_follow_the_stops_of_a_network(load):
    arcs = "from,to,km\n1,2,3\n2,3,4\n3,4,5\n"
    for prizes in ({"4": 7}, [None, 7, None]):
        assert load(arcs, stops=[3, 4, 1], prizes=prizes).objective(["3", "1"]) == 14 + 7


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (table("prize", "", "-3", "8"), {}, "line 3, column 4: '-3' is not a price"),
        (table("prize", "1", "0:30", "8"), {}, "line 3, column 4: '0:30' is not a price"),
        (table("window", "1-2", "3-4; 9"), {}, "line 3, column 4: '3-4; 9' is not a window"),
        (DAY.replace("10:00,11:00", "11:00,10:00"), {}, "line 3, column 7: this window closes"),
        (DAY, {"prizes": "score"}, "'score' does not name one column"),
        (OPLIB, {"prizes": "score"}, "prizes= names a column of points"),
        ("value,weight\n1,2\n3,4", {"prizes": 3, "capacity": 3}, "prizes= does not apply"),
    ],
)
def test_a_fault_is_named(load, text, options, message):
    with pytest.raises(cm.InputError, match=message):
        load(text, **options)
