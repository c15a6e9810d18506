"""The cheapest lawful modes for tours whose cities are already in order."""

import math
from collections.abc import Sequence

import numpy as np

from lexitour.model.arrays import Floats, Longs
from lexitour.model.costs import Costs
from lexitour.model.mode_programme import programmed_modes
from lexitour.model.placed import PlacedPlan
from lexitour.model.rule import Reduction, Rule
from lexitour.model.shape import NONE, Shape

_CELLS_AT_A_TIME = 1 << 20

Options = list[list[tuple[float, int]]]
"""Per leg, its cheapest modes as (cost, mode), the cheapest first."""


def choose_modes(plan: PlacedPlan, costs: Costs, rules: Sequence[Rule]) -> None:
    """Give the tours that state no modes the best lawful ones."""
    unstated = [tour for tour in plan.tours if len(tour.modes) < len(tour.tails)]
    if not unstated:
        _choose_departures(plan, costs, rules)
        return
    shape = plan.shape
    chosen = _cheapest_modes(costs, shape, [(tour.tails, tour.heads) for tour in unstated])
    for tour, modes in zip(unstated, chosen, strict=True):
        tour.go_by(modes, shape.mode_count)
    # So far only the legs' costs and the mode rule were heeded. More may turn on the modes.
    choosy = [rule for rule in rules if Reduction.MODE_DOMINANCE not in rule.preserves]
    has_choice = costs.mode_count > (shape.mode_count if shape.mode_rule == "ordered" else 1)
    if not has_choice or len(unstated) < len(plan.tours):
        return
    goal = shape.to_minimise
    is_other_goal = goal.on_changes is not None or (
        shape.objective != "cost" and goal.on_legs is not None
    )
    is_other_goal |= shape.balance and shape.mode_rule == "distinct"
    if is_other_goal or any(any(rule.violations(plan)) for rule in choosy):
        relevant = [rule for rule in rules if rule.is_linear or rule in choosy]
        for tour, ways in zip(
            unstated, programmed_modes(plan, costs, relevant) or chosen, strict=True
        ):
            tour.go_by(ways, shape.mode_count)


def _choose_departures(plan: PlacedPlan, costs: Costs, rules: Sequence[Rule]) -> None:
    """Where legs state their modes and not when they leave, and the cheapest break a rule."""
    is_open = any(len(options) > 1 for tour in plan.tours for options in tour.choices)
    if plan.shape.clock is None or not is_open or not all(tour.choices for tour in plan.tours):
        return
    if any(any(rule.violations(plan)) for rule in rules):
        cheapest = [tour.ways for tour in plan.tours]
        for tour, ways in zip(
            plan.tours, programmed_modes(plan, costs, rules) or cheapest, strict=True
        ):
            tour.go_by(ways, plan.shape.mode_count)


def _cheapest_modes(
    costs: Costs, shape: Shape, tours: Sequence[tuple[list[int], list[int]]]
) -> list[list[int]]:
    """Per tour, given as its legs' (tails, heads), the legs' modes.

    Where no choice is lawful, each leg gets its cheapest mode and `check` names what that breaks.
    """
    if shape.mode_rule == "ordered" or shape.mode_count == 1:
        return [[min(leg, shape.mode_count - 1) for leg in range(len(tails))] for tails, _ in tours]
    every_tail = np.array([tail for tails, _ in tours for tail in tails], dtype=np.int64)
    every_head = np.array([head for _, heads in tours for head in heads], dtype=np.int64)
    options = _three_cheapest(costs, every_tail, every_head, shape.mode_count)
    modes = [choices[0][1] for choices in options]
    if shape.mode_rule == "distinct" and len(set(modes)) < len(modes) <= shape.mode_count:
        modes = _assignment(_table(costs, every_tail, every_head, shape.mode_count)) or modes
    chosen, first = [], 0
    for tails, _ in tours:
        legs = slice(first, first := first + len(tails))
        changing = _changing(options[legs], shape.is_ring) if shape.mode_rule == "change" else None
        chosen.append(changing or modes[legs])
    return chosen


def _table(costs: Costs, tails: Longs, heads: Longs, mode_count: int) -> Floats:
    return costs.lookup(tails[:, None], heads[:, None], np.arange(mode_count))


def _three_cheapest(costs: Costs, tails: Longs, heads: Longs, mode_count: int) -> Options:
    # The legs before and after rule out at most two modes, so one of the three cheapest is free.
    options: Options = []
    step = _CELLS_AT_A_TIME // mode_count
    for first in range(0, len(tails), step):
        table = _table(costs, tails[first : first + step], heads[first : first + step], mode_count)
        modes = np.argsort(table, axis=1, kind="stable")[:, :3]
        prices = np.take_along_axis(table, modes, axis=1)
        options += map(list, map(zip, prices.tolist(), modes.tolist()))
    return options


def _changing(options: Options, ring: bool) -> list[int] | None:
    """The cheapest modes that change at every city, by a shortest path through the options."""
    if len(options) < 2:
        return None
    openings = [[option] for option in options[0]] if ring else [options[0]]
    least, best = math.inf, None
    for opening in openings:
        # Totals end in each mode of the latest leg; links keep the two cheapest before it.
        totals, links = sorted(opening), []
        for choices in options[1:]:
            links.append([mode for _, mode in totals[:2]])
            (cheapest, taken), (second, _) = [*totals, (math.inf, NONE)][:2]
            totals = sorted(
                [(cost + (second if mode == taken else cheapest), mode) for cost, mode in choices]
            )
        total, last = next(end for end in totals if not ring or end[1] != opening[0][1])
        if total < least:
            least, best = total, [last]
            for cheapest_two in reversed(links):
                best.append(cheapest_two[cheapest_two[0] == best[-1]])
            best.reverse()
    return best


def _assignment(table: Floats) -> list[int] | None:
    """A mode of its own for each leg at the least total, by shortest augmenting paths."""
    leg_count, mode_count = table.shape
    mode_of, leg_of = [NONE] * leg_count, [NONE] * mode_count
    mode_price = np.zeros(mode_count)
    for newcomer in range(leg_count):
        distance = table[newcomer] - mode_price
        reached_from = np.full(mode_count, newcomer)
        settled = np.zeros(mode_count, dtype=np.bool_)
        while True:
            unsettled = np.where(settled, np.inf, distance)
            mode = int(unsettled.argmin())
            if unsettled[mode] == np.inf:
                return None
            if (leg := leg_of[mode]) == NONE:
                break
            settled[mode] = True
            reduced = table[leg] - mode_price
            onward = distance[mode] + reduced - reduced[mode]
            shorter = (onward < distance) & ~settled
            distance[shorter], reached_from[shorter] = onward[shorter], leg
        mode_price[settled] += distance[settled] - distance[mode]
        while mode != NONE:
            leg = leg_of[mode] = int(reached_from[mode])
            mode_of[leg], mode = mode, mode_of[leg]
    return mode_of
