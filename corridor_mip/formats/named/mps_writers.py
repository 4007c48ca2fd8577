"""The habits of the program that wrote an MPS file, which its first remarks give away."""

import re
from typing import NamedTuple

from corridor_mip.core.errors import InputError
from corridor_mip.formats.files import doubt


class Habits(NamedTuple):
    maximize: bool = False  # though there is no OBJSENSE
    is_negated: bool = False  # the file holds the negative of the objective
    sign_of_constant: int = -1  # turns the objective's right-hand side into its constant
    bare_integers_are_binary: bool = True


def habits_of_writer(text: str, states_sense: bool) -> Habits:
    first_statement = re.search(r"(?m)^[^\S\n]*+[^*\s]", text)
    remarks = text[: first_statement.start()] if first_statement else ""
    if "<meta creator='lp_solve" in remarks or "<meta origsense=" in remarks:
        maximize = "origsense='MAX'" in remarks
        is_negated = maximize and not states_sense
        # It gives the constant of the objective to minimise, whichever sign the costs have.
        sign = -1 if maximize and states_sense else 1
        return Habits(is_negated, is_negated, sign, bare_integers_are_binary=False)
    if re.search(r"\* Format: +(Free|Fixed) MPS", remarks):  # GLPK
        return Habits(sign_of_constant=1)
    if re.search(r"\*SENSE: *Max", remarks) and not states_sense:
        return Habits(maximize=True, is_negated=_pulp_release(text) == 4)
    return Habits()


def _pulp_release(text: str) -> int:
    """Release 4 negates the costs of a model to maximise, and writes 1e0 for 1e+00."""
    is_3 = bool(re.search(r"\.\d{12}e(\+\d|-0)\d", text))
    is_4 = bool(re.search(r"\.\d{12}e(\d|-\d\s)", text))
    advice = "write it with with_objsense=True"
    if is_3 == is_4:
        raise InputError(
            "only a remark says to maximise, and the numbers do not show whether PuLP negated "
            f"the costs: {advice}"
        )
    release = 3 if is_3 else 4
    doubt(f"it was read as PuLP {release} writes a model to maximise; to leave no doubt, {advice}")
    return release
