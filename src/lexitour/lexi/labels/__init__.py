"""Labels over sets: proofs and tours for one salesman with a clock or an order."""

from lexitour.lexi.labels.portfolio import find_tours, prove, search_beside
from lexitour.lexi.labels.scope import suits

__all__ = ["find_tours", "prove", "search_beside", "suits"]
