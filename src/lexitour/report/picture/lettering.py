"""Users' labels as literal text, in fonts that have their characters, clear of each other."""

import contextlib
import functools
import logging
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib import font_manager, rcParams
from matplotlib.axes import Axes
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

from lexitour.model.arrays import Floats
from lexitour.report.layout import printable

LAST_RESORT = "Last Resort High-Efficiency"  # a box for every character; comes with Matplotlib
LONGEST_LABEL = 28

Place = tuple[Floats, Floats]
"""A point, and an offset from it. The text lies beyond the offset, as seen from the point."""

log = logging.getLogger(__name__)
log.addHandler(logging.NullHandler())


def shortened(label: object, longest: int = LONGEST_LABEL) -> str:
    text = printable(label)
    return text if len(text) <= longest else text[: longest - 1] + "\N{HORIZONTAL ELLIPSIS}"


def make_literal(texts: Sequence[Text]) -> None:
    """No `$` starts a formula, and a character that no font has is reported once."""
    families = _families_for("".join(text.get_text() for text in texts))
    for text in texts:
        text.set(parse_math=False, usetex=False, fontfamily=families)
        if len(families) > len(rcParams["font.family"]):  # a further font may have no bold
            text.set_fontweight("normal")


def _families_for(text: str) -> list[str]:
    families = list(rcParams["font.family"])
    usual = font_manager.findfont(font_manager.FontProperties())
    missing = set(map(ord, text)) - {ord("\n")} - _characters(usual)
    fonts = [f for f in font_manager.fontManager.ttflist if f.style == "normal" and f.weight == 400]
    for font in sorted(fonts, key=lambda font: ("Sans" not in font.name, font.name)):
        if missing and font.name != LAST_RESORT and missing & _characters(font.fname):
            missing -= _characters(font.fname)
            families.append(font.name)
    if missing and any(font.name == LAST_RESORT for font in fonts):
        families.append(LAST_RESORT)  # once it is asked for, Matplotlib does not warn of each use
        if rcParams["svg.fonttype"] != "none":
            log.warning(
                'no installed font has "%s", so the picture shows a box in its place; '
                "an .svg or .html file uses the reader's fonts",
                chr(min(missing)),
            )
    return families


@functools.lru_cache(maxsize=8)
def _characters(font_file: str) -> frozenset[int]:
    with contextlib.suppress(OSError, RuntimeError):  # Matplotlib's list can outlive a font
        return frozenset(FT2Font(font_file).get_charmap())
    return frozenset()


class Lettering:
    """Writes each label at the first of its places that is free, or not at all.

    Sizes are in points. `scale` is how many of them a unit of x and of y takes.
    """

    def __init__(self, ax: Axes, scale: Floats) -> None:
        self.texts: list[Text] = []
        self._ax = ax
        self._scale = scale
        self._centres = np.zeros((0, 2))
        self._halves = np.zeros((0, 2))
        self._avoided = np.zeros((0, 2))
        self._frame: Floats | None = None

    def keep_clear(self, points: Floats, radius: float) -> None:
        self._centres = np.vstack((self._centres, points * self._scale))
        self._halves = np.vstack((self._halves, np.full((len(points), 2), radius)))

    def avoid(self, points: Floats) -> None:
        """Cover as few of these points as the free places allow."""
        self._avoided = points * self._scale

    def stay_in_frame(self) -> None:
        """To cross the limits of the axes is then as bad as to cover several points."""
        self._frame = self._ax.viewLim.get_points() * self._scale

    def _crosses_frame(self, centre: Floats, half: Floats) -> bool:
        if self._frame is None:
            return False
        return bool(
            (centre - half < self._frame[0]).any() or (centre + half > self._frame[1]).any()
        )

    def write(
        self,
        text: str,
        size: float,
        places: Iterable[Place],
        *,
        insist: bool = False,
        suits: Callable[[Floats, Floats, int], bool] | None = None,
        **style: Any,
    ) -> bool:
        """Whether it was written. With `insist` it always is, where it covers least.

        `suits` judges a free place by its centre, its half size and the avoided points it covers.
        """
        half, found = np.array([0.5 * size * _ems(text) + 1, 0.6 * size]), []
        for point, offset in places:
            sides = np.where(np.abs(offset) > 0.35 * np.hypot(*offset), np.sign(offset), 0)
            centre = point * self._scale + offset + sides * half
            clashes = _overlaps(self._centres, self._halves, centre, half)
            if insist or not clashes:
                covers = _overlaps(self._avoided, None, centre, half)
                covers += 5 * self._crosses_frame(centre, half)
                if insist or suits is None or suits(centre, half, covers):
                    found.append(((clashes, covers), point, offset, sides, centre))
        if not found:
            return False
        _, point, offset, sides, centre = min(found, key=lambda place: place[0])
        self._centres = np.vstack((self._centres, centre))
        self._halves = np.vstack((self._halves, half))
        style["ha"] = ("right", "center", "left")[int(sides[0]) + 1]
        style["va"] = ("top", "center_baseline", "bottom")[int(sides[1]) + 1]
        style |= {"textcoords": "offset points", "size": size, "zorder": 9 if insist else 6}
        self.texts.append(self._ax.annotate(text, tuple(point), tuple(offset), **style))
        return True


def _overlaps(centres: Floats, halves: Floats | None, centre: Floats, half: Floats) -> int:
    """How many boxes, or points, a box meets. The test of y alone leaves few."""
    near = np.abs(centres[:, 1] - centre[1]) < half[1] + (0 if halves is None else halves[:, 1])
    reach = half[0] + (0 if halves is None else halves[near, 0])
    return int((np.abs(centres[near, 0] - centre[0]) < reach).sum())


def _ems(text: str) -> float:
    """About how wide the text is. Measuring it would need a renderer."""
    return sum(1.0 if unicodedata.east_asian_width(sign) in "WF" else 0.6 for sign in text)
