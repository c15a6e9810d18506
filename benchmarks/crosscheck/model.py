"""A CP-SAT model of the mixes. It reads the document, and shares no code with lexitour."""

from collections import defaultdict
from collections.abc import Callable, Container
from itertools import product

from ortools.sat.python import cp_model

from benchmarks.trips import Document

FAR = 10**6

Sum = cp_model.LinearExpr | int


class Model:
    """All bases are node 0 of one circuit. An open path returns by a leg that is not real."""

    def __init__(self, doc: Document) -> None:
        self.doc, self.model = doc, cp_model.CpModel()
        self.legs = [(*leg, self.model.new_bool_var("")) for leg in doc["legs"]]
        self.visited = [self.model.new_bool_var("") for _ in doc["cities"]]
        self.change_cost = [self.model.new_int_var(0, FAR, "") for _ in doc["cities"]]
        self.bases = doc.get("bases") or {0: doc.get("salesmen", 1)}
        self.is_team = "bases" in doc or "salesmen" in doc
        self.others = [city for city in doc["cities"] if city not in self.bases]
        self.has_clock = "windows" in doc or any("departs" in leg[4] for leg in doc["legs"])
        self._add_tours()
        self._add_counts()
        self._add_changes()
        self._add_order()
        self.durations = self._add_clock() if self.has_clock else []
        for name, most in doc["budgets"].items():
            self.model.add(self._total(name) <= most * self._tours_from(self.bases))
            for amount in self._each_tour(name):
                self.model.add(amount <= most)
        self.model.minimize(self._value())

    def _value(self) -> Sum:
        if "maximize" in self.doc:
            return -self._total(self.doc["maximize"])
        name = self.doc.get("minimize", "cost")
        value = self.model.new_int_var(0, FAR, "")
        if self.doc.get("balance"):
            self.model.add_max_equality(value, self._each_tour(name))
        elif name == "time" and self.has_clock:
            self.model.add(value == sum(self.durations))
            self.model.add(value >= self._total(name))
        else:
            return self._total(name)
        return value

    def _add_tours(self) -> None:
        doc, model = self.doc, self.model
        node = dict.fromkeys(self.bases, 0) | {city: at for at, city in enumerate(self.others, 1)}
        arcs = [(node[a], node[b], x) for a, b, *_, x in self.legs if node[a] != node[b]]
        model.add_bool_and(~x for a, b, *_, x in self.legs if node[a] == node[b])
        arcs += [(node[city], node[city], ~self.visited[city]) for city in self.others]
        if "end" in doc or "closed" in doc:
            model.add(sum(x for _, b, x in arcs if b == 0) == 0)
            ends = [doc["end"]] if "end" in doc else self.others
            arcs += [(node[city], 0, model.new_bool_var("")) for city in ends]
        model.add_multiple_circuit(arcs)
        model.add(self._tours_from(self.bases) >= 1)
        for base, count in self.bases.items():
            self._within(self._tours_from([base]), count)
        if len(self.bases) > 1:
            home = self._along_tours(lambda leg: leg[0] * (leg[0] in self.bases))
            for a, b, *_, x in self.legs:
                if b in self.bases:
                    model.add(home[a] == b).only_enforce_if(x)
        if "max_stops" in doc:
            places = self._along_tours(lambda _: 1)
            for city in self.others:
                model.add(places[city] <= doc["max_stops"])

    def _add_order(self) -> None:
        """A tour is known by its second city."""
        doc = self.doc
        pairs = [*doc.get("before", [])]
        for first, second in doc.get("groups_before", []):
            pairs += product(doc["groups"][first], doc["groups"][second])
        if not pairs:
            return
        tours = self._along_tours(lambda leg: leg[1] * (leg[0] in self.bases))
        ranks = self._along_tours(lambda _: 1)
        homes = self._along_tours(lambda leg: leg[0] * (leg[0] in self.bases))
        for first, second in (pair for pair in pairs if pair[0] not in self.bases):
            both = [self.visited[first], self.visited[second]]
            if second in self.bases:
                self.model.add(homes[first] != second).only_enforce_if(both)
                continue
            is_apart = self.model.new_bool_var("")
            self.model.add(tours[first] != tours[second]).only_enforce_if(is_apart)
            self.model.add(ranks[first] < ranks[second]).only_enforce_if([*both, ~is_apart])

    def _add_clock(self) -> list[cp_model.IntVar]:
        """Per city, at least the duration of a tour that ends there."""
        model, cities = self.model, self.doc["cities"]
        begins = [
            self._windows(city)[0][0]
            if city in self.bases
            else model.new_int_var_from_domain(
                cp_model.Domain.from_intervals(self._windows(city)), ""
            )
            for city in cities
        ]
        durations = [model.new_int_var(0, FAR, "") for _ in cities]
        for a, b, _, _, more, x in self.legs:
            leaves = begins[a] + self._at("time", a)
            if "departs" in more:
                model.add(leaves <= more["departs"]).only_enforce_if(x)
            arrives = more.get("departs", leaves) + more["time"]
            if b in self.bases:
                model.add(arrives <= self._windows(b)[-1][1]).only_enforce_if(x)
                model.add(durations[a] >= arrives - begins[b]).only_enforce_if(x)
            else:
                model.add(arrives <= begins[b]).only_enforce_if(x)
        for city in () if self.is_team else self.others:
            spent = begins[city] + self._at("time", city) - begins[0]
            model.add(sum(durations) >= spent).only_enforce_if(self.visited[city])
        return durations if self.is_team else [sum(durations)]

    def _windows(self, city: int) -> list[list[int]]:
        given = self.doc.get("windows", {}).get(city, [0, None])
        pairs = given if isinstance(given[0], list) else [given]
        return [[first, FAR if last is None else last] for first, last in pairs]

    def _add_counts(self) -> None:
        doc, model, visited = self.doc, self.model, self.visited
        self._within(sum(visited), doc["visits"])
        model.add_bool_and(visited[city] for city in [*self.bases, *doc.get("required", [])])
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
        for city in self.others:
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

    def _each_tour(self, name: str) -> list[Sum]:
        """Amounts, of which the largest is at least the largest tour's."""
        if name == "time" and self.has_clock:
            return self.durations
        if not self.is_team:
            return [self._total(name)]

        def step(leg: tuple) -> Sum:
            return self._at(name, leg[0]) + self._on_leg(name, leg)

        so_far, largest = self._along_tours(step), self.model.new_int_var(0, FAR, "")
        for leg in (leg for leg in self.legs if leg[1] in self.bases):
            self.model.add(so_far[leg[0]] + step(leg) <= largest).only_enforce_if(leg[-1])
        self.model.add(self._total(name) <= self._most_tours() * largest)
        return [largest]

    def _along_tours(self, step: Callable[[tuple], Sum]) -> list[Sum]:
        """Per city, the sum of the steps on the way there."""
        cities = self.doc["cities"]
        sums = [0 if city in self.bases else self.model.new_int_var(0, FAR, "") for city in cities]
        for leg in (leg for leg in self.legs if leg[1] not in self.bases):
            self.model.add(sums[leg[0]] + step(leg) == sums[leg[1]]).only_enforce_if(leg[-1])
        return sums

    def _tours_from(self, bases: Container[int]) -> Sum:
        return sum(leg[-1] for leg in self.legs if leg[0] in bases)

    def _most_tours(self) -> int:
        highs = (count if isinstance(count, int) else count[1] for count in self.bases.values())
        return sum(high or len(self.others) for high in highs)

    def _total(self, name: str) -> Sum:
        """Without waits."""
        total = sum(self._on_leg(name, leg) * leg[-1] for leg in self.legs)
        for city, amount in self.doc["city_quantities"].get(name, {}).items():
            total += amount * (
                self._tours_from([city]) if city in self.bases else self.visited[city]
            )
        return total + sum(self.change_cost) if name == "cost" else total

    def _at(self, name: str, city: int) -> Sum:
        amount = self.doc["city_quantities"].get(name, {}).get(city, 0)
        return amount + self.change_cost[city] if name == "cost" else amount

    @staticmethod
    def _on_leg(name: str, leg: tuple) -> int:
        return leg[3] if name == "cost" else leg[4].get(name, 0)

    def _within(self, total: cp_model.LinearExpr, count: int | list) -> None:
        low, high = (count, count) if isinstance(count, int) else count
        self.model.add_linear_constraint(total, low, FAR if high is None else high)
