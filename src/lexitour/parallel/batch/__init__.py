"""Many problems at once, on local processes or on a cluster."""

from lexitour.parallel.batch.running import solve_many

__all__ = ["solve_many"]
