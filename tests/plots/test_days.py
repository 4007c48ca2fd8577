from pathlib import Path

import pytest
from matplotlib.figure import Figure

import corridor_mip as cm

pytestmark = pytest.mark.filterwarnings("error")

DAY = Path(__file__).parents[1] / "formats/cases/working_day.csv"


def drawn(plot, *arguments, **options):
    ax = plot(*arguments, ax=Figure().subplots(), **options)
    ax.figure.draw_without_rendering()
    return ax


def spans(ax, label):
    (bars,) = (each for each in ax.collections if each.get_label() == label)
    boxes = [path.get_extents() for path in bars.get_paths()]
    return [(round(box.intervaly.mean()), *box.intervalx) for box in boxes]


def marks(ax, label):
    (line,) = (each for each in ax.lines if each.get_label() == label)
    return line.get_xydata().tolist()


def test_a_tour_shows_the_cities_left_out():
    ax = drawn(cm.plot_tour, cm.read(DAY), [0, 4, 1])
    assert marks(ax, "left out") == [[30, 40], [200, 150]]
    assert marks(ax, "stop (order: name)") == [[0, 0], [30, 0], [0, 40]]
    assert {"3rd: Mill", "(Quarry)"} <= {text.get_text() for text in ax.texts}
    assert ax.get_title() == "Length 120, 2 left out"


def test_the_start_alone_is_drawn():
    tsp = cm.TSP.from_points(range(3), prizes=1, service_times=2)
    assert drawn(cm.plot_tour, tsp, [0], previous=[0]).get_title().endswith("2 left out")
    assert drawn(cm.plot_schedule, tsp, [0]).get_title() == "Cost 0, 2 left out, back at 2"


def test_a_schedule_shows_windows_breaks_lateness_and_the_leaving():
    tsp = cm.read(DAY, breaks=[("11:00", "11:30", 30)], minimize="duration")
    ax = drawn(cm.plot_schedule, tsp, [0, 1, 2, 4])
    assert (1, 600, 660) in spans(ax, "window")
    assert [row for row, *_ in spans(ax, "window")] == [0, 1, 1, 2, 3, 4]
    assert [row for row, *_ in spans(ax, "window, left out")] == [5]
    assert (spans(ax, "break"), marks(ax, "late")) == ([(3, 690, 720)], [[655, 2]])
    names = [label.get_text() for label in ax.get_yticklabels()]
    assert names[-2:] == ["back at Depot", "left out: Quarry"]
    assert ax.get_title() == "Cost 140, 1 left out, starts at 09:30, back at 13:05: 1 late"


def test_corridors_give_the_cities_left_out_a_position():
    tsp = cm.TSP.from_points([[0, 0], [4, 0], [4, 4], [0, 4], [2, -1], [2, 5]], prizes=5)
    given = tsp, cm.PositionCorridor(2), [0, 1, 2, 3], [0, 1, 4, 5]
    positions, arcs = (
        drawn(cm.plot_corridor_positions, *given),
        drawn(cm.plot_corridor_arcs, *given),
    )
    assert marks(positions, "not in the incumbent") == [[1, 1], [4, 4]]
    assert marks(positions, "solution") == [[0, 0], [1, 2], [2, 1], [4, 4]]
    assert marks(arcs, "incumbent") == [[2, 0], [3, 2], [5, 3], [0, 5]]
