"""What the charts share: quiet axes, and ticks in a quantity's own unit."""

from typing import Any

from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, MaxNLocator

from lexitour.report.measures import MINUTES, Measure
from lexitour.report.picture.styles import GREY, INK, SHADE

_MINUTE_STEPS = (1, 2, 5, 10, 15, 30, 60)


class _ClockLocator(MaxNLocator):
    """Ticks on round hours, or on round parts of an hour."""

    def tick_values(self, vmin: float, vmax: float) -> Any:
        span = abs(vmax - vmin)
        if span < 3:
            return super().tick_values(vmin, vmax)
        if step := next((step for step in _MINUTE_STEPS if span <= 6 * step), None):
            return [step * at for at in range(int(vmin // step), int(vmax // step) + 2)]
        return [60 * hours for hours in super().tick_values(vmin / 60, vmax / 60)]


def tick_amounts(axis: Axis, measure: Measure, are_whole: bool) -> None:
    if measure.unit == MINUTES:
        axis.set_major_locator(_ClockLocator(5, steps=[1, 2, 5, 10]))
        axis.set_major_formatter(FuncFormatter(lambda amount, _: measure.text(amount)))
    else:
        axis.set_major_locator(MaxNLocator(5, integer=are_whole, min_n_ticks=1))
        axis.set_major_formatter(FuncFormatter(lambda amount, _: f"{amount:,.12g}"))


def quieten(ax: Axes) -> None:
    ax.tick_params(which="both", color=GREY, labelcolor=INK, labelsize=9)
    ax.spines[["top", "right"]].set_visible(False)
    ax.spines[["left", "bottom"]].set_color(GREY)
    ax.grid(axis="y", color=SHADE)
