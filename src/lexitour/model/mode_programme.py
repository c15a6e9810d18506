"""The cheapest modes for tours in a fixed order under any rules, as a small 0-1 programme."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lexitour.model.arrays import Longs
from lexitour.model.costs import Costs
from lexitour.model.formulation.value import add_value
from lexitour.model.placed import PlacedPlan
from lexitour.model.rows import Counts, Legs, Rows, allowed_legs, ends_of_legs, joined, summed
from lexitour.model.rule import Reduction, Rule
from lexitour.model.shape import NONE

_MOST_REJECTIONS = 100  # by rules that have no rows


def programmed_modes(
    plan: PlacedPlan, costs: Costs, rules: Sequence[Rule]
) -> list[list[int]] | None:
    """Per tour, its legs' ways; None if no lawful choice is found. It changes the plan's ways."""
    shape = plan.shape
    tails, heads, _ = np.array(list(plan.legs)).T
    exists = costs.lookup(tails[:, None], heads[:, None], np.arange(costs.mode_count)) < np.inf
    if shape.mode_rule == "ordered":
        days = np.concatenate([np.arange(len(tour.tails)) for tour in plan.tours])
        exists &= days[:, None] == np.arange(costs.mode_count) % shape.mode_count
    for step, options in enumerate(options for tour in plan.tours for options in tour.choices):
        exists[step] &= np.isin(np.arange(costs.mode_count), options)
    steps, ways = np.nonzero(exists)
    allowed = allowed_legs(rules, Legs(tails[steps], heads[steps], ways % shape.mode_count), shape)
    if allowed is not None:
        steps, ways = steps[allowed], ways[allowed]
    if len(np.unique(steps)) < len(tails):
        return None
    legs = Legs(tails[steps], heads[steps], ways % shape.mode_count)
    solver = _programme(plan, rules, legs, ways, steps)
    for _round in range(_MOST_REJECTIONS):
        solver.run()
        if solver.modelStatusToString(solver.getModelStatus()) != "Optimal":
            return None
        chosen = np.flatnonzero(np.array(solver.getSolution().col_value[: len(ways)]) > 0.5)
        remaining = iter(ways[chosen].tolist())
        for tour in plan.tours:
            tour.go_by([next(remaining) for _ in tour.tails], shape.mode_count)
        choosy = (rule for rule in rules if Reduction.MODE_DOMINANCE not in rule.preserves)
        if not any(any(rule.violations(plan)) for rule in choosy):
            return [tour.ways for tour in plan.tours]
        solver.addRow(0, len(chosen) - 1, len(chosen), chosen, np.ones(len(chosen)))
    return None


def _programme(
    plan: PlacedPlan, rules: Sequence[Rule], legs: Legs, ways: Longs, steps: Longs
) -> Any:
    """A column per leg and way, of which each of the tours' `steps` takes one."""
    import highspy  # a slow import that most checks are spared

    shape = plan.shape
    rows = Rows(shape, legs, Counts.of(shape), ends_of_legs(legs, shape.mode_count))
    rows.ways, rows.takes_columns, rows.must_be_complete = ways, True, True
    rows.add_legs(
        rows.add("step", np.unique(steps), lower=1, upper=1)[steps], np.arange(len(steps))
    )
    for rule in rules:
        rule.formulate(rows)
    add_value(rows, goal := rows.add("objective"), shape.to_minimise)
    others = summed(rows.on_others)
    row, column, value = joined([rows.leg_terms, others._replace(places=len(ways) + others.places)])
    upper = np.concatenate([np.ones(len(ways)), *(family.upper for family in rows.column_families)])
    costs = np.bincount(column, value * (row == goal), len(upper))
    least = np.minimum.reduceat(costs[: len(ways)], np.flatnonzero(np.diff(steps, prepend=-1)))
    costs[: len(ways)] -= least[steps]

    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    for option, setting in (("output_flag", False), ("mip_rel_gap", 0.0), ("mip_abs_gap", 0.0)):
        solver.setOptionValue(option, setting)
    unit = max(costs.min(where=costs > 0, initial=np.inf), 1e-12 * costs.max())
    solver.addVars(len(upper), np.zeros(len(upper)), upper)
    solver.changeColsCost(len(upper), np.arange(len(upper)), costs / unit)
    kinds = (np.full(len(family.upper), family.is_binary) for family in rows.column_families)
    whole = np.flatnonzero(np.concatenate([np.ones(len(ways), np.bool_), *kinds]))
    solver.changeColsIntegrality(len(whole), whole, np.ones(len(whole), np.uint8))
    # The visits are known, so they move to the sides. Rows without a leg are not ours to mend.
    on_visits = joined(rows.on_visits)
    is_visited = np.isin(on_visits.places, list(plan.visited))
    known = np.bincount(on_visits.rows, on_visits.values * is_visited, rows.count)
    firsts = np.array([tour.cities[0] for tour in plan.tours])
    for terms in rows.on_arrivals:
        opening = terms.leg_by_leg(firsts, np.full_like(firsts, NONE))
        known = known + np.bincount(opening.rows, opening.values, rows.count)
    order = np.argsort(row, kind="stable")
    used, starts = np.unique(row[order], return_index=True)
    low, high = (side[used] - known[used] for side in rows.sides())
    solver.addRows(len(used), low, high, len(order), starts, column[order], value[order])
    return solver
