"""The layers of a picture: groups, legs and cities. Sizes are in points."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection, LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.transforms import IdentityTransform

from lexitour.model.arrays import Floats, Longs
from lexitour.model.shape import NONE
from lexitour.report.picture.names import group_name
from lexitour.report.picture.scene import ARROW_AT, Scene
from lexitour.report.picture.styles import GREY, GROUP_MARKERS, INK, SHADE, SHADE_EDGE, Strokes

Legend = list[tuple[Artist, str]]

MOST_SHAPES = 20_000  # more go into an SVG file as an image
MOST_ARROWS = 150
LEGS_PER_PATH = 200  # a path per leg makes a large file, and one for all is too much for Agg


def draw_groups(ax: Axes, scene: Scene) -> Legend:
    """A shaded shape round each group: its outline, traced by a wide round pen."""
    if not (outlines := scene.placement.outlines):
        return []
    # A pen that does not move leaves no mark, so each outline ends in a tiny loop.
    hair = np.array([[0, 0], [0.3, 0], [0, 0.3], [0, 0]]) / scene.scale
    paths = [np.vstack((outline, outline[0] + hair)) for outline in outlines for _ in range(2)]
    shades, width = [SHADE_EDGE, SHADE], 2 * scene.halo
    style: dict[str, Any] = {"facecolors": shades, "edgecolors": shades, "joinstyle": "round"}
    widths = [width, width - min(1.6, width / 5)]
    _add(ax, scene, PolyCollection(paths, linewidths=widths, snap=False, zorder=1, **style))
    return [(Patch(facecolor=SHADE, edgecolor=SHADE_EDGE), "group")]


def draw_legs(ax: Axes, scene: Scene, strokes: Strokes) -> None:
    by_stroke = defaultdict(list)
    for leg, (salesman, mode) in enumerate(zip(scene.salesmen, scene.modes, strict=True)):
        by_stroke[strokes.of(salesman, mode)].append(leg)
    lines = np.stack([scene.along(share) for share in (*scene.shares, math.nan)], axis=1)
    tips = scene.along(ARROW_AT)
    ahead = (scene.along(ARROW_AT + 0.01) - tips) * scene.scale
    size = 3.2 + 3 * scene.pen
    has_arrow = scene.lengths > 2 * size + 2 * scene.radius
    has_arrow[np.flatnonzero(has_arrow)[_thinned(int(has_arrow.sum()))]] = False
    for stroke, legs in by_stroke.items():
        parts = np.array_split(lines[legs], math.ceil(len(legs) / LEGS_PER_PATH))
        paths = LineCollection([part.reshape(-1, 2) for part in parts], zorder=3)
        paths.set(color=stroke.colour, linestyle=[stroke.linestyle], linewidth=scene.pen)
        _add(ax, scene, paths)
        if arrows := [leg for leg in legs if has_arrow[leg]]:
            at: dict[str, Any] = {"offsets": tips[arrows], "offset_transform": ax.transData}
            heads = PolyCollection(_arrowheads(ahead[arrows]), sizes=[size**2], **at)
            heads.set(facecolor=stroke.colour, linewidth=0, zorder=4, transform=IdentityTransform())
            ax.add_collection(heads, autolim=False)


def draw_cities(ax: Axes, scene: Scene) -> Legend:
    """Solid if visited, grey if passed, else hollow. Shapes tell groups that shading cannot."""
    shape, legend = scene.problem._shape, []
    visited = np.isin(np.arange(shape.city_count), scene.visited)
    passed = np.isin(np.arange(shape.city_count), scene.passed)
    grey = {"mfc": GREY, "ms": 1.4 * scene.radius, "mew": 0}
    solid = {"mfc": INK, "ms": 2 * scene.radius, "mew": 0}
    hollow = {"mfc": "white", "mec": GREY, "ms": 1.4 * scene.radius, "mew": scene.radius / 4}
    shapes = {"o": np.ones(shape.city_count, bool)}
    if not scene.placement.outlines and 0 < len(scene.problem.groups) < len(GROUP_MARKERS):
        shapes = {"o": shape.group_of == NONE}
        for group, name in enumerate(scene.problem.groups):
            shapes[GROUP_MARKERS[group + 1]] = shape.group_of == group
            legend.append((_sample(GROUP_MARKERS[group + 1], GREY, GREY), group_name(name)))
    for marker, cities in shapes.items():
        _mark(ax, scene, cities & ~visited & ~passed, marker=marker, zorder=2, **hollow)
        _mark(ax, scene, cities & passed, marker=marker, zorder=5, **grey)
        _mark(ax, scene, cities & visited, marker=marker, zorder=5, **solid)
    if visited.any():
        legend.append((_sample("o", INK, INK), "visited"))
    if passed.any():
        legend.append((_sample("o", GREY, GREY, 4.5), "passed through"))
    if not (visited | passed).all():
        legend.append((_sample("o", "white", GREY), "skipped" if visited.any() else "city"))
    for name, marker, city in scene.ends():
        size = 2 * max(scene.radius, 2.5) + 6
        _mark(ax, scene, np.array([city]), marker=marker, ms=size, mfc="none", mec=INK, zorder=5)
        legend.append((_sample(marker, "none", INK, 11), name))
    return list(legend)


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
    if len(x):  # An empty line would stretch the picture to the figure's corner.
        ax.add_line(Line2D(x, y, linestyle="none", rasterized=many, clip_on=False, **style))


def _sample(marker: str, face: str, edge: str, size: float = 6) -> Line2D:
    style: dict[str, Any] = {"marker": marker, "mfc": face, "mec": edge, "ms": size}
    return Line2D([], [], linestyle="none", **style)
