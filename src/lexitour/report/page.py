"""The report: one HTML file that needs no network and runs no script."""

import itertools
import math
import re
from collections import defaultdict
from typing import NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from lexitour.model.labels import Label
from lexitour.model.problem import Problem
from lexitour.model.result import Result
from lexitour.model.wording import counted
from lexitour.report import figures, wording
from lexitour.report.layout import printable
from lexitour.report.picture.images import history_image, plan_image
from lexitour.report.picture.styles import mode_colours

MOST_LEGS = 10_000
MOST_ALTERNATIVES = 100
MOST_STOPS = 60  # in the route of an alternative


class ModeShare(NamedTuple):
    mode: Label
    legs: int
    cost: float
    width: float  # of its bar, in percent


def page(problem: Problem, result: Result) -> str:
    legs = [leg for tour in result.tours for leg in tour.legs]
    has_history = result.history and (result.cost is not None or result.bound is not None)
    template = _environment().get_template("report.html")
    return template.render(
        problem=problem,
        result=result,
        headline=wording.headline(result),
        conclusion=wording.conclusion(result),
        rules=wording.rules_in_words(problem),
        picture=_inline(plan_image(problem, result, "svg")),
        history=_inline(history_image(result)) if has_history else None,
        has_modes=wording.has_modes(problem),
        colours=mode_colours(problem.modes, {leg.mode for leg in legs}),
        group_of={city: name for name, cities in problem.groups.items() for city in cities},
        mode_shares=_mode_shares(problem, result),
        most_legs=math.ceil(MOST_LEGS / max(len(result.tours), 1)),
        most_alternatives=MOST_ALTERNATIVES,
        most_stops=MOST_STOPS,
    )


def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("lexitour.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=lambda value: value if isinstance(value, Markup) else printable(value),
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "cost": figures.cost_text,
        "costs": figures.aligned_costs,
        "gap": figures.gap_text,
        "seconds": figures.seconds_text,
        "counted": counted,
        "running": lambda costs: list(itertools.accumulate(costs)),
    }
    return environment


def _inline(svg: bytes) -> Markup:
    """Matplotlib has escaped the text. Its numbered ids go: two pictures would share them."""
    element = svg[svg.index(b"<svg") :].decode()
    return Markup(re.sub(r'<g id="[^"]*"', "<g", element))


def _mode_shares(problem: Problem, result: Result) -> list[ModeShare]:
    costs = defaultdict(list)
    for leg in itertools.chain.from_iterable(tour.legs for tour in result.tours):
        costs[leg.mode].append(leg.cost)
    totals = {mode: math.fsum(costs[mode]) for mode in problem.modes if mode in costs}
    largest = max(map(abs, totals.values()), default=0) or 1
    return [
        ModeShare(mode, len(costs[mode]), total, round(100 * abs(total) / largest, 1))
        for mode, total in totals.items()
    ]
