"""Numbers as people read them."""

UNKNOWN = "-"


def cost_text(cost: float | None) -> str:
    """Whole costs in full; others without the noise of binary fractions."""
    if cost is None:
        return UNKNOWN
    if float(cost).is_integer() and abs(cost) < 2**53:
        return str(int(cost))
    return f"{cost:.12g}"


def gap_text(gap: float | None) -> str:
    """A percentage that reads as 0 only when it is."""
    if gap is None:
        return UNKNOWN
    if gap == 0:
        return "0%"
    return f"{gap:.2%}" if gap >= 1e-4 else "<0.01%"


def seconds_text(seconds: float) -> str:
    return f"{seconds:.3f} s" if seconds < 1 else f"{seconds:.1f} s"
