"""Why a problem has no plan, where counting alone shows it.

Most rules put a floor or a ceiling on the number of cities in a plan. A floor above a ceiling is
a proof, and their two sentences are the reason.
"""

from collections.abc import Iterator
from operator import itemgetter

import numpy as np

from lexitour.model.arrays import Flags, Longs
from lexitour.model.problem import Problem
from lexitour.model.rule_fields import ends_of, fewest_visits
from lexitour.model.shape import NONE, Shape
from lexitour.model.wording import counted, listed, shown

Limits = Iterator[tuple[int, str]]
"""Counts of cities, each with the words that explain it."""


def why_infeasible(problem: Problem) -> str | None:
    """The reason in words, or None, which does not promise that a plan exists."""
    shape = problem._shape
    sizes = _per_group(shape, np.ones(shape.city_count, dtype=np.bool_))
    if reason := _unmet_quota(problem, sizes):
        return reason
    floor, needed = max(_floors(problem), key=itemgetter(0))
    ceiling, allowed = min(_ceilings(problem, sizes), key=itemgetter(0))
    if floor > ceiling:
        return f"{needed}, but {allowed}"
    ring = shape.closed and shape.start == NONE and floor == ceiling
    if ring and shape.mode_rule == "change" and shape.mode_count == 2 and floor % 2 and floor > 1:
        return (
            f"two modes cannot alternate round an odd ring of {floor} legs; "
            "change visits or mode_rule, or give a start"
        )
    if floor == 1:
        return None  # A plan of one city needs no leg.
    return _lack_of_legs(problem, floor, needed) or _crowded_group(problem, sizes, floor, ceiling)


def _per_group(shape: Shape, cities: Flags) -> Longs:
    return np.bincount(shape.group_of[cities] + 1, minlength=len(shape.group_low) + 1)[1:]


def _group(problem: Problem, group: int | np.integer) -> str:
    return f"group {shown(list(problem.groups)[group])}"


def _unmet_quota(problem: Problem, sizes: Longs) -> str | None:
    shape = problem._shape
    if (short := sizes < shape.group_low).any():
        name = list(problem.groups)[short.argmax()]
        low, has = ends_of(problem.group_visits[name])[0], len(problem.groups[name])
        return f"group_visits asks for {low} cities of group {shown(name)}, which has only {has}"
    ends = {"start": shape.start, "end": shape.end}
    homes = {field: int(shape.group_of[city]) for field, city in ends.items() if city != NONE}
    for group in homes.values():
        inside = [field for field, home in homes.items() if home == group]
        if group != NONE and len(inside) > shape.group_high[group]:
            allowed = f"{counted(shape.group_high[group], 'city')} of {_group(problem, group)}"
            return f"group_visits allows {allowed}, which holds {' and '.join(inside)}"
    return None


def _floors(problem: Problem) -> Limits:
    shape = problem._shape
    low = ends_of(problem.visits)[0]
    yield low, f"visits asks for {counted(low, 'city')}"
    fewest = fewest_visits(shape.group_of, shape.group_low, shape.start, shape.end)
    fields = [field for field in ("groups", "group_visits") if getattr(problem, field)]
    fields += [field for field in ("start", "end") if getattr(shape, field) != NONE]
    yield fewest, f"{' and '.join(fields)} need {counted(fewest, 'city')}"
    if shape.salesmen > 1:
        each = shape.salesmen + 1
        yield each, f"{shape.salesmen} salesmen need {each} cities, start and one each"


def _ceilings(problem: Problem, sizes: Longs) -> Limits:
    shape = problem._shape
    yield shape.city_count, f"the problem has only {counted(shape.city_count, 'city')}"
    default = "" if "visits" in problem._given else " by default"
    yield shape.visits_high, f"visits allows only {shape.visits_high}{default}"
    room = shape.city_count - int(np.maximum(sizes - shape.group_high, 0).sum())
    yield room, f"group_visits allows only {room}"
    stops = shape.salesmen * shape.max_stops + (shape.start != NONE)
    yield stops, f"max_stops {shape.max_stops} allows only {stops}"
    if shape.mode_rule == "free" or (shape.mode_rule == "change" and shape.mode_count > 1):
        return
    # Here a tour has at most one leg per mode; under `distinct` the whole plan has.
    legs = shape.mode_count * (shape.salesmen if shape.mode_rule == "ordered" else 1)
    most = max(1, legs + 1 - (shape.salesmen if shape.closed else 0))
    rule = f"mode_rule {shape.mode_rule} with {counted(shape.mode_count, 'mode')}"
    yield most, f"{rule} allows only {counted(legs, 'leg')}, enough for {counted(most, 'city')}"


def _lack_of_legs(problem: Problem, floor: int, needed: str) -> str | None:
    shape = problem._shape
    leaves, enters = problem._costs.touched
    if shape.start != NONE and not leaves[shape.start]:
        return f"no leg leaves start {shown(problem.start)}"
    last = shape.start if shape.closed else shape.end
    if last != NONE and not enters[last]:
        return f"no leg enters {'start' if shape.closed else 'end'} {shown(problem.cities[last])}"
    usable = leaves & enters if shape.closed else leaves | enters
    linked = "a leg in and a leg out" if shape.closed else "a leg"
    counts = _per_group(shape, usable)
    if (short := counts < shape.group_low).any():
        group = short.argmax()
        name, low = _group(problem, group), counted(shape.group_low[group], "visit")
        return (
            f"{name} needs {low}, but {counts[group] or 'none'} of its cities can be reached by "
            f"{linked}; add legs, or change groups or group_visits"
        )
    if (count := int(usable.sum())) < floor:
        reason = f"{needed}, but {f'only {count}' if count else 'none'} can be reached by {linked}"
        cut_off = listed((problem.cities[city] for city in np.flatnonzero(~usable)), 3)
        return f"{reason}; {cut_off} cannot" if count else reason
    return None


def _crowded_group(problem: Problem, sizes: Longs, floor: int, ceiling: int) -> str | None:
    """Without legs inside a group, no two of its cities are neighbours: it has at most half."""
    shape = problem._shape
    if shape.within_group or shape.salesmen > 1 or not len(sizes):
        return None
    take_turns = len(sizes) == 2 and sizes.sum() == shape.city_count
    if take_turns and shape.closed and floor == ceiling and floor % 2:
        return (
            f"within_group is false, and two groups cannot alternate round an odd ring of {floor} "
            "legs; change it or visits"
        )
    spare = 0 if shape.closed else 1
    fewest = np.maximum(shape.group_low, floor - (shape.city_count - sizes))
    most_others = np.minimum(shape.city_count - sizes, ceiling - fewest)
    if not (crowded := fewest > most_others + spare).any():
        return None
    group = crowded.argmax()
    return (
        f"within_group is false, but {counted(fewest[group], 'visit')} to {_group(problem, group)} "
        f"cannot be kept apart by {most_others[group]} to other cities; change it or visits"
    )
