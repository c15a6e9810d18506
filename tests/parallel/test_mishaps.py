"""The coordinator against the oracle, on a pretended cluster where everything goes wrong."""

import contextlib
import itertools
import pickle
import random
from concurrent.futures import CancelledError, Future

import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import core_documents, variant_documents

from lexitour import LexitourError, Problem, solve
from lexitour.branch_cut import searching
from lexitour.branch_cut.scheduler import Scheduler
from lexitour.parallel.cluster import coordinating, link, registry, slots

pytest.importorskip("distributed")


def done(value):
    future = Future()
    future.set_result(value)
    return future


class Unreliable:
    """Tasks of a few steps end in any order. Workers die, forget, freeze and miss the news."""

    def __init__(self, seed, mishaps=0.1):
        self.random, self.mishaps = random.Random(seed), mishaps
        self.names = map(str, itertools.count())
        self.jobs = {next(self.names): None for _ in range(3)}
        self.tasks = []
        self.lost = 0

    def place(self, make, *arguments):
        self.job = make(*arguments)
        return self

    def release(self):
        self.jobs = dict.fromkeys(self.jobs)

    def threads(self):
        return done(dict.fromkeys(self.jobs, 1))

    def ask_for(self, threads):
        """Its size is fixed."""

    def tell_all(self, function, *arguments):
        if self.random.random() < 0.5:
            function(*arguments)
        return done(None)

    def submit(self, function, _, task, worker):
        self.tasks.append((Future(), function, task, worker))
        return self.tasks[-1][0]

    def require_scheduler(self):
        """Called on each of the coordinator's rounds."""
        while self.tasks and not self.ends_a_task():
            pass

    def ends_a_task(self):
        future, function, task, worker = self.tasks.pop(self.random.randrange(len(self.tasks)))
        if future.cancelled() or worker not in self.jobs:
            return False
        self.jobs[worker] = self.jobs[worker] or pickle.loads(pickle.dumps(self.job))
        report = function(self.jobs[worker], task)
        if self.random.random() >= self.mishaps:
            future.set_result(report)
            return True
        self.lost += 1
        mishap = self.random.choice(["dies", "restarts", "is not heard"])
        if mishap == "dies":
            del self.jobs[worker]
            self.jobs[next(self.names)] = None
            return False
        if mishap == "restarts":
            self.jobs[worker] = None
            self.tasks.append((future, function, task, worker))
            return False
        future.set_exception(CancelledError())
        return True


@contextlib.contextmanager
def pretending(timeout=10.0, tours=False):
    """Without tours, only the tree finds plans, so it must lose none."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(link, "linked", contextlib.nullcontext)
        patch.setattr(registry, "_SECONDS_BETWEEN_CALLS", 0)
        patch.setattr(slots, "_SHORTEST_TASK", 0)
        for name in ("_SHORT_TASK", "_LONG_TASK", "_TASK_SECONDS_PER_SLOT", "_NEWS_SECONDS"):
            patch.setattr(coordinating, name, 0)
        patch.setattr(coordinating, "_FIRST_TIMEOUT", timeout)
        if not tours:
            patch.setattr(Scheduler, "look_for_tours", lambda *_: None)
        yield patch


def costs_of(result):
    return [plan.cost for plan in (result, *result.alternatives) if plan.tours]


@settings(max_examples=40)
@given(
    core_documents() | variant_documents(),
    st.sampled_from(["auto", "lexi"]),
    st.sampled_from([1, 3, 12]),
    st.sampled_from([1e-6, 10.0]),
    st.integers(),
)
def test_agrees_with_the_oracle(document, method, best, timeout, seed):
    cheapest = oracle.cheapest(document, best)
    with pretending(timeout):
        problem = Problem.from_dict(document)
        result = solve(problem, client=Unreliable(seed, 0.2), method=method, best=best)
    assert result.status == ("optimal" if cheapest else "infeasible")
    assert costs_of(result) == pytest.approx(cheapest, rel=1e-12, abs=0)
    for step in result.history if cheapest else ():
        assert step.bound is None or step.bound <= cheapest[0] + 1e-12 * abs(cheapest[0])


@pytest.mark.parametrize("timeout", [1e-6, 10.0])
def test_a_long_proof_loses_no_plan(many_plans, timeout):
    problem, cheapest = many_plans
    cluster = Unreliable(1, mishaps=0.25)
    with pretending(timeout):
        result = solve(problem, client=cluster, best=30)
    assert (result.status, costs_of(result)) == ("optimal", cheapest[:30])
    assert cluster.lost >= 5


def test_checkpoints_pass_between_one_process_and_a_cluster(many_plans, tmp_path):
    problem, cheapest = many_plans
    for turn in itertools.count():
        rounds, cluster = itertools.count(), Unreliable(turn)
        with pretending() as patch:
            patch.setattr("lexitour.core.watching._SECONDS_BETWEEN_REPORTS", 0)
            result = solve(
                problem,
                client=cluster if turn % 2 else None,
                checkpoint=tmp_path / "run.json",
                best=30,
                threads=1,
                on_progress=lambda _: next(rounds) > 20 + 10 * turn,  # noqa: B023
            )
        assert result.bound is None or result.bound <= cheapest[0]
        if result.stopped_by == "finished":
            break
    assert (turn >= 4, costs_of(result)) == (True, cheapest[:30])


def test_a_network_too_large_for_the_tree_gets_tours_and_a_bound():
    problem = Problem(coordinates=[(0, 0), (3, 0), (3, 4), (0, 4)], metric="EUC_2D")
    with pretending(tours=True) as patch:
        patch.setattr(searching, "MOST_NODES", 0)
        result = solve(problem, client=Unreliable(0, mishaps=0))
    assert (result.status, result.stopped_by) == ("feasible", "finished")
    assert (result.cost, result.bound) == (14, 12)


def test_a_cluster_without_workers_still_gives_a_plan(worked_example):
    cluster = Unreliable(0)
    cluster.jobs.clear()
    with pretending() as patch:
        patch.setattr(coordinating, "_LONGEST_WITHOUT_PLAN", 0)
        result = solve(worked_example, client=cluster, target=100)
    assert (result.status, result.stopped_by) == ("feasible", "target")


def test_workers_of_another_release_are_named(worked_example):
    class Failing(Unreliable):
        def submit(self, function, _, task, worker):
            future = Future()
            with pytest.raises(RuntimeError) as raised:
                function(self.job, task)
            future.set_exception(raised.value)
            return future

    with pretending() as patch:
        patch.setattr(coordinating, "release", lambda: "99")
        with pytest.raises(LexitourError, match=r"worker \d failed.*but the client has 99"):
            solve(worked_example, client=Failing(0))


def test_losing_the_scheduler_keeps_the_plans(many_plans, caplog):
    problem, cheapest = many_plans
    cluster = Unreliable(0)

    def refuse():
        raise link.ClusterError("the connection to the scheduler was lost")

    def cut_off(progress):
        if progress.cost is not None:
            cluster.require_scheduler = refuse

    with pretending():
        result = solve(problem, client=cluster, best=200, on_progress=cut_off)
    assert (result.status, result.stopped_by) == ("feasible", "interrupt")
    assert result.bound <= cheapest[0] <= result.cost
    assert "scheduler was lost" in caplog.text


def test_a_cluster_that_loses_every_answer_is_given_up(worked_example):
    class Deaf(Unreliable):
        def ends_a_task(self):
            self.lost += 1
            assert self.lost < 1000
            future = self.tasks.pop(0)[0]
            if not future.cancelled():
                future.set_exception(CancelledError())
            return True

    with pretending(), pytest.raises(LexitourError, match="tasks in a row were lost"):
        solve(worked_example, client=Deaf(0), time_limit=None)
