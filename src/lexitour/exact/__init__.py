"""The tree search over blocks of words, each bounded by the linear relaxation."""

from lexitour.exact.proof import search, warm_up

__all__ = ["search", "warm_up"]
