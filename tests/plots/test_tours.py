import io
import itertools

import networkx as nx
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.quiver import Quiver
from scipy.spatial.distance import pdist, squareform

import corridor_mip as cm

POINTS = np.random.default_rng(0).random((12, 2))
TSP = cm.TSP.from_points(POINTS)
SWAPPED = [0, 1, 3, 2, *range(4, 12)]


@pytest.fixture
def ax():
    return Figure().subplots()


def by_label(artists):
    return {artist.get_label(): artist for artist in artists}


def test_changed_arcs_are_marked(ax):
    drawn = by_label(cm.plot_tour(TSP, SWAPPED, previous=range(12), ax=ax).collections)
    assert np.array_equal(drawn["added"].get_segments(), POINTS[[[1, 3], [2, 4]]])
    assert np.array_equal(drawn["removed"].get_segments(), POINTS[[[1, 2], [3, 4]]])


def test_a_matrix_is_drawn_in_the_shape_of_its_costs(ax):
    cm.plot_tour(cm.TSP(squareform(pdist(POINTS))), range(12), ax=ax)
    ratios = pdist(ax.lines[0].get_xydata()) / pdist(POINTS)
    assert ratios == pytest.approx(ratios[0])


@pytest.mark.parametrize(
    "matrix",
    [[[0]], np.ones((5, 5)), [[0, 1, 3], [1, 0, 1], [3, 1, 0]], np.diag([-1.0] * 3, 1) + 0.5],
)
@pytest.mark.parametrize("missing", [False, True])
def test_odd_matrices_still_get_a_finite_drawing(ax, matrix, missing):
    matrix = np.array(matrix, dtype=float)
    matrix[0, -1] = matrix[-1, 0] = np.inf if missing else matrix[0, -1]
    cm.plot_tour(cm.TSP(matrix, closed=False), range(len(matrix)), ax=ax)
    assert np.isfinite(ax.lines[0].get_xydata()).all()


def test_labels_are_not_typeset(ax):
    cm.plot_tour(cm.TSP.from_points({r"$\nonsense$": (0, 0), "<b>": (1, 1)}), [0, 1], ax=ax)
    ax.figure.savefig(io.BytesIO())
    assert [text.get_text() for text in ax.texts] == [r"1st: \$\nonsense\$", "2nd: <b>"]


def test_the_band_shows_the_allowed_arcs(ax):
    corridor = cm.PositionCorridor(2)
    band = cm.plot_corridor_arcs(TSP, corridor, range(12), SWAPPED, ax=ax).collections[0]
    cells = {tuple(path.vertices[:4].mean(axis=0)[::-1]) for path in band.get_paths()}
    assert cells == set(corridor.arcs(range(12)))


def test_the_new_tour_is_drawn_in_the_incumbents_positions(ax):
    cm.plot_corridor_positions(TSP, cm.PositionCorridor(2), SWAPPED, range(12), ax=ax)
    assert by_label(ax.lines)["solution"].get_ydata().tolist() == SWAPPED


def test_convergence_marks_each_reseed(ax):
    result = cm.solve(TSP, "dp", max_iterations=12)
    marked = by_label(cm.plot_convergence(result, ax=ax).lines)["reseed"].get_ydata()
    assert marked.tolist() == [e.objective for e in result.history if e.source == "reseed"]


@pytest.mark.parametrize("by", ["iteration", "seconds"])
def test_convergence_has_a_line_for_each_named_result(ax, by):
    results = {"DP": cm.solve(TSP, "dp", max_iterations=12), "whole": cm.solve(TSP)}
    lines = by_label(cm.plot_convergence(results, ax=ax, by=by).lines)
    for name, result in results.items():
        points = [[getattr(entry, by), entry.best_objective] for entry in result.history]
        assert lines[name].get_xydata().tolist() == points
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["DP", "whole", "bound"]
    for wrong in ({}, list(results.values()), {"DP": [0, 1]}):
        with pytest.raises(cm.InputError, match="takes a result of solve"):
            cm.plot_convergence(wrong, ax=ax)
    with pytest.raises(cm.InputError, match="by must be"):
        cm.plot_convergence(results, ax=ax, by="time")


def test_a_comparison_over_widths_has_a_line_per_method(ax):
    table = cm.compare(
        TSP, corridor=[cm.PositionCorridor(width) for width in (2, 3)], max_iterations=1
    )
    lines = by_label(cm.plot_comparison(table, "size", ax=ax).lines)
    assert lines["dp"].get_ydata().tolist() == [12 * 8, 12 * 20]
    assert lines["mtz"].get_ydata().tolist() == [row["variables"] for row in table.rows[1::2]]
    with pytest.raises(cm.InputError, match="unknown measure"):
        cm.plot_comparison(table, "colour")


def legend_of(ax):
    return [text.get_text() for text in ax.get_legend().get_texts()]


def test_a_path_shows_its_ends_its_direction_and_its_unit(ax):
    places = {"a": (0, 0), "b": (0, 1), "c": (1, 1)}
    cm.plot_tour(cm.TSP.from_points(places, "great_circle", closed=False), [2, 1, 0], ax=ax)
    marks = by_label(ax.lines)
    assert [marks[end].get_xydata().tolist() for end in ("start", "end")] == [[[1, 1]], [[0, 0]]]
    (arrows,) = (each for each in ax.collections if isinstance(each, Quiver))
    assert (arrows.U.tolist(), arrows.V.tolist()) == ([0, -1], [-1, 0])
    assert [text.get_text() for text in ax.texts] == ["1st: c", "2nd: b", "3rd: a"]
    assert legend_of(ax) == ["route", "stop (order: name)", "start", "end", "direction"]
    assert (ax.get_title(), ax.get_xlabel()) == ("Length 222.3902 km", "longitude (°)")


def test_labels_keep_apart_at_any_size():
    points = np.vstack([POINTS, POINTS[0] + 0.01 * POINTS])  # half of them in one village
    tsp = cm.TSP.from_points(points, labels=[f"Customer {city}" for city in range(24)])
    ax = cm.plot_tour(tsp, range(24), ax=Figure((3, 3), layout="constrained").subplots())
    for inches, fewest in ((3, 12), (8, 24)):
        ax.figure.set_size_inches(inches, inches)
        ax.figure.savefig(io.BytesIO())
        boxes = [text.get_window_extent() for text in ax.texts if text.get_visible()]
        assert len(boxes) >= fewest
        assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
        assert ax.get_legend().get_window_extent().width < ax.figure.bbox.width


def test_a_walk_is_drawn_along_its_streets(ax):
    streets = nx.Graph(["ab", "bc", "bd"])
    nx.set_node_attributes(streets, {"a": (0, 0), "b": (1, 0), "c": (1, 1), "d": (2, 0)}, "pos")
    cm.plot_tour(cm.TSP.from_graph(streets, None, stops=["a", "c"], closed=False), [0, 1], ax=ax)
    drawn = by_label(ax.collections)
    assert np.array_equal(drawn["route"].get_segments(), [[(0, 0), (1, 0)], [(1, 0), (1, 1)]])
    assert len(drawn["street"].get_segments()) == 3
