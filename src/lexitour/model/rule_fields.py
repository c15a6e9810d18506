"""From the rule fields, under the user's labels, to `Rules` with every default filled in."""

from collections.abc import Mapping, Set
from itertools import accumulate, chain, pairwise
from typing import Any, get_args

import numpy as np

from lexitour.model.arrays import Ints
from lexitour.model.errors import LexitourError
from lexitour.model.labels import Label, Labels, as_labels
from lexitour.model.shape import NONE, ModeRule, Shape
from lexitour.model.values import as_list, flag, is_list, whole_number
from lexitour.model.wording import shown, suggestion

Count = int | tuple[int, int | None]
"""An exact count, or (low, high) with None for no upper end."""

RULE_FIELDS = (
    "groups",
    "visits",
    "group_visits",
    "mode_rule",
    "within_group",
    "start",
    "end",
    "closed",
    "salesmen",
    "max_stops",
)


def rules_of(
    given: Mapping[str, Any], cities: Labels, mode_count: int
) -> tuple[Shape, dict[str, Any]]:
    """The rules by position, and every rule field's plain value, given or default."""
    size = len(cities)
    names, groups, group_of = _groups(given.get("groups", ()), cities)
    quotas = _group_visits(given.get("group_visits", {}), names)
    group_low = np.ones(len(names), dtype=np.int32)
    group_high = np.full(len(names), size, dtype=np.int32)
    for group, quota in quotas.items():
        group_low[group], group_high[group] = _clamped(quota, size)
    start, end = (
        cities.position(given[field], field) if field in given else NONE
        for field in ("start", "end")
    )
    closed = _closed(given, start, end)
    if "visits" in given:
        visits = _count(given["visits"], "visits", 1)
    else:
        visits = fewest_visits(group_of, group_low, start, end) if groups else size
    stops = whole_number(given["max_stops"], "max_stops", 1) if "max_stops" in given else None
    for array in (group_of, group_low, group_high):
        array.flags.writeable = False
    shape = Shape(
        size,
        mode_count,
        group_of,
        group_low,
        group_high,
        *_clamped(visits, size),
        mode_rule=_mode_rule(given.get("mode_rule", "change" if mode_count > 1 else "free")),
        within_group=flag(given.get("within_group", True), "within_group"),
        start=start,
        end=NONE if closed else end,
        closed=closed,
        salesmen=_salesmen(given, closed),
        max_stops=min(stops or size, size),
    )
    return shape, {
        "groups": groups,
        "visits": visits,
        "group_visits": {names.names[group]: quotas[group] for group in sorted(quotas)},
        "mode_rule": shape.mode_rule,
        "within_group": shape.within_group,
        "start": None if start == NONE else cities.names[start],
        "end": None if end == NONE else cities.names[end],
        "closed": closed,
        "salesmen": shape.salesmen,
        "max_stops": stops,
    }


def fewest_visits(group_of: Ints, group_low: Ints, start: int, end: int) -> int:
    """The fewest cities that meet every group's low and include `start` and `end`."""
    homes = [int(group_of[city]) for city in {start, end} - {NONE}]
    beyond_low = (max(0, homes.count(home) - int(group_low[home])) for home in set(homes) - {NONE})
    return max(1, int(group_low.sum(dtype=np.int64)) + sum(beyond_low) + homes.count(NONE))


def ends_of(count: Count) -> tuple[int, int | None]:
    """A count as (low, high)."""
    return count if isinstance(count, tuple) else (count, count)


def _clamped(count: Count, size: int) -> tuple[int, int]:
    """A low past the number of cities stays past it: that is infeasible, not an error."""
    low, high = ends_of(count)
    return min(low, size + 1), size if high is None else min(high, size)


def _count(value: Any, field: str, least: int) -> Count:
    if not is_list(value):
        return whole_number(value, field, least)
    ends = as_list(value, field, "[low, high]")
    if isinstance(value, range) or len(ends) != 2:
        raise LexitourError(f"{field}: expected a count or [low, high], not {shown(value)}")
    low = whole_number(ends[0], f"{field}, low", least)
    if ends[1] is None or (isinstance(ends[1], float) and ends[1] == np.inf):
        return low, None
    high = whole_number(ends[1], f"{field}, high", 0)
    if low > high:
        raise LexitourError(f"{field}: the low {shown(low)} is above the high {shown(high)}")
    return low, high


def _groups(groups: Any, cities: Labels) -> tuple[Labels, dict[Label, tuple[Label, ...]], Ints]:
    if isinstance(groups, Mapping):
        names, lists = Labels.checked("group", list(groups), "groups"), list(groups.values())
    else:
        lists = as_list(groups, "groups", "a list of lists of cities, or names with such lists")
        names = Labels.numbered("group", len(lists))

    def field(group: int) -> str:
        return f"groups[{shown(names.names[group])}]"

    if not set(map(type, lists)) <= {list, tuple}:
        lists = [_members(members, field(group)) for group, members in enumerate(lists)]
    sizes = list(map(len, lists))
    if 0 in sizes:
        raise LexitourError(f"{field(sizes.index(0))}: a group needs at least one city")
    owners = np.repeat(np.arange(len(sizes), dtype=np.int32), sizes)
    found = cities.positions(list(chain.from_iterable(lists)), lambda at: field(owners[at]))
    members = np.array(found, dtype=np.int64)
    if (repeated := np.bincount(members) > 1).any():
        city = int(repeated.argmax())
        first, second = owners[members == city][:2]
        where = "listed twice" if first == second else f"also in {field(first)}"
        raise LexitourError(f"{field(second)}: city {shown(cities.names[city])} is {where}")
    group_of = np.full(len(cities), NONE, dtype=np.int32)
    group_of[members] = owners
    labels = tuple(map(cities.names.__getitem__, found))
    parts = [labels[first:last] for first, last in pairwise(accumulate(sizes, initial=0))]
    return names, dict(zip(names.names, parts, strict=True)), group_of


def _members(members: Any, field: str) -> Any:
    if isinstance(members, Set):  # Sorted, since a set's order differs from run to run.
        labels = as_labels(list(members), lambda _: field)
        return sorted(labels, key=lambda label: (isinstance(label, str), label))
    listed = as_list(members, field, "a list of cities")
    return listed.tolist() if isinstance(listed, np.ndarray) else listed


def _group_visits(quotas: Any, groups: Labels) -> dict[int, Count]:
    if not isinstance(quotas, Mapping):
        raise LexitourError(f"group_visits: expected group names with counts, not {shown(quotas)}")
    if not quotas:
        return {}
    if not groups:
        raise LexitourError("group_visits: it needs groups, and none are given")
    names = Labels.checked("group", list(quotas), "group_visits").names
    found = groups.positions(names, lambda _: "group_visits")
    return {
        group: _count(quota, f"group_visits[{shown(name)}]", 0)
        for group, name, quota in zip(found, names, quotas.values(), strict=True)
    }


def _mode_rule(name: object) -> ModeRule:
    known: tuple[ModeRule, ...] = get_args(ModeRule)
    if isinstance(name, str) and name in known:
        return known[known.index(name)]
    hint = suggestion(name, known) or f"; use one of {', '.join(known)}"
    raise LexitourError(f"mode_rule: {shown(name)} is unknown{hint}")


def _closed(given: Mapping[str, Any], start: int, end: int) -> bool:
    implied = end in (NONE, start)
    closed = flag(given.get("closed", implied), "closed")
    if end != NONE and closed != implied:
        cause = "equal to start makes a closed tour" if implied else "other than start makes a path"
        raise LexitourError(f"closed: {shown(closed)} disagrees with end; an end {cause}")
    return closed


def _salesmen(given: Mapping[str, Any], closed: bool) -> int:
    salesmen = whole_number(given.get("salesmen", 1), "salesmen", 1)
    if salesmen > 1 and "start" not in given:
        raise LexitourError("salesmen: several salesmen need a start, the city they all leave from")
    if salesmen > 1 and not closed:
        cause = "end is not start" if "end" in given else "closed is false"
        raise LexitourError(f"salesmen: several salesmen make closed tours, but {cause}")
    return salesmen
