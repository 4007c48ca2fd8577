import numpy as np
import pytest

import corridor_mip as cm

pytestmark = pytest.mark.filterwarnings("error")

PLACES = [[53.55, 9.75], [-33.25, -70.5], [40.125, 116.25]]


@pytest.mark.parametrize(
    "text",
    [
        "name,lat,lon\nA,53°33'N,9°45'E\nB,33° 15′ S,70° 30′ W\nC,40°07'30\"N,116.25",
        "name;lon;lat\nA;9,75°;53,55°\nB;-70°30';-33°15'\nC;E 116,25;N 40,125",
        "A,9.75°E,53.55°N\nB,70.5°W,33.25°S\nC,116.25°E,40.125°N",
        "name,lat,ns,lon,ew\nA,53.55,N,9.75,E\nB,33.25,S,70.5,W\nC,40.125,N,116.25,E",
        "A 53.55N 9.75E\nB 33.25S 70.5W\nC 40.125N 116.25E",
        "name;position\nA;53.55, 9.75\nB;-33.25, -70.5\nC;40.125, 116.25",
        "name,lng/lat\nA,(9.75, 53.55)\nB,(-70.5, -33.25)\nC,(116.25, 40.125)",
        "name,gps\nA,53°33′N 9°45′E\nB,70°30′W 33°15′S\nC,N 40.125 E 116.25",
        "WKT,name\nPOINT (9.75 53.55),A\nPOINT (-70.5 -33.25),B\nPOINT Z (116.25 40.125 0),C",
    ],
)
def test_each_way_to_write_a_place(load, text):
    tsp = load(text)
    assert (tsp.labels, tsp.metric) == (["A", "B", "C"], "great_circle")
    assert tsp.coordinates == pytest.approx(np.array(PLACES))


def test_pairs_of_whole_numbers_are_on_a_plane(load):
    assert load("(0, 0)\n(3, 4)\n(3, 0)").legs([0, 1, 2]) == [5, 4, 3]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lat,lon\n53°N,9°E\n52°75'N,8°E", "line 3, column 1: .* is not a coordinate"),
        ("lat,lon\n53°N,9°E\n52°N,8°O", "line 3, column 2: '8°O' is not a coordinate"),
        ("lat,lon\n53°N,9°E\n8°E,52°N", "'8°E' stands among latitudes"),
        ("a;gps\nA;1.5, 2.5\nB;7\nC;3.5, 4.5", "line 3, column 2: '7' is not two coordinates"),
        ("a;b\n1.5, 2.5;3.5, 4.5\n5.5, 6.5;7.5, 8.5", "all hold points: choose with columns="),
    ],
)
def test_a_faulty_place_is_located(load, text, message):
    with pytest.raises(cm.InputError, match=message):
        load(text)


def test_degrees_are_doubted_but_other_points_are_not(load):
    text = "-122.42,37.77\n-118.24,34.05\n-115.14,36.17\n-117.16,32.72"
    with pytest.warns(UserWarning, match='look like degrees.*columns="2,1"'):
        assert load(text).metric == "euclidean"
    assert load(text, metric="euclidean").size == 4
    for scale in (1, 50, 1000):
        points = np.random.default_rng(0).random((20, 2)) * scale
        assert load("\n".join(f"{x},{y}" for x, y in points)).size == 20


def test_unique_names_win_over_a_name_that_repeats(load):
    assert load("name,town,x,y\nShop,A,0,0\nShop,B,1,1\nShop,C,2,5").labels == ["A", "B", "C"]
