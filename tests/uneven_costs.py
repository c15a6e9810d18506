"""Seeded problems whose costs differ greatly in size, as keyword arguments of `Problem`."""

import numpy as np


def near_duplicates(random, shape):
    """A few places, each with several addresses."""
    modes, size, _ = shape
    places = random.uniform(0, 1000, (size, 2))[np.arange(size) // random.integers(2, 6)]
    points = places + random.uniform(0, 10.0 ** random.integers(-10, -2), (size, 2))
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    costs = distances * (1 + np.arange(modes)[:, None, None] / 4)
    return np.rint(costs * 1e9) if random.random() < 0.3 else costs


def big_m(random, shape):
    """So many legs are "only if you must" that most plans need some."""
    is_cheap = random.random(shape) < random.uniform(0.5, 3) / (shape[0] * shape[1])
    costs = np.where(is_cheap, _ordinary(random, shape), 10.0 ** random.choice([6, 9, 12, 14]))
    return np.where(random.random(shape) < random.choice([0, 0, 0.6]), np.inf, costs)


def wide(random, shape):
    """Every order of magnitude is as likely."""
    costs = 10 ** random.uniform(-6, random.choice([6, 12, 14]), shape)
    costs = np.rint(costs) if random.random() < 0.3 else costs
    return np.where(random.random(shape) < random.choice([0, 0.5, 0.75]), np.inf, costs)


def tiny_and_large(random, shape):
    """Of either sign."""
    scales = np.where(random.random(shape) < random.uniform(0.3, 0.8), 1e-5, 1e6)
    return random.uniform(random.choice([-0.1, 0]), 1, shape) * scales


def potentials(random, shape):
    """Each city has a large height, or a large fee."""
    heights = np.rint(random.uniform(0, 10.0 ** random.choice([6, 9, 12]), shape[1]))
    return _ordinary(random, shape) + heights[:, None] + random.choice([-1, -1, 0, 1]) * heights


KINDS = {kind.__name__: kind for kind in (near_duplicates, big_m, wide, tiny_and_large, potentials)}


def uneven(kind, seed, fewest=10, most=40):
    random = np.random.default_rng([seed, len(kind)])
    size, modes = int(random.integers(fewest, most + 1)), int(random.choice([1, 1, 2, 3]))
    costs = KINDS[kind](random, (modes, size, size))
    if kind != "potentials" and random.random() < 0.4:
        costs = np.triu(costs) + np.triu(costs).transpose(0, 2, 1)
    fields = {"costs": costs, "mode_rule": "change" if modes > 1 else "free"}
    if random.random() < 0.35:
        count = int(random.integers(2, size // 2))
        fields["groups"] = [part.tolist() for part in np.array_split(np.arange(size), count)]
    visits = int(random.integers(size // 2, size))
    fields["visits"] = [size, size, visits, (visits, size)][random.integers(4)]
    ends = [{}, {}, {"start": 0}, {"closed": False}, {"start": 0, "end": size - 1}]
    return (
        fields | [*ends, {"start": 0, "salesmen": int(random.integers(2, 4))}][random.integers(6)]
    )


def _ordinary(random, shape):
    return np.round(random.uniform(1, 100, shape), random.choice([0, 0, 2]))
