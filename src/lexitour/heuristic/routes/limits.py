"""The quantities that the kernel keeps totals of, in the order that `data` names."""

import math
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from lexitour.core.network import Network
from lexitour.model.amounts import Amounts


class Limit(NamedTuple):
    """An upper one. A lower limit is an upper one on the negated amounts."""

    amounts: Amounts
    high: float = 0.0
    is_per_tour: bool = False
    has_waits: bool = False
    role: Literal["", "lateness", "disorder", "balance"] = ""


def limits_of(network: Network, value: float | None = None) -> list[Limit]:
    """Given a `value`, it is a limit on the objective, whose place the tie-breaker takes."""
    shape, nothing = network.shape, Amounts(network.mode_count)
    goal = network.objective or replace(nothing, on_legs=network.costs)
    objective = Limit(goal, has_waits=shape.has_waits(shape.objective))
    tie_breaker, faults = Limit(network.tie_breaker or nothing), Limit(nothing, 0.5)
    limits = [objective, tie_breaker, faults]
    if value is not None:
        kept = objective._replace(high=value, is_per_tour=shape.balance)
        limits = [tie_breaker, Limit(nothing), faults, kept]
    elif shape.balance:
        limits.append(objective._replace(high=math.inf, is_per_tour=True, role="balance"))
    for amounts, low, high, is_per_tour in network.resources:
        if high < math.inf:
            limits.append(Limit(amounts, high, is_per_tour))
        if low > -math.inf:
            limits.append(Limit(replace(amounts, sign=-amounts.sign), -low, is_per_tour))
    homes = [base.city for base in shape.bases]
    if network.capacity < network.visits_high - len(homes) - shape.fewest_tours + 1:
        is_home = np.isin(np.arange(network.size), homes)
        stops = replace(nothing, on_cities=np.where(is_home, 0.0, 1.0))
        limits.append(Limit(stops, network.capacity, True))
    if shape.clock is not None:
        limits.append(Limit(nothing, is_per_tour=True, role="lateness"))
    if shape.order is not None:
        limits.append(Limit(nothing, is_per_tour=True, role="disorder"))
    return limits
