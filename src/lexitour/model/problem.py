"""A problem: cities, the costs of the legs between them, and the rules a plan must obey."""

import inspect
import reprlib
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any, Literal, Unpack

import numpy as np

from lexitour.model.arrays import Floats
from lexitour.model.chains import Chains
from lexitour.model.city_details import CityDetails
from lexitour.model.cost_fields import Network, holds_sparse_matrices, names_modes, network_of
from lexitour.model.costs import Costs, DenseCosts, MetricCosts, SparseCosts, same_costs
from lexitour.model.counts import Count, ends_of
from lexitour.model.draft import Draft, rule_fields
from lexitour.model.errors import LexitourError
from lexitour.model.inputs import frames
from lexitour.model.inputs.frame_requests import Found
from lexitour.model.inputs.grouping import Grouping, SourcedGroups
from lexitour.model.keywords import AllFields, LegFields, PointFields, spelt_out
from lexitour.model.labels import Label, require_text
from lexitour.model.placed import Names
from lexitour.model.result import RESULT_FORMAT, require_format
from lexitour.model.rule import Rule
from lexitour.model.shape import ModeRule, Shape
from lexitour.model.totals import require_exact_totals
from lexitour.model.values import plain_lists
from lexitour.model.wording import counted, shown, suggestion

PROBLEM_FORMAT = "lexitour-problem/1"
COST_FORMS = ("costs", "legs", "metric")


class Problem:
    """A problem, validated when made and never changed after.

    Give the costs as `costs` (one matrix, a stack `[mode][from][to]`, or modes' names with a
    matrix each), as `legs` (a list of `[from, to, mode, cost]`), or as `coordinates` with a
    `metric`. None in any field means its default, and the attributes show the defaults filled in.

    >>> problem = Problem([[None, 1, 5], [4, None, 2], [3, 6, None]], cities=["A", "B", "C"])
    >>> problem.visits, problem.replace(visits=2).visits
    (3, 2)
    """

    name: str | None
    cities: tuple[Label, ...]
    modes: tuple[Label, ...]
    coordinates: Floats | None
    metric: str | None
    groups: Mapping[Label, tuple[Label, ...]]
    visits: Count
    group_visits: Mapping[Label, Count]
    mode_rule: ModeRule
    within_group: bool
    start: Label | None
    end: Label | None
    closed: bool
    salesmen: Count | None  # None where there are `bases`
    bases: Mapping[Label, Count]
    balance: bool
    max_stops: int | None
    required: tuple[Label, ...]
    required_legs: tuple[tuple[Label, ...], ...]
    required_edges: tuple[tuple[Label, Label], ...]
    mode_uses: Mapping[Label, Count]
    quantities: Mapping[str, Floats]
    city_quantities: Mapping[str, Mapping[Label, float]]
    change_costs: float | tuple[tuple[float | None, ...], ...] | None
    tariffs: Mapping[Label, Mapping[str, tuple[float, float]]] | None
    budgets: Mapping[str, float]
    minimize: str | None
    maximize: str | None
    pass_through: bool
    windows: Mapping[Label, tuple[Any, ...]]
    before: tuple[tuple[Label, Label], ...]
    groups_before: tuple[tuple[Label, Label], ...]
    units: Mapping[str, str]
    calendar: Mapping[str, Any] | None

    _costs: Costs  # of the legs that engines choose among; `_network` has them as given
    _chains: Chains | None
    _rules: tuple[Rule, ...]
    _shape: Shape
    _names: Names
    _network: Network
    _given: frozenset[str]  # The fields that are not defaults, which `replace` keeps.
    _named_matrices: bool
    _sparse_matrices = False  # Their store holds legs, but they were given by position.
    _grouping = Grouping()
    _details = CityDetails()

    def __init__(
        self,
        costs: Any = None,
        *,
        legs: Iterable[Any] | None = None,
        coordinates: Any = None,
        metric: str | None = None,
        name: str | None = None,
        cities: Iterable[Label] | None = None,
        modes: Iterable[Label] | None = None,
        groups: Mapping[Any, Iterable[Label]] | Iterable[Iterable[Label]] | None = None,
        visits: int | Sequence[int | None] | None = None,
        group_visits: Mapping[Any, int | Sequence[int | None]] | None = None,
        mode_rule: str | None = None,
        within_group: bool | None = None,
        start: Label | None = None,
        end: Label | None = None,
        closed: bool | None = None,
        salesmen: int | Sequence[int | None] | None = None,
        max_stops: int | None = None,
        required: Iterable[Label] | None = None,
        required_legs: Iterable[Sequence[Label]] | None = None,
        required_edges: Iterable[Sequence[Label]] | None = None,
        mode_uses: Mapping[Any, int | Sequence[int | None]] | None = None,
        quantities: Mapping[str, Any] | None = None,
        city_quantities: Mapping[str, Mapping[Any, float]] | None = None,
        change_costs: Any = None,
        tariffs: Mapping[Any, Mapping[str, Sequence[float]]] | None = None,
        budgets: Mapping[str, float] | None = None,
        minimize: str | None = None,
        maximize: str | None = None,
        pass_through: bool | None = None,
        windows: Mapping[Any, Sequence[Any]] | None = None,
        before: Iterable[Sequence[Label]] | None = None,
        groups_before: Iterable[Sequence[Label]] | None = None,
        bases: Mapping[Any, int | Sequence[int | None]] | None = None,
        balance: bool | None = None,
        units: Mapping[str, str] | None = None,
        calendar: Mapping[str, Any] | None = None,
    ) -> None:
        self._read({field: value for field, value in locals().items() if field != "self"})

    def _read(self, fields: dict[str, Any]) -> None:
        table = fields.get("groups")
        fields["groups"] = groups = frames.group_lists(table)
        fields["legs"] = frames.legs_by_heading(fields.get("legs"))
        fields["coordinates"] = frames.points_by_heading(
            fields.get("coordinates"), fields.get("metric")
        )
        given = {field: value for field, value in fields.items() if value is not None}
        name = given.get("name")
        if name is not None and not isinstance(name, str):
            raise LexitourError(f"name: expected text, not {shown(name)}")
        require_text(name or "", "name")
        network = network_of(given)
        draft = Draft(given, network)
        rules = draft.read_rules()
        require_exact_totals(draft.costs, draft.shape)
        distances = network.tariffs["cost"].distances if network.tariffs else network.costs
        mode_names = network.modes.names[: draft.shape.mode_count]
        vars(self).update(
            draft.values,
            name=name,
            cities=network.cities.names,
            modes=network.modes.names,
            coordinates=network.coordinates,
            metric=distances.metric if isinstance(distances, MetricCosts) else None,
            _costs=draft.costs,
            _chains=draft.chains,
            _rules=rules,
            _shape=draft.shape,
            _names=Names(
                network.cities.names,
                mode_names,
                draft.groups.names,
                dict(draft.values["units"]),
                draft.calendar,
            ),
            _network=network,
            _given=frozenset(given),
            _named_matrices=names_modes(given.get("costs")),
            _sparse_matrices=holds_sparse_matrices(given.get("costs")),
            _grouping=groups.grouping if isinstance(groups, SourcedGroups) else Grouping(),
        )
        self._with_details(frames.group_details(table, network.cities))

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> "Problem":
        """The problem of a problem document."""
        if not isinstance(document, Mapping):
            raise LexitourError(f"a problem is an object of fields, not {shown(document)}")
        family = str(document.get("format")).partition("/")[0]
        if family == RESULT_FORMAT.partition("/")[0] or "tours" in document:
            raise LexitourError("this is a result document, not a problem")
        require_format(document, PROBLEM_FORMAT)
        fields = {field: value for field, value in document.items() if field != "format"}
        _require_known(fields)
        if fields.keys() <= _KEYWORDS.keys():
            return cls(**fields)
        problem = cls.__new__(cls)  # a rule's fields work before they are keywords
        problem._read(fields)
        return problem

    @classmethod
    @spelt_out
    def from_legs(
        cls,
        legs: Any,
        *,
        columns: Mapping[str, Any] | None = None,
        both_ways: bool = False,
        with_quantities: Sequence[str] = (),
        all_columns: bool = False,
        dates: Literal["day-first", "month-first"] | None = None,
        **fields: Unpack[LegFields],
    ) -> "Problem":
        """From rows `(from, to, [mode,] cost)`, dicts, named tuples, or a pandas or Polars frame.

        Columns are found by their usual names, or named as in `columns={"cost": "fare"}`.
        `both_ways` adds each leg's way back where it is not listed. A quantity that `budgets`,
        `minimize`, `maximize` or `with_quantities` names is taken from the column of that name.
        `all_columns` takes times, timetables, windows and orders by their usual names.

        >>> Problem.from_legs([("A", "B", 2), ("B", "C", 3), ("C", "A", 4)], both_ways=True)
        <Problem: 3 cities, 1 mode, visits=3>
        """
        asked = with_quantities, all_columns, dates
        return cls._from_found(frames.leg_fields(legs, columns or {}, both_ways, fields, *asked))

    @classmethod
    @spelt_out
    def from_networkx(
        cls,
        graph: Any,
        *,
        weight: Any = None,
        mode: Any = None,
        with_quantities: Sequence[str] = (),
        **fields: Unpack[LegFields],
    ) -> "Problem":
        """From a NetworkX graph of any kind. An undirected edge goes both ways.

        `weight` and `mode` name edge attributes, found by their usual names if not given; else a
        multigraph's keys are the modes, unless they are NetworkX's own 0, 1, ...; `mode="key"`
        takes those too. The node attributes `group` and `pos` are used as well, and so is any
        attribute that is named as a quantity.
        """
        expects_modes = any(fields.get(field) is not None for field in ("modes", "mode_rule"))
        found = frames.graph_fields(graph, weight, mode, expects_modes, fields, with_quantities)
        return cls.from_dict(found)

    @classmethod
    @spelt_out
    def from_coordinates(
        cls,
        points: Any,
        metric: str | None = None,
        *,
        columns: Mapping[str, Any] | None = None,
        with_quantities: Sequence[str] = (),
        all_columns: bool = False,
        dates: Literal["day-first", "month-first"] | None = None,
        **fields: Unpack[PointFields],
    ) -> "Problem":
        """From pairs, cities' names with a pair each, or a frame with x, y or lat, lon columns.

        The metric is `haversine` for lat and lon columns, and otherwise `euclidean`.

        >>> Problem.from_coordinates({"A": (0, 0), "B": (3, 4)}).cities
        ('A', 'B')
        """
        asked = with_quantities, columns, all_columns, dates
        return cls._from_found(frames.point_fields(points, metric, fields, *asked))

    @classmethod
    def _from_found(cls, found: Found) -> "Problem":
        problem = cls.from_dict(found)
        return problem._with_details(found.details(problem._network.cities))

    def to_dict(self) -> dict[str, Any]:
        """The problem document, in plain lists and numbers. Defaults stay unwritten."""
        document: dict[str, Any] = {"format": PROBLEM_FORMAT}
        if self.name is not None:
            document["name"] = self.name
        costs = self._network.costs
        if isinstance(costs, SparseCosts) and self.quantities:  # which go with matrices only
            cities, modes = np.arange(costs.city_count), np.arange(costs.mode_count)
            costs = DenseCosts(costs.lookup(cities[:, None], cities, modes[:, None, None]))
        for field, labels in (("cities", self.cities), ("modes", self.modes)):
            # JSON turns the keys of `tariffs` into text, so a number needs this to stay one.
            is_key = field == "modes" and self.tariffs
            if isinstance(costs, SparseCosts) or is_key or not _numbered(labels):
                document[field] = list(labels)
        document |= self._rule_fields()
        if self.groups and _numbered(tuple(self.groups)):
            document["groups"] = list(document["groups"].values())
        if self.coordinates is not None:
            document["coordinates"] = plain_lists(self.coordinates)
        if isinstance(costs, DenseCosts):
            matrices = [plain_lists(matrix) for matrix in costs.values]
            document["costs"] = matrices if len(matrices) > 1 else matrices[0]
        elif isinstance(costs, SparseCosts):
            document["legs"] = self._legs(costs)
        else:
            document["metric"] = self.metric
        return document

    @spelt_out
    def replace(self, **changes: Unpack[AllFields]) -> "Problem":
        """A copy with some fields changed. Defaults are derived anew; None restores one."""
        _require_known(changes)
        return self._changed(changes)._with_details(self._details)

    def _with_details(self, details: CityDetails) -> "Problem":
        """For a problem that has just been made."""
        if details.rows:
            vars(self)["_details"] = details
        return self

    def _changed(self, changes: Mapping[str, Any]) -> "Problem":
        kept = self._given - {*COST_FORMS, "coordinates"}
        fields = {field: getattr(self, field) for field in kept}
        fields["coordinates"] = self._network.given_coordinates()
        if "cities" in fields:
            fields["cities"] = self._network.cities  # which may answer to further names
        if "groups" in fields:
            fields["groups"] = SourcedGroups(self.groups, self._grouping)
        has_labelled_modes = (
            self._named_matrices
            or self._network.tariffs
            or (isinstance(self._network.costs, SparseCosts) and not self._sparse_matrices)
        )
        if "modes" in changes and has_labelled_modes:
            fields |= self._by_mode(fields)
        if changes.get("minimize") or changes.get("maximize"):  # one takes the other's place
            fields |= {"minimize": None, "maximize": None}
        if changes.get("bases"):
            fields |= {"start": None, "end": None, "salesmen": None}
        if changes.get("start") is not None or changes.get("salesmen") is not None:
            fields["bases"] = None
        if any(changes.get(form) is not None for form in COST_FORMS):
            if names_modes(changes.get("costs")):
                fields.pop("modes", None)
            return Problem.from_dict({**fields, **changes})
        if self.metric is not None:
            return Problem.from_dict({**fields, "metric": self.metric, **changes})
        fields |= self._kept_costs(relabelled={"cities", "modes"} & changes.keys())
        problem = Problem.from_dict({**fields, **changes})
        derived = {"cities", "modes"} - self._given - changes.keys()
        vars(problem).update(self._matrix_form(), _given=problem._given - derived)
        return problem

    @cached_property
    def _binding(self) -> tuple[Rule, ...]:
        """The rules that an engine or a writer must either support or refuse."""
        return tuple(rule for rule in self._rules if rule.binds(self._shape))

    def _rule_fields(self, but: Collection[str] = ()) -> dict[str, Any]:
        """Those that were given, as a document has them."""
        stated = (field for field in _rule_field_names() if field in self._given - {*but})
        return {field: _plain(getattr(self, field)) for field in stated}

    def _matrix_form(self) -> dict[str, bool]:
        return {"_named_matrices": self._named_matrices, "_sparse_matrices": self._sparse_matrices}

    def _kept_costs(self, relabelled: set[str]) -> dict[str, Any]:
        """The store itself, unless its costs were given by label and the labels change."""
        labels = {"cities": self._network.cities, "modes": self._network.modes}
        reordered = self._named_matrices and "modes" in relabelled
        if isinstance(self._network.costs, SparseCosts) and (
            reordered or (relabelled and not self._sparse_matrices)
        ):
            return {"legs": self._legs(self._network.costs), **labels}
        if isinstance(self._network.costs, DenseCosts) and reordered:
            return {
                "costs": dict(zip(self.modes, self._network.costs.values, strict=True)),
                **labels,
            }
        if self._network.tariffs:
            return {"metric": self.metric, **labels}
        return {"costs": self._network.table or self._network.costs, **labels}

    def _by_mode(self, fields: dict[str, Any]) -> dict[str, Any]:
        """Those of the fields that list modes by position, with their labels instead."""

        def labelled(rows: Iterable[Any]) -> dict[Label, Any]:
            return dict(zip(self.modes, rows, strict=True))

        named: dict[str, Any] = {}
        if isinstance(fields.get("change_costs"), tuple):
            named["change_costs"] = labelled(map(labelled, fields["change_costs"]))
        if "quantities" in fields and len(self.modes) > 1:
            named["quantities"] = {name: labelled(stack) for name, stack in self.quantities.items()}
        return named

    def _legs(self, costs: SparseCosts) -> list[list[Any]]:
        if self._network.table is not None:
            return self._network.table.rows(self.cities, self.modes)
        positions = (costs.tails.tolist(), costs.heads.tolist(), costs.modes.tolist())
        return [
            [self.cities[tail], self.cities[head], self.modes[mode], cost]
            for tail, head, mode, cost in zip(*positions, plain_lists(costs.values), strict=True)
        ]

    def _meaning(self) -> tuple[Any, ...]:
        meanings = {type(rule): rule.meaning(self) for rule in self._rules}
        rules = {kind: meaning for kind, meaning in meanings.items() if meaning is not None}
        return self.name, self.cities, self.modes, rules

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        points: Any = (self.coordinates, other.coordinates)
        same_rules = self._meaning() == other._meaning()
        return (
            same_rules
            and same_costs(self._network.costs, other._network.costs)
            and np.array_equal(*points)
        )

    def __hash__(self) -> int:
        return hash((self.name, len(self.cities), self.modes, ends_of(self.visits)))

    def __setattr__(self, field: str, value: object) -> None:
        raise AttributeError(f"a Problem never changes; use replace({field}=...)")

    def __delattr__(self, field: str) -> None:
        raise AttributeError(f"a Problem never changes; use replace({field}=None)")

    def __reduce__(self) -> tuple[Any, ...]:
        fields = self._rule_fields()
        fields |= {"name": self.name, "coordinates": self._network.given_coordinates()}
        fields |= self._kept_costs(set())
        state = {"_given": self._given, "_details": self._details, **self._matrix_form()}
        return Problem.from_dict, (fields,), state

    def __repr__(self) -> str:
        sizes = {"city": self.cities, "mode": self.modes, "group": self.groups}
        parts = [counted(len(things), kind) for kind, things in sizes.items() if things]
        stated = (self._given | {"visits"}) - {
            "groups",
            "group_visits",
            "quantities",
            "city_quantities",
            "tariffs",
            "units",
            "calendar",
        }
        parts += [
            f"{field}={_brief(getattr(self, field))}"
            for field in _rule_field_names()
            if field in stated
        ]
        return f"<Problem{f' {self.name!r}' if self.name else ''}: {', '.join(parts)}>"


def _numbered(labels: tuple[Label, ...]) -> bool:
    return labels == tuple(range(len(labels)))


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray):
        return plain_lists(value)
    if not isinstance(value, tuple):
        return value
    return [*map(_plain, value)] if value and isinstance(value[0], tuple) else list(value)


def _brief(value: object) -> str:
    if isinstance(value, Mapping):
        return reprlib.repr(dict(value))
    return reprlib.repr(value) if isinstance(value, tuple) else repr(value)


_KEYWORDS = inspect.signature(Problem).parameters


def _rule_field_names() -> list[str]:
    """In the order of the keywords, which documents keep."""
    order = {field: place for place, field in enumerate(_KEYWORDS)}
    return sorted(rule_fields(), key=lambda field: order.get(field, len(order)))


def field_names() -> tuple[str, ...]:
    return ("name", "cities", "modes", *_rule_field_names(), "coordinates", *COST_FORMS)


def _require_known(fields: Iterable[object]) -> None:
    known = field_names()
    for field in fields:
        if field not in known:
            hint = suggestion(field, known) or f"; the fields are {', '.join(known)}"
            raise LexitourError(f"unknown field {shown(field)}{hint}")
