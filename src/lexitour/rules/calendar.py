"""`calendar`: how moments are shown. It changes no answer."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime

from lexitour.model.calendar import Calendar
from lexitour.model.draft import Draft
from lexitour.model.errors import LexitourError
from lexitour.model.placed import PlacedPlan
from lexitour.model.rule import Rule
from lexitour.model.wording import shown


@dataclass(frozen=True)
class CalendarField(Rule):
    fields = ("calendar",)

    @classmethod
    def read(cls, draft: Draft) -> None:
        if (given := draft.given.get("calendar")) is None:
            return
        if not isinstance(given, Mapping) or not given.keys() <= {"format", "zero"}:
            raise LexitourError(f'calendar: expected "format" and "zero", not {shown(given)}')
        try:
            zero = datetime.fromisoformat(given["zero"]) if "zero" in given else None
        except (TypeError, ValueError):
            raise LexitourError(f"calendar: {shown(given['zero'])} is no ISO date") from None
        usual = "%Y-%m-%d %H:%M" if zero else "%H:%M"
        draft.calendar = Calendar(str(given.get("format", usual)), zero)

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        return iter(())
