"""One thread's ring, and the calls into the kernels that improve it."""

import itertools
import math

import numpy as np

from lexitour.core.fractional import FractionalSolution
from lexitour.heuristic.data.landmarks import usual_width
from lexitour.heuristic.data.rounding import WORK_PER_LEG, greedy_paths
from lexitour.heuristic.data.search_data import NO, SearchData
from lexitour.heuristic.data.solution_pool import Ring, SolutionPool
from lexitour.heuristic.data.tour import new_tour
from lexitour.heuristic.lns.annealing import PARAMETERS, anneal
from lexitour.heuristic.lns.cycle_patching import patch_cycles
from lexitour.heuristic.lns.loading import construct, copy_ring, cross, load
from lexitour.heuristic.lns.styles import CLOSING, RANDOM_WALK, Style
from lexitour.heuristic.pacing import BURST, CALL, Steps
from lexitour.model.arrays import Ints, Longs, Record

_REACH = 1000


class Annealer:
    def __init__(
        self, pool: SolutionPool, random: np.random.Generator, data: SearchData | None = None
    ) -> None:
        """`data` is the pool's, but for other near lists."""
        self.pool, self.random = pool, random
        self._data = data or pool.data
        self._tour = new_tour(pool.data, pool.network)
        self._state = self._tour.state
        self._state["random"] = random.integers(1 << 63)
        self._parameters = _parameters(pool.data)
        self._style = Style(0, 0, 0, 0)
        self._counted = 0  # of the kernels' work
        self._next_submission = 0
        self._gap_width = usual_width(pool.data) if len(pool.data.marks) else 0.0

    def build(self, style: Style) -> Steps[None]:
        """Start from a new ring, of any lawful size."""
        fewest, most = self._data.flags["fewest"], self._data.flags["most"]
        size = int(fewest + (most - fewest + 1) * self.random.random() ** 3)
        construct(self._data, self._tour, size)
        yield 30 * size
        yield from self._load(style, is_new=True)

    def cross(self, mother: Ring, father: Ring, length: int, style: Style) -> Steps[None]:
        """Start from the mother's ring with a stretch of the father's."""
        cross(self._data, self._tour, mother.stops, father.stops, length)
        yield from self._load(style)

    def trace(self, fractional: FractionalSolution, style: Style) -> Steps[None]:
        """Start from a rounding of the fractional solution, as far as the counts allow."""
        data, tour = self._data, self._tour
        places = greedy_paths(data, fractional, self.random)
        size = min(max(len(places), int(data.flags["fewest"])), int(data.flags["most"]))
        construct(data, tour, size)
        if len(places):
            father = np.stack((places, np.full_like(places, NO)))
            cross(data, tour, tour.best[:, :size].copy(), father, len(places))
            tour.dirty[:] = 1
        yield 30 * CALL + WORK_PER_LEG * size
        yield from self._load(style, is_new=True)

    def take(self, stops: Ints, style: Style, *, is_dirty: bool = False) -> Steps[None]:
        """Start from the given ring: as it is, or improved at every leg."""
        self._state["best_size"] = stops.shape[1]
        self._tour.best[:, : stops.shape[1]], self._tour.dirty[:] = stops, is_dirty
        yield from self._load(style)

    def anneal(self, work: float, *, warmth: float = 1.0) -> Steps[None]:
        """Cool as the style says, or by `warmth` less hot."""
        hot, cold = warmth * self._style.hot, warmth * self._style.cold
        bursts = max(math.ceil(work / BURST), 3)
        for burst in range(bursts):
            heat = hot * (cold / hot) ** (burst / (bursts - 1))
            end = self._counted + int(work / bursts)
            while self._counted < end:
                yield self._burst(heat, end, settle=False)

    def walk_at_random(self, stops: Ints) -> Steps[None]:
        """Walk at random among the rings near a lawful one that beat the trial value."""
        state, parameters, pool = self._state, self._parameters, self.pool
        yield from self.take(stops, RANDOM_WALK)
        lawful = state["cost"] + self._data.flags["penalty"] / 2
        parameters["random_walk"] = True
        for _ in range(6):
            start, parameters["ceiling"] = self._counted, min(pool.run.trial_value, lawful)
            end = start + min(2000 * stops.shape[1], BURST)
            self._make_steps(0.0, end, settle=False)
            self._counted = int(state["work"])
            work = self._counted - start + CALL
            if self._counted < end:
                work += pool.submit(Ring(float(state["cost"]), self._present()))
            yield work
        parameters["random_walk"] = False

    def finish(self) -> Steps[Ring]:
        """The cheapest ring since the start, handed in if it is wanted."""
        ring = self._best()
        if self.pool.wants(ring.cost):
            yield self.pool.submit(ring)
        return ring

    def _link_ring(self) -> None:
        load(self._data, self._tour)

    def _make_steps(self, heat: float, end: int, *, settle: bool) -> None:
        anneal(self._data, self._tour, self._parameters, heat, end, settle)

    def _load(self, style: Style, *, is_new: bool = False) -> Steps[None]:
        """Load, and improve at the dirty legs until none is left."""
        self._adopt(style)
        self._link_ring()
        if self._gap_width and is_new:
            # Any lawful ring comes first, so the slower steps wait until the gaps are closed.
            self._adopt(CLOSING)
            self._enqueue(self._present()[0], looks=1)  # in order, which suits the cache
            yield from self._settle()
            yield from self._patch_cycles()
            yield from self._close_gaps(persistence=min(int(self._state["size"]) // 5, 200))
            self._next_submission = 0
            self._adopt(style)
            self._enqueue(self._present()[0], style.looks)
        yield from self._settle()
        if self._gap_width and not is_new:
            yield from self._close_gaps(persistence=2)
            self._adopt(style)

    def _adopt(self, style: Style) -> None:
        if style is not self._style:
            parameters, self._style = self._parameters, style
            parameters["string_length"], parameters["neighbours"] = (
                style.string_length,
                style.neighbours,
            )
            parameters["breadth"], parameters["chains"] = style.breadth, style.chains
            parameters["random_sites"] = min(style.random_sites, len(self._tour.visited))
        self._state["looks"] = style.looks

    def _settle(self, end: float = math.inf) -> Steps[None]:
        while self._state["waiting"] and self._counted < end:
            yield self._burst(0.0, int(min(self._counted + BURST, end)), settle=True)

    def _patch_cycles(self) -> Steps[None]:
        """Only for a first plan: gaps that wander take longer, but leave a cheaper ring."""
        flags, tour = self._data.flags, self._tour
        if flags["capped"] or flags["is_selective"] or self.pool.run.walks:
            return
        ring = self._present()[0]
        if (yield from patch_cycles(self._data, ring, tour.visited)):
            self._state["best_size"] = len(ring)
            tour.best[0, : len(ring)], tour.best[1], tour.dirty[:] = ring, NO, 0
            self._link_ring()

    def _close_gaps(self, persistence: int) -> Steps[None]:
        """Let the missing legs wander, until none is left or that many rounds bring no progress."""
        stops, parameters = self._tour.stops, self._parameters
        least, failures = math.inf, 0
        self._adopt(CLOSING)
        for turn in itertools.count():
            is_dear = stops["leg"] + stops["surcharge"] > self._data.flags["dearest"]
            gaps = np.flatnonzero(is_dear & (stops["next"] != NO))
            yield 3 * CALL + len(stops)
            # A gap's cost holds its width, so narrowing one counts as progress too.
            total = float((stops["leg"][gaps] + stops["surcharge"][gaps]).sum())
            failures = 0 if total < least - self._gap_width else failures + 1
            least = min(least, total)
            if len(gaps) == 0 or failures > persistence:
                break
            # A wide gap shrinks fastest with little slack, and a trapped one escapes with much.
            parameters["slack"] = self._gap_width * 2 ** (failures % 7) if turn else 0
            parameters["reach"] = min(_REACH << min(turn, 20), len(stops))
            self._enqueue(gaps, CLOSING.looks if turn else 4)
            yield from self._settle(self._counted + 20_000 * len(gaps) * (1 + failures))
        parameters["slack"], parameters["reach"] = 0, _REACH
        self._enqueue(gaps[:0], CLOSING.looks)

    def _enqueue(self, places: Ints | Longs, looks: int) -> None:
        """Make these places the whole queue."""
        tour = self._tour
        tour.stops["queued"][tour.queue[: self._state["waiting"]]] = 0
        tour.stops["queued"][places] = self._state["looks"] = looks
        tour.queue[: len(places)], self._state["waiting"] = places, len(places)

    def _burst(self, heat: float, end: int, *, settle: bool) -> int:
        state, pool, start = self._state, self.pool, self._counted
        self._make_steps(heat, end, settle=settle)
        self._counted, work = int(state["work"]), CALL
        if self._counted >= self._next_submission and pool.wants(state["record"]):
            work += pool.submit(self._best())
            self._next_submission = self._counted + 15 * work  # large rings are slow to hand in
        return self._counted - start + work

    def _best(self) -> Ring:
        state = self._state
        if state["unsaved"]:
            return Ring(float(state["record"]), self._present())
        return Ring(float(state["record"]), self._tour.best[:, : state["best_size"]].copy())

    def _present(self) -> Ints:
        stops = np.empty((2, self._state["size"]), np.int32)
        copy_ring(self._tour, stops)
        return stops


def _parameters(data: SearchData) -> Record:
    parameters, flags = np.zeros(1, PARAMETERS)[0], data.flags
    parameters["strings"] = 3
    parameters["blink"], parameters["candidates"], parameters["unvisited_draws"] = 30, 6, 2
    parameters["reach"] = _REACH
    # Two modes alternate, so one visit more or less changes every mode far along the ring.
    parameters["margin"] = 30 if flags["change"] and flags["mode_count"] == 2 else 2
    return parameters
