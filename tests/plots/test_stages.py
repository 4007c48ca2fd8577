import pytest
from matplotlib.figure import Figure

import corridor_mip as cm
from corridor_mip.plots.stages import plot_trajectory

KNAPSACK = cm.Knapsack([1, 2], [[1, 1], [4, 3]], [2, 9])


def test_the_chosen_dimension_is_drawn_on_the_given_axes():
    ax = Figure().subplots()
    assert plot_trajectory(KNAPSACK, [1, 1], dimension=1, ax=ax) is ax
    assert ax.lines[0].get_ydata().tolist() == [9, 5, 2]
    assert ax.get_ylabel() == "the capacity left of resource 1"


def test_the_corridor_surrounds_the_previous_solution():
    options = {"corridor": cm.StateCorridor(3), "previous": [1, 0], "dimension": 1}
    ax = plot_trajectory(KNAPSACK, [1, 1], ax=Figure().subplots(), **options)
    corners = set(map(tuple, ax.collections[0].get_paths()[0].vertices.tolist()))
    assert corners == {(0, 9), (1, 2), (1, 8), (2, 2), (2, 8)}
    assert [line.get_label() for line in ax.lines] == ["previous", "solution"]


@pytest.mark.parametrize(
    ("problem", "options", "message"),
    [
        (KNAPSACK, {"dimension": 2}, "below 2"),
        (KNAPSACK, {"corridor": 3}, "must be a StateCorridor"),
        ([1, 2], {}, "only a staged problem"),
    ],
)
def test_bad_arguments_are_refused(problem, options, message):
    with pytest.raises(cm.InputError, match=message):
        plot_trajectory(problem, [1, 1], **options)
