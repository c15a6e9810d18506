import io
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lexitour
from lexitour import LexitourError, Problem
from lexitour.model import limits

POINTS = [{"name": name, "location": [10, at]} for at, name in enumerate("abc")]
DURATIONS, DISTANCES = [[0, 1.5, None], [2, 0, 3], [4, 5, 0]], [[0, 9, 8], [7, 0, 6], [5, 4, 0]]
TABLE = {"code": "Ok", "durations": DURATIONS, "distances": DISTANCES, "sources": POINTS}
GPX = """<?xml version="1.0" encoding="ISO-8859-2"?>
<gpx xmlns="http://www.topografix.com/GPX/1/1"><metadata><name>Trip</name></metadata>
<wpt lat="51.75" lon="19.5"><ele>2</ele><name>Łódź &amp; co</name></wpt>
<wpt lon="21" lat="52.25"><name><![CDATA[Total]]></name><link><name>x</name></link></wpt>
<trk><trkseg><trkpt lat="1" lon="2"/></trkseg></trk></gpx>"""


def feature(geometry, coordinates, **properties):
    shape = {"type": geometry, "coordinates": coordinates}
    return {"type": "Feature", "properties": properties or None, "geometry": shape}


def collection(*features, **members):
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


MAP = collection(
    feature("Point", [4.25, 52], Name="Cafe", kind="a"),
    feature("LineString", [[0, 0], [1, 1]]),
    feature("MultiPoint", [[5, 53], [6, 54]], Name="Stop", kind="b"),
    feature("Point", [7, 55]),
)


def test_a_router_gives_durations_unless_distances_are_asked_for(read, caplog):
    problem = read(json.dumps(TABLE))
    assert problem.replace(coordinates=None) == Problem(DURATIONS, cities=[*"abc"])
    assert "--column cost=distances" in caplog.text
    other = read(json.dumps(TABLE), columns={"cost": "distances"}, start="b", no_leg=9)
    assert (other.to_dict()["costs"][0], other.start) == ([None, None, 8], "b")


def test_streets_that_share_a_name_do_not_name_the_cities(read):
    points = [point | {"name": "High Street"} for point in POINTS]
    assert read(json.dumps(TABLE | {"sources": points})).cities == (0, 1, 2)


def test_a_stack_of_matrices_has_a_mode_for_each(read):
    assert read(npy(np.array([DISTANCES] * 2))) == Problem([DISTANCES] * 2)


def test_every_point_of_a_map_is_a_city(read, caplog):
    problem = read(MAP)
    assert (problem.cities, problem.groups) == (("Cafe", "Stop (1)", "Stop (2)", "3"), {})
    assert (problem.metric, problem.coordinates[0].tolist()) == ("haversine", [52, 4.25])
    assert "passed over 1 feature without a point" in caplog.text
    assert list(read(MAP, columns={"group": "kind"}).groups) == ["a", "b"]


def test_a_projected_map_lies_in_a_plane(read):
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::27700"}}
    problem = read(collection(feature("Point", [0, 0]), feature("Point", [3, 4]), crs=crs))
    assert lexitour.check(problem, [0, 1]).cost == 10


def test_waypoints_keep_their_names_in_the_declared_encoding(read):
    problem = read(GPX.encode("iso-8859-2"))
    assert problem.cities == ("Łódź & co", "Total")
    assert problem.coordinates.tolist() == [[51.75, 19.5], [52.25, 21]]
    assert read(GPX.replace("wpt", "rtept").encode("iso-8859-2")) == problem


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (json.dumps(TABLE | {"destinations": POINTS[::-1]}), "sources are not its destinations"),
        (json.dumps({"durations": DURATIONS[:2]}), r"durations\[0\]: .* must be square"),
        (json.dumps({"code": "TooBig", "message": "Too many"}), 'says "Too many"'),
        (json.dumps({"distances": DISTANCES, "visits": 2}), 'unknown field "distances"'),
        (collection(feature("Polygon", [])), "no Point"),
        (collection(feature("Point", [1])), r"feature 1: expected \[longitude, latitude\]"),
        (collection(feature("Point", [1, 2]), feature("Point", [5, 95])), "feature 2: 95 is no"),
        ('<!DOCTYPE g [<!ENTITY a "1">]><gpx><wpt lat="&a;" lon="2"/></gpx>', "DOCTYPE"),
        ('<gpx>\n<wpt lat="1"/></gpx>', "line 2: .* lacks a coordinate"),
        ('<gpx><wpt lat="1" lon="2"/>', "not valid XML"),
        ("<gpx><trk/></gpx>", "no waypoint"),
        ('<?xml version="1.0"?><kml/>', "only GPX"),
        (npy(np.array([[None]])), "expected a matrix of numbers"),
        (npy(np.eye(3))[:-1], "cut short"),
        (npy(np.eye(3)).replace(b"(3, 3), }        ", b"(99999, 99999), }"), "past the limit"),
    ],
)
def test_a_fault_is_named(read, content, message):
    with pytest.raises(LexitourError, match=f"^in.csv.*{message}"):
        read(content)


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        (MAP, "MAX_CITIES"),
        (GPX.encode("iso-8859-2"), "MAX_CITIES"),
        (json.dumps(TABLE), "MAX_STORED_COSTS"),
        (json.dumps(DISTANCES), "MAX_STORED_COSTS"),
        ("0 1 2\n3 0 4\n5 6 0", "MAX_STORED_COSTS"),
    ],
)
def test_the_limits_hold(read, monkeypatch, content, limit):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(LexitourError, match="past the limit of 1"):
        read(content)


SAMPLES = [
    *(MAP, GPX, json.dumps(TABLE), json.dumps(DURATIONS), json.dumps(POINTS)),
    *("3\n0 1 2\n3 0 4\n5 6 0\n", "a,b,c\n,1,2\n1,,3\n2,3,\n", "a\nb,1\nc,2,3\n", "a,b,1\nb,c,2\n"),
    *("[[0 1]\n [2 0]]", 'Customer,gps,Area\na,"1.5, 2",1\nb,POINT (1 2),2\n', "1 2\n3 4\n5 6\n"),
]
JUNK = st.sampled_from([*',;"\n\t -.10a#[]{}<', "", "null", "[]", "{}", "true", "9" * 400])


@settings(max_examples=500)
@given(st.sampled_from(SAMPLES), st.randoms(use_true_random=True), st.lists(JUNK, max_size=3))
def test_a_mangled_file_gives_a_problem_or_an_error(tmp_path_factory, text, draw, junks):
    for junk in junks:
        at = draw.randint(0, len(text))
        text = text[:at] + junk + text[at + draw.choice([0, 0, 1, 1, 5, 99]) :]
    (path := tmp_path_factory.getbasetemp() / "mangled.txt").write_text(text, encoding="utf-8")
    try:
        outcome = lexitour.read(path, labels=draw.choice([None, None, "top", "both"])).cities
    except LexitourError as error:
        outcome = "mangled.txt" in str(error) or str(error).startswith("encoding")
    assert outcome
