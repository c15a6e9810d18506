"""The sequential ordering problem: one tour through a city of each group, in a partial order."""
