"""A batch as one table: for a spreadsheet, and for the screen."""

import collections
import csv
import io
from collections.abc import Sequence

from lexitour.formats.tables.names import guarded
from lexitour.model.errors import LexitourError
from lexitour.model.result import Result
from lexitour.model.wording import counted
from lexitour.parallel.batch.entry import Entry
from lexitour.parallel.batch.folder import as_text
from lexitour.report.figures import cost_text, gap_text, seconds_text
from lexitour.report.layout import Column, Line, table

_FIGURES = ("stopped_by", "cost", "bound", "gap", "seconds")


def status_of(entry: Entry) -> str:
    if isinstance(entry.outcome, Result):
        return entry.outcome.status
    return "not run" if entry.outcome is None else "failed"


def summary_text(entries: Sequence[Entry]) -> str:
    """CSV that Excel opens correctly: marked as UTF-8, and with no text taken for a formula."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerow(("problem", "result", "status", *_FIGURES, "error"))
    for entry in entries:
        outcome = entry.outcome
        figures = (getattr(outcome, name, None) for name in _FIGURES)
        error = str(outcome) if isinstance(outcome, LexitourError) else ""
        label, name, error = (
            guarded(as_text(cell)) for cell in (entry.label, entry.saved_as or "", error)
        )
        writer.writerow((label, name, status_of(entry), *figures, error))
    return "\ufeff" + text.getvalue()


def summary_lines(entries: Sequence[Entry], *, unicode: bool) -> list[Line]:
    results = [entry.outcome if isinstance(entry.outcome, Result) else None for entry in entries]
    columns = [
        Column("Problem", [entry.label for entry in entries]),
        Column("Status", [status_of(entry) for entry in entries]),
        Column("Cost", [cost_text(r.cost) if r else "" for r in results], numeric=True),
        Column("Bound", [cost_text(r.bound) if r else "" for r in results], numeric=True),
        Column("Gap", [gap_text(r.gap) if r else "" for r in results], numeric=True),
        Column("Time", [seconds_text(r.seconds) if r else "" for r in results], numeric=True),
        Column("Result", [entry.saved_as or "" for entry in entries]),
    ]
    tally = collections.Counter(map(status_of, entries))
    total = f"{counted(len(entries), 'problem')}: "
    total += ", ".join(f"{count:,} {status}" for status, count in tally.most_common())
    if kept := sum(entry.is_kept for entry in entries):
        total += f"; {kept:,} kept from an earlier run"
    return [*table(columns, unicode=unicode), Line(), Line(f"{total}.", "bold")]
