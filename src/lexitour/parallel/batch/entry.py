"""One line of a batch."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field

from lexitour.model.problem import Problem
from lexitour.parallel.batch.job import Outcome


@dataclass(eq=False)
class Entry:
    place: int
    source: Problem | str  # or the path of its file
    outcome: Outcome = None
    saved_as: str | None = None  # the name of its result document
    is_kept: bool = False  # from an earlier run
    units: Mapping[str, str] = field(default_factory=dict)  # its problem's, once that is read

    @property
    def label(self) -> str:
        if isinstance(self.source, Problem):
            return self.source.name or f"problem {self.place + 1}"
        return os.fspath(self.source)
