"""Which cities, groups and modes a picture names, and where. Sizes are in points."""

import math
from collections.abc import Iterator

import numpy as np

from lexitour.model.labels import Label
from lexitour.report.picture.lettering import Lettering, Place, shortened
from lexitour.report.picture.scene import ARROW_AT, Scene
from lexitour.report.picture.styles import GREY, INK, Strokes

MOST_CITIES = 120
MOST_GROUPS = 24
MOST_LEGS = 40
MOST_CROSSING_LEGS = 12
_COMPASS = np.array([[math.sin(a), math.cos(a)] for a in np.arange(8) * math.pi / 4])


def write_names(scene: Scene, strokes: Strokes, lettering: Lettering) -> None:
    """As many names as fit: visited cities first, then modes, other cities and groups."""
    problem, points = scene.problem, scene.placement.points
    size = float(np.clip(5 + scene.radius, 6.5, 10.5))
    few = len(points) <= MOST_CITIES
    lettering.keep_clear(points if few else points[scene.visited], 0.8 * scene.radius)
    if len(scene.visited) <= MOST_CITIES:
        lettering.avoid(np.vstack([scene.along(share) for share in np.linspace(0, 1, 60)]))
        for city in scene.visited:
            name = shortened(problem.cities[city])
            lettering.write(name, size, _round_city(scene, city), color=INK)
    legs_cross = scene.placement.kind == "ring" and problem.groups
    has_room = len(scene.modes) <= (MOST_CROSSING_LEGS if legs_cross else MOST_LEGS)
    if has_room and len(problem.modes) > 1 and not strokes.dashes_tell_modes:
        _name_modes(scene, lettering, size - 2)
    skipped = np.setdiff1d(np.arange(len(points)), [*scene.visited, *scene.passed]) if few else ()
    for city in [*scene.passed, *skipped] if few else ():
        name = shortened(problem.cities[city])
        lettering.write(name, size - 1, _round_city(scene, city), color=GREY)
    if len(problem.groups) <= MOST_GROUPS:
        for group, label in enumerate(problem.groups if scene.placement.outlines else ()):
            places = _round_group(scene, group)
            lettering.write(group_name(label), size - 1, places, color=GREY, style="italic")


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


def _round_city(scene: Scene, city: int) -> Iterator[Place]:
    point = scene.placement.points[city]
    reach = scene.radius + (6 if any(city == end for *_, end in scene.ends()) else 2)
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
        middle = outline[len(outline) // 4]
        for further in range(0, 150, 6):
            yield middle, middle * (scene.halo + 4 + further)
        return
    centre = outline.mean(axis=0)
    if len(outline) > 2:
        yield centre, np.zeros(2)
    outward = (centre - scene.placement.points.mean(axis=0)) * scene.scale
    strangers = scene.placement.points[scene.problem._shape.group_of != group]
    for further in (2, 14):
        for direction in _COMPASS[np.argsort(-_COMPASS @ outward, kind="stable")]:
            corner = outline[np.argmax(outline * scene.scale @ direction)]
            # Beside another group's city, the name would seem to be that group's.
            if (np.hypot(*((strangers - corner) * scene.scale).T) > scene.halo).all():
                yield corner, direction * (scene.halo + further)
