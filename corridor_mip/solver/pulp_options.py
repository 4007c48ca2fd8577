"""The options that people pass to PuLP's HiGHS solvers, as settings of ours."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from corridor_mip.core.errors import InputError
from corridor_mip.solver.loading import LoadedModel

# By HiGHS's name: ours, and how to read its value from text.
_SETTINGS = {
    "time_limit": ("timeLimit", float),
    "mip_rel_gap": ("gapRel", float),
    "mip_abs_gap": ("gapAbs", float),
    "threads": ("threads", int),
    "random_seed": ("seed", int),
    "log_file": ("logPath", str),
}
_NAME_AND_VALUE = re.compile(r"[\s-]*([^\s=]*)[\s=]*(.*)", re.DOTALL)


def require_highs_options(options: Mapping[str, Any]) -> None:
    """A keyword that HiGHS does not know is a slip of the pen."""
    for name in options:
        if not LoadedModel().knows_option(name):
            raise InputError(f"{name} is neither an argument of this solver nor an option of HiGHS")


def settings_in(options: Any) -> tuple[dict[str, Any], list[str]]:
    """What a dict, or texts such as ``"mip_rel_gap=0.01"``, set; and the names that set nothing."""
    settings, unused = {}, []
    for name, value in _pairs_in(options):
        if name not in _SETTINGS:
            unused.append(name)
            continue
        setting, convert = _SETTINGS[name]
        try:
            settings[setting] = convert(value)
        except (TypeError, ValueError):
            raise InputError(f"the option {name} cannot be {value!r}") from None
    return settings, unused


def _pairs_in(options: Any) -> Iterable[tuple[str, Any]]:
    if isinstance(options, Mapping):
        return options.items()
    entries = [options] if isinstance(options, str) else options
    if not isinstance(entries, Iterable):
        raise InputError(f"options must be a list of texts or a dict, not {options!r:.60}")
    texts = (" ".join(map(str, e)) if isinstance(e, tuple | list) else str(e) for e in entries)
    return [(found[1], found[2]) for text in texts if (found := _NAME_AND_VALUE.match(text))]
