"""The search under the `ordered` rule: ever wider beams, steered by ever better prices."""

import math

import numpy as np

from lexitour.engine.network import Network
from lexitour.engine.run import Run
from lexitour.heuristic.beam import COUNTS, PART, Beam, extend
from lexitour.heuristic.forecasting import Forecaster
from lexitour.heuristic.pacing import CALL, Patience, Steps
from lexitour.heuristic.timetable import Outlook, Timetable
from lexitour.model.arrays import Longs
from lexitour.model.rules import NONE

WIDEST = 100_000
MOST_TRAIL = 8_000_000
"""The beam's width times its depth."""


class Scheduler:
    """One thread's share of the search."""

    def __init__(self, network: Network, run: Run, timetable: Timetable, patience: Patience):
        self._network, self._run = network, run
        self._timetable, self._patience = timetable, patience
        self._depth = int(timetable.terms["most"])
        self._starts = _starts(network)

    def schedule(self, random: np.random.Generator) -> Steps[None]:
        """Offer ever better walks, for ever."""
        forecaster = Forecaster(self._timetable, self._starts)
        favourite = softness = gap = _typical_gap(self._timetable, random)
        widest = max(min(WIDEST, MOST_TRAIL // self._depth), 1)
        width, rounds, best = min(8, widest), 0, math.inf
        while True:
            yield from forecaster.forecast(softness, rounds)
            beam = _new_beam(self._timetable, width, random)
            # Of parts with the same future only the cheapest goes on, which hides the runners-up.
            beam.counts["merges"] = self._run.best == 1 or random.random() < 0.5
            cost, is_whole = yield from self._pass(forecaster.outlook, beam)
            self._patience.note(cost, 0.0, is_final=True)
            if is_whole and (self._run.best == 1 or not beam.counts["merges"]):
                self._patience.give_up()
            if cost < best:
                best, favourite = cost, softness
            softness = min(max(favourite * 2 ** random.normal(0, 0.5), gap / 20), 20 * gap)
            width, rounds = min(2 * width, widest), min(2 * rounds + 2, 30)

    def _pass(self, outlook: Outlook, beam: Beam) -> Steps[tuple[float, bool]]:
        """The cheapest plan that one beam finds, and whether the beam left nothing out."""
        width, starts, least = len(beam.parts), self._starts, math.inf
        roots = np.zeros(len(starts), PART)
        roots["paid"], roots["visited"] = outlook.prices[starts], beam.codes[starts]
        roots["score"] = roots["paid"] + outlook.ahead[0, starts]
        roots["city"], roots["tours"] = starts, self._network.salesmen - 1
        parts, is_whole = roots[np.argsort(roots["score"])[:width]], len(roots) <= width
        days = []
        for depth in range(self._depth):
            count = len(parts)
            beam.parts[:count] = parts
            beam.trail[depth, :count, 0], beam.trail[depth, :count, 1] = (
                parts["city"],
                parts["parent"],
            )
            days.append(parts["day"].astype(np.int16))
            beam.counts["children"] = beam.counts["indexed"] = done = 0
            bar = math.inf
            while done < count:
                done = extend(self._timetable, outlook, beam, depth, done, count, bar)
                yield int(beam.counts["work"]) + CALL
                if beam.counts["children"] > (width if done == count else 2 * width):
                    bar, is_whole = _thin(beam), False
                    yield 20 * width + 2 * CALL
            if depth + 1 >= self._timetable.terms["fewest"]:
                least = min(least, float(beam.totals[:count].min()))
                yield from self._offer(beam, days)
            parts = beam.children[: beam.counts["children"]]
            if len(parts) == 0:
                break
            parts = parts.take(np.argsort(parts["score"]))  # the best first, to lower the bar soon
            yield 25 * len(parts) + 3 * CALL
        return least, is_whole

    def _offer(self, beam: Beam, days: list[np.ndarray]) -> Steps[None]:
        network, totals = self._network, beam.totals[: len(days[-1])]
        wanted = np.flatnonzero(totals < self._run.trial_value)
        for end in wanted[np.argsort(totals[wanted])].tolist():
            if totals[end] >= self._run.trial_value:
                return
            nodes, modes, part = [], [], end
            for depth in reversed(range(len(days))):
                day = int(days[depth][part])
                city, part = beam.trail[depth, part].tolist()
                nodes.append(city)
                modes.append(day)
                if day == 1 and depth > 1:  # a further salesman sets out
                    nodes.append(network.depot)
                    modes.append(0)
            if network.dummy != NONE:
                nodes, modes = [*nodes, network.dummy], [NONE, *modes[1:], NONE]
            self._run.offer(
                network, np.array(nodes[::-1], np.int32), np.array(modes[::-1], np.int32)
            )
            yield 6 * CALL + 200 * len(nodes)


def _starts(network: Network) -> Longs:
    """The cities at which a plan may begin."""
    start = network.depot if network.dummy == NONE else network.first
    if start != NONE:
        return np.array([start])
    cities = np.flatnonzero(network.group_of[: network.costs.city_count] != NONE)
    return cities[cities != network.last]


def _new_beam(timetable: Timetable, width: int, random: np.random.Generator) -> Beam:
    count = len(timetable.zone)
    room = 2 * width + 2 * count + 1
    return Beam(
        counts=np.zeros(1, COUNTS)[0],
        parts=np.empty(width, PART),
        children=np.empty(room, PART),
        totals=np.empty(width),
        trail=np.empty((timetable.terms["most"], width, 2), np.int32),
        index=np.zeros(4 << room.bit_length(), np.int32),
        codes=random.integers(1 << 56, size=count),
        seen=np.zeros(count, np.int64),
        tallies=np.zeros((len(timetable.low), 2), np.int64),
    )


def _thin(beam: Beam) -> float:
    """Keep as many children as the beam is wide. Returns the worst score among them."""
    width, children = len(beam.parts), beam.children[: beam.counts["children"]]
    children[:width] = children.take(np.argpartition(children["score"], width - 1)[:width])
    beam.counts["children"], beam.counts["indexed"] = width, 0
    return float(children["score"][width - 1])


def _typical_gap(timetable: Timetable, random: np.random.Generator) -> float:
    """Roughly by how much a city's few cheapest legs of a day differ."""
    if len(timetable.values) == 0:
        return 1.0
    sample = timetable.values[random.integers(len(timetable.values), size=4000)]
    sample = np.sort(sample[sample < np.inf])
    cells = len(timetable.zone) * int(timetable.terms["longest"])
    choice = len(timetable.rows) / cells if len(timetable.rows) else len(timetable.zone)
    few = int(len(sample) / max(choice, 6))
    gaps = sample[3 * few :] - sample[few : few + 1]
    return float(gaps[gaps > 0][0] / 2) if gaps.any() else 1.0
