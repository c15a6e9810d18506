"""Lexitour's four methods, timed from outside."""

import math
import time
import tracemalloc

import lexitour
from benchmarks.records import OUR_METHODS, Job
from benchmarks.solvers import Answer
from lexitour.jit.building import load_all
from lexitour.jit.clock import clock
from lexitour.lexi.classic.alphabet import alphabet_of
from lexitour.lexi.classic.searching import WORDS_PER_SLICE, LexiSearch


def warm_up() -> None:
    load_all()
    for method in OUR_METHODS:  # whatever a first call imports
        lexitour.solve(
            lexitour.generate("uniform", 12, 3, 7), method=method, threads=1, time_limit=1
        )


def solve(problem: lexitour.Problem, job: Job) -> Answer:
    options = {"target": job.target, "threads": job.threads, "seed": job.seed}
    if job.part == "memory":
        tracemalloc.start()  # it sees NumPy's arrays, and the kernels allocate nothing else
    started = clock()  # it stands still during a compilation
    result = lexitour.solve(problem, method=job.solver, time_limit=job.limit, **options)
    seconds = clock() - started
    extras = _milestones(result)
    if job.part == "memory":
        extras["traced_megabytes"] = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
    if job.solver == "classic":
        extras["words_per_second"] = _words_per_second(problem)
    plan = result if result.tours else None
    sign = -1 if result.maximizes else 1
    cost, bound = (None if x is None else sign * x for x in (result.value, result.bound))
    return Answer(seconds, result.status, cost, bound, plan, extras)


def _milestones(result: lexitour.Result) -> dict[str, float]:
    """When the run had its first tour, and its best."""
    if result.cost is None:
        return {}
    tours = [step for step in result.history if step.cost is not None]
    best = [step for step in tours if step.value == result.value]
    return {"first_tour": tours[0].seconds, "best_tour": best[0].seconds}


def _words_per_second(problem: lexitour.Problem, seconds: float = 0.2) -> float:
    """From a second, short search: a result does not count its words."""
    alphabet = alphabet_of(problem._shape, problem._costs, lambda: False)
    words, cutoff = LexiSearch(problem._shape, alphabet), math.inf
    started = time.perf_counter()
    while not words.is_over and time.perf_counter() < started + seconds:
        if (tour := words.advance(cutoff, WORDS_PER_SLICE)) is not None:
            cutoff = float(alphabet.costs[tour].sum()) - 1
    return words.tried / (time.perf_counter() - started)
