"""`required_legs`: legs that the plan must use, in their direction, and by a named mode."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from lexitour.model.arrays import Flags
from lexitour.model.draft import Draft
from lexitour.model.placed import PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.rows import Legs, Rows, legs_between
from lexitour.model.rule import FixedLeg, Reduction, Rule
from lexitour.model.scope import Infeasible, Scope
from lexitour.model.shape import NONE, Shape
from lexitour.model.wording import counted, in_a_row
from lexitour.rules.fixed_pairs import Pair, cities_of, entries_of, narrow_by_cycles, require_leg


@dataclass(frozen=True)
class RequiredLegs(Rule):
    fields = ("required_legs",)
    is_linear = True

    legs: tuple[tuple[int, ...], ...]  # tail, head and perhaps mode

    @classmethod
    def read(cls, draft: Draft) -> Self | None:
        form = "[from, to] or [from, to, mode]"
        legs = sorted(set(entries_of(draft, "required_legs", form, 3)))
        labels = (draft.cities.names, draft.cities.names, draft.modes.names)
        named = (tuple(names[at] for names, at in zip(labels, leg, strict=False)) for leg in legs)
        draft.values["required_legs"] = tuple(named)
        return cls(tuple(legs)) if legs else None

    @property
    def preserves(self) -> Reduction:
        names_modes = any(len(leg) == 3 for leg in self.legs)
        return Reduction.COST_SHIFT | (Reduction.NONE if names_modes else Reduction.MODE_DOMINANCE)

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        used = {part for leg in plan.legs for part in (leg, leg[:2])}
        for leg in self.legs:
            if leg not in used:
                yield f"required_legs asks for the {plan.names.leg(*leg)}, which the plan lacks"

    def in_words(self, problem: Problem) -> Iterator[str]:
        legs = (
            ("from {} to {}" + " by {}" * (len(leg) == 3)).format(*leg)
            for leg in problem.required_legs
        )
        yield f"Travel {in_a_row(legs, 'other leg')}."

    def in_brief(self, problem: Problem) -> str | None:
        return counted(len(self.legs), "required leg")

    def presolve(self, scope: Scope) -> None:
        scope.demands["required_legs"] = cities_of(self.legs)
        for leg in self.legs:
            require_leg(scope, "required_legs", scope.names.leg(*leg), [leg])
        pairs = sorted({(leg[0], leg[1]) for leg in self.legs})
        self._refute_degrees(scope, pairs)
        self._refute_modes(scope)
        narrow_by_cycles(scope, "required_legs", pairs)

    def allows(self, legs: Legs, shape: Shape) -> Flags:
        """A city has one leg out and one in, unless it is the base of a team."""
        head_of, tail_of = np.full((2, shape.city_count), NONE)
        for tail, head, *_ in self.legs:
            head_of[tail], tail_of[head] = head, tail
        for base in shape.bases:
            head_of[base.city] = tail_of[base.city] = NONE
        allowed: Flags = np.ones(len(legs.tails), np.bool_)
        for due, actual in ((head_of[legs.tails], legs.heads), (tail_of[legs.heads], legs.tails)):
            allowed &= (due == NONE) | (due == actual)
        tails, heads, modes = (
            np.array([leg for leg in self.legs if len(leg) == 3], int).reshape(-1, 3).T
        )
        which, places = legs_between(legs, tails, heads)
        allowed[places[legs.modes[places] != modes[which]]] = False
        return allowed

    def fixed_legs(self) -> list[FixedLeg]:
        return [FixedLeg(leg[0], leg[1], leg[2] if len(leg) == 3 else None) for leg in self.legs]

    def formulate(self, rows: Rows) -> None:
        """`allows` has left only the mode that is named."""
        tails, heads = np.unique([leg[:2] for leg in self.legs], axis=0).T
        which, places = legs_between(rows.legs, tails, heads)
        rows.add_legs(rows.add("required_leg", tails, heads, lower=1)[which], places)

    @staticmethod
    def _refute_degrees(scope: Scope, pairs: list[Pair]) -> None:
        shape = scope.shape
        for side, way, barred, field in (
            (0, "out of", shape.end, "end"),
            (1, "into", shape.start, "start"),
        ):
            for city, count in Counter(pair[side] for pair in pairs).items():
                asked = (
                    f"required_legs asks for {counted(count, 'leg')} {way} {scope.names.city(city)}"
                )
                if city == barred and not shape.closed:
                    raise Infeasible(f"{asked}, which is the {field} of an open path")
                if city in shape.homes and count > shape.salesmen:
                    raise Infeasible(f"{asked}, but salesmen is {shape.salesmen}")
                if city not in shape.homes and count > 1:
                    raise Infeasible(f"{asked}, but a plan visits it once")

    def _refute_modes(self, scope: Scope) -> None:
        shape, names = scope.shape, scope.names
        with_modes = [leg for leg in self.legs if len(leg) == 3]
        for (tail, head), count in Counter(leg[:2] for leg in with_modes).items():
            if count > 1:
                raise Infeasible(
                    f"required_legs asks for the {names.leg(tail, head)} by {count} modes"
                )
        arrivals = {(head, mode) for _, head, mode in with_modes if head not in shape.homes}
        for tail, _, mode in with_modes if shape.mode_rule == "change" else ():
            if (tail, mode) in arrivals:
                raise Infeasible(
                    f"required_legs enters and leaves {names.city(tail)} by mode "
                    f"{names.mode(mode)}, but mode_rule is change"
                )
