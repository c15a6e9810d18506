"""Random problems of the three benchmark families."""

from collections.abc import Sequence

import numpy as np

from lexitour.model.costs import DenseCosts
from lexitour.model.errors import LexitourError
from lexitour.model.limits import MAX_WHOLE_TOTAL, require_size
from lexitour.model.problem import Problem
from lexitour.model.values import as_list, as_whole, whole_number
from lexitour.model.wording import shown, suggestion

COST_RANGES = {"uniform": (1, 1000), "ties": (1, 100), "road": (0, 1000)}
"""Each family's default `cost_range`."""

FAMILIES = tuple(COST_RANGES)


def generate(
    family: str,
    cities: int,
    groups: int,
    visits: int,
    *,
    modes: int = 3,
    seed: int = 1,
    cost_range: Sequence[int] | None = None,
) -> Problem:
    """A random problem, the same for the same arguments on every machine.

    `uniform` and `ties` draw whole costs from `cost_range`, by default 1 to 1000 and 1 to 100.
    `road` draws points in a square whose side is the width of `cost_range`, by default 0 to 1000;
    a leg costs the low end plus its length and a detour of up to half of that.
    The cities are split evenly into `groups` groups, which may be 0 for none.

    >>> generate("uniform", 15, 3, 9).name
    'uniform-15-3-9-s1'
    """
    if family not in FAMILIES:
        hint = suggestion(family, FAMILIES) or f"; use one of {', '.join(FAMILIES)}"
        raise LexitourError(f"family: {shown(family)} is unknown{hint}")
    cities, groups = whole_number(cities, "cities", 1), whole_number(groups, "groups", 0)
    visits, modes = whole_number(visits, "visits", 1), whole_number(modes, "modes", 1)
    require_size("cities and modes", cities=cities, modes=modes, stored_costs=modes * cities**2)
    if groups > cities:
        raise LexitourError(f"groups: {groups} groups need as many cities, but cities is {cities}")
    if (seed := whole_number(seed, "seed", 0)) >= 2**32:
        raise LexitourError(f"seed: {shown(seed)} is not below 2^32")
    low, high = COST_RANGES[family] if cost_range is None else _ends(cost_range)
    name = f"{family}-{cities}-{groups}-{visits}-s{seed}"
    name += "" if modes == 3 else f"-m{modes}"
    name += "" if (low, high) == COST_RANGES[family] else f"-c{low}to{high}"
    parts = (
        [part.tolist() for part in np.array_split(np.arange(cities), groups)] if groups else None
    )
    costs = _costs(family, (modes, cities, cities), low, high, seed)
    return Problem(costs, name=name, groups=parts, visits=visits)


def _ends(cost_range: Sequence[int]) -> tuple[int, int]:
    ends = [as_whole(end) for end in as_list(cost_range, "cost_range", "[low, high]")]
    match ends:
        case [int(low), int(high)] if -MAX_WHOLE_TOTAL < low <= high < MAX_WHOLE_TOTAL:
            return low, high
    expected = "two whole numbers, low then high, below 2^53 in size"
    raise LexitourError(f"cost_range: expected {expected}, not {shown(cost_range)}")


def _costs(family: str, shape: tuple[int, int, int], low: int, high: int, seed: int) -> DenseCosts:
    # NumPy keeps this generator's stream fixed across versions, so known optima stay true.
    random = np.random.RandomState(seed)
    size = shape[1]
    points = random.uniform(0, high - low, size=(size, 2)) if family == "road" else None
    values = np.empty(shape)
    # Row by row draws the same stream as all at once, without a second copy of the costs.
    for matrix in values:
        for tail, row in enumerate(matrix):
            if points is None:
                row[:] = random.randint(low, high + 1, size=size, dtype=np.int64)
            else:
                lengths = np.linalg.norm(points[tail] - points, axis=1)
                row[:] = low + np.rint(lengths * random.uniform(1, 1.5, size=size))
        np.fill_diagonal(matrix, np.inf)
    return DenseCosts(values)
