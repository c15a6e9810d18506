"""The labels alone, against enumeration and against plain dynamic programming."""

import contextlib
import itertools
import math
import random

import pytest
import trip_oracle
from cases import sample_network
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import timed_documents

import lexitour
from lexitour.core.reduction import one_city_walks
from lexitour.core.run import Run
from lexitour.lexi.labels import suits
from lexitour.lexi.labels.searching import LabelSearch

PACKAGE = "lexitour.lexi.labels"
STRAINS = {
    "as it is": {},
    "narrow at first": {"searching.FIRST_WIDTH": 1, "searching._FIRST_ROUNDS": 3},
    "one label wide": {"beam.LAYER_BYTES": 1, "beam._FIRST_ROOM": 2, "searching._ROUNDS": 5},
    "coarse grid": {"expansion._ARCS_PER_LETTER": 2, "searching.FIRST_WIDTH": 2},
    "by the clock alone": {"expansion._MOST_COUNTED_ARCS": 0, "searching.FIRST_WIDTH": 1},
    "out of memory": {
        "beam.LAYER_BYTES": 1,
        "beam.MOST_ANCESTORS": 1,
        "diagram.MOST_STATES": 8,
        "searching._FIRST_ROUNDS": 1,
    },
}
CAPPED = ("one label wide", "out of memory")


@contextlib.contextmanager
def strained(strain):
    with pytest.MonkeyPatch.context() as patch:
        for name, value in STRAINS[strain].items():
            patch.setattr(f"{PACKAGE}.{name}", value)
        yield


def searched(document, best, strain):
    """The run once the labels have ended; None if they do not take the problem."""
    problem = lexitour.Problem.from_dict(document)
    network = sample_network(problem)
    if network is None or not suits(network, best):
        return None
    run = Run(whole=problem._shape.is_whole(problem._shape.objective), best=best)
    for walk in one_city_walks(problem, best):
        run.keep(walk)
    with strained(strain):
        LabelSearch(network, run).advance(math.inf)
    return run


def assert_right(run, values, strain):
    """`values` are the best, as minimised."""
    found = [walk.cost for walk in run.walks]
    assert run.is_proven or strain in CAPPED or not run.whole
    if run.is_proven:
        assert found == pytest.approx(values, rel=1e-9, abs=1e-12)
    for value, kept in itertools.zip_longest(values, found, fillvalue=math.inf):
        assert min(run.bound, kept) <= value + 1e-12 * abs(value) + 1e-15


@pytest.mark.parametrize("strain", STRAINS)
@settings(max_examples=80)
@given(timed_documents(), st.sampled_from([1, 1, 3]))
def test_any_mix_of_rules_agrees_with_enumeration(strain, document, best):
    if (run := searched(document, best, strain)) is not None:
        sign = -1 if "maximize" in document else 1
        assert_right(run, [sign * value for value in trip_oracle.best(document, best)], strain)


def day_of_visits(seed, size):
    """Costs and times that obey no triangle inequality, with two windows, stays and pairs."""
    rng = random.Random(seed)
    cities, part = range(size), rng.choice([1, 1, 8])

    def matrix(low, high):
        return [[rng.randint(low * part, high * part) / part for _ in cities] for _ in cities]

    def windows():
        first = rng.randint(0, 5 * size)
        second = first + rng.randint(size, 5 * size)
        return [[first, second], [second + 9, second + rng.randint(9, 30)]][: rng.randint(1, 2)]

    document = {
        "costs": matrix(rng.choice([-10, 1]), 40),
        "start": 0,
        "closed": rng.random() < 0.7,
        "visits": rng.choice([size, size, size - 3, [4, size - 2]]),
        "before": [sorted(rng.sample(cities[1:], 2)) for _ in range(rng.randint(1, size))],
    }
    if rng.random() < 0.75:
        share = rng.choice([0.6, 1])
        document["quantities"] = {"time": matrix(rng.choice([0, 1]), 12)}
        document["city_quantities"] = {"time": {city: rng.randint(0, 2) for city in cities}}
        document["windows"] = {city: windows() for city in cities[1:] if rng.random() < share}
        document["minimize"] = rng.choice(["cost", "cost", "time"])
    return document


def cheapest_by_subsets(document):
    """Held and Karp's recursion, with the least cost for each moment."""
    costs, size = document["costs"], len(document["costs"])
    times = document.get("quantities", {}).get("time", [[0] * size] * size)
    stays = document.get("city_quantities", {}).get("time", [0] * size)
    visits = document["visits"]
    low, high = visits if isinstance(visits, list) else (visits, visits)
    later = [sum({1 << b for a, b in document["before"] if a == city}) for city in range(size)]
    layer, values = {(1, 0): {stays[0]: 0}}, []
    for count in range(2, high + 1):
        earlier, layer = layer, {}
        for ((seen, tail), paths), head in itertools.product(earlier.items(), range(size)):
            if seen & (1 << head | later[head]):
                continue
            hours = document.get("windows", {}).get(head, [[0, math.inf]])
            cheapest = math.inf
            for now, cost in sorted(paths.items()):
                arrival = now + times[tail][head]
                begins = [max(arrival, first) for first, last in hours if arrival <= last]
                if begins and cost < cheapest:
                    cheapest, ready = cost, begins[0] + stays[head]
                    best = layer.setdefault((seen | 1 << head, head), {})
                    best[ready] = min(best.get(ready, math.inf), cost + costs[tail][head])
        for (_, last), paths in layer.items() if count >= low else ():
            if document.get("minimize") == "time":
                values.append(min(paths) + document["closed"] * times[last][0])
            else:
                values.append(min(paths.values()) + document["closed"] * costs[last][0])
    return sorted(values)[:1]


@pytest.mark.parametrize("seed", range(18))
def test_a_dozen_cities_agree_with_dynamic_programming(seed):
    document = day_of_visits(seed, 10 + seed % 4)
    values = cheapest_by_subsets(document)
    for strain in STRAINS:
        if (run := searched(document, 1, strain)) is None:
            assert not values
        else:
            assert_right(run, values, strain)


@pytest.mark.parametrize("strain", ["as it is", "narrow at first"])
def test_sets_of_several_words(strain):
    """Stages of four cities follow each other, so the best path is found stage by stage."""
    rng, size = random.Random(1), 133
    costs = [[rng.randint(-9, 99) for _ in range(size)] for _ in range(size)]
    stages, ends = [range(first, first + 4) for first in range(1, size, 4)], {0: 0}
    for stage in stages:
        totals = [
            (total + sum(costs[a][b] for a, b in itertools.pairwise((last, *order))), order[-1])
            for last, total in ends.items()
            for order in itertools.permutations(stage)
        ]
        ends = {last: total for total, last in sorted(totals, reverse=True)}
    before = [[a, b] for one, other in itertools.pairwise(stages) for a in one for b in other]
    run = searched({"costs": costs, "start": 0, "closed": False, "before": before}, 1, strain)
    assert_right(run, [min(ends.values())], strain)
