"""`quantities`, `city_quantities` and `tariffs`: all that adds up along a tour, under its name."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from lexitour.model.amount_fields import DEPARTS, NEVER_NEGATIVE, checked_amounts, named
from lexitour.model.amounts import Amounts
from lexitour.model.arrays import Floats, Floats3D
from lexitour.model.cost_fields import amount_matrices
from lexitour.model.costs import Costs, DenseCosts, SparseCosts, TariffCosts
from lexitour.model.draft import Draft
from lexitour.model.errors import LexitourError
from lexitour.model.labels import Labels
from lexitour.model.placed import Names, PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.rule import Reduction, Rule
from lexitour.model.shape import Shape
from lexitour.model.values import plain
from lexitour.model.wording import counted, listed, shown, suggestion


@dataclass(frozen=True)
class Quantities(Rule):
    """No plan breaks it. It binds where it changes what a plan costs, or which legs differ."""

    fields = ("quantities", "city_quantities", "tariffs")
    is_linear = True

    digest: str  # of all the amounts, which the shape holds
    binding_fields: tuple[str, ...]

    @classmethod
    def read(cls, draft: Draft) -> Self | None:
        network, mode_count = draft.network, len(draft.modes)
        on_legs = {"cost": network.costs, **network.tariffs, **_matrices(draft)}
        if (table := network.table) is not None:
            on_legs = {
                name: table.store(part)
                for name, part in {"cost": table.costs, **table.amounts}.items()
                if name != DEPARTS
            }
            draft.costs = table.store(table.costs, np.unique(table.stand_ins(used_names(draft))))
        on_cities = _on_cities(draft)
        amounts = {
            name: Amounts(mode_count, on_legs.get(name), on_cities=on_cities.get(name))
            for name in {**on_legs, **on_cities}
        }
        draft.reshape(amounts=amounts)
        if len(amounts) == 1 and not on_cities:
            return None
        binding = {
            "tariffs": bool(network.tariffs),
            "city_quantities": "cost" in on_cities,
            "legs that differ only in their quantities": draft.costs.mode_count > mode_count,
        }
        return cls(
            _digest(amounts, network.costs), tuple(field for field in binding if binding[field])
        )

    @property
    def preserves(self) -> Reduction:
        has_ways = any(field not in self.fields for field in self.binding_fields)
        return Reduction.COST_SHIFT if has_ways else Reduction.ALL

    @property
    def name(self) -> str:
        return " and ".join(self.binding_fields)

    def binds(self, shape: Shape) -> bool:
        return bool(self.binding_fields)

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        return iter(())

    def in_words(self, problem: Problem) -> Iterator[str]:
        if "city_quantities" in self.binding_fields:
            yield "Visiting a city adds to the cost."


def used_names(draft: Draft) -> set[object]:
    """The quantities that a rule depends on. The rules themselves refuse bad values."""
    given, table = draft.given, draft.network.table
    budgets, windows = given.get("budgets"), given.get("windows")
    has_clock = (isinstance(windows, Mapping) and windows) or (table and DEPARTS in table.amounts)
    goals = (given.get(field) for field in ("minimize", "maximize"))
    return {
        *(budgets if isinstance(budgets, Mapping) else ()),
        *(("time", DEPARTS) if has_clock else ()),
        *(goal for goal in goals if isinstance(goal, str)),
    }


def known_name(name: object, field: str, shape: Shape) -> str:
    if not isinstance(name, str) or name not in shape.amounts:
        hint = suggestion(name, shape.amounts) or f"; the quantities are {listed(shape.amounts)}"
        raise LexitourError(f"{field}: {shown(name)} is no quantity of this problem{hint}")
    return str.__str__(name)


def _matrices(draft: Draft) -> dict[str, DenseCosts]:
    given = named(draft.given.get("quantities", {}), "quantities", "a matrix, or one per mode")
    if given and ("legs" in draft.given or draft.network.table):
        raise LexitourError("quantities: with legs, give each leg its amounts as its fifth item")
    stores, values = {}, {}
    for name, matrices in given.items():
        field = f"quantities[{shown(name)}]"
        if name == "cost" or name in draft.network.tariffs:
            raise LexitourError(
                f"{field}: it is given by {'tariffs' if draft.network.tariffs else 'costs'} already"
            )
        stores[name] = _fitted(
            draft, amount_matrices(matrices, field, draft.cities, draft.modes), field
        )
        values[name] = stores[name].values if len(draft.modes) > 1 else stores[name].values[0]
    draft.values["quantities"] = MappingProxyType(values)
    return stores


def _fitted(draft: Draft, values: Floats3D, field: str) -> DenseCosts:
    """One matrix per mode, with an amount for exactly the legs that have a cost."""
    cities, modes = np.arange(len(draft.cities)), np.arange(len(draft.modes))
    if values.shape[1] != len(cities) or len(values) not in (1, len(modes)):
        sizes = f"{counted(len(cities), 'city')} and {counted(len(modes), 'mode')}"
        given = f"{len(values)} of {values.shape[1]} by {values.shape[1]}"
        raise LexitourError(
            f"{field}: expected a matrix, or one per mode, for {sizes}, not {given}"
        )
    exists = draft.network.costs.lookup(cities[:, None], cities, modes[:, None, None]) < np.inf
    values = np.where(exists, values, np.inf)
    names = Names(draft.cities.names, draft.modes.names, ())
    for mode, tail, head in np.argwhere(exists & ((values == np.inf) | (values < 0)))[:1]:
        amount = values[mode, tail, head]
        fault = (
            f"has {plain(amount)}; {NEVER_NEGATIVE}" if amount < 0 else "has a cost but no amount"
        )
        raise LexitourError(f"{field}: the {names.leg(tail, head, mode)} {fault}")
    return DenseCosts(values)


def _on_cities(draft: Draft) -> dict[str, Floats]:
    given = named(draft.given.get("city_quantities", {}), "city_quantities", "{city: amount}")
    read = {name: _by_city(amounts, name, draft.cities) for name, amounts in given.items()}
    values = {
        name: MappingProxyType(
            {draft.cities.names[city]: plain(row[city]) for city in row.nonzero()[0]}
        )
        for name, row in read.items()
    }
    draft.values["city_quantities"] = MappingProxyType(values)
    return {name: row for name, row in read.items() if name != "cost" or row.any()}


def _by_city(amounts: Any, name: str, cities: Labels) -> Floats:
    field = f"city_quantities[{shown(name)}]"
    if not hasattr(amounts, "items"):  # which a pandas Series has too
        raise LexitourError(f"{field}: expected cities with an amount each, not {shown(amounts)}")
    pairs = list(amounts.items())
    labels = Labels.checked("city", [city for city, _ in pairs], field).names
    row = np.zeros(len(cities))
    numbers = checked_amounts(
        [amount for _, amount in pairs], name, lambda at: f"{field}[{shown(labels[at])}]"
    )
    row[cities.positions(labels, lambda _: field)] = numbers
    return row


def _digest(amounts: Mapping[str, Amounts], costs: Costs) -> str:
    digest = hashlib.sha256()
    for name in sorted(amounts):
        store, arrays = amounts[name].on_legs, list[Any]()
        if isinstance(store, TariffCosts):
            arrays = [store.fixed, store.rates]
        elif isinstance(store, DenseCosts | SparseCosts) and store is not costs:
            arrays = [store.values] + ([store.modes] if isinstance(store, SparseCosts) else [])
        on_cities = amounts[name].on_cities
        digest.update(f"{name}\0{len(arrays)}{on_cities is None}".encode())
        for array in arrays + ([] if on_cities is None else [on_cities]):
            digest.update(np.ascontiguousarray(array + 0.0, "<f8").data)
    return digest.hexdigest()
