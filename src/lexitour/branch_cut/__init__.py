"""The tree search over blocks of words, each bounded by the linear relaxation."""

from lexitour.branch_cut.searching import search

__all__ = ["search"]
