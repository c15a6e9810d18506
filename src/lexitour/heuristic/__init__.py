"""Good plans without a proof."""

from lexitour.heuristic.searching import TourSearch, search, warm_up

__all__ = ["TourSearch", "search", "warm_up"]
