"""One line of a batch."""

import os
from dataclasses import dataclass

from lexitour.model.problem import Problem
from lexitour.parallel.batch.job import Outcome


@dataclass(eq=False)
class Entry:
    place: int
    source: Problem | str  # or the path of its file
    outcome: Outcome = None
    saved_as: str | None = None  # the name of its result document
    is_kept: bool = False  # from an earlier run

    @property
    def label(self) -> str:
        if isinstance(self.source, Problem):
            return self.source.name or f"problem {self.place + 1}"
        return os.fspath(self.source)
