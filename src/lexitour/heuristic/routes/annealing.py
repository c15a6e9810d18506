"""Simulated annealing (Kirkpatrick and others 1983), with multipliers that follow the plan.

The temperature is steered so that a falling share of the worse plans is accepted, which needs no
knowledge of the objective's scale.
"""

import math
from typing import Annotated

import numpy as np

from lexitour.heuristic.routes.data import FAULTS, OBJECTIVE, RESOURCES, RouteData
from lexitour.heuristic.routes.penalties import is_over, largest_total, penalised_value, set_prices
from lexitour.heuristic.routes.plan import Plan, begin_step, plan_total, undo_step, uniform
from lexitour.heuristic.routes.saving import save_if_best, save_if_new
from lexitour.heuristic.routes.step import perturb
from lexitour.jit.decorators import kernel, subroutine
from lexitour.model.arrays import Longs, Record

SCHEDULE = np.dtype(
    [
        ("steps", "i8"),
        ("done", "i8"),
        ("hot", "f8"),  # the share of worse plans to accept at first,
        ("cold", "f8"),  # and at last
        ("pace", "f8"),  # by how much a step may change the temperature and the multipliers
        ("margin", "f8"),  # of the penalties, in stops, over the root of a tour's stops
        ("over", "f8"),  # the share of steps to spend over a limit that binds
        ("least_fault_weight", "f8"),
        ("removed", "i8"),  # the most stops in a usual ruin
        ("trial_value", "f8"),  # what a plan must beat to be listed
        ("trial_tie", "f8"),
    ],
    align=True,
)

_FAULTY = 0.1
"""The share of steps to spend with a fault, unless the weight of faults is at its least."""
_STRETCHED = 0.5
"""The part of a run over which its limits move to the true ones."""
_NARROWING = 0.9
"""The part of its margin that a run gives up, to end close under the limits."""
_LEAST_SPREAD = 0.2
"""Under balance, tours that are within so many stops of the largest always count."""
_STEPS_PER_PRICING, _PRICE_NOISE = 32, 0.4
_RANGE = 1e12
"""How far a multiplier or the temperature may stray from its natural size."""


@kernel
def anneal(
    data: RouteData, plan: Plan, schedule: Annotated[Record, SCHEDULE], seen: Longs, work: int
) -> bool:
    """Take steps for about this much work, and keep the best lawful plan in `plan.best`.

    Given a hash table `seen`, it instead lists plans: it puts each new one there, and returns True.
    """
    state = plan.state
    share = schedule.hot * (schedule.cold / schedule.hot) ** (schedule.done / schedule.steps)
    cooling = (schedule.cold / schedule.hot) ** (1 / schedule.steps)
    has_found = False
    while state.work < work and schedule.done < schedule.steps and not has_found:
        _adapt_penalties(data, plan, schedule)
        if schedule.done % _STEPS_PER_PRICING == 0:
            set_prices(data, plan, _PRICE_NOISE)
        schedule.done += 1
        share *= cooling
        before = penalised_value(data, plan)
        begin_step(data, plan)
        perturb(data, plan, schedule.removed)
        if len(seen):
            has_found = save_if_new(data, plan, schedule.trial_value, schedule.trial_tie, seen)
        else:
            save_if_best(data, plan)
        loss = penalised_value(data, plan) - before
        if loss > 1e-14 * abs(before):
            is_accepted = loss < -state.temperature * math.log(uniform(plan))
            if is_accepted:
                state.temperature /= 1 + min(schedule.pace * (1 - share) / share, 1.0)
            else:
                state.temperature = min(state.temperature * (1 + schedule.pace), _RANGE * loss)
                undo_step(data, plan)
        state.work += 40
    return has_found


@subroutine
def _adapt_penalties(data: RouteData, plan: Plan, schedule: Record) -> None:
    state, pace, progress = plan.state, schedule.pace, schedule.done / schedule.steps
    margin = schedule.margin * (1 - _NARROWING * progress)
    left = max(1 - progress / _STRETCHED, 0.0)
    if plan_total(plan, FAULTS) > 0:
        state.fault_weight = min(state.fault_weight * (1 + pace), 1e3)
    else:
        state.fault_weight *= 1 - pace * _FAULTY
    state.fault_weight = max(state.fault_weight, schedule.least_fault_weight)
    for index in range(RESOURCES, len(data.quantities)):
        quantity, penalty = data.quantities[index], plan.penalties[index]
        if index == data.flags.balance:
            penalty.limit = largest_total(data, plan, index)
            penalty.margin = (_LEAST_SPREAD + margin) * quantity.typical
            continue
        natural = data.quantities[OBJECTIVE].typical / quantity.typical
        penalty.limit = quantity.limit + left * penalty.stretch
        factor = 1 + pace * (is_over(data, plan, index, penalty.limit) - schedule.over)
        penalty.multiplier = min(max(penalty.multiplier * factor, 1e-3 * natural), _RANGE * natural)
        stops = (state.visits - state.skipped) / (state.tours if quantity.per_tour else 1)
        each = min(abs(quantity.limit) / stops, 3 * quantity.typical)
        penalty.margin = 0.0 if quantity.is_count else margin * math.sqrt(stops) * each
