"""A network's legs as those of a path from the depot, the *source*, to a copy of it, the *sink*."""

from typing import NamedTuple

import numpy as np

from lexitour.core.letters import letters_of
from lexitour.core.network import Network
from lexitour.jit.decorators import kernel
from lexitour.lexi.labels.scope import minds_modes
from lexitour.model.amounts import Amounts, Resource
from lexitour.model.arrays import Flags, Floats, Floats2D, Ints, Longs
from lexitour.model.shape import NONE

_MOST_RIVALS = 64  # that one leg is compared with on either side, so that the work stays linear


class Legs(NamedTuple):
    """A *place* is a node with the mode of arrival, if that matters; a leg has a copy for each.

    A leg's amounts include those of its head, and of the change of mode at its tail.
    """

    tails: Ints
    heads: Ints
    ways: Ints
    origins: Longs  # places
    targets: Longs
    costs: Floats  # the objective's, without waits
    amounts: Floats2D  # [leg, resource]
    durations: Floats
    departs: Floats  # infinite for any time

    def select(self, which: Flags | Longs) -> "Legs":
        return Legs._make(part[which] for part in self)


def resources_of(network: Network) -> list[Resource]:
    """A budget on the clock's time is a deadline instead."""
    shape = network.shape
    clocked = shape.amounts["time"] if shape.clock is not None else None
    return [resource for resource in network.resources if resource.amounts is not clocked]


def legs_of(network: Network) -> Legs:
    shape, letters = network.shape, letters_of(network)
    letters = letters.select(_keep_fixed_legs(network, *letters[:3]))
    arriving, copied = _arrivals(network, letters.tails, letters.heads, letters.modes)
    tails, heads, ways, _ = letters.select(copied)
    is_real, modes = ways != NONE, _modes(network, ways)
    real = tails[is_real], heads[is_real], ways[is_real]

    def totals(amounts: Amounts) -> Floats:
        parts = np.zeros(len(tails))
        parts[is_real] = amounts.of_legs(*real)
        if amounts.on_cities is not None:
            on_nodes = np.append(amounts.sign * amounts.on_cities, 0.0)
            parts += on_nodes[heads] * (heads != network.depot)
            parts += on_nodes[tails] * (tails == network.depot)
        if amounts.on_changes is not None:
            parts += amounts.sign * np.pad(amounts.on_changes, (0, 1))[arriving, modes]
        return parts

    durations, departs = np.zeros(len(tails)), np.full(len(tails), np.inf)
    if shape.clock is not None:
        durations[is_real] = shape.clock.durations.lookup(*real)
        departs[is_real] = shape.clock.departs(*real)
    resources = resources_of(network)
    amounts = np.empty((len(tails), len(resources)))
    for column, resource in enumerate(resources):
        amounts[:, column] = totals(resource.amounts)
    ends = np.where(heads == network.depot, network.size, heads).astype(np.int32)
    stride, minded = network.mode_count + 1, minds_modes(network) & (heads != network.depot)
    origins = tails.astype(np.int64) * stride + arriving
    targets = ends.astype(np.int64) * stride + np.where(minded, modes, network.mode_count)
    costs = totals(shape.to_minimise)
    return Legs(tails, ends, ways, origins, targets, costs, amounts, durations, departs)


def _modes(network: Network, ways: Ints) -> Longs:
    """One past the last mode stands for none."""
    return np.where(ways == NONE, network.mode_count, ways % network.mode_count).astype(np.int64)


def _keep_fixed_legs(network: Network, tails: Ints, heads: Ints, ways: Ints) -> Flags:
    """Every plan visits the ends of a required leg, so it is enough to drop its rivals."""
    keeps = np.ones(len(tails), np.bool_)
    for leg in (leg for rule in network.side_rules for leg in rule.fixed_legs()):
        leaves, enters = tails == leg.tail, heads == leg.head
        keeps &= leaves == enters
        if leg.mode is not None:
            keeps &= ~leaves | (_modes(network, ways) == leg.mode)
    return keeps


def _arrivals(network: Network, tails: Ints, heads: Ints, ways: Ints) -> tuple[Longs, Longs]:
    """Each mode of arrival that a leg may follow, with that leg."""
    count = network.mode_count
    if not minds_modes(network):
        return np.full(len(tails), count), np.arange(len(tails))
    follows = np.ones((count + 1, count + 1), np.bool_)  # [arriving, leaving]
    if network.mode_rule == "change":
        follows[:count, :count] = ~np.eye(count, dtype=np.bool_)
    elif network.mode_rule == "ordered":
        follows[:, :count] = np.eye(count + 1, count, 1, np.bool_)
        follows[count, 0] = True
    if network.shape.change_costs is not None:
        follows[:count, :count] &= np.isfinite(network.shape.change_costs)
    modes, arrives = _modes(network, ways), np.zeros((network.size, count + 1), np.bool_)
    arrives[heads, modes] = True
    arrives[network.depot] = np.arange(count + 1) == count
    copied, arriving = (follows.T[modes] & arrives[tails]).nonzero()
    return arriving, copied


def undominated(network: Network, legs: Legs, plans: int) -> Legs:
    """Without those that `plans` others between the same places are no worse than."""
    pairs = legs.origins * (legs.targets.max(initial=0) + 1) + legs.targets
    order = np.lexsort((legs.departs, pairs))
    legs, pairs = legs.select(order), pairs[order]
    if (pairs[1:] != pairs[:-1]).all():
        return legs
    is_timed = legs.departs < np.inf
    burdens = [legs.costs, -legs.departs]
    burdens.append(np.where(is_timed, legs.departs + legs.durations, legs.durations))
    for amounts, resource in zip(legs.amounts.T, resources_of(network), strict=True):
        burdens += [amounts] * (resource.high < np.inf) + [-amounts] * (resource.low > -np.inf)
    if network.shape.has_waits(network.shape.objective):
        burdens[0] = np.zeros(len(pairs))  # only the arrival counts
    keeps = np.empty(len(pairs), np.bool_)
    _mark_undominated(2 * pairs + is_timed, np.column_stack(burdens), plans, keeps)
    return legs.select(keeps)


@kernel
def _mark_undominated(kinds: Longs, burdens: Floats2D, plans: int, keeps: Flags) -> None:
    """Legs of one kind lie together. Of two equal legs, the first dominates."""
    for leg in range(len(kinds)):
        rivals = 0
        for other in range(max(leg - _MOST_RIVALS, 0), min(leg + _MOST_RIVALS, len(kinds))):
            if kinds[other] != kinds[leg]:
                continue
            is_better = other < leg
            for column in range(burdens.shape[1]):
                if burdens[other, column] > burdens[leg, column]:
                    is_better = False
                    break
                is_better |= burdens[other, column] < burdens[leg, column]
            rivals += is_better
        keeps[leg] = rivals < plans
