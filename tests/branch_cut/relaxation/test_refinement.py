"""Costs of very different sizes are proven in few blocks, and rightly."""

from fractions import Fraction

import cases
import held_karp
import numpy as np
import pytest
from uneven_costs import KINDS, uneven

from lexitour import Problem, read, solve
from lexitour.branch_cut.relaxation.compensated import Statement, pairs_of, price_precisely
from lexitour.branch_cut.relaxation.refinement import Refiner
from lexitour.core.run import Run
from lexitour.lp.dual_simplex import CompiledSimplex
from lexitour.lp.interface import Entries, Outcome

pytestmark = pytest.mark.usefixtures("tree_only")


def assert_exact(fields):
    """The bounds on the way are checked too: a lucky first plan would hide a wrong one."""
    optimum, raise_bound = held_karp.optimum(**fields), Run.raise_bound

    def checked(run, bound):
        if optimum is not None and run.best_cost - optimum > abs(optimum) * 1e-9 * (not run.whole):
            assert bound <= float(optimum)
        raise_bound(run, bound)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Run, "raise_bound", checked)
        result = solve(Problem(**fields), threads=1)
    assert result.status == ("infeasible" if optimum is None else "optimal")
    if optimum is not None:
        is_whole = (fields["costs"] == np.rint(fields["costs"])).all()
        assert abs(Fraction(result.cost) - optimum) <= (0 if is_whole else 1e-9 * abs(optimum))


@pytest.mark.parametrize("kind", KINDS)
def test_optima_agree_with_exact_arithmetic(kind):
    for seed in range(20):
        with cases.at_most_blocks(500):
            assert_exact(uneven(kind, seed, 7, 10))


@pytest.mark.parametrize("kind", KINDS)
def test_up_to_forty_cities_take_few_blocks(kind):
    for seed in (1, 2, 3, 4, 5, 9, 10, 11, 13):
        with cases.at_most_blocks(1500):
            assert solve(Problem(**uneven(kind, seed)), threads=1).stopped_by == "finished"


@pytest.mark.parametrize("method", ["auto", "lexi"])
@pytest.mark.parametrize("height", [1e6, 1e10, 1e14])
def test_potentials_leave_the_optimum_of_a_ring_as_it_was(height, method):
    random = np.random.default_rng(0)
    costs, heights = random.integers(1, 100, (30, 30)), np.rint(random.uniform(0, height, 30))
    with cases.at_most_blocks(500):
        result = solve(Problem(costs + heights[:, None] - heights), method=method, threads=1)
    assert (result.status, result.cost) == ("optimal", solve(Problem(costs), threads=1).cost)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("big", [10**9, 10**12, 10**14])
def test_the_size_of_a_big_number_does_not_change_the_best_plans(big, threads):
    random = np.random.default_rng(1)
    costs, is_cheap = random.integers(1, 100, (30, 30)), random.random((30, 30)) < 0.06

    def best(big):
        result = solve(Problem(np.where(is_cheap, costs, big)), best=5, threads=threads)
        assert result.status == "optimal"
        return [divmod(plan.cost, big) for plan in (result, *result.alternatives)]

    assert best(big) == best(10**4)
    assert best(big)[0][0] > 0


def test_the_shared_problems_of_these_kinds_take_few_blocks(shared):
    kinds = ("near-duplicates", "bigM-forced", "wide", "tiny-and-large", "potentials")
    paths = [path for path in (shared / "cases/stalls").iterdir() if path.name.startswith(kinds)]
    assert paths
    for path in paths:
        with cases.at_most_blocks(500):
            assert solve(read(path), threads=1).status == "optimal"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("big", [1e18, 1e100, 1e290])
def test_a_number_of_any_size_may_stand_for_only_if_you_must(big):
    for seed in range(5):
        fields = uneven("big_m", seed, 8, 9)
        costs = fields["costs"]
        assert_exact(fields | {"costs": np.where(costs < 1e6, costs + 0.5, big)})


def test_ordinary_costs_are_not_refined(monkeypatch):
    monkeypatch.setattr(Refiner, "solve", None)
    for name in ("uniform-40-5-20-s1", "ties-40-5-20-s4", "road-15-3-9-s4"):
        assert solve(cases.generated(name), threads=1).cost == cases.OPTIMA[name]
    points = np.random.default_rng(0).random((60, 2))
    assert solve(Problem(coordinates=points, metric="euclidean"), threads=1).status == "optimal"


@pytest.mark.parametrize("fault", ["noise", "failure"])
def test_a_faulty_simplex_cannot_make_a_refined_proof_wrong(monkeypatch, fault):
    random, honest = np.random.default_rng(0), CompiledSimplex.solution

    def lying(simplex):
        values, duals = honest(simplex)
        return values, duals + random.normal(0, 0.01, len(duals))

    monkeypatch.setattr(Refiner, "is_on", property(lambda _: True, lambda *_: None), raising=False)
    if fault == "noise":
        monkeypatch.setattr(CompiledSimplex, "solution", lying)
    else:
        monkeypatch.setattr(CompiledSimplex, "solve", lambda *_: Outcome.FAILED)
    for kind in ("near_duplicates", "wide", "potentials"):
        for seed in range(3):
            assert_exact(uneven(kind, seed, 6, 6) | {"visits": 4, "groups": []})


@pytest.mark.parametrize("seed", range(20))
def test_the_precise_bound_is_just_under_the_exact_one(seed):
    random = np.random.default_rng(seed)
    matrix = random.choice([0, 0.5, 1, -1, 3], (6, 9))
    duals = pairs_of(random.normal(0, 1e15, 6), random.normal(0, 1, 6))
    costs = duals[0] @ matrix + random.normal(0, 10, 9)
    lower, upper = np.sort(random.random((2, 9)) < 0.5, axis=0)
    row, column = np.array(matrix.nonzero(), np.int32)
    entries, sides = Entries(row, column, matrix[row, column]), np.zeros(6)
    statement = Statement(entries, np.arange(9, dtype=np.int32), costs, lower, upper, sides, sides)

    exactly = np.vectorize(Fraction, otypes=[object])
    reduced = exactly(costs) - exactly(duals).sum(axis=0) @ exactly(matrix)
    exact = reduced[np.where(reduced < 0, upper, lower)].sum()
    bound = price_precisely(statement, duals, np.empty((2, 9)))
    assert 0 <= exact - Fraction(bound) < 1e-10
