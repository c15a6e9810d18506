"""The user's own table of cities, which no rule reads and some outputs give back."""

from collections.abc import Mapping
from typing import NamedTuple

from lexitour.model.labels import Label


class CityDetails(NamedTuple):
    """Cells are as the file has them: text from a text file, and typed values from a workbook."""

    headings: tuple[str, ...] = ()
    rows: Mapping[Label, tuple[object, ...]] = {}  # a cell per heading; None where it is empty
