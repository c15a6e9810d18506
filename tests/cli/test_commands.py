import json
from pathlib import Path

import pytest

import lexitour
from lexitour.cli.progress import PlainLines


def test_check_lists_what_a_plan_breaks(command, example):
    tour = "TOUR_SECTION\n1 4 3 5 -1\n"
    assert command("check", example, "-", stdin=tour).code == 0
    code, out, _ = command("check", example, "-", "--no-within-group", "--json", stdin=tour)
    verdict = json.loads(out)
    assert (code, verdict["ok"], len(verdict["violations"])) == (1, False, 1)
    assert (
        verdict["violations"][0]
        in command("check", example, "-", "--no-within-group", stdin=tour).out
    )


def test_check_refuses_a_problem_given_as_the_plan(command, example):
    code, _, err = command("check", example, example)
    assert (code, "worked-example.json" in err) == (2, True)


def test_convert_writes_the_rules_of_the_options(command, example):
    options = ["--visits", "3:", "--start", "2", "--open", "--group-visits", "1=1:2"]
    assert command("convert", example, "a.json", *options) == (0, "", "")
    assert command("convert", "a.json", "b.json", "--group-visits", "3=2").code == 0
    changes = {"visits": [3, None], "start": 2, "closed": False}
    quotas = {"1": [1, 2], "3": 2}
    assert lexitour.read("b.json") == lexitour.read(example, group_visits=quotas, **changes)


@pytest.mark.parametrize(("name", "word"), [("a.lp", "min"), ("a.mps", "columns")])
def test_convert_writes_programmes(command, example, name, word):
    assert command("convert", example, name).code == 0
    assert word in Path(name).read_text().lower()


def test_convert_refuses_what_the_format_cannot_hold(command, example):
    code, _, err = command("convert", example, "a.gtsp")
    assert (code, "3 modes" in err, Path("a.gtsp").exists()) == (2, True, False)


def test_generate_takes_a_name_or_options(command):
    named = command("generate", "road-9-3-5-s7").out
    assert lexitour.Problem.from_dict(json.loads(named)) == lexitour.generate(
        "road", 9, 3, 5, seed=7
    )
    options = ["--cities", 9, "--groups", 3, "--visits", 5, "--seed", 7]
    assert command("generate", "road", *options).out == named
    assert command("generate", "road-9-3-5", "--seed", 7).out == named


def test_generate_saves_other_modes_and_costs(command):
    options = ["--cities", 4, "--modes", 1, "--cost-range", "-7:-7", "-o", "a.gtsp", "--groups", 2]
    code, _, err = command("generate", "ties", *options)
    assert (code, "numbered from 1" in err) == (0, True)
    assert lexitour.check(lexitour.read("a.gtsp"), [1, 3]).cost == -14


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        ("generate ties", "--cities"),
        ("generate ties-9-3-5-s1 --seed 2", "already gives"),
        ("generate ties --cities 4 --cost-range 5", "--cost-range"),
        ("check - -", "only one"),
        ("solve a.csv --column price", "ROLE=NAME"),
        ("solve a.csv --decimal dot", "neither point nor comma"),
        ("solve a.json --mode-rule sometimes", "sometimes"),
        ("solve a.json --vists 3", "--visits"),
        ("solve \x1b[2J.json", r"\x1b[2J.json"),
    ],
)
def test_bad_usage_is_named(command, arguments, named):
    code, out, err = command(*arguments.split())
    assert (code, out) == (2, "")
    assert named in err


def test_a_file_without_a_command_gets_the_line_to_type(command, example):
    code, _, err = command(example, "--best", 2)
    assert (code, "lexitour solve " in err, err.endswith(" --best 2\n")) == (2, True, True)


def test_version(command):
    assert command("--version") == (0, f"lexitour {lexitour.__version__}\n", "")


def test_plain_progress_is_silent_at_first_and_then_throttled(capsys):
    lines = PlainLines()
    for tick in range(100):
        lines.show(lexitour.Progress(tick / 5, max(100 - tick, 80), 40))
    assert capsys.readouterr().err.splitlines() == [
        "2.0 s   best 90   bound 40   gap 55.56%",
        "4.0 s   best 80   bound 40   gap 50.00%",
        "14.0 s   best 80   bound 40   gap 50.00%",
    ]


def test_the_options_that_a_message_names_settle_the_table(command):
    table = "from;to;day;price;km\na;b;03/04/2026;1,234;5\n"
    options = []
    for advice in ("--column cost=price", "--decimal comma", "--dates day-first"):
        code, _, err = command("convert", "-", "a.json", *options, stdin=table)
        assert (code, advice in err) == (2, True)
        options += advice.split()
    assert command("convert", "-", "a.json", "--both-ways", *options, stdin=table).code == 0
    legs = [["a", "b", "2026-04-03", 1.234], ["b", "a", "2026-04-03", 1.234]]
    assert lexitour.read("a.json") == lexitour.Problem(legs=legs)


def test_no_output_replaces_the_problem_or_the_groups_file(command):
    files = {"legs.csv": "from,to,cost,note\na,b,1,keep\n", "groups.csv": "city,group\na,1\n"}
    for name, text in files.items():
        Path(name).write_text(text)
    for name, text in files.items():
        assert command("convert", "legs.csv", name, "--groups", "groups.csv").code == 2
        assert Path(name).read_text() == text
