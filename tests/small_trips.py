"""Small trips on points, with every plan of each as a vector of the relaxation's variables."""

import itertools
import math
import random

import numpy as np
import oracle
import pytest
from cases import sample_network

from lexitour import Problem
from lexitour.branch_cut.graph import graph_of
from lexitour.branch_cut.relaxation.relaxation import Relaxation
from lexitour.core.run import Run

SIZE = 6
SHAPES = {
    "tour": {"start": 0, "visits": [3, 5]},
    "ring": {"required": [0], "visits": [3, 4]},
    "path": {"start": 0, "closed": False, "visits": [2, 5]},
    "loose-path": {"closed": False, "visits": [2, 4]},
    "salesmen": {"start": 0, "salesmen": 2, "visits": [4, 5]},
    "three-salesmen": {"start": 0, "salesmen": 3, "visits": [5, 6]},
}


def trip(seed, shape, modes=1, skew=0):
    """With a `time` on legs and cities, and a `prize` on cities. `skew` makes it asymmetric."""
    dice = random.Random(seed)
    points = [(dice.uniform(0, 30), dice.uniform(0, 30)) for _ in range(SIZE)]

    def matrices():
        return [
            [
                [round(rate * math.dist(a, b)) + dice.randint(0, skew) for b in points]
                for a in points
            ]
            for rate in [dice.uniform(0.6, 1.4) for _ in range(modes)]
        ]

    at_cities = {
        name: {city: dice.randint(1, 9) for city in range(SIZE)} for name in ("time", "prize")
    }
    amounts = {
        "costs": matrices(),
        "quantities": {"time": matrices()},
        "city_quantities": at_cities,
    }
    return {"cities": [*range(SIZE)], "mode_rule": "free"} | amounts | SHAPES[shape]


def legs_of(tour):
    cities, modes = tour
    return list(zip(cities, [*cities[1:], cities[0]], modes, strict=False))


def amount(document, name, tour):
    on_legs = document["quantities"].get(name)
    total = sum(on_legs[mode][tail][head] for tail, head, mode in legs_of(tour)) if on_legs else 0
    return total + sum(document["city_quantities"][name][city] for city in tour[0])


def plans(document):
    """As lists of tours, whatever their amounts."""
    return [tours for _, tours in oracle.plans(document)]


def relaxation_of(document):
    """With every letter in its programme, and none left out for being dominated."""
    network = sample_network(Problem.from_dict(document))
    relaxation = Relaxation(network, graph_of(network, best=99), Run(whole=True))
    others = np.setdiff1d(range(len(relaxation.graph.costs)), relaxation.programme.letters)
    relaxation.programme.add_letters(others.astype(np.int32))
    return relaxation


def vectors(relaxation, plans):
    """A row per plan over the programme's columns; NaN where a plan needs a letter that is gone."""
    graph, letters = relaxation.graph, relaxation.programme.letters
    legs = zip(
        *(part[letters].tolist() for part in (graph.tails, graph.heads, graph.modes)), strict=True
    )
    column_of = dict(zip(legs, itertools.count(graph.first_letter)))
    if graph.undirected:
        column_of |= {(head, tail, mode): at for (tail, head, mode), at in column_of.items()}
    rows = np.zeros((len(plans), graph.first_letter + len(letters)))
    for row, tours in zip(rows, plans, strict=True):
        used = [leg for tour in tours for leg in legs_of(tour)]
        if graph.size > SIZE:
            used += [(SIZE, used[0][0], -1), (used[-1][1], SIZE, -1)]
        if all(leg in column_of for leg in used):
            row[[column_of[leg] for leg in used] + [tail for tail, _, _ in used]] = 1
        else:
            row[:] = np.nan
    return rows


def matrix_of(statement):
    matrix = np.zeros((len(statement.row_lower), len(statement.columns)))
    matrix[statement.entries.row, statement.entries.column] = statement.entries.value
    return matrix


def cuts_of_mixtures(relaxation, finder, vectors, wanted, cutoff=math.inf):
    """Count them. Each cuts off its mixture and no wanted plan, and is priced as it is written."""
    programme = relaxation.programme
    dice, first, points = np.random.default_rng(0), len(programme.rows), []
    for count in dice.integers(1, 4, 60):
        point = dice.dirichlet(np.ones(count)) @ dice.choice(vectors, count)
        found = finder.separate(programme.letters, point, 0.01, 2, cutoff)
        programme.add_rows(np.zeros(0, np.int32), finder.cuts, found)
        points += [point] * len(found)
    statement = programme.stated(np.inf)
    matrix = matrix_of(statement)
    for row, point in enumerate(points, first):
        assert matrix[row] @ point < statement.row_lower[row] - 5e-5
        assert (wanted @ matrix[row]).min() >= statement.row_lower[row] - 1e-14
    duals = dice.random(len(matrix)) * (np.arange(len(matrix)) >= first)
    relaxation._price(duals, 1.0, math.inf, np.sort(programme.letters))
    reduced = relaxation._variables.reduced[programme.columns]
    assert reduced == pytest.approx(statement.costs - duals @ matrix, abs=1e-8)
    return len(points)
