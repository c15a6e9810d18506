"""Random trips by coach, train and plane, as problem documents.

A name is FAMILY-CITIES-GROUPS-VISITS-sSEED. Money is in whole euros, time in minutes.

budget     the cheapest tour within a total travel time
changes    the same legs; each change of mode has a price
prizes     the same legs; the best-liked cities within a purse and a total time (VISITS sets both)
"""

import math
import random
from typing import Any

FAMILIES = ("budget", "changes", "prizes")

Document = dict[str, Any]
# mode: (fixed price, price a km, fixed minutes, minutes a km, shortest km, longest km)
MODES = {
    "coach": (6, 0.05, 20, 1.05, 0, 1000),
    "train": (15, 0.13, 25, 0.50, 0, 900),
    "plane": (45, 0.06, 150, 0.08, 300, math.inf),
}


def document(name: str) -> Document:
    family, *sizes, seed = name.split("-")
    cities, groups, visits = map(int, sizes)
    rng = random.Random(f"{cities}-{groups}-{seed}")
    rules = {"budget": _budget, "changes": _changes, "prizes": _prizes}
    return rules[family](rng, {"name": name} | _network(rng, cities, groups, visits))


def _network(rng: random.Random, cities: int, groups: int, visits: int) -> Document:
    """Countries are the cities nearest to each of the first few, in a square of 2,000 km."""
    points = [[round(2000 * rng.random()), round(2000 * rng.random())] for _ in range(cities)]
    country = [min(range(groups), key=lambda g: math.dist(p, points[g])) for p in points]
    legs = []
    for a, p in enumerate(points):
        for b, q in enumerate(points):
            km = math.dist(p, q)
            for mode, (fee, rate, wait, pace, shortest, longest) in MODES.items():
                if a != b and shortest <= km <= longest and (mode == "coach" or rng.random() < 0.7):
                    price = round((fee + rate * km) * (0.75 + 0.5 * rng.random()))
                    legs.append([a, b, mode, price, {"time": round(wait + pace * km)}])
    return {
        "cities": list(range(cities)),
        "modes": list(MODES),
        "coordinates": points,
        "groups": {f"G{g}": [c for c in range(cities) if country[c] == g] for g in range(groups)},
        "visits": visits,
        "start": 0,
        "mode_rule": "free",
        "legs": legs,
    }


def _budget(_: random.Random, doc: Document) -> Document:
    return doc | {"budgets": {"time": 1500 + 120 * doc["visits"]}}


def _changes(_: random.Random, doc: Document) -> Document:
    return doc | {"change_costs": [[12, 3, 10], [3, 0, 6], [10, 6, 25]]}


def _prizes(rng: random.Random, doc: Document) -> Document:
    visits = doc.pop("visits")
    del doc["groups"]
    prizes = {str(c): 1 + int(100 * rng.random()) for c in doc["cities"]}
    budgets = {"cost": 30 * visits, "time": 200 * visits}
    return doc | {"city_quantities": {"prize": prizes}, "maximize": "prize", "budgets": budgets}
