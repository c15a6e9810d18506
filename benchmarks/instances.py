"""Problems by name, and what is known about them."""

import csv
import functools
import math
import os
import re
from pathlib import Path
from typing import Any

import numpy as np

import lexitour
from benchmarks import trips

SIZES = ["15-3-9", "40-5-20", "60-10-32", "84-12-44", "98-14-68"]  # the paper's

RULES: dict[str, dict[str, Any]] = {
    "path": {"start": 0, "end": 1},
    "salesmen": {"start": 0, "salesmen": 3},
    "max-stops": {"start": 0, "salesmen": 3, "max_stops": 12},
    "quotas": {"group_visits": dict.fromkeys(range(10), (2, 4))},
}
_SUFFIXES = {"tsptw": "", "sop": ".sop", "cvrp": ".vrp", "minmax": ""}


def shared() -> Path:
    return Path(os.environ.get("LEXITOUR_DATA") or Path(__file__).parents[2] / "shared").resolve()


def family(kind: str, sizes: list[str], seeds: int = 5) -> list[str]:
    """Names of the form FAMILY-CITIES-GROUPS-VISITS-sSEED."""
    return [f"{kind}-{size}-s{seed}" for size in sizes for seed in range(1, seeds + 1)]


def size_of(name: str) -> str:
    """A random problem's name without its seed."""
    return name.rpartition("-s")[0]


def seed_of(name: str) -> int:
    """A random problem's seed, and 1 for any other."""
    match = re.search(r"-s(\d+)", name)
    return int(match[1]) if match else 1


def is_available(name: str) -> bool:
    """Random problems and the worked example need no data folder."""
    is_made = name.split("-")[0] in (
        "uniform",
        "ties",
        "road",
        "points",
        "sparse",
        "worked",
        "tariffs",
        "deliveries",
        "rounds",
        *trips.FAMILIES,
    )
    return is_made or (shared() / "data").is_dir()


@functools.cache
def table(path: str) -> dict[str, dict[str, str]]:
    """A CSV file of the data folder, by its first column."""
    with (shared() / path).open(newline="") as file:
        return {row["name"]: row for row in csv.DictReader(file)}


def gtsplib() -> dict[str, dict[str, str]]:
    return table("data/gtsplib/best_known.csv")


def gtsplib_up_to(cities: int) -> list[str]:
    return [name for name, row in gtsplib().items() if int(row["cities"]) <= cities]


def oplib() -> dict[str, dict[str, str]]:
    return table("data/orienteering/optima.csv")


def collection(folder: str, most_cities: float = math.inf) -> list[str]:
    """Names of the form FOLDER/NAME, for the folders that `_SUFFIXES` lists."""
    rows = table(f"data/{folder}/optima.csv").items()
    return [f"{folder}/{name}" for name, row in rows if int(row["size"]) <= most_cities]


def facts(name: str) -> dict[str, str]:
    """Of an instance in a collection."""
    folder, _, own = name.partition("/")
    return table(f"data/{folder}/optima.csv")[own]


def best_known(name: str) -> float | None:
    """Negated where it is maximised. One that was rounded is the most that it may have been."""
    if "/" in name:
        value = facts(name)["value"]
        return float(value) + 0.005 if "." in value else int(value)
    if "-gen" in name:
        return -int(oplib()[name]["value"])
    columns = {
        "bench/optima.csv": "best_known",
        "data/gtsplib/best_known.csv": "best_known",
        "data/atsp/optima.csv": "optimum",
        "data/flights/optima.csv": "optimum",
    }
    for path, column in columns.items():
        if (shared() / path).exists() and (cost := table(path).get(name, {}).get(column)):
            return int(cost)
    return None


def file_of(name: str) -> Path:
    if name == "worked-example":
        return Path(__file__).parents[1] / "examples/worked-example.json"
    if "/" in name:
        folder, _, own = name.partition("/")
        return shared() / "data" / folder / (facts(name).get("file", own) + _SUFFIXES[folder])
    if "-gen" in name:
        return shared() / "data" / "orienteering" / f"{name}.oplib"
    folder, suffix = ("gtsplib", "gtsp") if name[0].isdigit() else ("atsp", "atsp")
    return shared() / "data" / folder / f"{name}.{suffix}"


def load(name: str) -> lexitour.Problem:
    """A name may end in +RULE, for one of `RULES`, or a random problem's in +ordered."""
    if name.endswith("+ordered"):
        return _random(name.removesuffix("+ordered"), is_ordered=True)
    if "+" in name:
        core, rule = name.split("+")
        return load(core).replace(**RULES[rule])
    if "/" in name:
        return lexitour.read(file_of(name), **_team(name))
    makers = {"flights": _flights, "points": _points, "sparse": _sparse}
    makers |= dict.fromkeys(("uniform", "ties", "road"), _random)
    makers |= dict.fromkeys(trips.FAMILIES, _trip) | {"tariffs": _tariffs}
    makers |= dict.fromkeys(("deliveries", "rounds"), _customers)
    maker = makers.get(name.split("-")[0])
    return maker(name) if maker else lexitour.read(file_of(name))


def _team(name: str) -> dict[str, Any]:
    """What a collection's values assume, and its files do not say."""
    row = facts(name)
    if "salesmen" in row:
        team = {"salesmen": int(row["salesmen"]), "balance": True}
        return team | {"start": 1, "metric": "euclidean"}
    return {"salesmen": int(row["vehicles"])} if "vehicles" in row and "/X-" not in name else {}


def _customers(name: str) -> lexitour.Problem:
    """Random points round one base, with loads; in `rounds`, with stays and opening hours too."""
    family, count = name.split("-")[0], int(name.split("-")[1])
    draw, customers = np.random.default_rng(1), range(1, count + 1)
    points = np.vstack(([50, 50], draw.uniform(0, 100, (count, 2))))
    amounts = {"load": dict(zip(customers, draw.integers(1, 10, count).tolist(), strict=True))}
    fields = {"start": 0, "salesmen": [1, None], "budgets": {"load": 80}, "name": name}
    if family == "rounds":
        amounts["time"] = dict.fromkeys(customers, 15)
        opens = (480 + 120 * draw.integers(0, 3, count)).tolist()
        windows = {city: [at, at + 180] for city, at in zip(customers, opens, strict=True)}
        fields["windows"] = {0: [480, 1020]} | windows
        fields["tariffs"] = {"van": {"cost": [0, 1], "time": [2, 1]}}
    return lexitour.Problem(
        coordinates=points, metric="euclidean", city_quantities=amounts, **fields
    )


def _random(name: str, *, is_ordered: bool = False) -> lexitour.Problem:
    kind, *numbers = name.split("-")
    cities, groups, visits, seed = (int(number.lstrip("s")) for number in numbers)
    if is_ordered:
        problem = lexitour.generate(kind, cities, groups, visits, seed=seed, modes=visits)
        return problem.replace(mode_rule="ordered")
    return lexitour.generate(kind, cities, groups, visits, seed=seed)


def _trip(name: str) -> lexitour.Problem:
    return lexitour.Problem.from_dict(trips.document(name))


def _tariffs(name: str) -> lexitour.Problem:
    """All points of a square of 2,000 km, in a time that coaches alone would overrun by a half."""
    count = int(name.split("-")[1])
    tariffs = {
        mode: {"cost": [fee, rate], "time": [wait, pace]}
        for mode, (fee, rate, wait, pace, *_) in trips.MODES.items()
    }
    tariffs["train"]["time"][0] = 10
    by_coach = 20 * count + 1.05 * 0.75 * 2000 * count**0.5
    return lexitour.Problem(
        coordinates=np.random.default_rng(1).uniform(0, 2000, (count, 2)),
        metric="euclidean",
        tariffs=tariffs,
        mode_rule="free",
        budgets={"time": by_coach / 1.5},
        name=name,
    )


def _flights(name: str) -> lexitour.Problem:
    with (shared() / f"data/flights/{name}.csv").open(newline="") as file:
        fares = list(csv.DictReader(file))
    legs = [[fare["from"], fare["to"], int(fare["day"]), int(fare["price"])] for fare in fares]
    start = table("data/flights/optima.csv")[name]["start"]
    return lexitour.Problem(legs=legs, mode_rule="ordered", start=start, name=name)


def _points(name: str) -> lexitour.Problem:
    points = np.random.default_rng(1).uniform(0, 1e6, (int(name.split("-")[1]), 2))
    return lexitour.Problem(coordinates=points, metric="EUC_2D", name=name)


def _sparse(name: str) -> lexitour.Problem:
    """Points joined both ways to their eight nearest, and along one tour that snakes in strips."""
    from scipy.spatial import KDTree

    count = int(name.split("-")[1])
    points = np.random.default_rng(1).uniform(0, 1, (count, 2))
    strip = (points[:, 1] * (count / 3) ** 0.5).astype(int)
    snake = np.lexsort((np.where(strip % 2, -points[:, 0], points[:, 0]), strip))
    tails = np.append(np.repeat(np.arange(count), 8), snake)
    heads = np.append(KDTree(points).query(points, 9)[1][:, 1:], np.roll(snake, -1))
    tails, heads = np.append(tails, heads), np.append(heads, tails)
    costs = np.rint(1e6 * np.linalg.norm(points[tails] - points[heads], axis=1)).astype(int)
    legs = np.column_stack((tails, heads, np.zeros_like(tails), costs))
    return lexitour.Problem(legs=legs.tolist(), name=name)
