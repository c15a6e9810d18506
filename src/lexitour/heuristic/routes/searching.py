"""Annealing runs of growing length, from fresh plans and from the best one."""

import math
from itertools import count

import numpy as np

from lexitour.core.network import Network
from lexitour.core.run import Run
from lexitour.heuristic.pacing import Steps, StoppingCriterion
from lexitour.heuristic.routes.annealer import Annealer, Style
from lexitour.heuristic.routes.data import OBJECTIVE, RouteData
from lexitour.model.arrays import Floats

_SEEN = 1 << 16
_SMALL = 12
"""Stops. So few have many kinds of landscape, and get many short runs of every style."""


class RouteSearch:
    """What all threads share. Each runs `improve`."""

    def __init__(self, network: Network, run: Run, data: RouteData) -> None:
        self._network, self._run, self._data = network, run, data
        self._tolerance = 1e-12 * float(data.quantities[OBJECTIVE]["typical"])
        self._seen = np.zeros(_SEEN, np.int64)
        self._was_refused = False  # by a rule that the kernel does not know
        self.stopping = StoppingCriterion(len(data.members), len(data.places), run.best)

    def improve(self, random: np.random.Generator) -> Steps[None]:
        multipliers: Floats | None = None
        for round_ in count():
            style = self._style(random, round_)
            is_fresh = round_ % 3 != 2 or not self._has_walk()
            if not is_fresh:
                style = style._replace(hot=style.hot / 3)
            annealer = Annealer(self._data, random, style, multipliers)
            yield 30_000 + 10 * len(self._data.places)
            if is_fresh:
                yield from annealer.construct(int(random.integers(4)))
            else:
                yield annealer.load(*self._run.walks[0][:2])
            yield from self._anneal(annealer)
            self.stopping.note(annealer.best[0], self._tolerance, is_final=is_fresh)
            multipliers = annealer.multipliers if annealer.best[0] < math.inf else None
            if self._run.best > 1 or self._was_refused:
                yield from self._list_plans(random, style, multipliers)

    def _has_walk(self) -> bool:
        return bool(self._run.walks) and len(self._run.walks[0].modes) > 0

    def _style(self, random: np.random.Generator, round_: int) -> Style:
        size = len(self._data.members)
        steps = int(10 * size * 1.3 ** min(round_, 40)) if size > _SMALL else 300
        is_odd = size <= _SMALL or round_ % 4 == 3
        return Style(
            steps=steps,
            hot=0.3,
            cold=0.01,
            margin=float(random.choice([0, 1, 3])) if is_odd else 2.0,
            least_fault_weight=float(random.choice([0.02, 0.2, 2])) if is_odd else 2.0,
            removed=8,
            greedy=0.3,
        )

    def _anneal(self, annealer: Annealer) -> Steps[None]:
        """An offer takes time for each stop, so a run that keeps gaining makes only some."""
        offered, rest = (math.inf, 0.0), 0
        while True:
            if annealer.best < offered and (rest <= 0 or annealer.is_done):
                offered = annealer.best
                self.stopping.note(offered[0], self._tolerance)
                if offered < self._trial():
                    work = self._offer(annealer)
                    rest = 10 * work
                    yield work
            if annealer.is_done:
                return
            work = annealer.advance()
            rest -= work
            yield work

    def _list_plans(
        self, random: np.random.Generator, style: Style, multipliers: Floats | None
    ) -> Steps[None]:
        """Offer every new plan that a warm run meets, if it would be kept."""
        annealer = Annealer(self._data, random, style._replace(hot=0.8, cold=0.1), multipliers)
        walks = [walk for walk in self._run.kept() if len(walk.modes)]
        if walks and (len(walks) == self._run.best or random.integers(2)):
            yield annealer.load(*walks[random.integers(len(walks))][:2])
        else:
            yield from annealer.construct(0)
        while not annealer.is_done:
            has_found, work = annealer.advance_to_new_plan(self._trial(), self._seen)
            yield work + (self._offer(annealer) if has_found else 0)

    def _trial(self) -> tuple[float, float]:
        walks = self._run.walks
        return self._run.trial_value, walks[-1].price if walks else 0.0

    def _offer(self, annealer: Annealer) -> int:
        """Returns the work done."""
        network, (nodes, ways) = self._network, annealer.best_walk()
        if not self._run.offer(network, nodes, ways):
            self._was_refused |= network.breaks(network.side_rules, nodes, ways)
        elif self._run.best > 1:
            self.stopping.note_runner_up()
        return 30_000 + 600 * len(nodes)
