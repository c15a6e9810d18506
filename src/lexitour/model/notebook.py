"""A result as a notebook shows it."""

from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from lexitour.model.wording import counted

_MOST_ROWS = 60


def table(caption: str, rows: Sequence[Mapping[str, Any]]) -> str:
    """The caption above the first rows of `Result.to_rows`, without columns that say nothing."""
    # The classes keep MathJax from reading the text between two dollar signs as a formula.
    parts = [f'<div class="tex2jax_ignore mathjax_ignore"><p><b>{escape(caption)}</b></p>']
    if rows:
        defaults = {"plan": 1, "salesman": 1, "mode": 0}
        names = [name for name in rows[0] if any(row[name] != defaults.get(name) for row in rows)]
        parts += ["<table><thead><tr>", *(f"<th>{name}</th>" for name in names), "</tr></thead>"]
        for row in rows[:_MOST_ROWS]:
            parts += ["<tr>", *(f"<td>{escape(str(row[name]))}</td>" for name in names), "</tr>"]
        parts.append("</table>")
    if len(rows) > _MOST_ROWS:
        parts.append(f"<p>{counted(len(rows) - _MOST_ROWS, 'more leg')} in to_rows()</p>")
    return "".join([*parts, "</div>"])
