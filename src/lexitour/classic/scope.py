"""Which problems the paper's search can take: those with the core rules only."""

import numpy as np

from lexitour.model.errors import LexitourError
from lexitour.model.problem import Problem
from lexitour.model.shape import NONE, Shape


def refuse_further_rules(problem: Problem) -> None:
    """Raise a LexitourError that names each rule which the paper's search does not know."""
    if further := _further_rules(problem._shape):
        raise LexitourError(
            f'method "classic" knows only the core rules, not {" or ".join(further)}; '
            'solve this problem with method "auto" or "lexi"'
        )


def _further_rules(shape: Shape) -> list[str]:
    members = np.bincount(shape.group_of[shape.group_of != NONE], minlength=len(shape.group_low))
    has_quotas = bool((shape.group_low != 1).any() or (shape.group_high < members).any())
    in_use = {
        "a range of visits": shape.visits_low < shape.visits_high,
        "group_visits": has_quotas,
        f'mode_rule "{shape.mode_rule}"': shape.mode_rule not in ("change", "free"),
        "start": shape.start != NONE,
        "end": shape.end != NONE,
        "an open path (closed: false)": not shape.closed,
        "salesmen": shape.salesmen > 1,
        "max_stops": shape.max_stops < shape.city_count,
    }
    return [rule for rule, used in in_use.items() if used]
