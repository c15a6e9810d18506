"""What was read, and what was and was not proven, in plain words."""

from typing import NamedTuple

from lexitour.model.problem import Problem
from lexitour.model.result import Progress, Result, Tour
from lexitour.model.wording import counted, in_a_row
from lexitour.report.figures import gap_text
from lexitour.report.measures import Measure, budgets_of
from lexitour.rules.groups import Groups, Quotas
from lexitour.rules.visits import visits_text

NONE_FOUND = "No tour was found, but it is not proven that there is none."

_STOPS = {
    "finished": "The search ended by itself.",
    "time_limit": "The time limit ended the search.",
    "gap": "The search stopped at the gap asked for.",
    "target": "The search stopped at the target {objective}.",
    "interrupt": "The search was interrupted.",
}
_LESS = {"cost": ("cheaper", "cheapest", "costs"), "time": ("quicker", "quickest", "takes")}


class Goal(NamedTuple):
    """The words for a better value. Cost and time have their own."""

    measure: Measure
    maximizes: bool = False
    budgets: int = 0
    balances: bool = False

    @classmethod
    def of(cls, problem: Problem) -> "Goal":
        shape = problem._shape
        # One tour's budget on what is minimised cannot shut out a better tour.
        is_one_tours = (shape.salesmen == 1 or shape.balance) and not shape.maximizes
        budgets = budgets_of(problem).keys() - ({shape.objective} if is_one_tours else set())
        measure = Measure.of(problem, shape.objective)
        return cls(measure, shape.maximizes, len(budgets), shape.balance)

    @property
    def title(self) -> str:
        """Of the value."""
        return f"Largest tour's {self.measure.name}" if self.balances else self.measure.title

    def bound_text(self, result: Result | Progress) -> str:
        return self.measure.bound_text(result.bound, result.value, self.maximizes)

    @property
    def best(self) -> str:
        return self._less[1] if self._less else "best"

    @property
    def bound(self) -> str:
        return "upper bound" if self.maximizes else "lower bound"

    @property
    def is_better(self) -> str:
        return f"is {self._less[0]}" if self._less else f"has {self._more}{self._where}"

    def a_better(self, plan: str) -> str:
        if self._less:
            return f"a {self._less[0]} {plan}"
        return f"a {plan} with {self._more}{self._where}"

    def none_better(self, plan: str) -> str:
        return f"no {plan}{self.within} {self.is_better}"

    def none_beyond(self, plan: str, limit: str) -> str:
        beats = f"{self._less[2]} less" if self._less else f"has {self._more}"
        return f"no {plan}{self.within} {beats} than {limit}{self._where}"

    @property
    def within(self) -> str:
        return f" within the budget{'s' * (self.budgets > 1)}" if self.budgets else ""

    @property
    def _less(self) -> tuple[str, str, str] | None:
        return None if self.balances else _LESS.get(self.measure.name)

    @property
    def _where(self) -> str:
        return " in its largest tour" if self.balances else ""

    @property
    def _more(self) -> str:
        return f"{'more' if self.maximizes else 'less'} {self.measure.name}"


def problem_summary(problem: Problem) -> str:
    """One line, such as "br17: 17 cities, 4 groups, 1 mode; 4 visits"."""
    shape = problem._shape
    sizes = [counted(shape.city_count, "city")]
    if problem.groups:
        sizes.append(counted(len(problem.groups), "group"))
    sizes.append(counted(len(problem.modes), "mode"))
    terms = [visits_text(problem, "visit")]
    if shape.mode_count > 1 or shape.mode_rule != "free":
        terms.append(f"mode rule {shape.mode_rule}")
    route = [] if shape.closed else ["open path"]
    if problem.start is not None:
        route.append(f"from {problem.start}")
    if problem.end is not None and not shape.closed:
        route.append(f"to {problem.end}")
    if route:
        terms.append(" ".join(route))
    terms += filter(None, (rule.in_brief(problem) for rule in problem._rules))
    summary = f"{', '.join(sizes)}; {', '.join(terms)}"
    return f"{problem.name}: {summary}" if problem.name else summary


def title_of(problem: Problem) -> str:
    """Its name, or else what kind of trip it is."""
    if problem.name:
        return problem.name
    if len(problem.bases) > 1:
        return f"Tours from {in_a_row(map(str, problem.bases), 'other base', 3)}"
    kind = "Tours" if problem._shape.salesmen > 1 else "Round trip" if problem.closed else "Path"
    words = [f"from {problem.cities[home]}" for home in problem._shape.homes]
    words += [f"to {problem.end}"] * (problem.end is not None and not problem.closed)
    return " ".join([kind, *(words or [f"among {counted(len(problem.cities), 'city')}"])])


def has_modes(problem: Problem) -> bool:
    """A single mode is worth showing only if the user gave it a name."""
    return tuple(problem.modes) != (0,)


def rules_in_words(problem: Problem) -> list[str]:
    """A sentence per rule, for a reader who has not seen the problem."""
    rules, kinds = list(problem._rules), [type(rule) for rule in problem._rules]
    if Quotas in kinds:  # "every other group" must follow those that are named
        rules.insert(kinds.index(Groups), rules.pop(kinds.index(Quotas)))
    return [sentence for rule in rules for sentence in rule.in_words(problem)]


def route_text(tour: Tour, arrow: str) -> str:
    """Cities that are only passed stand in brackets."""
    names = [str(tour.cities[0])]
    for leg in tour.legs:
        names += [*(f"({step.origin})" for step in leg.via[1:]), str(leg.destination)]
    return arrow.join(names)


def headline(problem: Problem, result: Result) -> str:
    """The outcome in a few words, such as "Cost 6, proven cheapest"."""
    if result.value is None:
        return "No tour obeys the rules" if result.status == "infeasible" else "No tour was found"
    goal = Goal.of(problem)
    value = f"{goal.title} {goal.measure.text(result.value)}"
    if result.gap == 0 or result.status == "optimal":
        return f"{value}, proven {goal.best}{goal.within}"
    if result.bound is None:
        return f"{value}, not proven {goal.best}"
    return f"{value}, {goal.bound} {goal.bound_text(result)}"


def conclusion(problem: Problem, result: Result) -> list[str]:
    """A few sentences that claim exactly what the status and the bound do."""
    goal, plan = Goal.of(problem), "plan" if problem._shape.salesmen > 1 else "tour"
    if result.status == "infeasible":
        return no_plan(result.reason)
    if result.status == "optimal":
        if result.alternatives:
            count = len(result.alternatives) + 1
            return [f"Proven: these are the {count:,} {goal.best} {plan}s{goal.within}."]
        return [f"Proven: {goal.none_better(plan)}."]
    stop = why_it_stopped(result.stopped_by, result.method, goal.measure.name)
    return [*_open_question(result, goal, plan), stop]


def no_plan(reason: str | None) -> list[str]:
    proven = "Proven: no tour obeys the rules."
    return [proven, f"Reason: {reason.rstrip('.')}."] if reason else [proven]


def why_it_stopped(stopped_by: str, method: str, objective: str) -> str:
    if method == "heuristic" and stopped_by == "finished":
        return "The heuristic stopped improving; --method auto looks for a proof."
    if stopped_by == "time_limit":
        return f"{_STOPS['time_limit']} A longer --time-limit may get further."
    return _STOPS[stopped_by].format(objective=objective)


def _open_question(result: Result, goal: Goal, plan: str) -> list[str]:
    limit = goal.none_beyond(plan, goal.bound_text(result))
    if result.value is None:
        return [NONE_FOUND] if result.bound is None else [NONE_FOUND, f"Proven: {limit}."]
    if result.gap == 0:
        return [f"Proven: {goal.none_better(plan)}. Not proven: which are the next {goal.best}."]
    doubt = f"Not proven: {goal.a_better(plan)} may exist"
    if result.bound is None:
        return [f"{doubt}."]
    return [f"{doubt}, but {limit} (a gap of {gap_text(result.gap)})."]
