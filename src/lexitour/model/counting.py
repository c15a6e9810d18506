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
from lexitour.model.rules import NONE, Rules
from lexitour.model.wording import counted, listed, shown

Limits = Iterator[tuple[int, str]]
"""Counts of cities, each with the words that explain it."""


def why_infeasible(problem: Problem) -> str | None:
    """The reason in words, or None, which does not promise that a plan exists."""
    rules = problem._rules
    sizes = _per_group(rules, np.ones(rules.city_count, dtype=np.bool_))
    if reason := _unmet_quota(problem, sizes):
        return reason
    floor, needed = max(_floors(problem), key=itemgetter(0))
    ceiling, allowed = min(_ceilings(problem, sizes), key=itemgetter(0))
    if floor > ceiling:
        return f"{needed}, but {allowed}"
    ring = rules.closed and rules.start == NONE and floor == ceiling
    if ring and rules.mode_rule == "change" and rules.mode_count == 2 and floor % 2 and floor > 1:
        return (
            f"two modes cannot alternate round an odd ring of {floor} legs; "
            "change visits or mode_rule, or give a start"
        )
    if floor == 1:
        return None  # A plan of one city needs no leg.
    return _lack_of_legs(problem, floor, needed) or _crowded_group(problem, sizes, floor, ceiling)


def _per_group(rules: Rules, cities: Flags) -> Longs:
    return np.bincount(rules.group_of[cities] + 1, minlength=len(rules.group_low) + 1)[1:]


def _group(problem: Problem, group: int | np.integer) -> str:
    return f"group {shown(list(problem.groups)[group])}"


def _unmet_quota(problem: Problem, sizes: Longs) -> str | None:
    rules = problem._rules
    if (short := sizes < rules.group_low).any():
        name = list(problem.groups)[short.argmax()]
        low, has = ends_of(problem.group_visits[name])[0], len(problem.groups[name])
        return f"group_visits asks for {low} cities of group {shown(name)}, which has only {has}"
    ends = {"start": rules.start, "end": rules.end}
    homes = {field: int(rules.group_of[city]) for field, city in ends.items() if city != NONE}
    for group in homes.values():
        inside = [field for field, home in homes.items() if home == group]
        if group != NONE and len(inside) > rules.group_high[group]:
            allowed = f"{counted(rules.group_high[group], 'city')} of {_group(problem, group)}"
            return f"group_visits allows {allowed}, which holds {' and '.join(inside)}"
    return None


def _floors(problem: Problem) -> Limits:
    rules = problem._rules
    low = ends_of(problem.visits)[0]
    yield low, f"visits asks for {counted(low, 'city')}"
    fewest = fewest_visits(rules.group_of, rules.group_low, rules.start, rules.end)
    fields = [field for field in ("groups", "group_visits") if getattr(problem, field)]
    fields += [field for field in ("start", "end") if getattr(rules, field) != NONE]
    yield fewest, f"{' and '.join(fields)} need {counted(fewest, 'city')}"
    if rules.salesmen > 1:
        each = rules.salesmen + 1
        yield each, f"{rules.salesmen} salesmen need {each} cities, start and one each"


def _ceilings(problem: Problem, sizes: Longs) -> Limits:
    rules = problem._rules
    yield rules.city_count, f"the problem has only {counted(rules.city_count, 'city')}"
    default = "" if "visits" in problem._given else " by default"
    yield rules.visits_high, f"visits allows only {rules.visits_high}{default}"
    room = rules.city_count - int(np.maximum(sizes - rules.group_high, 0).sum())
    yield room, f"group_visits allows only {room}"
    stops = rules.salesmen * rules.max_stops + (rules.start != NONE)
    yield stops, f"max_stops {rules.max_stops} allows only {stops}"
    if rules.mode_rule == "free" or (rules.mode_rule == "change" and rules.mode_count > 1):
        return
    # Here a tour has at most one leg per mode; under `distinct` the whole plan has.
    legs = rules.mode_count * (rules.salesmen if rules.mode_rule == "ordered" else 1)
    most = max(1, legs + 1 - (rules.salesmen if rules.closed else 0))
    rule = f"mode_rule {rules.mode_rule} with {counted(rules.mode_count, 'mode')}"
    yield most, f"{rule} allows only {counted(legs, 'leg')}, enough for {counted(most, 'city')}"


def _lack_of_legs(problem: Problem, floor: int, needed: str) -> str | None:
    rules = problem._rules
    leaves, enters = problem._costs.touched
    if rules.start != NONE and not leaves[rules.start]:
        return f"no leg leaves start {shown(problem.start)}"
    last = rules.start if rules.closed else rules.end
    if last != NONE and not enters[last]:
        return f"no leg enters {'start' if rules.closed else 'end'} {shown(problem.cities[last])}"
    usable = leaves & enters if rules.closed else leaves | enters
    linked = "a leg in and a leg out" if rules.closed else "a leg"
    counts = _per_group(rules, usable)
    if (short := counts < rules.group_low).any():
        group = short.argmax()
        name, low = _group(problem, group), counted(rules.group_low[group], "visit")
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
    rules = problem._rules
    if rules.within_group or rules.salesmen > 1 or not len(sizes):
        return None
    take_turns = len(sizes) == 2 and sizes.sum() == rules.city_count
    if take_turns and rules.closed and floor == ceiling and floor % 2:
        return (
            f"within_group is false, and two groups cannot alternate round an odd ring of {floor} "
            "legs; change it or visits"
        )
    spare = 0 if rules.closed else 1
    fewest = np.maximum(rules.group_low, floor - (rules.city_count - sizes))
    most_others = np.minimum(rules.city_count - sizes, ceiling - fewest)
    if not (crowded := fewest > most_others + spare).any():
        return None
    group = crowded.argmax()
    return (
        f"within_group is false, but {counted(fewest[group], 'visit')} to {_group(problem, group)} "
        f"cannot be kept apart by {most_others[group]} to other cities; change it or visits"
    )
