"""Why a complete search found no plan, as far as that can be told."""

from collections import Counter
from collections.abc import Callable

from lexitour.core.reduction import BUILT_IN
from lexitour.model.problem import Problem
from lexitour.model.result import Result
from lexitour.model.rule import beyond
from lexitour.model.wording import counted, shown

_SUPERLATIVES = {"cost": "the cheapest tour costs", "time": "the quickest tour takes"}


def why_no_plan(problem: Problem, solve: Callable[[Problem], Result | None]) -> str:
    """`solve` answers a looser problem, if there is time."""
    if problem._shape.bases and (reason := _too_few_tours(problem, solve)):
        return reason
    for name in problem.budgets:
        if reason := _over_budget(problem, name, solve):
            return reason
    # Counting judges a side rule least well, so such a one is the likeliest cause.
    suspects = " and ".join(rule.name for rule in beyond(BUILT_IN, problem._binding))
    rules = f"{suspects} and all other rules" if suspects else "all the rules"
    reason = f"a complete search found no plan that obeys {rules} with the legs given"
    size = len(problem.cities)
    is_sparse = problem._costs.leg_count < len(problem.modes) * size * (size - 1)
    if is_sparse and not (suspects or problem.pass_through):
        reason += "; with pass_through, the way to a stop may lead through other cities"
    return reason


def _too_few_tours(problem: Problem, solve: Callable[[Problem], Result | None]) -> str | None:
    shape = problem._shape
    if all(base.high >= shape.city_count - len(shape.bases) for base in shape.bases):
        return None
    counts = {problem.cities[base.city]: (base.low, None) for base in shape.bases}
    larger = solve(problem.replace(bases=counts, visits=problem.visits, balance=None))
    if larger is None or not larger.tours:
        return None
    leaving = Counter(tour.cities[0] for tour in larger.tours)
    tours = counted(len(larger.tours), "tour")
    if len(shape.bases) > 1:
        tours += f" ({', '.join(f'{n} from {shown(base)}' for base, n in leaving.items())})"
    field = "bases" if problem.bases else "salesmen"
    return f"the team is too small: no plan has as few tours as {field} allows; {tours} would do"


def _over_budget(
    problem: Problem, name: str, solve: Callable[[Problem], Result | None]
) -> str | None:
    """The least that would do, with the other budgets kept."""
    others = {other: most for other, most in problem.budgets.items() if other != name}
    if problem._shape.bases:
        least = solve(problem.replace(budgets=others, visits=problem.visits))
        amount = problem._names.amount(name, problem.budgets[name])
        is_cause = least is not None and least.tours
        return (
            f"no plan keeps each tour's {name} within the budget of {amount}" if is_cause else None
        )
    least = solve(problem.replace(budgets=others, minimize=name, visits=problem.visits))
    if least is None or least.value is None:
        return None
    budget = problem._names.amount(name, problem.budgets[name])
    amount = problem._names.amount(name, least.value)
    within = f"within the budget of {' and '.join(others)}, " if others else ""
    if least.status != "optimal":
        return f"{within}no tour keeps the budget of {budget} for {name}; {amount} would do"
    best = _SUPERLATIVES.get(name, f"the tour with the least {name} has")
    return f"{within}{best} {amount}; the budget is {budget}"
