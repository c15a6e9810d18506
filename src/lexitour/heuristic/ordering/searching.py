"""Which networks this search takes, and its set-up."""

from collections.abc import Callable
from functools import partial

import numpy as np

from lexitour.core.network import Network
from lexitour.core.run import Run
from lexitour.heuristic.data.building import build_data
from lexitour.heuristic.data.solution_pool import SolutionPool
from lexitour.heuristic.lns.styles import BOLD, Style
from lexitour.heuristic.ordering.annealer import OrderedAnnealer
from lexitour.heuristic.ordering.building import build_precedences
from lexitour.heuristic.ordering.pairs import pairs_of_groups
from lexitour.heuristic.pacing import Steps, StoppingCriterion
from lexitour.heuristic.portfolio import Configuration, Portfolios
from lexitour.model.costs import MetricCosts
from lexitour.model.rule import beyond
from lexitour.rules.before import Before

_BOLD = BOLD._replace(breadth=12)
_FINE = Style(
    string_length=2, neighbours=5, random_sites=20, looks=2, hot=0.1, cold=0.01, breadth=20
)
"""For a dense order, and for many ties."""
_DEEP = Style(
    string_length=3, neighbours=5, random_sites=90, looks=2, hot=0.005, cold=0.002, chains=97
)
"""For random costs."""
_EFFORT = 6.0
"""Crossed rings must be sorted, so they gain less than without an order, and annealing more."""


def prepare(
    network: Network, run: Run
) -> Steps[tuple[Callable[[np.random.Generator], Steps[None]], StoppingCriterion] | None]:
    """What all threads share, or None if the network is not of this kind."""
    if not _has_only_an_order(network) or (pairs := pairs_of_groups(network)) is None:
        return None
    yield 20 * len(pairs)
    data = yield from build_data(network)
    site_of = np.empty(len(network.group_low), np.int64)
    site_of[data.places["group"]] = data.places["site"]
    if (precedences := (yield from build_precedences(data, site_of[pairs]))) is None:
        return None
    pool = SolutionPool(network, run, data, keeps_side_rules=True)
    styles = (_BOLD,) if isinstance(network.costs, MetricCosts) else (_BOLD, _FINE, _DEEP)
    annealer = partial(OrderedAnnealer, precedences)
    return Portfolios(
        pool, Configuration(styles, annealer=annealer, effort=_EFFORT)
    ).improve, pool.stopping


def _has_only_an_order(network: Network) -> bool:
    """And is one tour, with one visit to each of the network's groups, by any modes."""
    return (
        network.is_plain
        and not (network.shape.bases or network.shape.clock or network.shape.balance)
        and not beyond((Before,), network.side_rules)
        and (network.mode_rule == "free" or network.mode_count == 1)
        and bool((network.group_low == 1).all() and (network.group_high == 1).all())
    )
