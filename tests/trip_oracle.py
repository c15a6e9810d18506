"""Every plan of a small trip, with amounts and a clock. Shares no code with lexitour."""

import itertools
import math
from collections import defaultdict

import oracle


def best(document, k):
    """The values of the k best distinct plans, in order."""
    return sorted((value for value, _ in plans(document)), reverse="maximize" in document)[:k]


def front(document, against):
    """The pairs of value and the largest tour's amount that no plan betters."""
    sign, pairs = -1 if "maximize" in document else 1, []
    met = {
        (round(sign * value, 7), round(max(t[against] for t in tours), 7))
        for value, tours in plans(document, against)
    }
    for value, amount in sorted(met):
        if not pairs or amount < pairs[-1][1]:
            pairs.append((sign * value, amount))
    return pairs


def plans(document, against=None):
    """Each as its value and its tours' totals."""
    return (plan[:2] for plan in _plans(document, against))


def orders(document):
    """The cities of each plan, be it within the budgets and the clock or not."""
    return list(
        dict.fromkeys(_order(tours) for _, tours in oracle.plans(_without_amounts(document)))
    )


def by_order(document):
    """For each of those that is lawful in some way, the values."""
    values = defaultdict(list)
    for value, _, order in _plans(document, None):
        values[order].append(value)
    return dict(values)


def _order(tours):
    return tuple(tuple(cities) for cities, _ in tours)


def _plans(document, against):
    goal = document.get("maximize") or document.get("minimize", "cost")
    budgets = document.get("budgets", {})
    used = {goal, against, *budgets} | ({"time", "departs"} if _has_clock(document) else set())
    options, combined = (
        _legs(document, used - {"cost", None}),
        max if document.get("balance") else math.fsum,
    )
    for _, tours in oracle.plans(_without_amounts(document)):
        choices = [list(_totals(document, options, *tour)) for tour in tours]
        for totals in itertools.product(*choices):
            excesses = (
                tour[name] - most - 1e-9 for tour in totals for name, most in budgets.items()
            )
            if all(excess <= 0 for excess in excesses):
                yield combined(tour[goal] for tour in totals), totals, _order(tours)


def _has_clock(document):
    departures = (leg[4].get("departs") for leg in document.get("legs", ()) if len(leg) > 4)
    return bool(document.get("windows")) or any(moment is not None for moment in departures)


def _at(by_city, city, default):
    return by_city.get(city, by_city.get(str(city), default))


def _duration(document, cities, legs):
    """Of a tour by the clock, or None if it is late."""

    def windows(city):
        given = _at(document.get("windows", {}), city, [0, None])
        pairs = given if isinstance(given[0], list | tuple) else [given]
        return [(first, math.inf if last is None else last) for first, last in pairs]

    stays = document.get("city_quantities", {}).get("time", {})
    now = beginning = windows(cities[0])[0][0]
    for city, leg in itertools.zip_longest(cities, legs):
        openings = [first for first, last in windows(city) if now <= last + 1e-9]
        if not openings:
            return None
        now = max(now, openings[0]) + _at(stays, city, 0)
        if leg and leg.get("departs") is not None:
            if now > leg["departs"] + 1e-9:
                return None
            now = leg["departs"]
        now += leg.get("time", 0) if leg else 0
    is_late = len(legs) == len(cities) and now > windows(cities[0])[-1][1] + 1e-9
    return None if is_late else now - beginning


def _without_amounts(document):
    plain = dict(document)
    if "legs" in plain:
        plain["legs"] = [leg[:4] for leg in plain["legs"]]
    if "change_costs" in plain:
        plain.setdefault("mode_rule", "free")
    if "maximize" in plain:
        plain.setdefault("visits", [1, None])
    return plain


def _legs(document, used):
    """Per from, to and mode, the amounts of each leg that counts as different."""
    legs = document.get("legs")
    if legs is None:
        stack = document["costs"]
        stack = stack if isinstance(stack[0][0], list) else [stack]
        places = list(enumerate(document.get("cities") or range(len(stack[0]))))
        quantities = {
            name: each if isinstance(each[0][0], list) else [each] * len(stack)
            for name, each in document.get("quantities", {}).items()
        }
        legs = [
            [a, b, name, matrix[i][j], {q: each[mode][i][j] for q, each in quantities.items()}]
            for mode, matrix in enumerate(stack)
            for name in [document.get("modes", range(len(stack)))[mode]]
            for (i, a), (j, b) in itertools.permutations(places, 2)
            if matrix[i][j] is not None
        ]
    options = defaultdict(dict)
    for *leg, cost, amounts in sorted(([*leg, {}][:5] for leg in legs), key=lambda leg: leg[3]):
        options[tuple(leg)].setdefault(
            tuple(amounts.get(name, None if name == "departs" else 0) for name in sorted(used)),
            amounts | {"cost": cost},
        )
    return options


def _totals(document, options, cities, modes):
    """Of one tour, for each choice among its legs."""
    start, end = document.get("start"), document.get("end")
    is_ring = start is None and document.get("closed", end is None) and not document.get("bases")
    pairs = list(zip(modes[-1:] + modes[:-1], modes, strict=True))[0 if is_ring else 1 :]
    matrix = document.get("change_costs", 0)
    place = document["modes"].index if "modes" in document else int
    changes = [
        matrix[place(a)][place(b)] if isinstance(matrix, list) else matrix * (a != b)
        for a, b in pairs
    ]
    if None in changes:
        return
    has_clock = _has_clock(document)
    steps = zip(cities, cities[1:] + cities[:1], modes, strict=False)
    for legs in itertools.product(*(options[step].values() for step in steps)):
        terms = defaultdict(list, cost=changes.copy())
        for name, amount in itertools.chain(*(leg.items() for leg in legs)):
            terms[name].append(amount or 0)
        for name, amounts in document.get("city_quantities", {}).items():
            terms[name] += [_at(amounts, city, 0) for city in cities]
        if has_clock:
            terms["time"] = [_duration(document, cities, legs)]
            if terms["time"] == [None]:
                continue
        yield defaultdict(int, {name: math.fsum(parts) for name, parts in terms.items()})
