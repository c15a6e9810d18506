"""Presets of the search's parameters, and the choice between two of them by their results."""

from typing import NamedTuple

from lexitour.heuristic.data.search_data import SPARSE, SearchData


class Style(NamedTuple):
    string_length: int
    neighbours: int
    random_sites: int
    looks: int  # steps at each dirty leg
    hot: float = 0.0  # the share of losing steps kept at first,
    cold: float = 0.0  # and at last


BOLD = Style(string_length=20, neighbours=5, random_sites=0, looks=2, hot=0.4, cold=0.05)
"""For distances, where a better tour differs from a good one over a whole region."""
FINE = Style(string_length=4, neighbours=1, random_sites=90, looks=12, hot=0.03, cold=0.003)
"""For costs with many ties, or with hubs that fill every near list."""
CLOSING = Style(string_length=10, neighbours=5, random_sites=0, looks=8)
"""For the steps at missing legs."""
RANDOM_WALK = Style(string_length=3, neighbours=4, random_sites=2, looks=1)
"""For the small steps that lead to runners-up."""


class Styles:
    """The two take turns at first. Then the one that mostly loses is tried ever less often."""

    def __init__(self, data: SearchData) -> None:
        self.favourite = BOLD
        self._has_choice = bool(data.flags["store"] <= SPARSE)
        self._tries = 0
        self._latest: dict[Style, float] = {}
        self._lead = 0  # comparisons that FINE won, less those that it lost

    def to_try(self) -> Style:
        self._tries += 1
        if self._has_choice and self._tries % 2 ** (1 + abs(self._lead)) == 0:
            return FINE if self.favourite is BOLD else BOLD
        return self.favourite

    def note(self, style: Style, cost: float) -> None:
        """Record the cost that a new ring reached."""
        self._latest[style] = cost
        if style is not self.favourite and len(self._latest) == 2:
            fine, bold = self._latest[FINE], self._latest[BOLD]
            self._lead = min(max(self._lead + (fine < bold) - (bold < fine), -4), 4)
            self.favourite = FINE if self._lead > 0 else BOLD
