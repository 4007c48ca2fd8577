import csv
import json
from pathlib import Path

import pytest

import corridor_mip as cm

pytestmark = pytest.mark.filterwarnings("error")

STORED = Path(__file__).with_name("stored")
STOPS = Path(__file__).parents[1] / "cases/stops_with_windows.csv"
ROUTE = [0, 2, 1, 4, 3]


def records(text):
    return [json.loads(text)] if text.startswith("{") else list(csv.DictReader(text.splitlines()))


@pytest.mark.parametrize("name", ["version1_times.csv", "version1_times.json"])
def test_stored_files_with_times_open_and_keep_their_columns(tmp_path, name):
    tsp = cm.read(STOPS)
    assert cm.read_tour(STORED / name, tsp) == ROUTE
    assert cm.read_tour(STORED / name, cm.read(STOPS, time_windows=False)) == ROUTE
    cm.write_tour(tmp_path / name, tsp, ROUTE)
    now, then = (records((folder / name).read_text("utf-8-sig")) for folder in (tmp_path, STORED))
    assert [{key: new[key] for key in old} for new, old in zip(now, then, strict=True)] == then


def test_a_path_has_no_row_for_a_return(tmp_path):
    tsp = cm.TSP([[0, 4], [4, 0]], closed=False, time_windows={1: (6, 9)}, service_times=1)
    cm.write_tour(tmp_path / "a.csv", tsp, [0, 1])
    assert (tmp_path / "a.csv").read_text("utf-8").split()[1:] == [
        '1,"",0,0,0,1,"","",0,4,0',
        '2,"",5,1,6,7,6,9,1,"",4',
    ]
    cm.write_tour(tmp_path / "a.json", tsp, [0, 1])
    saved = json.loads((tmp_path / "a.json").read_text())
    assert saved["schedule"][1] == {"city": 1, "arrival": 5, "wait": 1, "begin": 6, "departure": 7}
    assert saved["times_of_day"] is False


@pytest.mark.parametrize("suffix", [".csv", ".json", ".tour"])
@pytest.mark.parametrize("size", [1, 2, 3])
@pytest.mark.parametrize("closed", [True, False])
def test_short_routes_with_times_come_back(tmp_path, suffix, size, closed):
    tsp = cm.TSP.from_points([[x] for x in range(size)], closed=closed, service_times=1)
    cm.write_tour(tmp_path / f"a{suffix}", tsp, range(size))
    assert cm.read_tour(tmp_path / f"a{suffix}", tsp) == list(range(size))
