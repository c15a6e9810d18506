"""What a run gives back, under the user's labels, and its result document."""

import importlib
import math
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any, Literal, TypeVar, get_args

from lexitour.model import notebook
from lexitour.model.errors import LexitourError
from lexitour.model.labels import Label
from lexitour.model.stop_rows import stop_records
from lexitour.model.values import plain
from lexitour.model.wording import counted, shown

if TYPE_CHECKING:
    from lexitour.model.problem import Problem

RESULT_FORMAT = "lexitour-result/1"

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
StoppedBy = Literal["finished", "time_limit", "gap", "target", "interrupt"]

T = TypeVar("T")

_CITIES_SHOWN = 12
_PLAIN_FIELDS = ("status", "stopped_by", "reason", "cost", "bound", "method", "seconds")


def gap_between(cost: float | None, bound: float | None) -> float | None:
    """|cost - bound| / max(|cost|, |bound|): 0 when they are equal, None if one is unknown."""
    if cost is None or bound is None or not (math.isfinite(cost) and math.isfinite(bound)):
        return None
    return 0.0 if cost == bound else float(abs(cost - bound) / max(abs(cost), abs(bound)))


def _with_later_fields(cls: type[T]) -> type[T]:
    """An object that was pickled before its class gained a field gets that field's default."""

    def restore(self: Any, state: list[Any]) -> None:
        self.__init__(*state)

    cls.__setstate__ = restore  # type: ignore[attr-defined]
    return cls


def _amounts() -> Any:
    return field(default_factory=dict, hash=False, repr=False)


@_with_later_fields
@dataclass(frozen=True, slots=True)
class Leg:
    """One move from a city to the next, by one mode; or a chain of legs, with the first's mode."""

    origin: Label
    destination: Label
    mode: Label
    cost: float
    quantities: Mapping[str, float] = _amounts()  # other than cost
    via: tuple["Leg", ...] = field(default=(), repr=False)  # the legs that it chains, if several
    departs: float | None = field(default=None, repr=False)  # None: it leaves at any time


@dataclass(frozen=True, slots=True)
class Stop:
    """When a tour arrives at a city, when the stay there begins, and when the tour leaves."""

    city: Label
    arrive: float
    begin: float
    leave: float


@_with_later_fields
@dataclass(frozen=True, slots=True)
class Tour:
    """One salesman's cities, each once and in order, and the legs between them."""

    cost: float
    cities: tuple[Label, ...]
    legs: tuple[Leg, ...]
    totals: Mapping[str, float] = _amounts()  # empty where only the legs' costs count
    schedule: tuple[Stop, ...] = ()  # one stop per city, where there is a clock

    def __repr__(self) -> str:
        cities = [repr(city) for city in self.cities[:_CITIES_SHOWN]]
        if len(self.cities) > _CITIES_SHOWN:
            cities.append(f"... {len(self.cities) - _CITIES_SHOWN:,} more")
        return f"<Tour of cost {self.cost}: {', '.join(cities)}>"


@_with_later_fields
@dataclass(frozen=True, slots=True)
class Plan:
    """One tour per salesman."""

    cost: float
    tours: tuple[Tour, ...]
    value: float = field(
        default=math.nan, repr=False
    )  # the objective's amount; by default the cost
    totals: Mapping[str, float] = _amounts()

    def __post_init__(self) -> None:
        if math.isnan(self.value):
            object.__setattr__(self, "value", self.cost)


@dataclass(frozen=True, slots=True)
class Progress:
    """The state of a run: the best value and the bound so far, None while there is none."""

    seconds: float
    cost: float | None  # of the objective, whichever quantity that is
    bound: float | None

    @property
    def value(self) -> float | None:
        return self.cost

    @property
    def gap(self) -> float | None:
        """How far apart cost and bound are, as a fraction."""
        return gap_between(self.cost, self.bound)


@dataclass(frozen=True, slots=True)
class Statistics:
    """What a paper's table says of a run."""

    version: str
    seed: int
    threads: int
    nodes: int  # of all search trees
    root_bound: float | None  # before any branching
    cuts: Mapping[str, int] = field(hash=False)  # how many were added, by kind
    seconds_to_best: float | None  # when the best plan was met


class _OfProblem:
    """The problem is no field, so it is not compared, pickled or copied with its result."""

    __slots__ = ("_problem",)

    def _belong_to(self, problem: "Problem") -> None:
        object.__setattr__(self, "_problem", problem)

    def _problem_or(self, given: "Problem | None") -> "Problem | None":
        return getattr(self, "_problem", None) if given is None else given


@_with_later_fields
@dataclass(frozen=True, slots=True)
class Result(_OfProblem):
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
    value: float | None = None  # the objective's amount, of which `bound` and `gap` speak
    totals: Mapping[str, float] = _amounts()
    objective: str = "cost"
    maximizes: bool = False  # then the bound is an upper one
    balances: bool = False  # then the value is the largest tour's amount
    statistics: Statistics | None = None

    def __post_init__(self) -> None:
        if self.value is None:
            object.__setattr__(self, "value", self.cost)

    @property
    def gap(self) -> float | None:
        """How far apart value and bound are, as a fraction; 0 when they meet."""
        return gap_between(self.value, self.bound)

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
            "value": _known(self.value),
            **({} if self.objective == "cost" else {self._sense: self.objective}),
            **_said("balance", self.balances),
            **_said("totals", dict(self.totals)),
            "bound": _known(self.bound),
            "gap": self.gap,
            "method": self.method,
            "seconds": self.seconds,
            "tours": [_tour_document(tour) for tour in self.tours],
            "alternatives": list(map(_plan_document, self.alternatives)),
            **_said("statistics", self.statistics and asdict(self.statistics)),
        }

    def save(
        self,
        path: str | os.PathLike[str],
        *,
        problem: "Problem | None" = None,
        title: str | None = None,
    ) -> None:
        """Write the result in the format of the path's extension, as `lexitour.write` does.

        A result from `solve` knows its problem. One from a document or a pickle needs `problem`
        for any format but .json, .csv and .tour.
        """
        importlib.import_module("lexitour.formats").write(self, path, problem=problem, title=title)

    @property
    def _sense(self) -> str:
        return "maximize" if self.maximizes else "minimize"

    def to_rows(self, *, alternatives: bool = False) -> list[dict[str, Any]]:
        """One dict per leg, for a data frame: plan, salesman, leg, from, to, mode and cost.

        Other quantities follow under their names, with `quantity ` before one that is taken.

        Plan 1 is the best, and the only one unless `alternatives` is true. Numbers start at 1.
        """
        plans = [self.tours, *(plan.tours for plan in self.alternatives if alternatives)]
        legs = (leg for tours in plans for tour in tours for leg in tour.legs)
        has_departures = any(leg.departs is not None for leg in legs)
        return [
            _row({"plan": rank, "salesman": salesman, "leg": number}, leg, has_departures)
            for rank, tours in enumerate(plans, 1)
            for salesman, tour in enumerate(tours, 1)
            for number, leg in enumerate(tour.legs, 1)
        ]

    def to_stops(self, *, problem: "Problem | None" = None) -> list[dict[str, Any]]:
        """One dict per stop of the best plan, for a data frame.

        It has the leg that arrives there, the schedule, the totals so far, and the city's cells in
        the user's own table. Stop 0 is a tour's first city, and a closed tour ends with its return.
        `problem` is needed as for `save`.
        """
        problem = self._problem_or(problem)
        if problem is None or not hasattr(problem, "_shape"):
            raise LexitourError("stops are read from the problem too; give to_stops its problem=")
        return stop_records(problem, self.tours)

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "Result":
        """The result of a result document, which does not hold the `history`."""
        if not isinstance(document, Mapping):
            raise LexitourError(f"a result is an object of fields, not {shown(document)}")
        require_format(document, RESULT_FORMAT)
        try:
            for name, words in (("status", Status), ("stopped_by", StoppedBy)):
                if document[name] not in get_args(words):
                    known = ", ".join(get_args(words))
                    raise LexitourError(f"{name}: {shown(document[name])} is not one of {known}")
            return cls(
                **{name: document[name] for name in _PLAIN_FIELDS},
                tours=tuple(map(_tour_of, document["tours"])),
                alternatives=tuple(map(_plan_of, document.get("alternatives", ()))),
                value=document.get("value"),
                totals=dict(document.get("totals", {})),
                objective=document.get("maximize") or document.get("minimize") or "cost",
                maximizes="maximize" in document,
                balances=bool(document.get("balance")),
                statistics=_statistics_of(document.get("statistics")),
            )
        except LexitourError:
            raise
        except KeyError as error:
            raise LexitourError(f"the result lacks the field {shown(error.args[0])}") from None
        except (TypeError, ValueError, AttributeError):
            raise LexitourError("tours: expected lists of objects, as to_dict writes") from None

    def _repr_html_(self) -> str:
        return notebook.table(repr(self)[1:-1], self.to_rows(), self)

    def __repr__(self) -> str:
        if self.status == "infeasible":
            facts = [self.reason or "no plan exists"]
        else:
            facts = [
                f"{'largest ' * self.balances}{self.objective} {self.value}",
                f"bound {self.bound}",
            ]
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


def _said(name: str, value: Any) -> dict[str, Any]:
    """A field is left out where it has nothing to say."""
    return {name: value} if value else {}


def _row(place: dict[str, Any], leg: Leg, has_departures: bool) -> dict[str, Any]:
    row = place | {"from": leg.origin, "to": leg.destination, "mode": leg.mode, "cost": leg.cost}
    row |= {"departs": leg.departs} if has_departures else {}
    return row | {"quantity " * (name in row) + name: x for name, x in leg.quantities.items()}


def _leg_document(leg: Leg) -> dict[str, Any]:
    document: dict[str, Any] = {
        "from": leg.origin,
        "to": leg.destination,
        "mode": leg.mode,
        "cost": leg.cost,
    }
    if leg.quantities:
        document["quantities"] = dict(leg.quantities)
    if leg.departs is not None:
        document["departs"] = leg.departs
    if leg.via:
        document["via"] = list(map(_leg_document, leg.via))
    return document


def _tour_document(tour: Tour) -> dict[str, Any]:
    legs, totals = list(map(_leg_document, tour.legs)), _said("totals", dict(tour.totals))
    schedule = _said("schedule", list(map(asdict, tour.schedule)))
    return {"cost": tour.cost, **totals, "cities": list(tour.cities), "legs": legs, **schedule}


def _plan_document(plan: Plan) -> dict[str, Any]:
    tours, totals = list(map(_tour_document, plan.tours)), _said("totals", dict(plan.totals))
    return {"cost": plan.cost, "value": plan.value, **totals, "tours": tours}


def _leg_of(document: Mapping[str, Any]) -> Leg:
    quantities, via = (
        dict(document.get("quantities", {})),
        tuple(map(_leg_of, document.get("via", ()))),
    )
    tail, head, mode, cost = (document[name] for name in ("from", "to", "mode", "cost"))
    return Leg(tail, head, mode, cost, quantities, via, document.get("departs"))


def _tour_of(document: Mapping[str, Any]) -> Tour:
    legs, totals = tuple(map(_leg_of, document["legs"])), dict(document.get("totals", {}))
    schedule = tuple(
        Stop(stop["city"], stop["arrive"], stop["begin"], stop["leave"])
        for stop in document.get("schedule", ())
    )
    return Tour(document["cost"], tuple(document["cities"]), legs, totals, schedule)


def _statistics_of(document: Any) -> Statistics | None:
    if document is None:
        return None
    try:
        stated = {name: document[name] for name in Statistics.__slots__}
        stated["cuts"] = dict(document["cuts"])
        return Statistics(**stated)
    except (TypeError, ValueError):
        raise LexitourError("statistics: expected an object, as to_dict writes") from None


def _plan_of(document: Mapping[str, Any]) -> Plan:
    tours, totals = tuple(map(_tour_of, document["tours"])), dict(document.get("totals", {}))
    return Plan(document["cost"], tours, document.get("value", math.nan), totals)
