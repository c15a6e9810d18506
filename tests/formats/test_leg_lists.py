import unicodedata

import pytest

import lexitour
from lexitour import LexitourError, Problem

CLEAN = "from,to,mode,cost\nSão Paulo,NA,rail,1234.5\nNA,007,road,-2\n007,São Paulo,rail,30\n"
LEGS = [
    ["São Paulo", "NA", "rail", 1234.5],
    ["NA", "007", "road", -2],
    ["007", "São Paulo", "rail", 30],
]
HEADER, *LINES = CLEAN.splitlines()
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def each_line(change):
    return "".join(change(line) + "\n" for line in CLEAN.splitlines())


SAVED = {
    "clean": CLEAN,
    "marked UTF-8": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "Windows code page": CLEAN.encode("cp1252"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.rstrip(),
    "decomposed accents": unicodedata.normalize("NFD", CLEAN[:40]) + CLEAN[40:],
    "semicolons and decimal commas": EUROPEAN,
    "thousands points": EUROPEAN.replace("1234", "1.234"),
    "thousands spaces and a sign": EUROPEAN.replace("1234,5", "1\u202f234,50 €"),
    "thousands commas and dollars": CLEAN.replace("1234.5", '"$1,234.50"').replace("-2", "($2)"),
    "Swiss": CLEAN.replace("1234.5", "CHF 1'234.50").replace("30", "30.-").replace("-2", "2-"),
    "exponents": CLEAN.replace("1234.5", "1.2345E+03"),
    "separators after the data": HEADER + "\n" + ", ,\n".join(LINES),
    "bars": CLEAN.replace(",", "|"),
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "title": 'Fares from A to B, 2026\n"Prices; in EUR",,,\n\n' + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,\n \n\n"),
    "index column": "\n".join([f",{HEADER}", *(f"{n},{line}" for n, line in enumerate(LINES))]),
    "extra columns": each_line(lambda line: f"id,{line},from country,"),
    "columns reversed": each_line(lambda line: ",".join(line.split(",")[::-1])),
    "other headings": CLEAN.replace(HEADER, " Origin City,DESTINATION,facility,Price (EUR)"),
    "all quoted": each_line(lambda line: '"' + line.replace(",", '","') + '"'),
    "spaces before quotes": each_line(lambda line: '"' + line.replace(",", '", "') + '"'),
    "units and a total": CLEAN.replace("cost\n", "cost\n,,,EUR\n") + "Total,,,1262.5\nInvented\n",
    "units under every heading": CLEAN.replace("cost\n", "cost\n-,-,-,EUR\n"),
    "a Markdown table": each_line(lambda line: f"| {line.replace(',', ' | ')} |").replace(
        "\n", "\n|---|:--|---|--:|\n", 1
    ),
    "each line in one cell": each_line(lambda line: f'"{line}"').replace("007", '""007""'),
    "a source of the prices": each_line(lambda line: f"{line},source"),
    "numbered ends": CLEAN.replace("from,to", "City 1,city2"),
    "German headings": CLEAN.replace(HEADER, "Start,Ziel,Verkehrsmittel,Entfernung"),
    "two files joined": "\n".join([HEADER, LINES[0], HEADER, *LINES[1:]]),
    "loops and missing legs": CLEAN + "NA,NA,rail,x\nNA,007,rail,\n007,NA,rail,n/a\n",
    "a dearer repeat": CLEAN + "NA,007,road,99\n",
}


@pytest.mark.parametrize("way", SAVED)
def test_a_leg_list_is_the_same_however_it_was_saved(read, way):
    assert read(SAVED[way]) == Problem(legs=LEGS)


def test_the_shared_tables_are_the_worked_example(shared, worked_example):
    folder = shared / "worked-example"
    problem = lexitour.read(folder / "legs.csv", groups=folder / "groups.csv", visits=4)
    assert problem == worked_example.replace(name=None)


def costs_of(read, separator, texts, **options):
    rows = [["from", "to", "cost"], *([at, at + 1, f'"{text}"'] for at, text in enumerate(texts))]
    problem = read("\n".join(separator.join(map(str, row)) for row in rows), **options)
    return [leg[3] for leg in problem.to_dict()["legs"]]


@pytest.mark.parametrize(
    ("separator", "texts", "options", "costs"),
    [
        (",", ["1.234", "5"], {}, [1.234, 5]),
        (",", ["1,234", "2.5"], {}, [1234, 2.5]),
        (",", ["1,234", "2,5"], {}, [1.234, 2.5]),
        (";", ["1.234", "0.125"], {}, [1.234, 0.125]),
        (";", ["1.234", "1.234.567"], {}, [1234, 1234567]),
        (";", ["1,234", "12,34,567"], {}, [1234, 1234567]),
        (",", ["1,234"], {"decimal": "point"}, [1234]),
        (",", ["1,234"], {"decimal": "comma"}, [1.234]),
        (",", ["1.234"], {"decimal": "comma"}, [1234]),
        (";", ["\u22123", "\uff11\uff12", "+4", ",5"], {}, [-3, 12, 4, 0.5]),
    ],
)
def test_other_rows_or_an_option_settle_the_decimal_mark(read, separator, texts, options, costs):
    assert costs_of(read, separator, texts, **options) == costs


@pytest.mark.parametrize(
    ("separator", "texts", "message"),
    [
        (",", ["5", "1,234"], 'line 3: cost "1,234" may be 1234 or 1.234; give --decimal'),
        (";", ["5", "1.234"], "line 3: .* may be 1.234 or 1234; give --decimal"),
        (";", ["1.5", "2,5"], "line 3: .* needs a decimal comma, but .*line 2"),
        (",", ["5", "12 or so"], 'line 3: cost "12 or so" is not a number'),
        (",", ["5 m", "12 km"], "line 3: .* different units"),
        (",", ["5", "1.2M"], "not a number"),
        (",", ["1:30"], "give a duration in one unit"),
        (",", ["1_0"], "not a number"),
        (",", ["1.2.3"], "not a number"),
        (",", ["-inf"], "not a number"),
        (",", ["1e999"], "too large"),
        (",", ["#DIV/0!"], "a spreadsheet error"),
        (",", ["$5", "€5"], "different currencies"),
    ],
)
def test_a_doubtful_cost_is_never_guessed(read, separator, texts, message):
    with pytest.raises(LexitourError, match=f"^in.csv, .*{message}"):
        costs_of(read, separator, texts)


def days(*texts):
    return "from;to;day;price\n" + "".join(f"a;b;{text};1\n" for text in texts)


@pytest.mark.parametrize(
    ("texts", "options"),
    [
        (["2026-04-13", "2026-03-04"], {}),
        (["13/04/2026", "04/03/2026"], {}),
        (["4/13/26", "3/4/26"], {}),
        (["13.04.2026", "4.3.2026"], {}),
        (["2026/4/13 00:00:00", "2026-03-04T00:00"], {}),
        (["13-Apr-26", "Wed, 4 March 2026", "Mar 4th, 2026", "4. März 2026"], {}),
        (["13/4/2026", "4/3/2026"], {"dates": "day-first"}),
    ],
)
def test_dates_become_iso_modes_in_order(read, texts, options):
    assert read(days(*texts), **options).modes == ("2026-03-04", "2026-04-13")


def test_a_date_that_no_other_settles_needs_the_option(read):
    with pytest.raises(LexitourError, match=r"line 2: .* 3 April or 4 March; give --dates"):
        read(days("03/04/2026", "03/05/2026"))
    assert read(days("03/04/2026"), dates="month-first").modes == ("2026-03-04",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,price,distance\na,b,1,2", "--column cost=price or --column cost=distance"),
        ("from,to,mode,day,cost\na,b,c,1,2", "--column mode=mode or --column mode=day"),
        ("from,to,time,cost\na,b,1,2", "--column mode=time"),
        ("from,to,cost,cost\na,b,1,2", 'several columns are called "cost"'),
        ("from,to,bananas\na,b,1", "no cost column .* --column cost=NAME"),
        ("p,q,r\na,b,1\nb,a,2", "line 1: .* is not the header"),
        ("from,to,cost\na,b,1\n".encode("utf-8-sig") + b"\xe4,a,1\n", "line 3: .* not UTF-8"),
        ("from,to,cost\n", "no leg follows the header"),
        ("from,to,cost\na,b,1\n\nb,a,2,5\n", "line 4: 4 cells, but the header has 3"),
        ('from,to,cost\n"a\nb",c,1\n,a,2\n', 'line 4: the cell under "from" is empty'),
        ("from,to,mode,cost\na,b,x,1\nb,a,,2\n", 'line 3: the cell under "mode" is empty'),
        ("from,to,cost\na,b,1\nb,a", "line 3: the row ends before its cost"),
        ('from,to,cost\na,b,1\n"b,a,2\nc,a,3\n', "line 3: a quote .* never closed"),
        ("from,to,cost\na,#REF!,1\n", "line 2: .* spreadsheet error"),
        (days("1.3.2026", "2.3.2026", "31.2.2026"), 'line 4: mode "31.2.2026" is not a date'),
        (days(*range(1001)), "1,001 modes are past the limit"),
        ("from,to,cost\nKöln,b,1\n".encode() + "b,Köln,1\n".encode("cp1252"), "line 3: .* UTF-8"),
    ],
)
def test_a_fault_or_a_doubt_is_named_with_its_place(read, text, message):
    with pytest.raises(LexitourError, match=f"^in.csv.*{message}"):
        read(text)


def test_columns_can_be_named_outright(read):
    text = "A,B,day,Train,Bus\nx,y,1,5,\ny,x,2,6,7\n"
    ends = {"from": "a", "to": "B"}
    one = read(text, columns=ends | {"cost": "Train", "mode": None})
    assert one == Problem(legs=[["x", "y", 5], ["y", "x", 6]])
    legs = [["x", "y", "Train", 5], ["y", "x", "Train", 6], ["y", "x", "Bus", 7]]
    assert read(text, columns=ends | {"cost": ["Train", "Bus"]}) == Problem(legs=legs)
    with pytest.raises(LexitourError, match='no column "Trian"; did you mean "Train"'):
        read(text, columns=ends | {"cost": "Trian"})


def test_a_list_of_one_direction_gets_a_hint_and_both_ways_reads_it(read, caplog):
    text = "from,to,km\n1,2,5\n1,3,6\n2,3,7\n"
    read(text)
    assert "--both-ways" in caplog.text
    assert read(text, both_ways=True) == Problem(
        [[0, 5, 6], [5, 0, 7], [6, 7, 0]], cities=[1, 2, 3]
    )


def test_one_line_says_what_was_read(read, caplog):
    caplog.set_level("INFO")
    read(CLEAN.replace("cost", "fare"), groups="city,group\nNA,a\n007,a\nSão Paulo,b\n")
    assert caplog.messages == ['read in.csv: 3 cities, 2 groups, 2 modes, 3 legs ("fare" as cost)']


def test_cities_may_be_called_as_the_headings_are(read):
    assert read("from,to,cost\nfrom,to,1\n") == Problem(legs=[["from", "to", 1]])


def test_modes_can_be_put_in_another_order(read):
    assert read(CLEAN, modes=["road", "rail"]) == Problem(legs=LEGS, modes=["road", "rail"])


def test_the_line_names_the_columns_that_play_no_role(read, caplog):
    caplog.set_level("INFO")
    read("from,to,airline,cost\na,b,x,1\nb,a,y,1\n")
    assert caplog.messages[0].endswith('2 legs (ignoring "airline")')


@pytest.mark.parametrize("spelling", ["{:.18e}", "{:.0E}", "{:.2f}"])
def test_whole_numbers_are_the_same_labels_however_a_programme_wrote_them(read, spelling):
    legs = [[1, 2, 0, 5], [2, 1, 3, 6]]
    rows = [",".join(map(spelling.format, legs[0])), ",".join(map(str, legs[1]))]
    assert read("\n".join([HEADER, *rows])) == Problem(legs=legs)


def test_labels_that_only_resemble_whole_numbers_stay_text(read):
    assert read("from,to,cost\n1E5,2E5,1\n").cities == ("1E5", "2E5")
    assert read("from,to,cost\n1.5e+00,2e+00,1\n").cities == ("1.5e+00", "2e+00")


@pytest.mark.parametrize(
    ("text", "options", "note"),
    [
        ("from,to,cost\nKöln,b,1\nb,Koln,1\n", {}, '"Köln" and "Koln" count as 2 cities'),
        (days(1, 2, "n/a", 3), {}, 'mode "n/a" is no whole number'),
        (days("Tue", "Mon"), {"mode_rule": "ordered"}, 'in this order: "Tue" and "Mon"'),
        (days("1.3.2026", "2.3.2026"), {}, "give --mode-rule ordered"),
        ("from,to,cost,Currency\na,b,1,EUR\nb,a,9,sek\n", {}, '"EUR" and "SEK" are added'),
    ],
)
def test_what_may_not_be_meant_gets_a_note(read, caplog, text, options, note):
    read(text, **options)
    assert note in caplog.text


def test_a_sound_timetable_gets_no_note_though_no_day_has_a_way_back(read, caplog):
    read("from,to,day,cost\na,b,1.3.2026,1\nb,a,2.3.2026,1\nb,a,3.3.2026,1\n", mode_rule="ordered")
    assert not caplog.messages
