"""Delivery lists as people have them. The optima come from enumeration."""

import csv
import json
import re
import warnings
from datetime import datetime
from itertools import permutations
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest

import corridor_mip as cm
from corridor_mip.command import main

CASES = Path(__file__).with_name("cases") / "deliveries"
CAR = {"speed": "60 km/h"}
WORKING_HOURS = {"time_windows": {0: ("08:00", "17:00"), 2: ("08:00", "09:00")}}


def read(name, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return cm.read(CASES / name, **options), " | ".join(str(each.message) for each in caught)


def routes(tsp):
    for count in range(1, tsp.size + 1):
        for route in permutations(range(tsp.size), count):
            try:
                yield tsp.objective(route), tsp.check(route)
            except cm.InputError:
                continue


@pytest.fixture
def command(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(name, flags="", code=0):
        assert main(["solve", str(CASES / name), "--workers", "1", *flags.split()]) == code
        return capsys.readouterr()

    return run


@pytest.mark.parametrize(
    ("name", "options", "optimum", "warning"),
    [
        ("unload_column.csv", {}, 160, ""),
        ("unload_column.csv", {"time_windows": "Deliver from,Deliver by"}, 160, ""),
        ("frame.csv", {}, 180, ""),
        ("deadline_min.csv", {}, 180, ""),
        ("date_times.csv", {}, 180, ""),
        ("date_times.xlsx", {}, 180, ""),
        ("unix_seconds.csv", CAR, 179.9969, ""),
        ("unix_seconds.csv", {"speed": 1 / 60}, 179.9969, ""),
        ("unix_seconds.csv", {}, 179.9969, "1 km a minute.* speed="),
        ("osrm_reply.json", WORKING_HOURS, 14000, ""),
        ("night_shift.csv", {}, 160, "next day's.* time_windows="),
        ("night_shift.csv", {"time_windows": {"Depot": ("22:00", "06:00")}}, 160, ""),
        ("deadlines_only.csv", {}, 140, "no start time was given.* time_windows="),
        ("no_depot.csv", {"closed": False}, 34.1421, ""),
        ("blank_coordinates.csv", {}, 139.8739, "not routed.*: Kiln$"),
        ("two_windows_columns.csv", {}, 160, ""),
        ("two_windows_rows.csv", {}, 180, "'Mill' is repeated at one place"),
        ("optional_stops.csv", {"minimize": "penalties"}, 17 - 13, ""),
        ("soft_windows.csv", {"late_costs": 1, "minimize": "penalties"}, 20, ""),
        ("late_start.csv", {"minimize": "duration"}, 280, ""),
        ("solomon.txt", {}, 180, "its fleet and its demands are not used"),
        ("nested_windows.json", CAR, 179.9969, "'depot' was added"),
        ("nested_arcs.json", {}, 12, ""),
        ("valhalla_reply.json", {}, 14, ""),
        ("matrix_with_side_note.csv", {}, 12, "stand apart, and were not used"),
        ("vroom_request.json", CAR, 208.8332, ""),
    ],
)
def test_each_list_gives_its_optimum(name, options, optimum, warning):
    tsp, warned = read(name, **options)
    assert min(routes(tsp))[0] == pytest.approx(optimum, abs=1e-4)
    assert re.search(warning, warned) if warning else not warned


@pytest.mark.parametrize("path", sorted(CASES.glob("*.csv")), ids=lambda path: path.name)
@pytest.mark.filterwarnings("ignore")
def test_a_frame_is_read_as_its_file_is(path):
    frame = pd.read_csv(path, index_col=0 if "matrix" in path.name else None)
    frame = frame.rename(columns=lambda name: "" if "Unnamed" in name else name)
    assert list(routes(cm.read(frame))) == list(routes(cm.read(path)))


def test_from_points_warns_of_the_columns_that_it_does_not_use():
    frame = pd.read_csv(CASES / "unload_column.csv")
    with pytest.warns(UserWarning, match="cm.read") as caught:
        tsp = cm.TSP.from_points(frame)
    named = [re.search("'(.*?)'.* (\\w+)=", str(each.message)).groups() for each in caught]
    windows = [("Deliver from", "time_windows"), ("Deliver by", "time_windows")]
    assert named == [*windows, ("Unload (min)", "service_times")]
    assert list(cm.to_pandas(tsp, [0, 3, 2, 1]).Phone[1:]) == ["0100 003", "0100 002", "0100 001"]
    times = {"time_windows": frame.iloc[:, 3:5], "service_times": frame["Unload (min)"]}
    with warnings.catch_warnings(action="error"):
        assert min(routes(cm.TSP.from_points(frame, **times)))[0] == 160


def test_the_command_accounts_for_each_column_and_shows_the_windows(command):
    out, err = command("unload_column.csv")
    assert "time windows in 'Deliver from', 'Deliver by'; service times in 'Unload (min)'" in err
    assert "labels in 'Customer'; not used: 'Address', 'Phone', 'Notes'" in err
    assert re.search(r"2  Mill .* 08:30 .* 08:00-08:45", out)


def test_jupyter_shows_how_a_route_was_read():
    pretty = pytest.importorskip("IPython.lib.pretty").pretty
    lines = pretty(read("unload_column.csv")[0]).splitlines()
    assert (lines[0][:12], lines[-1]) == ("TSP(4 cities", "  not used: 'Address', 'Phone', 'Notes'")


def test_the_saved_sheet_keeps_the_users_columns(tmp_path):
    tsp, _ = read("unload_column.csv")
    cm.write_tour(tmp_path / "a.xlsx", tsp, [0, 1, 3, 2])
    header, *rows = openpyxl.load_workbook(tmp_path / "a.xlsx").active.rows
    names = [cell.value for cell in header]
    assert names[:6] == ["stop", "label", "arrival", "wait", "begin", "departure"]
    farm = {name: (cell.value, cell.data_type) for name, cell in zip(names, rows[3], strict=True)}
    assert [farm[name] for name in ("stop", "Address", "Phone", "Notes", "Unload (min)")] == [
        *((4, "n"), ("3 Long Acre", "s"), ("0100 002", "s"), ("=ring twice", "s"), (45, "n"))
    ]


@pytest.mark.parametrize("name", ["date_times.csv", "date_times.xlsx"])
def test_dates_come_back_as_dates(command, name):
    tsp, _ = read(name)
    mill = tsp.schedule([0, 2, 1, 3])[2]
    assert (mill["arrival"], mill["wait"]) == (datetime(2026, 3, 2, 9, 30), 30)
    out = command(name, "--output a.xlsx").out
    assert "back at     2026-03-02 12:10" in out
    assert openpyxl.load_workbook("a.xlsx").active["C4"].value == mill["arrival"]
    saved = json.loads(command(name, "--json --output a.csv").out)
    assert saved["schedule"][2]["arrival"] == "2026-03-02T09:30:00"
    assert '"2026-03-02 09:30"' in Path("a.csv").read_text("utf-8")


def test_a_night_comes_back_as_it_was_written(load):
    tsp, _ = read("night_shift.csv")
    assert cm.to_pandas(tsp, [0, 2, 1, 3]).begin[2] == "01:00 +1d"
    for written in ("25:00", "01:00 +1d"):
        tsp = load(f"x,y,opens\n0,0,22:00\n3,4,{written}")
        assert cm.to_pandas(tsp, [0, 1]).begin[1] == "25:00"


def test_unix_times_stay_numbers_and_are_shown_as_dates(command):
    out = command("unix_seconds.csv", "--speed 60km/h --output a.gpx").out
    assert re.search(r"2  Farm +40.03 +2026-03-02 +08:50", out)
    assert read("unix_seconds.csv")[0].schedule([0, 2, 1, 3])[0]["begin"] == 1772438400
    farm = ElementTree.parse("a.gpx").findall("{*}wpt")[1]
    assert [farm.findtext(f"{{*}}{tag}") for tag in ("name", "time")] == [
        "2. Farm",
        "2026-03-02T08:49:58Z",
    ]


@pytest.mark.parametrize("flags", ["", "--sheet durations"])
def test_a_replys_seconds_are_seconds(command, flags):
    assert (
        "back at     08:23:20"
        in command("osrm_reply.json", f"{flags} --time-windows #0=08:00-").out
    )


@pytest.mark.parametrize("name", ["osrm_reply.json", "valhalla_reply.json"])
def test_a_reply_keeps_its_coordinates(command, name):
    command(name, "--output a.geojson")
    assert json.loads(Path("a.geojson").read_text())["features"][0]["geometry"]["coordinates"] == [
        8,
        50,
    ]


def test_a_reply_times_a_sheet_whose_names_it_does_not_know():
    tsp, warned = read("frame.csv", travel_times=CASES / "osrm_reply.json")
    assert (tsp.schedule([0, 1, 2, 3])[1]["arrival"], warned) == (485, "")


def test_a_reply_for_the_stops_in_another_order_brings_a_warning(load):
    rows = ["A,50,8", "B,50,8.04", "C,50.04,8.04", "D,50.04,8"]
    options = {"travel_times": CASES / "osrm_reply.json", "service_times": "5 min"}
    with warnings.catch_warnings(action="error"):
        load("\n".join(["name,lat,lon", *rows]), **options)
    with pytest.warns(UserWarning, match="its place 1 is not at 'D'"):
        load("\n".join(["name,lat,lon", *rows[::-1]]), **options)


def test_a_list_without_a_depot_is_told_so(command):
    error = command("no_depot.csv", code=2).err.splitlines()[-1]
    assert re.search("'Bakery'.* became the depot.* pass --open", error)
    assert "depot" not in command("soft_windows.csv", code=2).err.splitlines()[-1]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "tour", "geojson", "gpx", "html"])
def test_every_output_lists_a_row_that_was_not_routed(command, suffix):
    out = command("blank_coordinates.csv", f"--output a.{suffix}").out
    assert "not routed  Kiln" in out
    assert not re.search(r"\d\.\d{3}", out.partition("objective")[0])
    if suffix == "xlsx":
        saved = str(list(openpyxl.load_workbook("a.xlsx").active.values))
    else:
        saved = Path(f"a.{suffix}").read_text("utf-8")
    assert "Kiln" in saved
    assert re.search("not.routed", saved, re.IGNORECASE)
    tsp, _ = read("blank_coordinates.csv")
    assert tsp.objective(cm.read_tour(f"a.{suffix}", tsp)) == pytest.approx(139.8739, abs=1e-4)


def test_a_plot_names_a_row_that_was_not_routed():
    tsp, _ = read("blank_coordinates.csv", **CAR)
    for plot in (cm.plot_tour, cm.plot_schedule):
        assert "Kiln not routed" in plot(tsp, range(4)).get_title()


@pytest.mark.filterwarnings("ignore:.*not routed")
def test_the_users_columns_keep_their_form_and_never_pass_for_ours(load, tmp_path):
    text = "name,x,y,Index,stop,zip,tel,kg,opens\nA,0,0,7,q,01234,5551234567,1.5,8:00\n"
    text += "K,,,6,r,9,1,,9:00\n"
    tsp = load(text + "B,3,4,5,s,98765,5551234568,2,\nC,3,0,4,t,11111,,3,")
    table = cm.to_pandas(tsp, [0, 2, 1])
    assert list(table["Index (input)"]) == [7, 4, 5, 7, 6]
    assert (table.zip[0], table.tel[0], table.kg[0], table.opens[4]) == (
        "01234",
        "5551234567",
        1.5,
        "9:00",
    )
    cm.write_tour(tmp_path / "a.csv", tsp, [0, 2, 1])
    assert cm.read_tour(tmp_path / "a.csv", tsp) == [0, 2, 1]
    with open(tmp_path / "a.csv", encoding="utf-8-sig") as file:
        assert [row["stop (input)"] for row in csv.DictReader(file)] == [*"qtsqr"]
    with pytest.raises(cm.InputError, match="'K' has no coordinates"):
        load(text, start="K")


def test_a_telephone_number_is_not_two_cells_between_tabs(load):
    assert min(routes(load((CASES / "unload_column.csv").read_text().replace(",", "\t"))))[0] == 160


def test_text_cells_stay_text():
    frame = pd.DataFrame(
        {"x": [0, 3, 3], "y": [0, 0, 4], "name": [*"ABC"], "code": ["1", "2", "3"]}
    )
    assert list(cm.to_pandas(cm.read(frame), [0, 1, 2]).code) == ["1", "2", "3"]


def test_a_required_stop_is_visited_whatever_its_prize(load):
    text = (CASES / "optional_stops.csv").read_text().replace("4,no", "4,yes")
    assert min(routes(load(text, minimize="penalties")))[0] == 5


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda request: request["vehicles"].append({"id": 2}), "request to VROOM"),
        (lambda request: request.update(shipments=[]), "request to VROOM"),
        (lambda request: request["jobs"][0].update(service="soon"), "'soon' is not a time"),
    ],
)
def test_a_request_to_vroom_that_asks_for_more_is_refused(load, change, message):
    change(request := json.loads((CASES / "vroom_request.json").read_text()))
    with pytest.raises(cm.InputError, match=message):
        load(json.dumps(request), **CAR)


def test_a_vehicle_of_vroom_may_end_elsewhere(load):
    request = json.loads((CASES / "vroom_request.json").read_text())
    request["vehicles"][0]["end"] = [8.1, 50.1]
    tsp = load(json.dumps(request), **CAR)
    assert (tsp.closed, tsp.labels[tsp.end], tsp.coordinates[-1].tolist()) == (
        False,
        "end",
        [50.1, 8.1],
    )


def test_valhallas_kilometres_take_a_speed():
    assert read("valhalla_reply.json", **CAR)[0].schedule(range(4))[1]["arrival"] == pytest.approx(
        3
    )


def test_a_heading_is_never_a_formula(load, tmp_path):
    cm.write_tour(tmp_path / "a.csv", load("name,x,y,=1+1\nA,0,0,a\nB,3,4,b\nC,3,0,c"), [0, 1, 2])
    assert '"\'=1+1"' in (tmp_path / "a.csv").read_text("utf-8")
