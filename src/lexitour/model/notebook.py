"""A result as a notebook shows it."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import TYPE_CHECKING, Any

from lexitour.model.wording import counted

if TYPE_CHECKING:
    from lexitour.model.result import Result

_MOST_ROWS = 60


def table(caption: str, rows: Sequence[Mapping[str, Any]], result: "Result") -> str:
    """The caption above the first rows of `Result.to_rows`, without columns that say nothing.

    The result adds its totals, and the cities that its legs pass through.
    """
    legs = [leg for tour in result.tours for leg in tour.legs]
    if any(leg.via for leg in legs):
        passed = (", ".join(str(step.origin) for step in leg.via[1:]) for leg in legs)
        rows = [{**row, "passing through": text} for row, text in zip(rows, passed, strict=True)]
    # The classes keep MathJax from reading the text between two dollar signs as a formula.
    parts = [f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(caption)}</b></p>']
    if rows:
        defaults = {"plan": 1, "salesman": 1, "mode": 0}
        names = [name for name in rows[0] if any(row[name] != defaults.get(name) for row in rows)]
        headings = (f"<th>{escape(name)}</th>" for name in names)
        parts += ["<table><thead><tr>", *headings, "</tr></thead>"]
        for row in rows[:_MOST_ROWS]:
            parts += ["<tr>", *(f"<td>{escape(str(row[name]))}</td>" for name in names), "</tr>"]
        parts.append("</table>")
    if len(rows) > _MOST_ROWS:
        parts.append(f"<p>{counted(len(rows) - _MOST_ROWS, 'more leg')} in to_rows()</p>")
    if result.totals:
        totals = ", ".join(f"{name} {amount:.15g}" for name, amount in result.totals.items())
        parts.append(f"<p>In all, with any cities and changes: {escape(totals)}</p>")
    return "".join([*parts, "</div>"])
