"""Our optima against CP-SAT's, on 10 to 40 cities under random mixes of rules.

    python -m benchmarks.crosscheck [COUNT] [SECONDS] [FIRST SEED] [quantities|time|teams]

Exits with 1 if one solver's plan refutes the other's bound.
"""

import math
import random
import sys
from collections import Counter

from ortools.sat.python import cp_model

import lexitour
from benchmarks.crosscheck.mixes import MIXES
from benchmarks.crosscheck.model import Model
from benchmarks.trips import Document


def by_cpsat(doc: Document, seconds: float) -> tuple[float, float]:
    """The bound and the value, both as if minimised."""
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = 1, seconds
    solver.parameters.linearization_level = 2
    solver.parameters.cp_model_presolve, solver.parameters.cp_model_probing_level = False, 0
    status = solver.solve(Model(doc).model)
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return solver.best_objective_bound, solver.objective_value
    return math.inf if status == cp_model.INFEASIBLE else -math.inf, math.inf


def by_us(doc: Document, seconds: float) -> tuple[float, float]:
    result = lexitour.solve(lexitour.Problem.from_dict(doc), threads=1, time_limit=seconds)
    sign = -1 if result.maximizes else 1
    unknown = math.inf if result.status == "infeasible" else -math.inf
    bound = unknown if result.bound is None else sign * result.bound
    return bound, math.inf if result.value is None else sign * result.value


def main(count: int = 200, seconds: int = 20, first: int = 0, kind: str = "quantities") -> int:
    tally: Counter[str] = Counter()
    for seed in range(first, first + count):
        doc = MIXES[kind](random.Random(seed), seed)
        ours, theirs = by_us(doc, seconds), by_cpsat(doc, seconds)
        provers = [
            name for name, (low, high) in (("lexitour", ours), ("CP-SAT", theirs)) if low >= high
        ]
        is_wrong = max(ours[0], theirs[0]) > min(ours[1], theirs[1]) + 1e-6
        tally[
            outcome := "FAULT" if is_wrong else f"proven by {' and '.join(provers) or 'neither'}"
        ] += 1
        print(
            f"seed {seed}, {len(doc['cities'])} cities: {outcome}; {ours} and {theirs}", flush=True
        )
    print(dict(tally))
    return int(tally["FAULT"] > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:4]), *sys.argv[4:]))
