"""Problem documents with random mixes of rules. All numbers are whole, and city 0 is a home."""

import random

from benchmarks.trips import Document, document

_SIZES = (12, 14, 16, 20, 25, 30, 40)


def with_quantities(draw: random.Random, seed: int, sizes: tuple[int, ...] = _SIZES) -> Document:
    size = draw.choice(sizes)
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


def with_time(draw: random.Random, seed: int) -> Document:
    doc = with_quantities(draw, seed, _SIZES[:-1])
    return _timed(draw, doc, draw.sample(range(4), draw.randint(1, 3)))


def with_teams(draw: random.Random, seed: int) -> Document:
    doc = with_quantities(draw, seed, (10, 12, 14, 16, 20))
    for field in ("end", "closed", "salesmen"):
        doc.pop(field, None)
    cities = doc["cities"]
    if draw.random() < 0.5:
        doc["salesmen"] = draw.choice([2, 3, [1, 3], [1, None], [2, 4]])
    else:
        homes = [doc.pop("start"), *draw.sample(cities[1:], draw.choice([1, 1, 2]))]
        doc["bases"] = {city: draw.choice([1, [0, 1], [0, 2], [1, None]]) for city in homes}
    if draw.random() < 0.5:
        doc["city_quantities"]["load"] = {city: draw.randint(1, 9) for city in cities[1:]}
        doc["budgets"]["load"] = draw.randint(15, 30)
    if "maximize" not in doc and draw.random() < 0.4:
        doc["balance"] = True
    return _timed(draw, doc, draw.sample(range(4), draw.choice([0, 0, 1, 2])))


def _timed(draw: random.Random, doc: Document, kinds: list[int]) -> Document:
    cities, groups, horizon = doc["cities"], [*doc["groups"]], 2 * doc["budgets"]["time"]
    if {0, 1} & {*kinds}:
        doc["city_quantities"]["time"] = {city: draw.choice([0, 60, 240]) for city in cities}
        doc["budgets"]["time"] = draw.choice([horizon, 3 * horizon])
    if 0 in kinds:
        doc["windows"] = {0: [draw.randint(0, 300), draw.choice([None, 2 * horizon])]}
        for city in draw.sample(cities[1:], draw.randint(2, len(cities) - 1)):
            ends = sorted(draw.sample(range(horizon), draw.choice([2, 2, 4])))
            doc["windows"][city] = [ends[at : at + 2] for at in range(0, len(ends), 2)]
    if 1 in kinds:
        timed = draw.sample(doc["modes"], draw.randint(1, 3))
        doc["legs"] = [
            [*leg[:3], leg[3] + draw.randint(0, 20), leg[4] | moment]
            for leg in doc["legs"]
            for moment in (
                [{"departs": at} for at in draw.sample(range(horizon), 3)]
                if leg[2] in timed
                else [{}]
            )
        ]
    if 2 in kinds or (3 in kinds and len(groups) < 3):
        doc["before"] = [
            draw.sample(cities[1:], 2) for _ in range(draw.randint(2, 2 * len(cities)))
        ]
    elif 3 in kinds:
        others = [group for group in groups if 0 not in doc["groups"][group]]
        doc["groups_before"] = [sorted(draw.sample(others, 2)) for _ in range(2)]
    return doc


MIXES = {"quantities": with_quantities, "time": with_time, "teams": with_teams}
