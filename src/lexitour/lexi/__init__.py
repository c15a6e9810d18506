"""The paper's search as printed, the search over paths, and labels over sets."""
