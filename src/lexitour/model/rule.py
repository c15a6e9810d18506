"""What a rule is, after SCIP's constraint handlers. docs/rules.md shows how to add one."""

import enum
import importlib
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterable, Iterator
from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING, ClassVar, NamedTuple, Self

from lexitour.model.wording import shown

if TYPE_CHECKING:
    from lexitour.model.amounts import Resource
    from lexitour.model.arrays import Flags
    from lexitour.model.draft import Draft
    from lexitour.model.placed import PlacedPlan
    from lexitour.model.problem import Problem
    from lexitour.model.rows import Legs, Rows
    from lexitour.model.scope import Scope
    from lexitour.model.shape import Shape


class Reduction(enum.Flag):
    """Shortcuts that a search may take only if every rule of the problem preserves them."""

    NONE = 0
    MODE_DOMINANCE = enum.auto()
    """A lawful plan stays lawful if a leg takes another mode, but for `barred_modes` of them."""
    REVERSAL = enum.auto()
    """A lawful closed tour stays lawful backwards, and its rows hold for it either way."""
    COST_SHIFT = enum.auto()
    """The same plans are lawful if all legs cost the same amount less."""
    RESOURCE_DOMINANCE = enum.auto()
    """A lawful plan stays lawful if a leg takes a way that is no worse in any of `resources`."""
    ALL = MODE_DOMINANCE | REVERSAL | COST_SHIFT | RESOURCE_DOMINANCE


class FixedLeg(NamedTuple):
    """A leg that every lawful plan uses."""

    tail: int
    head: int
    mode: int | None = None  # None for any
    either_way: bool = False


@dataclass(frozen=True)
class Rule(ABC):
    """A frozen dataclass of plain values, which name cities, modes and groups by position.

    `fields`, `read` and `violations` give right answers. All else buys speed or better words.
    """

    fields: ClassVar[tuple[str, ...]]
    is_linear: ClassVar[bool] = False
    """Whether `allows` and `formulate` state all of it."""

    @classmethod
    @abstractmethod
    def read(cls, draft: "Draft") -> Self | None:
        """The rule that the draft's fields state, if any. Bad values raise a LexitourError."""

    @abstractmethod
    def violations(self, plan: "PlacedPlan") -> Iterator[str]:
        """What the plan breaks, in words. Plain Python that shares nothing with the engines."""

    @property
    def preserves(self) -> Reduction:
        return Reduction.NONE

    @property
    def name(self) -> str:
        """For the message of an engine or a writer that refuses it."""
        return " and ".join(self.fields)

    def complete(self, draft: "Draft") -> None:
        """Called once all rules are read, for the checks and defaults that rest on others."""
        return

    def binds(self, shape: "Shape") -> bool:
        """False if any plan that keeps the other rules keeps this one. Engines then ignore it."""
        return True

    def meaning(self, problem: "Problem") -> object:
        """What problems must share to be equal."""
        return astuple(self)

    def in_words(self, problem: "Problem") -> Iterator[str]:
        """Sentences for a reader who has not seen the problem."""
        for field in self.fields:
            yield f"Keep to {field}: {shown(getattr(problem, field))}."

    def in_brief(self, problem: "Problem") -> str | None:
        """A few words for the line above an answer."""
        return None

    def presolve(self, scope: "Scope") -> None:
        """Narrow the number of cities, or raise `Infeasible` with a reason that names fields."""
        return

    def refute(self, scope: "Scope") -> None:
        """Called once all rules have narrowed the scope, to raise `Infeasible` if that shows it."""
        return

    def allows(self, legs: "Legs", shape: "Shape") -> "Flags | None":
        """Which of these legs a plan may use; None for all."""
        return None

    def fixed_legs(self) -> Iterable[FixedLeg]:
        """Only for a rule that asks for these legs and nothing else. The heuristic keeps them."""
        return ()

    def barred_modes(self, shape: "Shape") -> int:
        """How many modes a plan's other legs can keep one leg from taking."""
        return 0

    def resources(self, shape: "Shape") -> Iterator["Resource"]:
        """Totals with limits, which state all of it to the heuristic's route kernel."""
        return iter(())

    def formulate(self, rows: "Rows") -> None:
        """Add linear rows that every lawful plan obeys."""
        return


def rule_types() -> list[type[Rule]]:
    """The model knows no rule by name: they plug in from the package above it."""
    types: list[type[Rule]] = importlib.import_module("lexitour.rules").RULE_TYPES
    return types


def preserved_by(rules: Iterable[Rule]) -> Reduction:
    reductions = Reduction.ALL
    for rule in rules:
        reductions &= rule.preserves
    return reductions


def beyond(supported: Collection[type[Rule]], rules: Iterable[Rule]) -> tuple[Rule, ...]:
    """Those that an engine or a writer does not state to support."""
    return tuple(rule for rule in rules if type(rule) not in supported)
