"""One thread's ring, and the calls into the kernels that improve it."""

import itertools
import math

import numpy as np

from lexitour.core.fractional import Sketch
from lexitour.heuristic.data.landmarks import usual_width
from lexitour.heuristic.data.rounding import WORK_PER_LEG, outline
from lexitour.heuristic.data.search_data import NO, Atlas
from lexitour.heuristic.data.solution_pool import Desk, Ring
from lexitour.heuristic.data.tour import new_tour
from lexitour.heuristic.lns.annealing import DIALS, anneal
from lexitour.heuristic.lns.cycle_patching import stitch
from lexitour.heuristic.lns.loading import construct, copy_ring, cross, load
from lexitour.heuristic.lns.styles import CLOSING, ROAMING, Style
from lexitour.heuristic.pacing import BURST, CALL, Steps
from lexitour.model.arrays import Ints, Longs, Record

_REACH = 1000


class Annealer:
    def __init__(self, desk: Desk, random: np.random.Generator) -> None:
        self.desk, self.random = desk, random
        self._atlas = desk.atlas
        self._tour = new_tour(desk.atlas, desk.network)
        self._state = self._tour.state
        self._state["random"] = random.integers(1 << 63)
        self._dials = _dials(desk.atlas)
        self._style = Style(0, 0, 0, 0)
        self._counted = 0  # of the kernels' work
        self._next_handing = 0
        self._gap_width = usual_width(desk.atlas) if len(desk.atlas.marks) else 0.0

    def build(self, style: Style) -> Steps[None]:
        """Start from a new ring, of any lawful size."""
        fewest, most = self._atlas.facts["fewest"], self._atlas.facts["most"]
        size = int(fewest + (most - fewest + 1) * self.random.random() ** 3)
        construct(self._atlas, self._tour, size)
        yield 30 * size
        yield from self._load(style, is_new=True)

    def cross(self, mother: Ring, father: Ring, length: int, style: Style) -> Steps[None]:
        """Start from the mother's ring with a stretch of the father's."""
        cross(self._atlas, self._tour, mother.stops, father.stops, length)
        yield from self._load(style)

    def trace(self, sketch: Sketch, style: Style) -> Steps[None]:
        """Start from a ring that follows the sketch, as far as the counts allow."""
        atlas, tour = self._atlas, self._tour
        places = outline(atlas, sketch, self.random)
        size = min(max(len(places), int(atlas.facts["fewest"])), int(atlas.facts["most"]))
        construct(atlas, tour, size)
        if len(places):
            father = np.stack((places, np.full_like(places, NO)))
            cross(atlas, tour, tour.best[:, :size].copy(), father, len(places))
            tour.doubts[:] = 1
        yield 30 * CALL + WORK_PER_LEG * size
        yield from self._load(style, is_new=True)

    def take(self, stops: Ints, style: Style) -> Steps[None]:
        """Start from the given ring, as it is."""
        self._state["best_size"] = stops.shape[1]
        self._tour.best[:, : stops.shape[1]], self._tour.doubts[:] = stops, 0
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

    def roam(self, stops: Ints) -> Steps[None]:
        """Walk at random among the rings near a lawful one that beat the trial value."""
        state, dials, desk = self._state, self._dials, self.desk
        yield from self.take(stops, ROAMING)
        lawful = state["cost"] + self._atlas.facts["penalty"] / 2
        dials["roams"] = True
        for _ in range(6):
            start, dials["ceiling"] = self._counted, min(desk.run.trial_value, lawful)
            end = start + min(2000 * stops.shape[1], BURST)
            anneal(self._atlas, self._tour, dials, 0.0, end, False)
            self._counted = int(state["work"])
            work = self._counted - start + CALL
            if self._counted < end:
                work += desk.hand_in(Ring(float(state["cost"]), self._present()))
            yield work
        dials["roams"] = False

    def finish(self) -> Steps[Ring]:
        """The cheapest ring since the start, handed in if it is wanted."""
        ring = self._best()
        if self.desk.wants(ring.cost):
            yield self.desk.hand_in(ring)
        return ring

    def _load(self, style: Style, *, is_new: bool = False) -> Steps[None]:
        """Load, and improve at the legs in doubt until none is left."""
        self._adopt(style)
        load(self._atlas, self._tour)
        if self._gap_width and is_new:
            # Any lawful ring comes first, so the slower steps wait until the gaps are closed.
            self._adopt(CLOSING)
            self._enqueue(self._present()[0], looks=1)  # in order, which suits the cache
            yield from self._settle()
            yield from self._stitch()
            yield from self._close_gaps(persistence=min(int(self._state["size"]) // 5, 200))
            self._next_handing = 0
            self._adopt(style)
            self._enqueue(self._present()[0], style.looks)
        yield from self._settle()
        if self._gap_width and not is_new:
            yield from self._close_gaps(persistence=2)
            self._adopt(style)

    def _adopt(self, style: Style) -> None:
        if style is not self._style:
            dials, self._style = self._dials, style
            dials["string_length"], dials["neighbours"] = style.string_length, style.neighbours
            dials["strangers"] = min(style.strangers, len(self._tour.visited))
        self._state["looks"] = style.looks

    def _settle(self, end: float = math.inf) -> Steps[None]:
        while self._state["waiting"] and self._counted < end:
            yield self._burst(0.0, int(min(self._counted + BURST, end)), settle=True)

    def _stitch(self) -> Steps[None]:
        """Only for a first plan: gaps that wander take longer, but leave a cheaper ring."""
        facts, tour = self._atlas.facts, self._tour
        if facts["capped"] or facts["choosy"] or self.desk.run.walks:
            return
        ring = self._present()[0]
        if (yield from stitch(self._atlas, ring, tour.visited)):
            self._state["best_size"] = len(ring)
            tour.best[0, : len(ring)], tour.best[1], tour.doubts[:] = ring, NO, 0
            load(self._atlas, tour)

    def _close_gaps(self, persistence: int) -> Steps[None]:
        """Let the missing legs wander, until none is left or that many rounds bring no progress."""
        stops, dials = self._tour.stops, self._dials
        least, failures = math.inf, 0
        self._adopt(CLOSING)
        for turn in itertools.count():
            is_dear = stops["leg"] + stops["surcharge"] > self._atlas.facts["dearest"]
            gaps = np.flatnonzero(is_dear & (stops["next"] != NO))
            yield 3 * CALL + len(stops)
            # A gap's cost holds its width, so narrowing one counts as progress too.
            total = float((stops["leg"][gaps] + stops["surcharge"][gaps]).sum())
            failures = 0 if total < least - self._gap_width else failures + 1
            least = min(least, total)
            if len(gaps) == 0 or failures > persistence:
                break
            # A wide gap shrinks fastest with little slack, and a trapped one escapes with much.
            dials["slack"] = self._gap_width * 2 ** (failures % 7) if turn else 0
            dials["reach"] = min(_REACH << min(turn, 20), len(stops))
            self._enqueue(gaps, CLOSING.looks if turn else 4)
            yield from self._settle(self._counted + 20_000 * len(gaps) * (1 + failures))
        dials["slack"], dials["reach"] = 0, _REACH
        self._enqueue(gaps[:0], CLOSING.looks)

    def _enqueue(self, places: Ints | Longs, looks: int) -> None:
        """Make these places the whole queue."""
        tour = self._tour
        tour.stops["queued"][tour.queue[: self._state["waiting"]]] = 0
        tour.stops["queued"][places] = self._state["looks"] = looks
        tour.queue[: len(places)], self._state["waiting"] = places, len(places)

    def _burst(self, heat: float, end: int, *, settle: bool) -> int:
        state, desk, start = self._state, self.desk, self._counted
        anneal(self._atlas, self._tour, self._dials, heat, end, settle)
        self._counted, work = int(state["work"]), CALL
        if self._counted >= self._next_handing and desk.wants(state["record"]):
            work += desk.hand_in(self._best())
            self._next_handing = self._counted + 15 * work  # large rings are slow to hand in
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


def _dials(atlas: Atlas) -> Record:
    dials, facts = np.zeros(1, DIALS)[0], atlas.facts
    dials["strings"] = 3
    dials["blink"], dials["rivals"], dials["newcomers"] = 30, 6, 2
    dials["breadth"], dials["reach"] = 6, _REACH
    # Two modes alternate, so one visit more or less changes every mode far along the ring.
    dials["margin"] = 30 if facts["change"] and facts["mode_count"] == 2 else 2
    return dials
