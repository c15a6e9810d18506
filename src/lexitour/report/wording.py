"""What was read, and what was and was not proven, in plain words."""

from lexitour.model.problem import Problem
from lexitour.model.result import Result
from lexitour.model.wording import counted
from lexitour.report.figures import cost_text, gap_text
from lexitour.rules.visits import visits_text

_STOPS = {
    "finished": "The search ended by itself.",
    "time_limit": "The time limit ended the search.",
    "gap": "The search stopped at the gap asked for.",
    "target": "The search stopped at the target cost.",
    "interrupt": "The search was interrupted.",
}


def problem_summary(problem: Problem) -> str:
    """One line, such as "br17: 17 cities, 4 groups, 1 mode; 4 visits"."""
    shape = problem._shape
    sizes = [counted(shape.city_count, "city")]
    if problem.groups:
        sizes.append(counted(len(problem.groups), "group"))
    sizes.append(counted(shape.mode_count, "mode"))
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


def has_modes(problem: Problem) -> bool:
    """A single mode is worth showing only if the user gave it a name."""
    return tuple(problem.modes) != (0,)


def rules_in_words(problem: Problem) -> list[str]:
    """A sentence per rule, for a reader who has not seen the problem."""
    return [sentence for rule in problem._rules for sentence in rule.in_words(problem)]


def headline(result: Result) -> str:
    """The outcome in a few words, such as "Cost 6, proven cheapest"."""
    if result.cost is None:
        return "No tour obeys the rules" if result.status == "infeasible" else "No tour was found"
    if result.gap == 0 or result.status == "optimal":
        return f"Cost {cost_text(result.cost)}, proven cheapest"
    if result.bound is None:
        return f"Cost {cost_text(result.cost)}, not proven cheapest"
    return f"Cost {cost_text(result.cost)}, lower bound {cost_text(result.bound)}"


def conclusion(result: Result) -> list[str]:
    """A few sentences that claim exactly what the status and the bound do."""
    plan = "plan" if len(result.tours) > 1 else "tour"
    if result.status == "infeasible":
        return ["Proven: no tour obeys the rules.", *filter(None, [_sentence(result.reason)])]
    if result.status == "optimal":
        if result.alternatives:
            return [f"Proven: these are the {len(result.alternatives) + 1:,} cheapest {plan}s."]
        return [f"Proven: no {plan} is cheaper."]
    return [*_open_question(result, plan), _why_it_stopped(result)]


def _open_question(result: Result, plan: str) -> list[str]:
    floor = f"no {plan} costs less than {cost_text(result.bound)}"
    if result.cost is None:
        unsettled = "No tour was found, but it is not proven that there is none."
        return [unsettled] if result.bound is None else [unsettled, f"Proven: {floor}."]
    if result.bound is None:
        return [f"Not proven: a cheaper {plan} may exist."]
    if result.gap == 0:
        return [f"Proven: no {plan} is cheaper. Not proven: which are the next cheapest."]
    return [
        f"Not proven: a cheaper {plan} may exist, but {floor} (a gap of {gap_text(result.gap)})."
    ]


def _why_it_stopped(result: Result) -> str:
    if result.method == "heuristic" and result.stopped_by == "finished":
        return "The heuristic stopped improving; --method auto looks for a proof."
    if result.stopped_by == "time_limit":
        return f"{_STOPS['time_limit']} A longer --time-limit may get further."
    return _STOPS[result.stopped_by]


def _sentence(reason: str | None) -> str | None:
    return f"Reason: {reason.rstrip('.')}." if reason else None
