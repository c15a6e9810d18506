"""Random trips, cutting jobs and service rounds, as problem documents.

A name is FAMILY-CITIES-GROUPS-VISITS-sSEED. Money is in whole euros, time in minutes.

budget     the cheapest tour within a total travel time
changes    the same legs; each change of mode has a price
prizes     the same legs; the best-liked cities within a purse and a total time (VISITS sets both)
timetable  dated departures, a stay in each city, and an event on a fixed day
cutting    contours (groups) of pierce points; holes come before their outlines (VISITS is unused)
service    customers with opening hours, from GROUPS bases with VISITS eight-hour shifts each
"""

import math
import random
from typing import Any

FAMILIES = ("budget", "changes", "prizes", "timetable", "cutting", "service")
DAY = 1440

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
    if family == "cutting":
        return {"name": name} | _cutting(rng, cities, groups)
    if family == "service":
        return {"name": name} | _service(rng, cities, groups, visits)
    rules = {"budget": _budget, "changes": _changes, "prizes": _prizes, "timetable": _timetable}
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


def _timetable(rng: random.Random, doc: Document) -> Document:
    """Each leg runs on about every other day, at its own hour, and its price varies by day."""
    days = 2 * doc["visits"] + 4
    legs = []
    for a, b, mode, price, amounts in doc["legs"]:
        hour = 360 + 30 * int(30 * rng.random())
        for day in range(days):
            if rng.random() < 0.5:
                fare = round(price * (0.7 + 0.8 * rng.random()))
                legs.append([a, b, mode, fare, amounts | {"departs": day * DAY + hour}])
    stays = {str(c): 720 * (1 + int(4 * rng.random())) for c in doc["cities"][1:]}
    event = days // 2 * DAY
    windows = {"0": [0, days * DAY], "1": [event - DAY, event]}
    return doc | {
        "legs": legs,
        "city_quantities": {"time": stays},
        "required": [1],
        "windows": windows,
    }


def _cutting(rng: random.Random, cities: int, groups: int) -> Document:
    """Parts on a grid, each an outline round three holes; city 0 is the tool's home."""
    each, across = (cities - 1) // groups, math.ceil(math.sqrt(groups / 4))
    points, contours, order = [[0, 0]], {}, []
    for g in range(groups):
        part, hole = divmod(g, 4)
        x, y = 150 + 250 * (part % across), 150 + 250 * (part // across)
        radius = 8 + 12 * rng.random() if hole else 100 + 20 * rng.random()
        if hole:
            x, y = x + 120 * rng.random() - 60, y + 120 * rng.random() - 60
            order.append([f"C{g}", f"C{4 * part}"])
        turns = [2 * math.pi * (i + rng.random() / 2) / each for i in range(each)]
        contours[f"C{g}"] = list(range(len(points), len(points) + each))
        points += [
            [round(x + radius * math.cos(t)), round(y + radius * math.sin(t))] for t in turns
        ]
    return {
        "coordinates": points,
        "metric": "EUC_2D",
        "groups": contours,
        "start": 0,
        "groups_before": order,
    }


def _service(rng: random.Random, cities: int, bases: int, shifts: int) -> Document:
    """Seven towns within about an hour's drive; a leg's cost is its minutes."""
    towns = [(90 * rng.random(), 90 * rng.random()) for _ in range(7)]
    points = [[t + 16 * rng.random() - 8 for t in towns[c % 7]] for c in range(cities)]
    minutes = [[2 + round(math.dist(p, q)) for q in points] for p in points]
    hours = [[480, 960]] * 3 + [[480, 690], [780, 930], [600, 870]]
    return {
        "costs": minutes,
        "quantities": {"time": minutes},
        "city_quantities": {
            "time": {str(c): 15 + 5 * int(10 * rng.random()) for c in range(bases, cities)}
        },
        "windows": {
            str(c): hours[int(6 * rng.random()) if c >= bases else 0] for c in range(cities)
        },
        "bases": {str(c): [0, shifts] for c in range(bases)},
    }
