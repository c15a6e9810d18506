"""`mode_rule: change`: the legs into and out of a city differ in mode, except at `start`."""

from collections.abc import Iterator
from dataclasses import dataclass

from lexitour.model.placed import PlacedPlan
from lexitour.model.rows import Rows
from lexitour.model.rule import Reduction
from lexitour.model.scope import Infeasible, Scope
from lexitour.model.shape import Shape
from lexitour.rules.mode_rule import ModeRuleChoice


@dataclass(frozen=True)
class Change(ModeRuleChoice):
    choice = "change"
    sentence = "Two legs in a row use different modes."
    preserves = Reduction.ALL

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        for tour in plan.tours:
            for at, arriving, leaving in tour.changes(plan.shape.is_ring):
                if arriving == leaving:
                    city, mode = plan.names.city(at), plan.names.mode(leaving)
                    fault = f"the legs into and out of city {city} both use mode {mode}"
                    yield f"{tour.where}mode_rule is change, but {fault}"

    def presolve(self, scope: Scope) -> None:
        if scope.shape.mode_count == 1:
            self.limit_legs(scope, 1)
        scope.is_even |= self._alternates_round_a_ring(scope.shape)

    def refute(self, scope: Scope) -> None:
        legs = scope.floor
        if self._alternates_round_a_ring(scope.shape) and 1 < legs == scope.ceiling and legs % 2:
            raise Infeasible(
                f"two modes cannot alternate round an odd ring of {legs} legs; "
                "change visits or mode_rule, or give a start"
            )

    def barred_modes(self, shape: Shape) -> int:
        return 2  # those of the legs before and after

    def formulate(self, rows: Rows) -> None:
        """Legs in and out by one mode <= the visit."""
        cities, modes = (part[~rows.shape.are_depots(rows.ends[0])] for part in rows.ends)
        added = rows.add("change", cities, modes, upper=0, is_lazy=True)
        rows.add_departures(added, cities, modes)
        rows.add_arrivals(added, cities, modes)
        rows.add_visits(added, cities, -1)

    @staticmethod
    def _alternates_round_a_ring(shape: Shape) -> bool:
        return shape.is_ring and shape.mode_count == 2
