"""Cutting planes, one family to a file."""
