"""The arguments and options that commands share, each declared once.

A command takes a whole bundle as one parameter:

    @with_bundles
    def explain(file: ProblemFile, rules: RuleOptions, as_json: JsonFlag = False) -> None:
        problem = rules.read(file)
"""

import dataclasses
import functools
import inspect
import os
import re
from collections.abc import Callable, Iterable, Sequence
from enum import StrEnum
from types import GenericAlias
from typing import TYPE_CHECKING, Annotated, Any, get_args, get_origin

import typer

from lexitour.cli import terminal
from lexitour.model.errors import LexitourError

if TYPE_CHECKING:
    from lexitour.cli.amounts import Amount
    from lexitour.model.problem import Problem

ProblemFile = Annotated[
    str,
    typer.Argument(
        metavar="FILE",
        help="A table, a workbook, or a JSON, TSPLIB, GeoJSON or GPX file; - for standard input.",
    ),
]
JsonFlag = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
QuietFlag = Annotated[bool, typer.Option("--quiet", "-q", help="Show no progress and no notes.")]
SchedulerOption = Annotated[
    str | None,
    typer.Option(metavar="ADDRESS", help="Use the workers of this Dask scheduler, or of its file."),
]

_COUNTS_BY_NAME = ("group_visits", "mode_uses")
_TAKING_PAIRS = ("--require-leg", "--before")


class ModeRule(StrEnum):
    change = "change"
    free = "free"
    distinct = "distinct"
    ordered = "ordered"


class Method(StrEnum):
    auto = "auto"
    lexi = "lexi"
    classic = "classic"
    heuristic = "heuristic"


def option(metavar: str, text: str, *names: str) -> Any:
    """An option with a value, named after its parameter unless `names` are given."""
    return typer.Option(*names, metavar=metavar, help=text)


@dataclasses.dataclass(frozen=True)
class RuleOptions:
    """Rules that override the file's, and how to read the file."""

    groups: Annotated[
        str | None, option("FILE", "A table of cities with their groups, coordinates or both.")
    ] = None
    visits: Annotated[
        str | None, option("N|LOW:HIGH", "How many cities to visit; LOW: has no upper end.")
    ] = None
    group_visits: Annotated[
        list[str] | None, option("NAME=N|LOW:HIGH", "Visits to one group. Repeatable.")
    ] = None
    mode_rule: Annotated[ModeRule | None, option("RULE", "change, free, distinct or ordered.")] = (
        None
    )
    within_group: Annotated[
        bool | None,
        typer.Option(
            "--within-group/--no-within-group", help="Allow or forbid legs inside a group."
        ),
    ] = None
    start: Annotated[str | None, option("CITY", "The city to start from.")] = None
    end: Annotated[str | None, option("CITY", "The city to end at.")] = None
    closed: Annotated[
        bool | None, typer.Option("--closed/--open", help="A round trip, or an open path.")
    ] = None
    salesmen: Annotated[
        str | None, option("N|LOW:HIGH", "How many tours share the cities; LOW: has no upper end.")
    ] = None
    bases: Annotated[
        list[str] | None,
        option(
            "CITY=N|LOW:HIGH", "Tours from one base, in place of a start. Repeatable.", "--base"
        ),
    ] = None
    balance: Annotated[
        bool | None,
        typer.Option("--balance/--no-balance", help="Make the largest tour least, not the sum."),
    ] = None
    max_stops: Annotated[
        int | None, option("N", "The most cities in one tour, the start apart.")
    ] = None
    required: Annotated[
        list[str] | None, option("CITY", "A city that must be visited. Repeatable.", "--require")
    ] = None
    required_legs: Annotated[
        list[str] | None, option("FROM TO", "A leg that must be used. Repeatable.", "--require-leg")
    ] = None
    before: Annotated[
        list[str] | None,
        option("CITY CITY", "Visit the first before the second; or groups. Repeatable."),
    ] = None
    windows: Annotated[
        list[str] | None,
        option("CITY=FROM..TO", "When a stay may begin, as 09:00..17:00. Repeatable.", "--window"),
    ] = None
    mode_uses: Annotated[
        list[str] | None, option("MODE=N|LOW:HIGH", "How many legs use one mode. Repeatable.")
    ] = None
    budgets: Annotated[
        list[str] | None,
        option("NAME=AMOUNT", "The most for one tour, as in time=100h. Repeatable.", "--budget"),
    ] = None
    minimize: Annotated[
        str | None, option("NAME", "The quantity to make least; cost by default.")
    ] = None
    maximize: Annotated[
        str | None, option("NAME", "The quantity to make greatest, such as rating.")
    ] = None
    change_costs: Annotated[
        str | None, option("AMOUNT", "What each change of mode costs.", "--change-cost")
    ] = None
    pass_through: Annotated[
        bool | None,
        typer.Option(
            "--pass-through/--no-pass-through", help="Go from stop to stop through any cities."
        ),
    ] = None
    speed: Annotated[
        float | None, option("KM_PER_HOUR", "Make each leg's time from its distance.")
    ] = None
    both_ways: Annotated[
        bool, typer.Option("--both-ways", help="A table's legs also go back, at the same cost.")
    ] = False
    no_leg: Annotated[
        list[str] | None,
        option("COST", "A cost that means no leg, such as 0 or -1; or none. Repeatable."),
    ] = None
    labels: Annotated[
        str | None, option("WHERE", "A matrix's labels: top, side, both or none.")
    ] = None
    columns: Annotated[
        list[str] | None,
        option(
            "ROLE=NAME",
            "The column that is from, to, mode, cost, time, departs, arrives, city, group, x, y, "
            "lat, lon, stay, required, opens, closes, before, date or timezone. Repeatable.",
            "--column",
        ),
    ] = None
    all_columns: Annotated[
        bool,
        typer.Option("--all-columns", help="Take times, windows, orders and so on by heading."),
    ] = False
    sheet: Annotated[list[str] | None, option("NAME", "A sheet to read. Repeatable.")] = None
    decimal: Annotated[str | None, option("MARK", "The decimal mark: point or comma.")] = None
    dates: Annotated[str | None, option("ORDER", "day-first or month-first.")] = None
    encoding: Annotated[str | None, option("NAME", "The file's encoding, such as cp1250.")] = None
    metric: Annotated[
        str | None,
        option("NAME", "For coordinates: euclidean (not rounded), manhattan or haversine."),
    ] = None

    def changes(self) -> dict[str, Any]:
        """As keywords of `lexitour.read`, but that amounts are still as they were typed."""
        changes = {name: value for name, value in vars(self).items() if value is not None}
        if self.visits is not None:
            changes["visits"] = _count(self.visits, "--visits")
        if self.salesmen is not None:
            changes["salesmen"] = _count(self.salesmen, "--salesmen")
        if self.bases:
            changes["bases"] = self._bases(self.bases)
        if self.windows:
            changes["windows"] = _windows(self.windows)
        if self.mode_rule is not None:
            changes["mode_rule"] = self.mode_rule.value
        if ends := self.required_legs:
            changes["required_legs"] = list(zip(ends[::2], ends[1::2], strict=True))
        if self.columns:
            changes["columns"] = _columns(self.columns)
        changes["budgets"] = dict(map(_budget, self.budgets or ()))
        if self.change_costs is not None:
            changes["change_costs"] = _amount(
                self.change_costs, f"--change-cost {self.change_costs}"
            )
        for goal in changes.keys() & {"minimize", "maximize"}:
            changes[goal] = _quantity(changes[goal])
        if self.minimize is not None and self.maximize is not None:
            raise LexitourError("--minimize and --maximize: give only one of them")
        for name in _COUNTS_BY_NAME:
            flag = "--" + name.replace("_", "-")
            changes[name] = _counts_by_name(changes.get(name, ()), flag)
        return changes

    def _bases(self, texts: list[str]) -> dict[str, int | list[int | None]]:
        for flag in ("start", "end", "salesmen"):
            if getattr(self, flag) is not None:
                raise LexitourError(
                    f"--base and --{flag}: each base has its own tours; drop --{flag}"
                )
        if len(bases := _counts_by_name(texts, "--base")) < len(texts):
            raise LexitourError("--base: a city is given twice; keep one")
        return bases

    def read(self, file: str, with_quantities: Iterable[str] = ()) -> "Problem":
        """The file's problem under these rules. Counts, budgets, windows and pairs join its own."""
        changes = self.changes()
        budgets, change_cost = changes.pop("budgets"), changes.get("change_costs")
        if change_cost is not None:
            changes["change_costs"] = change_cost.number
        added = {name: counts for name in _COUNTS_BY_NAME if (counts := changes.pop(name))}
        before = changes.pop("before", [])

        from lexitour import formats
        from lexitour.formats.inputs import FurtherWindows

        if self.windows:
            changes["windows"] = FurtherWindows(changes["windows"])
        problem = formats.read(file, with_quantities=[*budgets, *with_quantities], **changes)
        merged: dict[str, Any] = {
            name: {str(label): count for label, count in getattr(problem, name).items()} | counts
            for name, counts in added.items()
        }
        if before:
            merged |= _with_pairs(problem, before)
        if budgets:
            merged |= _with_budgets(problem, budgets)
        if change_cost is not None and change_cost.unit:
            merged["change_costs"] = change_cost.counted_in(problem.units.get("cost"))
        return problem.replace(**merged) if merged else problem

    def require_other_file(self, output: str, file: str) -> None:
        """Refuse an output that would replace a file of the problem."""
        for what, path in (("problem", file), ("groups", self.groups or "")):
            if os.path.exists(output) and os.path.exists(path) and os.path.samefile(output, path):
                raise LexitourError(f"{output}: this is the {what} file; choose another output")


@dataclasses.dataclass(frozen=True)
class SearchOptions:
    """The keywords that `lexitour.solve` and `lexitour.solve_many` share."""

    method: Annotated[Method, option("NAME", "auto, lexi, classic or heuristic.")] = Method.auto
    time_limit: Annotated[str, option("SECONDS", "Stop after this long; none for no limit.")] = "60"
    gap: Annotated[
        float, option("FRACTION", "Stop once this close to the bound, such as 0.01.")
    ] = 0
    target: Annotated[
        float | None, option("COST", "Stop at the first plan that costs no more.")
    ] = None
    best: Annotated[int, option("K", "Find the K cheapest plans.")] = 1
    threads: Annotated[
        int | None, option("N", "Threads per problem; all cores by default, 1 in a batch.")
    ] = None
    seed: Annotated[int, option("N", "The seed of the random choices.")] = 0

    def keywords(self) -> dict[str, Any]:
        if self.gap >= 1:
            terminal.note(f"--gap is a fraction; for {self.gap:g}%, write {self.gap / 100:g}")
        return vars(self) | {"method": self.method.value, "time_limit": _seconds(self.time_limit)}


def with_pairs_split(arguments: Sequence[str]) -> list[str]:
    """Typer cannot repeat an option of two values, so it is given each value by itself."""
    split, rest = [], list(arguments)
    while rest and rest[0] != "--":
        flag, equals, value = rest[0].partition("=")
        if flag not in _TAKING_PAIRS:
            split.append(rest.pop(0))
            continue
        rest[:1] = [value] if equals else []
        if len(rest) < 2 or any(city.startswith("--") for city in rest[:2]):
            raise LexitourError(f"{flag} takes two cities, as in: {flag} Oslo Lund")
        split += [flag, rest.pop(0), flag, rest.pop(0)]
    return split + rest


def with_bundles(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the fields of each dataclass parameter, and hand the command the dataclass.

    An option that takes one value is refused when it is given twice.
    """
    bundles: dict[str, Any] = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command, eval_str=True).parameters.items():
        bundle: Any = parameter.annotation
        if isinstance(bundle, type) and dataclasses.is_dataclass(bundle):
            bundles[name] = bundle
            parameters += inspect.signature(bundle).parameters.values()
        else:
            parameters.append(parameter)

    # Typer keeps only the last value of such an option, so it is asked for a list.
    flags = {own.name: flag for own in parameters if (flag := _flag_with_one_value(own))}
    parameters = [_as_list(own) if own.name in flags else own for own in parameters]

    @functools.wraps(command)
    def unbundled(**values: Any) -> None:
        for name, flag in flags.items():
            values[name], *others = values[name] or [None]
            if others:
                from lexitour.model.wording import listed  # it loads NumPy

                given = listed(map(str, [values[name], *others]))
                raise LexitourError(f"{flag} takes one value, but was given {given}; keep one")
        for name, bundle in bundles.items():
            fields = {field.name: values.pop(field.name) for field in dataclasses.fields(bundle)}
            values[name] = bundle(**fields)
        command(**values)

    named = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in parameters]
    vars(unbundled)["__signature__"] = inspect.Signature(named)
    unbundled.__annotations__ = {parameter.name: parameter.annotation for parameter in named}
    return unbundled


def _flag_with_one_value(parameter: inspect.Parameter) -> str | None:
    if get_origin(parameter.annotation) is not Annotated:
        return None
    kind, declared = _value_type(parameter), get_args(parameter.annotation)[1]
    if not isinstance(declared, typer.models.OptionInfo) or kind is bool or get_origin(kind):
        return None
    # Within `Annotated`, Typer holds an option's first name as its default.
    is_named = isinstance(declared.default, str)
    return str(declared.default) if is_named else "--" + parameter.name.replace("_", "-")


def _value_type(parameter: inspect.Parameter) -> Any:
    kind = get_args(parameter.annotation)[0]
    return get_args(kind)[0] if type(None) in get_args(kind) else kind


class _Default(list[Any]):
    """One default value, which is a list to Typer and is shown as itself."""

    def __str__(self) -> str:
        return str(self[0])


def _as_list(parameter: inspect.Parameter) -> inspect.Parameter:
    values: Any = GenericAlias(list, _value_type(parameter))
    has_default = parameter.default not in (None, parameter.empty)
    return parameter.replace(
        annotation=Annotated[values | None, get_args(parameter.annotation)[1]],
        default=_Default([parameter.default]) if has_default else parameter.default,
    )


def _columns(texts: list[str]) -> dict[str, list[str]]:
    columns: dict[str, list[str]] = {}
    for text in texts:
        role, equals, name = text.partition("=")
        if not equals:
            raise LexitourError(f'--column: "{text}" is not ROLE=NAME, such as cost=price')
        columns.setdefault(role.strip().lower(), []).append(name)
    return columns


def _quantity(name: str) -> str:
    return name.strip().lower() if name.strip().lower() in ("cost", "time") else name.strip()


def _amount(text: str, typed: str) -> "Amount":
    from lexitour.cli.amounts import Amount

    return Amount.of(text, typed)


def _budget(text: str) -> tuple[str, "Amount"]:
    name, _, amount = text.rpartition("=")
    if not name.strip():
        raise LexitourError(f'--budget: "{text}" is not NAME=AMOUNT, such as time=100h')
    return _quantity(name), _amount(amount, f"--budget {text}")


def _with_budgets(problem: "Problem", budgets: dict[str, "Amount"]) -> dict[str, Any]:
    units = dict(problem.units)
    if "time" in budgets and budgets["time"].unit:
        units.setdefault("time", "min")
    limits = {name: amount.counted_in(units.get(name)) for name, amount in budgets.items()}
    return {"budgets": {**problem.budgets, **limits}, "units": units or None}


def _with_pairs(problem: "Problem", names: list[str]) -> dict[str, Any]:
    from lexitour.model.inputs.precedences import Precedences

    if problem._shape.is_ring:
        raise LexitourError("--before: an order needs a first city; give --open or --start CITY")
    pairs = Precedences(problem._network.cities, problem.groups)
    for first, second in zip(names[::2], names[1::2], strict=True):
        pairs.add_pair(first, second, "--before")
    return pairs.fields(problem)


def _windows(texts: list[str]) -> dict[str, list[list[str]]]:
    """Each city's pairs of ends, as they were typed."""
    from lexitour.model.inputs.moment_text import spelling, windows_in

    windows: dict[str, list[list[str]]] = {}
    for text in texts:
        city, _, times = text.rpartition("=")
        is_moment = (own := spelling(times)) and own.kind
        if not city or not (found := windows_in(times) or [(times, times)] * bool(is_moment)):
            example = "Lund=09:00..17:00 or Lund=2026-06-05"
            raise LexitourError(f'--window: "{text}" is not CITY=FROM..TO, such as {example}')
        windows.setdefault(city, []).extend(map(list, found))
    return windows


def _count(text: str, flag: str) -> int | list[int | None]:
    match = re.fullmatch(r"\s*(\d{1,18})\s*(:\s*(\d{1,18})?\s*)?", text)
    if not match:
        raise LexitourError(f'{flag}: "{text}" is not a count such as 4, 2:6 or 2:')
    low, is_range, high = match.groups()
    return [int(low), int(high) if high else None] if is_range else int(low)


def _counts_by_name(texts: Iterable[str], flag: str) -> dict[str, int | list[int | None]]:
    counts = {}
    for text in texts:
        name, equals, count = text.rpartition("=")
        if not equals:
            raise LexitourError(f'{flag}: "{text}" is not NAME=N or NAME=LOW:HIGH')
        counts[name] = _count(count, flag)
    return counts


def _seconds(text: str) -> float | None:
    if text.strip().lower() in ("none", "inf"):
        return None
    try:
        return float(text)
    except ValueError:
        raise LexitourError(f'--time-limit: "{text}" is not a number of seconds or none') from None
