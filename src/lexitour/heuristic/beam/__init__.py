"""Beam search and annealing for the `ordered` rule."""
