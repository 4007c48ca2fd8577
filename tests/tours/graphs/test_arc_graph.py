import numpy as np
import pytest

from corridor_mip.tours.graphs.arc_graph import distinct


@pytest.mark.parametrize("count", [0, 1, 2, 15, 200])
def test_distinct_arcs_are_sorted_and_have_no_loops(count):
    for seed in range(5):
        arcs = np.random.default_rng(seed).integers(0, 7, (count, 2))
        expected = sorted({(tail, head) for tail, head in arcs.tolist() if tail != head})
        found = distinct(arcs, 7)
        assert found.shape == (len(expected), 2)
        assert list(map(tuple, found.tolist())) == expected
