"""The columns in which `convert` keeps quantities. Its settings name them."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from lexitour.formats.tables.settings import HEADINGS
from lexitour.model.costs import DenseCosts
from lexitour.model.errors import LexitourError
from lexitour.model.inputs.headings import CITY_ROLES, LEG_ROLES, Headings
from lexitour.model.leg_table import LegTable
from lexitour.model.limits import require_size
from lexitour.model.values import flag

ON_LEGS, ON_CITIES = "leg columns", "city columns"
"""Settings: each quantity with the heading of its column."""
AS_MATRICES = "legs are matrices"
"""A setting: the legs' amounts were given as the field `quantities`."""


def headings_for(names: Iterable[str], kind: str, taken: Iterable[str] = ()) -> dict[str, str]:
    """A quantity's own name, unless that would be misread. Brackets hide it from every role."""
    used = {text.casefold() for text in (*LEG_ROLES, *HEADINGS, "currency", *taken)}
    headings = {}
    for number, name in enumerate(names, 1):
        heading = name
        if name.casefold() in used or (name != "time" and _has_role(name)):
            heading = f"per {kind} ({name})"
        if heading.casefold() in used or not re.fullmatch(r"[A-Za-z]\w*( \w+)*", name, re.ASCII):
            heading = f"per {kind} ({number})"
        used.add(heading.casefold())
        headings[name] = heading
    return headings


def _has_role(name: str) -> bool:
    return bool(Headings([name], {}).suggest((*LEG_ROLES, *CITY_ROLES)))


def leg_fields(store: Any, as_matrices: object) -> dict[str, Any]:
    """The field `costs`, and `quantities` if the amounts were matrices."""
    if not flag(as_matrices, AS_MATRICES) or not isinstance(store, LegTable):
        return {"costs": store}
    if (store.ways >= store.mode_count).any():
        raise LexitourError(f'a leg is repeated; delete one, or the field "{AS_MATRICES}"')
    require_size(AS_MATRICES, stored_costs=store.mode_count * store.city_count**2)
    shape, stacks = (store.mode_count, store.city_count, store.city_count), {}
    for name, values in {"cost": store.costs, **store.amounts}.items():
        stacks[name] = np.full(shape, np.inf)
        stacks[name][store.modes, store.tails, store.heads] = values
    return {"costs": DenseCosts(stacks.pop("cost")), "quantities": stacks}
