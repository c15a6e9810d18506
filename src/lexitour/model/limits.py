"""The sizes past which a problem is refused, before anything is allocated for it."""

from lexitour.model.errors import LexitourError

MAX_CITIES = 1_000_000
MAX_MODES = 1_000
MAX_STORED_COSTS = 250_000_000
MAX_JSON_DEPTH = 20
MAX_WHOLE_TOTAL = 2**53
"""From here on a float no longer holds every whole number."""
MAX_TOTAL = 1e300
"""Leaves room below the largest float for differences and sums of totals."""


class PastLimitError(LexitourError):
    """A problem has too many cities, modes or costs."""


def require_size(field: str, *, cities: int = 0, modes: int = 0, stored_costs: int = 0) -> None:
    """Refuse a size past its limit, naming the limit."""
    for count, limit, things in (
        (cities, MAX_CITIES, "cities"),
        (modes, MAX_MODES, "modes"),
        (stored_costs, MAX_STORED_COSTS, "stored costs"),
    ):
        if count > limit:
            raise PastLimitError(f"{field}: {count:,} {things} are past the limit of {limit:,}")
