"""The cheapest modes for tours in a fixed order under any rules, as a small 0-1 programme."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from lexitour.model.arrays import Floats, Longs
from lexitour.model.costs import Costs
from lexitour.model.placed import PlacedPlan
from lexitour.model.rows import Counts, Legs, Rows, allowed_legs, ends_of_legs, joined
from lexitour.model.rule import Rule

_MOST_REJECTIONS = 100  # by rules that have no rows


def programmed_modes(
    plan: PlacedPlan, costs: Costs, rules: Sequence[Rule]
) -> list[list[int]] | None:
    """Per tour, its legs' modes; None if no lawful choice is found. It changes the plan's modes."""
    shape = plan.shape
    tails, heads, _ = np.array(list(plan.legs)).T
    table = costs.lookup(tails[:, None], heads[:, None], np.arange(shape.mode_count))
    steps, modes = np.nonzero(table < np.inf)
    allowed = allowed_legs(rules, Legs(tails[steps], heads[steps], modes), shape)
    if allowed is not None:
        steps, modes = steps[allowed], modes[allowed]
    if len(np.unique(steps)) < len(tails):
        return None
    solver = _programme(table[steps, modes] - table.min(axis=1)[steps], steps)
    _add_rules(solver, plan, rules, Legs(tails[steps], heads[steps], modes))
    for _round in range(_MOST_REJECTIONS):
        solver.run()
        if solver.modelStatusToString(solver.getModelStatus()) != "Optimal":
            return None
        chosen = np.flatnonzero(np.array(solver.getSolution().col_value) > 0.5)
        remaining = iter(modes[chosen].tolist())
        for tour in plan.tours:
            tour.modes = [next(remaining) for _ in tour.tails]
        if not any(any(rule.violations(plan)) for rule in rules if not rule.is_linear):
            return [tour.modes for tour in plan.tours]
        solver.addRow(0, len(chosen) - 1, len(chosen), chosen, np.ones(len(chosen)))
    return None


def _programme(surcharges: Floats, steps: Longs) -> Any:
    """A column per leg and mode, and a row that picks one for each leg."""
    import highspy  # a slow import that most checks are spared

    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    for option, value in (("output_flag", False), ("mip_rel_gap", 0.0), ("mip_abs_gap", 0.0)):
        solver.setOptionValue(option, value)
    count, columns = len(steps), np.arange(len(steps))
    least = surcharges.min(where=surcharges > 0, initial=np.inf)
    solver.addVars(count, np.zeros(count), np.ones(count))
    solver.changeColsCost(count, columns, surcharges / max(least, 1e-12 * surcharges.max()))
    solver.changeColsIntegrality(count, columns, np.ones(count, np.uint8))
    starts = np.flatnonzero(np.diff(steps, prepend=-1))
    ones = np.ones(len(starts))
    solver.addRows(len(starts), ones, ones, count, starts, columns, np.ones(count))
    return solver


def _add_rules(solver: Any, plan: PlacedPlan, rules: Sequence[Rule], legs: Legs) -> None:
    """The visits are known, so they move to the sides. Rows without a leg are not ours to mend."""
    shape = plan.shape
    rows = Rows(shape, legs, Counts.of(shape), ends_of_legs(legs, shape.mode_count))
    for rule in rules:
        rule.formulate(rows)
    on_visits, on_legs = joined(rows.on_visits), rows.leg_terms
    is_visited = np.isin(on_visits.places, list(plan.visited))
    known = np.bincount(on_visits.rows, on_visits.values * is_visited, rows.count)
    order = np.argsort(on_legs.rows, kind="stable")
    used, starts = np.unique(on_legs.rows[order], return_index=True)
    lower, upper = (side[used] - known[used] for side in rows.sides())
    entries = on_legs.places[order], on_legs.values[order]
    solver.addRows(len(used), lower, upper, len(order), starts, *entries)
