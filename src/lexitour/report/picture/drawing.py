"""The layers of a picture: groups, legs and cities. Sizes are in points."""

import math
from collections import defaultdict
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection, LineCollection, PolyCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform

from lexitour.model.arrays import Floats, Longs
from lexitour.model.shape import NONE
from lexitour.report.picture.names import group_name
from lexitour.report.picture.scene import ARROW_AT, Scene
from lexitour.report.picture.styles import (
    EARLY,
    EARLY_EDGE,
    GREY,
    GROUP_MARKERS,
    INK,
    SHADE,
    SHADE_EDGE,
    Strokes,
)

Legend = list[tuple[Artist, str]]

MOST_SHAPES = 20_000  # more go into an SVG file as an image
MOST_ARROWS = 150
MOST_PAIRS = 200  # of an order
LEGS_PER_PATH = 200  # a path per leg makes a large file, and one for all is too much for Agg
_TURN = np.linspace(-math.pi, math.pi, 32, endpoint=False)


def draw_groups(ax: Axes, scene: Scene) -> Legend:
    """A shaded shape round each group. Where groups are in an order, the earlier are tinted."""
    if not (outlines := scene.placement.outlines):
        return []
    order, kinds = scene.problem._shape.order, np.zeros(len(outlines), np.int64)
    if order is not None:
        kinds[order.groups[:, 0]] = 1
    looks = [(SHADE, SHADE_EDGE, "group"), (EARLY, EARLY_EDGE, "group before another")]
    if scene.placement.on_earth:  # the coasts show through
        looks[0] = (INK + "12", INK + "26", "group")
    widened, legend = _round_arc if scene.placement.kind == "ring" else _round_hull, []
    for kind in np.unique(kinds):
        face, edge, name = looks[kind]
        shapes = [
            widened(outlines[group], scene) for group in np.flatnonzero(kinds == kind).tolist()
        ]
        style: dict[str, Any] = {"facecolors": face, "edgecolors": edge, "snap": False}
        _add(
            ax,
            scene,
            PolyCollection(shapes, linewidths=min(0.8, scene.halo / 5), zorder=1, **style),
        )
        legend.append((Patch(facecolor=face, edgecolor=edge), name))
    return list(legend)


def _round_hull(hull: Floats, scene: Scene) -> Floats:
    """Its Minkowski sum with a disc: in each direction, its furthest corner and a halo more."""
    corners = hull * scene.scale
    sides = np.roll(corners, -1, axis=0) - corners
    normals = np.arctan2(-sides[:, 0], sides[:, 1])
    angles = np.sort(np.concatenate((_TURN, normals - 1e-6, normals + 1e-6)))
    ways = np.column_stack((np.cos(angles), np.sin(angles)))
    furthest = ((corners - corners[0]) @ ways.T).argmax(axis=0)
    return np.asarray((corners[furthest] + scene.halo * ways) / scene.scale)


def _round_arc(arc: Floats, scene: Scene) -> Floats:
    """A band along a clockwise arc of the unit circle, with round ends."""
    points, reach = arc @ [1, 1j], scene.halo / scene.scale[0]
    half_turn = reach * np.exp(-1j * np.linspace(0, math.pi, 17))
    parts = points * (1 + reach), points[-1] * (1 + half_turn), points[::-1] * (1 - reach)
    band = np.concatenate((*parts, points[0] * (1 - half_turn)))
    return np.column_stack((band.real, band.imag))


def draw_order(ax: Axes, scene: Scene) -> Legend:
    """A dotted line from each stop to those that had to come after it."""
    shape = scene.problem._shape
    if shape.order is None or len(shape.order.cities) + len(shape.order.groups) > MOST_PAIRS:
        return []
    pairs = []
    for tour in scene.tours:
        stops, last, first = set(tour), dict[int, int](), dict[int, int]()
        for city in tour:
            last[int(shape.group_of[city])] = city
            first.setdefault(int(shape.group_of[city]), city)
        pairs += [(a, b) for a, b in shape.order.cities.tolist() if a in stops and b in stops]
        pairs += [
            (last[a], first[b]) for a, b in shape.order.groups.tolist() if {a, b} <= last.keys()
        ]
    if not pairs:
        return []
    ends = scene.placement.points[np.array(pairs)]
    path = Path(ends.reshape(-1, 2), [Path.MOVETO, Path.LINETO] * len(pairs))
    style: dict[str, Any] = {"color": EARLY_EDGE, "linestyle": (0, (1, 1.5)), "linewidth": 0.9}
    ax.add_artist(PathPatch(path, fill=False, zorder=2.5, clip_on=False, **style))
    return [(Line2D([], [], **style), "to a stop that must follow")]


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
    ends = defaultdict(list)
    for name, marker, city in scene.ends():
        ends[name, marker].append(city)
    for (name, marker), own in ends.items():  # over all else, so that no crowd buries them
        radius, on_top = max(scene.radius, 2.5), {"zorder": 8, "mec": INK}
        ring = {"marker": marker, "ms": 2 * radius + 6, "mfc": "#fff", "mew": 1.4}
        _mark(ax, scene, np.array(own), **ring, **on_top)
        _mark(ax, scene, np.array(own), marker="o", ms=2 * radius, mfc=INK, mew=0, **on_top)
        legend.append((_sample(marker, "none", INK, 9 if marker == "D" else 11), name))
    return list(legend)


def _thinned(count: int) -> Longs:
    """Which arrows to leave out, evenly, so that they do not hide the tour."""
    return np.flatnonzero(np.arange(count) % max(math.ceil(count / MOST_ARROWS), 1))


def _arrowheads(directions: Floats) -> list[Floats]:
    shape = np.array([0.6, -0.5 + 0.42j, -0.28, -0.5 - 0.42j])
    turned = np.exp(1j * np.arctan2(directions[:, 1], directions[:, 0]))[:, None] * shape
    return list(np.stack((turned.real, turned.imag), axis=-1))


def _add(ax: Axes, scene: Scene, shapes: Collection) -> None:
    shapes.set(rasterized=len(scene.placement.points) > MOST_SHAPES, clip_on=scene.wraps)
    ax.add_collection(shapes, autolim=False)


def _mark(ax: Axes, scene: Scene, cities: np.ndarray[Any, Any], **style: Any) -> None:
    x, y = scene.placement.points[cities].T
    many = len(scene.placement.points) > MOST_SHAPES
    if len(x):  # An empty line would stretch the picture to the figure's corner.
        ax.add_line(Line2D(x, y, linestyle="none", rasterized=many, clip_on=False, **style))


def _sample(marker: str, face: str, edge: str, size: float = 6) -> Line2D:
    style: dict[str, Any] = {"marker": marker, "mfc": face, "mec": edge, "ms": size}
    return Line2D([], [], linestyle="none", **style)
