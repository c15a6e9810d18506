"""Dominance: a leg is not needed where enough others between its ends are no worse in anything."""

import math

import numpy as np

from lexitour.core.letters import Letters
from lexitour.core.network import Network
from lexitour.model.amounts import Amounts
from lexitour.model.arrays import Flags, Floats
from lexitour.model.rule import Reduction
from lexitour.model.shape import NONE

_MOST_RIVALS = 16  # on each side of a letter, which keeps the work linear


def dominated(letters: Letters, network: Network, best: int) -> Flags:
    """Per letter, whether `best` others could each take its place in any plan, at no loss.

    Of equal letters the first counts as the better, so those that stay still stand in for the rest.
    """
    rivals = np.zeros(len(letters.costs), np.int32)
    if network.costs.mode_count <= best or not _only_amounts_matter(network):
        return rivals > 0
    amounts = [letters.costs]
    for resource in network.resources:
        on_letters = leg_amounts(letters, resource.amounts)
        amounts += [on_letters] * (resource.high < math.inf)
        amounts += [-on_letters] * (resource.low > -math.inf)
    if network.tie_breaker is not None:
        amounts.append(leg_amounts(letters, network.tie_breaker))
    table = np.stack(amounts)
    pairs = letters.tails.astype(np.int64) * network.size + letters.heads
    for apart in range(1, min(network.costs.mode_count, _MOST_RIVALS + 1)):
        are_rivals = pairs[:-apart] == pairs[apart:]
        first_wins = are_rivals & (table[:, :-apart] <= table[:, apart:]).all(axis=0)
        second_wins = are_rivals & (table[:, :-apart] >= table[:, apart:]).all(axis=0)
        rivals[apart:] += first_wins
        rivals[:-apart] += second_wins & ~first_wins
    return rivals >= best


def leg_amounts(letters: Letters, amounts: Amounts) -> Floats:
    """Per letter; 0 on the dummy's, which come last."""
    real = int(np.count_nonzero(letters.modes != NONE))
    on_legs = np.zeros(len(letters.costs))
    on_legs[:real] = amounts.of_legs(*(part[:real] for part in letters[:3]))
    return on_legs


def _only_amounts_matter(network: Network) -> bool:
    """Whether every rule that looks at a leg's mode does so through its resources."""
    either = Reduction.RESOURCE_DOMINANCE | Reduction.MODE_DOMINANCE
    return network.mode_rule == "free" and all(
        rule.preserves & either and not rule.barred_modes(network.shape)
        for rule in network.side_rules
    )
