"""A batch as one table: for a spreadsheet, and for the screen."""

import collections
import csv
import io
from collections.abc import Callable, Iterator, Mapping, Sequence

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
_STATISTICS = ("version", "seed", "threads", "nodes", "root_bound", "seconds_to_best")


def status_of(entry: Entry) -> str:
    if isinstance(entry.outcome, Result):
        return entry.outcome.status
    return "not run" if entry.outcome is None else "failed"


def summary_text(entries: Sequence[Entry]) -> str:
    """CSV that Excel opens correctly: marked as UTF-8, and with no text taken for a formula.

    Any totals follow the columns that every summary has, and then the statistics.
    """
    names = _quantities(entries)
    further = ["objective", "value", *(f"total {name}" for name in names)] if names else []
    kinds = sorted({kind for result in _results(entries) for kind in _cuts(result)})
    further += ["method", *_STATISTICS, "cuts", *(guarded(f"{kind} cuts") for kind in kinds)]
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
        more = [*_amounts(entry, names), *_statistics(entry, kinds)]
        writer.writerow((label, name, status_of(entry), *figures, error, *more))
    return "\ufeff" + text.getvalue()


def summary_lines(entries: Sequence[Entry], *, unicode: bool) -> list[Line]:
    """Where an objective is not the cost, the table names each and shows its value."""

    def column(title: str, text: Callable[[Entry, Result], str], numeric: bool = True) -> Column:
        cells = [text(e, e.outcome) if isinstance(e.outcome, Result) else "" for e in entries]
        return Column(title, cells, numeric)

    are_costs = all(_objective(result) == "least cost" for result in _results(entries))
    has_more = not are_costs or len(_quantities(entries)) > 1
    columns = [
        Column("Problem", [entry.label for entry in entries]),
        Column("Status", [status_of(entry) for entry in entries]),
        *([] if are_costs else [column("Objective", lambda _, r: _objective(r), False)]),
        column("Cost" if are_costs else "Value", lambda e, r: _text(e, r.objective, r.value)),
        column("Bound", _bound),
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
    goal = f"{'most' if result.maximizes else 'least'} {result.objective}"
    return f"{goal} of the largest tour" if result.balances else goal


def _cuts(result: Result) -> Mapping[str, int]:
    return result.statistics.cuts if result.statistics else {}


def _statistics(entry: Entry, kinds: Sequence[str]) -> list[object]:
    """Empty for a failure, and for a result that was kept from a version without them."""
    result = entry.outcome if isinstance(entry.outcome, Result) else None
    if result is None or result.statistics is None:
        return [result and result.method, *[None] * (len(_STATISTICS) + 1 + len(kinds))]
    cuts, figures = _cuts(result), (getattr(result.statistics, name) for name in _STATISTICS)
    return [result.method, *figures, sum(cuts.values()), *(cuts.get(kind, 0) for kind in kinds)]


def _text(entry: Entry, name: str, amount: float | None) -> str:
    return Measure(name, entry.units.get(name, "")).text(amount)


def _bound(entry: Entry, result: Result) -> str:
    measure = Measure(result.objective, entry.units.get(result.objective, ""))
    return measure.bound_text(result.bound, result.value, result.maximizes)


def _other_totals(entry: Entry, result: Result) -> str:
    others = (name for name in result.totals if result.balances or name != result.objective)
    return ", ".join(f"{name} {_text(entry, name, result.totals[name])}" for name in others)
