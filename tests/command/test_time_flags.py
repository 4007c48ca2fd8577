import json
import shutil
from pathlib import Path

import pytest

from corridor_mip.command import main

STOPS = Path(__file__).parents[1] / "formats/cases/stops_with_windows.csv"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(STOPS, "stops.csv")
    Path("route.txt").write_text("0 2 1 4 3")
    Path("minutes.csv").write_text(
        "\n".join(",".join("0" if i == j else "9" for i in range(5)) for j in range(5))
    )

    def command(flags="", code=0):
        line = f"solve stops.csv --initial route.txt --max-iterations 0 --method dp {flags}"
        assert main(line.split()) == code
        return capsys.readouterr()

    return command


def test_the_screen_has_each_stops_times_and_the_return(run):
    lines = run("--minimize finish-time").out.splitlines()
    assert lines[0].split()[4:8] == ["arrival", "wait", "begin", "departure"]
    assert " ".join(lines[3].split()) == "3 Alder 25 09:40 20 10:00 10:15 10:00-11:00 90"
    assert lines[6].split() == ["back", "Depot", "13:00", "08:00-17:00", "180"]
    assert {"objective   780", "cost        180", "back at     13:00"} <= set(lines)


def test_a_long_label_wraps_within_80_columns(run):
    Path("stops.csv").write_text(STOPS.read_text().replace("Elm", "Elm Street " * 12))
    out = run().out
    assert (max(map(len, out.splitlines())) <= 80, out.count("Street")) == (True, 12)


@pytest.mark.parametrize(
    ("flags", "begins"),
    [
        ("", [480, 530, 600, 640, 720, 780]),
        ("--speed 2", [480, 510, 600, 627.5, 720, 760]),
        ("--travel-times minutes.csv", [480, 510, 600, 624, 720, 749]),
        ("--service-times 1 --service-times Depot=0:02", [480, 532, 600, 626, 720, 761]),
        ("--time-windows Elm=11:00- --time-windows Cedar=", [480, 530, 600, 660, 690, 750]),
        ("--time-windows ,closes --service-times service", [0, 50, 100, 140, 170, 230]),
        ("--no-time-windows --time-windows #2=60-70", [0, 60, 110, 150, 180, 240]),
    ],
)
def test_flags_set_the_times(run, flags, begins):
    assert [stop["begin"] for stop in json.loads(run(f"--json {flags}").out)["schedule"]] == begins


def test_without_windows_there_are_no_times(run):
    assert "schedule" not in json.loads(run("--json --no-time-windows").out)


def test_saved_files_serve_as_a_start_and_the_plot_has_the_schedule(run):
    import matplotlib as mpl

    with mpl.rc_context({"svg.fonttype": "none"}):
        run("--output out.csv --plot out.svg")
    assert "back at 13:00" in Path("out.svg").read_text("utf-8")
    assert json.loads(run("--json --initial out.csv").out)["solution"] == [0, 2, 1, 4, 3]


def test_notices_speak_of_flags(run):
    Path("stops.csv").write_text(STOPS.read_text().replace("opens,closes", "a,b"))
    assert "with --time-windows, or pass --no-time-windows" in run().err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--time-windows Elm=9:00", "for 'Elm': '9:00' is not a window"),
        ("--time-windows Elm=9-11:00", "mixes a number with a time of day"),
        ("--time-windows 9:00-11:00", "needs a city too"),
        ("--time-windows Elk=1-2", "a city of --time-windows is 'Elk'"),
        ("--time-windows a,b --no-time-windows", "contradicts"),
        ("--service-times Elm=long", "'long' is not a time"),
        ("--service-times 1 --service-times 2", "both '1' and '2'"),
        ("--speed 2 --travel-times minutes.csv", "either --travel-times or --speed"),
        ("--travel-times minutes.csv --output minutes.csv", "would be lost"),
        ("--latency", "--no-time-windows if the file has windows"),
    ],
)
def test_bad_flags_are_refused(run, flags, message):
    assert message in run(flags, code=2).err
