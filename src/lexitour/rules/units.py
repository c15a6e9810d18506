"""`units`: the words that follow a quantity's amounts. They change no answer."""

from collections.abc import Iterator
from dataclasses import dataclass
from types import MappingProxyType

from lexitour.model.amount_fields import named
from lexitour.model.draft import Draft
from lexitour.model.errors import LexitourError
from lexitour.model.labels import require_text
from lexitour.model.placed import PlacedPlan
from lexitour.model.rule import Rule
from lexitour.model.wording import shown


@dataclass(frozen=True)
class Units(Rule):
    fields = ("units",)

    @classmethod
    def read(cls, draft: Draft) -> None:
        units = named(draft.given.get("units", {}), "units", "a unit each")
        for name, unit in units.items():
            if not isinstance(unit, str):
                raise LexitourError(f"units[{shown(name)}]: expected text, not {shown(unit)}")
            require_text(unit, "units")
        draft.values["units"] = MappingProxyType(units)

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        return iter(())
