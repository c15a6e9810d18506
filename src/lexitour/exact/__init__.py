"""The tree search over blocks of words, each bounded by the linear relaxation."""

from lexitour.exact.proof import search

__all__ = ["search"]
