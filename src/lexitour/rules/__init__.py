"""One module per rule. They are read, checked, presolved and put into words in this order."""

from lexitour.model.rule import Rule
from lexitour.rules.change import Change
from lexitour.rules.distinct import Distinct
from lexitour.rules.ends import End, Start
from lexitour.rules.free import Free
from lexitour.rules.groups import Groups, Quotas
from lexitour.rules.mode_uses import ModeUses
from lexitour.rules.ordered import Ordered
from lexitour.rules.required import Required
from lexitour.rules.required_edges import RequiredEdges
from lexitour.rules.required_legs import RequiredLegs
from lexitour.rules.salesmen import Salesmen
from lexitour.rules.stops import Stops
from lexitour.rules.visits import Visits
from lexitour.rules.within_group import WithinGroup

RULE_TYPES: list[type[Rule]] = [
    *(Visits, Groups, Quotas, Salesmen, Start, End, Stops),
    *(Free, Change, Distinct, Ordered, WithinGroup),
    *(Required, RequiredLegs, RequiredEdges, ModeUses),
]
