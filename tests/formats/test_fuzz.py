"""Damaged files give a problem or one of our errors, and never anything else."""

import io
import json
import random
import re
import zipfile

import openpyxl
import pytest

import corridor_mip as cm
from tests.formats.named.test_models import LP, MPS

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")

ROUNDS = 250
SCRAPS = [
    *b'0 1 2 -1 -7 0.5 1,5 1.234 1e308 1e999 nan inf 1000000000000 x - # " , ; : { [ ] }'.split(),
    *b"null true EOF lat index label TOUR_SECTION EDGE_DATA_SECTION ATSP SOP GEO".split(),
    *(b"", b" ", b"\n", b"\t", b"\r", b"\0", b"\xff", b"\xc2\xb2", b"9" * 5000),
]
HEAD = "NAME: a\nDIMENSION: 3\nTYPE: "
WEIGHTS = "\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: "
TIMED = {
    "tsptw": "# a\n3\n0 1 2\n1 0 2.5\n2 2 0\n0 50\n1 9\n2 20 # b",
    "tsplib with windows": HEAD + "TSPTW\nSERVICE_TIME: 2" + WEIGHTS + "UPPER_ROW\n"
    "EDGE_WEIGHT_SECTION\n1 2\n3\nTIME_WINDOW_SECTION\n1 0 50\n2 1 9\n3 2 20\nDEPOT_SECTION\n1\n-1",
    "tsplib with service": HEAD + "TSPTW\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n"
    "2 3 0\n3 3 4\nTIME_WINDOW_SECTION\n1 0 50\n2 1 9\n3 2 20\nSERVICE_TIME_SECTION\n1 0\n2 1\n3 2",
    "soplib": "4\n0 1 2 9\n-1 0 3 4\n-1 -1 0 5\n-1 -1 -1 0",
    "times of day": "name,x,y,opens,closes,service (h)\nA,0,0,8:00,5 pm,0\nB,3,4,,11:00,0.5",
    "plain times": "x;y;ready time;due date;service\n0;0;0;90;0\n3;4;2,5;;1\n5;6;7;80;2",
    "whole windows": "name,lat,lon,window\nA,0,0,08:00-17:00\nB,3,4,-11:00\nC,5,6,",
}
POINT = '{"type":"Feature","properties":{"name":"%s"},"geometry":{"type":"Point","coordinates":%s}}'
LEG = {"distance": {"value": 5}, "duration": {"value": 2}, "status": "OK"}
TABLES = {
    "lp": LP,
    "mps": MPS,
    "arcs": "from,to,km,min,oneway\nA,B,1.5,2,no\nB,C,2,0:30,yes\nC,A,3,4,no\nC,D,1,1,no",
    "bare arcs": "4 5\n0 1 3\n1 2 4\n2 0 5\n2 3 2\n3 0 7",
    "items": "Capacity: 9\nitem,value,weight,copies\nA,$4,3,1\nB,$5,6,2\nC,$2,1,1\nTotal,$11,10,4",
    "items by column": "item,A,B,C\nweight,3,6,1\nvalue,4,5,2\ncapacity,9,,",
    "items with limits": "value,weight,volume,max weight,max volume\n4,3,1,9,2\n5,6,2,,\n2,1,1,,",
    "jobs": "job,duration (h),due,priority,release\nA,4,9,2,0\nB,7,12,1,0\nC,3,20,3,0",
    "bare jobs": "4\n4 2 9\n7 1 12\n3 3 20\n6 5 11",
    "listed knapsacks": "a\nn 2\nc 9\nz 5\n1,4,3,0\n2,5,6,1\n-----\n",
    "knapsack in lines": "3 10\n6 7 2\n5 8 3",
    "angles": "name,lat,lon\nA,53°33'N,9.99°E\nB,S 52.5,13°24'5\"W\nC,50.9,6.9",
    "pairs": 'name,at\nA,"(47.61, 8.12)"\nB,47.5°N 8.4°E\nC,POINT (8.3 47.3)',
    "durations": ",A,B,C,Total\nA,0,0:40,1:10,1:50\nB,0:40,0,0:25,1:05\nC,1:10,0:25,0,1:35",
    "named nodes": HEAD
    + "TSP\nEDGE_WEIGHT_TYPE: ATT\nNODE_COORD_SECTION\n1 0 0 A\n2 3 0 B\n3 3 4 C",
    "geojson": f'{{"type":"FeatureCollection","features":[{POINT % ("A", [1, 2])},'
    f"{POINT % ('B', [3, 4])}]}}",
    "json lines": f"{POINT % ('A', [1, 2])}\n{POINT % ('B', [3, 4])}",
    "gpx": '<gpx><wpt lat="1" lon="2"><name>A</name></wpt><wpt lat="3" lon="4"/></gpx>',
    "kml": "<kml>"
    + "<Placemark><Point><coordinates>1,2,0</coordinates></Point></Placemark>" * 2
    + "</kml>",
}
DOCUMENTS = {
    "json records": {"depot": {"x": 0, "y": 1}, "stops": [{"x": 1, "y": 2}, {"x": 3, "y": 4}]},
    "json columns": {"capacity": 9, "weights": [3, 6, 1], "values": [4, 5, 2]},
    "json matrix": {"names": ["A", "B", "C"], "matrix": [[0, 1, None], [1, 0, 2], [3, 2, 0]]},
    "json adjacency": {"A": {"B": 1, "C": 2}, "B": {"C": 3}, "C": {"A": 2}},
    "osrm": {"code": "Ok", "durations": [[0, 1], [None, 0]], "sources": [{"location": [1, 2]}] * 2},
    "google": {"status": "OK", "rows": [{"elements": [LEG, LEG]}] * 2},
    "google routes": [
        {"originIndex": tail, "destinationIndex": head, "duration": "3s"}
        for tail in (0, 1)
        for head in (0, 1)
    ],
}
TABLES |= {kind: json.dumps(value) for kind, value in DOCUMENTS.items()}
TABLE_OPTIONS = [
    *[{}] * 8,
    *({"format": name} for name in ("points", "matrix", "arcs", "items", "jobs")),
    *({"capacity": 5}, {"capacity": [5, 2]}, {"directed": True}, {"sheet": "durations"}),
    *({"revisits": True}, {"stops": ["A", "C"]}, {"missing": ["", -1]}, {"header": False}),
    *({"format": "items", "columns": [3, 2]}, {"columns": [2]}, {"label_column": 1}),
]
PROBLEMS = {
    **TIMED,
    "coordinates": HEAD + "TSP\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 0\n3 3 4\n"
    "FIXED_EDGES_SECTION\n1 2\n-1\nEOF",
    "weights": HEAD + "TSP" + WEIGHTS + "UPPER_ROW\nEDGE_WEIGHT_SECTION\n1 2\n3\n"
    "DISPLAY_DATA_SECTION\n1 0 0\n2 3 0\n3 3 4",
    "sop": HEAD + "SOP" + WEIGHTS + "FULL_MATRIX\nEDGE_WEIGHT_SECTION\n3\n0 1 9\n-1 0 2\n-1 -1 0",
    "hcp": HEAD + "HCP\nEDGE_DATA_FORMAT: ADJ_LIST\nEDGE_DATA_SECTION\n1 2 3 -1\n2 3 -1\n-1",
    "points": 'Stops\nname,lat,lon\n"A, a",1.5,2\nB,3,4\nC,5,6\nTotal,9.5,12',
    "bare points": "4\n1 0.5 2\n2 3 4\n3 5 6\n4 7 9",
    "matrix": ";A;B;C\nA;-;1,5;2\nB;3;-;4\nC;5;6;-",
    "numbered matrix": ",1,2,3\n1,0,4,5\n2,6,0,7\n3,8,9,0",
    "lower": "A\nB 1\nC 2 3\nD 4 5 6",
    "upper": "A\tB\tC\tD\n0\t1\t2\t3\n\t0\t4\t5\n\t\t0\t6\n\t\t\t0",
    "knapsack": "3 10\n6 5\n7 8\n2 3\n1 0 1",
    "knapsack with ids": "2\n0 6 5\n1 7 8\n10",
    "orlib_knapsack": "1\n3 2 0\n6 7 8\n1 2 3\n3 2 1\n4 4",
    "tardiness": "4 2 3 6 7\n1 3 2 1 1\n4 3 6 9 9",
    "reservoirs": json.dumps(
        {
            "downstream": [1, None],
            "benefit": [[1, 2], [2, 1]],
            "inflow": [1, 0],
            "initial_storage": [1, 1],
            "final_storage": [1, 1],
            "storage_max": [3, 3],
        }
    ),
}
OPTIONS = [
    *[{}] * 6,
    *({"format": name} for name in ("points", "matrix", "knapsack", "orlib_knapsack", "tardiness")),
    *({"header": True}, {"header": False}, {"missing": ["", -1]}, {"decimal": ","}),
    *({"columns": [2, 3]}, {"label_column": 1}, {"delimiter": " "}, {"metric": "great_circle"}),
]
TIME_OPTIONS = [
    *[{}] * 6,
    *({"format": "tsptw"}, {"format": "soplib"}, {"time_windows": False}, {"time_windows": (4, 5)}),
    *({"time_windows": {1: (2, 30)}}, {"service_times": "column 3"}, {"minimize": "finish_time"}),
]


def damaged(content, rng):
    pieces = re.findall(rb"[\w.]+|.", content, re.DOTALL)
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(pieces) + 1)
        end = at + rng.choice([0, 1, 1, 1, 2, 7, len(pieces)])
        pieces[at:end] = rng.choice([[rng.choice(SCRAPS)], [], pieces[at:end] * 2])
    return b"".join(pieces)


def refusals(attempt, rounds=ROUNDS):
    """How many attempts raise one of our errors. Any other error escapes."""
    count = 0
    for seed in range(rounds):
        try:
            attempt(random.Random(seed))
        except cm.CorridorError:
            count += 1
    return count


@pytest.mark.slow
@pytest.mark.parametrize("kind", PROBLEMS)
def test_damaged_problems(load, kind):
    content = PROBLEMS[kind].encode()
    load(content)
    assert 0 < refusals(lambda rng: load(damaged(content, rng), **rng.choice(OPTIONS))) < ROUNDS


@pytest.mark.slow
@pytest.mark.parametrize("kind", TABLES)
def test_damaged_tables_and_documents(load, kind):
    def attempt(rng):
        load(damaged(TABLES[kind].encode(), rng), **rng.choice(TABLE_OPTIONS))

    load(TABLES[kind])
    assert 0 < refusals(attempt, ROUNDS // 2) < ROUNDS // 2


def reshaped(value, rng):
    """Well-formed JSON with one part replaced or dropped, which damaged bytes seldom give."""
    if not isinstance(value, list | dict) or not value or rng.random() < 0.15:
        return rng.choice([None, True, -1, 1e308, 10**400, "", "x", [], {}, [[]], [{}], [value]])
    copy = value.copy()
    key = rng.choice([*(value if isinstance(value, dict) else range(len(value)))])
    if rng.random() < 0.15:
        del copy[key]
    else:
        copy[key] = reshaped(value[key], rng)
    return copy


@pytest.mark.parametrize("kind", [*DOCUMENTS, "geojson"])
def test_reshaped_documents(load, kind):
    value = json.loads(TABLES[kind])
    rounds = ROUNDS // 2
    assert 0 < refusals(lambda rng: load(json.dumps(reshaped(value, rng))), rounds) < rounds


@pytest.mark.slow
@pytest.mark.parametrize("kind", TIMED)
def test_damaged_problems_with_times(load, kind):
    def attempt(rng):
        load(damaged(PROBLEMS[kind].encode(), rng), **rng.choice(TIME_OPTIONS))

    assert 0 < refusals(attempt) < ROUNDS


def test_damaged_travel_times(load, save):
    def attempt(rng):
        minutes = save(damaged(PROBLEMS["matrix"].encode(), rng), "minutes.csv")
        load("name,x,y\nC,0,0\nB,1,1\nA,2,5", travel_times=minutes)

    assert 0 < refusals(attempt) < ROUNDS


@pytest.mark.parametrize("windows", [None, {"A": ("9:00", "9:30")}])
@pytest.mark.parametrize("suffix", [".csv", ".json", ".tour", ".txt"])
def test_damaged_routes(save, suffix, windows):
    tsp = cm.TSP.from_points([[0], [1], [2], [3]], labels="ABCD", time_windows=windows)
    path = save("C\nA\nB\nD\n", f"route{suffix}")
    if suffix != ".txt":
        cm.write_tour(path, tsp, [2, 0, 1, 3])
    content = path.read_bytes()
    assert 0 < refusals(lambda rng: cm.read_tour(save(damaged(content, rng)), tsp)) < ROUNDS


def test_damaged_workbooks(load):
    book, whole = openpyxl.Workbook(), io.BytesIO()
    for row in (["name", "x", "y"], ["A", 1.5, 2], ["B", 3, 4, "=B3+1"]):
        book.active.append(row)
    book.save(whole)

    def attempt(rng):
        content = io.BytesIO()
        with zipfile.ZipFile(whole) as source, zipfile.ZipFile(content, "w") as copy:
            victim = rng.choice([name for name in source.namelist() if name.startswith("xl/")])
            for name in source.namelist():
                part = source.read(name)
                copy.writestr(name, damaged(part, rng) if name == victim else part)
        load(content.getvalue())

    assert 0 < refusals(attempt, rounds=60) < 60
