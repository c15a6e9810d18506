"""`windows`, and the legs' `departs`: a clock runs along each tour."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from lexitour.model.amount_fields import DEPARTS
from lexitour.model.arrays import Flags
from lexitour.model.clock import Clock
from lexitour.model.draft import Draft
from lexitour.model.errors import LexitourError
from lexitour.model.formulation.clock import add_clock, add_connections
from lexitour.model.labels import Labels
from lexitour.model.limits import MAX_WHOLE_TOTAL
from lexitour.model.placed import PlacedPlan
from lexitour.model.problem import Problem
from lexitour.model.refutation.team_size import require_enough_tours
from lexitour.model.refutation.unserved import require_service_in_time
from lexitour.model.rows import Legs, Rows
from lexitour.model.rule import Reduction, Rule
from lexitour.model.scope import Scope
from lexitour.model.shape import Shape
from lexitour.model.values import as_floats, as_list, is_list, plain
from lexitour.model.wording import counted, in_a_row, shown

Window = tuple[float, float]

_FORM = "[earliest, latest], or a list of such pairs"
_ALWAYS = [(-math.inf, math.inf)]
_LAST_MOMENT = MAX_WHOLE_TOTAL / 4  # so that whole moments and their differences stay exact


@dataclass(frozen=True)
class Windows(Rule):
    fields = ("windows",)
    preserves = Reduction.COST_SHIFT
    is_linear = True

    digest: str  # of the clock, which the shape holds
    window_count: int  # cities
    has_departures: bool

    @classmethod
    def read(cls, draft: Draft) -> Self | None:
        windows = _by_city(draft.given.get("windows", {}), draft.cities)
        names, table = draft.cities.names, draft.network.table
        values = {names[city]: _as_field(pairs) for city, pairs in windows.items()}
        draft.values["windows"] = MappingProxyType(values)
        departures = None
        if table is not None and DEPARTS in table.amounts:
            departures = table.store(table.amounts[DEPARTS])
        if not windows and departures is None:
            return None
        field, time = "windows" if windows else DEPARTS, draft.shape.amounts.get("time")
        if not draft.shape.homes:
            raise LexitourError(f"{field}: a clock needs a start, the city where the tour begins")
        if time is None or time.on_legs is None:
            raise LexitourError(f'{field}: a clock needs the legs to have a quantity "time"')
        if departures is not None and departures.largest >= _LAST_MOMENT:
            raise LexitourError(f"departs: {departures.largest:g} is past the limit of 2^51")
        listed = [windows.get(city, _ALWAYS) for city in range(len(names))]
        opens, closes = np.array([pair for pairs in listed for pair in pairs]).T.copy()
        starts = np.cumsum([0, *map(len, listed)])
        stays = np.zeros(len(names)) if time.on_cities is None else time.on_cities
        clock = Clock(starts, opens, closes, stays, time.on_legs, departures)
        draft.reshape(clock=clock)
        return cls(_digest(clock), len(windows), departures is not None)

    @property
    def name(self) -> str:
        return " and ".join(["windows"] * bool(self.window_count) + [DEPARTS] * self.has_departures)

    def violations(self, plan: PlacedPlan) -> Iterator[str]:
        clock, names = plan.shape.clock, plan.names
        assert clock is not None
        for tour in plan.tours:
            if (times := plan.schedule(tour)) is None:
                continue  # a missing leg is a fault of its own
            for at in times.missed_legs:
                tail, head = tour.tails[at], tour.heads[at]
                departs = names.moment(float(clock.departs(tail, head, tour.ways[at])), tail)
                leg = f"the {names.leg(tail, head, tour.modes[at])} departs at {departs}"
                ready = names.moment(times.leave[at], tail)
                yield f"{tour.where}{leg}, but the stay lasts until {ready}"
            for at in times.late_stops:
                is_back = at == len(tour.cities)
                city, moment = (
                    (tour.cities[0], times.end) if is_back else (tour.cities[at], times.arrive[at])
                )
                arrives = f"{'is back at' if is_back else 'reaches'} {names.city(city)}"
                latest = names.moment(float(clock.latest[city]), city)
                yield (
                    f"{tour.where}the tour {arrives} at {names.moment(moment, city)}, "
                    f"but windows allows {latest} at the latest"
                )

    def in_words(self, problem: Problem) -> Iterator[str]:
        if self.has_departures:
            yield "Legs leave by their timetable."
        clock, names = problem._shape.clock, problem._names
        assert clock is not None

        def hours(city: int) -> str:
            spans = slice(*clock.starts[city : city + 2])
            texts = (
                f"from {names.moment(first, city)}"
                + (f" to {names.moment(last, city)}" if last < math.inf else "")
                for first, last in zip(clock.opens[spans], clock.closes[spans], strict=True)
            )
            return f"{problem.cities[city]} {' or '.join(texts)}"

        if self.window_count > 4:
            yield f"{counted(self.window_count, 'city')} have windows in which a stay must begin."
        elif self.window_count:
            cities = np.flatnonzero(np.isfinite(clock.earliest)).tolist()
            yield f"Keep to the windows: {in_a_row(map(hours, cities), 'other')}."

    def in_brief(self, problem: Problem) -> str:
        windows = [f"windows at {counted(self.window_count, 'city')}"] * bool(self.window_count)
        return ", ".join(["a timetable"] * self.has_departures + windows)

    def refute(self, scope: Scope) -> None:
        clock = scope.shape.clock
        assert clock is not None
        require_service_in_time(scope, clock)
        if scope.shape.bases:
            require_enough_tours(scope, "time", clock.lenient(clock.latest) - clock.beginnings)

    def allows(self, legs: Legs, shape: Shape) -> Flags | None:
        """Not those that come too late, however soon they leave."""
        clock = shape.clock
        assert clock is not None
        if clock.durations.mode_count > shape.mode_count:
            return None  # a mode has several legs between two cities
        zero = clock.beginnings[list(shape.homes)].min()
        ready = (np.maximum(clock.earliest, zero) + clock.stays)[legs.tails]
        departs = clock.departs(*legs)
        arrivals = np.where(departs < np.inf, departs, ready) + clock.durations.lookup(*legs)
        is_caught = ready <= clock.lenient(departs)
        allowed: Flags = is_caught & (arrivals <= clock.lenient(clock.latest)[legs.heads])
        return allowed

    def formulate(self, rows: Rows) -> None:
        if rows.must_be_complete:
            add_clock(rows)
        elif self.has_departures:
            add_connections(rows)


def _by_city(given: Any, cities: Labels) -> dict[int, list[Window]]:
    if not hasattr(given, "items"):
        raise LexitourError(f"windows: expected cities with {_FORM}, not {shown(given)}")
    items = list(given.items())
    labels = Labels.checked("city", [city for city, _ in items], "windows").names
    places = cities.positions(labels, lambda _: "windows")
    read = (_windows(each, f"windows[{shown(city)}]") for city, each in items)
    return dict(sorted(zip(places, read, strict=True)))


def _windows(given: Any, field: str) -> list[Window]:
    items = as_list(given, field, _FORM)
    if not (len(items) and is_list(items[0])):
        return [_window(items, field)]
    windows = [_window(pair, f"{field}[{at}]") for at, pair in enumerate(items)]
    for at in range(1, len(windows)):
        if windows[at][0] <= windows[at - 1][1]:
            raise LexitourError(
                f"{field}[{at}]: it opens at {plain(windows[at][0])}, which is not after the "
                "window before it has closed; windows are rising and apart"
            )
    return windows


def _window(given: Any, field: str) -> Window:
    cells = as_list(given, field, "[earliest, latest]")
    if len(cells) != 2:
        raise LexitourError(f"{field}: expected [earliest, latest], not {shown(given)}")
    earliest, latest = as_floats(cells, lambda _: field).tolist()
    latest = math.inf if math.isnan(latest) else latest
    if not math.isfinite(earliest):
        raise LexitourError(f"{field}: the earliest is missing or not finite; write 0 for none")
    if latest < earliest:
        raise LexitourError(
            f"{field}: the window ends at {plain(latest)}, before it begins at {plain(earliest)}"
        )
    if max(abs(earliest), abs(latest) if latest < math.inf else 0) >= _LAST_MOMENT:
        raise LexitourError(f"{field}: a moment is past the limit of 2^51; null is no latest")
    return earliest, latest


def _as_field(windows: list[Window]) -> tuple[Any, ...]:
    pairs = tuple(
        (plain(first), plain(last) if last < math.inf else None) for first, last in windows
    )
    return pairs if len(pairs) > 1 else pairs[0]


def _digest(clock: Clock) -> str:
    arrays: list[Any] = [clock.starts, clock.opens, clock.closes]
    if (legs := clock.departures) is not None:
        arrays += [legs.tails, legs.heads, legs.modes, legs.values]
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(np.ascontiguousarray(array + 0.0, "<f8").data)
    return digest.hexdigest()
