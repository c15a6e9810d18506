"""The paper's search as printed, and the search over paths."""
