"""One problem in every shape that people bring, against an enumeration of its tours."""

import io
import json
import math
import random
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from spreadsheets import ods, xls

import lexitour

INPUTS = Path(__file__).parent / "inputs"
EXPECTED = [json.loads(line) for line in (INPUTS / "expected.jsonl").read_text().splitlines()]
NAMES = ["Start", "New York", "C", "Umeå", "End", "X", "Y", "N"]


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_each_sample_has_its_known_cost(case):
    problem = lexitour.read(INPUTS / case["file"], both_ways="--both-ways" in case["args"])
    result = lexitour.solve(problem, threads=1)
    assert (result.status, result.cost) == ("optimal", pytest.approx(case["cost"], rel=1e-9))


def cheapest(costs):
    tours = ([0, *rest] for rest in permutations(range(1, len(costs))))
    return min(sum(costs[tour[at - 1]][city] for at, city in enumerate(tour)) for tour in tours)


def text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def beside(labels, rows):
    return [[label, *row] for label, row in zip(labels, rows, strict=True)]


def cells(costs, spell):
    return [[spell(i, j, cost) for j, cost in enumerate(row)] for i, row in enumerate(costs)]


def saved(save, array, **options):
    save(file := io.BytesIO(), array, **options)
    return file.getvalue()


def square_shapes(costs, names):
    size, array = len(costs), np.array(costs)
    quoted, numbers = [f'"{name}"' for name in names], range(1, size + 1)
    words = [name.replace(" ", ".") for name in names]
    blank = cells(costs, lambda i, j, cost: "" if i == j else cost)
    legs = [[i, j, costs[i][j]] for i, j in permutations(range(size), 2)]
    named_legs = [[names[i], names[j], cost] for i, j, cost in legs]
    long_legs = [[f"{a}, Elm City, UT", f"{b}, Elm City, UT", cost] for a, b, cost in named_legs]
    labelled = [["", *names], *beside(names, costs)]
    points = [{"name": "", "location": [at, 50]} for at in range(size)]
    return {
        "labelled": text(labelled),
        "bare": text(costs),
        "bare with a title": "Distances\n\n" + text(costs, ";"),
        "bare with a separator after each row": text([*row, ""] for row in costs),
        "bare with dashes": text(cells(costs, lambda i, j, cost: "-" if i == j else cost), "\t"),
        "bare with a penalty": text(cells(costs, lambda i, j, c: 9999 if i == j else c), " "),
        "decimal commas": text(cells(costs, lambda i, j, cost: f"{cost},0"), ";"),
        "top": text([names, *costs]),
        "top and a blank diagonal": text([names, *blank]),
        "side": text(beside(names, costs)),
        "side and a blank diagonal": text(beside(names, blank)),
        "numbers on top": text([range(size), *costs]),
        "numbers at the side": text(beside(numbers, costs)),
        "numbers on both": text([["", *numbers], *beside(numbers, blank)]),
        "pandas without an index": text([["", *names], *beside(range(size), costs)]),
        "pandas without columns": text([["", *range(size)], *beside(names, costs)]),
        "a count": text([[size], *costs], " "),
        "two counts": text([[size, size], *costs], "  "),
        "a count and labels": text([[size], names, *costs]),
        "a count and the side": text([[size], *beside(words, costs)], "   "),
        "a count and broken rows": f"{size}\n" + text(array.reshape(-1, 1), " "),
        "spaces and labels": text([["", *words], *beside(words, costs)], "  "),
        "R's write.table": text([quoted, *beside(quoted, costs)], " "),
        "R's write.table with commas": text([quoted, *beside(quoted, costs)]),
        "R's write.csv": text([['""', *(f'"V{n}"' for n in numbers)], *beside(numbers, costs)]),
        "R's names": text([["", *words], *beside(names, costs)]),
        "R's print": text(
            [[f"[,{n}]" for n in numbers], *beside([f"[{n},]" for n in numbers], costs)], " "
        ),
        "savetxt": saved(np.savetxt, array),
        "savetxt with a header": saved(np.savetxt, array, fmt="%.3f", header="km by the road"),
        "savetxt with labels": saved(
            np.savetxt, array, delimiter=",", header=",".join(names), encoding="utf-8"
        ),
        "savetxt with tabs": saved(np.savetxt, array, fmt="%.3f", delimiter="\t"),
        "npy": saved(np.save, np.asfortranarray(array)),
        "NumPy's print": np.array2string(array * 1.0, max_line_width=20),
        "NumPy's repr": repr(array.astype(np.int16)),
        "Python": "costs = [\n" + "".join(f"    {row},  # a row\n" for row in costs) + "]\n",
        "a list on each line": "\n".join(map(str, costs)),
        "C": str(costs).replace("[", "{").replace("]", "}") + ";",
        "MATLAB": "D = [" + text(costs, " ").strip().replace("\n", "; ") + "];",
        "JSON": json.dumps(costs),
        "JSON with labels": json.dumps(labelled),
        "JSON legs": json.dumps([{"from": a, "to": b, "km": km} for a, b, km in named_legs]),
        "OSRM": json.dumps({"code": "Ok", "durations": costs, "sources": points}),
        "units": text([names, *cells(costs, lambda i, j, cost: f"{cost} km")]),
        "currency": text(cells(costs, lambda i, j, cost: f"€ {cost}")),
        "legs without a header": text(named_legs),
        "numbered legs": text(legs),
        "counted legs": text([[size, len(legs)], *legs], " "),
        "commas in tab-separated names": text([["from", "to", "miles"], *long_legs], "\t"),
        "the same without a header": text(long_legs, "\t"),
        "ods": ods(s=labelled),
        "bare ods": ods(s=[[], *(["", *row] for row in costs)]),
    }


def triangle_shapes(costs, names):
    lower = [row[: at + 1] for at, row in enumerate(costs)]
    upper = [row[at:] for at, row in enumerate(costs)]
    below, above = [row[:-1] for row in lower], [row[1:] for row in upper]
    shapes = {}
    for half, rows in {
        "lower": lower,
        "upper": upper,
        "below": below,
        "above": above,
        "lower, blanks": cells(costs, lambda i, j, cost: cost if i >= j else ""),
        "upper, blanks": cells(costs, lambda i, j, cost: cost if i <= j else ""),
        "below, blanks": cells(costs, lambda i, j, cost: cost if i > j else ""),
        "above, blanks": cells(costs, lambda i, j, cost: cost if i < j else ""),
        "lower, zeros": cells(costs, lambda i, j, cost: cost * (i > j)),
        "upper, zeros": cells(costs, lambda i, j, cost: cost * (i < j)),
        "upper, dashes": cells(costs, lambda i, j, cost: cost if i < j else "-"),
    }.items():
        shapes[half] = text(rows)
        shapes[f"{half}, top"] = text([names, *rows])
        shapes[f"{half}, side"] = text(beside(names, rows))
        shapes[f"{half}, count"] = text([[len(costs)], *rows], "\t" if "blanks" in half else " ")
    shapes["R's dist"] = text([["", *names[:-1]], *beside(names[1:], below[1:])])
    shapes["JSON"] = json.dumps(lower)
    return shapes


def degrees(value, sides):
    minutes, seconds = divmod(round(abs(value) * 3600), 60)
    return sides[value < 0], *divmod(minutes, 60), seconds


def map_shapes(points, names):
    def listed(header, spell, separator=";"):
        return text([header, *beside(names, [spell(*point) for point in points])], separator)

    def atlas(form):
        return lambda lat, lon: [form.format(*degrees(*own)) for own in ((lat, "NS"), (lon, "EW"))]

    features = [
        {"type": "Feature", "properties": {"name": name, "country": "AB"[at % 2]}}
        | {"geometry": {"type": "Point", "coordinates": [lon, lat, 7]}}
        for at, (name, (lat, lon)) in enumerate(zip(names, points, strict=True))
    ]
    waypoints = "".join(f'<wpt lat="{a}" lon="{b}"><name>Cafe</name></wpt>' for a, b in points)
    shapes = {
        "one cell": listed(["name", "location"], lambda a, b: [f'"{a}, {b}"'], ","),
        "one cell, turned": listed(["name", "lng_lat"], lambda a, b: [f"({b} {a})"]),
        "WKT": listed(["name", "geometry"], lambda a, b: [f"POINT ({b} {a})"]),
        "one cell of degrees": listed(
            ["name", "where"], lambda *point: [" ".join(atlas("{1}°{2}'{3}''{0}")(*point))]
        ),
        "hours": listed(
            ["name", "lat", "lon", "from", "to", "minutes"], lambda *p: [*p, "8:00", "17:00", 5]
        ),
        "one state": listed(["city", "lat", "lon", "state"], lambda *point: [*point, "TX"]),
        "areas": listed(["city", "lat", "lon", "Area (km²)"], lambda a, b: [a, b, 7 + (a > b)]),
        "a shared city": listed(["name", "city", "lat", "lon"], lambda *point: ["Ayr", *point]),
        "GeoJSON": json.dumps({"type": "FeatureCollection", "features": features}),
        "GPX": f'<gpx xmlns="http://www.topografix.com/GPX/1/1">{waypoints}</gpx>',
        "JSON": json.dumps([{"lat": lat, "lng": lon} for lat, lon in points]),
    }
    for form in (
        "{} {}° {}\u2032 {}\u2033",
        "{1}:{2}:{3}{0}",
        "{1} {2} {3} {0}",
        "{1}d{2}m{3}s{0}",
    ):
        shapes[form] = listed(["name", "lat", "lon"], atlas(form))
    for header in (
        "Ort Breitengrad Längengrad",
        "Nombre Latitud Longitud",
        "Nome Latitudine Longitudine",
        "Plaats Breedtegraad Lengtegraad",
        "Navn Breddegrad Længdegrad",
        "Miasto Szerokość Długość",
        "Город Широта Долгота",
    ):
        shapes[header] = listed(header.split(), lambda *point: point)
    return shapes


def plane_shapes(points, names):
    hours = [[at + 1, *point, 480 + at, 900, 10] for at, point in enumerate(points)]
    return {
        "pairs": text(points),
        "spaced pairs with a count": text([[len(points)], *points], " "),
        "named": text(beside(names, points)),
        "numbered": text(beside(range(1, len(points) + 1), points), " "),
        "JSON": json.dumps(points),
        "tuples": str([tuple(point) for point in points]),
        "npy": saved(np.save, np.array(points)),
        "one cell": text([["id", "position"], *enumerate(f"({x}, {y})" for x, y in points)], ";"),
        "hours": text([["id", "x", "y", "start", "end", "duration"], *hours]),
    }


def great_circle(one, other):
    (a, b), (c, d) = (map(math.radians, point) for point in (one, other))
    cosine = math.sin(a) * math.sin(c) + math.cos(a) * math.cos(c) * math.cos(b - d)
    return 6371.0088 * math.acos(min(cosine, 1))


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", ["asymmetric", "symmetric", "triangle", "map", "plane"])
def test_every_shape_of_one_problem_has_one_optimum(tmp_path, kind, seed):
    draw, size = random.Random(seed), 4 + seed % 4
    names = draw.sample(NAMES, size)
    if kind in ("map", "plane"):
        most, unit = ((80 * 16, 170 * 16), 16) if kind == "map" else ((500, 500), 1)
        points = [[draw.randint(-own, own) / unit for own in most] for _ in names]
        distance = great_circle if kind == "map" else math.dist
        costs = [[distance(one, other) for other in points] for one in points]
        shapes = (map_shapes if kind == "map" else plane_shapes)(points, names)
    else:
        costs = [[draw.randint(1, 400) * (i != j) for j in range(size)] for i in range(size)]
        if kind != "asymmetric":
            costs = cells(costs, lambda i, j, _: costs[min(i, j)][max(i, j)])
        shapes = (triangle_shapes if kind == "triangle" else square_shapes)(costs, names)
    found, optima = {}, {}
    for shape, content in shapes.items():
        (path := tmp_path / "in.txt").write_bytes(
            content if type(content) is bytes else content.encode()
        )
        try:
            problem = lexitour.read(path, both_ways=kind == "triangle")
        except lexitour.LexitourError as error:
            found[shape] = str(error)
            continue
        key = str(problem.to_dict() | {"cities": None})
        optima[key] = optima.get(key) or lexitour.solve(problem, threads=1).cost
        found[shape] = optima[key]
    best = pytest.approx(cheapest(costs), rel=1e-5 if kind == "map" else 1e-9)
    wrong = [f"{shape}: {cost}" for shape, cost in found.items() if cost != best]
    assert not wrong, "\n".join(wrong)


def test_an_xls_workbook_has_the_same_optimum(tmp_path):
    costs = [[0, 3, 9, 4], [2, 0, 1, 8], [7, 5, 0, 2], [1, 6, 9, 0]]
    (tmp_path / "in.xls").write_bytes(xls(s=[["", *"abcd"], *beside("abcd", costs)]))
    assert lexitour.solve(lexitour.read(tmp_path / "in.xls"), threads=1).cost == cheapest(costs)
