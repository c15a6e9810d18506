"""One thread's ring, and the calls into the kernels that improve it."""

import math

import numpy as np

from lexitour.heuristic.annealing import DIALS, anneal
from lexitour.heuristic.atlas import Atlas, Record
from lexitour.heuristic.loading import construct, copy_ring, cross, load
from lexitour.heuristic.pacing import BURST, CALL, Steps
from lexitour.heuristic.rings import Desk, Ring
from lexitour.heuristic.styles import BOLD, Style
from lexitour.heuristic.tour import new_tour
from lexitour.model.arrays import Ints


class Annealer:
    def __init__(self, desk: Desk, random: np.random.Generator) -> None:
        self.desk, self.random = desk, random
        self._atlas = desk.atlas
        self._tour = new_tour(desk.atlas, desk.network)
        self._state = self._tour.state
        self._state["random"] = random.integers(1 << 63)
        self._dials = _dials(desk.atlas)
        self._style = BOLD
        self._counted = 0  # of the kernels' work
        self._next_handing = 0

    def build(self, style: Style) -> Steps[None]:
        """Start from a new ring, of any lawful size."""
        fewest, most = self._atlas.facts["fewest"], self._atlas.facts["most"]
        size = int(fewest + (most - fewest + 1) * self.random.random() ** 3)
        construct(self._atlas, self._tour, size)
        yield 30 * size
        yield from self._load(style)

    def cross(self, mother: Ring, father: Ring, length: int, style: Style) -> Steps[None]:
        """Start from the mother's ring with a stretch of the father's."""
        cross(self._atlas, self._tour, mother.stops, father.stops, length)
        yield from self._load(style)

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

    def finish(self) -> Steps[Ring]:
        """The cheapest ring since the start, handed in if it is wanted."""
        ring = self._best()
        if self.desk.wants(ring.cost):
            yield self.desk.hand_in(ring)
        return ring

    def _load(self, style: Style) -> Steps[None]:
        """Load, and improve at the legs in doubt until none is left."""
        if style is not self._style or not self._counted:
            dials, self._style, self._state["looks"] = self._dials, style, style.looks
            dials["string_length"], dials["neighbours"], dials["strangers"] = style[:3]
            dials["strangers"] = min(style.strangers, len(self._tour.visited))
        load(self._atlas, self._tour)
        while self._state["waiting"]:
            yield self._burst(0.0, self._counted + BURST, settle=True)

    def _burst(self, heat: float, end: int, *, settle: bool) -> int:
        state, desk, start = self._state, self.desk, self._counted
        if desk.run.best > 1 and not settle:
            self._dials["note_below"] = desk.run.trial_value
        anneal(self._atlas, self._tour, self._dials, heat, end, settle)
        self._counted, work = int(state["work"]), CALL
        if desk.run.best > 1 and not settle and desk.wants(state["cost"]):
            work += desk.hand_in(Ring(float(state["cost"]), self._present()))
            self._counted = state["work"] = self._counted + work
        elif self._counted >= self._next_handing and desk.wants(state["record"]):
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
    dials["breadth"], dials["reach"] = 6, 1000
    # Two modes alternate, so one visit more or less changes every mode far along the ring.
    dials["margin"] = 30 if facts["change"] and facts["mode_count"] == 2 else 2
    dials["note_below"] = -np.inf
    return dials
