"""A plan laid out on axes: its cities by position, its legs as curves, and sizes to suit."""

import math

import numpy as np
from matplotlib.axes import Axes

from lexitour.model.arrays import Floats, Longs
from lexitour.model.problem import Problem
from lexitour.model.result import Result
from lexitour.model.shape import NONE
from lexitour.model.stop_rows import positions_in
from lexitour.report.itinerary import real_legs
from lexitour.report.picture.placement import placement_of

ARROW_AT = 0.58  # of a leg's length
MOST_CURVES = 2000


class Scene:
    """Making one sets the limits of the axes. Lengths are in points."""

    def __init__(self, problem: Problem, result: Result, ax: Axes) -> None:
        by_salesman = [real_legs(tour) for tour in result.tours]
        legs = [leg for own in by_salesman for leg in own]
        stops = dict.fromkeys(city for tour in result.tours for city in tour.cities)
        met = dict.fromkeys([*(leg.origin for leg in legs), *stops])  # in the order of travel
        self.problem = problem
        self.modes = [leg.mode for leg in legs]
        self.salesmen = [number for number, own in enumerate(by_salesman) for _ in own]
        position = dict(zip(met, positions_in(problem._network.cities, list(met)), strict=True))
        positions_in(problem._network.modes, self.modes)
        self.tours = [[position[city] for city in tour.cities] for tour in result.tours]
        self.visited: Longs = np.array([position[city] for city in stops], np.int64)
        self.tails: Longs = np.array([position[leg.origin] for leg in legs], np.int64)
        self.heads: Longs = np.array([position[leg.destination] for leg in legs], np.int64)
        route: Longs = np.array([position[city] for city in met], np.int64)
        self.passed: Longs = route[~np.isin(route, self.visited)]
        self.placement = placement_of(problem, route)

        self.scale, spacing = self._frame(ax)
        largest = 5.5 if len(problem.cities) <= 30 else 3.5
        self.radius = float(np.clip(spacing / 10, 0.3, largest))  # of a visited city
        self.halo = min(3 * self.radius, spacing / 2.2)  # how far a group's shade reaches
        self.pen = float(np.clip(5 / (len(legs) + 1) ** 0.21, 0.3, 2.2))

        self._from, self._to = self.placement.points[self.tails], self.placement.points[self.heads]
        self.wraps = self.placement.on_earth and self._wrap_round()
        self.lengths: Floats = np.hypot(*((self._to - self._from) * self.scale).T)
        self._bulges = self._bends()
        self.shares = np.linspace(0, 1, 25 if self._bulges.any() else 2)

    def along(self, share: float) -> Floats:
        """The point that lies this far along each leg."""
        straight = (1 - share) * self._from + share * self._to
        return straight + 4 * share * (1 - share) * self._bulges

    def directions_from(self, city: int) -> Floats:
        """Unit vectors along the legs that touch the city."""
        ends = np.vstack((self._to[self.tails == city], self._from[self.heads == city]))
        ways = (ends - self.placement.points[city]) * self.scale
        return np.asarray(ways / np.maximum(np.hypot(*ways.T), 1e-9)[:, None])

    def ends(self) -> list[tuple[str, str, int]]:
        """The name, marker and city of the plan's start and end, or of its bases."""
        shape = self.problem._shape
        if self.problem.bases:
            return [("base", "D", base) for base in shape.homes]
        start, end = shape.start, shape.end
        if not shape.closed and len(self.visited):
            start, end = self.visited[[0, -1]].tolist()
        return [mark for mark in (("start", "o", start), ("end", "s", end)) if mark[2] != NONE]

    def _frame(self, ax: Axes) -> tuple[Floats, float]:
        """The points in a unit of x and of y, and about how many lie between two cities."""
        points, stretch = self.placement.points, np.array([1, self.placement.aspect])
        low, high = points.min(axis=0), points.max(axis=0)
        if self.placement.kind == "ring":
            low, high = np.full(2, -1.1), np.full(2, 1.1)
        spans = (high - low) * stretch
        spans = np.maximum(spans, spans.max() / 5) + spans.max() * (0.04 + 0.5 / len(points) ** 0.5)
        if self.placement.kind == "ring":
            spans = np.full(2, 2.5)
        elif self.placement.on_earth:  # room for names, and for some of the land round about
            spans = np.maximum(spans + 0.1 * spans.max(), spans.max() / 2.2)
            spans[0] = min(spans[0], max(360, high[0] - low[0] + 20))
        (left, right), (bottom, top) = ((low + high) / 2 + [[-0.5], [0.5]] * spans / stretch).T
        ax.set(xlim=(left, right), ylim=(bottom, top), aspect=self.placement.aspect)
        pixels = np.multiply(ax.get_position(original=True).size, ax.figure.bbox.size)
        room = pixels * 72 / ax.figure.dpi
        self.type_size = float(np.clip(room.min() / 55, 9, 13))  # of the legend
        zoom = float((room / spans).min())
        if self.placement.kind == "ring":
            return zoom * stretch, 1.5 * 2 * math.pi * zoom / len(points)
        return zoom * stretch, zoom * math.sqrt(spans.prod() / len(points))

    def _wrap_round(self) -> bool:
        """A leg that is shorter round the back of the globe is drawn twice, over either edge."""
        eastward = self._to[:, 0] - self._from[:, 0]
        if not len(legs := np.flatnonzero(np.abs(eastward) > 180)):
            return False
        turns = np.outer(np.sign(eastward[legs]), (360, 0))
        self._from = np.vstack((self._from, self._from[legs] + turns))
        self._to = np.vstack((self._to, self._to[legs]))
        self._to[legs] -= turns
        self.tails = np.append(self.tails, self.tails[legs])
        self.heads = np.append(self.heads, self.heads[legs])
        self.modes += [self.modes[leg] for leg in legs.tolist()]
        self.salesmen += [self.salesmen[leg] for leg in legs.tolist()]
        return True

    def _bends(self) -> Floats:
        """How far each leg's middle is off the straight line, so that no leg hides another."""
        if len(self.tails) > MOST_CURVES:
            return np.zeros_like(self._from)
        ways = (self._to - self._from) * self.scale
        sideways = 0.1 * ways[:, ::-1] * (1, -1) / self.scale
        size = len(self.placement.points)
        has_return = np.isin(self.tails * size + self.heads, self.heads * size + self.tails)
        bends: Floats = np.where(has_return[:, None], sideways, 0)
        if self.placement.kind == "ring" and self.problem.groups:
            depths = np.minimum(0.05 + 0.3 * np.hypot(*(self._to - self._from).T), 0.22)
            bends -= (self._from + self._to) / 2 * depths[:, None]  # inwards, clear of the shading
        return bends
