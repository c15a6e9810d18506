"""A run's best plans and open blocks in a file, from which a later run goes on."""

from lexitour.parallel.checkpoints.keeping import Checkpoint

__all__ = ["Checkpoint"]
