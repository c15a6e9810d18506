"""`mode_rule`: the field that picks one of four rules, each in a module of its own."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar, Self, get_args

from lexitour.model.draft import Draft
from lexitour.model.errors import LexitourError
from lexitour.model.problem import Problem
from lexitour.model.rule import Rule
from lexitour.model.scope import Scope
from lexitour.model.shape import ModeRule
from lexitour.model.wording import counted, shown, suggestion


@dataclass(frozen=True)
class ModeRuleChoice(Rule):
    fields = ("mode_rule",)
    is_linear = True
    choice: ClassVar[ModeRule]
    sentence: ClassVar[str]

    @classmethod
    def read(cls, draft: Draft) -> Self | None:
        is_free = (
            len(draft.modes) == 1
            or "change_costs" in draft.given
            or draft.values.get("pass_through")
        )
        name = draft.given.get("mode_rule", "free" if is_free else "change")
        known = get_args(ModeRule)
        if not (isinstance(name, str) and name in known):
            hint = suggestion(name, known) or f"; use one of {', '.join(known)}"
            raise LexitourError(f"mode_rule: {shown(name)} is unknown{hint}")
        if name != cls.choice:
            return None
        draft.reshape(mode_rule=cls.choice)
        draft.values["mode_rule"] = cls.choice
        return cls()

    @property
    def name(self) -> str:
        return f"mode_rule {self.choice}"

    def in_words(self, problem: Problem) -> Iterator[str]:
        if len(problem.modes) > 1 or self.choice != "free":
            yield self.sentence

    def limit_legs(self, scope: Scope, legs: int) -> None:
        most = max(1, scope.shape.most_visits_for(legs))
        rule = f"{self.name} with {counted(scope.shape.mode_count, 'mode')}"
        allowed = f"{counted(legs, 'leg')}, enough for {counted(most, 'city')}"
        scope.at_most(most, f"{rule} allows only {allowed}")
