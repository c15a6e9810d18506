"""The report, as text and as a real browser lays it out."""

import html
import json
import os
import re
import shutil
import subprocess

import numpy as np
import pytest

from lexitour import Problem, Result
from lexitour.report import page
from lexitour.report.files import rendered
from lexitour.report.wording import rules_in_words

BROWSER_FLAGS = [
    *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
    *("--disable-background-networking", "--disable-component-update"),
    "--host-resolver-rules=MAP * ~NOTFOUND",
]

# The report runs no script, so a page around it looks inside and prints what it sees.
OBSERVER = """<!DOCTYPE html><meta charset="utf-8"><pre></pre>
<script>
function look(frame) {
  const page = frame.contentDocument, all = query => [...page.querySelectorAll(query)];
  const rows = id => all(`#${id} tbody tr`).map(row => [...row.cells].map(cell => cell.innerText));
  document.querySelector("pre").textContent = JSON.stringify({
    title: page.title,
    conclusion: page.querySelector("#conclusion").innerText,
    itinerary: rows("itinerary"), modes: rows("modes"), alternatives: rows("alternatives"),
    pictureWidths: all("svg").map(svg => svg.getBoundingClientRect().width),
    pictureTexts: all("svg text").map(text => text.textContent),
    foreign: all("script, img, b, iframe").length,
    fetched: frame.contentWindow.performance.getEntriesByType("resource").length,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    tableOverflow: Math.max(...all(".rows").map(box => box.scrollWidth - box.clientWidth)),
  });
}
</script>
<iframe width="380" height="800" onload="look(this)" srcdoc="REPORT"></iframe>"""


@pytest.fixture(scope="module")
def seen(odd_labels, tmp_path_factory):
    """What Chromium shows of the report on a screen as narrow as a phone's."""
    names = ("chromium", "chromium-browser", "google-chrome")
    browser = next(filter(None, map(shutil.which, names)), None)
    if browser is None:
        pytest.skip("no chromium on PATH")
    folder = tmp_path_factory.mktemp("browser")
    report = rendered(*odd_labels, ".html").decode()
    observer = folder / "observer.html"
    observer.write_text(OBSERVER.replace("REPORT", html.escape(report)), encoding="utf-8")
    command = [browser, *BROWSER_FLAGS, f"--user-data-dir={folder / 'profile'}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")  # Chromium does not start as root with it
    command += ["--dump-dom", observer.as_uri()]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=True, timeout=90)
    return json.loads(html.unescape(re.search("<pre>(.*?)</pre>", done.stdout)[1]))


def test_the_browser_shows_the_itinerary_with_labels_as_text(seen):
    assert seen["itinerary"] == [
        ["1", "$x$", "東京", "北", "_rail", "2", "2"],
        ["2", "東京", "_a", "北", "$\\frac$", "0", "2"],
        ["3", "_a", "a\\x00\\uffffb", "]]>", '"><i>&amp;', "3", "5"],
        ["4", "a\\x00\\uffffb", "$x$", "<b>", "$\\frac$", "1", "6"],
    ]
    assert seen["title"].startswith("</title><img src=x> $\\bad$")
    assert seen["foreign"] == 0


def test_the_browser_shows_costs_by_mode_alternatives_and_what_is_proven(seen):
    by_mode = [["_rail", "1", "2"], ["$\\frac$", "2", "1"], ['"><i>&amp;', "1", "3"]]
    assert [row[:3] for row in seen["modes"]] == by_mode
    [(rank, cost, route)] = seen["alternatives"]
    assert (rank, cost) == ("2", "15")
    assert route.startswith("<script>alert(1)</script>")
    assert "{{ 7 * 7 }}" in route
    assert "a cheaper tour may exist, but no tour costs less than 5" in seen["conclusion"]


def test_the_browser_fits_both_pictures_on_the_screen_and_fetches_nothing(seen):
    assert [250 < width <= 380 for width in seen["pictureWidths"]] == [True, True]
    assert {"東京", "best cost", "bound"} <= set(seen["pictureTexts"])
    assert (seen["overflow"], seen["tableOverflow"], seen["fetched"]) == (0, 0, 0)


def test_the_page_refers_to_no_other_file(odd_labels):
    text = rendered(*odd_labels, ".html").decode()
    links = re.findall(r'(?:href="|src="|url\()(.{5})', text)
    assert links
    assert all(link.startswith(("#", "data:")) for link in links)


def test_a_long_itinerary_says_where_it_is_cut(result_of, monkeypatch):
    monkeypatch.setattr(page, "MOST_LEGS", 4)
    problem = Problem(np.ones((9, 9)))
    text = page.page(problem, result_of(problem, (range(9), [0] * 9)))
    assert "first 4 legs of 9" in text
    assert text.count("<tr><td") == 4


def test_a_run_that_found_nothing_claims_only_its_bound(worked_example):
    text = page.page(worked_example, Result("unknown", "time_limit", None, None, 3, "auto", 1, ()))
    assert "it is not proven that there is none. Proven: no tour costs less than 3." in text
    assert "Itinerary" not in text


def test_the_rules_are_spelled_out(worked_example):
    changes = {"start": 1, "end": 6, "visits": [3, 5], "group_visits": {"2": 2}}
    assert rules_in_words(worked_example.replace(**changes, within_group=False)) == [
        "Visit 3 to 5 cities of the 6, each once.",
        "Visit 2 cities of the group 2.",
        "Visit at least one city of every other group.",
        "Start in 1.",
        "End in 6.",
        "Two legs in a row use different modes.",
        "No leg joins two cities of one group.",
    ]
