"""The report: one HTML file that needs no network and runs no script."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from lexitour.model.front import Front
from lexitour.model.labels import Label
from lexitour.model.problem import Problem
from lexitour.model.result import Leg, Result
from lexitour.model.stop_rows import groups_by_city
from lexitour.model.wording import counted
from lexitour.report import figures, measures, team, wording
from lexitour.report.answer import has_totals, plan_figures
from lexitour.report.front import extent, front_columns, front_conclusion, front_headline
from lexitour.report.itinerary import PASSED, itinerary, real_legs
from lexitour.report.layout import Column, printable
from lexitour.report.picture.images import front_image, history_image, plan_image
from lexitour.report.picture.styles import mode_colours
from lexitour.report.timeline import budget_uses, timeline

MOST_LEGS = 10_000
MOST_ALTERNATIVES = 100
MOST_PLANS = 200  # of a trade-off, with their legs
MOST_BARS = 200  # tours on the timeline, and against each budget
MOST_STOPS = 60  # in the route of an alternative


class ModeShare(NamedTuple):
    mode: Label
    legs: int
    amounts: dict[str, float]
    width: float  # of its bar, in percent


def page(problem: Problem, result: Result) -> str:
    legs = [leg for tour in result.tours for leg in real_legs(tour)]
    has_history = result.history and (result.value is not None or result.bound is not None)
    drawn = result.tours[:MOST_BARS]
    return _filled(
        "report.html",
        problem,
        legs,
        result=result,
        headline=wording.headline(problem, result),
        conclusion=wording.conclusion(problem, result),
        picture=_inline(plan_image(problem, result, "svg")),
        history=_inline(history_image(problem, result)) if has_history else None,
        team=team.team_columns(problem, result.tours) if len(result.tours) > 1 else (),
        timeline=timeline(problem, drawn) if len(legs) <= MOST_LEGS else None,
        budget_uses=list(budget_uses(problem, drawn)),
        mode_shares=_mode_shares(problem, legs),
        passed=PASSED if any(leg.via for tour in result.tours for leg in tour.legs) else None,
        most_legs=math.ceil(MOST_LEGS / max(len(result.tours), 1)),
        most_alternatives=MOST_ALTERNATIVES,
        most_stops=MOST_STOPS,
        most_bars=MOST_BARS,
    )


def front_page(problem: Problem, front: Front) -> str:
    tours = [tour for result in front[:MOST_PLANS] for tour in result.tours]
    return _filled(
        "front.html",
        problem,
        [leg for tour in tours for leg in tour.legs],
        front=front,
        headline=front_headline(problem, front),
        conclusion=front_conclusion(problem, front),
        extent=extent(front),
        picture=_inline(front_image(problem, front, "svg")) if front else None,
        columns=front_columns(problem, front) if front else (),
        most_legs=math.ceil(MOST_LEGS / max(len(tours), 1)),
        most_plans=MOST_PLANS,
    )


def _filled(template: str, problem: Problem, legs: Sequence[Leg], **values: Any) -> str:
    values |= {
        "problem": problem,
        "title": wording.title_of(problem),
        "is_team": team.is_team(problem),
        "tour_title": partial(team.tour_title, problem),
        "plan_figures": partial(plan_figures, problem),
        "goal": wording.Goal.of(problem),
        "rules": wording.rules_in_words(problem),
        "has_modes": wording.has_modes(problem),
        "has_totals": has_totals(problem),
        "colours": mode_colours(problem.modes, {leg.mode for leg in legs}),
        "itinerary": partial(itinerary, problem, groups=groups_by_city(problem)),
        "figures": _figures,
        "totals_of": measures.totals_of,
        "measures_of": partial(measures.measures_of, problem),
        "totals_text": partial(measures.totals_text, problem),
        "budget_text": partial(measures.budget_text, problem),
    }
    return _environment().get_template(template).render(values)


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
        "gap": figures.gap_text,
        "seconds": figures.seconds_text,
        "counted": counted,
        "unbroken": _unbroken,
        "capital": lambda text: text[:1].upper() + text[1:],
    }
    return environment


def _unbroken(cell: str) -> str:
    """A line may break between a date and its time, or hours and minutes, but not inside one."""
    parts = re.findall(r"\S+(?: (?:h|min|d\))(?!\S))?", printable(cell))
    return Markup(" ").join(map(Markup("<span>{}</span>").format, parts)) if parts[1:] else cell


def _inline(svg: bytes) -> Markup:
    """Matplotlib has escaped the text. Its numbered ids go: two pictures would share them."""
    element = svg[svg.index(b"<svg") :].decode()
    return Markup(re.sub(r'<g id="[^"]*"', "<g", element))


def _figures(
    columns: Sequence[measures.Measure], rows: Sequence[Mapping[str, float]]
) -> list[Column]:
    return [
        Column(measure.heading, measure.column([row[measure.name] for row in rows]), numeric=True)
        for measure in columns
    ]


def _mode_shares(problem: Problem, legs: Sequence[Leg]) -> list[ModeShare]:
    by_mode = defaultdict(list)
    for leg in legs:
        by_mode[leg.mode].append({"cost": leg.cost, **leg.quantities})
    totals = {
        mode: {name: math.fsum(each[name] for each in own) for name in own[0]}
        for mode in problem.modes
        if (own := by_mode.get(mode))
    }
    largest = max((abs(total["cost"]) for total in totals.values()), default=0) or 1
    return [
        ModeShare(mode, len(by_mode[mode]), total, round(100 * abs(total["cost"]) / largest, 1))
        for mode, total in totals.items()
    ]
