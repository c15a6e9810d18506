"""A problem while its rules are being read."""

import dataclasses
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from lexitour.model.calendar import Calendar
from lexitour.model.chains import Chains
from lexitour.model.cost_fields import Network
from lexitour.model.labels import Labels
from lexitour.model.rule import Rule, rule_types
from lexitour.model.shape import Shape


class Draft:
    def __init__(self, given: Mapping[str, Any], network: Network) -> None:
        self.given = given  # the user's fields, none of them None
        self.network = network  # the legs as they were given
        self.costs = network.costs  # and those that the engines choose among
        self.chains: Chains | None = None  # where those stand for chains of the others
        self.cities, self.modes, self.groups = network.cities, network.modes, Labels("group", ())
        self.shape = Shape.of_any_tour(len(self.cities), len(self.modes))
        self.calendar = Calendar()
        self.values: dict[str, Any] = {}
        """Per field, the problem's attribute: under the problem's own labels, or the default."""

    def reshape(self, **changes: Any) -> None:
        self.shape = dataclasses.replace(self.shape, **changes)

    def demand(self, cities: Iterable[int]) -> None:
        """Every plan visits these."""
        self.reshape(mandatory=tuple(dict.fromkeys((*self.shape.mandatory, *cities))))

    def read_rules(self) -> tuple[Rule, ...]:
        """Also fills in `shape` and `values`. A value that no rule sets is the one given."""
        read = (kind.read(self) for kind in rule_types())
        rules = tuple(rule for rule in read if rule is not None)
        for rule in rules:
            rule.complete(self)
        for field in rule_fields():
            if field not in self.values:
                self.values[field] = _frozen(self.given.get(field))
        for array in (self.shape.group_of, self.shape.group_low, self.shape.group_high):
            array.flags.writeable = False
        return rules


def rule_fields() -> tuple[str, ...]:
    return tuple(dict.fromkeys(field for kind in rule_types() for field in kind.fields))


def _frozen(value: Any) -> Any:
    if isinstance(value, Mapping):
        return MappingProxyType({key: _frozen(item) for key, item in value.items()})
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    return tuple(map(_frozen, value)) if isinstance(value, list | tuple) else value
