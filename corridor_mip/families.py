"""Finds the family of a built-in problem."""

from importlib import import_module

from corridor_mip.core.family import Family

_PACKAGES = ("corridor_mip.tours", "corridor_mip.sequences", "corridor_mip.stages")


def family_of(problem: object) -> Family | None:
    """The family of the package that defines the problem's class; None for a user's own class.

    Going by module name spares a route the import of the knapsack kernels, and the reverse.
    """
    for ancestor in type(problem).__mro__:
        package = ".".join(ancestor.__module__.split(".")[:2])
        if package in _PACKAGES:
            return import_module(f"{package}.family").FAMILY
    return None
