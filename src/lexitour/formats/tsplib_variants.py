"""The TSPLIB types that have rules of their own: OP, SOP and CVRP."""

import logging
import re
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from lexitour.formats.tsplib_syntax import END_OF_LIST, Entry, required, rows_by_id
from lexitour.model.costs import DenseCosts
from lexitour.model.wording import counted

log = logging.getLogger(__name__)

Fields = dict[str, Any]

_COMES_BEFORE = -1
_TRUCKS = re.compile(
    r"^[^\S\n]*(?:NAME\b.*-k(\d{1,6})\b|COMMENT\b.*(?:trucks|vehicles)[ :=]*(\d{1,6}))", re.I | re.M
)


class Variant(NamedTuple):
    keywords: tuple[str, ...]  # besides those of a plain problem
    fields: Callable[[dict[str, Entry], Fields, str], Fields]  # given the plain problem's


def _orienteering(found: dict[str, Entry], plain: Fields, source: str) -> Fields:
    """The most score on a closed tour from the depot, within the cost limit."""
    limit = required(found, "COST_LIMIT", source).amount()
    scores = _amounts(required(found, "NODE_SCORE_SECTION", source), plain["cities"], "score")
    return {
        "start": _depot(found, plain["cities"]),
        "city_quantities": {"score": scores},
        "budgets": {"cost": limit},
        "maximize": "score",
    }


def _sequential_ordering(found: dict[str, Entry], plain: Fields, source: str) -> Fields:
    """A path from the first city to the last; -1 at (i, j) puts j before i."""
    required(found, "EDGE_WEIGHT_SECTION", source)
    if (layout := found["EDGE_WEIGHT_FORMAT"]).word() != "FULL_MATRIX":
        raise layout.error(f"an SOP needs a FULL_MATRIX, not {layout.word()}")
    values, cities = plain["costs"].values, plain["cities"]
    is_pair = values == _COMES_BEFORE
    # Even those that others imply: pairs do not chain through a city that `visits` leaves out.
    pairs = np.argwhere(is_pair[0].T) + 1
    return {
        "costs": DenseCosts(np.where(is_pair, np.inf, values)),
        "start": cities[0],
        "end": cities[-1],
        "before": pairs.tolist() or None,
    }


def _vehicle_routing(found: dict[str, Entry], plain: Fields, source: str) -> Fields:
    """Tours from the depot, each within the capacity, and within DISTANCE with its services."""
    cities, depot = plain["cities"], _depot(found, plain["cities"])
    budgets = {"load": _amount(required(found, "CAPACITY", source))}
    section = required(found, "DEMAND_SECTION", source)
    on_cities = {"load": _amounts(section, cities, "demand")}
    if on_cities["load"][depot]:
        at = 2 * int((section.numbers()[::2] == depot).argmax())
        raise section.error(f"city {depot} is the depot, so its demand must be 0", at)
    most = found["VEHICLES"].count() if "VEHICLES" in found else None
    fields: Fields = {"start": depot, "salesmen": [1, most]}
    if service := _amount(found["SERVICE_TIME"]) if "SERVICE_TIME" in found else 0:
        on_cities["time"] = {city: service for city in cities if city != depot}
        if isinstance(costs := plain["costs"], DenseCosts):
            fields["quantities"] = {"time": costs.values}
        else:
            fields |= {"costs": None, "coordinates": costs.points, "metric": costs.metric}
            fields["tariffs"] = {0: {"cost": (0, 1), "time": (0, 1)}}
    if "DISTANCE" in found:
        if not (longest := _amount(found["DISTANCE"])):
            raise found["DISTANCE"].error("DISTANCE is 0; for no limit, leave the line out")
        budgets["time" if service else "cost"] = longest
    return fields | {"city_quantities": on_cities, "budgets": budgets}


def note_trucks(text: str, source: str) -> None:
    """A number in the name or a comment is a remark, and may be the fewest or the exact one."""
    if counts := _TRUCKS.findall(text[: 2**12]):
        count = int("".join(counts[-1]))
        log.warning(
            "%s mentions %s, but has no VEHICLES, so any number of tours may leave; "
            "for exactly so many give --salesmen %d",
            source,
            counted(count, "truck"),
            count,
        )


def _amount(entry: Entry) -> float:
    if (amount := entry.amount()) < 0:
        raise entry.error(f"{entry.keyword} is negative")
    return amount


def _amounts(section: Entry, cities: list[int], kind: str) -> dict[int, float]:
    ids, amounts = rows_by_id(section, len(cities), widths=(1,), holding=f"a {kind}")
    numbers = section.numbers()[: 2 * len(cities)]
    if ids.tolist() != cities:
        at = 2 * int(np.isin(numbers[::2], cities).argmin())
        raise section.error(f"city {numbers[at]:.0f} has a {kind}, but does not exist", at)
    if (amounts < 0).any():
        at = 2 * int((numbers[1::2] < 0).argmax()) + 1
        raise section.error(f"the {kind} {numbers[at]:g} is negative", at)
    return dict(zip(cities, amounts[:, 0].tolist(), strict=True))


def _depot(found: dict[str, Entry], cities: list[int]) -> int:
    if not (section := found.get("DEPOT_SECTION")):
        return cities[0]
    depots: list[int] = [at for at in section.ids(section.numbers()).tolist() if at != END_OF_LIST]
    if len(depots) != 1:
        kind = found["TYPE"].word()
        raise section.error(f"DEPOT_SECTION has {counted(len(depots), 'depot')}; {kind} has one")
    if depots[0] not in cities:
        raise section.error(f"the depot is city {depots[0]}, which does not exist", at=0)
    return depots[0]


_ROUTING = Variant(
    ("CAPACITY", "VEHICLES", "DISTANCE", "SERVICE_TIME", "DEMAND_SECTION", "DEPOT_SECTION"),
    _vehicle_routing,
)
VARIANTS = {
    "OP": Variant(("COST_LIMIT", "NODE_SCORE_SECTION", "DEPOT_SECTION"), _orienteering),
    "SOP": Variant((), _sequential_ordering),
    "CVRP": _ROUTING,
    "ACVRP": _ROUTING,
    "DCVRP": _ROUTING,
}
