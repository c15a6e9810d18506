import inspect
import json
import signal
from pathlib import Path

import oracle
import pytest

import lexitour
from lexitour import solving
from lexitour.cli.solve import solve


@pytest.mark.parametrize(
    ("options", "cost"),
    [
        ("", 6),
        ("--no-within-group", 9),
        ("--mode-rule free", 5),
        ("--visits 6 --time-limit none", 18),
        ("--start 1 --end 6", 11),
        ("--start 1 --salesmen 2 --visits 5", 16),
        ("--group-visits 1=1 --group-visits 2=2 --group-visits 3=1:", 6),
    ],
)
def test_the_worked_example_has_the_costs_of_the_paper(command, example, options, cost):
    code, out, _ = command("solve", example, "--json", *options.split())
    document = json.loads(out)
    assert (code, document["status"], document["cost"]) == (0, "optimal", cost)


def test_the_answer_is_a_table_with_alternatives(command, example):
    code, out, _ = command("solve", "-", "--best", 3, stdin=Path(example).read_text())
    assert code == 0
    assert "Status  optimal\nCost    6\nBound   6\n" in out
    assert "these are the 3 cheapest tours" in out


def test_the_named_example_is_proven_and_says_its_fares_are_invented(command, example):
    code, out, _ = command("solve", Path(example).with_name("europe.json"))
    assert (code, "Status  optimal" in out, "invented fares" in out) == (0, True, True)


def test_saved_plans_pass_check_and_serve_as_a_start(command, example):
    assert command("solve", example, "-o", "a.json", "--output", "a.tour").code == 0
    for plan in ("a.json", "a.tour"):
        verdict = "The plan is valid and costs 6.\n"
        if plan.endswith(".json"):
            verdict += "Its status and bound were not checked: that takes a search.\n"
        assert command("check", example, plan) == (0, verdict, "")
        again = command("solve", example, "--initial", plan, "--target", 100, "--json")
        assert json.loads(again.out)["cost"] == 6


def test_infeasible_is_an_answer_with_its_reason(command, example):
    code, out, err = command("solve", example, "--visits", 2, "-o", "a.json", "-o", "a.tour")
    assert (code, "Reason: " in out) == (3, True)
    assert json.loads(Path("a.json").read_text())["status"] == "infeasible"
    assert "a.tour was not written" in err


def test_neither_a_plan_nor_a_proof_has_its_own_code(command, example, monkeypatch):
    nothing = lexitour.Result("unknown", "time_limit", None, None, None, "auto", 1.0, (), ())
    monkeypatch.setattr(solving, "solve", lambda *_, **__: nothing)
    assert command("solve", example).code == 4


@pytest.mark.usefixtures("ctrl_c_works")
def test_ctrl_c_prints_and_saves_the_best_plan(command, monkeypatch):
    def interrupt(_, progress):
        if progress.cost is not None:
            signal.raise_signal(signal.SIGINT)

    monkeypatch.setattr("lexitour.cli.progress.PlainLines.show", interrupt)
    command("generate", "road-200-20-120-s1", "-o", "hard.json")
    code, out, _ = command("solve", "hard.json", "-o", "best.json")
    assert (code, "The search was interrupted." in out) == (130, True)
    assert command("check", "hard.json", "best.json").code == 0


def test_an_output_that_fails_late_loses_nothing_else(command, example, monkeypatch):
    def solve_and_take_the_folder(*arguments, solve=solving.solve, **keywords):
        Path("gone").rmdir()
        return solve(*arguments, **keywords)

    Path("gone").mkdir()
    monkeypatch.setattr(solving, "solve", solve_and_take_the_folder)
    code, out, err = command("solve", example, "-o", "gone/a.json", "-o", "b.json")
    assert (code, "Cost    6" in out, "gone/a.json" in err) == (2, True, True)
    assert Path("b.json").exists()


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ("-o absent/a.json", "there is no folder absent"),
        ("-o a.doc", ".json, .csv, .xlsx, .tour"),
        ("-o a.tour --open", "open path"),
        ("-o ./problem.json", "this is the problem file"),
        ("--visits many", '--visits: "many"'),
        ("--group-visits 2", "--group-visits"),
        ("--time-limit soon", "--time-limit"),
        ("--start 9", "start"),
        ("--initial absent.tour", "absent.tour: cannot read it"),
    ],
)
def test_bad_input_is_one_line_before_any_search(command, example, monkeypatch, options, named):
    monkeypatch.delattr(solving, "solve")
    Path("problem.json").write_text(Path(example).read_text())
    code, out, err = command("solve", "problem.json", *options.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert named in err


def test_search_options_are_the_keywords_of_solve():
    keywords = inspect.signature(lexitour.solve).parameters
    defaults = {name: str(keyword.default) for name, keyword in keywords.items()}
    del defaults["problem"], defaults["on_progress"]
    defaults["scheduler"] = defaults.pop("client")
    options = {name: str(inspect.signature(solve).parameters[name].default) for name in defaults}
    assert {name: text.removesuffix(".0") for name, text in defaults.items()} == options


def test_a_spreadsheet_becomes_a_page_a_picture_and_a_table_that_checks(command, example):
    legs, groups = (Path(example).with_name(f"nordic-{name}.csv") for name in ("legs", "groups"))
    rules = ["--groups", groups, "--visits", 6]
    outputs = [f"--output=trip.{suffix}" for suffix in ("html", "svg", "PNG", "csv")]
    code, out, err = command("solve", legs, *rules, *outputs)
    assert (code, "Status  optimal" in out, "10 cities, 4 groups, 3 modes" in err) == (
        0,
        True,
        True,
    )
    assert "<svg" in Path("trip.svg").read_text(encoding="utf-8")
    assert "Finland" in Path("trip.html").read_text(encoding="utf-8")
    assert Path("trip.PNG").read_bytes().startswith(b"\x89PNG")
    assert command("check", legs, "trip.csv", *rules).code == 0


def test_real_fares_by_day_give_their_known_optimum(command, shared):
    flights = shared / "data" / "flights" / "flights-10.csv"
    out = command("solve", flights, "--mode-rule", "ordered", "--start", "ATL", "--json").out
    assert json.loads(out)["cost"] == 5375


def test_a_gap_that_looks_like_a_percentage_gets_a_note(command, example):
    assert "for 5%, write 0.05" in command("solve", example, "--gap", "5").err
    assert "fraction" not in command("solve", example, "--gap", "0.05").err


def test_requirements_are_options(command, example, worked_example):
    options = "--require 6 --require-leg 1 4 --require-leg 4 3 --mode-uses 1=0:1 --mode-uses 3=1"
    fields = {"required": [6], "required_legs": [[1, 4], [4, 3]], "mode_uses": {1: [0, 1], 3: 1}}
    result = json.loads(command("solve", example, "--json", *options.split()).out)
    assert [result["cost"]] == oracle.cheapest(worked_example.to_dict() | fields, 1) != [6]
    assert command("solve", example, "--require-leg", "1").code == 2
    assert "NAME=N or" in command("solve", example, "--mode-uses", "1").err
    assert "takes one value" in command("generate", "ties", "--cities=3", "--cities=4").err
