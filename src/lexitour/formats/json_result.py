"""The result document as JSON."""

from collections.abc import Iterable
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
        elif isinstance(document, list) and any(_is_result(item) for item in document[:1]):
            raise LexitourError("this is a list of results, as of a trade-off; give one of them")
        claim = claim_of(document)
    if isinstance(document, dict):
        return document
    one_tour = len(claim.tours) == 1 and not isinstance(document[0], list | dict)
    return {"tours": [document] if one_tour else document}


def _is_result(item: object) -> bool:
    return isinstance(item, dict) and item.get("format") == RESULT_FORMAT


def result_text(result: Result) -> str:
    """The result document, one leg to a line."""
    return json_text(result.to_dict())


def results_text(results: Iterable[Result]) -> str:
    """A list of result documents."""
    documents = ",\n".join(result_text(result).rstrip() for result in results)
    return f"[\n{documents}\n]\n" if documents else "[]\n"
