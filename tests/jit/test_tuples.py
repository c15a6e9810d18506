import copy
from typing import NamedTuple

import numba
import numpy as np
import pytest

from lexitour.jit.tuples import typed_once


@typed_once
class Inner(NamedTuple):
    values: np.ndarray


@typed_once
class Outer(NamedTuple):
    inner: Inner
    scale: float


@numba.njit
def last(outer):
    return outer.inner.values[len(outer.inner.values) - 1] * outer.scale


def test_each_instance_has_the_type_of_its_own_fields():
    for values in (np.arange(5.0), np.arange(5), np.arange(5.0)[::2], np.arange(5.0)):
        assert last(Outer(Inner(values), 0.5)) == 2


@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is typed")
def test_numba_asks_the_instance_and_a_copy_is_inspected_anew():
    outer = Outer(Inner(np.ones(1)), 2.0)
    last(outer)
    assert "_numba_type_" in vars(outer)
    for twin in (copy.deepcopy(outer), outer._replace(scale=2)):
        assert (type(twin), vars(twin)) == (Outer, {})
        assert last(twin) == 2
