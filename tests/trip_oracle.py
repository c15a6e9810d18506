"""Every plan of a small problem with quantities, by enumeration. Shares no code with lexitour."""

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
    goal = document.get("maximize") or document.get("minimize", "cost")
    budgets = document.get("budgets", {})
    options = _legs(document, {goal, against, *budgets} - {"cost", None})
    for _, tours in oracle.plans(_without_amounts(document)):
        choices = [list(_totals(document, options, *tour)) for tour in tours]
        for totals in itertools.product(*choices):
            excesses = (
                tour[name] - most - 1e-9 for tour in totals for name, most in budgets.items()
            )
            if all(excess <= 0 for excess in excesses):
                yield math.fsum(tour[goal] for tour in totals), totals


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
        places = list(enumerate(document["cities"]))
        legs = [
            [
                a,
                b,
                mode,
                matrix[i][j],
                {q: each[mode][i][j] for q, each in document["quantities"].items()},
            ]
            for mode, matrix in enumerate(document["costs"])
            for (i, a), (j, b) in itertools.permutations(places, 2)
            if matrix[i][j] is not None
        ]
    options = defaultdict(dict)
    for *leg, cost, amounts in sorted(legs, key=lambda leg: leg[3]):
        options[tuple(leg)].setdefault(
            tuple(amounts[name] for name in sorted(used) if name in amounts),
            amounts | {"cost": cost},
        )
    return options


def _totals(document, options, cities, modes):
    """Of one tour, for each choice among its legs."""
    start, end = document.get("start"), document.get("end")
    is_ring = start is None and document.get("closed", end is None)
    pairs = list(zip(modes[-1:] + modes[:-1], modes, strict=True))[0 if is_ring else 1 :]
    matrix = document.get("change_costs", 0)
    changes = [matrix[a][b] if isinstance(matrix, list) else matrix * (a != b) for a, b in pairs]
    if None in changes:
        return
    steps = zip(cities, cities[1:] + cities[:1], modes, strict=False)
    for legs in itertools.product(*(options[step].values() for step in steps)):
        terms = defaultdict(list, cost=changes.copy())
        for name, amount in itertools.chain(*(leg.items() for leg in legs)):
            terms[name].append(amount)
        for name, amounts in document.get("city_quantities", {}).items():
            terms[name] += [amounts.get(city, 0) for city in cities]
        yield defaultdict(int, {name: math.fsum(parts) for name, parts in terms.items()})
