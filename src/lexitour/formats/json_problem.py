"""The problem document as JSON."""

import re
from collections.abc import Mapping

from lexitour.formats.json_text import json_text, parse_json
from lexitour.model import limits
from lexitour.model.errors import naming
from lexitour.model.problem import COST_FORMS, Problem

_COSTS = re.compile(r'"costs"\s*:\s*([\[{])')


def parse_problem(text: str, source: str, changes: Mapping[str, object]) -> Problem:
    """The problem in the text, with `changes` in place of its own fields."""
    _require_few_costs(text, source)
    document = parse_json(text, source)
    if isinstance(document, dict):
        if any(changes.get(form) is not None for form in COST_FORMS):
            document |= dict.fromkeys(COST_FORMS)
        document |= changes
    with naming(source):
        return Problem.from_dict(document)


def _require_few_costs(text: str, source: str) -> None:
    """Count the matrices' commas, since parsing so many numbers would take gigabytes."""
    if len(text) > 2 * limits.MAX_STORED_COSTS and (opening := _COSTS.search(text)):
        end = text.find("}" if opening[1] == "{" else '"', opening.end())
        commas = text.count(",", opening.end(), len(text) if end < 0 else end)
        limits.require_size(f"{source}: costs", stored_costs=commas)


def problem_text(problem: Problem) -> str:
    """The problem document, which reads back as an equal problem."""
    return json_text(problem.to_dict())
