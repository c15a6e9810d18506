"""Searches that prove: the classic lexi-search and the bounded tree search."""
