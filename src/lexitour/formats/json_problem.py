"""The problem document as JSON."""

from collections.abc import Mapping

from lexitour.formats.json_text import json_text, parse_json
from lexitour.model.errors import LexitourError
from lexitour.model.problem import COST_FORMS, Problem


def parse_problem(text: str, source: str, changes: Mapping[str, object]) -> Problem:
    """The problem in the text, with `changes` in place of its own fields."""
    document = parse_json(text, source)
    if isinstance(document, dict):
        if any(changes.get(form) is not None for form in COST_FORMS):
            document |= dict.fromkeys(COST_FORMS)
        document |= changes
    try:
        return Problem.from_dict(document)
    except LexitourError as error:
        raise LexitourError(f"{source}: {error}") from None


def problem_text(problem: Problem) -> str:
    """The problem document, which reads back as an equal problem."""
    return json_text(problem.to_dict())
