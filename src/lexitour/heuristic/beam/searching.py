"""The search under the `ordered` rule: ever wider beams, and annealing from what they find."""

import math

import numpy as np

from lexitour.core.network import Network, Walk
from lexitour.core.run import Run
from lexitour.heuristic.beam.annealer import fares_of, reorder
from lexitour.heuristic.beam.beam_search import BeamSearch, wants_runners_up
from lexitour.heuristic.beam.lookahead import Lookahead
from lexitour.heuristic.beam.timetable import Timetable
from lexitour.heuristic.pacing import Steps, StoppingCriterion, take_turns

MOST_FARES = 40_000_000
"""Days times nodes squared. Beyond that, the beam works alone."""
WIDEST = 50_000
MOST_TRAIL = 8_000_000
"""The beam's width times its depth."""


class TimetableSearch:
    """Shared by all threads."""

    def __init__(self, network: Network, run: Run, timetable: Timetable) -> None:
        self.stopping = StoppingCriterion(network.size, 100 * network.size)
        self._network, self._run, self._timetable = network, run, timetable
        self._usual, self._gap = _typical_costs(timetable)
        self._widest = max(min(WIDEST, MOST_TRAIL // int(timetable.terms["most"])), 1)
        self._width = min(8, self._widest)
        self._is_too_large = timetable.terms["longest"] * network.size**2 > MOST_FARES
        self._beamed: list[Walk] = []  # each beam's best
        self._best_beamed = self._best_annealed = math.inf

    def schedule(self, random: np.random.Generator) -> Steps[None]:
        """Offer ever better walks, for ever."""
        return take_turns(self._beams(random), self._annealings(random), self._share_of_annealing)

    def _share_of_annealing(self, spent: int) -> float:
        if not self._beamed or spent < 2e5 or self._is_too_large:
            return 0.0
        losing = max(0.5 / math.sqrt(1 + spent / (3e3 * self._network.size**3)), 0.1)
        return 1 - losing if self._best_annealed < self._best_beamed else losing

    def _beams(self, random: np.random.Generator) -> Steps[None]:
        lookahead, gap = Lookahead(self._timetable), self._gap
        favourite, softness, rounds = 2 * gap, 2 * gap, 0
        while True:
            width, self._width = self._width, min(2 * self._width, self._widest)
            yield from lookahead.adjust_prices(softness, rounds)
            beam = BeamSearch(self._network, self._timetable, width, random)
            merges = not wants_runners_up(self._network, self._run) or random.random() < 0.5
            yield from beam.search(lookahead.to_go, self._run, merges=merges)
            if beam.is_exhaustive:
                self.stopping.give_up()
            if beam.best is not None:
                self._beamed = [*self._beamed[-7:], beam.best]
                self.stopping.note(beam.best.cost, 0.0, is_final=width == self._widest)
                if beam.best.cost < self._best_beamed:
                    self._best_beamed, favourite = beam.best.cost, softness
            softness = min(max(favourite * 2 ** random.normal(0, 0.5), gap / 20), 20 * gap)
            rounds = min(2 * rounds + 2, 30)

    def _annealings(self, random: np.random.Generator) -> Steps[None]:
        """Ever longer runs: hot ones that forget their start, and mild ones from the best walk."""
        network, run = self._network, self._run
        fares = yield from fares_of(network, self._timetable, self._usual, self._gap)
        area = network.size * network.visits_high
        work = 100.0 * area
        while True:
            if random.random() < 0.4 and run.walks and len(run.walks[0].modes):
                walk, heat = run.walks[0], 0.3 * 8 ** random.random()
            else:
                walk, heat = (
                    self._beamed[random.integers(len(self._beamed))],
                    3 + 2 * random.random(),
                )
            cost = yield from reorder(network, run, fares, walk, heat, work, random)
            if cost < walk.cost:
                self._best_annealed = min(self._best_annealed, cost)
                self.stopping.note(cost, 0.0, is_final=heat >= 3)
            work = min(1.5 * work, 4e4 * area)


def _typical_costs(timetable: Timetable) -> tuple[float, float]:
    """Roughly, a city's cheapest leg of a day, and by how much its next few differ."""
    values = timetable.values
    picks = np.random.default_rng(0).integers(max(len(values), 1), size=4000 if len(values) else 0)
    sample = np.sort(values[picks][values[picks] < np.inf])
    if len(sample) == 0:
        return 0.0, 1.0
    cells = len(timetable.zone) * int(timetable.terms["longest"])
    choice = len(timetable.rows) / cells if len(timetable.rows) else len(timetable.zone)
    few = int(len(sample) / max(choice, 6))
    gaps = sample[3 * few :] - sample[few]
    return float(sample[few]), float(gaps[gaps > 0][0] / 2) if gaps.any() else 1.0
