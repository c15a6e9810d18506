"""A trade-off: each plan's value over its amount of the second quantity."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from lexitour.model.front import Front, largest_amount
from lexitour.model.problem import Problem
from lexitour.report.front import against_heading, front_headline
from lexitour.report.measures import Measure
from lexitour.report.picture.charts import quieten, tick_amounts
from lexitour.report.picture.lettering import Lettering, make_literal, shortened
from lexitour.report.picture.styles import GREY, INK, PALETTE, SHADE
from lexitour.report.wording import Goal

_LONGEST_LINE = 70


def plot_front(problem: Problem, front: Front, ax: Axes) -> None:
    lines = [*filter(None, [problem.name]), front_headline(problem, front)]
    heading = "\n".join(shortened(line, _LONGEST_LINE) for line in lines)
    texts = [ax.set_title(heading, size=11, color=INK, pad=12)]
    if front:
        value = Measure.of(problem, problem._shape.objective)
        amounts = [largest_amount(result, front.against) for result in front]
        values = [result.value for result in front]
        points = np.array([amounts, values], float).T
        _draw_plans(ax, front, points)
        against = Measure.of(problem, front.against)
        for axis, measure, numbers in ((ax.xaxis, against, amounts), (ax.yaxis, value, values)):
            tick_amounts(axis, measure, all(isinstance(number, int) for number in numbers))
        texts.append(ax.set_xlabel(shortened(against_heading(problem, front), 60), color=INK))
        texts.append(
            ax.set_ylabel(shortened(value.heading_for(Goal.of(problem).title), 45), color=INK)
        )
        quieten(ax)
        ax.grid(axis="x", color=SHADE)
        corner: Any = "lower right" if problem._shape.maximizes else "upper right"
        ax.legend(loc=corner, frameon=False, fontsize=9, labelcolor=INK)
        _number_plans(ax, points, -1 if problem._shape.maximizes else 1)
    else:
        ax.set_axis_off()
    make_literal(texts)


def _draw_plans(ax: Axes, front: Front, points: Any) -> None:
    """The steps show the value that the plans reach within each budget."""
    if len(front) > 1:
        best = "best" if front.is_complete else "best shown"
        style: dict[str, Any] = {"c": GREY, "lw": 1, "ls": "-" if front.is_complete else ":"}
        ax.step(*points[::-1].T, where="post", label=f"{best} within a budget", **style)
    is_proven = np.array([result.status == "optimal" for result in front])
    size = 6 if len(front) <= 40 else 4
    for name, shown, face in (("proven", is_proven, PALETTE[0]), ("not proven", ~is_proven, "w")):
        if shown.any():
            ax.plot(*points[shown].T, "o", ms=size, mfc=face, mec=PALETTE[0], label=name)
    ax.margins(0.06)


def _number_plans(ax: Axes, points: Any, sign: int) -> None:
    """As in the table, where there is room, on the side of the front where no plan can lie."""
    spans = np.array([np.ptp(ax.get_xlim()), np.ptp(ax.get_ylim())])
    lettering = Lettering(ax, np.array(ax.bbox.size) * 72 / ax.figure.dpi / spans)
    lettering.keep_clear(points, 2.5)
    for at in dict.fromkeys([0, len(points) - 1, *range(len(points))]):
        place = points[at], np.array([-3, -3 * sign])
        lettering.write(str(at + 1), 8, [place], color=INK)
