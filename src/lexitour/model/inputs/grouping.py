"""What a reader knows of a problem's groups beyond their cities. Only notes depend on it."""

from collections.abc import Mapping
from typing import Any, NamedTuple


class Grouping(NamedTuple):
    heading: str = "group"  # the user's word for one
    means_one_each: bool = False  # the file's format itself asks for one visit to each


class SourcedGroups(dict[Any, Any]):
    """The field `groups`, as a reader gives it."""

    def __init__(self, groups: Mapping[Any, Any], grouping: Grouping) -> None:
        super().__init__(groups)
        self.grouping = grouping
