"""What a picture shows, read back from its axes and its files."""

import copy
import io
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.image import imread

from lexitour import LexitourError, Problem, Result, generate, read
from lexitour.formats import require_result_path
from lexitour.report.files import SUFFIXES, rendered
from lexitour.report.picture import coasts, plot
from lexitour.report.picture.styles import SHADE

pytestmark = pytest.mark.filterwarnings("error")

SQUARE = [[0, 0], [10, 0], [10, 10], [0, 10], [5, 4]]
NO_PLAN = Result("infeasible", "finished", "too few visits", None, None, "auto", 0.0, ())


def drawn(problem, result):
    ax = Figure().add_subplot()
    assert plot(problem, result, ax) is ax
    ax.figure.savefig(io.BytesIO(), format="png", dpi=30)
    return ax


def legend_of(ax):
    texts = [text.get_text() for text in ax.get_legend().get_texts()]
    return dict(zip(texts, ax.get_legend().legend_handles, strict=True))


def legs_of(ax):
    """Each drawn leg's two ends, with its colour and its dashes."""
    legs = {}
    for lines in (shapes for shapes in ax.collections if isinstance(shapes, LineCollection)):
        points = np.vstack([path.vertices for path in lines.get_paths()])
        for leg in np.split(points, np.flatnonzero(np.isnan(points[:, 0])) + 1)[:-1]:
            ends = tuple(leg[[0, -2]].round(6).ravel().tolist())
            legs[ends] = (to_hex(lines.get_color()[0]), str(lines.get_linestyle()))
    return legs


def test_legs_join_their_cities_in_the_colour_of_their_mode(result_of):
    problem = Problem(np.ones((2, 5, 5)), coordinates=SQUARE, modes=["rail", "road"], visits=4)
    ax = drawn(problem, result_of(problem, ([0, 1, 2, 3], [0, 1, 0, 1])))
    legs, legend = legs_of(ax), legend_of(ax)
    rail, road = legend["rail"].get_color(), legend["road"].get_color()
    assert {ends: colour for ends, (colour, _) in legs.items()} == {
        (0, 0, 10, 0): rail,
        (10, 0, 10, 10): road,
        (10, 10, 0, 10): rail,
        (0, 10, 0, 0): road,
    }
    assert rail != road
    assert len({dashes for _, dashes in legs.values()}) == 2  # colour is not the only sign
    hollow = [line for line in ax.lines if line.get_markerfacecolor() == "white"]
    assert [line.get_xydata().tolist() for line in hollow] == [[[5, 4]]]


@pytest.mark.parametrize("order", [[0, 1, 2], [2, 1, 0]])
def test_arrows_point_the_way_of_travel(result_of, order):
    problem = Problem(coordinates=SQUARE[:3], metric="euclidean")
    ax = drawn(problem, result_of(problem, (order, [0, 0, 0])))
    [heads] = [shapes for shapes in ax.collections if isinstance(shapes, PolyCollection)]
    tips = np.array([path.vertices[0] for path in heads.get_paths()])
    ways = np.diff(problem.coordinates[[*order, order[0]]], axis=0)
    assert np.arctan2(*tips.T) == pytest.approx(np.arctan2(*ways.T))


@pytest.mark.parametrize("modes", [1, 2])
def test_each_salesman_has_his_own_dashes(result_of, modes):
    problem = Problem(np.ones((modes, 5, 5)), coordinates=SQUARE, start=4, salesmen=3, visits=4)
    routes = [([4, city], [0, modes - 1]) for city in range(3)]
    ax = drawn(problem, result_of(problem, *routes))
    assert len({dashes for _, dashes in legs_of(ax).values()}) == 3
    assert {"salesman 1", "salesman 2", "salesman 3", "start"} <= legend_of(ax).keys()


def test_latitude_runs_up_and_a_map_may_cross_the_date_line(result_of):
    problem = Problem(coordinates=[[-18, 178], [-14, -172]], metric="haversine", closed=False)
    assert list(legs_of(drawn(problem, result_of(problem, ([0, 1], [0]))))) == [
        (178, -18, 188, -14)
    ]


def test_on_a_trip_round_the_world_a_leg_leaves_by_one_edge_and_returns_by_the_other(result_of):
    problem = Problem(coordinates=[[50, 0], [-30, 150], [20, -150]], metric="haversine")
    legs = legs_of(drawn(problem, result_of(problem, ([0, 1, 2], [0, 0, 0]))))
    assert {*legs} == {
        *((0, 50, 150, -30), (-150, 20, 0, 50)),
        *((150, -30, 210, 20), (-210, -30, -150, 20)),
    }


def test_degrees_beside_costs_make_a_map_in_true_proportion(tmp_path):
    (tmp_path / "legs.csv").write_text("from,to,cost\na,b,1\n")
    (tmp_path / "places.csv").write_text("city,lat,lon\na,59,5\nb,61,25\n")
    problem = read(tmp_path / "legs.csv", groups=tmp_path / "places.csv")
    for same in (problem, problem.replace(start="a"), copy.deepcopy(problem)):
        assert drawn(same, NO_PLAN).get_aspect() == pytest.approx(2)  # 1 / cos 60°
    assert drawn(problem.replace(coordinates=[[5, 59], [25, 61]]), NO_PLAN).get_aspect() == 1


def test_a_flat_picture_has_no_empty_band_where_no_city_is_skipped(result_of):
    problem = Problem(coordinates=[[0, 0], [50, 1], [100, 0]], metric="euclidean")
    png = rendered(problem, result_of(problem, ([0, 1, 2], [0, 0, 0])), ".png")
    inked = np.flatnonzero((pixels := imread(io.BytesIO(png))).min(axis=(1, 2)) < 1)
    assert inked[-1] > len(pixels) / 2


def test_without_coordinates_a_groups_cities_lie_together(result_of):
    problem = Problem(np.ones((6, 6)), groups=[[0, 3], [1, 4], [2, 5]])
    ax = drawn(problem, result_of(problem, ([0, 1, 2], [0, 0, 0])))
    points = np.array([text.xy for city in "012345" for text in ax.texts if text._text == city])
    distances = np.linalg.norm(points[:, None] - points, axis=2)
    assert distances.argsort(axis=1)[:, 1].tolist() == [3, 4, 5, 0, 1, 2]


def test_a_groups_name_keeps_away_from_a_city_of_another():
    points = [[0, 0], [0.1, 0], [10, 10], [12, 12], [13, 13]]
    groups = {"long": [1, 2], "other": [0], "far": [3, 4]}
    ax = drawn(Problem(coordinates=points, metric="euclidean", groups=groups), NO_PLAN)
    assert {text.get_text(): text.xy for text in ax.texts}["long"] == (10, 10)


def test_a_group_of_one_city_is_shaded_too():
    problem = Problem(coordinates=SQUARE, metric="euclidean", groups=[[4]])
    ax = drawn(problem, NO_PLAN)
    file = io.BytesIO()
    ax.figure.savefig(file, format="png")
    x, y = ax.transData.transform(SQUARE[4]).astype(int)
    assert to_hex(imread(io.BytesIO(file.getvalue()))[-y + 14, x]) == SHADE


def test_a_group_of_one_city_is_one_round_shape():
    ax = drawn(Problem(coordinates=SQUARE, metric="euclidean", groups=[[4]]), NO_PLAN)
    [shape] = ax.collections[0].get_paths()
    radii = np.hypot(*(shape.vertices - SQUARE[4]).T)
    assert radii == pytest.approx(radii[0])


def test_each_groups_name_is_nearest_to_one_of_its_own_cities():
    random = np.random.default_rng(1)
    points = np.repeat(random.uniform(0, 100, (14, 2)), 3, 0) + random.normal(0, 2, (42, 2))
    groups = {f"region {group}": range(3 * group, 3 * group + 3) for group in range(14)}
    ax = drawn(Problem(coordinates=points, metric="euclidean", groups=groups), NO_PLAN)
    ax.figure.draw_without_rendering()
    names = [text for text in ax.texts if text.get_text() in groups]
    assert len(names) > 4
    for name in names:
        low, high = name.get_window_extent().get_points()
        spots = ax.transData.transform(points)
        nearest = np.hypot(*(spots - spots.clip(low, high)).T).argmin()
        assert nearest in groups[name.get_text()]


def test_among_many_cities_the_start_is_on_top_and_named_with_others_that_fit(result_of):
    points = np.random.default_rng(0).normal(0, 1, (1500, 2))
    order = np.argsort(np.arctan2(*points.T))
    start = int(np.hypot(*points.T).argmin())  # in the thick of them
    problem = Problem(coordinates=points, metric="euclidean", start=start)
    order = np.roll(order, -order.tolist().index(start))
    ax = drawn(problem, result_of(problem, (order, [0] * 1500)))
    assert ax.texts[0].get_text() == str(start)
    assert len(ax.texts) > 3
    assert max(ax.lines, key=lambda line: line.zorder).get_xydata().tolist() == [[*points[start]]]


@pytest.mark.parametrize(
    ("places", "land", "sea"),
    [
        ([[40, -5], [55, 15]], (2.5, 46.5), (-4, 45.5)),  # France and the Bay of Biscay
        ([[-40, 165], [68, -150]], (207, 64), (190, 10)),  # Alaska, past the date line
        ([[-85, -100], [40, 10], [0, 100]], (30, -80), (-20, -30)),  # Antarctica
    ],
)
def test_land_and_sea_are_where_they_belong_with_no_network(monkeypatch, places, land, sea):
    monkeypatch.delattr("socket.socket")
    coasts._layer.cache_clear()
    ax = drawn(Problem(coordinates=places, metric="haversine"), NO_PLAN)
    ax.figure.savefig(file := io.BytesIO(), format="png")
    pixels = imread(io.BytesIO(file.getvalue()))
    spots = ax.transData.transform([land, sea]).astype(int)
    assert [to_hex(pixels[-y, x]) for x, y in spots] == [coasts.LAND, coasts.SEA]


def test_without_the_extra_a_map_is_plain_and_a_note_says_so(monkeypatch, tmp_path, caplog):
    monkeypatch.setitem(sys.modules, "mpl_toolkits.basemap_data", None)
    problem = Problem(coordinates=[[30, -5], [55, 15]], metric="haversine")
    require_result_path(problem, tmp_path / "a.png")
    assert 'pip install "lexitour[maps]"' in caplog.text
    assert not drawn(problem, NO_PLAN).patches


def test_groups_that_lie_across_each_other_get_shapes(result_of):
    groups = {"odd": [0, 2, 5, 7], "even": [1, 3, 4, 6]}
    points = np.vstack((SQUARE[:4], np.add(SQUARE[:4], 1)))
    problem = Problem(coordinates=points, metric="euclidean", groups=groups)
    legend = legend_of(drawn(problem, result_of(problem, ([0, 1], [0, 0]))))
    assert legend["odd"].get_marker() != legend["even"].get_marker()


def test_labels_stay_text_on_the_users_own_axes(odd_labels, caplog):
    ax = Figure().add_subplot()
    with matplotlib.rc_context({"text.usetex": True}):
        plot(*odd_labels, ax)
    ax.figure.savefig(io.BytesIO(), format="png", dpi=30)
    assert {"$x$", "_a", "東京", "<b>"} <= {text.get_text() for text in ax.texts}
    assert {"_rail", "$\\frac$"} <= legend_of(ax).keys()
    assert len(caplog.records) <= 1


def test_labels_stay_text_in_svg(odd_labels, caplog):
    root = ElementTree.fromstring(rendered(*odd_labels, ".svg"))
    texts = {element.text for element in root.iterfind(".//{*}text")}
    assert {"$x$", "<script>alert(1)</script>", "東京", "a\\x00\\uffffb", "]]>", "_rail"} <= texts
    assert not root.findall(".//{*}script")
    assert not caplog.records


@pytest.mark.parametrize(
    ("fields", "routes"),
    [
        ({"costs": [[0]]}, [([0], [])]),
        ({"costs": [[0]], "coordinates": [[3, 3]], "groups": [[0]]}, [([0], [])]),
        ({"coordinates": [[1, 1]] * 3, "metric": "euclidean"}, [([0, 1, 2], [0, 0, 0])]),
        ({"coordinates": [[0, 1], [0, 1], [0, 5]], "metric": "EUC_2D"}, [([0, 1, 2], [0] * 3)]),
        ({"coordinates": [[0, 0, 0], [1, 2, 3]], "metric": "euclidean"}, [([0, 1], [0, 0])]),
        ({"costs": np.ones((2, 2)), "coordinates": [[-1e308, 0], [1e308, 0]]}, [([0, 1], [0, 0])]),
        ({"coordinates": [[90, 0], [90, 9]], "metric": "haversine"}, [([0, 1], [0, 0])]),
        ({"costs": np.ones((130, 130)), "groups": [range(9)]}, [([0, 50], [0, 0])]),
        ({"costs": np.ones((12, 12, 12))}, [(range(12), range(12))]),
        (
            {"costs": np.ones((9, 9)), "start": 0, "salesmen": 8},
            [([0, city], [0, 0]) for city in range(1, 9)],
        ),
    ],
)
def test_an_unusual_problem_still_has_a_picture(result_of, fields, routes):
    problem = Problem(**fields)
    ax = drawn(problem, result_of(problem, *routes))
    points = np.vstack([line.get_xydata() for line in ax.lines])
    assert len(points) >= len(problem.cities)
    assert all(ax.viewLim.contains(*point) for point in points)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_result_with_no_plan_shows_the_cities(worked_example, suffix):
    contents = rendered(worked_example, NO_PLAN, suffix)
    if suffix == ".png":
        assert imread(io.BytesIO(contents)).std() > 0
    else:
        assert b"No tour obeys the rules" in contents
        assert b"group 3" in contents


def test_files_depend_on_neither_settings_nor_threads(odd_labels):
    expected = rendered(*odd_labels, ".svg")
    with matplotlib.rc_context({"font.size": 30, "svg.fonttype": "path"}):
        with ThreadPoolExecutor(3) as pool:
            assert set(pool.map(lambda _: rendered(*odd_labels, ".svg"), range(3))) == {expected}
        assert matplotlib.rcParams["svg.fonttype"] == "path"


def test_a_result_of_another_problem_is_refused(odd_labels):
    with pytest.raises(LexitourError, match=r'city "\$x\$", which is not in this problem'):
        drawn(generate("uniform", 6, 2, 3), odd_labels[1])
    with pytest.raises(LexitourError, match="not Result and Problem"):
        drawn(*odd_labels[::-1])


def test_matplotlib_loads_only_for_a_picture_and_pyplot_only_for_new_axes():
    script = """
import sys, lexitour
from lexitour.report import answer, files
import lexitour.cli.app, lexitour.formats
assert not {"matplotlib", "jinja2", "xlsxwriter", "gpxpy"} & sys.modules.keys()
problem = lexitour.Problem([[0]])
result = lexitour.Result("unknown", "time_limit", None, None, None, "auto", 0.0, ())
files.rendered(problem, result, ".html")
assert not {"matplotlib.pyplot", "numba"} & sys.modules.keys()
import matplotlib
matplotlib.use("agg")
from lexitour.report.picture import plot
from lexitour.report.picture.styles import SHADE
assert plot(problem, result) is sys.modules["matplotlib.pyplot"].gca()
"""
    subprocess.run([sys.executable, "-c", script], check=True)
