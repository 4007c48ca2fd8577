"""MPS and LP files, as PuLP and people write them, and their solutions."""

import gzip
import json
import math

import pytest

import corridor_mip as cm
from corridor_mip.command import main
from tests.milp.cases import small

# Four chairs and three tables use all the hours and planks, for 12 + 15 + 100.
LP = """\\ a shop -> [x^2]
Maximize
 profit: 3 chair + 5 table - 0.5 extra + 100
Subject To
 hours: chair + 2 table - extra <= 10
 planks: 2 chair + table <= 11
Bounds
 extra <= 0.5
General
 chair table
End
"""
MPS = """NAME shop
OBJSENSE
    MAX
ROWS
 N  profit
 L  hours
 L  planks
COLUMNS
    MARKER    'MARKER'  'INTORG'
    chair     profit    3   hours   1
    chair     planks    2
    table     profit    5   hours   2
    table     planks    1
    MARKER    'MARKER'  'INTEND'
    extra     profit    -0.5   hours  -1
RHS
    rhs       hours     10  planks  11
    rhs       profit    -100
BOUNDS
 UP bnd       chair     9
 UP bnd       table     9
 UP bnd       extra     0.5
ENDATA
"""
BEST = {"chair": 4, "table": 3, "extra": 0}


@pytest.fixture
def shop(tmp_path):
    (tmp_path / "shop.lp").write_text(LP)
    return tmp_path / "shop.lp"


@pytest.mark.parametrize(("text", "suffix"), [(LP, ".lp"), (MPS, ".mps")], ids=["lp", "mps"])
@pytest.mark.parametrize(
    ("name", "encode"),
    [
        ("shop{}", str.encode),
        ("shop{}.gz", lambda text: gzip.compress(text.encode())),
        ("shop.txt", lambda text: text.replace("\n", "\r\n").encode("utf-16")),
        ("a shöp", lambda text: text.encode("utf-8-sig").rstrip()),
    ],
)
def test_a_model_is_read_however_it_is_stored(tmp_path, text, suffix, name, encode):
    path = tmp_path / name.format(suffix)
    path.write_bytes(encode(text))
    result = cm.solve(cm.read(path))
    assert (result.solution, result.objective, result.is_optimal) == (BEST, 127, True)


@pytest.mark.parametrize(
    ("text", "old", "new"),
    [
        (MPS, "OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE\nOBJNAME profit"),
        (LP, "<= 10\n planks: 2 chair + table <= 11", "<= 1e+1\n -2e+0 chair - table >= - 11"),
    ],
    ids=range(2),
)
def test_other_spellings(tmp_path, text, old, new):
    assert old in text
    (tmp_path / "shop").write_text(text.replace(old, new))
    assert cm.solve(cm.read(tmp_path / "shop")).objective == 127


def test_a_mistyped_name_among_the_bounds_brings_a_warning(tmp_path):
    (tmp_path / "shop").write_text(MPS.replace("bnd       extra", "bnd       extar"))
    with pytest.warns(UserWarning, match="extar has a bound or a type, but is in no row"):
        cm.read(tmp_path / "shop")


@pytest.mark.filterwarnings("ignore:.*writes a model to maximise")
@pytest.mark.parametrize("writer", ["writeMPS", "writeLP"])
def test_what_pulp_writes_has_the_same_optimum(tmp_path, writer):
    senses = set()
    for case in map(small, range(24)):
        case.constant = 0  # PuLP may leave it out
        if (optimum := case.optimum()) is not None and math.isfinite(optimum):
            getattr(case.in_pulp(), writer)(str(tmp_path / "model"))
            assert cm.solve(cm.read(tmp_path / "model")).objective == pytest.approx(
                optimum, abs=1e-5
            )
            senses.add(case.maximize)
    assert senses == {False, True}


@pytest.mark.parametrize(("cost", "release"), [("2.000000000000e+00", 3), ("-2.000000000000e0", 4)])
def test_either_pulp_marks_a_model_to_maximise_in_its_own_way(tmp_path, cost, release):
    text = (
        f"*SENSE:Maximize\nNAME a\nROWS\n N OBJ\nCOLUMNS\n x OBJ {cost}\nBOUNDS\n UP B x 3\nENDATA"
    )
    (tmp_path / "a.mps").write_text(text)
    with pytest.warns(UserWarning, match=f"as PuLP {release} writes"):
        assert cm.solve(cm.read(tmp_path / "a.mps")).objective == 6


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (LP, "End", "SOS\n s: S1:: chair:1 table:2\nEnd", "line 12: .* special ordered sets"),
        (LP, "+ 100", "+ [ chair ^ 2 ] / 2", "line 3: .* quadratic"),
        (LP, "2 chair + table", "chair + [ chair * table ]", "line 6: .* quadratic"),
        (LP, "planks:", "planks: table = 1 ->", "indicator"),
        (LP, "End", "Semi-continuous\n extra\nEnd", "extra is semi-continuous"),
        (LP, "General\n chair table\nEnd\n", "", "no line End, so the file is cut short"),
        (LP, "<= 11", "<= <=", "line 6: a row must have"),
        (MPS, "ENDATA", "SOS\n S1 SOS s\n chair 1\nENDATA", "line 23: .* special ordered sets"),
        (MPS, "ENDATA", "QUADOBJ\n chair chair 1\nENDATA", "quadratic"),
        (MPS, "ENDATA", "INDICATORS\n IF hours chair 1\nENDATA", "indicator"),
        (MPS, " UP bnd       extra", " SC bnd       extra", "extra is semi-continuous"),
        (MPS, "table     planks", "table     plank", "line 13: .plank. is not among the ROWS"),
        (MPS, "RHS\n", "    chair  hours  4\nRHS\n", "listed twice"),
        (LP, "table <= 11", "table + 3 <= 11", "line 6: a row must have its variables on the left"),
        (LP, "- extra <= 10", "<= 10 extra", "line 5: a row must have"),
        (LP, "planks: 2 chair", "planks: 1 <= 2 chair", "line 6: a row must have"),
        (MPS, "ROWS", "OBJNAME\n other\nROWS", "OBJNAME makes other the objective"),
        (MPS, "ENDATA\n", "", "no line ENDATA"),
    ],
    ids=range(18),
)
def test_what_cannot_be_honoured_is_refused_by_name(tmp_path, capfd, text, old, new, message):
    path = tmp_path / ("shop.lp" if text is LP else "shop.mps")
    path.write_text(text.replace(old, new))
    with pytest.raises(cm.InputError, match=message):
        cm.read(path)
    assert capfd.readouterr().out == ""


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".json"])
def test_a_solution_is_saved_and_read_again(shop, suffix):
    milp, solution = cm.read(shop), {"chair": 4, "table": 3, "extra": 0.1 + 0.2}
    cm.write_tour(shop.with_suffix(suffix), milp, solution)
    assert cm.read_tour(shop.with_suffix(suffix), milp) == pytest.approx(solution, rel=1e-15)


def test_the_table_has_a_row_for_each_variable(shop):
    frame = cm.to_pandas(cm.read(shop), BEST).fillna(-1)
    assert frame.values.tolist() == [
        ["chair", 4, "integer", 0, -1, 3],
        ["table", 3, "integer", 0, -1, 5],
        ["extra", 0, "continuous", 0, 0.5, -0.5],
    ]


@pytest.mark.parametrize(
    ("text", "outcome"),
    [
        ("Variable;Value\nextra;0,5\ntable;\n", {"extra": 0.5}),
        ('{"table": 20}', {"table": 20}),
        ("variable,value\nchiar,1\n", "line 2, column 1: 'chiar' is no variable"),
        ("variable,value\nchair,1\nchair,2\n", "'chair' is there twice"),
        ("variable,value\nchair,many\n", "line 2, column 2: 'many' is not a number"),
        ("[4, 3, 0]", "an object of names and values"),
    ],
)
def test_a_start_may_be_partial_or_infeasible_but_not_malformed(shop, text, outcome):
    shop.with_name("start.txt").write_text(text)
    if isinstance(outcome, str):
        with pytest.raises(cm.InputError, match=outcome):
            cm.read_tour(shop.with_name("start.txt"), cm.read(shop))
    else:
        assert cm.read_tour(shop.with_name("start.txt"), cm.read(shop)) == outcome


def test_the_command_solves_saves_and_starts_again(shop, capsys):
    saved, plot = str(shop.with_suffix(".csv")), shop.with_suffix(".png")
    assert main(["solve", str(shop), "--output", saved, "--plot", str(plot)]) == 0
    printed = capsys.readouterr().out
    assert "127 (proved optimal)" in printed
    assert "chair" in printed
    assert "extra" not in printed
    assert plot.stat().st_size
    assert main(["solve", str(shop), "--initial", saved, "--time-limit", "0", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["solution"] == BEST
    assert main(["compare", str(shop), "--width", "1,2"]) == 0
    assert "HammingCorridor(width=2)" in capsys.readouterr().out


def test_the_command_says_that_a_model_is_unbounded(shop, capsys):
    shop.write_text(LP.replace("- 0.5 extra", "+ extra").replace("extra <= 0.5", "extra >= 0"))
    assert main(["solve", str(shop)]) == 2
    assert "the model is unbounded" in capsys.readouterr().err


@pytest.mark.parametrize("name", ["glass4", "mkc", "seymour"])
def test_a_public_model_gets_a_solution_and_a_true_bound(data, optima, name):
    milp = cm.read(data / "miplib" / f"{name}.mps.gz")
    result = cm.solve(
        milp, time_limit=300, stop=lambda state: state.iteration >= 3 and state.bound is not None
    )
    listed = optima("miplib")[name]
    assert result.bound <= listed <= result.objective + 1e-6 * abs(listed)
