"""What the relaxation tells the heuristic."""

from typing import NamedTuple

from lexitour.model.arrays import Floats, Ints


class FractionalSolution(NamedTuple):
    """A solution of the relaxation: nearly a plan, but it takes some legs only in part.

    Only speed depends on it.
    """

    tails: Ints  # of every letter
    heads: Ints
    letters: Ints
    shares: Floats  # of `letters`, from 0 to 1
    undirected: bool  # a letter stands for a leg in either direction
