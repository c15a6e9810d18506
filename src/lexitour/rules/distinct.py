"""`mode_rule: distinct`: no mode is used twice in the whole plan."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lexitour.model.placed import PlacedPlan
from lexitour.model.rows import Rows
from lexitour.model.rule import Reduction
from lexitour.model.scope import Scope
from lexitour.model.shape import Shape
from lexitour.rules.mode_rule import ModeRuleChoice


@dataclass(frozen=True)
class Distinct(ModeRuleChoice):
    choice = "distinct"
    sentence = "No mode is used twice."
    preserves = Reduction.ALL

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        for mode, count in Counter(mode for _, _, mode in plan.legs).items():
            if count > 1:
                used = f"mode {plan.names.mode(mode)} is used {count} times"
                yield f"mode_rule is distinct, but {used}"

    def presolve(self, scope: Scope) -> None:
        self.limit_legs(scope, scope.shape.mode_count)

    def barred_modes(self, shape: Shape) -> int:
        return shape.legs_for(shape.visits_high)

    def formulate(self, rows: Rows) -> None:
        cities, modes = rows.ends
        added = rows.add("once", np.arange(rows.shape.mode_count), upper=1, is_lazy=True)
        rows.add_departures(added[modes], cities, modes)
