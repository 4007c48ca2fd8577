import json
import shutil
from pathlib import Path

import pytest

from corridor_mip.command import main
from corridor_mip.command.console import tell

DAY = Path(__file__).parents[1] / "formats/cases/working_day.csv"


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(DAY, "day.csv")
    Path("route.txt").write_text("Depot Mill Farm Inn")

    def command(flags="", code=0, action="solve day.csv --method mtz --max-iterations 0"):
        assert main(f"{action} --initial route.txt {flags}".split()) == code
        return capsys.readouterr()

    return command


def test_the_screen_has_the_whole_day(run):
    out = run("--breaks 11:00 11:30 0:30 --max-duration 6h --prizes Depot=1").out
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert lines[3].startswith("3 Farm 30 10:55 0 11:15 25 09:00-10:30")
    assert lines[5].startswith("back Depot 13:05")
    assert lines[6].startswith("out Quarry")
    assert lines[8:-1] == [
        "objective 202.5",
        "prizes 291 collected, of 316",
        "cost 140",
        "left out 1 of 5 cities",
        "late 1 of 4 cities, by 25 in all",
        "breaks 11:30 to 12:00",
        "starts at 09:30",
        "back at 13:05",
    ]
    assert max(map(len, out.splitlines())) <= 80


@pytest.mark.parametrize(
    ("flags", "objective"),
    [
        ("", 202.5),
        ("--prizes 7 --prizes Farm=", 184.5),
        ("--prizes service --service-times service", 207.5),
        ("--no-prizes --prizes Quarry=1,5", 179),
        ("--late-costs 2", 215),
        ("--late-costs Farm=0", 165),
        ("--time-windows Farm=8:00-9:00,11:00-12:00 --no-late-costs", 165),
        ("--minimize penalties --max-cost 140", 62.5),
        ("--minimize duration", 200 + 62.5),
        ("--breaks 8:00 9:00 50 --breaks 8:00 9:00 50", 217.5),
    ],
)
def test_flags_state_the_day(run, flags, objective):
    result = json.loads(run(f"--json {flags}").out)
    assert (result["objective"], result["left_out_labels"]) == (objective, ["Quarry"])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--prizes Mill=much", "--prizes for 'Mill': 'much' is not a number"),
        ("--prizes score", "'score' does not name one column"),
        ("--prizes 3 --no-prizes", "--no-prizes contradicts --prizes 3"),
        ("--breaks 12 13:00 30", "--breaks: '12 13:00' mixes a number with a time of day"),
        ("--latency --no-time-windows", "pass --no-prizes"),
        ("--max-duration long", "--max-duration: 'long' is not a time"),
    ],
)
def test_a_bad_flag_is_named(run, flags, message):
    assert message in run(flags, code=2).err


def test_a_city_named_twice_brings_a_warning(run):
    assert "warning: --prizes names 'Inn' twice" in run("--prizes Inn=1 --prizes Inn=2").err


def test_messages_speak_of_flags(capsys):
    tell('pass late_costs=1, or prizes= with minimize="penalties", or prizes=False')
    flags = "pass --late-costs 1, or --prizes with --minimize penalties, or --no-prizes\n"
    assert capsys.readouterr().err == flags


def test_a_day_is_saved_drawn_and_taken_up_again(run):
    run("--output out.xlsx --plot out.png")
    Path("out.xlsx").replace("route.txt")
    assert json.loads(run("--json").out)["solution"] == [0, 1, 2, 4]
    assert Path("out.png").exists()


def test_methods_are_compared_on_a_day(run):
    Path("route.txt").write_text("Depot Mill")
    rows = json.loads(run("--json --late-costs 0", action="compare day.csv").out)["rows"]
    assert {(row["method"], row["objective"]) for row in rows[-2:]} == {("dp", 165), ("mtz", 165)}
