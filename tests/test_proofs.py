"""No `is_optimal`, `is_exact`, bound or `InfeasibleError` is false, however bad the numbers are."""

import os
from fractions import Fraction

import numpy as np
import pytest

import corridor_mip as cm
from corridor_mip.core.search import Search
from corridor_mip.solver import proof
from corridor_mip.solver.highs import Highs
from corridor_mip.stages.auto import knapsack_bounds
from corridor_mip.tours import family
from corridor_mip.tours.branch_and_cut.instance import Instance
from corridor_mip.tours.dp import labels
from tests import badly_scaled as make

SEEDS = range(int(os.environ.get("CORRIDOR_MIP_SEEDS", 8)))  # raise it for a longer hunt
METHODS = {
    make.tour: ["auto", "dp", "mtz", "mtz-printed", "dfj", "flow", "branch-and-cut"],
    make.tour_with_penalty: ["auto", "mtz", "mtz-printed"],
    make.tour_with_big_m: ["auto", "mtz"],
    **dict.fromkeys(
        [make.knapsack, make.allocation, make.production, make.reservoirs], ("auto", "dp", "mip")
    ),
    **dict.fromkeys([make.own_stages, make.tardiness, make.latency, make.sequencing], ("auto",)),
}
each_case = pytest.mark.parametrize(
    ("maker", "method"),
    [(maker, method) for maker, methods in METHODS.items() for method in methods],
    ids=lambda value: getattr(value, "__name__", value),
)


def key(solution):
    return tuple(tuple(entry) if isinstance(entry, list) else entry for entry in solution)


def loss(problem, value, best):
    """By how much a value is worse than the best, as a share of that."""
    sign = -1 if getattr(problem, "maximize", False) else 1
    return float(sign * (Fraction(value) - best) / (abs(best) or Fraction(1, 10**6)))


def check_claims(maker, seed, method, bounds):
    """Solve the whole problem, and then one corridor. Returns what there was to check."""
    rng = np.random.default_rng(seed)
    try:
        problem, known = maker(rng)
    except cm.InputError:  # the sums are too large, and it says so
        return "nothing"
    options = {} if method == "auto" else {"corridor": None, "reseed": None}
    bounds.clear()
    try:
        result = cm.solve(problem, method, max_iterations=3, workers=1, **options)
    except cm.InfeasibleError:
        assert not known, seed
        return "proof"
    except cm.LimitError:
        return "nothing"
    pick = max if getattr(problem, "maximize", False) else min
    best, value = pick(known.values()), known[key(result.solution)]
    assert all(loss(problem, bound, best) <= 2e-9 for bound in bounds), seed
    assert not result.is_optimal or loss(problem, value, best) <= 2e-9, seed
    if result.is_optimal and isinstance(result.objective, int) and best.denominator == 1:
        assert value == best or getattr(problem, "constraints", None), seed

    if method != "auto":
        is_tour = isinstance(problem, cm.TSP)
        corridor = cm.PositionCorridor(2, limit_jumps=False) if is_tour else cm.StateCorridor(2)
        corridor = cm.ArcCorridor(2) if method == "branch-and-cut" else corridor
        incumbent = list(known)[rng.integers(len(known))]
        (row,) = cm.compare(
            problem, [method], corridor=corridor, initial=incumbent, max_iterations=1
        ).rows
        inside = pick(v for each, v in known.items() if corridor.contains(problem, incumbent, each))
        assert not row["is_exact"] or loss(problem, row["objective"], inside) <= 2e-9, seed
    return "proof" if result.is_optimal else "solution"


@pytest.fixture
def bounds(monkeypatch):
    """Every finite bound as it was computed, before the search has had a look at it."""
    seen, record = [], Search.record_bound

    def spy(search, bound):
        seen.extend([bound] if np.isfinite(bound) else [])
        record(search, bound)

    monkeypatch.setattr(Search, "record_bound", spy)
    monkeypatch.setattr(family, "_TINY", 0)  # so that `auto` goes through its bounds and proofs
    return seen


@each_case
def test_claims_hold_and_many_are_made(maker, method, bounds):
    checked = [check_claims(maker, seed, method, bounds) for seed in SEEDS]
    assert checked.count("proof") >= len(SEEDS) / 4


@pytest.mark.slow
@each_case
def test_claims_hold_when_highs_is_cut_short(maker, method, bounds, monkeypatch):
    """Its runs end at the first solution, or before the first node, as a time limit ends them."""
    needs_none = method == "auto" and maker in (make.tour, make.allocation, make.production)
    if method in ("dp", "branch-and-cut") or METHODS[maker] == ("auto",) or needs_none:
        pytest.skip("needs no MIP")
    create, checked, runs = Highs.__init__, [], []
    for seed in SEEDS[::2]:
        limit = {"mip_max_improving_sols": 1} if seed % 4 else {"mip_max_nodes": 0}

        def cut_short(highs, model, options=None, limit=limit):
            is_fixed_tour = "mip_feasibility_tolerance" in (options or {})  # never cut short
            limits = {} if is_fixed_tour else {**limit, "presolve": "off"}
            runs.append(limits)
            create(highs, model, {**(options or {}), **limits})

        monkeypatch.setattr(Highs, "__init__", cut_short)
        checked.append(check_claims(maker, seed, method, bounds))
    assert any(runs)
    assert checked.count("nothing") <= len(checked) / 2


def raised(function, change):
    return lambda *arguments, **options: change(function(*arguments, **options))


@pytest.mark.parametrize("source", ["subtour LP", "completion", "HiGHS", "knapsack LP"])
def test_a_bound_that_is_raised_on_purpose_is_reported_and_proves_nothing(source, monkeypatch):
    rng = np.random.default_rng(0)
    problem, options = cm.TSP(rng.integers(1, 99, (20, 20))), {}
    if source == "completion":
        problem = cm.TSP(rng.integers(1, 99, (12, 12)), start=0, precedences=[(3, 2)])
        options = {"method": cm.DP(beam=10**6), "corridor": None}
    elif source != "subtour LP":
        problem = cm.Knapsack(rng.integers(1, 99, 30), rng.integers(1, 99, (2, 30)), [500, 500])
        options = {"method": "mip", "corridor": None} if source == "HiGHS" else {}
    best = cm.solve(problem).objective
    owner, name, change = {
        "subtour LP": (Instance, "outer_bound", lambda bound: 100 * bound),
        "completion": (labels, "by_assignment", lambda c: c._replace(to_go=c.to_go + 10**4)),
        "HiGHS": (proof, "_trusted_bound", lambda bound: bound + 10**4),
        "knapsack LP": (knapsack_bounds, "price", lambda p: p._replace(bound=p.bound / 2)),
    }[source]
    monkeypatch.setattr(owner, name, raised(getattr(owner, name), change))
    with pytest.warns(RuntimeWarning, match="passes a known solution"):
        result = cm.solve(problem, max_iterations=6, **options)
    assert result.bound is None or loss(problem, result.bound, best) <= 0
    assert not result.is_optimal or (source != "HiGHS" and result.objective == best)
