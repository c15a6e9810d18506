"""One module per rule. They are read, checked, presolved and put into words in this order."""

from lexitour.model.rule import Rule
from lexitour.rules.balance import Balance
from lexitour.rules.bases import Bases
from lexitour.rules.before import Before
from lexitour.rules.budgets import Budgets
from lexitour.rules.calendar import CalendarField
from lexitour.rules.change import Change
from lexitour.rules.change_costs import ChangeCosts
from lexitour.rules.distinct import Distinct
from lexitour.rules.ends import End, Start
from lexitour.rules.free import Free
from lexitour.rules.groups import Groups, Quotas
from lexitour.rules.mode_uses import ModeUses
from lexitour.rules.objective import Objective
from lexitour.rules.ordered import Ordered
from lexitour.rules.pass_through import PassThrough
from lexitour.rules.quantities import Quantities
from lexitour.rules.required import Required
from lexitour.rules.required_edges import RequiredEdges
from lexitour.rules.required_legs import RequiredLegs
from lexitour.rules.salesmen import Salesmen
from lexitour.rules.stops import Stops
from lexitour.rules.units import Units
from lexitour.rules.visits import Visits
from lexitour.rules.windows import Windows
from lexitour.rules.within_group import WithinGroup

RULE_TYPES: list[type[Rule]] = [
    *(Visits, PassThrough, Groups, Quotas, Start, End, Bases, Salesmen, Stops),
    *(Free, Change, Distinct, Ordered, WithinGroup),
    *(Required, RequiredLegs, RequiredEdges, ModeUses),
    *(Quantities, ChangeCosts, Windows, Before, Budgets, Objective, Balance),
    *(Units, CalendarField),
]
