"""A quantity as people read it: its title, its unit, and its amounts alone or in a column."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from lexitour.model.amounts import Amounts
from lexitour.model.costs import SparseCosts
from lexitour.model.inputs.units import is_currency
from lexitour.model.problem import Problem
from lexitour.model.result import Plan, Result, Tour
from lexitour.model.wording import amount_text
from lexitour.report.figures import UNKNOWN, Precision, fixed

MINUTES = "min"

_SAMPLE = 12  # cities, whose legs tell how many decimals the user's file has
_FURTHER_PLACES = 9  # at most, to tell amounts apart


class Measure(NamedTuple):
    name: str = "cost"
    unit: str = ""
    precision: Precision = Precision()  # of the problem's own amounts

    @classmethod
    def of(cls, problem: Problem, name: str) -> "Measure":
        known: dict[str, Measure] = vars(problem).setdefault("_measures", {})  # as cached_property
        if name not in known:
            runs_clock = name == "time" and problem._names.calendar.format
            measure = cls(name, problem.units.get(name, MINUTES if runs_clock else ""))
            amounts = problem._shape.amounts.get(name)
            precision = measure._precision_of(_sample(amounts) if amounts else [])
            if precision.places == 1 and is_currency(measure.unit):
                precision = Precision(2)
            known[name] = measure._replace(precision=precision)
        return known[name]

    @property
    def title(self) -> str:
        """`Cost` and `Rating`; but `co2` and `kWh` stay as they were typed."""
        return self.name.capitalize() if self.name.isalpha() and self.name.islower() else self.name

    @property
    def heading(self) -> str:
        return self.heading_for(self.title)

    def heading_for(self, title: str) -> str:
        return title if self.unit in ("", MINUTES) else f"{title} ({self.unit})"

    def text(self, amount: float | None) -> str:
        return UNKNOWN if amount is None else self._text(amount, self.places([amount]))

    def limit_text(self, limit: float) -> str:
        """With the decimals that it was typed with."""
        return Measure(self.name, self.unit).text(limit)

    def bound_text(self, bound: float | None, value: float | None, is_upper: bool) -> str:
        """Rounded away from the value, so that it claims no more than is proven."""
        if bound is None or bound == value:
            return self.text(bound)
        places = self.places([bound])
        shown = round(bound, places)
        if (bound - shown if is_upper else shown - bound) > 1e-13 * abs(bound):
            shown += 10.0**-places if is_upper else -(10.0**-places)
        return self._text(shown, places)

    def column(self, amounts: Sequence[float | None], tell_apart: bool = False) -> list[str]:
        """Cells that are in line when set to the right. None leaves its cell empty.

        With `tell_apart`, rounding hides no difference but that of noise.
        """
        known = [amount for amount in amounts if amount is not None]
        places = self.places(known)
        if tell_apart:
            count, tries = (
                len({f"{x:.12g}" for x in known}),
                range(places, places + _FURTHER_PLACES),
            )
            places = next((n for n in tries if len({round(x, n) for x in known}) >= count), places)
        write = _hours_and_minutes if self.unit == MINUTES else fixed
        return ["" if amount is None else write(amount, places) for amount in amounts]

    def places(self, amounts: Sequence[float]) -> int:
        """Those of the problem's amounts before a unit, and else as few as the amounts need."""
        places, is_rounded = self.precision
        if is_rounded:
            return places
        noise = 1e-9 * 10.0**-places if places else 0
        clean = [near if abs((near := round(x, places)) - x) <= noise else x for x in {*amounts}]
        return max(places * (self.unit not in ("", MINUTES)), self._precision_of(clean).places)

    def _precision_of(self, amounts: Sequence[float]) -> Precision:
        return Precision.of(amounts, 2, 0) if self.unit == MINUTES else Precision.of(amounts)

    def _text(self, amount: float, places: int) -> str:
        if self.unit == MINUTES:
            return amount_text(round(amount, places), MINUTES)
        return f"{fixed(amount, places)} {self.unit}" if self.unit else fixed(amount, places)


def totals_of(plan: Result | Plan | Tour) -> Mapping[str, float]:
    """With the cost, which `totals` leaves out where nothing else counts."""
    return plan.totals or ({} if plan.cost is None else {"cost": plan.cost})


def measures_of(problem: Problem, totals: Mapping[str, float]) -> list[Measure]:
    """The objective comes first. A distance that only repeats the cost is left out."""
    if _is_distance_the_cost(problem):
        totals = {name: amount for name, amount in totals.items() if name != "distance"}
    names = sorted(totals, key=lambda name: name != problem._shape.objective)
    return [Measure.of(problem, name) for name in names]


def totals_text(problem: Problem, totals: Mapping[str, float], but: str | None = None) -> str:
    """`cost 690.84 EUR, time 99 h 35 min`."""
    measures = (measure for measure in measures_of(problem, totals) if measure.name != but)
    return ", ".join(f"{each.name} {each.text(totals[each.name])}" for each in measures)


def budgets_of(problem: Problem) -> dict[str, float]:
    """Without those of a trade-off's searches, which limit nothing."""
    return {name: limit for name, limit in problem.budgets.items() if math.isfinite(limit)}


def budget_text(problem: Problem, measure: Measure, tours: Sequence[Tour] = ()) -> str:
    """`budget 100 h`, or nothing. A budget is each tour's, so with several the largest is named."""
    if measure.name not in budgets_of(problem):
        return ""
    budget = f"budget {measure.limit_text(problem.budgets[measure.name])}"
    if len(tours) > 1:
        most = max(totals_of(tour).get(measure.name, 0) for tour in tours)
        return f"at most {measure.text(most)} in one tour; {budget}"
    return budget if problem._shape.salesmen == 1 else f"{budget} for each tour"


def _is_distance_the_cost(problem: Problem) -> bool:
    rates, cost = (problem.tariffs or {}).values(), problem._shape.amounts["cost"]
    is_same = all(tuple(each["cost"]) == (0, 1) for each in rates) and cost.on_changes is None
    named = (problem._shape.objective, *problem.budgets, *problem.city_quantities)
    return bool(rates) and is_same and "distance" not in named and cost.on_cities is None


def _sample(amounts: Amounts) -> list[float]:
    def some(count: int, most: int) -> list[int]:
        return list(range(0, count, max(count // most, 1)))

    parts = [part.ravel() for part in (amounts.on_cities, amounts.on_changes) if part is not None]
    if isinstance(store := amounts.on_legs, SparseCosts):
        parts.append(store.values)
    elif store is not None:
        cities, ways = np.array(some(store.city_count, _SAMPLE)), some(store.mode_count, 4)
        tails, heads = (cities[side] for side in np.nonzero(cities[:, None] != cities))
        parts += [store.lookup(tails, heads, way) for way in ways]
    found = [x for part in parts for x in part[some(len(part), _SAMPLE**2)].tolist()]
    return [amount for amount in found if math.isfinite(amount)]


def _hours_and_minutes(amount: float, places: int) -> str:
    """`5 h 05 min`."""
    hours, minutes = divmod(round(amount, places), 60) if amount >= 0 else (0, amount)
    text = f"{fixed(minutes, places)} min"
    return f"{hours:.0f} h {'0' * (round(minutes, places) < 10)}{text}" if hours else text
