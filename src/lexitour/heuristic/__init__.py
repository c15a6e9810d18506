"""Good plans without a proof."""

from lexitour.heuristic.searching import TourSearch, search

__all__ = ["TourSearch", "search"]
