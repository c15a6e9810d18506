"""A batch as one table: for a spreadsheet, and for the screen."""

import collections
import csv
import io
from collections.abc import Callable, Iterator, Sequence

from lexitour.formats.tables.names import guarded
from lexitour.model.errors import LexitourError
from lexitour.model.result import Result
from lexitour.model.wording import counted
from lexitour.parallel.batch.entry import Entry
from lexitour.parallel.batch.folder import as_text
from lexitour.report.figures import gap_text, seconds_text
from lexitour.report.layout import Column, Line, table
from lexitour.report.measures import Measure

_FIGURES = ("stopped_by", "cost", "bound", "gap", "seconds")


def status_of(entry: Entry) -> str:
    if isinstance(entry.outcome, Result):
        return entry.outcome.status
    return "not run" if entry.outcome is None else "failed"


def summary_text(entries: Sequence[Entry]) -> str:
    """CSV that Excel opens correctly: marked as UTF-8, and with no text taken for a formula.

    Where any result has totals, further columns follow, so that the others keep their places.
    """
    names = _quantities(entries)
    further = ["objective", "value", *(f"total {name}" for name in names)] if names else []
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(("problem", "result", "status", *_FIGURES, "error", *further))
    for entry in entries:
        outcome = entry.outcome
        figures = (getattr(outcome, name, None) for name in _FIGURES)
        error = str(outcome) if isinstance(outcome, LexitourError) else ""
        label, name, error = (
            guarded(as_text(cell)) for cell in (entry.label, entry.saved_as or "", error)
        )
        writer.writerow((label, name, status_of(entry), *figures, error, *_amounts(entry, names)))
    return "\ufeff" + text.getvalue()


def summary_lines(entries: Sequence[Entry], *, unicode: bool) -> list[Line]:
    """Where an objective is not the cost, the table names each and shows its value."""

    def column(title: str, text: Callable[[Entry, Result], str], numeric: bool = True) -> Column:
        cells = [text(e, e.outcome) if isinstance(e.outcome, Result) else "" for e in entries]
        return Column(title, cells, numeric)

    are_costs = all(result.objective == "cost" for result in _results(entries))
    has_more = not are_costs or len(_quantities(entries)) > 1
    columns = [
        Column("Problem", [entry.label for entry in entries]),
        Column("Status", [status_of(entry) for entry in entries]),
        *([] if are_costs else [column("Objective", lambda _, r: _objective(r), False)]),
        column("Cost" if are_costs else "Value", lambda e, r: _text(e, r.objective, r.value)),
        column("Bound", lambda entry, result: _text(entry, result.objective, result.bound)),
        column("Gap", lambda _, result: gap_text(result.gap)),
        column("Search" if has_more else "Time", lambda _, result: seconds_text(result.seconds)),
        Column("Result", [entry.saved_as or "" for entry in entries]),
        *([column("Other totals", _other_totals, False)] if has_more else []),
    ]
    tally = collections.Counter(map(status_of, entries))
    total = f"{counted(len(entries), 'problem')}: "
    total += ", ".join(f"{count:,} {status}" for status, count in tally.most_common())
    if kept := sum(entry.is_kept for entry in entries):
        total += f"; {kept:,} kept from an earlier run"
    return [*table(columns, unicode=unicode), Line(), Line(f"{total}.", "bold")]


def _results(entries: Sequence[Entry]) -> Iterator[Result]:
    return (entry.outcome for entry in entries if isinstance(entry.outcome, Result))


def _quantities(entries: Sequence[Entry]) -> list[str]:
    return list(dict.fromkeys(name for result in _results(entries) for name in result.totals))


def _amounts(entry: Entry, names: Sequence[str]) -> list[object]:
    if not names:
        return []
    if not isinstance(result := entry.outcome, Result):
        return [None] * (len(names) + 2)
    totals = {"cost": result.cost, **result.totals}
    return [_objective(result), result.value, *map(totals.get, names)]


def _objective(result: Result) -> str:
    return f"{'most' if result.maximizes else 'least'} {result.objective}"


def _text(entry: Entry, name: str, amount: float | None) -> str:
    return Measure(name, entry.units.get(name, "")).text(amount)


def _other_totals(entry: Entry, result: Result) -> str:
    others = (name for name in result.totals if name != result.objective)
    return ", ".join(f"{name} {_text(entry, name, result.totals[name])}" for name in others)
