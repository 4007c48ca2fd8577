from typing import NamedTuple

import numpy as np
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


@jit.lean_kernel
def add_to_each(records, cost):
    for index in range(len(records)):
        records[index].count += index
        records[index].cost += cost


@pytest.mark.parametrize("form", [lambda kernel: kernel, jit.interpreted, jit.on_lists])
def test_python_sees_what_each_form_of_a_kernel_does_to_an_array_of_records(form):
    records = np.array([(3, 0.5), (3, 1.0)], TOTALS)
    form(add_to_each)(records, 0.25)
    assert records.tolist() == [(3, 0.75), (4, 1.25)]
