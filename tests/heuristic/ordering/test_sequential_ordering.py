"""The search under an order, against enumeration, published optima and planted tours."""

import itertools
from random import Random

import numpy as np
import pytest
import trip_oracle
from cases import sample_network, values_of
from strategies import COST_KINDS

import lexitour
from lexitour import Problem, check, solve
from lexitour.core.run import Run
from lexitour.heuristic import TourSearch
from lexitour.heuristic.ordering import building, precedences
from lexitour.heuristic.ordering.annealer import OrderedAnnealer
from lexitour.heuristic.ordering.searching import prepare
from lexitour.lexi import labels


@pytest.fixture(autouse=True)
def no_labels_go_first(monkeypatch):
    monkeypatch.setattr(labels, "suits", lambda *_: False)


def is_taken(problem):
    network = sample_network(problem)
    steps = prepare(network, Run(whole=False))
    while network is not None:
        try:
            next(steps)
        except StopIteration as end:
            return end.value is not None
    return False


def small_document(seed):
    random = Random(seed)
    size = random.randint(3, 7)
    price, missing = random.choice([*COST_KINDS.values()]), random.choice([0, 0, 0.2, 0.4])
    costs = [
        [[None if random.random() < missing else price(random) for _ in range(size)]
         for _ in range(size)]
        for _ in range(random.choice([1, 1, 2]) if size < 6 else 1)
    ]  # fmt: skip
    if random.random() < 0.4:
        for matrix, (a, b) in itertools.product(costs, itertools.combinations(range(size), 2)):
            matrix[a][b] = matrix[b][a]
    start, end = random.sample(range(size), 2)
    ends = [{"start": start}, {"start": start, "end": end}, {"end": end}, {"closed": False}]
    document = {"costs": costs, "mode_rule": "free", **random.choice(ends)}
    if random.random() < 0.5:
        count, cities = random.randint(2, min(size, 5)), random.sample(range(size), size)
        document["groups"] = {group: cities[group::count] for group in range(count)}
        document["groups_before"] = [random.sample(range(count), 2) for _ in range(count // 2)]
        document |= {"visits": size} if random.random() < 0.3 else {}
        document["within_group"] = random.random() < 0.8
    if "groups" not in document or random.random() < 0.3:
        document["before"] = [random.sample(range(size), 2) for _ in range(random.randint(1, 3))]
    return document


@pytest.mark.parametrize(("best", "seeds"), [(1, range(250)), (3, range(250, 350))])
def test_finds_the_oracles_best_plans(best, seeds):
    documents = [each for each in map(small_document, seeds) if is_taken(Problem(**each))]
    assert len(documents) > len(seeds) / 3
    for document in documents:
        result = solve(Problem(**document), method="heuristic", threads=1, best=best)
        assert values_of(result) == pytest.approx(trip_oracle.best(document, best), rel=1e-9, abs=0)


GROUPED = {"costs": np.ones((6, 6)), "groups": [[0], [1, 2], [3, 4], [5]], "start": 0}


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ({"groups_before": [[1, 2]]}, True),
        ({"before": [[1, 5], [2, 5]]}, True),
        ({"before": [[1, 3]], "groups_before": [[1, 2]]}, True),
        ({"before": [[1, 5]], "required": [1]}, True),
        ({"before": [[1, 5]]}, False),  # a tour through 2 is free of it
        ({"groups_before": [[1, 2]], "visits": 5}, False),
        ({"groups_before": [[1, 2]], "budgets": {"cost": 9}}, False),
        ({"groups_before": [[1, 2]], "required_legs": [[1, 3]]}, False),
        ({"groups_before": [[1, 2]], "salesmen": 2}, False),
        ({"groups_before": [[1, 2]], "costs": np.ones((2, 6, 6))}, False),
        ({"groups_before": [[1, 2], [2, 3], [3, 1]]}, False),
    ],
)
def test_takes_only_what_it_fully_supports(rules, expected):
    assert is_taken(Problem(**GROUPED | rules)) is expected


def planted(size, pairs, *, missing=0.0, is_symmetric=False, **rules):
    """A path from city 0 keeps all pairs, and its legs cost 1, the least. So do some decoys."""
    random = np.random.default_rng(size)
    costs = random.integers(5, 100, (size, size)).astype(float)
    costs[random.random(costs.shape) < missing] = np.inf
    costs[random.random(costs.shape) < 0.6 / size] = 1
    path = np.append(0, 1 + random.permutation(size - 1))
    costs[path[:-1], path[1:]] = 1
    ranks = np.sort([random.choice(size, 2, replace=False) for _ in range(pairs)])
    costs = np.minimum(costs, costs.T) if is_symmetric else costs
    return Problem(costs=costs, before=path[ranks].tolist(), start=0, closed=False, **rules)


def reach(problem, target, **options):
    result = solve(problem, method="heuristic", target=target, **{"threads": 1} | options)
    assert result.stopped_by == "target"
    assert check(problem, result).ok
    return result


@pytest.mark.parametrize("pairs", [5, 60, 2000])
@pytest.mark.parametrize("kind", [{}, {"is_symmetric": True}, {"missing": 0.9}])
def test_finds_a_planted_path(pairs, kind):
    assert reach(planted(80, pairs, **kind), 79).cost == 79


def test_threads_share_one_search():
    assert reach(planted(120, 200), 119, threads=3).cost == 119


def test_needs_no_transitive_reduction(monkeypatch):
    monkeypatch.setattr(building, "_MOST_REDUCED", 0)
    assert reach(planted(80, 300), 79).cost == 79


@pytest.mark.parametrize(("name", "optimum"), [("ft53.2", 8026), ("rbg174a", 2033)])
def test_published_optima(shared, name, optimum):
    assert reach(lexitour.read(shared / "data" / "sop" / f"{name}.sop"), optimum).cost == optimum


def test_cuts_each_hole_before_its_outline_on_more_points_than_are_tabled():
    """Parts stand in a row. Each contour has one point on the line, and the others off it."""
    contours, each = 200, 9
    points = [[10 * contour, 40 * point] for contour in range(contours) for point in range(each)]
    groups = np.arange(contours * each).reshape(contours, each).tolist()
    holes = [[contour, contour | 3] for contour in range(contours) if contour % 4 != 3]
    problem = Problem(
        coordinates=points, metric="EUC_2D", groups=groups, groups_before=holes, start=0, end=1791
    )
    assert reach(problem, 1990).cost == 1990


def test_no_ring_ever_breaks_the_order(monkeypatch):
    """Also where the keys start so close together that they must be spread at once."""
    steps, checked = OrderedAnnealer._make_steps, []

    def checked_steps(annealer, *arguments, **options):
        keys, data = annealer._labels.sites["key"], annealer._data
        keys[:] = np.argsort(np.argsort(keys)) + (keys > 0) * (len(checked) % 2) * near_top
        steps(annealer, *arguments, **options)
        ring = annealer._present()[0]
        ring = np.roll(ring, -int(np.argmax(ring == data.flags["depot"])))
        assert (np.diff(keys[data.places["site"][ring]]) > 0).all()
        position = np.argsort(data.places["node"][ring])
        checked.append(all(position[a] < position[b] for a, b in problem.before))

    near_top, problem = precedences.TOP - 100, planted(60, 40, is_symmetric=True)
    monkeypatch.setattr(OrderedAnnealer, "_make_steps", checked_steps)
    TourSearch(sample_network(problem), Run(whole=True), 0).advance(0.1)
    assert len(checked) > 100
    assert all(checked)


def test_goes_on_from_an_initial_plan(monkeypatch):
    problem, taken = planted(80, 60), []
    first = solve(problem.replace(costs=np.full((80, 80), 9)), method="heuristic", target=1e9)
    take = OrderedAnnealer.take

    def noting_take(annealer, stops, style):
        taken.append(annealer.pool.data.places["node"][stops[0]])
        return take(annealer, stops, style)

    monkeypatch.setattr(OrderedAnnealer, "take", noting_take)
    assert check(problem, first).cost > reach(problem, 79, initial=first).cost
    assert taken[0][1:].tolist() == [*first.tour.cities]


def test_one_seed_gives_one_course_however_it_is_sliced():
    network = sample_network(planted(100, 30))

    def costs_met(slices):
        run = Run(whole=True)
        search = TourSearch(network, run, 1)
        for effort in slices:
            search.advance(effort)
        return [cost for _, cost, _ in run.history]

    assert len(whole := costs_met([1 / 32])) > 1
    assert costs_met([1 / 1024] * 32) == whole
