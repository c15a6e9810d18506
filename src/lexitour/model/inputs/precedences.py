"""The fields `before` and `groups_before`, from names that may be cities' or groups'."""

import logging
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import product
from typing import Any

from lexitour.model.errors import LexitourError
from lexitour.model.inputs.moment_columns import TextColumn
from lexitour.model.labels import Label, Labels
from lexitour.model.shape import NONE
from lexitour.model.wording import shown, suggestion

log = logging.getLogger(__name__)

_NOTHING = ("", "-", "\N{EN DASH}", "\N{EM DASH}", "n/a", "na", "nan", "none", "null")
_MOST_PAIRS = 5_000_000


class Precedences:
    """Collects pairs. A name is a city's, or failing that a group's."""

    def __init__(self, cities: Labels, groups: Mapping[Any, Sequence[Label]]) -> None:
        self._cities, self._groups = cities, Labels("group", tuple(groups))
        self._members = [cities.find(own) for own in groups.values()]
        self._of_cities: list[tuple[int, int]] = []
        self._of_groups: list[tuple[int, int]] = []

    def fields(self, stated: object = None) -> dict[str, list[tuple[Label, Label]]]:
        """Those that have pairs, after any that the `stated` problem has."""
        both = {
            "before": (self._cities.names, self._of_cities),
            "groups_before": (self._groups.names, self._of_groups),
        }
        return {
            field: [*getattr(stated, field, ()), *((names[a], names[b]) for a, b in pairs)]
            for field, (names, pairs) in both.items()
            if pairs
        }

    def add_pair(self, first: str, second: str, place: str) -> None:
        def error(cause: str) -> LexitourError:
            return LexitourError(f"{place}: {cause}")

        names = first, second
        for name in (name for name in names if not self._is_known(name)):
            raise error(self._unknown(name))
        cities, groups = self._cities.find(names), self._groups.find(names)
        if cities == [NONE, NONE] and groups[0] != groups[1]:
            self._of_groups.append((groups[0], groups[1]))
        else:
            sides = zip(cities, groups, strict=True)
            one, other = ([city] if city != NONE else self._members[own] for city, own in sides)
            self._add(one, other, error)

    def add_column(self, column: TextColumn, cities: Sequence[Label]) -> None:
        """Each row's city comes before all that its cell names."""
        named = [self._names_in(column, at) for at in range(len(column.texts))]
        are_groups = self._are_groups({name for own in named for name in own}, column)
        ahead: dict[int, dict[int, int]] = {}  # per group, the cities that name it, with a row
        rows = zip(self._cities.find(cities), column.codes.tolist(), strict=True)
        for row, (city, code) in enumerate(rows):
            for name in named[code]:
                if not are_groups and (other := self._cities.find([name])[0]) != NONE:
                    self._add([city], [other], _error_at(column, row))
                else:
                    ahead.setdefault(self._groups.find([name])[0], {}).setdefault(city, row)
        self._add_groups(ahead, column)

    def _add_groups(self, ahead: dict[int, dict[int, int]], column: TextColumn) -> None:
        """A group whose cities all name another makes one pair with it."""
        group_of = {city: group for group, own in enumerate(self._members) for city in own}
        partial = []
        for later, rows in ahead.items():
            by_group: dict[int, list[int]] = {}
            for city in rows:
                by_group.setdefault(group_of.get(city, NONE), []).append(city)
            for group, cities in by_group.items():
                if group not in (NONE, later) and len(cities) == len(self._members[group]):
                    self._of_groups.append((group, later))
                    continue
                self._add(cities, self._members[later], _error_at(column, rows[cities[0]]))
                partial += [(rows[cities[0]], group, later)] * (group != NONE)
        for row, group, later in partial[:1]:
            one, other = (shown(self._groups.names[at]) for at in (group, later))
            cause = f"only some cities of group {one} name {other}; its others may come after it"
            log.warning("%s", column.error(row, cause))

    def _add(
        self, firsts: list[int], seconds: list[int], error: Callable[[str], LexitourError]
    ) -> None:
        for city in set(firsts).intersection(seconds):
            raise error(f"city {shown(self._cities.names[city])} cannot come before itself")
        if len(self._of_cities) + len(firsts) * len(seconds) > _MOST_PAIRS:
            raise error(f"it is past the limit of {_MOST_PAIRS:,} pairs of cities")
        self._of_cities += product(firsts, seconds)

    def _are_groups(self, names: Iterable[str], column: TextColumn) -> bool:
        """Where cities and groups are both numbered, the whole column tells which it names."""
        names = sorted(names)
        cities, groups = self._cities.find(names), self._groups.find(names)
        if NONE in cities and NONE not in groups:
            return True
        for name, city, group in zip(names, cities, groups, strict=True):
            if NONE not in (city, group) and self._members[group] != [city]:
                cause = f"{shown(name)} is both a city and a group, and is taken as the city"
                log.warning("%s", column.error(0, cause))
                break
        return False

    def _names_in(self, column: TextColumn, at: int) -> list[str]:
        """A name may have commas and spaces itself, so the cell is split only as far as needed."""
        text = column.texts[at].strip()
        if text and self._is_known(text):
            return [text]
        if text.lower() in _NOTHING:
            return []
        names: list[str] = []
        for signs in ("[;|\n]", "[,;|\n]", r"[,;|&+\s]| and ", "[,;|\n]"):
            parts = (part.strip(" \"'") for part in re.split(signs, text.strip("[]()")))
            names = [self._as_known(part) for part in parts if part]
            if all(map(self._is_known, names)):
                return names
        unknown = next(name for name in names if not self._is_known(name))
        raise column.error(column.first_row(at), self._unknown(unknown))

    def _as_known(self, name: str) -> str:
        """A column with empty cells is often saved as 3.0, 4.0."""
        return name if self._is_known(name) else re.sub(r"^(\d+)\.0+$", r"\1", name)

    def _is_known(self, name: str) -> bool:
        return self._cities.find([name]) != [NONE] or self._groups.find([name]) != [NONE]

    def _unknown(self, name: str) -> str:
        hint = suggestion(name, self._groups.names) or suggestion(name, self._cities.names)
        if self._groups:
            return f"{shown(name)} is neither a city nor a group{hint}"
        return f"{shown(name)} is no city, and there are no groups{hint}"


def _error_at(column: TextColumn, row: int) -> Callable[[str], LexitourError]:
    return lambda cause: column.error(row, cause)
