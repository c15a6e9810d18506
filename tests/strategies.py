"""Hypothesis strategies for problem documents small enough for the oracle."""

from hypothesis import strategies as st

COST_KINDS = {
    "plain": lambda random: random.randint(1, 100),
    "ties": lambda random: random.randint(0, 3),
    "negative": lambda random: random.randint(-20, 20),
    "tiny": lambda random: random.randint(1, 9999) * 1e-9,
    "last digit": lambda random: 10**9 + random.randint(0, 9),
    "penalties": lambda random: random.choice([10**8, random.randint(1, 20)]),
}


def core_documents(max_cities=6):
    """Documents that use only the core rules."""
    return _documents(_core, max_cities)


def variant_documents(max_cities=6):
    """Documents that use any rules together, and never contradict themselves."""
    return _documents(_variant, max_cities)


def requiring_documents(max_cities=6):
    """Documents with required cities, legs or edges, or counts of modes, beside any other rules."""
    return _documents(_requiring, max_cities)


def trip_documents(max_cities=5):
    """Documents with quantities, budgets, objectives and change costs, beside any other rules."""
    return _documents(_trip, max_cities)


def timed_documents(max_cities=5):
    """Documents with windows, departures or an order, beside any other rules."""
    return _documents(_timed, max_cities)


def team_documents(max_cities=5):
    """Documents with a range of salesmen, bases or balance, beside any other rules."""
    return _documents(_team, max_cities)


def _documents(build, max_cities):
    # One seed per document: drawing every cost through Hypothesis is slow and mostly gives zeros.
    sizes = st.sampled_from([*range(1, max_cities + 1), *range(4, max_cities + 1)])
    return st.builds(build, st.randoms(use_true_random=True), sizes)


def _network(random, size, mode_count):
    cities = random.choice([[*range(size)], [*range(size, 0, -1)], [f"c{n}" for n in range(size)]])
    price, missing = random.choice([*COST_KINDS.values()]), random.choice([0, 0, 0.2, 0.5])
    costs = [
        [[None if a == b or random.random() < missing else price(random) for b in cities]
         for a in cities]
        for _ in range(mode_count)
    ]  # fmt: skip
    if random.random() < 0.75:
        return {"cities": cities, "costs": costs}
    legs = [
        [tail, head, mode, cost]
        for mode, matrix in enumerate(costs)
        for tail, row in zip(cities, matrix, strict=True)
        for head, cost in zip(cities, row, strict=True)
        if cost is not None
    ]
    random.shuffle(legs)
    return {"cities": cities, "modes": [*range(mode_count)], "legs": legs}


def _core(random, size, mode_count=None):
    document = _network(random, size, mode_count or random.choice([1, 2, 3, 3, 4]))
    count = random.randint(0, min(size, 3))
    if count:
        members = random.sample(document["cities"], random.randint(count, size))
        document["groups"] = {"ABC"[group]: members[group::count] for group in range(count)}
    if random.random() < 0.75:
        document["visits"] = random.randint(max(1, count), size)
    if random.random() < 0.4:
        document["mode_rule"] = random.choice(["change", "free", "free"])
    if random.random() < 0.25:
        document["within_group"] = False
    return document


def _variant(random, size):
    rule = random.choice([None, None, "distinct", "ordered"])
    document = _core(random, size, rule and random.randint(max(1, size - 2), size + (size < 6)))
    cities = document["cities"]
    if rule:
        document["mode_rule"] = rule
    if random.random() < 0.4:
        low = random.randint(1, size)
        document["visits"] = [low, random.choice([None, random.randint(low, size)])]
    if "groups" in document and random.random() < 0.4:
        quotas = [0, 1, 2, [0, 1], [0, None], [1, 2], [2, None]]
        document["group_visits"] = {random.choice([*document["groups"]]): random.choice(quotas)}
    shape = random.choice(["ring", "home", "team", "team", "open", "from", "to", "between"])
    if shape in ("home", "team", "from", "between"):
        document["start"] = random.choice(cities)
    if shape in ("to", "between"):
        document["end"] = random.choice(cities)
    if shape in ("open", "from"):
        document["closed"] = False
    if shape == "team":
        document["salesmen"] = random.choice([2, 2, 3])
        document["visits"] = random.choice([size, [1, None], document.get("visits", size)])
    if random.random() < 0.25:
        document["max_stops"] = random.randint(1, 4)
    return document


def _requiring(random, size):
    document = random.choice([_core, _variant, _variant])(random, size)
    cities, modes = document["cities"], document.get("modes") or range(len(document["costs"]))
    if "costs" in document and random.random() < 0.3:
        document["costs"] = [
            [[matrix[min(a, b)][max(a, b)] for b in range(size)] for a in range(size)]
            for matrix in document["costs"]
        ]

    def pair():
        return random.sample(cities, 2) if size > 1 else cities * 2

    def leg():
        return pair() + random.choice([[], [random.choice(modes)]])

    counts = [0, 1, 2, [0, 1], [0, 2], [1, None], [2, None], [1, 2]]
    requirements = {
        "required": random.sample(cities, random.randint(1, min(size, 2))),
        "required_legs": [leg() for _ in range(random.choice([1, 1, 2, 3]))],
        "required_edges": [pair() for _ in range(random.choice([1, 1, 2, 3]))],
        "mode_uses": {random.choice(modes): random.choice(counts) for _ in range(2)},
    }
    return document | dict(random.sample([*requirements.items()], random.choice([1, 1, 1, 2])))


def _trip(random, size):
    document = random.choice([_core, _variant, _variant, _requiring])(random, size)
    cities, mode_count = document["cities"], len(document.get("modes") or document["costs"])
    amount = random.choice([lambda: random.randint(0, 9), lambda: random.randint(0, 900) / 100])
    if "legs" in document:
        twins = [[*leg[:3], leg[3] + random.randint(0, 2)] for leg in document["legs"][::3]]
        legs = document["legs"] + twins
        document["legs"] = [[*leg, {"time": amount(), "co2": amount()}] for leg in legs]
        if not legs:
            return document
    else:
        document["quantities"] = {
            name: [[[amount() for _ in cities] for _ in cities] for _ in range(mode_count)]
            for name in ("time", "co2")
        }
    document["city_quantities"] = {"prize": {city: amount() for city in cities}}
    if random.random() < 0.4:
        name = random.choice(["cost", "time"])
        least = -3 if name == "cost" else 0
        document["city_quantities"][name] = {city: random.randint(least, 6) for city in cities[1:]}
    if random.random() < 0.4:
        row = lambda: [random.choice([0, 1, 4, 9, None]) for _ in range(mode_count)]  # noqa: E731
        document["change_costs"] = random.choice([5, [row() for _ in range(mode_count)]])
    limits = {"time": 5 * size, "co2": 4.5 * size, "prize": 4 * size, "cost": 30 * size}
    names = random.sample([*limits], random.choice([0, 1, 1, 2]))
    document["budgets"] = {name: limits[name] * random.choice([0.5, 1]) for name in names}
    goals = [{}, {}, {"minimize": "time"}, {"maximize": "prize"}, {"maximize": "co2"}]
    return document | random.choice(goals)


def _timed(random, size):
    document = _trip(random, size)
    if "start" not in document and (random.random() < 0.9 or "end" not in document):
        document["start"] = random.choice(document["cities"])
        if "end" in document:
            document.pop("closed", None)
    return _with_clock_or_order(random, document)


def _with_clock_or_order(random, document):
    cities, groups = document["cities"], [*document.get("groups", ())]
    has_home = "start" in document or "bases" in document
    has_time = bool(document.get("legs", True))
    horizon, kinds = 8 * len(cities), random.sample(range(4), random.choice([1, 1, 2, 4]))
    moment = random.choice(
        [random.randint, lambda low, high: random.randint(4 * low, 4 * high) / 4]
    )

    def windows():
        ends = sorted({moment(0, horizon) for _ in range(random.choice([2, 2, 4]))})
        ends = [random.choice([0, ends[0]]), *ends[1:], None]
        return [ends[at : at + 2] for at in range(0, len(ends) - 1, 2)]

    if has_home and has_time and (0 in kinds or "legs" not in document) and kinds != [2]:
        document["windows"] = {city: windows() for city in cities if random.random() < 0.6}
    if has_home and "legs" in document and not {0, 1}.isdisjoint(kinds):
        share = random.choice([0.3, 1])
        for leg in document["legs"]:
            if random.random() < share:
                leg[4]["departs"] = moment(0, horizon)
    if len(cities) > 1 and not {2, 3}.isdisjoint(kinds):
        document["before"] = [random.sample(cities, 2) for _ in range(random.randint(1, 3))]
    if len(groups) > 1 and 3 in kinds:
        document["groups_before"] = [random.sample(groups, 2) for _ in range(random.randint(1, 2))]
    return document


def _team(random, size):
    document = _trip(random, size)
    for field in ("start", "end", "closed", "salesmen"):
        document.pop(field, None)
    cities = document["cities"]
    if random.random() < 0.5:
        counts = [2, 2, [1, 2], [1, 3], [1, None], [2, None]]
        document |= {"start": random.choice(cities), "salesmen": random.choice(counts)}
    else:
        counts = [1, [0, 1], [0, 1], [0, 2], [0, None], [1, None]]
        homes = random.sample(cities, min(size, random.choice([1, 2, 2, 2, 3])))
        document["bases"] = {city: random.choice(counts) for city in homes}
    document["visits"] = random.choice([size, size, [1, None], max(size - 1, 1)])
    if "maximize" not in document and random.random() < 0.4:
        document["balance"] = True
    return _with_clock_or_order(random, document) if random.random() < 0.4 else document
