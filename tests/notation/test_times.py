import datetime as dt
import json
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest

import corridor_mip as cm
from corridor_mip.notation.times import minutes_of, windows_in

pytestmark = pytest.mark.filterwarnings("error")

BERLIN = ZoneInfo("Europe/Berlin")
EIGHT = dt.datetime(2026, 3, 14, 8)


def pair(first, second=None, cost=30, **options):
    return cm.TSP([[0, cost], [cost, 0]], time_windows=[first, second], **options)


def begins(tsp):
    return [stop["begin"] for stop in tsp.schedule([0, 1])]


def sheet(tmp_path, text, **options):
    (tmp_path / "a.csv").write_text(text)
    return cm.read(tmp_path / "a.csv", **options)


@pytest.mark.parametrize(
    ("text", "minutes"),
    [
        *(("90 s", 1.5), ("1,5 h", 90), ("1h 30m", 90), ("PT1H5M", 65), ("9.30 pm", 1290)),
        *(("9 Uhr", 540), ("0 days 00:15:00", 15), ("5 m", None), ("3 kg", None), ("12", None)),
    ],
)
def test_amounts_of_time(text, minutes):
    assert minutes_of(text) == minutes


@pytest.mark.parametrize(
    ("cell", "windows"),
    [
        ("before 9:00", [("", "9:00")]),
        ("any time", []),
        ("1:00-3:00 PM", [("1:00 PM", "3:00 PM")]),
        ("11-1pm", [("11 am", "1pm")]),
        ("8-17 Uhr", [("8 Uhr", "17 Uhr")]),
        ("2026-03-02 08:00-11:00", [("2026-03-02 08:00", "2026-03-02 11:00")]),
        ("2026-03-02T08:00Z/2026-03-02T09:00Z", [("2026-03-02T08:00Z", "2026-03-02T09:00Z")]),
        ("2026-03-02", None),
    ],
)
def test_windows_in_one_cell(cell, windows):
    assert windows_in(cell) == windows


@pytest.mark.parametrize(
    "eight",
    [
        *(EIGHT, pd.Timestamp(EIGHT), np.datetime64(EIGHT, "ns"), "2026-03-14T08:00:00"),
        *("14.03.2026 08:00", "3/14/2026 8:00 AM", "14/3/26 8:00", "14 Mar 2026 8:00"),
    ],
)
def test_forms_of_a_date(eight):
    tsp = pair((eight, None), ("09:00", None), service_times="10 min")
    assert begins(tsp) == [EIGHT + dt.timedelta(minutes=since) for since in (0, 60, 100)]


def test_a_frame_of_dates_may_have_gaps():
    windows = pd.DataFrame({"a": [EIGHT, pd.NaT], "b": [pd.NaT, EIGHT.replace(minute=29)]})
    assert cm.TSP([[0, 30], [30, 0]], time_windows=windows).objective([0, 1]) == np.inf
    assert cm.TSP([[0, 29], [30, 0]], time_windows=windows).objective([0, 1]) == 59


@pytest.mark.parametrize(
    "nine", ["2026-03-14T08:00Z", "2026-03-14 03:00:00-05:00", "2026-03-14 10:00 UTC+2"]
)
def test_zones_are_compared_and_the_first_is_shown(nine):
    _, second, _ = begins(pair(("2026-03-14T08:00+01:00", None), (nine, None)))
    assert second.isoformat() == "2026-03-14T09:00:00+01:00"


def test_the_night_in_which_clocks_go_forward_is_an_hour_shorter():
    leaves, closes = (dt.datetime(2026, 3, 29, hour, 45, tzinfo=BERLIN) for hour in (1, 3))
    assert f"{begins(pair((leaves, None)))[1]:%H:%M}" == "03:15"
    assert pair((leaves, None), (None, closes), cost=61).objective([0, 1]) == np.inf


@pytest.mark.parametrize(("day", "leaves"), [(0, 480), (46095, EIGHT)])
def test_a_spreadsheets_times_may_have_lost_their_format(tmp_path, day, leaves):
    with pytest.warns(UserWarning, match="a day is 1"):
        tsp = sheet(tmp_path, f"x,y,opens,closes\n0,0,{day}.333333333,\n9,0,,{day}.375")
    assert begins(tsp)[0] == leaves


def test_a_midnight_after_an_evening_is_no_date_alone(tmp_path):
    text = "x,y,opens,closes\n0,0,2026-03-14 22:00,2026-03-15 00:00:00\n61,0,,"
    assert sheet(tmp_path, text).objective([0, 1]) == np.inf


@pytest.mark.parametrize(
    "form", [lambda time: pd.to_datetime(time, format="%H:%M"), dt.time.fromisoformat]
)
def test_a_frame_may_hold_pairs_of_objects(form):
    ends = [[form("08:00"), form("09:00")], [form("17:00"), form("10:00")]]
    frame = pd.DataFrame({"x": [0, 30], "y": [0, 0], "opens": ends[0], "closes": ends[1]})
    assert begins(cm.read(frame)) == [480, 540, 570]
    frame = frame[["x", "y"]].assign(window=[(np.int64(480), 1020), (540, 600)])
    assert begins(cm.read(frame)) == [480, 540, 570]


def test_dates_of_records_are_no_windows(tmp_path):
    with pytest.warns(UserWarning, match="looks like times"):
        tsp = sheet(
            tmp_path, "x,y,open,close\n0,0,2018-01-01,2019-05-01\n3,4,2020-02-01,2021-01-01"
        )
    assert tsp.objective([0, 1]) == 10


def test_a_frames_metres_are_metres():
    frame = pd.DataFrame({"x_m": [0, 20000], "y_m": [0, 0]})
    assert begins(cm.TSP.from_points(frame, speed="40 km/h"))[1] == pytest.approx(30)


def test_a_date_alone_is_the_whole_day(tmp_path):
    text = "x,y,opens,closes\n0,0,2026-03-14 08:00,\n{},0,,2026-03-14 00:00:00"
    assert sheet(tmp_path, text.format(960)).objective([0, 1]) == 1920
    assert sheet(tmp_path, text.format(961)).objective([0, 1]) == np.inf


@pytest.mark.parametrize(("second", "order"), [("03/03/2026", "day"), ("02/04/2026", "month")])
def test_an_unclear_order_of_day_and_month_is_told(second, order):
    with pytest.warns(UserWarning, match=f"with the {order} first"):
        first, then, _ = begins(pair(("02/03/2026 08:00", None), (f"{second} 08:00", None)))
    assert then - first == dt.timedelta(days=1)


@pytest.mark.parametrize(
    ("second", "message"),
    [
        (("2026-03-14T09:00Z", None), "all times name their zone, or none"),
        ((540, None), "540 among dates"),
        (("2026-03-14 09:00 CST", None), "but a time is"),
        (("2026-02-30 09:00", None), "but a time is"),
        (("2026-03-14 11:00", "2026-03-14 10:00"), "closes at 2026-03-14 10:00, before"),
    ],
)
def test_a_faulty_date_is_refused(second, message):
    with pytest.raises(cm.InputError, match=message):
        pair((EIGHT, None), second)


@pytest.mark.parametrize("per_second", [1, 1000])
def test_unix_times_keep_their_unit(per_second):
    eight = 1772438400 * per_second
    tsp = pair(
        (eight, None),
        speed="60 km/h",
        service_times={1: "5 min"},
        breaks=[("08:10", "08:20", "0:01")],
    )
    assert begins(tsp) == [eight + 60 * minutes * per_second for minutes in (0, 31, 66)]


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (("22:00", "06:00"), ("01:00", "02:00"), 25 * 60),
        (("22:00", "06:00"), ("23:00", "02:00"), 23 * 60),
        (("22:00", "06:00"), ("08:00", "23:00"), 22.5 * 60),
        (("22:00", "06:00"), (None, "02:00"), 22.5 * 60),
        (("01:00", "09:00"), ("22:00", "02:00"), 90),
        (("08:00", "00:00"), ("23:00", None), 23 * 60),
        (("18:00", "23:00"), ("01:00", None), 18.5 * 60),
        (("18:00", None), ("06:00", None), 18.5 * 60),
        (("22:00", "30:00"), ("01:00", None), 22.5 * 60),
        (("22:00", "06:00"), ("00:00", "01:00"), 24 * 60),
        (("22:00", "06:00"), ("00:00", None), 24 * 60),
        (("23:45", "06:00"), ("00:00", "23:59"), 24.25 * 60),
        (("22:45", "06:00"), ("05:00", "23:00"), 29 * 60),
        (("08:00", "17:00"), ("00:00", "00:00"), 8.5 * 60),
        ((1320, None), (60, None), 1350),
    ],
)
def test_a_night_shift(first, second, expected):
    tsp = pair(first, second)
    assert (begins(tsp)[1], tsp.objective([0, 1])) == (expected, 60)


def test_a_break_may_lie_after_midnight():
    tsp = pair(("23:30", "06:00"), cost=120, breaks=[("01:00", "01:10", 30)])
    assert tsp.schedule([0, 1])[1]["breaks"] == [[25 * 60 + 10, 25 * 60 + 40]]


@pytest.mark.parametrize(
    ("speed", "minutes"),
    [("40 km/h", 1.5), ("40kph", 1.5), ("25 mph", 60 / 25 / 1.609344), ("10 m/s", 1000 / 600)],
)
def test_a_speed_on_the_globe(speed, minutes):
    tsp = cm.TSP.from_points([(50, 8), (50, 8.1)], "great_circle", speed=speed)
    assert begins(tsp)[1] == pytest.approx(minutes * tsp.legs([0, 1])[0])


@pytest.mark.parametrize(
    ("text", "arrival"),
    [
        ("x,y\n0,0\n20,0", 30),
        ("x (m),y (m)\n0,0\n20000,0", 30),
        ("from,to,miles\na,b,10", 10 * 1.609344 * 1.5),
        ("x,y,deadline (h)\n0,0,\n20,0,3", 0.5),
        ("x,y,opens (s),closes (s)\n0,0,0,\n20,0,,9000", 1800),
    ],
)
def test_a_speed_follows_the_units_of_a_file(tmp_path, text, arrival):
    assert begins(sheet(tmp_path, text, speed="40 km/h"))[1] == pytest.approx(arrival)


def test_costs_in_seconds_are_seconds_beside_times_of_day(tmp_path):
    tsp = sheet(tmp_path, "from,to,duration (s)\na,b,90", time_windows={"a": ("8:00", None)})
    assert (begins(tsp)[1], tsp.objective([0, 1])) == (481.5, 180)


def test_travel_times_may_be_durations():
    seconds = np.array([[0, 90], ["NaT", 0]], "timedelta64[s]")
    assert begins(pair(("8:00", None), travel_times=seconds)) == [480, 481.5, np.inf]


@pytest.mark.parametrize("speed", ["40", "0 km/h", "40 kg/h", "40 km/x"])
def test_what_is_no_speed_is_refused(speed):
    with pytest.raises(cm.InputError, match="such as '40 km/h'"):
        pair(None, speed=speed)


@pytest.mark.parametrize(
    ("first", "options", "message"),
    [
        (("8:00", None), {"cost": 3000, "speed": "40 km/h"}, "if they are metres"),
        (("8:00", None), {"cost": 900}, "if they are seconds"),
        (("8:00", None), {"service_times": "07:35"}, "most stays last for hours"),
        ((28800, 61200), {"speed": "40 km/h"}, "look like seconds"),
        ((8, 17), {"speed": "40 km/h"}, "look like hours"),
        ((830, 1700), {"speed": "40 km/h"}, "without a colon"),
        ((1772438400, None), {"service_times": 15}, "most are under a minute"),
    ],
)
def test_numbers_that_seem_to_be_in_another_unit_bring_a_warning(first, options, message):
    with pytest.warns(UserWarning, match=message):
        pair(first, **options)


def test_plain_times_beside_a_reply_are_its_seconds(tmp_path):
    reply = json.dumps(
        {"code": "Ok", "distances": [[0, 900], [900, 0]], "durations": [[0, 90], [90, 0]]}
    )
    with pytest.warns(UserWarning, match="plain times are too"):
        assert begins(sheet(tmp_path, reply, service_times={1: 60})) == [0, 90, 240]
    assert begins(sheet(tmp_path, reply, service_times={1: "1 min"})) == [0, 1.5, 4]
