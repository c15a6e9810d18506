"""Cycle patching of a first ring on maps of few legs."""

import numpy as np
import pytest
from cases import sample_network

from lexitour import Problem
from lexitour.heuristic.data.building import build_data
from lexitour.heuristic.lns.cycle_patching import patch_cycles


def finish(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def data_of(legs):
    return finish(build_data(sample_network(Problem(legs=legs))))


@pytest.mark.parametrize("seed", range(20))
def test_a_shuffled_ring_keeps_its_places_and_loses_most_gaps(seed):
    random, count = np.random.default_rng(seed), 300
    steps = random.choice(np.arange(-8, 9), (count, 8))
    pairs = {(a, (a + int(step)) % count) for a in range(count) for step in (1, *steps[a]) if step}
    data = data_of([[a, b, 0, int(random.integers(1, 9))] for a, b in sorted(pairs)])
    ring = random.permutation(count).astype(np.int32)
    assert finish(patch_cycles(data, ring, np.arange(count)))
    cities = data.places["node"][ring].tolist()
    assert sorted(cities) == list(range(count))
    assert len(set(zip(cities, cities[1:] + cities[:1], strict=True)) - pairs) <= 10


def test_a_ring_without_gaps_is_left_alone():
    data = data_of([[a, (a + step) % 30, 0, 3 - step] for a in range(30) for step in (1, 2)])
    ring = data.place_of.copy()
    assert not finish(patch_cycles(data, ring, np.arange(30)))
    assert ring.tolist() == data.place_of.tolist()
