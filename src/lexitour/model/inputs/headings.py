"""Which column of a table or a frame plays which role, judged by its heading."""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any

from lexitour.model.errors import LexitourError
from lexitour.model.wording import listed, shown, suggestion

LEG_ROLES = ("from", "to", "mode", "cost")
CITY_ROLES = ("city", "group", "x", "y", "z", "lat", "lon")
POINT_ROLES = ("latlon", "lonlat", "xy")
"""A column of a table file that holds both coordinates in each cell, in this order."""
TRAVEL_ROLES = ("time", "departs", "arrives")
VISIT_ROLES = ("stay", "required", "opens", "closes", "before")
CALENDAR_ROLES = ("date", "timezone")
"""Beside the moments of a leg list or of a city list."""
FURTHER_ROLES = (*TRAVEL_ROLES, *VISIT_ROLES, *CALENDAR_ROLES)
"""No column plays these unless it is asked to."""

# Per role, the words that name it, and those that may where no column has a better one.
_WORDS = {
    "from": (
        "from origin source src orig von desde origen origine van",
        "start depart departure departs dep tail i u o",
    ),
    "to": (
        "to destination target dst dest nach hasta destino naar ziel",
        "end arrive arrival arrives arr head sink j v d",
    ),
    "mode": (
        "mode facility day date transport slot period modus verkehrsmittel tag datum jour fecha",
        "vehicle means method by k",
    ),
    "cost": (
        "cost costs price fare distance dist duration km miles minutes preis kosten prix cout "
        "precio coste costo prezzo prijs entfernung distancia",
        "weight length value amount rate tariff fee time hours seconds eur usd gbp c w",
    ),
    "city": (
        "city node stadt ville ciudad",
        "town place location stop site airport station point vertex name label id code",
    ),
    "group": (
        "group grade cluster set gruppe groupe grupo",
        "country region zone area state district category class land pays pais",
    ),
    "x": ("x", "easting"),
    "y": ("y", "northing"),
    "z": ("z", ""),
    # In many languages these are also the words for width and length.
    "lat": (
        "lat latitude",
        "breitengrad breite latitud latitudine breedtegraad breedte breddegrad breddgrad "
        "breiddargrada leveysaste laiuskraad platums platuma szerokosc sirka sirina szelesseg "
        "enlem широта ширина πλατος",
    ),
    "lon": (
        "lon lng long longitude",
        "langengrad laengengrad lange laenge longitud longitudine lengtegraad lengte lengdegrad "
        "laengdegrad langdgrad lengdargrada pituusaste pikkuskraad garums ilguma dlugosc delka "
        "dlzka duzina dolzina hosszusag boylam долгота довгота дължина μηκος",
    ),
    **dict.fromkeys(POINT_ROLES, ("", "")),
}
_SURE, _LIKELY, _POSSIBLE, _REMOTE = range(4)
_VOCABULARY = {role: [set(words.split()) for words in both] for role, both in _WORDS.items()}
_ENDS = {"from": ("1", "a"), "to": ("2", "b")}  # as in "city 1" and "city 2"
_IN_BRACKETS = re.compile(r"(?<=.)[(\[].*?[)\]]")
_LETTERS = str.maketrans({"æ": "ae", "ł": "l", "ð": "d"})
_LONGEST_HEADING = 4  # words

Roles = dict[str, list[int]]
"""Each role that is played, with its columns. Only `cost` may have several: one for each mode."""

Advice = Callable[[str, object], str]
"""The words with which the user gives a role to a column."""


def require_roles(columns: object, field: str) -> dict[str, list[Any]]:
    """The user's choices as lists of headings. An empty list leaves the role unplayed."""
    if not isinstance(columns, Mapping):
        raise LexitourError(f"{field}: expected roles with column names, not {shown(columns)}")
    for role in columns:
        if role not in (known := (*_WORDS, *FURTHER_ROLES)):
            raise LexitourError(f"{field}: {shown(role)} is not one of {', '.join(known)}")
    chosen = {}
    for role, given in columns.items():
        names = given if isinstance(given, list | tuple) else [given]
        chosen[role] = [name for name in names if name not in (None, "")]
        if len(names) > 1 and role != "cost":
            raise LexitourError(f"{field}: {role} takes one column, not {listed(names)}")
    return chosen


class Headings:
    """A row of headings, and the roles that the user has given outright."""

    def __init__(self, names: Iterable[object], chosen: Mapping[str, Sequence[Any]]) -> None:
        self.names = [str(name) for name in names]
        self._chosen = chosen
        self._words = [words_of(name) for name in self.names]
        self._barred: set[tuple[str, int]] = set()
        self._reserved: set[int] = set()

    def bar(self, role: str, column: int) -> None:
        """Keep a column from a role that its heading suggests, but its cells belie."""
        self._barred.add((role, column))

    def reserve(self, columns: Collection[int], *roles: str) -> None:
        """These have a use of their own, which also keeps them from the roles."""
        self._reserved.update(columns)
        self._barred.update((role, column) for column in columns for role in roles)

    def given(self, *roles: str) -> list[int]:
        """The columns that the user has given these roles."""
        names = [name for role in roles for name in self._chosen.get(role, ())]
        return [at for name in names for at in self.called(name)]

    def is_sure(self, role: str, column: int) -> bool:
        """Whether the heading has one of the role's own names, not merely a possible one."""
        return _rank(self._words[column], role) in (_SURE, _LIKELY)

    def best(self, role: str) -> list[int]:
        """The columns whose headings fit the role best."""
        return self._candidates(role, ())

    def fitting(self, role: str) -> list[int]:
        """Every column whose heading may name the role."""
        return [at for at, words in enumerate(self._words) if _rank(words, role) is not None]

    def suggest(self, roles: Iterable[str]) -> set[str]:
        """Those of the roles that some column may play, each in a column of its own."""
        return set(self.first_columns(roles))

    def first_columns(self, roles: Iterable[str]) -> dict[str, int]:
        """Those roles, each with the first column that may play it."""
        taken: dict[int, str] = {}
        for role in roles:
            free = [at for at in self.given(role) or self._candidates(role, ()) if at not in taken]
            taken |= dict.fromkeys(free[:1], role)
        return {role: at for at, role in taken.items()}

    def assign(self, roles: Sequence[str], advice: Advice) -> Roles:
        """The roles' columns. A tie is an error that says how to settle it."""
        found = {
            role: [self.position(name) for name in self._chosen[role]]
            for role in roles
            if role in self._chosen
        }
        if len(found.get("cost", ())) > 1 and found.setdefault("mode", []):
            raise LexitourError("several cost columns are the modes; name no mode column")
        for role in (role for role in roles if role not in found):
            taken = [at for columns in found.values() for at in columns]
            found[role] = self._candidates(role, taken)
            if len(found[role]) > 1:
                names = [self.names[at] for at in found[role]]
                if len(set(names)) == 1:
                    raise LexitourError(f"several columns are called {shown(names[0])}; rename one")
                options = " or ".join(advice(role, name) for name in names[:3])
                choice = listed(names, joint="or")
                raise LexitourError(f"the {role} column may be {choice}; give {options}")
        found = {role: columns for role, columns in found.items() if columns}
        self._require_clear_time(found, advice)
        return found

    def unused(self, roles: Roles) -> list[int]:
        """The named columns that play no role."""
        taken = self._reserved.union(*roles.values())
        return [at for at, name in enumerate(self.names) if at not in taken and name.strip()]

    def _require_clear_time(self, found: Roles, advice: Advice) -> None:
        """In the paper a time is a mode; to most people it is a cost."""
        if "cost" in found and "mode" not in found and not {"mode", "cost"} & self._chosen.keys():
            for at in self.unused(found):
                if self._words[at] == ["time"]:
                    name, cost = self.names[at], self.names[found["cost"][0]]
                    raise LexitourError(
                        f"column {shown(name)} may be the mode, the cost or neither; give "
                        f"{advice('mode', name)}, {advice('cost', name)} or {advice('cost', cost)}"
                    )

    def called(self, name: object) -> list[int]:
        exact = [at for at, own in enumerate(self.names) if own == str(name)]
        return exact or [at for at, own in enumerate(self.names) if _folded(own) == _folded(name)]

    def position(self, name: object) -> int:
        """The one column of this name."""
        found = self.called(name)
        if len(found) > 1:
            raise LexitourError(f"several columns are called {shown(name)}; rename one")
        if not found:
            hint = suggestion(name, self.names) or f"; there are {listed(filter(None, self.names))}"
            raise LexitourError(f"there is no column {shown(name)}{hint}")
        return found[0]

    def _candidates(self, role: str, taken: Sequence[int]) -> list[int]:
        ranks = {
            at: rank
            for at, words in enumerate(self._words)
            if (rank := _rank(words, role)) is not None
            and at not in taken
            and (role, at) not in self._barred
        }
        best = min(ranks.values(), default=_REMOTE)
        tied = [at for at, rank in ranks.items() if rank == best]
        # Beside "from", a "source" is where the price was found.
        return [at for at in tied if role in _ENDS and self._words[at] == [role]] or tied


def _folded(name: object) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def words_of(name: str) -> list[str]:
    """`Price (EUR)` is price, and `fromCity` is from and city. Latin letters count first."""
    letters = unicodedata.normalize("NFKD", name[:100])
    latin = letters if letters.isascii() else letters.translate(_LETTERS)
    bare = _IN_BRACKETS.sub(" ", latin.encode("ascii", "ignore").decode())
    words = re.findall(r"[a-z]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", bare).lower())
    if words or letters.isascii():
        return words
    return re.findall(r"\w+", re.sub("[\u0300-\u036f]", "", _IN_BRACKETS.sub(" ", letters)).lower())


def _rank(words: list[str], role: str) -> int | None:
    sure, possible = _VOCABULARY[role]
    if len(words) == 1:
        return _SURE if words[0] in sure else _POSSIBLE if words[0] in possible else None
    if len(words) > _LONGEST_HEADING or _describes_another_thing(words, role):
        return None
    if len(words) == 2 and words[0] in ("city", "node") and words[1] in _ENDS.get(role, ()):
        return _POSSIBLE
    if not sure.isdisjoint(words):
        # "price" is no surer to be the cost than "price with tax".
        return _SURE if role == "cost" else _LIKELY
    return _REMOTE if any(len(word) > 2 and word in possible for word in words) else None


def _describes_another_thing(words: list[str], role: str) -> bool:
    """Such as "origin latitude", "departure time", "distance to go" and "price currency"."""
    others = {"currency", "unit", "note", "notes", "comment"}
    if role in ("from", "to", "city"):
        others |= {"time", "date", "day", "country", "group", "valid"}
        others = others.union(*(_VOCABULARY[other][0] for other in ("x", "y", "lat", "lon")))
    if role != "cost":
        others |= _VOCABULARY["cost"][0]
    else:
        others |= {"departure", "arrival", "start", "end", "slot", "date", "type", "class"}
    return not others.isdisjoint(words)
