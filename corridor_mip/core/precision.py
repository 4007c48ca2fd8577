"""When a result in floating point counts as a proof. The MIPs and the DPs share these limits."""

import warnings

from corridor_mip.core.arrays import LARGEST_EXACT_INTEGER

# With real data, "optimal" means that no solution is better by more than this share of its value.
PROOF_TOLERANCE = 1e-9
# What one addition can lose, as a share of its result.
EPSILON = 2.0**-53
_ROUNDING = 1e-13  # the share of a real objective by which a true bound may pass it


def is_refuted(bound: float, objective: float, sign: int = 1) -> bool:
    """Whether a solution beats a bound. That is a defect, which must not turn into a proof.

    It warns if so. `sign` is -1 for a problem to maximise.
    """
    rounding = 0 if isinstance(objective, int) else _ROUNDING * abs(objective)
    if not sign * (bound - objective) > rounding:
        return False
    warnings.warn(
        f"the bound {bound:.15g} passes a known solution of value {objective:.15g}, "
        "so it is wrong and was dropped",
        RuntimeWarning,
        stacklevel=2,
    )
    return True


def survives_rounding(objective: float, cancelled: float, terms: int, is_integral: bool) -> bool:
    """Whether comparing sums of `terms` floats can prove `objective` best.

    `cancelled` is the most that gains and losses can cancel each other within one sum. A sum whose
    terms are far larger than itself has lost the digits that tell it from its rivals.
    """
    size = abs(objective) + 2 * cancelled
    if is_integral and size < LARGEST_EXACT_INTEGER:
        return True
    if isinstance(objective, int) and size >= LARGEST_EXACT_INTEGER:
        return False  # an int promises every digit
    return terms * EPSILON * size <= PROOF_TOLERANCE * (abs(objective) or min(1.0, cancelled))
