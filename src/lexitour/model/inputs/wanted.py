"""The further columns that a caller asks for: quantities, times, windows and orders."""

import logging
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lexitour.model.amount_fields import quantity_name
from lexitour.model.errors import LexitourError
from lexitour.model.inputs.clock_headings import (
    MOMENT_ROLES,
    TIMETABLE_ROLES,
    WINDOW_ROLES,
    beside,
    clock_columns,
)
from lexitour.model.inputs.headings import (
    CALENDAR_ROLES,
    FURTHER_ROLES,
    LEG_ROLES,
    TRAVEL_ROLES,
    VISIT_ROLES,
    Advice,
    Headings,
    words_of,
)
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
_OF_GROUPS = ("visits", "group_visits", "within_group", "groups_before")
_OF_TIME = {"time", "duration", "hours", "minutes", "min", "mins", "seconds"}
_OF_A_MOMENT = {"departure", "depart", "departs", "arrival", "arrive", "arrives", "start", "end"}
_OF_MONEY = {"cost", "costs", "price", "fare", "fee", "tariff", "preis", "kosten", "prix", "precio"}


class Further(NamedTuple):
    """The columns that were found."""

    amounts: dict[str, int]  # by quantity
    roles: Mapping[str, int] = {}  # the others, with such as "departs date" beside "departs"

    @property
    def columns(self) -> list[int]:
        return [*self.amounts.values(), *self.roles.values()]

    @property
    def has_further_rows(self) -> bool:
        """Whether a city may have several rows, each with a window or an order."""
        return not self.roles.keys().isdisjoint((*WINDOW_ROLES, "before"))


@dataclass(frozen=True)
class Wanted:
    names: tuple[str, ...] = ()  # of quantities
    chosen: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # by role, as in `columns`
    all_columns: bool = False
    has_speed: bool = False  # then times come from distances
    has_windows: bool = False  # as a field
    serves_all: bool = False  # as a team from bases does, unless told otherwise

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
        chosen = {role: roles[role] for role in FURTHER_ROLES if role in roles}
        has = {name for name, value in fields.items() if value is not None}
        serves_all = "bases" in has and has.isdisjoint(_OF_GROUPS)
        return cls(tuple(texts), chosen, has_windows="windows" in has, serves_all=serves_all)

    def __bool__(self) -> bool:
        is_named = self.names or any(self.chosen.values())
        return bool(is_named or self.all_columns or self.has_speed or self.has_windows)

    @property
    def has_clock(self) -> bool:
        """Whether something that needs the legs' times is asked for by name."""
        return self.has_windows or any(self.chosen.get(role) for role in MOMENT_ROLES)

    @property
    def _takes_timetable(self) -> bool:
        return self.all_columns or any(map(self.chosen.get, TIMETABLE_ROLES))

    def on_legs(self, headings: Headings, advice: Advice, taken: Collection[int] = ()) -> Further:
        """Also keeps these columns from the roles that they would otherwise take."""
        titles = _titles(headings, [*taken, *headings.given("from", "to", "mode")])
        found = _named([name for name in self.names if name not in ("cost", "time")], titles)
        roles = self._timetable(headings, advice, [*taken, *found.values()])
        titles = {at: title for at, title in titles.items() if at not in roles.values()}
        is_timed = self.all_columns or "time" in self.names
        if "time" in self.chosen:
            found |= self._chosen("time", headings)
        elif not self.has_speed and (is_timed or (self.has_clock and "arrives" not in roles)):
            found |= _one("time", usual_columns("time", titles), titles, advice)
            if "time" in found and (others := _by_usual_names("time", titles, but=found["time"])):
                time, other = titles[found["time"]], titles[others[0]]
                log.warning("%s is the time; if not, give %s", shown(time), advice("time", other))
        if self.has_speed and "distance" not in found:
            found |= _one("distance", usual_columns("distance", titles), titles, None)
        headings.reserve(found.values(), "mode")
        headings.reserve(roles.values(), *LEG_ROLES)
        idle = usual_columns("time", titles)[:1] if "arrives" in roles else []
        _leave_the_cost_to_others(headings, {"time": idle[0]} | found if idle else found)
        return Further(found, roles)

    def _timetable(
        self, headings: Headings, advice: Advice, taken: Collection[int]
    ) -> dict[str, int]:
        """One of departs and arrives brings the other, unless the legs have a time without it."""
        if not self._takes_timetable:
            return {}
        # "Departure" and "Arrival" are the cities, where no other columns can be.
        ends = [
            at
            for role in ("from", "to")
            for at in headings.given(role) or headings.best(role)
            if headings.given(role) or headings.is_sure(role, at) or headings.fitting(role) == [at]
        ]
        named = self._columns_of(TRAVEL_ROLES, headings)
        titles = _titles(headings, [*taken, *ends, *headings.given("cost"), *named])
        has_time = self.chosen.get("time", usual_columns("time", titles)) and not self.all_columns
        roles: dict[str, int] = {}
        for role in TIMETABLE_ROLES:
            if role in self.chosen:
                roles |= self._chosen(role, headings)
            elif role == "departs" or (roles and not has_time and not self.has_speed):
                roles |= _one(role, usual_columns(role, titles), titles, advice)
        if list(roles) == ["arrives"]:
            raise LexitourError(f"arrivals need departures; give {advice('departs', 'NAME')}")
        return roles | self._beside(roles, headings, titles, advice) if roles else {}

    def on_cities(self, headings: Headings, advice: Advice, taken: Collection[int] = ()) -> Further:
        """The same for a list of cities, where a stay is an amount of time."""
        moments = self._columns_of(WINDOW_ROLES, headings)
        titles = _titles(headings, [*taken, *headings.given("city", "group"), *moments])
        names = [name for name in self.names if name != "time" or "stay" not in self.chosen]
        found, roles = _named(names, titles), dict[str, int]()
        named = self._columns_of(VISIT_ROLES, headings)
        for role in VISIT_ROLES[::-1]:  # "Must precede" is an order, and requires nothing.
            if role in self.chosen:
                roles |= self._chosen(role, headings)
            elif self.all_columns:
                used = named if role in WINDOW_ROLES else [*named, *roles.values()]
                free = {at: title for at, title in titles.items() if at not in used}
                roles |= _one(role, usual_columns(role, free), free, advice)
        roles = dict(reversed(roles.items()))
        if "stay" in roles:
            found["time"] = roles.pop("stay")
        if self.all_columns or self.has_clock:
            roles |= self._beside(roles, headings, titles, advice)
        headings.reserve(found.values(), "group")
        headings.reserve(roles.values(), "group", "city")
        return Further(found, roles)

    def _beside(
        self,
        roles: Mapping[str, int],
        headings: Headings,
        titles: Mapping[int, str],
        advice: Advice,
    ) -> dict[str, int]:
        """The columns that give moments their days, and moments or cities their zones."""
        titles = {at: title for at, title in titles.items() if at not in roles.values()}
        moments = [role for role in MOMENT_ROLES if role in roles]
        found: dict[str, int] = {}
        for role, kind in zip(CALENDAR_ROLES, ("date", "zone"), strict=True):
            if not self.chosen.get(role, True) or (role == "date" and not moments):
                continue
            # A name may be meant for the other list.
            if named := [at for name in self.chosen.get(role, ()) for at in headings.called(name)]:
                found[role] = named[0]
            else:
                found |= _one(role, clock_columns(role, titles), titles, advice)
            for own in moments:
                columns = beside(headings.names[roles[own]], titles, kind)
                found |= _one(f"{own} {kind}", columns, titles, None)
        return found

    def _chosen(self, role: str, headings: Headings) -> dict[str, int]:
        return {role: headings.position(self.chosen[role][0])} if self.chosen.get(role) else {}

    def _columns_of(self, roles: Sequence[str], headings: Headings) -> list[int]:
        return [at for role in roles for at in self._chosen(role, headings).values()]

    def may_take(self, heading: str) -> bool:
        """Whether a list of cities has a use for such a column."""
        own = (*VISIT_ROLES, *CALENDAR_ROLES)
        chosen = [name for role in own for name in self.chosen.get(role, ())]
        if any(_called(str(name), {0: heading}) for name in (*self.names, *chosen)):
            return True
        roles = own if self.all_columns else CALENDAR_ROLES if self.has_clock else ()
        return any(usual_columns(role, {0: heading}) for role in roles)

    def has_arrivals(self, headings: Sequence[str]) -> bool:
        """Whether such a list of legs has times that can stand in for costs."""
        titles = dict(enumerate(headings))
        found = (self.chosen.get(role, clock_columns(role, titles)) for role in TIMETABLE_ROLES)
        return self._takes_timetable and all(found)


def usual_columns(role: str, titles: Mapping[int, str]) -> list[int]:
    """Those whose headings fit the role best."""
    if role not in _USUAL:
        return clock_columns(role, titles)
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
