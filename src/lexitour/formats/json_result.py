"""The result document as JSON."""

from typing import Any

from lexitour.formats.json_text import json_text, parse_json
from lexitour.model.claims import claim_of
from lexitour.model.errors import LexitourError, naming
from lexitour.model.result import RESULT_FORMAT, Result, require_format


def parse_result(text: str, source: str) -> dict[str, Any]:
    """A plan for `check`: a result document, one tour of it, or a bare list of cities."""
    document = parse_json(text, source)
    with naming(source):
        if isinstance(document, dict):
            if "tours" not in document and {"costs", "metric", "modes"} & document.keys():
                raise LexitourError("this is a problem, not a plan")
            require_format(document, RESULT_FORMAT)
        claim = claim_of(document)
    if isinstance(document, dict):
        return document
    one_tour = len(claim.tours) == 1 and not isinstance(document[0], list | dict)
    return {"tours": [document] if one_tour else document}


def result_text(result: Result) -> str:
    """The result document, one leg to a line."""
    return json_text(result.to_dict())
