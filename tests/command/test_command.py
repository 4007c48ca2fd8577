import io
import json
import os
import re
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest

import corridor_mip as cm
from corridor_mip.command import main
from corridor_mip.methods import METHODS

LINE = "name,x,y\nKöln,0,0\nB,1,0\nC,2,0\nD,3,0\n東京,4,0\n"
DP = "--method dp --width 5 --no-reseed"
ROOT = Path(cm.__file__).parents[1]


class Run(NamedTuple):
    code: int
    out: str
    notices: list[str]

    def json(self):
        assert self.code == 0, self.notices
        return json.loads(self.out, parse_constant=pytest.fail)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("line.csv").write_text(LINE, encoding="utf-8")
    Path("knapsack.txt").write_text("3 10\n6 5\n7 8\n2 3\n")
    Path("jobs.txt").write_text("4 2 3 6 7\n1 3 2 1 1\n4 3 6 9 9\n")
    Path("roads.csv").write_text("0,1,2\n-1,0,-1\n2,3,0\n")


@pytest.fixture
def run(capsys):
    def command(line):
        code, (out, err) = main(line.split()), capsys.readouterr()
        return Run(code, out, [line for line in err.splitlines() if "compiling" not in line])

    return command


@pytest.fixture
def solves(monkeypatch):
    """The arguments of each call to `solve`."""
    calls, solve = [], cm.solve

    def record(problem, method, **options):
        calls.append({"method": method, **options})
        return solve(problem, method, **options)

    monkeypatch.setattr(cm, "solve", record)
    return calls


def python(code, **settings):
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    return subprocess.run([sys.executable, *code], env=environment, timeout=120, **settings)


def test_solve_prints_the_route_and_says_in_one_line_what_it_read(run):
    result = run(f"solve line.csv --open --start Köln {DP}")
    assert result.out.splitlines()[:3] == [
        "stop  city  to next  so far",
        "   1  Köln        1       0",
        "   2  B           1       1",
    ]
    assert "objective   4 (proved optimal)" in result.out
    (notice,) = result.notices
    assert notice.startswith("read line.csv")
    assert "euclidean" in notice


def test_solve_prints_a_row_per_item_or_job(run):
    lines = run("solve knapsack.txt --method dp").out.splitlines()
    assert lines[:2] == [
        "item  taken  value  weight  value taken  weight taken",
        "0         1      6       5            6             5",
    ]
    assert {"taken       2 of 3 items", "weight      8 of 10"} <= set(lines)
    Path("order.txt").write_text("1 2 0 3 4")
    lines = run(
        "solve jobs.txt --method dp --initial order.txt --max-iterations 0"
    ).out.splitlines()
    assert lines[3].split() == ["3", "0", "5", "9", "4", "5", "5", "1", "5"]
    assert "late        3 of 5 jobs" in lines


def test_json_has_the_documented_fields(run):
    fields = run(f"solve line.csv --open --start 東京 {DP} --json").json()
    assert fields.pop("seconds") > 0
    assert fields == {
        "objective": 4,
        "solution": [4, 3, 2, 1, 0],
        "labels": ["東京", "D", "C", "B", "Köln"],
        "legs": [1, 1, 1, 1],
        "bound": 4,
        "gap": 0,
        "is_optimal": True,
        "stop_reason": "optimal",
    }


@pytest.mark.parametrize(
    ("flags", "objective"),
    [
        ("", 8),
        ("--open", 4),
        ("--open --start C", 6),
        ("--open --start #1 --end C", 7),
        ("--open --precedences C B --precedences C D", 6),
        ("--open --fixed-arcs Köln 東京", 7),
        ("--open --fixed-edges B D", 6),
        ("--open --latency", 10),
    ],
)
def test_route_flags_change_the_problem(run, flags, objective):
    assert run(f"solve line.csv {flags} {DP} --json").json()["objective"] == objective


def test_search_flags_reach_solve(run, solves):
    run("solve --example --width 3 --no-limit-jumps --cyclic --max-width 4 --no-reseed --seed 5")
    run("solve --example --width 2 --max-iterations 2 --time-limit 9 --workers 1")
    shaped, plain = solves
    assert shaped["corridor"] == cm.PositionCorridor(3, False, cyclic=True, max_width=4)
    assert (shaped["reseed"], shaped["seed"], shaped["progress"]) == (None, 5, False)
    assert (plain["corridor"].width, plain["reseed"]) == (2, "auto")
    assert (plain["max_iterations"], plain["time_limit"], plain["workers"]) == (2, 9, 1)


@pytest.mark.parametrize(
    ("source", "output"),
    [
        ("--example", "best.csv"),
        ("--example", "best.tour"),
        ("--example --latency", "best.json"),
        ("knapsack.txt", "best.json"),
        ("jobs.txt", "best.json"),
        ("knapsack.txt", "best.xlsx"),
        ("jobs.txt", "best.csv"),
    ],
)
def test_initial_accepts_what_output_wrote(run, source, output):
    solve = f"solve {source} --method dp --json --max-iterations"
    first = run(f"{solve} 3 --output {output}").json()
    again = run(f"{solve} 0 --initial {output}").json()
    assert (again["solution"], again["objective"]) == (first["solution"], first["objective"])
    assert (first["labels"] is None) == source.endswith(".txt")


def test_compare_takes_each_method_through_each_width(run):
    flags = "--example --method dp,mtz --width 2 --width 3 --max-iterations 1"
    rows = run(f"compare {flags} --json").json()["rows"]
    assert [row["method"] for row in rows] == ["dp", "mtz"] * 2
    assert [row["objective"] for row in rows[::2]] == [row["objective"] for row in rows[1::2]]
    assert str(rows[-1]["objective"]) in run(f"compare {flags}").out


def test_the_example_takes_several_steps_and_fits_a_terminal(run):
    result = run("compare --example")
    lines = result.out.splitlines()
    assert (result.code, lines[-1]) == (0, "The exact methods agree in all 6 steps.")
    assert max(map(len, lines)) <= 80
    assert "LP bound" not in result.out
    assert "LP bound" in run("compare --example --max-iterations 1 --details").out


def test_ctrl_c_in_compare_prints_the_rows_so_far_and_exits_130(run, monkeypatch):
    def press(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(cm.MTZ, "search", press)
    text, as_json = run("compare --example"), run("compare --example --json")
    for result in (text, as_json):
        assert result.code == 130
        assert "interrupted" in result.notices[-1]
    assert text.out.splitlines()[2].split()[:2] == ["1", "dp"]
    fields = json.loads(as_json.out)
    assert ([row["method"] for row in fields["rows"]], fields["is_interrupted"]) == (["dp"], True)


@pytest.mark.parametrize("action", ["solve", "compare"])
def test_help_explains_each_method_and_rule(action, capsys):
    with pytest.raises(SystemExit):
        main([action, "--help"])
    text = capsys.readouterr().out
    assert [name for name in METHODS if not re.search(rf"\n  {name}\s", text)] == []
    for words in ("Miller-Tucker-Zemlin", "Dantzig-Fulkerson-Johnson", "Under C1", "Under C2"):
        assert words in text


def test_plot_draws_a_picture(run):
    assert run(f"solve line.csv {DP} --plot route.png").code == 0
    assert Path("route.png").read_bytes().startswith(b"\x89PNG")


def test_a_warning_is_one_line_that_names_a_flag(run):
    result = run(f"solve roads.csv {DP}")
    assert result.code == 0
    assert result.notices[-1].startswith("warning: roads.csv: negative costs")
    assert result.notices[-1].endswith("pass --missing -1")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "required"),
        ("solve", "FILE --example is required"),
        ("solve absent.tsp", "absent.tsp: No such file"),
        ("solve line.csv --width wide", "--width: invalid int"),
        ("solve line.csv --time-limit nan", "must be a number"),
        ("solve line.csv --method simplex", "unknown method 'simplex'"),
        ("solve line.csv --start Koln", "did you mean 'Köln'"),
        ("solve line.csv --end B", "pass --open"),
        ("solve knapsack.txt --latency", "--latency is for routes"),
        ("solve knapsack.txt --cyclic", "shape a position corridor"),
        ("solve knapsack.txt --open", "--open does not apply"),
        ("solve --example --method dp --width 40", "width"),
        (f"solve roads.csv --missing -1 {DP}", "city 1 (row 2 of the data)"),
        ("compare line.csv --width 2,x", "expected whole numbers"),
    ],
)
def test_bad_input_exits_2_with_one_message(run, line, message):
    result = run(line)
    (error,) = (notice for notice in result.notices if not notice.startswith("read "))
    assert (result.code, result.out) == (2, "")
    assert error.startswith("error: ")
    assert message in error


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--output absent/route.csv", "there is no folder"),
        ("--output .", "it is a folder"),
        ("--output route.doc", "must end in .csv or .xlsx or .json or .html"),
        ("--output route.gpx", "pass --metric great_circle"),
        ("--output line.csv", "this is the input file"),
        ("--plot absent/route.png", "there is no folder"),
        ("--plot route.doc", "must end in .png"),
    ],
)
def test_a_path_that_cannot_be_written_is_reported_before_the_solve(run, solves, flags, message):
    before = sorted(os.listdir())
    result = run(f"solve line.csv {flags}")
    assert (result.code, solves, sorted(os.listdir())) == (2, [], before)
    assert message in result.notices[-1]


def test_the_result_is_printed_even_if_writing_it_fails(run, monkeypatch):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    result = run(f"solve line.csv {DP} --output route.csv --json")
    assert (result.code, json.loads(result.out)["objective"]) == (2, 8)
    assert result.notices[-1] == "error: route.csv: No space left on device"


def test_ctrl_c_prints_and_saves_the_best_so_far(run, monkeypatch):
    def press(*arguments, **options):
        raise KeyboardInterrupt

    monkeypatch.setattr(cm.DP, "search", press)
    result = run("solve --example --method dp --json --output best.json")
    printed, saved = json.loads(result.out), json.loads(Path("best.json").read_text())
    assert (result.code, printed["stop_reason"]) == (130, "interrupted")
    assert sorted(saved["solution"]) == list(range(48))


def test_labels_survive_an_ascii_stdout(monkeypatch):
    stdout = io.TextIOWrapper(io.BytesIO(), encoding="ascii")
    monkeypatch.setattr(sys, "stdout", stdout)
    assert main(f"solve line.csv {DP}".split()) == 0
    assert rb"K\xf6ln" in stdout.buffer.getvalue()


def test_a_closed_pipe_is_no_error():
    reader, writer = os.pipe()
    os.close(reader)
    line = f"-m corridor_mip solve line.csv {DP}".split()
    process = python(line, stdout=writer, stderr=subprocess.PIPE)
    os.close(writer)
    assert process.returncode == 0
    assert b"Error" not in process.stderr


@pytest.mark.parametrize("flag", ["--help", "--version"])
def test_help_and_version_do_not_import_numpy(flag):
    process = python(["-X", "importtime", "-m", "corridor_mip", flag], capture_output=True)
    assert b"corridor-mip" in process.stdout
    assert b"argparse" in process.stderr
    assert b"numpy" not in process.stderr


def test_the_command_does_not_wait_for_a_solver_that_is_winding_down():
    script = (
        "import sys, threading; from corridor_mip.command import main; "
        "threading.Thread(target=threading.Event().wait, name='corridor-mip-highs').start(); "
        "sys.exit(main())"
    )
    assert python(["-c", script, "solve"], capture_output=True).returncode == 2
