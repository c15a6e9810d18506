"""Branching rules, one to a file: how a block is split, and which part is searched next."""
