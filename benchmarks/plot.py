"""A panel per suite: the share of each solver's runs that had succeeded by each time."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter, PercentFormatter

from benchmarks.records import OUR_METHODS, Rows
from benchmarks.suites.suite import Curves, Suite
from benchmarks.tables import NAMES

OUR_COLOURS = {"auto": "#0072b2", "heuristic": "#0072b2", "lexi": "#56b4e9"}
PEER_STROKES = [("#d55e00", "dashed"), ("#009e73", "dotted")]


def save_plot(measured: dict[Suite, Rows], path: Path) -> bool:
    """False where no suite has a success to show."""
    panels = {suite: suite.curves(rows) for suite, rows in measured.items() if suite.curves}
    panels = {suite: curves for suite, curves in panels.items() if len(_successes(curves))}
    if not panels:
        return False
    columns = min(len(panels), 2)
    lines = -(-len(panels) // columns)
    figure = Figure((5.2 * columns, 3.5 * lines), layout="constrained")
    for place, (suite, curves) in enumerate(panels.items(), 1):
        ax = figure.add_subplot(lines, columns, place)
        _draw(ax, curves)
        runs = max(map(len, curves.values()))
        ax.set(title=f"{suite.name} (n = {runs})", xlabel="seconds", ylabel=suite.success)
    figure.savefig(path, dpi=110)
    return True


def _successes(curves: Curves) -> np.ndarray:
    times = np.array([time for curve in curves.values() for time in curve])
    return times[np.isfinite(times)]


def _draw(ax: Axes, curves: Curves) -> None:
    first, last = _successes(curves).min() / 2, _successes(curves).max() * 2
    peer_strokes = iter(PEER_STROKES)
    for solver, times in curves.items():
        if times:
            ours = solver in OUR_METHODS
            colour, dashes = (OUR_COLOURS[solver], "solid") if ours else next(peer_strokes)
            steps = np.unique(np.clip([first, *times, last], first, last))
            shares = (np.array(times) <= steps[:, None]).mean(axis=1)
            name = f"lexitour {solver}" if ours else NAMES.get(solver, solver)
            ax.step(steps, shares, where="post", color=colour, linestyle=dashes, label=name)
    ax.set(xscale="log", xlim=(first, last), ylim=(-0.02, 1.02))
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(color="#edf0f4")
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.2), ncols=3, frameon=False, fontsize=8)
