from typing import NamedTuple

import pytest

from corridor_mip.compiling import jit
from corridor_mip.compiling.records import fields, new_record

TOTALS = fields(count=int, cost=float)


class State(NamedTuple):
    totals: object


@jit.inner_kernel
def add(state, cost):
    state.totals.count += 1
    state.totals.cost += cost


@jit.lean_kernel
def add_twice(state, cost):
    add(state, cost)
    add(state, cost)


@pytest.mark.parametrize("form", [lambda kernel: kernel, jit.interpreted, jit.on_lists])
def test_python_sees_what_each_form_of_a_kernel_does_to_a_record(form):
    state = State(new_record(TOTALS, count=3))
    form(add_twice)(state, 0.25)
    assert (state.totals.count, state.totals.cost) == (5, 0.5)
