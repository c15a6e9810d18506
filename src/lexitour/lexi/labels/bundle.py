"""The model of a proximal bundle method (Lemarechal 1978; Kiwiel 1990).

Each path that was the cheapest under some multipliers caps the bound under all others. The next
multipliers are the best under those caps, less a penalty on their distance from the best so far.
Its dual is a mix of the paths whose totals come close to the rows' limits.
"""

from dataclasses import dataclass

import numpy as np

from lexitour.jit.decorators import kernel, vectorised
from lexitour.jit.struct_of_arrays import StructOfArrays
from lexitour.model.arrays import Floats, Floats2D, Ints

_SIZE = 64
_SWEEPS, _EXCHANGES = 6, 25


@dataclass(frozen=True, eq=False)
class _Model(StructOfArrays):
    low: Floats  # per row
    high: Floats
    totals: Floats2D  # [path, row]
    products: Floats2D  # of two paths' totals
    costs: Floats  # per path
    weights: Floats
    slopes: Floats  # its price under the next multipliers


class Bundle:
    def __init__(self, low: Floats, high: Floats) -> None:
        self._paths: list[Ints] = []
        tables = np.zeros((_SIZE, len(low))), np.zeros((_SIZE, _SIZE))
        self._model = _Model(low, high, *tables, np.zeros(_SIZE), np.zeros(_SIZE), np.zeros(_SIZE))

    def mix(self) -> list[tuple[Ints, float]]:
        """The paths with their weights, which add up to 1."""
        return list(zip(self._paths, self._model.weights.tolist(), strict=False))

    def add(self, path: Ints, cost: float, totals: Floats) -> None:
        """When full, the two lightest paths become one, under the heavier one's name."""
        model, at = self._model, len(self._paths)
        if at < _SIZE:
            self._paths.append(path)
        else:
            at, other = np.argsort(model.weights, kind="stable")[:2].tolist()
            if model.weights[at] > 0:
                model.weights[other] += model.weights[at]
                part = model.weights[at] / model.weights[other]
                merged = (x[other] + part * (x[at] - x[other]) for x in (model.costs, model.totals))
                self._set(other, *merged)
            self._paths[at] = path
        self._set(at, cost, totals)
        model.weights[at] = len(self._paths) == 1

    def step(self, centre: Floats, length: float) -> tuple[Floats, float]:
        """The next multipliers, and the mix's price under them."""
        trial, model = np.empty(len(centre)), self._model
        _solve(model, len(self._paths), centre, length, trial)
        return trial, float(model.weights @ model.slopes)

    def _set(self, at: int, cost: float, totals: Floats) -> None:
        model = self._model
        model.costs[at], model.totals[at] = cost, totals
        model.products[at] = model.products[:, at] = model.totals @ totals


@kernel
def _solve(model: _Model, count: int, centre: Floats, length: float, trial: Floats) -> None:
    """Roughly, by moving weight from the dearest path in use to the cheapest (Platt 1998)."""
    for sweep in range(_SWEEPS + 1):
        _respond(model, count, centre, length, trial)
        for _ in range(_EXCHANGES if sweep < _SWEEPS else 0):
            cheapest, dearest, highest = 0, 0, -np.inf
            for path in range(count):
                if model.slopes[path] < model.slopes[cheapest]:
                    cheapest = path
                if model.weights[path] > 0 and model.slopes[path] > highest:
                    dearest, highest = path, model.slopes[path]
            if not highest > model.slopes[cheapest]:
                break
            distance = model.products[cheapest, cheapest] + model.products[dearest, dearest]
            distance = max(distance - 2 * model.products[cheapest, dearest], 1e-12)
            moved = (highest - model.slopes[cheapest]) / (length * distance)
            moved = min(moved, model.weights[dearest])
            model.weights[cheapest] += moved
            model.weights[dearest] -= moved
            for path in range(count):
                change = model.products[cheapest, path] - model.products[dearest, path]
                model.slopes[path] += length * moved * change


@vectorised
def _respond(model: _Model, count: int, centre: Floats, length: float, trial: Floats) -> None:
    """The multipliers that the weights imply, and each path's price under them."""
    for row in range(len(trial)):
        trial[row] = 0.0
    for path in range(count):
        weight = model.weights[path]
        for row in range(len(trial) if weight > 0 else 0):
            trial[row] += weight * model.totals[path, row]
    for row in range(len(trial)):
        over = centre[row] + length * (trial[row] - model.high[row])
        under = centre[row] + length * (trial[row] - model.low[row])
        trial[row] = over if over > 0 else under if under < 0 else 0.0
    for path in range(count):
        price = model.costs[path]
        for row in range(len(trial)):
            price += trial[row] * model.totals[path, row]
        model.slopes[path] = price
