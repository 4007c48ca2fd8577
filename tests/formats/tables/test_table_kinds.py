"""Tables of arcs, items and jobs, and what tells them from points."""

import math
import warnings

import pytest

import corridor_mip as cm

pytestmark = pytest.mark.filterwarnings("error")

ITEMS = ([4, 6, 9], [3, 5, 8], 10)
JOBS = ([4, 7, 3, 6], [9, 12, 20, 11], [2, 1, 3, 5])
ROADS = [[0, 3, 5], [3, 0, 4], [5, 4, 0]]


def items(knapsack):
    return knapsack.values.tolist(), knapsack.weights.tolist(), knapsack.capacity.tolist()


def jobs(problem):
    return problem.durations.tolist(), problem.due_dates.tolist(), problem.weights.tolist()


@pytest.mark.parametrize(
    "text",
    [
        "Profits;WEIGHTS;Max. Capacity\n4;3;10\n6;5\n9;8",
        "name,weight_kg,value/weight,ItemValue,limit\nA,3,1.3,4,10\nB,5,1.2,6,10\nC,8,1.1,9,10",
        "Capacity: 10\n\nItem,Weight (kg),Value ($)\nA,3 kg,$4\nB,5 kg,$6\nC,8 kg,$9",
        "Item,Weight,Value,,Capacity,10\nA,3,4,,,\nB,5,6,,,\nC,8,9,,,",
        "w,p\n3,4\n5,6\n8,9\n\nMax weight = 10",
        "peso\tvalor\tcapacidad\n3\t4\t10\n5\t6\t\n8\t9\t",
        "Item,A,B,C\nWeight,3,5,8\nValue,4,6,9\nCapacity,10,,",
        "capacity: 10\nweights: 3 5 8\nvalues: 4 6 9",
        "10\n3\n4 3\n6 5\n9 8",
        "3\n4 3\n6 5\n9 8\n10",
        "3 10\n4 6 9\n3 5 8",
        "small\nn 3\nc 10\nz 10\ntime 0.00\n1,4,3,1\n2,6,5,1\n3,9,8,0\n-----\n",
        '{"capacity": 10, "weights": [3, 5, 8], "values": [4, 6, 9]}',
        '{"items": [{"w": 3, "v": 4}, {"w": 5, "v": 6}, {"w": 8, "v": 9}], "capacity": 10}',
    ],
)
def test_items_in_their_usual_forms(load, text):
    assert items(load(text)) == ITEMS


def test_a_total_is_no_item(load):
    with pytest.warns(UserWarning, match="line 5 holds totals"):
        knapsack = load("item,value,weight\nA,4,3\nB,6,5\nC,9,8\nTotal,10,8", capacity=10)
    assert (items(knapsack), knapsack.labels) == (ITEMS, ["A", "B", "C"])


def test_each_capacity_limits_its_own_column(load):
    text = "volume,value,weight\n1,4,3\n2,6,5"
    expected = ([4, 6], [[1, 2], [3, 5]], [2, 10])
    assert items(load(text, capacity=[2, 10])) == expected
    assert items(load(text, capacity={"volume": 2, "weight": 10})) == expected
    stated = "volume,value,weight,max weight,max volume\n1,4,3,10,2\n2,6,5,,"
    assert items(load(stated)) == ([4, 6], [[3, 5], [1, 2]], [10, 2])
    with pytest.warns(UserWarning, match="only 'weight' is limited, and not 'volume'"):
        assert items(load(text, capacity=10)) == ([4, 6], [3, 5], 10)


def test_a_quantity_bounds_the_copies_unless_the_columns_are_named(load):
    text = "value,weight,quantity\n4,3,3\n6,5,1"
    with pytest.warns(UserWarning, match="'quantity' was read as the most"):
        assert cm.solve(load(text, capacity=9)).objective == 12
    assert cm.solve(load(text, capacity=9, columns="value,weight")).objective == 10


def test_weights_that_come_first_are_doubted_and_can_be_stated(load):
    text = "3 10\n3 40\n5 60\n8 90\n0 1 0"
    with pytest.warns(UserWarning, match='do not fit at all.*columns="2,1"'):
        load(text)
    assert items(load(text, format="knapsack", columns="2,1")) == ([40, 60, 90], [3, 5, 8], 10)
    assert load(text, format="knapsack", columns="2,1", capacity=7).capacity == 7


@pytest.mark.parametrize(
    "text",
    [
        "j,dj,wj,pj\n1,9,2,4\n2,12,1,7\n3,20,3,3\n4,11,5,6",
        "Job Processing Time Due Date Weight\n1 4 9 2\n2 7 12 1\n3 3 20 3\n4 6 11 5",
        "Duration (days);Deadline (day);Penalty;release\n4;9;2;0\n7;12;1;0\n3;20;3;0\n6;11;5;0",
        "Job,1,2,3,4\nProcessing time,4,7,3,6\nDue date,9,12,20,11\nWeight,2,1,3,5",
    ],
)
def test_jobs_in_their_usual_forms(load, text):
    assert jobs(load(text)) == JOBS


def test_the_order_of_three_lines_can_be_stated(load):
    text = "9 12 20 11\n2 1 3 5\n4 7 3 6"
    assert jobs(load(text, format="tardiness", columns=[3, 1, 2])) == JOBS
    with pytest.warns(UserWarning, match="read as durations, weights, due dates"):
        assert jobs(load("4 7 3 6\n9 12 20 11\n2 1 3 5", format="tardiness"))[1] == JOBS[2]


@pytest.mark.parametrize(
    "text",
    [
        "km,Destination,Origin\n3,B,A\n4,C,B\n5,C,A",
        "City 1;City 2;Distance\nA;B;3,0\nB;C;4\nA;C;5",
        "A B 3\nB C 4\nA C 5",
        "A,A,0\nA,B,3\nA,C,5\nB,A,3\nB,B,0\nB,C,4\nC,A,5\nC,B,4\nC,C,0",
        "id,from,to,time\n1,A,B,0:03\n2,B,C,0:04\n3,A,C,0:05",
        "from,from_lat,from_lon,to,to_lat,to_lon,km\nA,1,1,B,2,2,3\nB,2,2,C,3,3,4\nA,1,1,C,3,3,5",
        '{"A": {"B": 3, "C": 5}, "B": {"C": 4}, "C": {}}',
    ],
)
def test_arcs_in_their_usual_forms(load, costs, text):
    tsp = load(text)
    assert (tsp.labels, costs(tsp)) == (["A", "B", "C"], ROADS)


def test_numbered_arcs_without_names_are_read_with_a_warning(load, costs):
    with pytest.warns(UserWarning, match="read as the ends of arcs"):
        assert costs(load("3 3\n2 1 3\n2 3 4\n1 3 5")) == ROADS


def test_the_list_or_the_user_tells_which_arcs_are_one_way(load):
    text = "from,to,km\nA,B,1\nB,A,2\nB,C,3\nC,B,4\nC,A,5"
    with pytest.warns(UserWarning, match="1 of the arcs are listed one way only"):
        assert load(text).legs([*"ACB"]) == [math.inf, 4, 2]
    with pytest.warns(UserWarning, match="'A' to 'B' has several costs"):
        assert load(text, directed=False).legs([*"ACB"]) == [5, 3, 1]
    marked = "u,v,length,oneway\nA,B,1,no\nB,C,3,yes\nC,A,5,no"
    assert load(marked).legs([*"ACB"]) == [5, math.inf, 1]


def test_a_node_is_one_however_its_accent_is_stored_but_other_spellings_are_doubted(load):
    assert load("from,to,km\nKöln,B,1\nB,C,2\nKo\u0308ln,C,3").size == 3
    with pytest.warns(UserWarning, match="'Bonn' and 'bonn.' were read as different nodes"):
        assert load("from,to,km\nBonn,B,1\nB,C,2\nbonn.,C,3").size == 4


def test_costs_between_two_separate_sets_are_doubted(load):
    with pytest.warns(UserWarning, match="no node is in both 'origin' and 'destination'"):
        load("origin,destination,cost\nA,X,1\nA,Y,2\nB,X,3\nB,Y,4")


def test_the_cost_and_a_marker_can_be_named(load):
    text = "from,to,km,min\nA,B,3,7\nB,C,4,-1\nA,C,5,9"
    assert load(text, columns="min", missing=-1).legs([*"ABC"]) == [7, math.inf, 9]


def test_stops_are_nodes_of_arcs_or_of_a_matrix(load):
    tsp = load("u,v,w\n1,2,3\n2,3,4\n3,4,2", stops=[4, "2"], start="2")
    assert (tsp.objective(["2", "4"]), tsp.walk(["2", "4"])) == (12, [*"23432"])
    matrix = "0,3,0\n3,0,4\n0,4,0"
    assert load(matrix, missing=0, revisits=True).objective([0, 1, 2]) == 14
    assert load(matrix, missing=0, stops=["2", 0]).labels == ["2", "0"]


@pytest.mark.parametrize(
    "text",
    [
        "p,d,w\n0,3,5\n3,0,4\n5,4,0",
        "From/To,A,B,C\nA,0,3,5\nB,3,0,4\nC,5,4,0",
        ",A,B,C\n,km,km,km\nA,0,3,5\nB,3,0,4\nC,5,4,0",
        ",A,B,C,Total\nA,0,3,5,8\nB,3,0,4,7\nC,5,4,0,9",
        ",A,B,C\nA,0 km,3 km,5 km\nB,3 km,0 km,4 km\nC,5 km,4 km,0 km",
        ",A,B,C\nA,0,3 mins,5 mins\nB,3 mins,0,4 mins\nC,5 mins,4 mins,0",
        "A B C\nA - 0:03 0:05\nB 0:03 - 0:04\nC 0:05 0:04 -",
        "A,7,0,3,5\nB,8,3,0,4\nC,9,5,4,0",
    ],
)
def test_a_matrix_stays_one_whatever_its_names_and_units(load, costs, text):
    assert costs(load(text)) == ROADS


@pytest.mark.parametrize(
    "text",
    [
        "x,y,value,weight\n1,2,5,6\n3,4,7,8\n5,9,1,1",
        "name,u,v\nA,1,2\nB,3,4\nC,5,9",
        "name,a,b,start,end\nA,1,2,8:00,9:00\nB,3,4,8:00,9:00\nC,5,9,8:00,9:00\nD,0,0,,\nE,1,1,,",
        "Oslo,Oslo,1,2\nLyon,Rhône,3,4\nRome,Rome,5,9",
        "name,x,y\nA,1,2\nB,3,4\nTotal,5,9",
    ],
)
def test_points_stay_points(load, text):
    with warnings.catch_warnings(action="ignore"):
        assert load(text).coordinates[:3].tolist() == [[1, 2], [3, 4], [5, 9]]


@pytest.mark.parametrize(
    ("text", "name"),
    [("5,20\n1,8\n3,6\n3,3\n5,6\n2,10", "a.csv"), ("1,8\n3,6\n9,3", "knapsack.csv")],
)
def test_unnamed_points_that_may_be_items_get_a_question(load, text, name):
    with pytest.raises(cm.InputError, match=r'points or items, since .* format="items"'):
        load(text, name)
    assert load(text, name, format="points").size == len(text.split())


@pytest.mark.parametrize("text", ["31,13\n33,6\n46,4", "tent,31,13\nstove,33,6\nrope,46,4"])
def test_whole_numbers_without_a_header_are_never_points_in_silence(load, text):
    with pytest.warns(UserWarning, match='not as items: pass format="points" or format="items"'):
        assert load(text, "a.csv").size == 3


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("name,calories,price\nA,1,2\nB,3,4\nC,5,7", {}, "'calories', 'price'.*format=\"items\""),
        ("name,stars,reviews\nA,1,2\nB,3,4\nC,5,7", {}, "needs coordinates or distances"),
        ("value,weight,capacity\n1,2,9\n3,4,8", {}, "line 3, column 3: the capacity is 8 here"),
        ("value,weight\n1,2\n3,-4", {"capacity": 5}, "line 3, column 2: -4 is negative"),
        ("value,weight\n1,2 kg\n3,4 g", {"capacity": 5}, "'2 kg' is not a number"),
        ("value,weight\n1,2\n3,4", {"capacity": [5, 6]}, "each weight needs one capacity"),
        ("value,weight\n1,2\n3,4", {"capacity": 5, "start": 0}, "start= does not apply"),
        ("release,duration,due\n0,1,2\n3,4,9", {}, "'release', which .* cannot honour"),
        ("machine,duration,due\nA,1,2\nB,4,9", {}, "'machine', which .* cannot honour"),
        ("duration,due\n1,2024-01-05\n4,2024-01-09", {}, "'2024-01-05' is a date"),
        ("duration (h),due (days)\n1,2\n4,9", {}, "different units"),
        ("from,to\nA,B\nB,C", {}, "no column of costs"),
        ("from,to,km\nA,B,1\nB,,2", {}, "line 3, column 2: this end of the arc is empty"),
        ("from,to,km\nA,B,1\nB,C,?", {}, "line 3, column 3: '.' is not a number.*missing="),
        ("from,to,time\nA,B,0:30\nB,C,2", {}, "'2' stands among durations"),
        (",A,B,C\nA,0,0:40,2\nB,0:40,0,0:25\nC,1:10,0:25,0", {}, "'2' stands among durations"),
        ("4 9\n0 1 3\n1 2 4\n2 0 5", {"format": "arcs"}, "3 nodes and 3 arcs follow"),
        ("from,to,km\nA,B,1\nB,C,2", {"stops": ["A", "Z"]}, "'Z'"),
        ("x,y\n1,2\n3,4", {"revisits": True}, "are for arcs or a matrix"),
    ],
)
def test_what_would_give_a_wrong_answer_is_refused(load, text, options, message):
    with pytest.raises(cm.InputError, match=message):
        load(text, **options)
