import datetime
import io
import logging
from math import inf

import openpyxl
import pytest

import corridor_mip as cm
from corridor_mip.tours.problem.route_problem import times_of

pytestmark = pytest.mark.filterwarnings("error", "ignore:no start time was given")

FREE = [0, inf]


def table(names, first, second):
    return f"name,x,y,{names}\nA,0,0,{first}\nB,3,4,{second}\n"


def times(tsp):
    given = times_of(tsp)
    return given.windows.tolist(), given.timing.service.tolist(), given.clock.counts_minutes


STOPS = table("opens,closes,service", "8:00,17:00,0", "9:00,,15")


@pytest.mark.parametrize(
    "names",
    [
        "opens,closes,service",
        "Earliest,LATEST,Service Time",
        "READY TIME,DUE DATE,service_duration",
        "tw_start,tw_end,service (min)",
        "Window start,Window end,dwell time",
        "timeWindowFrom,timeWindowTo,service_min",
    ],
)
def test_usual_names(load, names):
    assert times(load(table(names, "0,90,0", "5,,2"))) == ([[0, 90], [5, inf]], [0, 2], False)


@pytest.mark.parametrize(
    ("names", "first", "second", "windows", "has_clock"),
    [
        ("opens,closes", "0,5 pm", "9h30,26:00", [[0, 1020], [570, 1560]], True),
        ("window", "08:00–17:00", "-11:00", [[480, 1020], [0, 660]], True),
        ("Time window", "10 to 20", "", [[10, 20], FREE], False),
        ("deadline", "-", "40", [FREE, [0, 40]], False),
        ("due", "", "9:00", [FREE, [0, 540]], True),
        ("opens (h),closes", "8.5,17:00", ",", [[510, 1020], FREE], True),
        ("opens (h),closes (h)", "8.5,17", ",inf", [[8.5, 17], FREE], False),
    ],
)
def test_ways_to_write_a_window(load, names, first, second, windows, has_clock):
    assert times(load(table(names, first, second))) == (windows, [0, 0], has_clock)


@pytest.mark.parametrize(
    ("name", "cell"), [("service", "0:30"), ("service", "30 min"), ("service (s)", "1800")]
)
def test_service_beside_times_of_day_is_in_minutes(load, name, cell):
    assert times(load(table(f"deadline,{name}", ",", f"9:00,{cell}")))[1] == [0, 30]


def test_hours_become_minutes_beside_any_time_of_day(load):
    assert times(load(table("service (h)", 0, 2), time_windows={1: ("9:00", None)}))[1] == [0, 120]
    assert times(load(table("deadline (h),service", ",", "2,0:15")))[:2] == (
        [FREE, [0, 120]],
        [0, 15],
    )


def test_the_time_cells_of_a_workbook(load):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["x", "y", "opens", "closes", "service"])
    book.active.append([0, 0, datetime.time(8), datetime.timedelta(hours=26), None])
    book.active.append([3, 4, datetime.time(9, 30), 1.25, datetime.timedelta(minutes=5)])
    book.active["D3"].number_format = "h:mm"
    book.save(content)
    assert times(load(content.getvalue())) == ([[480, 1560], [570, 1800]], [0, 5], True)


def test_times_are_neither_labels_nor_coordinates(load):
    tsp = load("x,y,opens,closes\n0,0,8:00,9:00\n3,4,8:10,9:10")
    assert tsp.labels is None
    with pytest.warns(UserWarning, match="'a' and 'b' were taken as x and y"):
        assert load("earliest,latest,a,b\n0,50,0,0\n2,60,3,4\n3,70,0,0").legs([0, 1, 2])[0] == 5


def test_a_label_may_have_spaces_in_a_row_that_ends_in_a_time_of_day(load):
    tsp = load("name x y opens closes\nDepot 0 0 8:00 17:00\nOld Mill 3 4 - 10:00")
    assert (tsp.labels, times(tsp)[0]) == (["Depot", "Old Mill"], [[480, 1020], [0, 600]])


def test_a_window_far_down_is_found(load):
    text = "x,y,deadline\n" + "1,2,\n" * 60 + "3,4,70"
    assert times(load(text))[0][-1] == [0, 70]


@pytest.mark.parametrize(
    ("names", "first", "second"),
    [
        ("open,closes", "1,0", "0,1"),
        ("open,service", "yes,express", "no,standard"),
        ("opens,closes", ",", ","),
        ("windows,slot", "4,2", "12,8"),
    ],
)
def test_columns_that_hold_no_times_change_nothing(load, names, first, second):
    assert times_of(load(table(names, first, second))) is None


@pytest.mark.parametrize(
    ("name", "cell"),
    [("from", "9:00"), ("due", "250"), ("deadline", "2031-05-01"), ("due date", "20310501")],
)
def test_an_unused_column_of_times_brings_a_warning(load, name, cell):
    with pytest.warns(UserWarning, match=f"column '{name}' looks like times.* time_windows="):
        assert times_of(load(table(name, cell, cell))) is None
    assert times_of(load(table(name, cell, cell), time_windows=False)) is None


def test_service_alone_needs_another_reason_for_times(load):
    with pytest.warns(UserWarning, match="'service' looks like times.* service_times="):
        assert times_of(load(table("service", 0, 5))) is None
    assert load(table("service", 0, 5), minimize="finish_time").objective([0, 1]) == 15


@pytest.mark.parametrize("windows", [("from", "to"), "FROM, to", [4, 5]])
@pytest.mark.parametrize("service", ["stay", "column 6"])
def test_columns_can_be_named_and_the_log_names_them(load, caplog, windows, service):
    caplog.set_level(logging.INFO, "corridor_mip")
    text = table("from,to,stay", "1,90,0", "5,9,2")
    tsp = load(text, time_windows=windows, service_times=service)
    assert times(tsp) == ([[1, 90], [5, 9]], [0, 2], False)
    assert "time windows in 'from', 'to'; service times in 'stay'" in caplog.text


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"time_windows": {"B": (None, "10:00")}}, ([[480, 1020], [0, 600]], [0, 15], True)),
        ({"time_windows": {"#1": None}}, ([[480, 1020], FREE], [0, 15], True)),
        ({"time_windows": [(0, 9), None]}, ([[0, 9], FREE], [0, 15], False)),
        ({"time_windows": (None, "closes")}, ([[0, 1020], FREE], [0, 15], True)),
        ({"service_times": {"A": 3}}, ([[480, 1020], [540, inf]], [3, 15], True)),
        ({"service_times": "0:02"}, ([[480, 1020], [540, inf]], [2, 2], True)),
    ],
)
def test_the_users_times_come_first(load, options, expected):
    assert times(load(STOPS, **options)) == expected


def test_windows_can_be_switched_off(load):
    assert times_of(load(STOPS, time_windows=False)) is None


def test_travel_times_come_from_a_matrix_or_a_file_with_labels(load, save):
    for minutes in ([[0, 7], [9, 0]], save(",B,A\nB,0,9\nA,7,0", "minutes.csv")):
        stops = load(STOPS, travel_times=minutes).schedule([0, 1])
        assert [stop["arrival"] for stop in stops] == [480, 487, 564]
    with pytest.raises(cm.InputError, match=r"minutes\.csv: .* row 1, column 2 .* is negative"):
        load(STOPS, travel_times=save("0,-1\n2,0", "minutes.csv"))


def test_kilometres_and_times_of_day_need_a_speed(load):
    text = STOPS.replace("x,y", "lat,lon")
    with pytest.warns(UserWarning, match="1 km a minute"):
        load(text)
    with pytest.warns(UserWarning, match="for 45 km/h, pass speed=0.75"):
        load(text, speed=45)
    tsp = load(text, speed=0.5)
    assert tsp.schedule([0, 1])[1]["arrival"] == pytest.approx(480 + 2 * tsp.legs([0, 1])[0])


def test_a_time_without_its_colon_brings_a_warning(load):
    with pytest.warns(UserWarning, match="line 2: '0800' was read as a number"):
        load(table("opens,closes", "0800,1700", "1000,1100"))
    with pytest.warns(UserWarning, match="8.30 in the windows was read as a number"):
        load(table("opens,closes", "8.00,17.00", "8.30,10.45"))
    with pytest.warns(UserWarning, match="9.15 in the windows was read as a number"):
        load(table("window", "8.00-17.00", "9.15-10.45"))


@pytest.mark.parametrize("window", ["8.25,10.5", "8.3,10.7", "8.3,10.43", "8.3,30.1"])
def test_other_decimals_are_plain_numbers(load, window):
    tsp = load(table("opens,closes", "0,20", window))
    assert tsp.schedule([0, 1])[1]["begin"] == float(window.split(",")[0])


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (STOPS.replace("9:00", "soon"), {}, "line 3, column 4: 'soon' is not a time"),
        (STOPS.replace("9:00", "9"), {}, "line 3, column 4: '9' stands among times of day"),
        (STOPS.replace("15", "-5"), {}, "line 3, column 6: '-5' is not a time"),
        (STOPS.replace("17:00", "2:00"), {}, "line 2, column 5: .* next day, write 26:00"),
        (table("window", "8:00-9:00", "9:00"), {}, "line 3, column 4: '9:00' is not a window"),
        (STOPS, {"service_times": "stay"}, "'stay' does not name one column"),
        (STOPS, {"time_windows": "opens,closes,x"}, "two columns for each window"),
        (STOPS, {"time_windows": {"C": (1, 2)}}, "'C', which is no city's label"),
        ("0,1\n1,0", {"service_times": "stay"}, "but this was read as a matrix"),
    ],
)
def test_a_fault_is_named(load, text, options, message):
    with pytest.raises(cm.InputError, match=message):
        load(text, **options)
