"""Numbers as people read them."""

from collections.abc import Iterable

UNKNOWN = "-"


def cost_text(cost: float | None) -> str:
    """Whole costs in full; others without the noise of binary fractions."""
    if cost is None:
        return UNKNOWN
    if float(cost).is_integer() and abs(cost) < 2**53:
        return str(int(cost))
    return f"{cost:.12g}"


def aligned_costs(costs: Iterable[float]) -> list[str]:
    """Costs for a column, with their decimal points in line."""
    texts = [cost_text(cost) for cost in costs]
    parts = [text.partition(".") for text in texts]
    places = max((len(fraction) for _, _, fraction in parts), default=0)
    if not places or any("e" in text for text in texts):
        return texts
    return [f"{whole}.{fraction:0<{places}}" for whole, _, fraction in parts]


def gap_text(gap: float | None) -> str:
    """A percentage that reads as 0 only when it is."""
    if gap is None:
        return UNKNOWN
    if gap == 0:
        return "0%"
    return f"{gap:.2%}" if gap >= 1e-4 else "<0.01%"


def seconds_text(seconds: float) -> str:
    return f"{seconds:.3f} s" if seconds < 1 else f"{seconds:.1f} s"
