"""What a file holds, whatever its format: a problem's fields, or a table."""

import re
from typing import TYPE_CHECKING, Any, NamedTuple

from lexitour.formats.json_problem import parse_document
from lexitour.formats.sniffing import Content, extension
from lexitour.formats.tables.options import TableOptions
from lexitour.model.errors import LexitourError
from lexitour.model.limits import PastLimitError
from lexitour.model.problem import COST_FORMS

if TYPE_CHECKING:
    from lexitour.formats.tables.finding import Source


class Document(NamedTuple):
    fields: Any
    took_options: bool = False  # those that say how to read a table


def held_in(content: Content, options: TableOptions) -> "Source | Document":
    """The readers are imported as they are needed, so that a plain problem is read at once."""
    source = content.source
    if content.format == "xml":
        from lexitour.formats import maps

        return maps.gpx_table(content.text, source, options)
    if content.format == "array":
        from lexitour.formats import cost_arrays, records

        array = cost_arrays.saved_array(content.data or b"", source)
        if array.ndim == 2 and array.shape[1] < min(len(array), 5):
            return records.sheet_of(array.tolist(), source)
        return Document(cost_arrays.matrix_fields(array, source, options), took_options=True)
    if content.format != "json":
        return content.data or content.text
    try:
        document = parse_document(content.text, source)
    except LexitourError as error:
        if isinstance(error, PastLimitError) or not _is_printed_matrix(content):
            raise
        return content.text
    if isinstance(document, dict) and not document.keys().isdisjoint(COST_FORMS):
        return Document(document)
    return _foreign_json(document, source, options)


def _is_printed_matrix(content: Content) -> bool:
    """Brackets that are no JSON may be as NumPy, R or C has them."""
    has_rows = (
        re.match(r"\s*[\[{][\[{(,\s]*[-\w.']", content.text) and ":" not in content.text[:999]
    )
    return bool(has_rows) and extension(content.source) != ".json"


def _foreign_json(document: Any, source: str, options: TableOptions) -> "Source | Document":
    from lexitour.formats import cost_arrays, maps, records

    if isinstance(document, list):
        if options.columns.keys() & {"from", "x", "lat"} or not cost_arrays.is_matrix(document):
            return records.sheet_of(document, source)
        return Document(cost_arrays.matrix_fields(document, source, options), took_options=True)
    if isinstance(document, dict) and document.get("type") in maps.GEOJSON_TYPES:
        return maps.geojson_table(document, source, options)
    if isinstance(document, dict) and cost_arrays.is_router_table(document):
        return Document(cost_arrays.router_fields(document, source, options), took_options=True)
    return Document(document)
