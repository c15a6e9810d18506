"""The paper's lexi-search: an alphabet of legs, and words tried in dictionary order."""

from lexitour.lexi.classic.scope import refuse_further_rules
from lexitour.lexi.classic.searching import search

__all__ = ["refuse_further_rules", "search"]
