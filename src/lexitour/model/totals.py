"""The limit on a plan's total, which depends on both the costs and the rules."""

import numpy as np

from lexitour.model.amounts import Amounts
from lexitour.model.costs import Costs, MetricCosts
from lexitour.model.errors import LexitourError
from lexitour.model.limits import MAX_TOTAL, MAX_WHOLE_TOTAL
from lexitour.model.shape import Shape
from lexitour.model.wording import shown


def require_exact_totals(costs: Costs, shape: Shape) -> None:
    """Refuse costs that some plan could add up past what a float holds."""
    for name, amounts in shape.amounts.items():
        if name != "cost" or amounts.on_cities is not None or amounts.on_changes is not None:
            _require_exact_amounts(name, amounts, shape)
    limit = MAX_WHOLE_TOTAL if costs.whole else MAX_TOTAL
    extra_legs = min(shape.salesmen, shape.city_count) - 1
    if costs.largest * (shape.visits_high + extra_legs) < limit:
        return
    # A plan leaves each city once, and a home once per salesman.
    sizes = costs.largest_by_city()
    dearest = np.sort(sizes)[::-1][: shape.visits_high - (not shape.closed)].tolist()
    if sum(dearest) + sum([float(sizes[list(shape.homes)].max(initial=0))] * extra_legs) >= limit:
        field = "coordinates" if isinstance(costs, MetricCosts) else "costs"
        named = "2^53 for whole costs" if costs.whole else f"{MAX_TOTAL:g}"
        raise LexitourError(
            f"{field}: with costs as large as {costs.largest:g} a plan's total could reach the "
            f"limit of {named}; scale them down, and write null for a missing leg"
        )


def _require_exact_amounts(name: str, amounts: Amounts, shape: Shape) -> None:
    parts = (part for part in (amounts.on_cities, amounts.on_changes) if part is not None)
    largest = sum(float(abs(part).max(where=part < np.inf, initial=0)) for part in parts)
    largest += 0 if amounts.on_legs is None else amounts.on_legs.largest
    if largest * shape.legs_for(shape.visits_high + 1) >= (
        MAX_WHOLE_TOTAL if amounts.whole else MAX_TOTAL
    ):
        limit = "2^53 for whole amounts" if amounts.whole else f"{MAX_TOTAL:g}"
        raise LexitourError(
            f"{shown(name)}: with amounts as large as {largest:g} a plan's total could reach the "
            f"limit of {limit}; scale them down"
        )
