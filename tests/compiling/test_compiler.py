"""Kernels still work when Numba's internals change, and their cache follows our source."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import corridor_mip as cm
from corridor_mip.compiling.bits import trailing_zeros
from corridor_mip.compiling.compiler import dispatcher_of

KERNELS = """
import logging, numpy as np
logging.basicConfig(level="INFO")
from corridor_mip.compiling.jit import inline_kernel, inner_kernel, lean_kernel

@inline_kernel
def twice(x):
    return 2 * x

@inner_kernel
def total(values, extra):
    for value in values:
        extra += twice(value)
    return extra

@lean_kernel
def outer(values):
    return total(values, 1)

print(outer(np.arange(4)))
"""
# Each leaves Numba itself working, as a new release would.
CHANGES = {
    "no call template": """
from numba.core.registry import CPUDispatcher
def hidden(self, name):
    if name == "get_call_template" and "corridor_mip" in sys._getframe(1).f_code.co_filename:
        raise AttributeError(name)
    return object.__getattribute__(self, name)
CPUDispatcher.__getattribute__ = hidden
""",
    "a module has moved": "sys.modules['numba.core.codegen'] = None",
    "a constructor has changed": """
from numba.core.codegen import JITCodeLibrary as Library
create = Library.__init__
Library.__init__ = lambda self, *args: create(self, *args) if type(self) is Library else 1 / 0
""",
    "an option is gone": """
from numba.core.cpu import CPUTargetOptions
from numba.core.options import TargetOptions
apply = TargetOptions._apply
CPUTargetOptions._apply = lambda self, flags, options: (
    {}["_nrt"] if "_nrt" in options else apply(self, flags, options)
)
""",
}


def run(script, folder):
    (folder / "script.py").write_text(script)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    command = [sys.executable, "-B", folder / "script.py"]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=True)


def test_this_numba_takes_the_shortcuts(tmp_path):
    done = run(KERNELS, tmp_path)
    assert done.stdout == "13\n"
    assert "plain Numba" not in done.stderr


@pytest.mark.parametrize("change", CHANGES)
def test_plain_numba_takes_over_when_an_internal_changes(change, tmp_path):
    done = run(f"import sys, numba\n{CHANGES[change]}\n{KERNELS}", tmp_path)
    assert done.stdout == "13\n"
    assert done.stderr.count("compiling with plain Numba") == 1


COUNT_SWAPS = """
import warnings
swaps, enter = [], warnings.catch_warnings.__enter__
warnings.catch_warnings.__enter__ = lambda self: swaps.append(self) or enter(self)
lean_kernel(lambda x: x + 1)(1)
print(len(swaps))
numba.njit(lambda x: x + 1)(1)
print(bool(swaps))
"""


def test_only_the_kernels_of_others_swap_the_warning_filters(tmp_path):
    done = run(f"import numba\n{KERNELS}{COUNT_SWAPS}", tmp_path)
    assert done.stdout.split() == ["13", "0", "True"]


@pytest.mark.slow
def test_the_cache_notices_a_constant_in_another_file(tmp_path):
    package = shutil.copytree(Path(cm.__file__).parent, tmp_path / "corridor_mip")
    (package / "near.py").write_text("from corridor_mip.far import LIMIT\n")
    (package / "user.py").write_text(
        "from corridor_mip.compiling.jit import lean_kernel\nfrom corridor_mip.near import LIMIT\n"
        "@lean_kernel\ndef limit():\n    return LIMIT\n"
    )
    script = "from corridor_mip.user import limit\nprint(limit(), len(limit.stats.cache_hits))"
    printed = []
    for limit in (1, 1, 2):
        (package / "far.py").write_text(f"LIMIT = {limit}\n")
        printed.append(run(script, tmp_path).stdout)
    assert printed == ["1 0\n", "1 1\n", "2 0\n"]


def test_trailing_zeros():
    lowest = dispatcher_of(lambda word: trailing_zeros(word), is_cached=False)
    assert [lowest(np.int64(-1 << shift)) for shift in range(64)] == list(range(64))
