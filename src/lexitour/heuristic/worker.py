"""One thread's ring, and the calls into the kernels that improve it."""

import math
from typing import NamedTuple

import numpy as np

from lexitour.engine.network import Network
from lexitour.engine.run import Run
from lexitour.heuristic import rings
from lexitour.heuristic.annealing import DIALS, anneal
from lexitour.heuristic.atlas import Atlas, Record
from lexitour.heuristic.loading import construct, copy_ring, load
from lexitour.heuristic.surveying import Steps
from lexitour.heuristic.tour import QUOTA, STATE, STOP, Tour
from lexitour.model.arrays import Ints
from lexitour.model.rules import NONE

BURST = 200_000
"""The most work in one call of a kernel."""


class Ring(NamedTuple):
    cost: float  # penalties included
    stops: Ints  # [place or mode, position]


class Worker:
    def __init__(self, network: Network, run: Run, atlas: Atlas, random: np.random.Generator):
        self.network, self.run, self.atlas, self.random = network, run, atlas, random
        places, sites = len(atlas.places), len(atlas.starts) - 1
        quotas = np.ones(len(network.group_low) + network.salesmen - 1, QUOTA)
        quotas["low"][: len(network.group_low)] = network.group_low
        quotas["high"][: len(network.group_low)] = network.group_high
        self.tour = Tour(
            state=np.zeros(1, STATE)[0],
            stops=np.zeros(places, STOP),
            visited=np.empty(sites, np.int64),
            quotas=quotas,
            log=np.empty(places, np.int64),
            saved=np.empty(places, STOP),
            queue=np.empty(places, np.int32),
            best=np.empty((2, atlas.facts["most"]), np.int32),
        )
        self.state = self.tour.state
        self.state["random"] = random.integers(1 << 63)
        self.dials = _dials(atlas)
        self._needed = int(quotas["low"].sum())
        self._offered = math.inf

    def build(self) -> None:
        """Start from a new ring."""
        facts, tour = self.atlas.facts, self.tour
        self._empty()
        tour.queue[: len(tour.visited)] = self.random.permutation(len(tour.visited))
        construct(self.atlas, tour, int(facts["fewest"]), self.network.salesmen)
        tour.best[1] = NONE
        self._empty()
        load(self.atlas, tour, True)

    def take(self, stops: Ints, *, mend: bool = False) -> None:
        """Start from the given ring."""
        self._empty()
        self.state["best_size"] = stops.shape[1]
        self.tour.best[:, : stops.shape[1]] = rings.from_depot(self.atlas, stops)
        load(self.atlas, self.tour, mend)

    def best(self) -> Ring:
        """The cheapest ring since the start."""
        if self.state["unsaved"]:
            return Ring(float(self.state["record"]), self._present())
        return Ring(
            float(self.state["record"]), self.tour.best[:, : self.state["best_size"]].copy()
        )

    def settle(self) -> Steps[None]:
        """Improve at the queued places until none is left."""
        while self.state["waiting"]:
            yield self._burst(0.0, BURST, settle=True)

    def anneal(self, work: float, hot: float, cold: float) -> Steps[None]:
        """Cool from the share `hot` of losing steps kept to the share `cold`."""
        bursts = max(math.ceil(work / BURST), 8)
        for burst in range(bursts):
            heat = hot * (cold / hot) ** (burst / (bursts - 1))
            yield self._burst(heat, int(work / bursts), settle=False)

    def _burst(self, heat: float, work: int, *, settle: bool) -> int:
        start = int(self.state["work"])
        anneal(self.atlas, self.tour, self.dials, heat, start + work, settle)
        if self.state["record"] < min(self._offered, self.run.trial_value):
            self._offered = self.state["record"]
            self._offer(self.best().stops)
        elif self.state["cost"] < self.run.trial_value and self.run.best > 1:
            self._offer(self._present())
        return int(self.state["work"]) - start + 3000

    def _offer(self, stops: Ints) -> None:
        if walk := rings.lawful_walk(self.atlas, self.network, stops):
            self.run.offer(self.network, *walk)

    def _present(self) -> Ints:
        stops = np.empty((2, self.state["size"]), np.int32)
        copy_ring(self.tour, stops)
        return stops

    def _empty(self) -> None:
        tour, state = self.tour, self.state
        tour.stops.view(np.uint8)[:] = 0
        tour.stops["next"] = tour.stops["mode"] = tour.visited[:] = NONE
        tour.quotas["count"] = state["uses"] = state["size"] = state["waiting"] = 0
        state["deficit"], state["looks"] = self._needed, 2


def _dials(atlas: Atlas) -> Record:
    dials = np.zeros(1, DIALS)[0]
    dials["strings"], dials["string_length"], dials["neighbours"] = 3, 10, 5
    dials["blink"], dials["rivals"], dials["newcomers"] = 30, 6, 2
    dials["breadth"], dials["reach"], dials["margin"] = 6, 1000, 2
    dials["tolerance"] = 1e-14 * atlas.facts["penalty"]
    dials["note_below"] = -np.inf
    return dials
