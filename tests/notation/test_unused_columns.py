"""`read` and `from_points` judge a column that they do not use by one rule."""

import warnings

import pandas as pd
import pytest

import corridor_mip as cm

STOPS = {"name": ["Depot", "Mill", "Farm", "Quay"], "x": [0, 30, 30, 0], "y": [0, 0, 40, 40]}
WINDOWS = {"time_windows": {"Depot": ("08:00", "17:00")}}
each_way = pytest.mark.parametrize("build", [cm.read, cm.TSP.from_points])


def warnings_of(build, columns, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        build(pd.DataFrame(STOPS | columns), **options)
    return " | ".join(str(each.message) for each in caught)


@each_way
@pytest.mark.parametrize(
    ("columns", "options", "told"),
    [
        ({"Anlieferung": [None, "9:00", "10:30", None]}, {}, "time_windows="),
        ({"Créneau": [None, "9:00-10:00", "2 pm to 4 pm", None]}, {}, "time_windows="),
        ({"t": [1772438400, 1772444400, 1772441700, 1772470800]}, {}, "time_windows="),
        ({"when": pd.date_range("2026-03-02 08:00", periods=4, freq="h")}, {}, "time_windows="),
        ({"day": ["2026-03-02"] * 3 + ["2026-03-03"]}, {}, "time_windows="),
        ({"Notes": [None, "back door", "only after 2pm", None]}, {}, "time_windows="),
        ({"a": [0, 120, 0, 210], "b": [540, 180, 60, 540]}, {}, "time_windows="),
        ({"Tijdvak": [None, "08.00-08.55", "0900-1100", "8-9"]}, {}, "time_windows="),
        ({"Slot": [None, "AM", "PM", "AM"]}, {}, "time_windows="),
        ({"Tag": ["Mon", "Mon", "Tue", "Wed"]}, {}, "time_windows="),
        ({"Anlieferung": [None, "9:00", None, None]}, WINDOWS, "time_windows="),
        ({"order_deadline_minutes": [500, 20, 45, 10]}, {}, "time_windows="),
        ({"Abladen (min)": [0, 20, 45, 10]}, {}, "service_times="),
        ({"Minutes with customer": [0, 20, 45, 10]}, {}, "service_times="),
        ({"Halt": [None, "20 min", "45 min", "10 min"]}, {}, "service_times="),
        ({"Abladen": [0, 20, 45, 10]}, WINDOWS, "service_times="),
        ({"Abladen": [0, 7, 12, 23]}, WINDOWS, "service_times="),
        ({"Abladen": [0, 0.25, 0.5, 1]}, WINDOWS, "service_times="),
        ({"duration": ["PT0M", "PT10M", "PT1H", "PT5M"]}, WINDOWS, "service_times="),
        ({"Aufwand": [None, "ca. 10 min", "ca. 45 min", None]}, WINDOWS, "service_times="),
        ({"Notes": [None, "unloading takes 2 hours", None, None]}, WINDOWS, "service_times="),
        ({"Unload": ["none", "short", "long", "long"]}, WINDOWS, "service_times="),
        ({"Wunsch": [None, "before 9", "after 10", None]}, {}, "time_windows="),
        ({"Preference": [None, "Morning", "afternoons only", None]}, {}, "time_windows="),
        ({"Erst nach": [None, None, "Mill", None]}, {}, "precedences="),
        ({"kind": [None, "pickup", "delivery", "delivery"]}, {}, "precedences="),
        ({"optional": ["no", "no", "yes", "no"]}, {}, "prizes="),
        ({"Van": [1, 1, 2, 2]}, {}, "among vehicles"),
        ({"status": ["open", "open", "Cancelled", "open"]}, {}, "to leave out"),
        ({"type": ["shop", "shop", "depot", "shop"]}, WINDOWS, "start="),
    ],
)
def test_a_column_that_could_change_the_route_brings_a_warning(build, columns, options, told):
    warned = warnings_of(build, columns, **options)
    assert f"column {next(iter(columns))!r}" in warned
    assert told in warned


@each_way
@pytest.mark.parametrize("options", [{}, WINDOWS])
def test_ordinary_columns_bring_none(build, options):
    columns = {
        "Address": ["1 Yard Lane", "2-4 Weir Road", "3 Long Acre", "9 Amble St"],
        "Phone": [1772438401, 1772438402, 1772438409, 1772438404],
        "Postcode": [10115, 10117, 10119, 10178],
        "Order no": [7, 9, 12, 31],
        "Weight (kg)": [0, 20, 45, 10],
        "Menge": [0, 4, 12, 1],
        "Lieferschein": [1772438401, 1772438402, 1772438409, 1772438404],
        "Parcels": [0, 4, 12, 1],
        "Date": ["2026-03-02"] * 4,
        "Customer since": ["2011-03-02", "2019-07-21", "2024-01-09", "2002-11-30"],
        "Driver": ["D7"] * 4,
        "Kisten": [0, 1, 3, 2],
        "Area": ["Morningside", "Morning Lane", "3 Minster Road", "Flat 2 H"],
        "Service": ["Express", "Standard", "Standard", "Express"],
        "Region": ["North", "North", "South", "South"],
    }
    assert warnings_of(build, columns, **options) == ""


@each_way
@pytest.mark.parametrize(
    ("columns", "options", "told"),
    [
        ({"x": [8.1234, 8.2345, 8.3456, 8.4567], "y": [50.1234] * 4}, {}, 'metric="great_circle"'),
        ({}, {"time_windows": {"Mill": (None, "09:00")}}, "no start time was given"),
        ({}, {"metric": "great_circle"}, "far out at sea"),
        ({}, {"metric": "great_circle", **WINDOWS}, "1 km a minute"),
        ({"name": ["Mill", "Farm", "Depot", "Quay"]}, {"speed": 1}, 'start="Depot"'),
        ({"name": ["Depot", "Mill", "Mill", "Quay"], "y": [0] * 4}, WINDOWS, "'Mill' is repeated"),
    ],
)
def test_both_doubt_the_same_things(build, columns, options, told):
    assert told in warnings_of(build, columns, **options)


def test_naming_one_column_does_not_hide_its_twin():
    times = {
        f"{end}{n}": [None, f"{n}{at}:00", None, None]
        for n in (1, 2)
        for at, end in enumerate("AB")
    }
    assert "'A2' looks like times" in warnings_of(cm.read, times, time_windows="A1,B1")
    stays = {"Pause": [0, 5, 5, 5], "unload": [0, 9, 9, 9]}
    assert "'unload' looks like times" in warnings_of(cm.read, stays, service_times="Pause")


def test_the_start_and_end_of_an_appointment_are_a_window_with_a_warning():
    times = {"Start time": ["8:00", "9:00", None, None], "End time": [None, "9:30", None, None]}
    assert "taken as the window" in warnings_of(cm.read, times)
    lunch = dict(zip(["Lunch from", "Lunch to"], times.values(), strict=True))
    assert "'Lunch from' looks like times" in warnings_of(cm.read, lunch)


@pytest.mark.parametrize(
    ("text", "options", "account"),
    [
        (
            "item,value,weight,colour\nA,4,3,red\nB,6,5,blue",
            {"capacity": 5},
            "labels in 'item'; not used: 'colour'",
        ),
        (
            "job,duration,due date,team\nA,4,3,red\nB,6,5,red",
            {},
            "labels in 'job'; not used: 'team'",
        ),
        ("from,to,km,road\na,b,3,B1\nb,c,4,B2", {}, "costs in 'km'; not used: 'road'"),
    ],
)
def test_each_kind_of_table_names_what_it_did_not_use(tmp_path, caplog, text, options, account):
    (tmp_path / "a.csv").write_text(text)
    with caplog.at_level("INFO", "corridor_mip"):
        cm.read(tmp_path / "a.csv", **options)
    assert account in caplog.text
