import io

import openpyxl
import pytest

import corridor_mip as cm

pytestmark = pytest.mark.filterwarnings("error")

NAMES = ["Köln", "New York", "Oslo", "Lyon"]
POINTS = [[1.5, 2.25], [-30, 4], [5, 60.5], [7, 8]]
CLEAN = "name,x,y\nKöln,1.5,2.25\nNew York,-30,4\nOslo,5,60.5\nLyon,7,8\n"
BARE = "1.5,2.25\n-30,4\n5,60.5\n7,8\n"


def each_line(text, pattern):
    return "".join(pattern.format(line, row) + "\n" for row, line in enumerate(text.splitlines()))


def workbook(**sheets):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


FORMS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": CLEAN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": each_line(CLEAN, '"{}"').replace(",", '","').replace(".", ","),
    "spaces": CLEAN.replace(",", " "),
    "aligned": CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "markdown": each_line(CLEAN, "|{}|").replace(",", "|").replace("y|", "y|\n|---|---|---|"),
    "declared delimiter": "sep=:\n" + CLEAN.replace(",", ":"),
    "no header": CLEAN.partition("\n")[2],
    "decorated header": CLEAN.replace("name,x,y", "Name,X (km),Y_coord"),
    "header as a remark": "# " + CLEAN.replace(",", " "),
    "title": "Depots, 2024\n\n" + CLEAN,
    "title without a header": "Depots 2024\n\n" + CLEAN.partition("\n")[2],
    "units": CLEAN.replace("y\nK", "y\n,km,[km]\nK"),
    "empty rows": CLEAN.replace("\n", "\n,,\n \n"),
    "remarks": CLEAN.replace("Oslo", "# the north\nOslo"),
    "margins": each_line(CLEAN, ",{},"),
    "title in the margin": "Depots\n" + each_line(CLEAN.partition("\n")[2], ",{}"),
    "index": each_line(CLEAN, "{1},{0}"),
    "extra columns": each_line(CLEAN, "{0},{1}0,depot"),
    "no name for the labels": CLEAN.removeprefix("name,"),
    "carriage returns": CLEAN.replace("\n", "\r"),
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "typographic minus": CLEAN.replace("-", "\N{MINUS SIGN}"),
    "workbook": workbook(
        notes=[["Read me"]],
        stops=[["Depots"], [], [None, "name", "x", "y"]]
        + [[None, name, *point] for name, point in zip(NAMES, POINTS, strict=True)],
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_file(load, form):
    tsp = load(FORMS[form])
    assert (tsp.coordinates.tolist(), tsp.labels, tsp.metric) == (POINTS, NAMES, "euclidean")


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        (BARE, None),
        ("4\n" + BARE.replace(",", " "), None),
        (each_line(BARE, "{1} {0}").replace(",", " "), ["0", "1", "2", "3"]),
        ("x,y\n" + each_line(BARE, "{1},{0}"), ["0", "1", "2", "3"]),
        ("id,x,y\n" + each_line(BARE, "0{1}7,{0}"), ["007", "017", "027", "037"]),
    ],
)
def test_points_need_no_names(load, text, labels):
    tsp = load(text)
    assert (tsp.coordinates.tolist(), tsp.labels) == (POINTS, labels)


def test_a_first_row_that_may_number_the_columns_is_read_with_a_warning(load):
    with pytest.warns(UserWarning, match="line 1 was read as a point.*header=True"):
        assert load("0,1\n" + BARE).size == 5
    assert load("0,1\n" + BARE, header=True).coordinates.tolist() == POINTS
    assert load(",0,1\n" + each_line(BARE, "{1},{0}")).coordinates.tolist() == POINTS


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("lat,lon\n60,10\n61,10", {}),
        ("LONGITUDE,Latitude\n10,60\n10,61", {}),
        ("stop_lat,stop_lon\n60,10\n61,10", {}),
        ("x,y,Lng (deg),gps_lat\n0,0,10°,60°\n1,1,10°,61°", {}),
        ("x,y\n10,60\n10,61", {"metric": "great_circle"}),
        ("a,b,c\n10,5,60\n10,5,61", {"metric": "great-circle", "columns": ["C", 1]}),
    ],
)
def test_latitude_and_longitude_give_kilometres(load, text, options):
    assert load(text, **options).legs([0, 1])[0] == pytest.approx(111.195, abs=1e-3)


def test_columns_with_unknown_names_are_taken_with_a_warning(load):
    with pytest.warns(UserWarning, match="'Rechts' and 'Hoch' were taken as x and y"):
        assert load(CLEAN.replace("x,y", "Rechts,Hoch")).coordinates.tolist() == POINTS


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("name x y\nNew York 1 2\nSan Jose 3 4", ["New York", "San Jose"]),
        ("name land x y\nNew York US 1 2\nOslo NO 3 4", ["New York", "Oslo"]),
        ("name  x  y\nWard 1  1  2\nWard 2  3  4", ["Ward 1", "Ward 2"]),
        ("Some of our stops\nA 1 2\nB 3 4", ["A", "B"]),
    ],
)
def test_labels_in_text_with_columns_may_have_spaces(load, text, labels):
    tsp = load(text)
    assert (tsp.labels, tsp.coordinates.tolist()) == (labels, [[1, 2], [3, 4]])


def test_a_lone_x_gives_points_on_a_line(load):
    with pytest.warns(UserWarning, match="an x but no y"):
        assert load("x\n0\n1\n2\n4").legs(range(4)) == [1, 1, 2, 4]


def test_x_y_and_z_are_three_dimensions(load):
    assert load("x,y,z\n0,0,0\n2,3,6").legs([0, 1]) == [7, 7]


def test_the_column_of_labels_can_be_chosen(load):
    text = "city,code,x,y\nOslo,OSL,0,0\nLyon,LYS,3,4"
    assert load(text, label_column="code").labels == ["OSL", "LYS"]


def test_a_quoted_label_keeps_its_delimiters_quotes_and_line_ends(load):
    tsp = load('name,x,y\n"Paris, ""TX""\nUSA",0,0\n5" pipe,3,4\n#3,1,1')
    assert tsp.labels == ['Paris, "TX"\nUSA', '5" pipe', "#3"]


def test_a_code_page_is_assumed_with_a_warning_or_named(load):
    with pytest.warns(UserWarning, match="line 2 is not UTF-8.*encoding="):
        assert load(CLEAN.encode("cp1252")).labels == NAMES
    assert load("Київ,0,2\nB,3,4\nC,5,7".encode("cp1251"), encoding="cp1251").labels[0] == "Київ"


def test_one_bad_byte_does_not_garble_the_other_labels(load):
    with pytest.warns(UserWarning, match="line 4 has a byte"):
        tsp = load(CLEAN.replace("Lyon", "Lyón").encode().replace(b"Oslo", b"O\xffslo"))
    assert tsp.labels[0] == "Köln"


@pytest.mark.parametrize("ending", ["Total,-16.5,74.75", "\nSource: our own survey"])
def test_totals_and_notes_below_are_skipped_with_a_warning(load, ending):
    with pytest.warns(UserWarning, match="skipped"):
        assert load(CLEAN + ending).labels == NAMES


def test_a_comma_before_three_digits_is_settled_by_other_cells_or_by_the_user(load):
    text = "x\ty\n1,250\t7\n3\t{}\n0\t0"
    assert load(text.format("4,5")).coordinates[0, 0] == 1.25
    assert load(text.format("4.5")).coordinates[0, 0] == 1250
    assert load(text.format("4"), decimal=".").coordinates[0, 0] == 1250
    with pytest.raises(cm.InputError, match=r"'1,250' may be .* decimal="):
        load(text.format("4"))


def test_of_several_sheets_the_first_is_read_with_a_warning(load):
    content = workbook(north=[["x", "y"], *POINTS], south=[["x", "y"], *POINTS[:3]])
    with pytest.warns(UserWarning, match="'north' was read; for 'south', pass sheet="):
        assert load(content).size == 4
    assert load(content, sheet="South").size == 3
    with pytest.raises(cm.InputError, match="no sheet 'east'; the sheets are north, south"):
        load(content, sheet="east")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,lon,lat\nA,1,2\nB,3,123", "line 3, column 3: the latitude 123 is not between"),
        (CLEAN.replace("-30", "west"), "line 3, column 2: 'west' is not a number"),
        (BARE.replace("1.5", "one"), "line 1, column 1: 'one' is not a number"),
        ("A,n/a,8\nB,1,2\nC,3,4\nD,5,7", "line 1, column 2: 'n/a' is not a number"),
        (CLEAN.replace("60.5", ""), "line 4, column 3: the cell is empty"),
        (CLEAN.replace(",60.5", ""), "line 4, column 3: this row has 2 cells, but needs 3"),
        (CLEAN.replace("60.5", "60,5"), "line 4, column 4: this row has 4 cells, but needs 3"),
        (CLEAN + "Rome", "line 6, column 2: this row has 1 cell"),
        ("name,x,y,load\nA,1,2,3\nB,5,6", "line 3, column 4: this row has 3 cells, but needs 4"),
        (BARE.replace(",2.25", ""), "line 1, column 2: this row has 1 cell"),
        (CLEAN.replace("Oslo", '"Oslo'), "line 4, column 1: a quote is not closed"),
        ("x;y\n1,5;2\n3.25;4", "line 3, column 1: '3.25' .* decimal mark is ','"),
        ("5\n" + BARE, "line 1, column 1: this counts 5 rows, but 4 follow"),
        (each_line(BARE, "{0},9{1}"), "3 columns of numbers .* columns=.* format="),
        ("lat,east\n" + BARE, "'lat' has no partner"),
        ("lat,lon,Latitude\n1,2,3", "all look like the latitude"),
        ("name,x,y\n", "no rows of numbers"),
        (" \n", "the file is empty"),
    ],
    ids=lambda value: value if "\n" not in value else "text",
)
def test_a_fault_is_named_and_located(load, text, message):
    with pytest.raises(cm.InputError, match=rf"input\.csv.*{message}"):
        load(text, "input.csv")
