"""Times from distances, at one speed."""

import logging
import math
from typing import Any

import numpy as np

from lexitour.model.costs import DenseCosts, SparseCosts
from lexitour.model.errors import LexitourError
from lexitour.model.inputs.units import factor_between
from lexitour.model.leg_table import LegTable
from lexitour.model.problem import Problem
from lexitour.model.values import is_number
from lexitour.model.wording import shown

log = logging.getLogger(__name__)

_METRIC_UNITS = {"haversine": "km", "GEO": "km", "GEOM": "m"}


def require_speed(speed: Any) -> None:
    if speed is not None and not (is_number(speed) and 0 < speed < math.inf):
        raise LexitourError(f"speed: {shown(speed)} is not a number of km per hour above 0")


def with_speed(problem: Problem, speed: float) -> Problem:
    """With each leg's `time` in minutes, from its `distance` or else from its cost."""
    on_legs = {name for name, amounts in problem._shape.amounts.items() if amounts.on_legs}
    name = "distance" if "distance" in on_legs else "cost"
    units = dict(problem.units)
    time_unit = units.setdefault("time", "min")
    if (per_hour := factor_between("h", time_unit)) is None:
        raise LexitourError(f"speed: the time is in {shown(time_unit)}, which is no unit of time")
    pace = per_hour * _kilometres_in_one(problem, name) / float(speed)
    return problem.replace(**_timed(problem, name, pace), units=units)


def _kilometres_in_one(problem: Problem, name: str) -> float:
    unit = problem.units.get(name)
    if not unit and name not in problem.quantities:
        unit = _METRIC_UNITS.get(problem.metric or "")
    if not unit:
        log.warning("for the speed, each leg's %s is taken as km", name)
    if (factor := factor_between(unit or "km", "km")) is None:
        raise LexitourError(f"speed: it needs distances, but each leg's {name} is in {unit}")
    return factor


def _timed(problem: Problem, name: str, pace: float) -> dict[str, Any]:
    """The fields that hold the times in the form that the costs have."""
    network, matrices = problem._network, dict(problem.quantities)
    costs, table = network.costs, network.table
    if name in matrices:
        return {"quantities": matrices | {"time": matrices[name] * pace}}
    if isinstance(costs, DenseCosts):
        return {"quantities": matrices | {"time": costs.values * pace}}
    labels = {"cities": network.cities, "modes": network.modes}
    if isinstance(costs, SparseCosts):
        legs = table or costs
        prices, amounts = (table.costs, table.amounts) if table else (costs.values, {})
        if ((times := amounts.get(name, prices) * pace) < 0).any():
            raise LexitourError(f"speed: it needs distances, but a leg's {name} is negative")
        parts = legs.tails, legs.heads, legs.modes, prices
        amounts = amounts | {"time": np.round(times, 9)}
        return {"costs": LegTable.of(costs.city_count, costs.mode_count, parts, amounts), **labels}
    # Tariffs compute a time when it is needed, where a matrix would store them all.
    tariffs = problem.tariffs or {problem.modes[0]: {"cost": (0, 1)}}
    matrices.pop("time", None)
    return {
        "tariffs": {mode: {**rates, "time": (0, pace)} for mode, rates in tariffs.items()},
        "quantities": matrices or None,
    }
