"""What a run gives back, under the user's labels, and its result document."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal, get_args

from lexitour.model import notebook
from lexitour.model.errors import LexitourError
from lexitour.model.labels import Label
from lexitour.model.values import plain
from lexitour.model.wording import counted, shown

RESULT_FORMAT = "lexitour-result/1"

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
StoppedBy = Literal["finished", "time_limit", "gap", "target", "interrupt"]

_CITIES_SHOWN = 12
_PLAIN_FIELDS = ("status", "stopped_by", "reason", "cost", "bound", "method", "seconds")


def gap_between(cost: float | None, bound: float | None) -> float | None:
    """(cost - bound) / max(|cost|, |bound|): 0 when they are equal, None if one is unknown."""
    if cost is None or bound is None or not (math.isfinite(cost) and math.isfinite(bound)):
        return None
    return 0.0 if cost == bound else float((cost - bound) / max(abs(cost), abs(bound)))


@dataclass(frozen=True, slots=True)
class Leg:
    """One move from a city to the next, by one mode."""

    origin: Label
    destination: Label
    mode: Label
    cost: float


@dataclass(frozen=True, slots=True)
class Tour:
    """One salesman's cities, each once and in order, and the legs between them."""

    cost: float
    cities: tuple[Label, ...]
    legs: tuple[Leg, ...]

    def __repr__(self) -> str:
        cities = [repr(city) for city in self.cities[:_CITIES_SHOWN]]
        if len(self.cities) > _CITIES_SHOWN:
            cities.append(f"... {len(self.cities) - _CITIES_SHOWN:,} more")
        return f"<Tour of cost {self.cost}: {', '.join(cities)}>"


@dataclass(frozen=True, slots=True)
class Plan:
    """One tour per salesman."""

    cost: float
    tours: tuple[Tour, ...]


@dataclass(frozen=True, slots=True)
class Progress:
    """The state of a run: the best cost and the bound so far, None while there is none."""

    seconds: float
    cost: float | None
    bound: float | None

    @property
    def gap(self) -> float | None:
        """How far apart cost and bound are, as a fraction."""
        return gap_between(self.cost, self.bound)


@dataclass(frozen=True, slots=True)
class Result:
    """The best plan of a run, what is proven about it, and why the run stopped."""

    status: Status
    stopped_by: StoppedBy
    reason: str | None
    cost: float | None
    bound: float | None
    method: str
    seconds: float
    tours: tuple[Tour, ...]
    alternatives: tuple[Plan, ...] = ()
    history: tuple[Progress, ...] = ()

    @property
    def gap(self) -> float | None:
        """How far apart cost and bound are, as a fraction; 0 when they meet."""
        return gap_between(self.cost, self.bound)

    @property
    def tour(self) -> Tour | None:
        """The first salesman's tour, or None where no plan was found."""
        return self.tours[0] if self.tours else None

    def to_dict(self) -> dict[str, Any]:
        """The result document. A value that is not known is None."""
        return {
            "format": RESULT_FORMAT,
            "status": self.status,
            "stopped_by": self.stopped_by,
            "reason": self.reason,
            "cost": _known(self.cost),
            "bound": _known(self.bound),
            "gap": self.gap,
            "method": self.method,
            "seconds": self.seconds,
            "tours": [_tour_document(tour) for tour in self.tours],
            "alternatives": [
                {"cost": plan.cost, "tours": [_tour_document(tour) for tour in plan.tours]}
                for plan in self.alternatives
            ],
        }

    def to_rows(self, *, alternatives: bool = False) -> list[dict[str, Any]]:
        """One dict per leg, for a data frame: plan, salesman, leg, from, to, mode and cost.

        Plan 1 is the best, and the only one unless `alternatives` is true. Numbers start at 1.
        """
        plans = [self.tours, *(plan.tours for plan in self.alternatives if alternatives)]
        return [
            {"plan": rank, "salesman": salesman, "leg": number, **_leg_document(leg)}
            for rank, tours in enumerate(plans, 1)
            for salesman, tour in enumerate(tours, 1)
            for number, leg in enumerate(tour.legs, 1)
        ]

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "Result":
        """The result of a result document, which does not hold the `history`."""
        if not isinstance(document, Mapping):
            raise LexitourError(f"a result is an object of fields, not {shown(document)}")
        require_format(document, RESULT_FORMAT)
        try:
            for field, words in (("status", Status), ("stopped_by", StoppedBy)):
                if document[field] not in get_args(words):
                    known = ", ".join(get_args(words))
                    raise LexitourError(f"{field}: {shown(document[field])} is not one of {known}")
            return cls(
                **{field: document[field] for field in _PLAIN_FIELDS},
                tours=tuple(map(_tour_of, document["tours"])),
                alternatives=tuple(
                    Plan(plan["cost"], tuple(map(_tour_of, plan["tours"])))
                    for plan in document.get("alternatives", ())
                ),
            )
        except KeyError as error:
            raise LexitourError(f"the result lacks the field {shown(error.args[0])}") from None
        except TypeError:
            raise LexitourError("tours: expected lists of objects, as to_dict writes") from None

    def _repr_html_(self) -> str:
        return notebook.table(repr(self)[1:-1], self.to_rows())

    def __repr__(self) -> str:
        if self.status == "infeasible":
            facts = [self.reason or "no plan exists"]
        else:
            facts = [f"cost {self.cost}", f"bound {self.bound}"]
        if self.alternatives:
            facts.append(counted(len(self.alternatives), "alternative"))
        if self.stopped_by != "finished":
            facts.append(f"stopped by {self.stopped_by}")
        return f"<Result {self.status}: {', '.join(facts)}; {self.method}, {self.seconds:.3g} s>"


def require_format(document: Mapping[str, Any], expected: str) -> None:
    """Refuse a document that declares another format than this, or a newer version of it."""
    declared = document.get("format")
    if declared is None or declared == expected:
        return
    newer = str(declared).startswith(expected.partition("/")[0] + "/")
    hint = "; a newer lexitour may read it" if newer else ""
    raise LexitourError(f"format: {shown(declared)} is not {shown(expected)}{hint}")


def _known(number: float | None) -> float | None:
    return plain(number) if number is not None and math.isfinite(number) else None


def _leg_document(leg: Leg) -> dict[str, Any]:
    return {"from": leg.origin, "to": leg.destination, "mode": leg.mode, "cost": leg.cost}


def _tour_document(tour: Tour) -> dict[str, Any]:
    legs = list(map(_leg_document, tour.legs))
    return {"cost": tour.cost, "cities": list(tour.cities), "legs": legs}


def _tour_of(document: Mapping[str, Any]) -> Tour:
    legs = (Leg(leg["from"], leg["to"], leg["mode"], leg["cost"]) for leg in document["legs"])
    return Tour(document["cost"], tuple(document["cities"]), tuple(legs))
