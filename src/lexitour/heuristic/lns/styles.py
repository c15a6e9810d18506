"""Presets of the search's parameters, and the choice between them by their results."""

from collections.abc import Sequence
from typing import NamedTuple


class Style(NamedTuple):
    string_length: int
    neighbours: int
    random_sites: int
    looks: int  # steps at each dirty leg
    hot: float = 0.0  # the share of losing steps kept at first,
    cold: float = 0.0  # and at last
    breadth: int = 6
    chains: int = 0


BOLD = Style(string_length=20, neighbours=5, random_sites=0, looks=2, hot=0.4, cold=0.05)
"""For distances, where a better tour differs from a good one over a whole region."""
FINE = Style(string_length=4, neighbours=1, random_sites=90, looks=12, hot=0.03, cold=0.003)
"""For costs with many ties, or with hubs that fill every near list."""
CLOSING = Style(string_length=10, neighbours=5, random_sites=0, looks=8)
"""For the steps at missing legs."""
RANDOM_WALK = Style(string_length=3, neighbours=4, random_sites=2, looks=1)
"""For the small steps that lead to runners-up."""


class Styles:
    """They take turns at first. Then those that mostly lose are tried ever less often."""

    def __init__(self, styles: Sequence[Style]) -> None:
        self.favourite = styles[0]
        self._tries = 0
        self._latest: dict[Style, float] = {}
        self._scores = dict.fromkeys(styles, 0)  # comparisons won, less those lost

    def to_try(self) -> Style:
        self._tries += 1
        scores, favourite = self._scores, self.favourite
        for turn, rival in enumerate(style for style in scores if style != favourite):
            if (self._tries + turn) % (
                len(scores) << max(scores[favourite] - scores[rival], 0)
            ) == 0:
                return rival
        return favourite

    def note(self, style: Style, cost: float) -> None:
        """Record the cost that a new ring reached."""
        self._latest[style] = cost
        scores, favourite = self._scores, self.favourite
        if style != favourite and (other := self._latest.get(favourite)) is not None:
            scores[style] += (cost < other) - (other < cost)
            scores[style] = max(scores[style], scores[favourite] - 4)
            self.favourite = max(scores, key=scores.__getitem__)
