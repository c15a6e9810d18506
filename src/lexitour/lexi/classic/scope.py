"""Which problems the paper's search can take: those with the core rules only."""

from lexitour.model.errors import LexitourError
from lexitour.model.problem import Problem
from lexitour.model.rule import beyond
from lexitour.rules.change import Change
from lexitour.rules.groups import Groups
from lexitour.rules.visits import Visits
from lexitour.rules.within_group import WithinGroup

SUPPORTED = (Visits, Groups, Change, WithinGroup)


def refuse_further_rules(problem: Problem) -> None:
    """Raise a LexitourError that names each rule which the paper's search does not know."""
    further = [rule.name for rule in beyond(SUPPORTED, problem._binding)]
    if problem._shape.visits_low < problem._shape.visits_high:
        further.insert(0, "a range of visits")
    if further:
        raise LexitourError(
            f'method "classic" knows only the core rules, not {" or ".join(further)}; '
            'solve this problem with method "auto" or "lexi"'
        )
