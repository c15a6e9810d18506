"""Every plan of a small problem document, by enumeration. Shares no code with lexitour."""

import heapq
import math
from itertools import combinations, pairwise, permutations, product


def cheapest(document, k):
    """The costs of the k cheapest distinct plans, in order; fewer where fewer exist."""
    return heapq.nsmallest(k, (cost for cost, _ in plans(document)))


def plans(document):
    """Each distinct plan once, as (cost, tours); a tour is (cities, modes), by label."""
    rules = _Rules(document)
    for tours in rules.city_orders():
        legs = [(step, *pair) for tour in tours for step, pair in enumerate(rules.pairs(tour))]
        if not all(rules.may_join(tail, head) for _, tail, head in legs):
            continue
        for modes in rules.mode_choices(legs, ()):
            if not rules.meets_requirements(
                [(a, b, m) for (_, a, b), m in zip(legs, modes, strict=True)]
            ):
                continue
            costs = (rules.cost[a, b, mode] for (_, a, b), mode in zip(legs, modes, strict=True))
            rest = iter(modes)
            yield math.fsum(costs), [(t, [next(rest) for _ in rules.pairs(t)]) for t in tours]


def _network(document):
    """The cities, the modes, and the cost of each (from, to, mode) that exists."""
    cities, modes = document.get("cities"), document.get("modes")
    if "legs" in document:
        legs = document["legs"]
        cities = cities or list(dict.fromkeys(city for leg in legs for city in leg[:2]))
        if not modes:
            modes = list(dict.fromkeys(leg[2] for leg in legs)) or [0]
            modes = sorted(modes) if all(isinstance(mode, int) for mode in modes) else modes
    else:
        stack = document["costs"] if "costs" in document else _distances(document)
        if isinstance(stack, dict):
            modes = modes or list(stack)
            stack = [stack[mode] for mode in modes]
        stack = stack if isinstance(stack[0][0], list) else [stack]
        cities, modes = cities or list(range(len(stack[0]))), modes or list(range(len(stack)))
        legs = [
            (tail, head, mode, price)
            for mode, matrix in zip(modes, stack, strict=True)
            for tail, row in zip(cities, matrix, strict=True)
            for head, price in zip(cities, row, strict=True)
        ]
    cost = {}
    for tail, head, mode, price in legs:
        if tail != head and price is not None and math.isfinite(price):
            cost[tail, head, mode] = min(price, cost.get((tail, head, mode), math.inf))
    return cities, modes, cost


def _distances(document):
    measure = {
        "euclidean": math.dist,
        "manhattan": lambda a, b: sum(abs(x - y) for x, y in zip(a, b, strict=True)),
        "EUC_2D": lambda a, b: int(math.dist(a, b) + 0.5),
    }[document["metric"]]
    return [[measure(a, b) for b in document["coordinates"]] for a in document["coordinates"]]


def _sets_of_lists(cities):
    """Every way to share them among lists, whose own order does not count."""
    if not cities:
        yield []
        return
    for parts in _sets_of_lists(cities[:-1]):
        yield [*parts, cities[-1:]]
        for at, part in enumerate(parts):
            for place in range(len(part) + 1):
                yield [*parts[:at], part[:place] + cities[-1:] + part[place:], *parts[at + 1 :]]


def _range(count):
    low, high = (count, count) if isinstance(count, int) else count
    return low, math.inf if high is None else high


class _Rules:
    def __init__(self, document):
        self.cities, self.modes, self.cost = _network(document)
        by_text = {str(city): city for city in self.cities}
        self.start, self.end = (
            None if document.get(field) is None else by_text[str(document[field])]
            for field in ("start", "end")
        )
        self.closed = document.get("closed", self.end in (None, self.start))
        bases = document.get("bases") or {}
        self.bases = {by_text[str(city)]: _range(count) for city, count in bases.items()}
        if _range(document.get("salesmen", 1)) != (1, 1):
            self.bases = {self.start: _range(document["salesmen"])}
        self.ring = self.closed and self.start is None and not self.bases
        self.fixed = {self.start, self.end, *self.bases} - {None}
        self.needed_legs = [tuple(leg) for leg in document.get("required_legs", ())]
        self.needed_edges = [set(edge) for edge in document.get("required_edges", ())]
        self.fixed.update(document.get("required", ()), *self.needed_edges)
        self.fixed.update(city for leg in self.needed_legs for city in leg[:2])
        self.uses = {str(mode): _range(n) for mode, n in document.get("mode_uses", {}).items()}
        groups = document.get("groups") or {}
        named = groups.items() if isinstance(groups, dict) else enumerate(groups)
        members = {str(name): cities for name, cities in named}
        self.before = {tuple(pair) for pair in document.get("before", ())}
        for first, second in document.get("groups_before", ()):
            self.before.update(product(members[str(first)], members[str(second)]))
        quotas = {str(name): quota for name, quota in document.get("group_visits", {}).items()}
        self.groups = [
            (set(g), *_range(quotas.get(name, [1, None]))) for name, g in members.items()
        ]
        self.visits = _range(document.get("visits") or self.default_visits())
        self.mode_rule = document.get("mode_rule", "change" if len(self.modes) > 1 else "free")
        self.within_group = document.get("within_group", True)
        self.max_stops = document.get("max_stops") or math.inf

    def meets_requirements(self, legs):
        modes = [str(mode) for _, _, mode in legs]
        return (
            all(any(leg[: len(need)] == need for leg in legs) for need in self.needed_legs)
            and all(any({a, b} == need for a, b, _ in legs) for need in self.needed_edges)
            and all(low <= modes.count(mode) <= high for mode, (low, high) in self.uses.items())
        )

    def default_visits(self):
        if not self.groups:
            return len(self.cities)
        loose = self.fixed.difference(*(group for group, _, _ in self.groups))
        needed = sum(max(low, len(group & self.fixed)) for group, low, _ in self.groups)
        return max(1, needed + len(loose))

    def city_orders(self):
        low, high = self.visits
        for count in range(low, min(high, len(self.cities)) + 1):
            for chosen in combinations(self.cities, count):
                quotas = all(lo <= len(g.intersection(chosen)) <= hi for g, lo, hi in self.groups)
                if quotas and self.fixed.issubset(chosen):
                    plans = self.teams_of(chosen) if self.bases else self.tours_of(chosen)
                    yield from (tours for tours in plans if all(map(self.is_in_order, tours)))

    def is_in_order(self, tour):
        return not any((late, early) in self.before for early, late in combinations(tour, 2))

    def teams_of(self, chosen):
        stops = [city for city in chosen if city not in self.bases]
        for parts in _sets_of_lists(stops):
            if parts and max(map(len, parts)) <= self.max_stops:
                for homes in product(self.bases, repeat=len(parts)):
                    if all(lo <= homes.count(base) <= hi for base, (lo, hi) in self.bases.items()):
                        yield [[home, *part] for home, part in zip(homes, parts, strict=True)]

    def tours_of(self, chosen):
        stops = [city for city in chosen if city != self.start]
        home = [] if self.start is None else [self.start]
        for order in permutations(stops):
            # A ring is one plan wherever it begins, unless the modes are days.
            if self.ring and self.mode_rule != "ordered" and order[0] != stops[0]:
                continue
            if not self.closed and self.end is not None and order[-1] != self.end:
                continue
            if len(order) <= self.max_stops:
                yield [[*home, *order]]

    def pairs(self, tour):
        return list(pairwise(tour + tour[:1] if self.closed and len(tour) > 1 else tour))

    def may_join(self, tail, head):
        return self.within_group or not any({tail, head} <= group for group, _, _ in self.groups)

    def mode_choices(self, legs, taken):
        if len(taken) == len(legs):
            if not (self.ring and self.mode_rule == "change" and taken and taken[0] == taken[-1]):
                yield taken
            return
        step, tail, head = legs[len(taken)]
        for mode in self.modes[step : step + 1] if self.mode_rule == "ordered" else self.modes:
            repeats = self.mode_rule == "change" and step > 0 and mode == taken[-1]
            reused = self.mode_rule == "distinct" and mode in taken
            if (tail, head, mode) in self.cost and not repeats and not reused:
                yield from self.mode_choices(legs, (*taken, mode))
