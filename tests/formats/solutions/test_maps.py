import json
import re
from xml.etree import ElementTree

import networkx as nx
import pytest

import corridor_mip as cm

pytestmark = pytest.mark.filterwarnings("error", "ignore:the speed is taken")

GPX = {"": "http://www.topografix.com/GPX/1/1"}
PLACES = [(50.9, 6.95), (51.5, -1e-05), (48.85, 2.35)]


def trip(labels=("Köln", "<L&n>", "007"), **options):
    return cm.TSP.from_points(PLACES, "great_circle", labels=labels, **options)


def features(tmp_path, tsp, route):
    cm.write_tour(tmp_path / "a.geojson", tsp, route)
    return json.loads((tmp_path / "a.geojson").read_text())["features"]


def test_geojson_has_the_longitude_first_and_a_closed_line(tmp_path):
    *points, line = features(tmp_path, trip(), [2, 0, 1])
    assert points[0]["geometry"] == {"type": "Point", "coordinates": [2.35, 48.85]}
    assert [point["properties"]["label"] for point in points] == ["007", "Köln", "<L&n>"]
    assert points[1]["properties"]["cost_so_far"] == pytest.approx(401, abs=2)
    assert line["geometry"]["coordinates"] == [[*PLACES[city][::-1]] for city in (2, 0, 1, 2)]


def test_gpx_has_waypoints_and_a_route_in_plain_decimals(tmp_path):
    cm.write_tour(tmp_path / "a.gpx", trip(), [1, 0, 2])
    root = ElementTree.parse(tmp_path / "a.gpx").getroot()
    names = [name.text for name in root.findall("rte/rtept/name", GPX)]
    assert names == ["<L&n>", "Köln", "007", "<L&n>"]
    assert root.find("wpt", GPX).attrib == {"lat": "51.5", "lon": "-0.00001"}


@pytest.mark.parametrize("suffix", [".geojson", ".gpx", ".html"])
@pytest.mark.parametrize("labels", [None, "AAB", ["\0\uffff\udc80", "", "<!DOCTYPE"]])
@pytest.mark.parametrize("options", [{}, {"closed": False}, {"service_times": 1}])
def test_a_route_comes_back(tmp_path, suffix, labels, options):
    cm.write_tour(tmp_path / f"a{suffix}", trip(labels, **options), [0, 2, 1])
    assert cm.read_tour(tmp_path / f"a{suffix}", trip(labels, **options)) == [0, 2, 1]


def test_maps_from_other_programs_are_read_by_name(save):
    points = "".join(f"<wpt><name>{name}</name></wpt>" for name in "CAB")
    assert cm.read_tour(save(f"<gpx>{points}</gpx>"), trip("ABC")) == [2, 0, 1]
    points = [{"geometry": {"type": "Point"}, "properties": {"name": name}} for name in "BCA"]
    text = json.dumps({"type": "FeatureCollection", "features": points})
    assert cm.read_tour(save(text), trip("ABC")) == [1, 2, 0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("<gpx><wpt></gpx>", "XML"),
        ('<!DOCTYPE gpx [<!ENTITY a "A">]><gpx><wpt><name>&a;</name></wpt></gpx>', "entit"),
        ("<gpx><wpt/></gpx>", "a name or an index"),
        ('{"type": "FeatureCollection", "features": [1, {"geometry": null}]}', "a name or an"),
    ],
)
def test_a_bad_map_is_refused(save, text, message):
    with pytest.raises(cm.InputError, match=message):
        cm.read_tour(save(text), trip("ABC"))


def test_a_line_is_cut_at_the_antimeridian(tmp_path):
    pacific = cm.TSP.from_points([(0, 170), (30, 200)], "great_circle", closed=False)
    assert features(tmp_path, pacific, [0, 1])[-1]["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [[[170, 0], [180, 10]], [[-180, 10], [-160, 30]]],
    }


@pytest.mark.parametrize(("given", "written"), [(-20.45, -20.75), (-20.95, -20.95)])
def test_tsplibs_minutes_become_decimals(tmp_path, given, written):
    (point,) = features(tmp_path, cm.TSP.from_points([(0, given)], "geo"), [0])
    assert point["geometry"]["coordinates"] == [written, 0]


def test_the_line_follows_the_streets(tmp_path):
    streets = nx.path_graph("abc")
    streets.graph["crs"] = "epsg:4326"
    for node, (latitude, longitude) in zip(streets, PLACES, strict=True):
        streets.nodes[node].update(x=longitude, y=latitude)
    tsp = cm.TSP.from_graph(streets, None, stops=["c", "a"], closed=False)
    line = features(tmp_path, tsp, [1, 0])[-1]["geometry"]["coordinates"]
    assert [(latitude, longitude) for longitude, latitude in line] == PLACES
    cm.write_tour(tmp_path / "a.gpx", tsp, [1, 0])
    assert len(ElementTree.parse(tmp_path / "a.gpx").findall("trk/trkseg/trkpt", GPX)) == 3
    cm.write_tour(tmp_path / "a.json", tsp, [1, 0])
    assert json.loads((tmp_path / "a.json").read_text())["walk"] == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("tsp", "ending"),
    [(cm.TSP([[0]]), "has none"), (cm.TSP.from_points([(1, 2)]), 'metric="great_circle"')],
)
def test_a_map_needs_the_globe(tmp_path, tsp, ending):
    with pytest.raises(cm.InputError, match=f"needs latitudes and longitudes.*{ending}$"):
        cm.write_tour(tmp_path / "a.gpx", tsp, [0])


def test_numbered_waypoints_come_back_from_a_device_that_keeps_nothing_else(tmp_path):
    cm.write_tour(path := tmp_path / "a.gpx", trip(), [1, 0, 2])
    path.write_text(re.sub(r"(?s)<(rte|extensions)>.*?</\1>", "", path.read_text("utf-8")), "utf-8")
    assert cm.read_tour(path, trip()) == [1, 0, 2]


def test_a_page_keeps_a_route_across_the_date_line_in_one_piece(tmp_path):
    tsp = cm.TSP.from_points([(-17, 179), (-16, -179)], "great_circle")
    cm.write_tour(tmp_path / "a.html", tsp, [0, 1])
    assert '"line": [[-17.0, 179.0], [-16.0, 181.0]' in (tmp_path / "a.html").read_text("utf-8")
