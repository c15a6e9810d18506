"""Figures have the decimals of the user's file, and computed ones are rounded."""

import math

import pytest

from lexitour import Problem
from lexitour.model.wording import amount_text
from lexitour.report.figures import aligned_costs
from lexitour.report.measures import Measure

PLANE = Problem(coordinates=[[0, 0], [300, 400], [70, 1], [9, 250]], metric="euclidean")


def test_a_price_keeps_the_files_decimals():
    fares = Measure.of(Problem([[0, 27.99], [3, 0]], units={"cost": "EUR"}), "cost")
    assert (fares.text(690.8), fares.text(0.1 + 0.2 - 0.3)) == ("690.80 EUR", "0.00 EUR")
    assert (fares.text(1.125), fares.limit_text(600)) == ("1.125 EUR", "600 EUR")


def test_computed_distances_are_rounded_and_never_padded():
    distance = Measure.of(PLANE, "cost")
    assert distance.column([500, 100 * math.pi, 1000 * math.e]) == ["500.00", "314.16", "2718.28"]
    assert aligned_costs([math.pi * 100, math.pi * 1000]) == ["314.16", "3141.59"]
    assert distance.column([1.0001, 1.0002], tell_apart=True) == ["1.0001", "1.0002"]


def test_a_rounded_bound_claims_no_more_than_is_proven():
    bound_text = Measure.of(PLANE, "cost").bound_text
    assert bound_text(99.999, 120, is_upper=False) == "99.99"
    assert bound_text(130.001, 120, is_upper=True) == "130.01"
    assert bound_text(99.999, 99.999, is_upper=False) == "100.00"


@pytest.mark.parametrize(
    ("amounts", "texts"),
    [
        ([1.5e-6, 2.25e-6], ["0.00000150", "0.00000225"]),
        ([1e9 + 1, 2**53 - 1], ["1000000001", "9007199254740991"]),
        ([1e-300, 1e300], ["1e-300", "1e+300"]),
    ],
)
def test_very_small_and_large_costs_keep_their_digits(amounts, texts):
    assert aligned_costs(amounts) == texts


def test_a_message_is_short_but_tells_an_amount_from_its_limit():
    assert amount_text(100 * math.pi, "km") == "314.159 km"
    assert amount_text(480 + math.pi, "min") == "8 h 3.1 min"
    assert amount_text(480 + math.pi / 1000, "min") == "8 h 0.003 min"
    assert amount_text(600 + math.pi / 1e5) == "600.00003"
