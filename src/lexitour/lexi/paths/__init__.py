"""A proof without a linear programme, for tours so short that setting one up takes longer."""

from lexitour.lexi.paths.searching import search

__all__ = ["search"]
