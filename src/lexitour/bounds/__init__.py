"""Bounds that need no linear programme."""
