"""Batches, one search on a cluster, and checkpoints."""
