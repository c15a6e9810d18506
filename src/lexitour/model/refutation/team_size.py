"""A reason for no plan: counting shows that the team is too small."""

import math

import numpy as np

from lexitour.model.amounts import SLACK, Amounts
from lexitour.model.arrays import Floats
from lexitour.model.scope import Infeasible, Scope
from lexitour.model.shape import Shape
from lexitour.model.wording import counted

_MOST_LOOKUPS = 250_000  # past that the legs are left out, lest a first plan wait for them


def require_enough_tours(scope: Scope, quantity: str, limits: Floats) -> None:
    """`limits` is per city: the most of an amount, never negative, in a tour from there."""
    shape = scope.shape
    amounts, homes = shape.amounts[quantity], list(shape.homes)
    stays = np.zeros(shape.city_count) if amounts.on_cities is None else amounts.on_cities
    shares = stays + _least_legs_in(shape, amounts)
    others = np.sort(shares[~shape.certain])[: max(scope.floor - int(shape.certain.sum()), 0)]
    needs = shares[shape.certain & ~shape.are_homes(np.arange(shape.city_count))]
    need, rooms = math.fsum([*needs, *others]), (limits - shares)[homes].clip(min=0)
    if not (need < math.inf and 0 < rooms.max() < math.inf):
        return
    have = sum(base.high for base in shape.bases)
    lack = need * (1 - SLACK) - math.fsum(
        b.high * room for b, room in zip(shape.bases, rooms, strict=True)
    )
    if lack > 0:
        total, room = (scope.names.amount(quantity, _rounded(x)) for x in (need, rooms.max()))
        tours = too_small(shape, have + math.ceil(lack / rooms.max()))
        raise Infeasible(f"{tours}; the cities need {total} of {quantity}, and a tour has {room}")


def too_small(shape: Shape, tours: int) -> str:
    have = sum(base.high for base in shape.bases)
    need = f"it takes at least {counted(tours, 'tour')}"
    return f"the team is too small by {tours - have}: {need}, and it has {have}"


def _rounded(amount: float) -> float:
    return round(amount) if amount >= 100 else float(f"{amount:.3g}")


def _least_legs_in(shape: Shape, amounts: Amounts) -> Floats:
    store, cities = amounts.on_legs, np.arange(shape.city_count)
    if store is None or len(cities) ** 2 * store.mode_count > _MOST_LOOKUPS:
        return np.zeros(len(cities))
    legs = store.lookup(cities[:, None, None], cities[:, None], np.arange(store.mode_count))
    least: Floats = legs.min(axis=(0, 2))
    return least
