"""A problem's fields as typed keywords, for the functions that pass them on."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypedDict, TypeVar, get_args, get_type_hints

from lexitour.model.labels import Label

F = TypeVar("F", bound=Callable[..., Any])

CountOrRange = int | Sequence[int | None]
Grouped = Mapping[Any, Iterable[Label]] | Iterable[Iterable[Label]]


class Fields(TypedDict, total=False):
    """Those that no function has an argument of its own for. None means the default."""

    name: str | None
    cities: Iterable[Label] | None
    modes: Iterable[Label] | None
    visits: CountOrRange | None
    group_visits: Mapping[Any, CountOrRange] | None
    mode_rule: str | None
    within_group: bool | None
    start: Label | None
    end: Label | None
    closed: bool | None
    salesmen: CountOrRange | None
    max_stops: int | None
    required: Iterable[Label] | None
    required_legs: Iterable[Sequence[Label]] | None
    required_edges: Iterable[Sequence[Label]] | None
    mode_uses: Mapping[Any, CountOrRange] | None
    quantities: Mapping[str, Any] | None
    city_quantities: Mapping[str, Mapping[Any, float]] | None
    change_costs: Any
    tariffs: Mapping[Any, Mapping[str, Sequence[float]]] | None
    budgets: Mapping[str, float] | None
    minimize: str | None
    maximize: str | None
    pass_through: bool | None
    windows: Mapping[Any, Sequence[Any]] | None
    before: Iterable[Sequence[Label]] | None
    groups_before: Iterable[Sequence[Label]] | None
    bases: Mapping[Any, CountOrRange] | None
    balance: bool | None
    units: Mapping[str, str] | None
    calendar: Mapping[str, Any] | None


class PointFields(Fields, total=False):
    groups: Grouped | None


class LegFields(PointFields, total=False):
    coordinates: Any


class AllFields(LegFields, total=False):
    costs: Any
    legs: Iterable[Any] | None
    metric: str | None


class FileFields(Fields, total=False):
    groups: Grouped | str | os.PathLike[str] | None
    coordinates: Any
    costs: Any
    legs: Iterable[Any] | None
    metric: str | None


class _Unchanged:
    def __repr__(self) -> str:
        return "<unchanged>"


def spelt_out(function: F) -> F:
    """Show the keywords of `**fields: Unpack[...]` to `help` and notebooks, as editors see them."""
    signature = inspect.signature(function)
    *own, rest = signature.parameters.values()
    keywords = [
        inspect.Parameter(name, rest.KEYWORD_ONLY, default=_Unchanged(), annotation=hint)
        for name, hint in get_type_hints(get_args(rest.annotation)[0]).items()
    ]
    vars(function)["__signature__"] = signature.replace(parameters=[*own, *keywords])
    return function
