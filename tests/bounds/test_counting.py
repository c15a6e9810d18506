"""The bound from each visit's cheapest leg out, which on coordinates looks at few of the legs."""

import dataclasses
import itertools
import math

import numpy as np
import oracle
import pytest
from cases import sample_network
from hypothesis import assume, given, settings
from strategies import core_documents, variant_documents

from lexitour import Problem
from lexitour.bounds import counting
from lexitour.bounds.counting import counted_bounds
from lexitour.core.reduction import one_city_walks
from lexitour.model import metrics
from lexitour.model.amounts import Amounts
from lexitour.model.costs import MetricCosts

GROUP_OF = np.arange(90) // 6
GROUPS = np.arange(90).reshape(-1, 6).tolist()


def bounds_of(problem):
    return [bound for _, bound in counted_bounds(sample_network(problem))]


@settings(max_examples=200)
@given(core_documents(max_cities=5) | variant_documents(max_cities=5))
def test_it_is_never_above_the_optimum(document):
    problem = Problem.from_dict(document)
    network = sample_network(problem)
    assume(network is not None and not one_city_walks(problem, 1))
    assert max(bounds_of(problem)) <= min(oracle.cheapest(document, 1), default=math.inf)


def scattered(metric, shape):
    random = np.random.default_rng(len(metric))
    points = random.uniform(-80, 80, (len(GROUP_OF), metrics.dimensions(metric)[0]))
    if shape == "line":  # where the marks tell the whole distance, and only the slack saves them
        return np.sort(points * 0.7, axis=0) * np.eye(points.shape[1])[1]
    if shape == "round":  # XRAY's first axis joins its two ends
        return (points / 1000 + 0.1) + np.outer(GROUP_OF == 0, (359.8, 0, 0))
    return points * {"wide": 1, "tiny": 1e-7}[shape]


on_every_metric = pytest.mark.parametrize(
    ("metric", "shape"),
    [*itertools.product(metrics.METRICS, ["wide", "line", "tiny"]), ("XRAY1", "round")],
)


@on_every_metric
def test_no_city_is_charged_more_than_its_cheapest_leg(monkeypatch, metric, shape):
    charges, total = [], counting._least_total

    def noting(network, cheapest):
        charges.append(cheapest.copy())
        return total(network, cheapest)

    monkeypatch.setattr(counting, "_least_total", noting)
    monkeypatch.setattr(counting, "_FIRST_REACH", 2)
    points = scattered(metric, shape)
    bounds_of(Problem(coordinates=points, metric=metric, groups=GROUPS, within_group=False))
    table = metrics.distances(metric, points[:, None], points[None])
    cheapest = table.min(axis=1, where=GROUP_OF[:, None] != GROUP_OF, initial=np.inf)
    assert (np.max(charges[::2], axis=0) <= cheapest).all()  # the others only say when to stop


@on_every_metric
def test_on_coordinates_it_stays_under_that_of_all_legs_and_ends_near_it(
    monkeypatch, metric, shape
):
    monkeypatch.setattr(counting, "_FIRST_REACH", 2)
    points = scattered(metric, shape)
    table = metrics.distances(metric, points[:, None], points[None])
    for rules in (
        {},
        {"groups": GROUPS, "visits": len(GROUPS)},
        {"groups": GROUPS, "within_group": False},
        {"groups": GROUPS, "visits": 40, "start": 3, "end": 70},
        {"start": 5, "salesmen": 3},
    ):
        of_all = bounds_of(Problem(table, **rules))[-1]
        bounds = bounds_of(Problem(coordinates=points, metric=metric, **rules))
        assert 0.9 * of_all <= bounds[-1] == max(bounds) <= of_all * (1 + 1e-14), rules


def test_on_coordinates_it_looks_at_few_of_the_legs(monkeypatch):
    points = np.random.default_rng(0).uniform(0, 1e4, (8000, 2))
    problem = Problem(coordinates=points, metric="euclidean")
    sizes, lookup = [], MetricCosts.lookup

    def counting(costs, tails, heads, modes):
        sizes.append(np.broadcast(tails, heads).size)
        return lookup(costs, tails, heads, modes)

    monkeypatch.setattr(MetricCosts, "lookup", counting)
    usual = 0.5 * 1e4 * math.sqrt(len(points))  # the nearest neighbours of random points
    assert 0.9 * usual < bounds_of(problem)[-1] < 1.05 * usual
    assert sum(sizes) < 0.03 * len(points) ** 2


def test_on_coordinates_it_heeds_visits_that_pay():
    network = sample_network(Problem(coordinates=[(0, 0), (3, 0), (3, 4), (0, 4)], metric="EUC_2D"))
    prizes = Amounts(1, network.costs, on_cities=np.full(4, -10.0))
    network = dataclasses.replace(network, objective=prizes)
    assert max(bound for _, bound in counted_bounds(network)) <= 14 - 40
