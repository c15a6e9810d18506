"""The 0-1 programme on HiGHS's MIP solver, solved again after each round of subtour rows."""

import math
import time

import highspy
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import lexitour
from benchmarks.records import Job
from benchmarks.solvers import Answer, cost_stack, greedy_timetable, plan_of, usable_legs
from lexitour.model.shape import Shape

NOTHING = np.arange(0)


class Programme:
    """A column per leg, then one per city."""

    def __init__(self, legs: np.ndarray, costs: np.ndarray, threads: int) -> None:
        self.modes, self.tails, self.heads = np.ascontiguousarray(legs.T)
        self.visited = len(legs) + np.arange(costs.shape[1])
        self.solver = highspy.Highs()
        for option, value in {"output_flag": False, "threads": threads, "mip_rel_gap": 0.0}.items():
            self.solver.setOptionValue(option, value)
        count = len(legs) + costs.shape[1]
        columns = np.arange(count, dtype=np.int32)
        self.solver.addVars(count, np.zeros(count), np.ones(count))
        self.solver.changeColsCost(len(legs), columns[: len(legs)], costs[tuple(legs.T)])
        self.solver.changeColsIntegrality(count, columns, np.ones(count, dtype=np.uint8))

    def add_row(self, low: float, high: float, plus: np.ndarray, minus: np.ndarray) -> None:
        index = np.concatenate([plus, minus]).astype(np.int32)
        signs = np.r_[np.ones(len(plus)), -np.ones(len(minus))]
        self.solver.addRow(low, high, len(index), index, signs)

    def add_rules(self, shape: Shape) -> None:
        for city, y in enumerate(self.visited[:, None]):
            out, into = np.flatnonzero(self.tails == city), np.flatnonzero(self.heads == city)
            self.add_row(0, 0, out, y)
            self.add_row(0, 0, into, y)
            for mode in range(shape.mode_count):
                leaving = out[self.modes[out] == mode]
                if shape.mode_rule == "change":
                    self.add_row(-np.inf, 0, np.union1d(leaving, into[self.modes[into] == mode]), y)
                elif shape.mode_rule == "ordered" and city != shape.start:
                    self.add_row(0, 0, leaving, into[self.modes[into] == mode - 1])
        self.add_row(shape.visits_low, shape.visits_high, self.visited, NOTHING)
        for group in range(len(shape.group_low)):
            self.add_row(1, np.inf, self.visited[shape.group_of == group], NOTHING)

    def start_from(self, chosen: np.ndarray) -> None:
        solution = highspy.HighsSolution()
        solution.col_value = np.r_[chosen, np.ones(len(self.visited))].tolist()
        self.solver.setSolution(solution)

    def cut_subtours(self, chosen: np.ndarray) -> bool:
        """Forbid each cycle that has too few cities to be the tour. False if there is none."""
        tails, heads, size = self.tails[chosen], self.heads[chosen], len(self.visited)
        graph = coo_array((np.ones(len(tails)), (tails, heads)), (size, size))
        part = connected_components(graph)[1]
        cycles = np.unique(part[tails])
        for cycle in cycles if len(cycles) > 1 else ():
            inside = np.flatnonzero(part == cycle)
            within = np.flatnonzero((part[self.tails] == cycle) & (part[self.heads] == cycle))
            for anchor in inside[:3]:
                self.add_row(-np.inf, 0, within, self.visited[inside[inside != anchor]])
        return len(cycles) > 1


def solve(problem: lexitour.Problem, job: Job) -> Answer:
    """Takes the core rules, or `ordered` through all cities from a start."""
    costs, shape = cost_stack(problem), problem._shape
    started = time.perf_counter()
    legs = usable_legs(problem, costs)
    programme = Programme(legs, costs, job.threads)
    programme.add_rules(shape)
    is_timetable = shape.mode_rule == "ordered"
    if is_timetable and (hint := greedy_timetable(legs, costs, shape.start)) is not None:
        programme.start_from(hint)

    solver, bound = programme.solver, 0.0
    while (left := started + job.limit - time.perf_counter()) > 0:
        solver.setOptionValue("time_limit", left)
        solver.run()
        info = solver.getInfo()
        bound = max(bound, info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else 0)
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            break
        chosen = np.array(solver.getSolution().col_value[: len(legs)]) > 0.5
        if not programme.cut_subtours(chosen):
            proven = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
            seconds, status = time.perf_counter() - started, "optimal" if proven else "feasible"
            cost = round(info.objective_function_value)
            return Answer(seconds, status, cost, bound, plan_of(problem, legs[chosen]))
    return Answer(time.perf_counter() - started, bound=bound)
