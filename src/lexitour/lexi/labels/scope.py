"""The problems that the labels take. All others are left to the tree."""

from lexitour.core.letters import most_letters
from lexitour.core.network import Network
from lexitour.core.reduction import COUNTS
from lexitour.model.rule import Rule, beyond
from lexitour.model.shape import NONE
from lexitour.rules.before import Before
from lexitour.rules.budgets import Budgets
from lexitour.rules.change import Change
from lexitour.rules.change_costs import ChangeCosts
from lexitour.rules.ends import End, Start
from lexitour.rules.mode_uses import ModeUses
from lexitour.rules.objective import Objective
from lexitour.rules.ordered import Ordered
from lexitour.rules.pass_through import PassThrough
from lexitour.rules.quantities import Quantities
from lexitour.rules.stops import Stops
from lexitour.rules.windows import Windows
from lexitour.rules.within_group import WithinGroup

SUPPORTED = (
    *(*COUNTS, Start, End, Stops, WithinGroup, PassThrough),
    *(Change, Ordered, ChangeCosts, ModeUses),
    *(Quantities, Budgets, Objective, Windows, Before),
)

_MOST_NODES, _MOST_LETTERS, _MOST_RESOURCES, _MOST_PLANS = 600, 1_500_000, 12, 1000


def suits(network: Network, plans: int) -> bool:
    """Whether it has a clock or an order, only supported rules, and a size that fits."""
    shape = network.shape
    if shape.clock is None and shape.order is None:
        return False
    if not all(map(_fixes_directed_legs, beyond(SUPPORTED, network.rules))):
        return False
    copies = network.mode_count if minds_modes(network) else 1
    return (
        network.depot != NONE
        and not shape.bases
        and network.size <= _MOST_NODES
        and copies * most_letters(network) <= _MOST_LETTERS
        and len(network.resources) <= _MOST_RESOURCES
        and plans <= _MOST_PLANS
    )


def _fixes_directed_legs(rule: Rule) -> bool:
    """A rule with fixed legs asks for nothing else."""
    legs = list(rule.fixed_legs())
    return bool(legs) and not any(leg.either_way for leg in legs)


def minds_modes(network: Network) -> bool:
    """Whether the mode of one leg bears on the next."""
    return network.mode_rule != "free" or network.shape.change_costs is not None
