"""Pairs that no single tour can keep, since every plan holds all their cities."""

from collections import defaultdict
from graphlib import CycleError, TopologicalSorter

import numpy as np

from lexitour.model.order import Order
from lexitour.model.placed import Names
from lexitour.model.shape import NONE, Shape

Node = tuple[str, int]
"""A "city"; or a group, as its "first" and its "last" visit."""

_MOST_NAMED = 8


def cycle_in_words(shape: Shape, order: Order, names: Names) -> str | None:
    """As `"a" before "b" before "a"`, with what puts each there. None if there is no cycle."""
    if _is_plainly_acyclic(shape, order):
        return None
    try:
        TopologicalSorter(_predecessors(shape, order)).prepare()
    except CycleError as error:
        cycle: list[Node] = error.args[1]
    else:
        return None
    ends = {("city", shape.start): "start ", ("city", shape.end): "end "}
    texts = [
        ends.get((kind, at), "") + names.city(at) if kind == "city" else f"group {names.group(at)}"
        for kind, at in cycle[:-1]
    ]
    texts = [text for at, text in enumerate(texts) if text != texts[at - 1]]
    if len(texts) > _MOST_NAMED:
        texts[_MOST_NAMED - 1 : -1] = [f"{len(texts) - _MOST_NAMED} more"]
    return " before ".join([*texts, texts[0]])


def _is_plainly_acyclic(shape: Shape, order: Order) -> bool:
    """A transitive order has very many pairs, and along each the number of predecessors rises."""
    firsts, seconds = order.cities.T
    counts = np.bincount(seconds, minlength=shape.city_count)
    keeps_ends = shape.start not in seconds and shape.end not in firsts
    return not len(order.groups) and keeps_ends and bool((counts[firsts] < counts[seconds]).all())


def _predecessors(shape: Shape, order: Order) -> dict[Node, list[Node]]:
    """Among what every plan visits. A team's tours share only `start`."""
    graph: dict[Node, list[Node]] = defaultdict(list)
    is_needed = (shape.group_low > 0) | (shape.per_group(shape.certain) > 0)
    pairs = order.cities[shape.certain[order.cities].all(axis=1)]
    groups = order.groups[is_needed[order.groups].all(axis=1)]
    if shape.bases:
        pairs, groups = pairs[pairs[:, 1] == shape.start], groups[:0]
    for first, second in pairs.tolist():
        graph["city", second].append(("city", first))
    for first, second in groups.tolist():
        graph["first", second].append(("last", first))
    spans: list[tuple[Node, Node]] = [
        (("first", g), ("last", g)) for g in np.unique(groups).tolist()
    ]
    members = np.flatnonzero(shape.certain & np.isin(shape.group_of, groups))
    for city, group in zip(members.tolist(), shape.group_of[members].tolist(), strict=True):
        graph["city", city].append(("first", group))
        graph["last", group].append(("city", city))
    for first, last in spans:
        graph[last].append(first)
    spans += ((("city", city),) * 2 for city in np.union1d(pairs, members).tolist())
    for first, last in spans:
        if shape.start != NONE and last != ("city", shape.start):
            graph[last].append(("city", shape.start))
        if shape.end != NONE and first != ("city", shape.end):
            graph["city", shape.end].append(first)
    return graph
