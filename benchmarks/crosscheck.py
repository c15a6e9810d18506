"""Our optima against CP-SAT's, on 12 to 40 cities under random mixes of rules.

    python -m benchmarks.crosscheck [COUNT] [SECONDS] [FIRST SEED]

The model reads the document, and shares no code with lexitour. Exits with 1 if one solver's plan
refutes the other's bound.
"""

import math
import random
import sys
from collections import Counter, defaultdict

from ortools.sat.python import cp_model

import lexitour
from benchmarks.trips import Document, document

FAR = 10**6


def mixed(seed: int) -> Document:
    draw = random.Random(seed)
    size = draw.choice([12, 14, 16, 20, 25, 30, 40])
    visits = draw.randint(6, min(size, 12))
    doc = document(f"budget-{size}-{draw.randint(1, 5)}-{visits}-s{seed}")
    cities, modes = doc["cities"], doc["modes"]
    doc["city_quantities"] = {"prize": {city: draw.randint(1, 50) for city in cities}}
    doc["budgets"] = {"time": draw.randint(260, 500) * visits}
    fees = {"cost": {city: draw.randint(0, 30) for city in cities}}
    options = [
        {"mode_rule": "change"},
        {"within_group": len(doc["groups"]) < 3},
        {"visits": [visits - 2, visits + 2]},
        {"required": draw.sample(cities, 2)},
        {"required_legs": [draw.choice(doc["legs"])[: draw.choice([2, 3])]]},
        {"mode_uses": {draw.choice(modes): draw.choice([[0, 1], [2, None], 2])}},
        {"change_costs": [[draw.choice([0, 5, 20, 40, None]) for _ in modes] for _ in modes]},
        {"city_quantities": doc["city_quantities"] | fees},
        {"budgets": doc["budgets"] | {"cost": draw.randint(50, 90) * visits}},
        draw.choice([{"minimize": "time"}, {"maximize": "prize", "visits": [2, None]}]),
        draw.choice(
            [{"closed": False}, {"end": 1}, {"salesmen": 2}, {"salesmen": 2, "max_stops": 6}]
        ),
    ]
    for option in draw.sample(options, draw.randint(1, 5)):
        doc |= option
    if "salesmen" in doc:
        doc["budgets"] = {name: most * 7 // 10 for name, most in doc["budgets"].items()}
    return doc


class Model:
    """Tours start in city 0. An open path returns there by a leg that is not real."""

    def __init__(self, doc: Document) -> None:
        self.doc, self.model = doc, cp_model.CpModel()
        self.legs = [(*leg, self.model.new_bool_var("")) for leg in doc["legs"]]
        self.visited = [self.model.new_bool_var("") for _ in doc["cities"]]
        self.change_cost = [self.model.new_int_var(0, FAR, "") for _ in doc["cities"]]
        self._add_tours()
        self._add_counts()
        self._add_changes()
        for name, most in doc["budgets"].items():
            self._add_budget(name, most)
        self.sign = -1 if "maximize" in doc else 1
        self.model.minimize(
            self.sign * self._total(doc.get("maximize") or doc.get("minimize", "cost"))
        )

    def _add_tours(self) -> None:
        doc, model = self.doc, self.model
        arcs = [(a, b, x) for a, b, *_, x in self.legs]
        arcs += [(city, city, ~self.visited[city]) for city in doc["cities"][1:]]
        if "end" in doc or "closed" in doc:
            model.add(sum(x for _, b, x in arcs if b == 0) == 0)
            ends = [doc["end"]] if "end" in doc else doc["cities"][1:]
            arcs += [(city, 0, model.new_bool_var("")) for city in ends]
        model.add_multiple_circuit(arcs)
        model.add(sum(x for a, _, x in arcs if a == 0) == doc.get("salesmen", 1))
        if "max_stops" in doc:
            self._limit_each_tour(lambda leg: int(leg[1] != 0), doc["max_stops"])

    def _add_counts(self) -> None:
        doc, model, visited = self.doc, self.model, self.visited
        self._within(sum(visited), doc["visits"])
        model.add_bool_and(visited[city] for city in [0, *doc.get("required", [])])
        for members in doc["groups"].values():
            model.add_bool_or(visited[city] for city in members)
            if not doc.get("within_group", True):
                model.add_bool_and(~x for a, b, *_, x in self.legs if {a, b} <= {*members})
        for wanted in doc.get("required_legs", []):
            model.add_bool_or(leg[-1] for leg in self.legs if list(leg[: len(wanted)]) == wanted)
        for mode, count in doc.get("mode_uses", {}).items():
            self._within(sum(leg[-1] for leg in self.legs if leg[2] == mode), count)

    def _add_changes(self) -> None:
        doc, model, modes = self.doc, self.model, self.doc["modes"]
        ends = defaultdict(list)
        for a, b, mode, *_, x in self.legs:
            ends["out", a, mode].append(x)
            ends["in", b, mode].append(x)
        for city in doc["cities"][1:]:
            for i, old in enumerate(modes):
                for j, new in enumerate(modes):
                    both = (
                        sum(ends["in", city, old])
                        + sum(ends["out", city, new])
                        - self.visited[city]
                    )
                    cost = doc["change_costs"][i][j] if "change_costs" in doc else 0
                    if cost is None or (i == j and doc["mode_rule"] == "change"):
                        model.add(both <= 0)
                    elif cost:
                        model.add(self.change_cost[city] >= cost * both)

    def _add_budget(self, name: str, most: int) -> None:
        self.model.add(self._total(name) <= most * self.doc.get("salesmen", 1))
        if "salesmen" in self.doc:
            self._limit_each_tour(
                lambda leg: self._on_leg(name, leg) + self._at(name, leg[1]), most
            )

    def _limit_each_tour(self, step, most: int) -> None:
        so_far = [0, *(self.model.new_int_var(0, most, "") for _ in self.doc["cities"][1:])]
        for leg in self.legs:
            a, b = leg[:2]
            self.model.add(so_far[a] + step(leg) <= (so_far[b] if b else most)).only_enforce_if(
                leg[-1]
            )

    def _total(self, name: str) -> cp_model.LinearExpr:
        amounts = self.doc["city_quantities"].get(name, {})
        total = sum(self._on_leg(name, leg) * leg[-1] for leg in self.legs)
        total += sum(amount * self.visited[city] for city, amount in amounts.items())
        total += amounts.get(0, 0) * (self.doc.get("salesmen", 1) - 1)
        return total + sum(self.change_cost) if name == "cost" else total

    def _at(self, name: str, city: int) -> cp_model.LinearExpr | int:
        amount = self.doc["city_quantities"].get(name, {}).get(city, 0)
        return amount + self.change_cost[city] if name == "cost" else amount

    @staticmethod
    def _on_leg(name: str, leg: tuple) -> int:
        return leg[3] if name == "cost" else leg[4].get(name, 0)

    def _within(self, total: cp_model.LinearExpr, count: int | list) -> None:
        low, high = (count, count) if isinstance(count, int) else count
        self.model.add_linear_constraint(total, low, FAR if high is None else high)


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


def main(count: int = 200, seconds: int = 20, first: int = 0) -> int:
    tally: Counter[str] = Counter()
    for seed in range(first, first + count):
        doc = mixed(seed)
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
    sys.exit(main(*map(int, sys.argv[1:])))
