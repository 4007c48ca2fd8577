"""LP files are read right, or refused with the line and the cause."""

import pytest

import corridor_mip as cm

SMALL = """Maximize
 obj: 3 x + y
Subject To
 c: 2 x + y <= 5
Bounds
 y <= 2
Generals
 x
End
"""
OF_GUROBI = """\\ Model crates
\\ LP format - for model browsing. Use MPS format to capture full model detail.
Minimize
  3 x[0,0] + 5 x[0,1] + 4 x[1,0] + 2 x[1,1]
Subject To
 row[0]: x[0,0] + x[0,1] = 1
 row[1]: x[1,0] + x[1,1] = 1
 col[0]: x[0,0] + x[1,0] = 1
Bounds
Binaries
 x[0,0] x[0,1] x[1,0] x[1,1]
End
"""
OF_LP_SOLVE = """/* Objective function */
max: +5 chairs +8 tables;

/* Constraints */
wood: +2 chairs +5 tables <= 23;
hours: +3 chairs +2 tables <= 17;

int chairs,tables;
"""
BY_PULP = ("Maximize", "\\* small *\\\nMaximize")


@pytest.fixture
def read(tmp_path):
    def read(*changes, text=SMALL, name="model.lp"):
        for old, new in changes:
            assert old in text
            text = text.replace(old, new)
        (tmp_path / name).write_text(text, "utf-8")
        return cm.read(tmp_path / name)

    return read


def test_the_default_names_of_gurobi_are_kept(read):
    result = cm.solve(read(text=OF_GUROBI))
    assert result.objective == 5
    assert result.solution == {"x[0,0]": 1, "x[0,1]": 0, "x[1,0]": 0, "x[1,1]": 1}


@pytest.mark.parametrize("name", ["model.lp", "model.txt"])
def test_the_format_of_lp_solve_is_refused_by_name(read, name):
    with pytest.raises(cm.InputError, match=r"format of lp_solve.*save the model as MPS"):
        read(text=OF_LP_SOLVE, name=name)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    ("changes", "optimum"),
    [
        ([("Maximize\n obj:", "max"), ("Subject To\n c:", "s.t.")], 7),
        ([("3 x + y", "x + 2 * x - - y + 3 + 4")], 14),
        ([("3 x + y", "3 x + y + 4"), ("Subject To", " st")], 11),
        ([("Subject To", "\\* constant term = -4 *\\\n\nSubject To")], 3),  # GLPK
        ([("<= 5", "<= +5\n empty: <= +3")], 7),  # SCIP
        ([("<= 5", "<= 5 d: x <= 1")], 5),
        ([("End", "semi\nsos\nend")], 7),  # HiGHS
        ([("Generals", "Binaries"), ("y <= 2", "y <= 2\n x <= 4")], 5),
        ([("Generals", "Binaries"), ("y <= 2", "y <= 2\n x = 0")], 2),
        ([("y <= 2", "y <= 0\n y <= 2")], 7),
        ([(" x\nEnd", " x\n y\nEnd"), (" x", " subject"), (" y", " to")], 7),
        ([("3 x + y", "3 x + 1\ngen"), (" y", " gen")], 7),
        ([("3 x + y", "1\n gen\n + 3 x"), (" y", " gen")], 7),
        ([("obj: 3 x + y", "0"), ("Subject To\n c: 2 x + y <= 5", "st\n x + y <= 5")], 0),
    ],
)
def test_what_is_read(read, changes, optimum):
    assert cm.solve(read(*changes)).objective == optimum


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ([("3 x", "3,5 x")], "line 2: .*',5 x"),
        ([("3 x", "1.5D2 x")], "line 2: .*joined by"),
        ([("3 x + y", "3 x y")], "line 2: .*joined by"),
        ([("3 x + y", "3(x+y)")], "line 2: "),
        ([("3 x + y", "3 x + y/2")], "line 2: .*'/2'"),
        ([("3 x + y", "3 x + y;")], "line 2: "),
        ([("3 x + y", "−x + y")], "line 2: "),
        ([("3 x + y", "x[0] + [ x[0] * x[1] ] / 2")], "line 2: .* quadratic"),
        ([("2 x + y", "x[0]+[x[0]^2]")], "line 4: .* quadratic"),
        ([("2 x + y", "x*y")], "line 4: .* quadratic"),
        ([("Maximize", "Maximize multi-objectives")], "line 1: .* several objectives"),
        ([("Maximize", "Largest")], "line 1: expected Minimize or Maximize"),
        ([("<= 5", "<= 5 - y <= 7")], "line 4: a row must have"),
        ([("<= 5", "<= 5\n s: S1:: x:1 y:2")], "line 5: .* special ordered sets"),
        ([("Bounds", "Lazy Constraints\n x <= 1\nBounds")], "line 6: .* lazy constraints"),
        ([("End", "General Constraints\n g: y = ABS ( x )\nEnd")], "line 10: .* general const"),
        ([("3 x + y", "3 x + 2\n st")], "line 4: this heading comes twice"),
        ([("Bounds", "Bounds:")], "line 5: a heading has no colon"),
        ([("y <= 2", "y <= 2 x")], "line 6: a bound must be like"),
        ([("y <= 2", "1 <= y >= 2")], "line 6: a bound must be like"),
        ([("\n x\n", "\n x, y\n")], "line 8: expected names"),
        ([(" y", " bin"), ("End", "bin\n x\nEnd")], "line 9: bin may be a variable or a heading"),
        ([("End", "End\nBinaries\n y")], "line 10: nothing may follow End"),
        ([BY_PULP, (" y", " 2y")], "line 3: '2y' may be one name or several words"),
        ([BY_PULP, (" y", " y\\z")], "line 3: .* may be one name"),
        ([BY_PULP, ("obj:", "in\\out:")], "line 3: .* may be one name"),
        ([BY_PULP, (" c:", " \\c:")], "line 5: .* may be one name"),
    ],
)
def test_what_is_refused(read, changes, message):
    with pytest.raises(cm.InputError, match=message):
        read(*changes)


def test_a_name_of_gurobi_with_a_sign_is_not_taken_for_two(read):
    with pytest.raises(cm.InputError, match="line 4: 'New-York' may be one name"):
        read(("x[0,1]", "New-York"), text=OF_GUROBI)


def test_a_mistyped_name_in_a_list_brings_a_warning(read):
    with pytest.warns(UserWarning, match="z has a bound or a type, but is in no row"):
        read(("\n x\n", "\n z\n"))
