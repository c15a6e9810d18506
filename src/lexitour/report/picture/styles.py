"""Colours and strokes, and the legend that explains them."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D

from lexitour.model.labels import Label
from lexitour.report.picture.lettering import shortened

INK, GREY, SHADE, SHADE_EDGE = "#1c2430", "#6b7583", "#edf0f4", "#d5dae2"
EARLY, EARLY_EDGE = "#fbe3b8", "#c77700"  # of what must come first

# Okabe and Ito's colours, which colour-blind readers can tell apart, less their faint yellow.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
DASHES: tuple[tuple[float, ...], ...]
DASHES = ((), (3.5, 1.4), (1, 1.2), (5, 1.2, 1, 1.2), (8, 2), (4, 1, 1, 1, 1, 1))
GROUP_MARKERS = "os^DvPX<>ph*"
_MOST_IN_LEGEND = 20  # salesmen


class Stroke(NamedTuple):
    colour: str
    dashes: tuple[float, ...]

    @property
    def linestyle(self) -> Any:
        return (0, self.dashes) if self.dashes else "solid"


def mode_colours(modes: Sequence[Label], used: set[Label]) -> dict[Label, str]:
    """Few modes keep their colours from plan to plan. Many, such as days, run dark to light."""
    shown = modes if len(modes) <= len(PALETTE) else [mode for mode in modes if mode in used]
    colours: Sequence[str] = PALETTE
    if len(shown) > len(PALETTE):
        colours = list(map(to_hex, colormaps["viridis"](np.linspace(0, 0.8, len(shown)))))
    return {mode: colour for mode, colour in zip(shown, colours, strict=False) if mode in used}


class Strokes:
    """Colour tells the mode and dashes the salesman. Where only one varies, both tell it."""

    def __init__(self, modes: Sequence[Label], used: set[Label], salesmen: int) -> None:
        self._colours = mode_colours(modes, used)
        self._place = {mode: place for place, mode in enumerate(self._colours)}
        self._modes = modes
        self._salesmen = salesmen
        self.dashes_tell_modes = salesmen == 1 and len(self._colours) <= len(DASHES)

    def of(self, salesman: int, mode: Label) -> Stroke:
        if self._salesmen == 1:
            dashes = DASHES[self._place[mode]] if self.dashes_tell_modes else ()
            return Stroke(self._colours[mode], dashes)
        dashes = DASHES[salesman % len(DASHES)]
        if len(self._modes) > 1:
            return Stroke(self._colours[mode], dashes)
        # Each round of the dashes shifts the colours, which gives 36 different strokes.
        return Stroke(PALETTE[(salesman + salesman // len(DASHES)) % len(PALETTE)], dashes)

    def legend(self) -> list[tuple[Line2D, str]]:
        modes = list(self._colours)
        entries = []
        if len(self._modes) > 1 or (self._salesmen == 1 and tuple(self._modes) != (0,)):
            sample = np.linspace(0, len(modes) - 1, min(len(modes), len(PALETTE))).round()
            entries += [(self.of(0, modes[int(at)]), _mode_name(modes[int(at)])) for at in sample]
        elif modes and self._salesmen == 1:
            entries.append((self.of(0, modes[0]), "leg"))
        most = len(DASHES) if len(self._modes) > 1 else _MOST_IN_LEGEND
        for salesman in range(min(self._salesmen, most) if self._salesmen > 1 else 0):
            stroke = self.of(salesman, modes[0])
            plain = stroke._replace(colour=INK) if len(self._modes) > 1 else stroke
            entries.append((plain, f"salesman {salesman + 1}"))
        if self._salesmen > most:
            entries.append((Stroke("none", ()), f"and {self._salesmen - most:,} more"))
        return [
            (Line2D([], [], color=stroke.colour, linestyle=stroke.linestyle, linewidth=2), name)
            for stroke, name in entries
        ]


def _mode_name(mode: Label) -> str:
    return f"mode {mode}" if isinstance(mode, int) else shortened(mode)
