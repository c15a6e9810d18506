"""`lexitour tradeoff`, and the totals in `check` and `batch`."""

import csv
import json
import signal
from pathlib import Path

import pytest

from lexitour import Problem, Result, check, trade_offs

WAYS = (("coach", 10, 300), ("rail", 20, 150), ("air", 50, 100))
TRIP = {
    "legs": [
        [a, b, mode, cost, {"time": minutes}]
        for a, b in (("=A", "B"), ("B", "<C>"), ("<C>", "=A"))
        for mode, cost, minutes in WAYS
    ],
    "mode_rule": "free",
    "units": {"time": "min"},
}
# Each step replaces one leg by the next quicker mode.
FRONT = [(30, 900), (40, 750), (50, 600), (60, 450), (90, 400), (120, 350), (150, 300)]


@pytest.fixture
def tradeoff(command):
    def run(*options, against="time", **fields):
        Path("trip.json").write_text(json.dumps(TRIP | fields))
        return command("tradeoff", "trip.json", "--against", against, "--threads", 1, *options)

    return run


def pairs_in(text):
    return [(each["value"], each["totals"]["time"]) for each in json.loads(text)]


def rows_in(path):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def test_the_whole_front_is_shown_and_saved(tradeoff):
    outputs = [f"--output=front.{suffix}" for suffix in ("json", "csv", "png", "svg", "html")]
    code, out, _ = tradeoff(*outputs)
    assert code == 0
    assert "   5    90   6 h 40 min  yes     rail: 2, air: 1\n" in out
    assert "Front   7 plans, complete\n" in out
    text = Path("front.json").read_text()
    assert pairs_in(text) == FRONT
    assert all(check(Problem(**TRIP), Result.from_dict(each)) for each in json.loads(text))
    rows = rows_in("front.csv")
    assert [(int(row["cost"]), int(row["time (min)"])) for row in rows] == FRONT
    assert rows[0]["route"] == "'=A > B > <C> > =A"
    assert Path("front.png").read_bytes().startswith(b"\x89PNG")
    assert "Cost against time: 7 plans, complete" in Path("front.svg").read_text()
    page = Path("front.html").read_text()
    assert (page.count("<details>"), "<C>" in page, "&lt;C&gt;" in page) == (7, False, True)


@pytest.mark.parametrize(
    ("options", "pairs"),
    [
        ("--points 2", FRONT[::6]),
        ("--target 60", FRONT[:4]),
        ("--target 119 --points 2", FRONT[:5:4]),
        ("--target 5", FRONT[:1]),
        ("--target 5 --points 3", FRONT[:1]),
    ],
)
def test_a_part_of_the_front_is_not_called_complete(tradeoff, options, pairs):
    code, out, err = tradeoff("--json", *options.split())
    assert (code, pairs_in(out), "More tours may lie" in err) == (0, pairs, True)
    assert "not proven complete" in tradeoff(*options.split()).out


@pytest.mark.parametrize("options", ["--points 8", "--target 150"])
def test_a_limit_that_cuts_nothing_leaves_the_front_complete(tradeoff, options):
    assert "7 plans, complete" in tradeoff(*options.split()).out


def test_against_takes_a_tables_column(command):
    rows = ["From,To,Mode,Price (EUR),CO2 (kg)", "a,b,air,1,90", "a,b,rail,4,5", "b,a,rail,2,6"]
    Path("legs.csv").write_text("\n".join(rows))
    out = command("tradeoff", "legs.csv", "--against", "co2", "--mode-rule", "free").out
    assert out.splitlines()[2].startswith("Plan  Cost (EUR)  co2 (kg)")
    assert [line.split()[1:3] for line in out.splitlines()[4:6]] == [["3", "96"], ["6", "11"]]


def test_the_heuristic_claims_no_proof(tradeoff):
    code, out, _ = tradeoff("--method", "heuristic", "--points", 2, "--time-limit", 3)
    assert (code, "not proven complete" in out, "Status  feasible" in out) == (0, True, True)


def test_an_empty_front_is_infeasible_or_unknown(tradeoff):
    code, out, _ = tradeoff("-o", "a.html", "-o", "a.png", "-o", "a.csv", budgets={"time": 240})
    assert (code, "the quickest tour takes 5 h" in out, rows_in("a.csv")) == (3, True, [])
    code, out, err = tradeoff("--time-limit", 0, "--json")
    assert (code, json.loads(out), "not proven that there is none" in err) == (4, [], True)


def test_the_searches_start_from_the_initial_plan(tradeoff):
    Path("plan.json").write_text(json.dumps(json.loads(tradeoff("--json").out)[3]))
    assert pairs_in(tradeoff("--json", "--initial", "plan.json").out) == FRONT
    early = tradeoff("--json", "--initial", "plan.json", "--time-limit", 0).out
    assert (pairs_in(early), json.loads(early)[0]["status"]) == ([FRONT[3]], "feasible")


@pytest.mark.usefixtures("ctrl_c_works")
@pytest.mark.parametrize("moment", ["before", "after"])
@pytest.mark.parametrize(("sign", "expected"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_between_two_searches_keeps_the_plans(
    tradeoff, monkeypatch, moment, sign, expected
):
    calls = []

    def solve(*arguments, solve=trade_offs.solve, **keywords):
        calls.append(None)
        if (len(calls), moment) == (4, "before"):
            signal.raise_signal(sign)
        result = solve(*arguments, **keywords)
        if (len(calls), moment) == (3, "after"):
            signal.raise_signal(sign)
        return result

    monkeypatch.setattr(trade_offs, "solve", solve)
    code, out, _ = tradeoff("-o", "front.json")
    assert (code, "The search was interrupted." in out, len(calls) <= 4) == (expected, True, True)
    text = Path("front.json").read_text()
    assert (pairs_in(text)[:3], json.loads(text)[-1]["stopped_by"]) == (FRONT[:3], "interrupt")


@pytest.mark.parametrize(
    ("options", "against", "named"),
    [
        ("", "tme", 'did you mean "time"'),
        ("", "cost", "is the objective"),
        ("--points 0", "time", "points"),
        ("--best 2", "time", "--best"),
        ("-o a.tour", "time", ".json, .csv, .html"),
        ("-o trip.json", "time", "this is the problem file"),
    ],
)
def test_bad_usage_is_refused(tradeoff, options, against, named):
    code, out, err = tradeoff(*options.split(), against=against)
    assert (code, out, named in err) == (2, "", True)


def test_check_gives_the_value_and_the_totals(tradeoff, command):
    front = tradeoff("--json", against="cost", minimize="time").out
    verdict = command("check", "trip.json", "-", "--json", stdin=json.dumps(json.loads(front)[0]))
    expected = {"ok": True, "cost": 150, "violations": [], "value": 300}
    assert json.loads(verdict.out) == expected | {"totals": {"cost": 150, "time": 300}}
    assert "give one of them" in command("check", "trip.json", "-", stdin=front).err


def test_a_batch_adds_columns_only_for_totals(command, example):
    Path("trip.json").write_text(json.dumps(TRIP | {"minimize": "time"}))
    command("batch", example, "-o", "out", "--workers", 1)
    [before] = rows_in("out/summary.csv")
    assert "objective" not in before
    out = command("batch", example, "trip.json", "absent.json", "-o", "out", "--workers", 1).out
    old, new, failed = rows_in("out/summary.csv")
    plain = list(before).index("error") + 1
    assert list(old.items())[:plain] == list(before.items())[:plain]
    assert list(old.values())[plain : plain + 4] == ["least cost", "6", "6", ""]
    stored = json.loads(Path("out/worked-example.json").read_text())["statistics"]
    assert (old["threads"], old["nodes"]) == ("1", str(stored["nodes"]))
    assert float(old["seconds_to_best"]) == stored["seconds_to_best"] <= float(old["seconds"])
    assert (old["cuts"], failed["nodes"]) == (str(sum(stored["cuts"].values())), "")
    assert (new["objective"], new["value"], new["total cost"]) == ("least time", "300", "150")
    assert (failed["value"], "1 kept" in out) == ("", True)
    assert "least time    5 h    5 h" in out
