"""Tours along one axis of time, and budgets against their use, as bars in percent."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from lexitour.model.labels import Label
from lexitour.model.problem import Problem
from lexitour.model.result import Tour
from lexitour.model.stop_rows import StopRow, stop_rows
from lexitour.report.itinerary import moment_text
from lexitour.report.measures import Measure, budgets_of, totals_of
from lexitour.report.team import span_of

_ROUND_MINUTES = (1, 2, 5, 10, 15, 30, 60, 120, 180, 240, 360, 720)
_DAY = 1440
_MOST_TICKS = 5
_LETTER = 1.0  # about its width, in percent of the axis


class Spell(NamedTuple):
    kind: Literal["travel", "wait", "stay"]
    left: float
    width: float
    words: str
    mode: Label | None
    caption: str = ""  # of a stay: its city, or where that does not fit, its number


class Timeline(NamedTuple):
    tours: list[list[Spell]]
    ticks: list[tuple[float, str]]  # how far along, and the time


class BudgetUse(NamedTuple):
    measure: Measure
    limit: str
    tours: list[tuple[str, float, str]]  # the amount, its bar, and its share in words


def timeline(problem: Problem, tours: Sequence[Tour]) -> Timeline | None:
    """None without a clock, or where no time passes."""
    if not tours or not tours[0].schedule:
        return None
    ends = [end for tour in tours for end in span_of(problem, tour)]
    (first, home), (last, _) = min(ends), max(ends)
    if not last > first:
        return None

    def along(moment: float) -> float:
        return round(100 * (moment - first) / (last - first), 3)

    def placed(spell: Spell, stop: StopRow) -> Spell:
        width = along(first + spell.width)
        texts = map(str, (stop.city, stop.number) if spell.kind == "stay" else ())
        caption = next((text for text in texts if _LETTER * (len(text) + 1) < width), "")
        return spell._replace(left=along(spell.left), width=width, caption=caption)

    bars = [[placed(*pair) for pair in _spells(problem, tour)] for tour in tours]
    ticks = _ticks(first, last, bool(problem._names.calendar.format))
    return Timeline(bars, [(along(tick), moment_text(problem, tick, home)) for tick in ticks])


def budget_uses(problem: Problem, tours: Sequence[Tour]) -> Iterator[BudgetUse]:
    for name, limit in budgets_of(problem).items() if tours else ():
        measure, amounts = Measure.of(problem, name), [totals_of(tour)[name] for tour in tours]
        uses = []
        for amount, share in ((x, share_of(x, limit)) for x in amounts):
            # 100% is kept for a budget that is used up.
            words = "" if share is None else f"{math.floor(100 * share + 1e-9)}%"
            uses.append((measure.text(amount), round(100 * (share or 0), 1), words))
        yield BudgetUse(measure, measure.limit_text(limit), uses)


def share_of(amount: float, limit: float) -> float | None:
    """None where a share means nothing, as with negative costs."""
    return amount / limit if limit > 0 <= amount else None


def _spells(problem: Problem, tour: Tour) -> Iterator[tuple[Spell, StopRow]]:
    """In minutes."""
    now, time = tour.schedule[0].begin, Measure.of(problem, "time")
    for stop in stop_rows(problem, tour):
        city, times = stop.city, stop.times
        parts: list[tuple[Literal["travel", "wait", "stay"], float | None, str]] = [
            ("travel", stop.travel, f"To {city}"),
            ("wait", times.wait_to_begin, f"Wait in {city}"),
            ("stay", times.stay, str(city)),
            ("wait", times.wait_to_leave, f"Wait to leave {city}"),
        ]
        for kind, minutes, what in parts:
            if minutes:
                until = moment_text(problem, now + minutes, stop.position)
                words = f"{what}: {time.text(minutes)}, until {until}"
                yield Spell(kind, now, minutes, words, stop.mode), stop
                now += minutes


def _ticks(first: float, last: float, are_minutes: bool) -> list[float]:
    least = (last - first) / _MOST_TICKS
    unit = _DAY if are_minutes else 10.0 ** math.floor(math.log10(least))
    larger = (unit * size * 10**power for power in itertools.count() for size in (1, 2, 5))
    steps = itertools.chain(_ROUND_MINUTES if are_minutes else (), larger)
    step = next(step for step in steps if step > least)
    return [step * at for at in range(math.ceil(first / step), math.floor(last / step) + 1)]
