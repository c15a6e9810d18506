"""The small steps of every round. In NumPy, their calls would take a tenth of a short proof."""

import math

from lexitour.branch_cut.graph import Graph
from lexitour.branch_cut.point import Fixings
from lexitour.branch_cut.relaxation.pricing import Variables
from lexitour.branch_cut.relaxation.rule_rows import RuleRows
from lexitour.jit.decorators import kernel
from lexitour.model.arrays import Flags, Floats, Ints, Longs


@kernel
def grow_older(new_ages: Ints, ages: Ints, uses: Floats) -> None:
    for place in range(len(ages)):
        new_ages[place] = ages[place] + 1 if uses[place] == 0 else 0


@kernel
def mark_idle(is_idle: Flags, ages: Ints, old_age: int, first: int) -> int:
    """Add those that are old enough, spare those before `first`, and count them."""
    count = 0
    for place in range(len(ages)):
        is_idle[place] = place >= first and (is_idle[place] or ages[place] >= old_age)
        count += is_idle[place]
    return count


@kernel
def write_sides(
    lower: Floats, upper: Floats, rows: Ints, rules: RuleRows, constants: Floats
) -> int:
    """Of these rows, as in `Duals`. Return how many are cuts."""
    cuts = 0
    for place in range(len(rows)):
        row = rows[place]
        lower[place] = rules.lower[row] if row >= 0 else constants[~row]
        upper[place] = rules.upper[row] if row >= 0 else math.inf
        cuts += row < 0
    return cuts


@kernel
def list_free_slots(slots: Longs, rows: Ints) -> int:
    """Those that hold no cut of these rows. `slots` has room for all."""
    for slot in range(len(slots)):
        slots[slot] = slot
    for row in rows:
        if row < 0:
            slots[~row] = -1
    count = 0
    for slot in slots:
        slots[count] = slot
        count += slot >= 0
    return count


@kernel
def change_fixings(
    variables: Variables, old: Fixings, new: Fixings, mandatory: Flags, dead: Flags
) -> int:
    """How many of the new ones the programme lacks; -1 if one of them is barred."""
    for variable in old.ones:
        variables.lower[variable] = mandatory[variable]
    for variable in old.zeros:
        variables.upper[variable] = not dead[variable]
    for variable in new.ones:
        variables.lower[variable] = True
    for variable in new.zeros:
        variables.upper[variable] = False
    absent = 0
    for variable in new.ones:
        if not variables.upper[variable]:
            return -1
        absent += not variables.in_programme[variable]
    return absent


@kernel
def solution_cost(graph: Graph, letters: Ints, values: Floats) -> float:
    """Without the graph's offset."""
    cost = 0.0
    for column in range(graph.first_letter):
        cost += graph.visit_costs[column] * values[column]
    for place in range(len(letters)):
        cost += graph.costs[letters[place]] * values[graph.first_letter + place]
    return cost
