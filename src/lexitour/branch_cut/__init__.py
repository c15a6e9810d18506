"""Branch and cut. A node of its tree is a block of words, bounded by the linear relaxation."""

from lexitour.branch_cut.searching import search

__all__ = ["search"]
