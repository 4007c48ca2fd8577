import csv
import io
import zipfile

import openpyxl
import pytest

import corridor_mip as cm

pytestmark = pytest.mark.filterwarnings("error")

POINTS = [["name", "x", "y"], ["A", 0, 0], ["B", 3, 4]]


def workbook(rows, *replacements):
    book, whole, edited = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(whole)
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(edited, "w") as copy:
        for name in source.namelist():
            part = source.read(name).replace(b"<v></v>", b"<v />").replace(b"<v/>", b"<v />")
            for old, new in replacements if "worksheets/" in name else ():
                part = part.replace(old, new)
            copy.writestr(name, part)
    return edited.getvalue()


def test_stored_numbers_keep_their_digits_and_their_value(load):
    tsp = load(workbook([["name", "x", "y"], [1.101, 1.234, "2,5"], [1.102, 3, "4,5"]]))
    assert (tsp.labels, tsp.coordinates.tolist()) == (["1.101", "1.102"], [[1.234, 2.5], [3, 4.5]])


@pytest.mark.parametrize(
    ("rows", "cell"),
    [
        ([[0, 1, 2], ["=B1", 0, 3], ["=C1", "=C2", 0]], "A2"),
        ([["x", "y"], ["=1", "=2"], [3, 4], [5, 7]], "A2"),
        ([["duration", "due", "weight"], [1, 2, "=A2"], [3, 4, "=A3"]], "C2"),
    ],
)
@pytest.mark.parametrize("stored", [b"<v />", b"<v>0</v>"])
def test_a_formula_with_no_saved_value_is_named(load, rows, cell, stored):
    with pytest.raises(cm.InputError, match=f"the cell {cell} holds a formula"):
        load(workbook(rows, (b"<v />", stored)))


def test_a_saved_value_is_read(load):
    content = workbook([*POINTS, ["C", 3, "=B3+4"]], (b"<v />", b"<v>7</v>"))
    assert load(content).coordinates.tolist() == [[0, 0], [3, 4], [3, 7]]


def test_formulas_that_are_not_needed_only_bring_a_warning(load):
    with pytest.warns(UserWarning, match="a column was left out, since the cell D2"):
        assert (
            load(workbook([[*POINTS[0], "sum"], *([*row, "=1"] for row in POINTS[1:])])).size == 2
        )
    with pytest.warns(UserWarning, match="line 4 holds totals"):
        assert load(workbook([*POINTS, ["Total", "=SUM(B2:B3)"]])).size == 2


def test_entities_are_refused(load):
    declared = b'<!DOCTYPE worksheet [<!ENTITY a "b">]><worksheet'
    with pytest.raises(cm.InputError, match="entities, which are not expanded"):
        load(workbook(POINTS, (b"<worksheet", declared)))


def test_zeros_that_only_the_format_shows_are_kept(load, tmp_path):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in [["name", "x", "y", "Postcode"], ["A", 0, 0, 1067], ["B", 3, 4, 80331]]:
        book.active.append(row)
    for cell in ("B3", "D2", "D3"):
        book.active[cell].number_format = "00000"
    book.save(content)
    tsp = load(content.getvalue())
    assert tsp.coordinates.tolist() == [[0, 0], [3, 4]]
    cm.write_tour(tmp_path / "route.csv", tsp, [0, 1])
    with open(tmp_path / "route.csv", encoding="utf-8-sig") as file:
        assert [row["Postcode"] for row in csv.DictReader(file)][:2] == ["01067", "80331"]
