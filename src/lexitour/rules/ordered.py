"""`mode_rule: ordered`: a tour's t-th leg uses the t-th mode, as where modes are days."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from lexitour.model.arrays import Flags
from lexitour.model.placed import PlacedPlan
from lexitour.model.rows import Legs, Rows
from lexitour.model.rule import Reduction
from lexitour.model.scope import Scope
from lexitour.model.shape import NONE, Shape
from lexitour.model.wording import counted
from lexitour.rules.mode_rule import ModeRuleChoice


@dataclass(frozen=True)
class Ordered(ModeRuleChoice):
    choice = "ordered"
    sentence = "The first leg uses the first mode, the second leg the second, and so on."
    preserves = Reduction.COST_SHIFT

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        days, names = plan.shape.mode_count, plan.names
        for tour in plan.tours:
            rule = f"{tour.where}mode_rule is ordered, but"
            if len(tour.modes) > days:
                yield f"{rule} {len(tour.modes)} legs exceed the {counted(days, 'mode')}"
            for due, mode in enumerate(tour.modes[:days]):
                if mode != due:
                    yield f"{rule} leg {due + 1} uses {names.mode(mode)}, not {names.mode(due)}"

    def presolve(self, scope: Scope) -> None:
        shape = scope.shape
        self.limit_legs(scope, shape.mode_count * shape.salesmen)
        stops = shape.mode_count + (not shape.closed) - bool(shape.homes)
        scope.capacity = min(scope.capacity, stops)

    def allows(self, legs: Legs, shape: Shape) -> Flags:
        """Those whose mode fits their place in a tour."""
        tails, heads, modes = legs
        longest, shortest = shape.legs_for(shape.visits_high), shape.legs_for(shape.visits_low)
        if shape.bases:
            stops = [visits - len(shape.bases) for visits in (shape.visits_low, shape.visits_high)]
            shortest = stops[0] - (shape.salesmen - 1) * shape.capacity + 1
            longest = min(stops[1] - (shape.fewest_tours - 1), shape.capacity) + 1
        fits: Flags = modes < longest
        if shape.homes:
            fits &= shape.are_homes(tails) == (modes == 0)
        if shape.homes if shape.closed else shape.end != NONE:
            is_last = shape.are_homes(heads) if shape.closed else heads == shape.end
            fits &= np.where(is_last, modes >= shortest - 1, modes < longest - 1)
        return fits

    def formulate(self, rows: Rows) -> None:
        """Legs out by a mode <= legs in by the mode before, and NONE is before the first."""
        shape, (cities, modes) = rows.shape, rows.ends
        if shape.is_ring:
            opening = rows.add("first_mode", lower=shape.visits_low > 1, upper=1)
            rows.add_departures(opening, cities[modes == 0], 0)
        follows = (modes >= shape.closed) & (modes < shape.visits_high + (not shape.closed))
        cities, modes = (part[follows & ~shape.are_depots(cities)] for part in rows.ends)
        added = rows.add("follow", cities, modes, upper=0)
        rows.add_departures(added, cities, modes)
        rows.add_arrivals(added, cities, modes - 1, -1)
