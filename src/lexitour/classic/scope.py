"""Which problems the paper's search can take: those with the core rules only."""

import numpy as np

from lexitour.model.errors import LexitourError
from lexitour.model.problem import Problem
from lexitour.model.rules import NONE, Rules


def refuse_further_rules(problem: Problem) -> None:
    """Raise a LexitourError that names each rule which the paper's search does not know."""
    if further := _further_rules(problem._rules):
        raise LexitourError(
            f'method "classic" knows only the core rules, not {" or ".join(further)}; '
            'solve this problem with method "auto" or "lexi"'
        )


def _further_rules(rules: Rules) -> list[str]:
    members = np.bincount(rules.group_of[rules.group_of != NONE], minlength=len(rules.group_low))
    has_quotas = bool((rules.group_low != 1).any() or (rules.group_high < members).any())
    in_use = {
        "a range of visits": rules.visits_low < rules.visits_high,
        "group_visits": has_quotas,
        f'mode_rule "{rules.mode_rule}"': rules.mode_rule not in ("change", "free"),
        "start": rules.start != NONE,
        "end": rules.end != NONE,
        "an open path (closed: false)": not rules.closed,
        "salesmen": rules.salesmen > 1,
        "max_stops": rules.max_stops < rules.city_count,
    }
    return [rule for rule, used in in_use.items() if used]
