"""Beam search (Lowerre 1976; Ow and Morton 1988) under the `ordered` rule, day by day."""

import math

import numpy as np
from numpy.typing import NDArray

from lexitour.core.network import Network, Walk
from lexitour.core.run import Run
from lexitour.heuristic.beam.extending import COUNTS, PART, Beam, extend
from lexitour.heuristic.beam.timetable import CostToGo, Timetable
from lexitour.heuristic.data.fixed_legs import opaque_rules
from lexitour.heuristic.pacing import CALL, Steps
from lexitour.model.shape import NONE


def wants_runners_up(network: Network, run: Run) -> bool:
    return run.best > 1 or bool(opaque_rules(network))


class BeamSearch:
    def __init__(
        self, network: Network, timetable: Timetable, width: int, random: np.random.Generator
    ) -> None:
        self.best: Walk | None = None
        self.is_exhaustive = True
        self._network, self._timetable = network, timetable
        self._days: list[NDArray[np.int16]] = []  # per depth and part
        count = len(timetable.zone)
        room = 2 * width + 2 * count + 1
        self._beam = Beam(
            counts=np.zeros(1, COUNTS)[0],
            parts=np.empty(width, PART),
            children=np.empty(room, PART),
            totals=np.empty(width),
            trail=np.empty((timetable.terms["most"], width, 2), np.int32),
            index=np.zeros(2 << room.bit_length(), np.int32),
            codes=random.integers(1 << 56, size=count),
            seen=np.zeros(count, np.int64),
            tallies=np.zeros((len(timetable.low), 2), np.int64),
        )

    def search(self, to_go: CostToGo, run: Run, *, merges: bool) -> Steps[None]:
        """Offer the plans found. With `merges`, of parts with the same future only the cheapest
        goes on, which is stronger but hides the runners-up."""
        beam, timetable, starts = self._beam, self._timetable, self._timetable.starts
        beam.counts["merges"], width = merges, len(beam.parts)
        parts = np.zeros(len(starts), PART)
        parts["paid"], parts["visited"] = to_go.prices[starts], beam.codes[starts]
        parts["score"] = parts["paid"] + to_go.ahead[0, starts]
        parts["city"], parts["tours"] = starts, self._network.salesmen - 1
        self.is_exhaustive = len(parts) <= width and merges != wants_runners_up(self._network, run)
        for depth in range(len(beam.trail)):
            count = min(len(parts), width)
            if count == 0:
                return
            # The best go first, so that the bar for their children falls soon.
            parts = beam.parts[:count] = parts.take(np.argsort(parts["score"])[:width])
            beam.trail[depth, :count, 0] = parts["city"]
            beam.trail[depth, :count, 1] = parts["parent"]
            self._days.append(parts["day"].astype(np.int16))
            yield 15 * count + 3 * CALL
            yield from self._extend(to_go, depth, count)
            if depth + 1 >= timetable.terms["fewest"]:
                yield from self._offer(run, count)
            parts = beam.children[: beam.counts["children"]]

    def _extend(self, to_go: CostToGo, depth: int, count: int) -> Steps[None]:
        beam, width, bar = self._beam, len(self._beam.parts), math.inf
        beam.counts["children"] = beam.counts["indexed"] = done = 0
        while done < count:
            done = extend(self._timetable, to_go, beam, depth, done, count, bar)
            yield int(beam.counts["work"]) + CALL
            children = beam.children[: beam.counts["children"]]
            if len(children) > (width if done == count else 2 * width):
                best = np.argpartition(children["score"], width - 1)[:width]
                children[:width] = children.take(best)
                beam.counts["children"], beam.counts["indexed"] = width, 0
                bar, self.is_exhaustive = float(children["score"][width - 1]), False
                yield 15 * width + 2 * CALL

    def _offer(self, run: Run, count: int) -> Steps[None]:
        totals = self._beam.totals[:count]
        cheapest = int(totals.argmin())
        if totals[cheapest] < (self.best.cost if self.best else math.inf):
            self.best = self._walk(cheapest)
        wanted = np.flatnonzero(totals < run.trial_value)
        for part in wanted[np.argsort(totals[wanted])].tolist():
            if totals[part] >= run.trial_value:
                return
            walk = self._walk(part)
            run.offer(self._network, walk.nodes, walk.modes)
            yield 6 * CALL + 200 * len(walk.nodes)

    def _walk(self, part: int) -> Walk:
        """A part of the present depth, followed back to its first city."""
        network, cost = self._network, float(self._beam.totals[part])
        stops = []
        for depth in reversed(range(len(self._days))):
            day = int(self._days[depth][part])
            city, part = self._beam.trail[depth, part].tolist()
            stops.append((city, day))
            if day == 1 and depth > 1:  # a further salesman sets out
                stops.append((network.depot, 0))
        if network.dummy != NONE:
            stops = [(stops[0][0], NONE), *stops[1:], (network.dummy, NONE)]
        nodes, modes = np.array(stops[::-1], np.int32).T
        # A tour there and back along one fixed leg has had its rebate twice.
        return Walk(
            nodes, modes, network.cost_of(nodes, modes) if self._timetable.rebate[0] else cost
        )
