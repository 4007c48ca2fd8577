"""What ``solve``, ``compare`` and ``warm-up`` do with their flags."""

import sys
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import corridor_mip as cm
from corridor_mip.command.arguments import DAY_OPTIONS, READING_OPTIONS, ROUTE_OPTIONS
from corridor_mip.command.console import INTERRUPTED, SUCCESS, show
from corridor_mip.command.report import result_fields, result_text
from corridor_mip.command.time_flags import time_arguments
from corridor_mip.core.errors import InputError
from corridor_mip.core.protocols import name_of
from corridor_mip.core.results import Result
from corridor_mip.examples import EXAMPLE
from corridor_mip.families import family_of
from corridor_mip.formats.files import about, as_path, replacing, require_writable
from corridor_mip.formats.solutions.choice import form_of
from corridor_mip.formats.solutions.documents import strict_json
from corridor_mip.methods import as_method
from corridor_mip.tours.problem.route_problem import circuit_of, times_of

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")
_CORRIDOR_FORMS = ("limit_jumps", "cyclic", "max_width")


def solve(arguments: Namespace) -> int:
    method = arguments.method.lower()
    named = [] if method == "auto" else _method_names([method])
    output, plot = (_writable(path, arguments) for path in (arguments.output, arguments.plot))
    if plot and plot.suffix.lower() not in _PLOT_SUFFIXES:
        raise InputError(f"{plot}: the name must end in {' or '.join(_PLOT_SUFFIXES)}")
    problem = _problem(arguments)
    if output:
        with about(output):
            form_of(problem).require_suffix(output.suffix.lower())
    result = cm.solve(
        problem,
        method,
        corridor=_corridor(problem, named, arguments.width, arguments),
        initial=_initial(problem, arguments),
        reseed=None if arguments.no_reseed else "auto",
        progress=sys.stderr is not None and sys.stderr.isatty(),
        **_given(
            arguments, "time_limit", "max_iterations", "patience", "target", "seed", "workers"
        ),
    )
    saved_to = None
    try:
        if output:
            cm.write_tour(output, problem, result)
            saved_to = output
    finally:  # the search is not lost with the file
        if arguments.json:
            show(strict_json(result_fields(problem, result)))
        else:
            show(result_text(problem, result, saved_to))
    if plot:
        _draw(problem, result, plot)
    return INTERRUPTED if result.stop_reason == "interrupted" else SUCCESS


def compare(arguments: Namespace) -> int:
    methods = _method_names(arguments.method or [])
    problem = _problem(arguments)
    corridors = [
        _corridor(problem, methods, width, arguments) for width in arguments.width or [None]
    ]
    comparison = cm.compare(
        problem,
        methods or None,
        corridor=corridors if len(corridors) > 1 else corridors[0],
        initial=_initial(problem, arguments),
        progress=sys.stderr is not None and sys.stderr.isatty(),
        **_given(arguments, "max_iterations", "time_limit", "seed"),
    )
    if arguments.json:
        show(strict_json({"rows": comparison.rows, "is_interrupted": comparison.is_interrupted}))
    else:
        show(comparison.to_text(details=arguments.details))
    return INTERRUPTED if comparison.is_interrupted else SUCCESS


def warm_up(arguments: Namespace) -> int:
    cm.warm_up()
    show("all kernels are compiled")
    return SUCCESS


BY_NAME = {"solve": solve, "compare": compare, "warm-up": warm_up}


def _given(arguments: Namespace, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}


def _method_names(names: list[str]) -> list[str]:
    return [name_of(as_method(name)) for name in names]


def _source(arguments: Namespace) -> Path:
    return EXAMPLE if arguments.example else as_path(arguments.file)


def _problem(arguments: Namespace) -> Any:
    options = _given(arguments, *READING_OPTIONS, *ROUTE_OPTIONS, *DAY_OPTIONS)
    options.update(time_arguments(arguments))
    problem = cm.read(_source(arguments), **options)
    if arguments.latency and not isinstance(problem, cm.TSP):
        raise InputError(f"--latency is for routes, not for {problem!r}")
    if arguments.latency and times_of(problem) is not None:
        raise InputError(
            "--latency takes the costs as times: use none of the flags for times, "
            "and --no-time-windows if the file has windows"
        )
    if arguments.latency and circuit_of(problem).is_optional.any():
        raise InputError("--latency visits every city: pass --no-prizes if the file has prizes")
    return cm.Latency(problem) if arguments.latency else problem


def _initial(problem: Any, arguments: Namespace) -> Any:
    return None if arguments.initial is None else cm.read_tour(arguments.initial, problem)


def _corridor(problem: Any, methods: list[str], width: int | None, arguments: Namespace) -> Any:
    """The first method's default corridor at this width, or the position corridor in a form."""
    forms = _given(arguments, *_CORRIDOR_FORMS)
    family = family_of(problem)
    if family is None or (width is None and not forms):
        return "auto"
    method = "dp" if forms else [*methods, *family.methods(problem, "auto")][0]
    corridor = family.corridor(problem, method, width)
    if not forms:
        return corridor
    if not isinstance(corridor, cm.PositionCorridor):
        raise InputError(
            "--no-limit-jumps, --cyclic and --max-width shape a position corridor, "
            f"which {problem!r} does not have"
        )
    if width is None:
        forms["width"] = max(1, min(corridor.width, forms.get("max_width", corridor.width)))
    return replace(corridor, **forms)


def _writable(name: str | None, arguments: Namespace) -> Path | None:
    if name is None:
        return None
    path, sources = as_path(name), [_source(arguments)]
    if arguments.travel_times is not None:
        sources.append(as_path(arguments.travel_times))
    with about(path):
        if path.exists() and any(source.exists() and path.samefile(source) for source in sources):
            raise InputError("this is the input file, which would be lost: choose another name")
        require_writable(path)
    return path


def _draw(problem: Any, result: Result, path: Path) -> None:
    from corridor_mip.plots.overview import save_overview

    with about(path), replacing(path) as draft:
        save_overview(problem, result, draft)
