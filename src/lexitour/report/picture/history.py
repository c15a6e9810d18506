"""The best value and the bound of a run, over time."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter

from lexitour.model.problem import Problem
from lexitour.model.result import Progress, Result
from lexitour.report.measures import Measure
from lexitour.report.picture.charts import quieten, tick_amounts
from lexitour.report.picture.lettering import make_literal, shortened
from lexitour.report.picture.styles import PALETTE


def plot_history(problem: Problem, result: Result, ax: Axes) -> None:
    measure = Measure.of(problem, result.objective)
    steps = [*result.history, Progress(result.seconds, result.value, result.bound)]
    seconds = np.maximum.accumulate([max(step.seconds, 1e-6) for step in steps])
    best, bound = f"best {shortened(measure.name)}", "upper " * result.maximizes + "bound"
    series = {
        best: (np.array([step.value for step in steps], float), PALETTE[0], "solid"),
        bound: (np.array([step.bound for step in steps], float), PALETTE[1], "dashed"),
    }
    for name, (values, colour, dashes) in series.items():
        if np.isfinite(values).any():
            last_point: dict[str, Any] = {
                "marker": "o",
                "markevery": [len(values) - 1],
                "markersize": 5,
            }
            ax.step(seconds, values, where="post", c=colour, ls=dashes, label=name, **last_point)
    low, high = ax.get_ylim()
    if high - low < 1e-6 * abs(high):  # the ticks would all read the same
        ax.set_ylim(high - 0.01 * abs(high), high + 0.01 * abs(high))
    if seconds[-1] > 30 * seconds[0]:
        ax.set_xscale("log")
        ax.xaxis.set_minor_formatter(NullFormatter())
    else:
        ax.set_xlim(0, 1.04 * seconds[-1])
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g} s"))
    tick_amounts(ax.yaxis, measure, isinstance(result.value, int))
    quieten(ax)
    legend = ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, fontsize=9)
    make_literal(legend.get_texts())
