"""The further columns that a caller asks for: quantities, times, stays and required cities."""

import logging
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lexitour.model.amount_fields import quantity_name
from lexitour.model.errors import LexitourError
from lexitour.model.inputs.headings import FURTHER_ROLES, VISIT_ROLES, Advice, Headings, words_of
from lexitour.model.inputs.units import is_currency, split_unit
from lexitour.model.values import as_list
from lexitour.model.wording import listed, shown, suggestion

log = logging.getLogger(__name__)

GOALS = ("budgets", "minimize", "maximize")
"""The fields that name quantities."""

# Per role, whole headings that name it, and words that may stand among others.
_USUAL = {
    "time": (
        "duration durations hours hrs minutes mins seconds dauer fahrzeit reisezeit duree duracion",
        "duration hours minutes seconds travel journey trip driving drive ride transit flight",
    ),
    "stay": (
        "stay service dwell duration minutes aufenthalt",
        "stay service dwell visit stop",
    ),
    "required": ("required mandatory compulsory must pflicht obligatoire", "must"),
    "distance": (
        "distance distances dist km kilometres kilometers miles entfernung distancia",
        "distance dist km miles length",
    ),
}
_OF_TIME = {"time", "duration", "hours", "minutes", "min", "mins", "seconds"}
_OF_A_MOMENT = {"departure", "depart", "departs", "arrival", "arrive", "arrives", "start", "end"}
_OF_MONEY = {"cost", "costs", "price", "fare", "fee", "tariff", "preis", "kosten", "prix", "precio"}


class Further(NamedTuple):
    """The columns that were found."""

    amounts: dict[str, int]  # by quantity
    required: int | None = None

    @property
    def columns(self) -> list[int]:
        return [*self.amounts.values(), *([] if self.required is None else [self.required])]


@dataclass(frozen=True)
class Wanted:
    names: tuple[str, ...] = ()  # of quantities
    chosen: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # by role, as in `columns`
    all_columns: bool = False
    has_speed: bool = False  # then times come from distances

    @classmethod
    def by(
        cls, fields: Mapping[str, Any], roles: Mapping[str, Sequence[Any]], names: Any = ()
    ) -> "Wanted":
        """What a problem's fields name. The problem itself refuses bad values."""
        names = [names] if isinstance(names, str) else () if names is None else names
        names = [
            quantity_name(name, "with_quantities")
            for name in as_list(names, "with_quantities", "a list of names")
        ]
        budgets, *goals = map(fields.get, GOALS)
        named = [*(budgets if isinstance(budgets, Mapping) else ()), *goals, *names]
        texts = dict.fromkeys(name for name in named if isinstance(name, str) and name)
        return cls(tuple(texts), {role: roles[role] for role in FURTHER_ROLES if role in roles})

    def __bool__(self) -> bool:
        return bool(self.names or any(self.chosen.values()) or self.all_columns or self.has_speed)

    def on_legs(self, headings: Headings, advice: Advice, taken: Collection[int] = ()) -> Further:
        """Also keeps these columns from the roles that they would otherwise take."""
        titles = _titles(headings, [*taken, *headings.given("from", "to", "mode")])
        found = _named([name for name in self.names if name not in ("cost", "time")], titles)
        if "time" in self.chosen:
            found |= self._chosen("time", headings)
        elif not self.has_speed and (self.all_columns or "time" in self.names):
            found |= _one("time", usual_columns("time", titles), titles, advice)
            if "time" in found and (others := _by_usual_names("time", titles, but=found["time"])):
                time, other = titles[found["time"]], titles[others[0]]
                log.warning("%s is the time; if not, give %s", shown(time), advice("time", other))
        if self.has_speed and "distance" not in found:
            found |= _one("distance", usual_columns("distance", titles), titles, None)
        headings.reserve(found.values(), "mode")
        _leave_the_cost_to_others(headings, found)
        return Further(found)

    def on_cities(self, headings: Headings, advice: Advice, taken: Collection[int] = ()) -> Further:
        """The same for a list of cities, where a stay is an amount of time."""
        titles = _titles(headings, [*taken, *headings.given("city", "group")])
        names = [name for name in self.names if name != "time" or "stay" not in self.chosen]
        found, roles = _named(names, titles), dict[str, int]()
        for role in VISIT_ROLES:
            if role in self.chosen:
                roles |= self._chosen(role, headings)
            elif self.all_columns:
                roles |= _one(role, usual_columns(role, titles), titles, advice)
        if "stay" in roles:
            found["time"] = roles["stay"]
        further = Further(found, roles.get("required"))
        headings.reserve(further.columns, "group")
        return further

    def _chosen(self, role: str, headings: Headings) -> dict[str, int]:
        return {role: headings.position(self.chosen[role][0])} if self.chosen[role] else {}

    def may_take(self, heading: str) -> bool:
        """Whether a list of cities has a use for such a column."""
        chosen = [name for role in VISIT_ROLES for name in self.chosen.get(role, ())]
        if any(_called(str(name), {0: heading}) for name in (*self.names, *chosen)):
            return True
        roles = VISIT_ROLES if self.all_columns else ()
        return any(usual_columns(role, {0: heading}) for role in roles)


def usual_columns(role: str, titles: Mapping[int, str]) -> list[int]:
    """Those whose headings fit the role best."""
    return _called(role, titles) or _by_usual_names(role, titles)


def no_column(name: str, headings: Sequence[str]) -> str:
    """The words for a quantity that no heading names."""
    bare = [split_unit(heading)[0] for heading in headings if heading]
    hint = suggestion(name, bare) or f" among {listed(filter(None, headings), 16)}"
    return f"there is no column {shown(name)}{hint}"


def is_money(heading: str) -> bool:
    return is_currency(split_unit(heading)[1]) or not _OF_MONEY.isdisjoint(words_of(heading))


def _titles(headings: Headings, taken: Collection[int]) -> dict[int, str]:
    return {at: name for at, name in enumerate(headings.names) if at not in taken}


def _plainly(text: str) -> str:
    return re.sub(r"[\s_-]+", " ", unicodedata.normalize("NFKC", text).casefold()).strip()


def _called(name: str, titles: Mapping[int, str]) -> list[int]:
    """By the whole heading, or failing that in any case, or failing that without its unit."""
    for spelt in (str, _plainly, lambda title: _plainly(split_unit(title)[0])):
        wanted = name if spelt is str else _plainly(name)
        if found := [at for at, title in titles.items() if spelt(title) == wanted]:
            return found
    return []


def _named(names: Iterable[str], titles: Mapping[int, str]) -> dict[str, int]:
    found: dict[str, int] = {}
    for name in names:
        found |= _one(name, _called(name, titles), titles, None)
    return found


def _by_usual_names(role: str, titles: Mapping[int, str], but: int | None = None) -> list[int]:
    alone, among_others = (set(words.split()) for words in _USUAL[role])
    best, possible = [], []
    for at, title in titles.items():
        words = set(words_of(title))
        if at == but or is_money(title) or words & _OF_A_MOMENT:
            continue
        if " ".join(words_of(split_unit(title)[0])).removeprefix("is ") in alone:
            best.append(at)
        elif words & among_others and (words & _OF_TIME or role not in ("time", "stay")):
            possible.append(at)
    return best or possible


def _one(
    name: str, columns: list[int], titles: Mapping[int, str], advice: Advice | None
) -> dict[str, int]:
    if len(columns) > 1:
        rivals = [titles[at] for at in columns]
        options = " or ".join(advice(name, rival) for rival in rivals[:3]) if advice else ""
        remedy = f"give {options}" if options and len(set(rivals)) > 1 else "rename one"
        raise LexitourError(f"the {name} column may be {listed(rivals, joint='or')}; {remedy}")
    return {name: columns[0]} if columns else {}


def _leave_the_cost_to_others(headings: Headings, found: Mapping[str, int]) -> None:
    """Where `Duration` is asked for as the time, `Price` beside it is the cost."""
    for name in sorted(found, key=lambda name: name != "time"):
        at, rivals = found[name], headings.best("cost")
        has_price = any(is_money(headings.names[own]) for own in headings.fitting("cost"))
        gives_way = len(rivals) > 1 or (name == "time" and has_price)
        if at in rivals and gives_way and not is_money(headings.names[at]):
            headings.bar("cost", at)
