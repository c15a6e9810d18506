"""Good plans without a proof."""

from lexitour.heuristic.searching import TourSearch, polish, search

__all__ = ["TourSearch", "polish", "search"]
