"""lexitour."""
