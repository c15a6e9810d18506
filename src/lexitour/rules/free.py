"""`mode_rule: free`: any leg may use any mode."""

from collections.abc import Iterator
from dataclasses import dataclass

from lexitour.model.placed import PlacedPlan
from lexitour.model.rule import Reduction
from lexitour.model.shape import Shape
from lexitour.rules.mode_rule import ModeRuleChoice


@dataclass(frozen=True)
class Free(ModeRuleChoice):
    choice = "free"
    sentence = "Any leg may use any mode."
    preserves = Reduction.ALL

    def binds(self, shape: Shape) -> bool:
        return False

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        return iter(())
