"""Which cities, groups and modes a picture names, and where. Sizes are in points."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from lexitour.model.arrays import Floats
from lexitour.model.labels import Label
from lexitour.report.picture.lettering import Lettering, Place, shortened
from lexitour.report.picture.scene import ARROW_AT, Scene
from lexitour.report.picture.styles import GREY, INK, Strokes

FEW_CITIES = 120  # up to so many, skipped ones are named too
FEW_STOPS = 60
MOST_CITIES = 400  # that are tried, spread evenly along the plan
MOST_GROUPS = 24
MOST_LEGS = 40
MOST_CROSSING_LEGS = 12
_MOST_POINTS_ON_LEGS = 30_000
_ON_WHITE: dict[str, Any] = {"bbox": {"boxstyle": "round,pad=0.15", "fc": "#ffffffc8", "lw": 0}}
_COMPASS = np.array([[math.sin(a), math.cos(a)] for a in np.arange(8) * math.pi / 4])


def write_names(scene: Scene, strokes: Strokes, lettering: Lettering) -> None:
    """The ends and bases always. Then as many as fit: visited cities, modes, others and groups."""
    problem, points = scene.problem, scene.placement.points
    size = float(np.clip(5 + scene.radius, 6.5, 10.5))
    few = len(points) <= FEW_CITIES
    ends = list(dict.fromkeys(city for *_, city in scene.ends()))
    lettering.keep_clear(points if few else points[scene.visited], 0.8 * scene.radius)
    lettering.keep_clear(points[ends], scene.radius + 3)
    shares = np.linspace(0, 1, int(np.clip(_MOST_POINTS_ON_LEGS // (len(scene.modes) + 1), 2, 60)))
    lettering.avoid(np.vstack([scene.along(share) for share in shares]))
    for city in ends:
        places = _round_city(scene, city, max(scene.radius, 2.5) + 8)
        name, style = shortened(problem.cities[city]), {} if few else _ON_WHITE
        lettering.write(
            name, max(size, 8.5), places, insist=True, color=INK, weight="bold", **style
        )
    _name_stops(scene, lettering, size, set(ends))
    legs_cross = scene.placement.kind == "ring" and problem.groups
    has_room = len(scene.modes) <= (MOST_CROSSING_LEGS if legs_cross else MOST_LEGS)
    if has_room and len(problem.modes) > 1 and not strokes.dashes_tell_modes:
        _name_modes(scene, lettering, size - 2)
    skipped = np.setdiff1d(np.arange(len(points)), [*scene.visited, *scene.passed, *ends])
    for city in [*scene.passed, *skipped] if few else ():
        name = shortened(problem.cities[city])
        lettering.write(name, size - 1, _round_city(scene, city), color=GREY)
    if len(problem.groups) <= MOST_GROUPS:
        for group, label in enumerate(problem.groups if scene.placement.outlines else ()):
            places, suits = _round_group(scene, group), partial(_is_beside, scene, group)
            name = group_name(label)
            lettering.write(name, size - 1, places, suits=suits, color=GREY, style="italic")


def _name_stops(scene: Scene, lettering: Lettering, size: float, named: set[int]) -> None:
    """Where the order is a rule, each stop has its number. In a crowd, no name lies on a leg."""
    stops = [
        (city, at) for tour in scene.tours for at, city in enumerate(tour) if city not in named
    ]
    stops = stops[:: max(math.ceil(len(stops) / MOST_CITIES), 1)]
    is_crowd, is_ordered = len(scene.visited) > FEW_STOPS, scene.problem._shape.order is not None

    def is_off_legs(centre: Floats, half: Floats, covers: int) -> bool:
        return not (is_crowd and covers)

    for city, number in stops:
        places, name = _round_city(scene, city), shortened(scene.problem.cities[city])
        if is_ordered and is_crowd:  # names as well would hide the numbers
            lettering.write(str(number), size, places, color=INK, weight="bold")
        else:
            text = f"{number}. {name}" if is_ordered else name
            lettering.write(text, size, places, suits=is_off_legs, color=INK)


def _is_beside(scene: Scene, group: int, centre: Floats, half: Floats, covers: int) -> bool:
    """Nearer to a city of another group, a name would seem to be that group's."""
    if scene.placement.kind == "ring":
        return True
    gaps = np.maximum(np.abs(scene.placement.points * scene.scale - centre) - half, 0)
    distances, is_own = np.hypot(*gaps.T), scene.problem._shape.group_of == group
    return bool(distances[~is_own].min(initial=np.inf) > 1.3 * distances[is_own].min() + 3)


def group_name(name: Label) -> str:
    return f"group {shortened(name)}" if str(name).isdigit() else shortened(name)


def _name_modes(scene: Scene, lettering: Lettering, size: float) -> None:
    """Beside each leg, so that colour is not the only sign of its mode."""
    spots = [scene.along(share) for share in (0.5, 0.35, 0.7, 0.2)]
    ways = (scene.along(0.51) - scene.along(0.49)) * scene.scale
    rights = ways[:, ::-1] * (1, -1) / np.maximum(np.hypot(*ways.T), 1e-9)[:, None]
    lettering.keep_clear(scene.along(ARROW_AT), 2)
    for leg, mode in enumerate(scene.modes):
        places = [(spot[leg], side * rights[leg]) for spot in spots for side in (5, -5)]
        lettering.write(shortened(mode, 14), size, places, color=INK, style="italic")


def _round_city(scene: Scene, city: int, reach: float = 0) -> Iterator[Place]:
    point = scene.placement.points[city]
    reach = reach or scene.radius + 2
    if scene.placement.kind == "ring":
        yield point, point * max(reach, scene.halo + 2 if scene.problem.groups else 0)
        return
    # The directions furthest from the city's legs come first.
    crowding = (_COMPASS @ scene.directions_from(city).T).max(axis=1, initial=-1)
    for direction in _COMPASS[np.argsort(crowding, kind="stable")]:
        yield point, direction * reach


def _round_group(scene: Scene, group: int) -> Iterator[Place]:
    outline = scene.placement.outlines[group]
    if scene.placement.kind == "ring":
        middle = outline[len(outline) // 2]
        for further in range(0, 150, 6):
            yield middle, middle * (scene.halo + 4 + further)
        return
    centre = outline.mean(axis=0)
    if len(outline) > 2:
        yield centre, np.zeros(2)
    outward = (centre - scene.placement.points.mean(axis=0)) * scene.scale
    for further in (2,) if scene.placement.on_earth else (2, 14):  # not into the next country
        for direction in _COMPASS[np.argsort(-_COMPASS @ outward, kind="stable")]:
            corner = outline[np.argmax(outline * scene.scale @ direction)]
            yield corner, direction * (scene.halo + further)
