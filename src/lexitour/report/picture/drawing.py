"""The layers of a picture: groups, legs, cities and labels. Sizes are in points."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection, LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from lexitour.model.arrays import Floats, Longs
from lexitour.model.labels import Label
from lexitour.model.rules import NONE
from lexitour.report.picture.lettering import Lettering, shortened
from lexitour.report.picture.scene import Scene
from lexitour.report.picture.styles import GREY, GROUP_MARKERS, INK, SHADE, SHADE_EDGE, Strokes

Legend = list[tuple[Artist, str]]

MOST_SHAPES = 20_000  # more go into an SVG file as an image
MOST_ARROWS = 150
MOST_NAMED_CITIES = 120
MOST_NAMED_GROUPS = 24
MOST_NAMED_LEGS = 40
_COMPASS = np.array([[math.sin(a), math.cos(a)] for a in np.arange(8) * math.pi / 4])


def draw_groups(ax: Axes, scene: Scene) -> Legend:
    """A shaded shape round each group: its outline, traced by a wide round pen."""
    if not (outlines := scene.placement.outlines):
        return []
    # A pen that does not move leaves no mark, so each outline ends a hair away from its start.
    hair = 0.01 / scene.scale
    paths = [np.vstack((outline, outline[0] + hair)) for outline in outlines for _ in range(2)]
    shades, width = [SHADE_EDGE, SHADE], 2 * scene.halo
    style: dict[str, Any] = {"facecolors": shades, "edgecolors": shades, "joinstyle": "round"}
    widths = [width, width - min(1.6, width / 5)]
    _add(ax, scene, PolyCollection(paths, linewidths=widths, zorder=1, **style))
    return [(Patch(facecolor=SHADE, edgecolor=SHADE_EDGE), "group")]


def draw_legs(ax: Axes, scene: Scene, strokes: Strokes) -> None:
    by_stroke = defaultdict(list)
    for leg, (salesman, mode) in enumerate(zip(scene.salesmen, scene.modes, strict=True)):
        by_stroke[strokes.of(salesman, mode)].append(leg)
    lines = np.stack([scene.along(share) for share in scene.shares], axis=1)
    tips, ahead = scene.along(0.6), (scene.along(0.61) - scene.along(0.6)) * scene.scale
    size = 3.2 + 3 * scene.pen
    has_arrow = scene.lengths > 2 * size + 2 * scene.radius
    has_arrow[np.flatnonzero(has_arrow)[_thinned(int(has_arrow.sum()))]] = False
    for stroke, legs in by_stroke.items():
        style = {"colors": stroke.colour, "linestyles": [stroke.linestyle], "zorder": 3}
        _add(ax, scene, LineCollection(list(lines[legs]), linewidths=scene.pen, **style))
        if arrows := [leg for leg in legs if has_arrow[leg]]:
            at: dict[str, Any] = {"offsets": tips[arrows], "offset_transform": ax.transData}
            heads = PolyCollection(_arrowheads(ahead[arrows]), sizes=[size**2], **at)
            heads.set(facecolor=stroke.colour, linewidth=0, zorder=4, transform=None)
            ax.add_collection(heads, autolim=False)


def draw_cities(ax: Axes, scene: Scene) -> Legend:
    """Visited cities are solid, skipped ones hollow. Shapes tell groups that shading cannot."""
    rules, legend = scene.problem._rules, []
    visited = np.isin(np.arange(rules.city_count), scene.visited)
    solid = {"mfc": INK, "mec": "white", "ms": 2 * scene.radius, "mew": scene.radius / 5}
    hollow = {"mfc": "white", "mec": GREY, "ms": 1.4 * scene.radius, "mew": scene.radius / 4}
    shapes = {"o": np.ones(rules.city_count, bool)}
    if not scene.placement.outlines and 0 < len(scene.problem.groups) < len(GROUP_MARKERS):
        shapes = {"o": rules.group_of == NONE}
        for group, name in enumerate(scene.problem.groups):
            shapes[GROUP_MARKERS[group + 1]] = rules.group_of == group
            legend.append((_sample(GROUP_MARKERS[group + 1], GREY, GREY), _group_name(name)))
    for marker, cities in shapes.items():
        _mark(ax, scene, cities & ~visited, marker=marker, zorder=2, **hollow)
        _mark(ax, scene, cities & visited, marker=marker, zorder=5, **solid)
    if visited.any():
        legend.append((_sample("o", INK, INK), "visited"))
    if not visited.all():
        legend.append((_sample("o", "white", GREY), "skipped" if visited.any() else "city"))
    for name, marker, city in scene.ends():
        size = 2 * max(scene.radius, 2.5) + 6
        _mark(ax, scene, np.array([city]), marker=marker, ms=size, mfc="none", mec=INK, zorder=5)
        legend.append((_sample(marker, "none", INK, 9), name))
    return list(legend)


def write_names(scene: Scene, lettering: Lettering) -> None:
    """As many names as fit: visited cities first, then groups, modes and skipped cities."""
    problem, points = scene.problem, scene.placement.points
    size = float(np.clip(5 + scene.radius, 6.5, 10.5))
    few = len(points) <= MOST_NAMED_CITIES
    named = scene.visited if len(scene.visited) <= MOST_NAMED_CITIES // 2 or few else []
    skipped = np.setdiff1d(np.arange(len(points)), scene.visited) if few else []
    lettering.keep_clear(points if few else points[scene.visited], 0.8 * scene.radius)
    for city in named:
        places = _round_city(scene, city)
        lettering.write(shortened(problem.cities[city]), size, places, color=INK)
    if len(problem.modes) > 1 and len(scene.modes) <= MOST_NAMED_LEGS:
        spots = [scene.along(share) for share in (0.38, 0.25, 0.78)]
        box = {"boxstyle": "round,pad=0.2", "facecolor": "white", "linewidth": 0, "alpha": 0.9}
        lettering.keep_clear(scene.along(0.6), 3)
        for leg, mode in enumerate(scene.modes):
            on_leg = [(spot[leg], np.zeros(2)) for spot in spots]
            lettering.write(shortened(mode, 14), size - 2, on_leg, color=INK, bbox=box)
    for city in skipped:
        places = _round_city(scene, city)
        lettering.write(shortened(problem.cities[city]), size - 1, places, color=GREY)
    if len(problem.groups) <= MOST_NAMED_GROUPS:
        for name, outline in zip(problem.groups, scene.placement.outlines, strict=False):
            places = _round_group(scene, outline)
            lettering.write(_group_name(name), size - 1, places, color=GREY, style="italic")


def _round_city(scene: Scene, city: int) -> Iterator[tuple[Floats, Floats]]:
    point = scene.placement.points[city]
    reach = scene.radius + (6 if any(city == end for *_, end in scene.ends()) else 2)
    if scene.placement.kind == "ring":
        yield point, point * max(reach, scene.halo + 2 if scene.problem.groups else 0)
        return
    # The directions furthest from the city's legs come first.
    crowding = (_COMPASS @ scene.directions_from(city).T).max(axis=1, initial=-1)
    for direction in _COMPASS[np.argsort(crowding, kind="stable")]:
        yield point, direction * reach


def _round_group(scene: Scene, outline: Floats) -> Iterator[tuple[Floats, Floats]]:
    if scene.placement.kind == "ring":
        middle = outline[len(outline) // 4]
        for further in range(0, 150, 6):
            yield middle, middle * (scene.halo + 4 + further)
        return
    centre = outline.mean(axis=0)
    if len(outline) > 2:
        yield centre, np.zeros(2)
    outward = (centre - scene.placement.points.mean(axis=0)) * scene.scale
    for further in (2, 14):
        for direction in _COMPASS[np.argsort(-_COMPASS @ outward, kind="stable")]:
            corner = outline[np.argmax(outline * scene.scale @ direction)]
            yield corner, direction * (scene.halo + further)


def _group_name(name: Label) -> str:
    return f"group {shortened(name)}" if str(name).isdigit() else shortened(name)


def _thinned(count: int) -> Longs:
    """Which arrows to leave out, evenly, so that they do not hide the tour."""
    return np.flatnonzero(np.arange(count) % max(math.ceil(count / MOST_ARROWS), 1))


def _arrowheads(directions: Floats) -> list[Floats]:
    shape = np.array([0.6, -0.5 + 0.42j, -0.28, -0.5 - 0.42j])
    turned = np.exp(1j * np.arctan2(directions[:, 1], directions[:, 0]))[:, None] * shape
    return list(np.stack((turned.real, turned.imag), axis=-1))


def _add(ax: Axes, scene: Scene, shapes: Collection) -> None:
    shapes.set(rasterized=len(scene.placement.points) > MOST_SHAPES, clip_on=False)
    ax.add_collection(shapes, autolim=False)


def _mark(ax: Axes, scene: Scene, cities: np.ndarray[Any, Any], **style: Any) -> None:
    x, y = scene.placement.points[cities].T
    many = len(scene.placement.points) > MOST_SHAPES
    ax.add_line(Line2D(x, y, linestyle="none", rasterized=many, clip_on=False, **style))


def _sample(marker: str, face: str, edge: str, size: float = 6) -> Line2D:
    style: dict[str, Any] = {"marker": marker, "mfc": face, "mec": edge, "ms": size}
    return Line2D([], [], linestyle="none", **style)
