"""A quantity as people read it: its title, its unit, and its amounts alone or in a column."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from lexitour.model.problem import Problem
from lexitour.model.result import Plan, Result, Tour
from lexitour.model.wording import amount_text
from lexitour.report.figures import aligned_costs, cost_text

MINUTES = "min"
_MINUTE_PLACES = range(2, 7)


class Measure(NamedTuple):
    name: str = "cost"
    unit: str = ""

    @classmethod
    def of(cls, problem: Problem, name: str) -> "Measure":
        return cls(name, problem.units.get(name, ""))

    @property
    def title(self) -> str:
        """`Cost` and `Rating`; but `co2` and `kWh` stay as they were typed."""
        return self.name.capitalize() if self.name.isalpha() and self.name.islower() else self.name

    @property
    def heading(self) -> str:
        return self.title if self.unit in ("", MINUTES) else f"{self.title} ({self.unit})"

    def text(self, amount: float | None) -> str:
        if amount is None or not self.unit:
            return cost_text(amount)
        if self.unit == MINUTES:
            return amount_text(amount, MINUTES)
        return f"{cost_text(amount)} {self.unit}"

    def column(self, amounts: Sequence[float | None]) -> list[str]:
        """Cells that are in line when set to the right. None leaves its cell empty."""
        known = [amount for amount in amounts if amount is not None]
        texts = iter(_aligned_times(known) if self.unit == MINUTES else aligned_costs(known))
        return ["" if amount is None else next(texts) for amount in amounts]


def totals_of(plan: Result | Plan | Tour) -> Mapping[str, float]:
    """With the cost, which `totals` leaves out where nothing else counts."""
    return plan.totals or ({} if plan.cost is None else {"cost": plan.cost})


def measures_of(problem: Problem, totals: Mapping[str, float]) -> list[Measure]:
    """The objective comes first."""
    names = sorted(totals, key=lambda name: name != problem._shape.objective)
    return [Measure.of(problem, name) for name in names]


def totals_text(problem: Problem, totals: Mapping[str, float], but: str | None = None) -> str:
    """`cost 690.84 EUR, time 99 h 35 min`."""
    measures = (measure for measure in measures_of(problem, totals) if measure.name != but)
    return ", ".join(f"{each.name} {each.text(totals[each.name])}" for each in measures)


def budget_text(problem: Problem, measure: Measure, tours: Sequence[Tour] = ()) -> str:
    """`budget 100 h`, or nothing. A budget is each tour's, so with several the largest is named."""
    if measure.name not in problem.budgets:
        return ""
    budget = f"budget {measure.text(problem.budgets[measure.name])}"
    if len(tours) > 1:
        most = max(totals_of(tour).get(measure.name, 0) for tour in tours)
        return f"at most {measure.text(most)} in one tour; {budget}"
    return budget if problem._shape.salesmen == 1 else f"{budget} for each tour"


def _aligned_times(amounts: Sequence[float]) -> list[str]:
    """`5 h 05 min`, with no more decimals than it takes to tell the amounts apart."""
    count = len({round(amount, _MINUTE_PLACES[-1]) for amount in amounts})
    places = next(
        places for places in _MINUTE_PLACES if len({round(x, places) for x in amounts}) == count
    )
    parts = [divmod(round(x, places), 60) if x >= 0 else (0, x) for x in amounts]
    minutes = [round(rest, places) for _, rest in parts]
    return [
        f"{hours:.0f} h {'0' * (rest < 10)}{text} min" if hours else f"{text} min"
        for (hours, _), rest, text in zip(parts, minutes, aligned_costs(minutes), strict=True)
    ]
