"""From a user's files to everything that is handed on, in one command."""

import errno
import json
import os
from pathlib import Path

import openpyxl
import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
TRAVELLER = (
    *(EXAMPLES / "traveller-legs.csv", "--groups", EXAMPLES / "traveller-cities.csv"),
    *("--start", "London", "--mode-rule", "free", "--budget", "time=100h"),
)


def test_the_traveller_gets_a_workbook_a_page_and_maps_under_the_files_name(command):
    outputs = [f"--output=trip.{suffix}" for suffix in ("xlsx", "html", "geojson", "gpx")]
    assert command("solve", *TRAVELLER, *outputs).code == 0
    page = Path("trip.html").read_text("utf-8")
    assert "<title>traveller-legs: Cost 690.84 EUR, proven cheapest" in page
    heading, london, *_ = openpyxl.load_workbook("trip.xlsx")["Tour 1"].values
    assert heading[-6:] == ("Country", "Lat", "Lon", "Nights", "Rating", "Hotel per night")
    assert london[-6:] == ("UK", 51.507, -0.128, 3, 9, 140)
    features = json.loads(Path("trip.geojson").read_text("utf-8"))["features"]
    assert (len(features), features[0]["geometry"]["coordinates"]) == (32, [-0.128, 51.507])
    assert Path("trip.gpx").read_text("utf-8").count("<rtept") == 17
    code, out, _ = command("check", TRAVELLER[0], "trip.xlsx", *TRAVELLER[1:])
    assert (code, out.splitlines()[0]) == (0, "The plan is valid and costs 690.84 EUR.")


def test_without_degrees_a_map_is_refused_before_the_search(command, example):
    code, out, err = command("solve", example, "-o", "a.json", "-o", "a.gpx")
    assert (code, out, os.listdir()) == (2, "", [])
    assert "a.gpx: this format needs latitudes and longitudes" in err


@pytest.mark.parametrize(
    ("part", "error"),
    [
        ("os.fsync", OSError(errno.ENOSPC, "No space left on device")),
        ("xlsxwriter.Workbook.close", RuntimeError("a fault in the library")),
    ],
)
def test_a_failed_write_loses_neither_the_plan_nor_an_older_file(
    command, example, monkeypatch, part, error
):
    def fail(*_):
        raise error

    Path("a.xlsx").write_text("older")
    monkeypatch.setattr(part, fail)
    code, out, err = command("solve", example, "-o", "a.xlsx")
    assert (code, "Cost    6" in out, "a.xlsx: cannot write it" in err) == (2, True, True)
    assert (os.listdir(), Path("a.xlsx").read_text()) == (["a.xlsx"], "older")


def test_check_as_json_notes_what_it_did_not_check(command, example):
    result = command("solve", example, "--json", "--best", 2).out
    code, out, err = command("check", example, "-", "--json", stdin=result)
    assert (code, json.loads(out)["ok"]) == (0, True)
    assert "Its status, bound and alternatives were not checked" in err
