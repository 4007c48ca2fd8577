"""MPS files are read right, or refused with the line and the cause."""

import math

import pytest

import corridor_mip as cm

SMALL = """NAME small
ROWS
 N obj
 L c
COLUMNS
 x obj -1 c 1
RHS
 rhs c 10
BOUNDS
ENDATA
"""
OF_LP_SOLVE = """*<meta creator='lp_solve v5.5'>
*<meta origsense='MAX'>
*
NAME
ROWS
 N  R0
 L  wood
COLUMNS
    chairs    R0        -5.000000000   wood      2.0000000000
    tables    R0        -8.000000000   wood      5.0000000000
RHS
    RHS       wood      20.000000000
ENDATA
"""
MARKED = " m 'MARKER' 'INTORG'\n x obj -1 c 1\n m 'MARKER' 'INTEND'"


@pytest.fixture
def read(tmp_path):
    def read(*changes, text=SMALL):
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / "model.mps").write_text(text)
        return cm.read(tmp_path / "model.mps")

    return read


def bounds(*lines):
    return "BOUNDS", "\n ".join(["BOUNDS", *lines])


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    ("changes", "optimum"),
    [
        ([("obj -1", "obj 1"), ("BOUNDS", "OBJSENSE MAX")], 10),
        ([("obj -1", "obj 1"), ("ROWS", " OBJSENSE MAXIMIZE\nROWS")], 10),
        ([("obj -1", "obj 1"), ("NAME", "objsense\nmax\nNAME")], 10),
        ([("ROWS", "OBJNAME\n rhs\nROWS"), ("obj", "rhs")], -10),
        ([bounds("UI b x 1e+30")], -10),
        ([bounds("UP x 4")], -4),
        ([bounds("BV x 1")], -1),
        ([bounds("UP b x -2", "MI b x")], 2),
        ([bounds("FX b x 0", "BV b x")], 0),  # as Gurobi fixes a binary variable
        ([(" x obj -1 c 1", MARKED)], -1),
        ([(" x obj -1 c 1", MARKED), bounds("LO b x 0")], -10),
        ([("c 10", "c 1.5D2")], -150),
        ([("rhs c 10", "c 10 obj 3")], -13),
        ([("c 1\n", "c 1 $ a remark\n  * and another\n")], -10),
        ([("\n ", "\n")], -10),
        ([("\n", "\n\t")], -10),
        ([("ENDATA", "ENDATA\nIMPORTANCES\nx 2")], -10),
    ],
)
def test_what_is_read(read, changes, optimum):
    assert cm.solve(read(*changes)).objective == optimum


@pytest.mark.parametrize(
    ("kind", "span", "limits"),
    [
        ("L", 3, (7, 10)),
        ("L", -3, (7, 10)),
        ("G", 3, (10, 13)),
        ("G", -3, (10, 13)),
        ("E", 3, (10, 13)),
        ("E", -3, (7, 10)),
        ("L", 0, (10, 10)),
        ("E", 1e30, (10, math.inf)),
    ],
)
def test_a_range_goes_by_the_kind_of_its_row(read, kind, span, limits):
    rows = read((" L c", f" {kind} c"), ("BOUNDS", f"RANGES\n r c {span}"))._model.rows
    assert (*rows.lower, *rows.upper) == limits


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (bounds("UP b x -2"), "line 10: x has a negative upper bound"),
        (bounds("LO b1 x 1", "UP b2 x 3"), "line 11: BOUNDS has a second set, b2"),
        (("c 10", "c 10\n other obj 3"), "line 9: RHS has a second set, other"),
        (("BOUNDS", "RANGES\n r c 1\n s c 1"), "line 11: RANGES has a second set, s"),
        (("BOUNDS", "RANGES\n r obj 1"), "line 10: obj is the objective"),
        (bounds("UP b x 3", "FX b x 2"), "line 11: the variable x has two upper bounds"),
        (bounds("UP b 3"), "line 10: a line of BOUNDS must hold"),
        (bounds("UP b x"), "line 10: a line of BOUNDS must hold"),
        (bounds("XX b x 1"), "line 10: 'XX' is neither a kind of bound nor a section"),
        (("c 10", "c 10 c 11"), "line 8: the row c has two values in RHS"),
        (("c 1\n", "c 1\n x c 2\n"), "line 7: x has two coefficients in the row c"),
        ((" L c", " L c\n G c"), "line 5: two rows are called c"),
        (("c 1\n", "c\n"), "line 6: a line of COLUMNS must hold"),
        *(
            (("c 10", f"c {word}"), f"line 8: '{word}' is not a number")
            for word in ("1,5", "1_0", "10x", "nan", "1.5.2", "1e")
        ),
        (("ROWS", "MAXIMIZE\nROWS"), "line 2: 'MAXIMIZE' is no section"),
        (("ROWS", "OBJSENSE\n UP\nROWS"), "line 3: OBJSENSE must be MAX or MIN"),
        (("ROWS", "OBJSENSE MAX\nOBJSENSE MIN\nROWS"), "line 3: OBJSENSE is both"),
        (("ROWS", "OBJNAME c\nROWS"), "line 5: OBJNAME makes c the objective"),
        (("ENDATA", "ENDATA\nOBJSENSE MAX"), "line 11: the section OBJSENSE stands after"),
        (("ENDATA", "ENDATA\nNAME a\nQUADOBJ\n x x 1"), "line 12: .* quadratic"),
        (("ENDATA", "QCMATRIX c\n x x 1\nENDATA"), "line 10: .* quadratic"),
        ((" N obj", " N obj 2 1 0 0"), "line 3: .* several objectives"),
        (("COLUMNS", "COLUMNS\n S1 s 'MARKER' 'SOSORG'"), "line 6: .* special ordered sets"),
        (("NAME", "*SENSE:Maximize\nNAME"), "do not show whether PuLP negated"),
    ],
)
def test_what_is_refused(read, change, message):
    with pytest.raises(cm.InputError, match=message):
        read(change)


def test_a_fault_in_the_fixed_format_is_not_blamed_on_the_blanks_in_its_names(read):
    with pytest.raises(cm.InputError, match="line 12: '20,0' is not a number"):
        read(("wood", "w od"), ("20.000000000", "20,0"), text=OF_LP_SOLVE)


@pytest.mark.parametrize(("head", "optimum"), [("ROWS", -10), ("OBJNAME other\nROWS", -25)])
def test_of_several_n_rows_one_is_the_objective(read, head, optimum):
    changes = ("ROWS", head), (" L c", " N other\n L c"), ("RHS", " x other -2\nRHS\n rhs other 5")
    with pytest.warns(UserWarning, match="were left out"):
        assert cm.solve(read(*changes)).objective == optimum


def test_lp_solve_marks_a_model_to_maximise_by_a_remark(read):
    assert cm.solve(read(text=OF_LP_SOLVE)).objective == 50


@pytest.mark.filterwarnings("ignore:.*RHS was added")
@pytest.mark.parametrize(
    ("changes", "optimum"),
    [
        ([("ENDATA", " RHS R0 -7\nENDATA")], 57),
        ([("ENDATA", " RHS R0 -7\nENDATA"), ("ROWS", "OBJSENSE\n MAX\nROWS"), ("  -", "   ")], 57),
        ([("ENDATA", " RHS R0 7\nENDATA"), ("MAX", "MIN")], -43),
        ([("COLUMNS", "COLUMNS\n m 'MARKER' 'INTORG'")], 50),
    ],
)
def test_lp_solve_has_its_own_rules_for_constants_and_integers(read, changes, optimum):
    assert cm.solve(read(*changes, text=OF_LP_SOLVE)).objective == optimum


def test_glpk_writes_the_constant_with_its_own_sign(read):
    with pytest.warns(UserWarning, match="RHS was added"):
        milp = read(("NAME", "* Format:     Free MPS\nNAME"), ("c 10", "c 10 obj 3"))
    assert cm.solve(milp).objective == -7


def test_a_coefficient_that_is_only_noise_is_dropped_with_a_warning(read):
    with pytest.warns(UserWarning, match="9e-16 of y in the row c is so small"):
        milp = read(("RHS", " y c 9e-16\nRHS"))
    assert milp._model.rows.coefficients.tolist() == [1]


def test_a_row_that_is_small_throughout_is_kept(read):
    assert read(("c 1\n", "c 1e-13\n"))._model.rows.coefficients.tolist() == [1e-13]


def test_a_public_model_with_noise_is_read(data):
    with pytest.warns(UserWarning, match=r"taken as 0 \(the first of 2\)"):
        cm.read(data / "miplib_more" / "var-smallemery-m6j6.mps.gz")
