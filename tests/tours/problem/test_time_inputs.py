import datetime
from math import inf, nan

import numpy as np
import pandas as pd
import pytest

import corridor_mip as cm
from corridor_mip.notation.clock import clock_text
from corridor_mip.tours.problem.route_problem import times_of

COSTS = [[0, 4, 7], [5, 0, 2], [6, 3, 0]]


def tsp(**options):
    return cm.TSP(COSTS, labels="ABC", **options)


def column(problem, name, tour=(0, 1, 2)):
    return [stop[name] for stop in problem.schedule(list(tour))]


@pytest.mark.parametrize(
    "windows",
    [
        [None, (10, 12), (None, 30)],
        [(0, inf), [10, 12], (-inf, 30)],
        [("", " "), (10, 12), (pd.NA, 30)],
        [(np.timedelta64("NaT", "m"), pd.NaT), (10, 12), (nan, 30)],
        np.array([[0, nan], [10, 12], [0, 30]]),
        {"B": (10, 12), 2: (0, 30)},
        pd.DataFrame({"opens": [0, 10], "closes": [30, 12]}, index=["C", "B"]),
        pd.DataFrame([[None, None], [10, 12], [0, 30]]),
        pd.Series({"B": (10, 12), "C": (0, 30)}),
    ],
)
def test_forms_of_windows(windows):
    times = times_of(tsp(time_windows=windows))
    assert (times.windows.tolist(), times.clock.counts_minutes) == (
        [[0, inf], [10, 12], [0, 30]],
        False,
    )


@pytest.mark.parametrize(
    ("time", "minutes"),
    [
        *(("9:30", 570), (" 09:30:30 ", 570.5), ("26:00", 1560), ("2:15 PM", 855)),
        *(("12 a.m.", 0), ("12pm", 720), (datetime.time(9, 30), 570)),
        *((datetime.timedelta(hours=25), 1500), (np.timedelta64(90, "s"), 1.5)),
        (pd.Timedelta(minutes=7), 7),
    ],
)
def test_forms_of_a_time_of_day(time, minutes):
    times = times_of(tsp(time_windows={"B": (time, None)}))
    assert (times.windows[1, 0], times.clock.counts_minutes) == (minutes, True)


@pytest.mark.parametrize(
    ("service", "stays"),
    [
        *((2, [2, 2, 2]), (np.float32(2), [2, 2, 2]), ("0:02", [2, 2, 2])),
        *(([1, None, "0:03"], [1, 0, 3]), (np.arange(3), [0, 1, 2]), ({"C": 3}, [0, 0, 3])),
        (pd.Series({"C": 3, "A": 1}), [1, 0, 3]),
    ],
)
def test_forms_of_service_times(service, stays):
    stops = tsp(service_times=service).schedule([0, 1, 2])
    assert [stop["departure"] - stop["begin"] for stop in stops] == [*stays, 0]


def test_forms_of_travel():
    minutes = pd.DataFrame([[0, 10, 20], [30, 0, 40], [50, 60, 0]], [*"BCA"], [*"BCA"])
    assert column(tsp(travel_times=minutes), "arrival") == [0, 50, 60, 100]
    assert column(tsp(travel_times=minutes.to_numpy()), "arrival") == [0, 10, 50, 100]
    assert column(tsp(speed=2), "arrival") == [0, 2, 3, 6]
    assert tsp(speed=2).objective([0, 1, 2]) == 12
    assert tsp(speed=2, minimize="finish_time").objective([0, 1, 2]) == 6


def test_a_schedule_waits_serves_and_returns():
    problem = tsp(time_windows={"A": (1, 99), "B": (10, 12)}, service_times=[1, 2, 3])
    rows = [list(stop.values()) for stop in problem.schedule(["B", "C", "A"])]
    assert rows == [[0, 1, 0, 1, 2], [1, 6, 4, 10, 12], [2, 14, 0, 14, 17], [0, 23, 0, 23, 23]]


def test_a_path_begins_when_its_first_city_opens_and_a_late_one_has_times_too():
    problem = tsp(closed=False, time_windows={"B": (10, 12), "A": (0, 3)})
    assert column(problem, "arrival", (1, 2, 0)) == [10, 12, 18]
    assert problem.objective([1, 2, 0]) == inf


def test_a_schedule_needs_times_and_a_whole_tour():
    with pytest.raises(cm.InputError, match="has no times"):
        tsp().schedule([0, 1, 2])
    with pytest.raises(cm.InputError, match="lacks city 2"):
        tsp(speed=1).schedule([0, 1])


def test_times_of_day_as_text():
    assert list(map(clock_text, [570, 570.5, 1560, inf])) == ["09:30", "09:30:30", "26:00", "inf"]


@pytest.mark.parametrize(
    "time",
    [-1, inf, True, "9", "9:60", "13 pm", "9" * 5000 + ":00", 10**400, np.ones(2), 1j],
    ids=lambda time: f"{time!r:.12}",
)
def test_what_is_no_time_is_refused(time):
    with pytest.raises(cm.InputError, match=r"window of 'B'.* but a time is a finite number"):
        tsp(time_windows={"B": (time, None)})
    with pytest.raises(cm.InputError, match=r"service time of 'B'.* but a time is"):
        tsp(service_times={"B": time})


@pytest.mark.parametrize("window", [5, "9:00", (1, 2, 3), {1, 2}, {1: 2, 3: 4}, np.array(1)])
def test_what_is_no_pair_is_refused(window):
    with pytest.raises(cm.InputError, match=r"window of 'B'.* must be a pair"):
        tsp(time_windows={"B": window})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"minimize": "time"}, "minimize must be 'cost', 'finish_time', "),
        ({"time_windows": 5}, "must be a dict, or have a pair"),
        ({"time_windows": [(0, 1)]}, "has 1 entries for 3 cities"),
        ({"time_windows": {"D": (0, 1)}}, "'D', which is no city's label"),
        ({"time_windows": {"B": (5, 4)}}, "closes at 4, before it opens at 5$"),
        ({"time_windows": {"B": ("8:00", "2:00")}}, "for the next day, write 26:00"),
        ({"service_times": -1}, "service_times has -1"),
        ({"service_times": [1, 2]}, "has 2 entries for 3 cities"),
        ({"service_times": pd.Series([1, 2], ["A", "A"])}, "lists 'A'.* more than once"),
        ({"speed": 0}, "speed must be a finite number above 0"),
        ({"speed": "fast"}, "speed must be"),
        ({"speed": 1, "travel_times": COSTS}, "not both"),
        ({"travel_times": [[0, 1], [1, 0]]}, "has 2 rows for 3 cities"),
        ({"travel_times": [[0, 1, 2]]}, "travel_times: "),
        ({"travel_times": -np.array(COSTS)}, "from 'A'.* to 'C'.* is negative$"),
        ({"travel_times": pd.DataFrame(COSTS, [*"ABD"], [*"ABD"])}, "'D', which is no city's"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(cm.InputError, match=message):
        tsp(**options)


def test_negative_costs_cannot_serve_as_times():
    with pytest.raises(cm.InputError, match="unless you pass travel_times="):
        cm.TSP([[0, -1], [1, 0]], service_times=1)
