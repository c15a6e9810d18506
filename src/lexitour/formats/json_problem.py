"""The problem document as JSON."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from lexitour.formats.json_text import json_text, parse_json
from lexitour.model import limits
from lexitour.model.errors import naming
from lexitour.model.problem import COST_FORMS, Problem

_COSTS = re.compile(r'(?:"(?:costs|durations|distances)"\s*:|\A(?=\s*\[\s*\[))\s*([\[{])')


def parse_problem(text: str, source: str, changes: Mapping[str, object]) -> Problem:
    """The problem in the text, with `changes` in place of its own fields."""
    return problem_of(parse_document(text, source), source, changes)


def parse_document(text: str, source: str) -> Any:
    """The JSON in the text, unless it has too many costs."""
    require_few_costs([text], len(text), source)
    return parse_json(text, source)


def problem_of(document: Any, source: str, changes: Mapping[str, object]) -> Problem:
    """The problem of a document, with `changes` in place of its own fields."""
    if isinstance(document, dict):
        if any(changes.get(form) is not None for form in COST_FORMS):
            document |= dict.fromkeys(COST_FORMS)
        document |= changes
    with naming(source):
        return Problem.from_dict(document)


def require_few_costs(pieces: Iterable[str], size: int, source: str) -> None:
    """Count the matrices' commas in a text of this size, since parsing would take gigabytes."""
    closing, commas = None, 0
    for piece in pieces if size > 2 * limits.MAX_STORED_COSTS else ():
        start = 0
        if closing is None and (opening := _COSTS.search(piece)):
            closing, start = "}" if opening[1] == "{" else '"', opening.end()
        if closing is not None:
            end = piece.find(closing, start)
            commas += piece.count(",", start, len(piece) if end < 0 else end)
            if end >= 0:
                commas -= closing == '"'  # the one before the next field
                break
    limits.require_size(f"{source}: costs", stored_costs=commas + 1)


def problem_text(problem: Problem) -> str:
    """The problem document, which reads back as an equal problem."""
    return json_text(problem.to_dict())
