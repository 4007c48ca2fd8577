import io

import numpy as np
import pytest
from matplotlib.figure import Figure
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
    assert [text.get_text() for text in ax.texts] == [r"\$\nonsense\$", "<b>"]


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


def test_a_comparison_over_widths_has_a_line_per_method(ax):
    table = cm.compare(
        TSP, corridor=[cm.PositionCorridor(width) for width in (2, 3)], max_iterations=1
    )
    lines = by_label(cm.plot_comparison(table, "size", ax=ax).lines)
    assert lines["dp"].get_ydata().tolist() == [12 * 8, 12 * 20]
    assert lines["mtz"].get_ydata().tolist() == [row["variables"] for row in table.rows[1::2]]
    with pytest.raises(cm.InputError, match="unknown measure"):
        cm.plot_comparison(table, "colour")
