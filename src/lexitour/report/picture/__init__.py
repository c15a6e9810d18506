"""Pictures of plans. No other package imports Matplotlib."""

from matplotlib.axes import Axes
from matplotlib.text import Text

from lexitour.model.errors import LexitourError
from lexitour.model.problem import Problem
from lexitour.model.result import Result
from lexitour.report.measures import budget_text, measures_of, totals_of
from lexitour.report.picture.coasts import draw_coasts, draw_scale
from lexitour.report.picture.drawing import Legend, draw_cities, draw_groups, draw_legs, draw_order
from lexitour.report.picture.lettering import Lettering, make_literal, shortened
from lexitour.report.picture.names import write_names
from lexitour.report.picture.scene import Scene
from lexitour.report.picture.styles import INK, Strokes
from lexitour.report.wording import headline

__all__ = ["plot"]

_LONGEST_LINE = 70
_MOST_LINES_OF_TOTALS = 3


def plot(problem: Problem, result: Result, ax: Axes | None = None) -> Axes:
    """Draw the result's plan, and return the axes.

    Cities lie on their coordinates or, where the problem has none, group by group. With no `ax`
    the picture goes on a new pyplot figure, which `matplotlib.pyplot.show()` displays.
    """
    if not (isinstance(problem, Problem) and isinstance(result, Result)):
        given = f"{type(problem).__name__} and {type(result).__name__}"
        raise LexitourError(f"plot takes a Problem and then its Result, not {given}")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.figure(figsize=(8.5, 6.5), layout="constrained").add_subplot()
    scene = Scene(problem, result, ax)
    strokes = Strokes(problem.modes, set(scene.modes), len(result.tours))
    draw_legs(ax, scene, strokes)
    entries: Legend = [*strokes.legend(), *draw_cities(ax, scene), *draw_groups(ax, scene)]
    entries += draw_order(ax, scene)
    lettering = Lettering(ax, scene.scale)
    if scene.placement.on_earth:
        if draw_coasts(ax):
            lettering.stay_in_frame()
        lettering.keep_clear(draw_scale(ax), 6)
    write_names(scene, strokes, lettering)
    heading = "\n".join(shortened(line, _LONGEST_LINE) for line in _title(problem, result))
    title = ax.set_title(heading, size=1.2 * scene.type_size, color=INK, pad=12)
    make_literal([title, *lettering.texts, *_legend(ax, entries, scene.type_size)])
    ax.set_axis_off()
    return ax


def _title(problem: Problem, result: Result) -> list[str]:
    """The name, the outcome, and the other totals beside their budgets."""
    totals, lines = totals_of(result), list[str]()
    for measure in measures_of(problem, totals)[0 if problem._shape.balance else 1 :]:
        budget = budget_text(problem, measure)
        text = f"{measure.name} {measure.text(totals[measure.name])}{budget and f' ({budget})'}"
        if lines and len(lines[-1]) + len(text) + 2 <= _LONGEST_LINE:
            lines[-1] += f", {text}"
        else:
            lines.append(text)
    name = [problem.name] if problem.name else []
    return [*name, headline(problem, result), *lines[:_MOST_LINES_OF_TOTALS]]


def _legend(ax: Axes, entries: Legend, size: float) -> list[Text]:
    """The names go in afterwards: Matplotlib may drop one that starts with an underscore."""
    handles, names = zip(*entries, strict=True)
    legend = ax.legend(
        handles,
        ["-"] * len(handles),
        loc="center left",
        bbox_to_anchor=(1.04, 0.5),
        frameon=False,
        fontsize=size,
        handlelength=2.8,
        labelcolor=INK,
        labelspacing=0.7 if len(handles) < 16 else 0.35,
    )
    for text, name in zip(legend.get_texts(), names, strict=True):
        text.set_text(name)
    return legend.get_texts()
