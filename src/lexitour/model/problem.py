"""A problem: cities, the costs of the legs between them, and the rules a plan must obey."""

from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np

from lexitour.model import frames
from lexitour.model.arrays import Floats
from lexitour.model.cost_fields import Network, holds_sparse_matrices, names_modes, network_of
from lexitour.model.costs import Costs, DenseCosts, MetricCosts, SparseCosts, same_costs
from lexitour.model.errors import LexitourError
from lexitour.model.grouping import Grouping, SourcedGroups
from lexitour.model.labels import Label, require_text, text_of
from lexitour.model.result import RESULT_FORMAT, require_format
from lexitour.model.rule_fields import RULE_FIELDS, Count, ends_of, rules_of
from lexitour.model.shape import ModeRule, Shape
from lexitour.model.totals import require_exact_totals
from lexitour.model.values import plain_lists
from lexitour.model.wording import counted, shown, suggestion

PROBLEM_FORMAT = "lexitour-problem/1"
COST_FORMS = ("costs", "legs", "metric")
FIELDS = ("name", "cities", "modes", *RULE_FIELDS, "coordinates", *COST_FORMS)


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
    salesmen: int
    max_stops: int | None

    _costs: Costs
    _shape: Shape
    _network: Network
    _given: frozenset[str]  # The fields that are not defaults, which `replace` keeps.
    _named_matrices: bool
    _sparse_matrices = False  # Their store holds legs, but they were given by position.
    _grouping = Grouping()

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
        salesmen: int | None = None,
        max_stops: int | None = None,
    ) -> None:
        groups = frames.group_lists(groups)
        legs = frames.legs_by_heading(legs)
        coordinates = frames.points_by_heading(coordinates, metric)
        arguments = locals()
        given = {field: arguments[field] for field in FIELDS if arguments[field] is not None}
        if name is not None and not isinstance(name, str):
            raise LexitourError(f"name: expected text, not {shown(name)}")
        require_text(name or "", "name")
        network = network_of(given)
        shape, values = rules_of(given, network.cities, len(network.modes))
        require_exact_totals(network.costs, shape)
        vars(self).update(
            values,
            name=name,
            cities=network.cities.names,
            modes=network.modes.names,
            coordinates=network.coordinates,
            metric=network.costs.metric if isinstance(network.costs, MetricCosts) else None,
            groups=MappingProxyType(values["groups"]),
            group_visits=MappingProxyType(values["group_visits"]),
            _costs=network.costs,
            _shape=shape,
            _network=network,
            _given=frozenset(given),
            _named_matrices=names_modes(costs),
            _sparse_matrices=holds_sparse_matrices(costs),
            _grouping=groups.grouping if isinstance(groups, SourcedGroups) else Grouping(),
        )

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
        return cls(**fields)

    @classmethod
    def from_legs(
        cls,
        legs: Any,
        *,
        columns: Mapping[str, Any] | None = None,
        both_ways: bool = False,
        **fields: Any,
    ) -> "Problem":
        """From rows `(from, to, [mode,] cost)`, dicts, named tuples, or a pandas or Polars frame.

        Columns are found by their usual names, or named as in `columns={"cost": "fare"}`.
        `both_ways` adds each leg's way back where it is not listed.

        >>> Problem.from_legs([("A", "B", 2), ("B", "C", 3), ("C", "A", 4)], both_ways=True)
        <Problem: 3 cities, 1 mode, visits=3>
        """
        return cls.from_dict(frames.leg_fields(legs, columns or {}, both_ways) | fields)

    @classmethod
    def from_networkx(
        cls, graph: Any, *, weight: Any = None, mode: Any = None, **fields: Any
    ) -> "Problem":
        """From a NetworkX graph of any kind. An undirected edge goes both ways.

        `weight` and `mode` name edge attributes, found by their usual names if not given; else a
        multigraph's keys are the modes, unless they are NetworkX's own 0, 1, ...; `mode="key"`
        takes those too. The node attributes `group` and `pos` are used as well.
        """
        expects_modes = any(fields.get(field) is not None for field in ("modes", "mode_rule"))
        return cls.from_dict(frames.graph_fields(graph, weight, mode, expects_modes) | fields)

    @classmethod
    def from_coordinates(cls, points: Any, metric: str | None = None, **fields: Any) -> "Problem":
        """From pairs, cities' names with a pair each, or a frame with x, y or lat, lon columns.

        The metric is `haversine` for lat and lon columns, and otherwise `euclidean`.

        >>> Problem.from_coordinates({"A": (0, 0), "B": (3, 4)}).cities
        ('A', 'B')
        """
        return cls.from_dict(frames.point_fields(points, metric) | fields)

    def to_dict(self) -> dict[str, Any]:
        """The problem document, in plain lists and numbers. Defaults stay unwritten."""
        document: dict[str, Any] = {"format": PROBLEM_FORMAT}
        if self.name is not None:
            document["name"] = self.name
        for field, labels in (("cities", self.cities), ("modes", self.modes)):
            if isinstance(self._costs, SparseCosts) or not _numbered(labels):
                document[field] = list(labels)
        for field in RULE_FIELDS:
            if field in self._given:
                document[field] = _plain(getattr(self, field))
        if self.groups and _numbered(tuple(self.groups)):
            document["groups"] = list(document["groups"].values())
        if self.coordinates is not None:
            document["coordinates"] = plain_lists(self.coordinates)
        if isinstance(self._costs, DenseCosts):
            matrices = [plain_lists(matrix) for matrix in self._costs.values]
            document["costs"] = matrices if len(matrices) > 1 else matrices[0]
        elif isinstance(self._costs, SparseCosts):
            document["legs"] = self._legs(self._costs)
        else:
            document["metric"] = self.metric
        return document

    def replace(self, **changes: Any) -> "Problem":
        """A copy with some fields changed. Defaults are derived anew; None restores one."""
        _require_known(changes)
        kept = self._given - {*COST_FORMS, "coordinates"}
        fields = {field: getattr(self, field) for field in kept}
        fields["coordinates"] = self._network.given_coordinates()
        if "groups" in fields:
            fields["groups"] = SourcedGroups(self.groups, self._grouping)
        if any(changes.get(form) is not None for form in COST_FORMS):
            if names_modes(changes.get("costs")):
                fields.pop("modes", None)
            return Problem(**fields | changes)
        if self.metric is not None:
            return Problem.from_dict(fields | {"metric": self.metric} | changes)
        fields |= self._kept_costs(relabelled={"cities", "modes"} & changes.keys())
        problem = Problem(**fields | changes)
        derived = {"cities", "modes"} - self._given - changes.keys()
        vars(problem).update(self._matrix_form(), _given=problem._given - derived)
        return problem

    def _matrix_form(self) -> dict[str, bool]:
        return {"_named_matrices": self._named_matrices, "_sparse_matrices": self._sparse_matrices}

    def _kept_costs(self, relabelled: set[str]) -> dict[str, Any]:
        """The store itself, unless its costs were given by label and the labels change."""
        labels = {"cities": self._network.cities, "modes": self._network.modes}
        reordered = self._named_matrices and "modes" in relabelled
        if isinstance(self._costs, SparseCosts) and (
            reordered or (relabelled and not self._sparse_matrices)
        ):
            return {"legs": self._legs(self._costs), **labels}
        if isinstance(self._costs, DenseCosts) and reordered:
            return {"costs": dict(zip(self.modes, self._costs.values, strict=True)), **labels}
        return {"costs": self._costs, **labels}

    def _legs(self, costs: SparseCosts) -> list[list[Any]]:
        positions = (costs.tails.tolist(), costs.heads.tolist(), costs.modes.tolist())
        return [
            [self.cities[tail], self.cities[head], self.modes[mode], cost]
            for tail, head, mode, cost in zip(*positions, plain_lists(costs.values), strict=True)
        ]

    def _meaning(self) -> tuple[Any, ...]:
        """Group names count by their text, which is all that a JSON key keeps of them."""
        return (
            (self.name, self.cities, self.modes, self.mode_rule, self.within_group),
            (self.start, self._shape.end, self.closed, self.salesmen, self.max_stops),
            ends_of(self.visits),
            {
                text_of(name): (frozenset(cities), ends_of(self.group_visits.get(name, (1, None))))
                for name, cities in self.groups.items()
            },
        )

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Problem):
            return NotImplemented
        points: Any = (self.coordinates, other.coordinates)
        same_rules = self._meaning() == other._meaning()
        return same_rules and same_costs(self._costs, other._costs) and np.array_equal(*points)

    def __hash__(self) -> int:
        return hash((self.name, len(self.cities), self.modes, ends_of(self.visits)))

    def __setattr__(self, field: str, value: object) -> None:
        raise AttributeError(f"a Problem never changes; use replace({field}=...)")

    def __delattr__(self, field: str) -> None:
        raise AttributeError(f"a Problem never changes; use replace({field}=None)")

    def __reduce__(self) -> tuple[Any, ...]:
        fields = {field: _plain(getattr(self, field)) for field in self._given & {*RULE_FIELDS}}
        fields |= {"name": self.name, "coordinates": self._network.given_coordinates()}
        fields |= self._kept_costs(set())
        state = {"_given": self._given, **self._matrix_form()}
        return Problem.from_dict, (fields,), state

    def __repr__(self) -> str:
        sizes = {"city": self.cities, "mode": self.modes, "group": self.groups}
        parts = [counted(len(things), kind) for kind, things in sizes.items() if things]
        stated = (self._given | {"visits"}) - {"groups", "group_visits"}
        parts += [f"{field}={getattr(self, field)!r}" for field in RULE_FIELDS if field in stated]
        return f"<Problem{f' {self.name!r}' if self.name else ''}: {', '.join(parts)}>"


def _numbered(labels: tuple[Label, ...]) -> bool:
    return labels == tuple(range(len(labels)))


def _plain(value: object) -> object:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    return list(value) if isinstance(value, tuple) else value


def _require_known(fields: Iterable[object]) -> None:
    for field in fields:
        if field not in FIELDS:
            hint = suggestion(field, FIELDS) or f"; the fields are {', '.join(FIELDS)}"
            raise LexitourError(f"unknown field {shown(field)}{hint}")
