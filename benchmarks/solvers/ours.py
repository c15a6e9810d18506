"""Lexitour's four methods, timed from outside."""

import math
import time

import lexitour
from benchmarks.records import Job
from benchmarks.solvers import Answer
from lexitour import solving
from lexitour.classic.alphabet import alphabet_of
from lexitour.classic.searching import WORDS_PER_SLICE, LexiSearch


def warm_up() -> None:
    solving.warm_up()


def solve(problem: lexitour.Problem, job: Job) -> Answer:
    options = {"gap": job.gap, "target": job.target, "threads": job.threads, "seed": job.seed}
    started = time.perf_counter()
    result = lexitour.solve(problem, method=job.solver, time_limit=job.limit, **options)
    seconds = time.perf_counter() - started
    extras = _milestones(result)
    if job.solver == "classic" and not job.part:
        extras["words_per_second"] = _words_per_second(problem)
    plan = result if result.tours else None
    return Answer(seconds, result.status, result.cost, result.bound, plan, extras)


def _milestones(result: lexitour.Result) -> dict[str, float]:
    """When the run had its first tour, its best tour, and both that and its last bound."""
    if result.cost is None:
        return {}
    tours = [step for step in result.history if step.cost is not None]
    best = [step for step in tours if step.cost <= result.cost]
    settled = [step for step in best if step.bound == result.bound]
    steps = {"first_tour": tours, "best_tour": best, "settled": settled}
    return {name: found[0].seconds if found else result.seconds for name, found in steps.items()}


def _words_per_second(problem: lexitour.Problem, seconds: float = 0.2) -> float:
    """From a second, short search: a result does not count its words."""
    alphabet = alphabet_of(problem._rules, problem._costs, lambda: False)
    words, cutoff = LexiSearch(problem._rules, alphabet), math.inf
    started = time.perf_counter()
    while not words.is_over and time.perf_counter() < started + seconds:
        if (tour := words.advance(cutoff, WORDS_PER_SLICE)) is not None:
            cutoff = float(alphabet.costs[tour].sum()) - 1
    return words.tried / (time.perf_counter() - started)
