import json
from pathlib import Path

import pytest

import corridor_mip as cm

pytestmark = pytest.mark.filterwarnings("error", "ignore:the speed is taken")

DAY = Path(__file__).parents[1] / "cases/working_day.csv"
PLACES = [[50, 8], [50.1, 8], [50.2, 8.1], [50, 8.3], [49.9, 8.1]]


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "tour", "geojson", "gpx", "html"])
@pytest.mark.parametrize("labels", [None, "ABCDE", ["5", "0", "3", "9", "1"]])
@pytest.mark.parametrize(
    "rules", [{"start": 1}, {"closed": False}, {"start": 1, "breaks": [(5, 20, 3)]}]
)
def test_a_route_that_lacks_cities_is_read_back(tmp_path, suffix, labels, rules):
    tsp = cm.TSP.from_points(PLACES, "great_circle", labels=labels, prizes=9, **rules)
    for route in ([1], [1, 4, 0], [1, 4, 0, 3], [1, 4, 0, 3, 2]):
        cm.write_tour(path := tmp_path / f"route.{suffix}", tsp, route)
        assert cm.read_tour(path, tsp) == route


def test_the_table_has_lateness_breaks_windows_and_the_cities_left_out():
    tsp = cm.read(DAY, breaks=[("11:00", "11:30", 30)])
    table = cm.to_pandas(tsp, [0, 1, 2, 4]).astype(object).fillna("")
    assert list(table.label) == ["Depot", "Mill", "Farm", "Inn", "Depot", "Quarry"]
    assert list(table.stop) == [1, 2, 3, 4, "", ""]
    assert list(table.visited) == [1, 1, 1, 1, 1, 0]
    assert list(table.prize) == ["", "", 200, 90, "", 25]
    assert list(table.late) == [0, 0, 25, 0, 0, ""]
    assert list(table.breaks_before) == ["", "", "", "11:30 to 12:00", "", ""]
    assert list(table.loc[1, "opens":"closes_2"]) == ["08:00", "08:15", "10:00", "11:00"]


def test_each_format_names_the_cities_left_out(tmp_path):
    tsp = cm.TSP.from_points(PLACES, "great_circle", labels="ABCDE", prizes=9, service_times=1)

    def saved(suffix):
        cm.write_tour(path := tmp_path / f"route.{suffix}", tsp, [0, 3, 1])
        return path.read_text()

    document = json.loads(saved("json"))
    assert (document["left_out"], document["left_out_labels"]) == ([2, 4], ["C", "E"])
    assert "COMMENT : Left out = 3 5\n" in saved("tour")
    assert saved("gpx").count("<type>left out</type>") == 2
    *points, _ = json.loads(saved("geojson"))["features"]
    assert [point["properties"]["visited"] for point in points] == [1, 1, 1, 0, 0]
    assert [point["geometry"]["coordinates"] for point in points[3:]] == [[8.1, 50.2], [8.1, 49.9]]


@pytest.mark.parametrize(
    ("text", "route"),
    [
        ("label,visited\nDepot,yes\nInn,no\nQuarry,x\nMill,1\nFarm,\n", [0, 3, 1]),
        ("label\nDepot\nMill\nDepot", [0, 1]),
        ("Depot, Inn, Mill", [0, 4, 1]),
        ("0 4 1", [0, 4, 1]),
        ("1 5 2 1", [0, 4, 1]),
    ],
)
def test_a_person_may_choose_the_cities(save, text, route):
    assert cm.read_tour(save(text), cm.read(DAY)) == route


def test_a_required_city_cannot_be_left_out(save):
    with pytest.raises(cm.InputError, match="lacks 'Mill'"):
        cm.read_tour(save("label,visited\nDepot,1\nMill,0\n"), cm.read(DAY))
    with pytest.raises(cm.InputError, match="line 4, column 1: the problem has no city 'Mil'"):
        cm.read_tour(save("label,visited\nDepot,1\nInn,0\nMil,1\n"), cm.read(DAY))
