"""Whatever way a rule states its terms, the simplex gets each coefficient once, and in full."""

import dataclasses
from types import SimpleNamespace

import numpy as np
import pytest
from cases import sample_network

from lexitour import generate
from lexitour.branch_cut.graph import graph_of
from lexitour.branch_cut.relaxation.relaxation import Relaxation
from lexitour.core.run import Run

CITIES, MODES = 5, 3


def random_terms(random):
    """Each is a kind, a city, a mode and a value. So few cities and modes make many overlap."""
    kinds = random.choice(["visit", "leg", "departure", "arrival"], random.integers(2, 6))
    return [(kind, *random.integers(2, size=2), random.choice([1.0, -1.0])) for kind in kinds]


def stating(terms):
    def formulate(rows):
        row = rows.add("toy", lower=0.25, upper=0.25)
        for kind, city, mode, value in terms:
            if kind == "visit":
                rows.add_visits(row, city, value)
            elif kind == "leg":
                rows.add_legs(row, np.flatnonzero(rows.legs.tails == city), value)
            elif kind == "departure":
                rows.add_departures(row, city, mode)
            else:
                rows.add_arrivals(row, city, mode, value)

    return SimpleNamespace(formulate=formulate)


def coefficients(terms, graph):
    visits, letters = np.zeros(graph.size), np.zeros(len(graph.costs))
    for kind, city, mode, value in terms:
        if kind == "visit":
            visits[city] += value
        elif kind == "leg":
            letters += value * (graph.tails == city)
        elif kind == "departure":
            letters += (graph.tails == city) & (graph.modes == mode)
        else:
            letters += value * ((graph.heads == city) & (graph.modes == mode))
    return np.concatenate((visits, letters))


@pytest.mark.parametrize("rule", ["free", "change"])
def test_terms_on_one_variable_add_up(rule):
    problem = generate("uniform", CITIES, 2, 4, modes=MODES).replace(mode_rule=rule)
    network, random = sample_network(problem), np.random.default_rng(0)
    graph = graph_of(network, MODES)
    for _ in range(150):
        terms = random_terms(random)
        with_toy = dataclasses.replace(network, rules=(stating(terms), *network.rules))
        programme = Relaxation(with_toy, graph, Run(whole=True)).programme
        programme.add_letters(np.setdiff1d(range(len(graph.costs)), programme.letters).astype("i4"))
        statement = programme.stated(np.inf)
        row, column, value = statement.entries
        assert len(set(zip(row, column, strict=True))) == len(row)
        toy = 2 * graph.size  # after the degree rows
        found = np.zeros(graph.size + len(graph.costs))
        found[statement.columns[column[row == toy]]] = value[row == toy]
        scale = statement.row_lower[toy] / 0.25
        assert found.tolist() == (scale * coefficients(terms, graph)).tolist()
