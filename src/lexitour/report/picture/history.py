"""The best cost and the bound of a run, over time."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from lexitour.model.result import Progress, Result
from lexitour.report.picture.styles import GREY, INK, PALETTE, SHADE


def plot_history(result: Result, ax: Axes) -> None:
    steps = [*result.history, Progress(result.seconds, result.cost, result.bound)]
    seconds = np.maximum.accumulate([max(step.seconds, 1e-6) for step in steps])
    series = {
        "best cost": (np.array([step.cost for step in steps], float), PALETTE[0], "solid"),
        "bound": (np.array([step.bound for step in steps], float), PALETTE[1], "dashed"),
    }
    for name, (values, colour, dashes) in series.items():
        if np.isfinite(values).any():
            last_point: dict[str, Any] = {
                "marker": "o",
                "markevery": [len(values) - 1],
                "markersize": 5,
            }
            ax.step(seconds, values, where="post", c=colour, ls=dashes, label=name, **last_point)
    if seconds[-1] > 30 * seconds[0]:
        ax.set_xscale("log")
        ax.xaxis.set_minor_formatter(NullFormatter())
    else:
        ax.set_xlim(0, 1.04 * seconds[-1])
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g} s"))
    ax.yaxis.set_major_locator(MaxNLocator(5, integer=isinstance(result.cost, int), min_n_ticks=1))
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.12g}"))
    ax.tick_params(which="both", color=GREY, labelcolor=INK, labelsize=9)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.grid(axis="y", color=SHADE)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, frameon=False, fontsize=9)
