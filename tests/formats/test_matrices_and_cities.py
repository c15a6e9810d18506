import pytest

import lexitour
from lexitour import LexitourError, Problem, check
from lexitour.formats import preview

MATRIX = ",a,b,c\na,0,1,2\nb,3,0,-\nc,,4,0\n"
EXPECTED = Problem([[0, 1, 2], [3, 0, None], [None, 4, 0]], cities=[*"abc"])
TRIANGLE = Problem([[0, 1, 2], [1, 0, 3], [2, 3, 0]], cities=[*"abc"])


@pytest.mark.parametrize(
    "text",
    [
        MATRIX,
        "from/to" + MATRIX,
        "\n".join(line[::-1] for line in MATRIX.splitlines()),
        MATRIX.replace(",a,b,c", ",A,B,C"),
        MATRIX.replace("c\n", "c\n-,km,km,km\n"),
        MATRIX.replace("c\n", "c,Remarks\n").replace("2\n", "2,by night\n"),
        "Distances in km\n\n" + MATRIX.replace(",0", ",x"),
        "\n".join(f",{line}," for line in MATRIX.splitlines()),
        ",city,a,b,c\n0,a,0,1,2\n1,b,3,0,-\n2,c,,4,0\n",
        ";a;b;c;Total\nc;;4,0\nb;3\na;;1;2;3\nTotal;3;5;2\n",
    ],
)
def test_a_matrix_is_read_by_its_labels(read, text):
    assert read(text) == EXPECTED


@pytest.mark.parametrize("text", [",a,b,c\na,,1,2\nb,,,3\n", ",a,b,c\na\nb,1\nc,2,3\n"])
def test_a_triangle_goes_both_ways(read, text):
    assert read(text, both_ways=True) == TRIANGLE


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",Oslo,b,c\nOlso,0,1,2\nb,3,0,1\nc,1,4,0\n", 'line 2: city "Olso" .* mean "Oslo"'),
        (MATRIX + "\nBy bus\n" + MATRIX, "give each matrix a sheet of its own"),
        (MATRIX.replace("\nb", "\n,1,1,1\nb"), "line 3: the cell for the city is empty"),
        (MATRIX + "b,1,1,1\n", 'line 5: city "b" has a second row'),
        (MATRIX.replace(",c\n", ",b\n"), 'city "b" is listed twice'),
        (MATRIX[:-7], 'city "c" has no row'),
        (MATRIX[:-5], "line 4: the row is shorter"),
        (MATRIX.replace("3", "far"), 'line 3: cost "far" is not a number'),
        ("city,group\na,1\n", "give it as --groups"),
        ("city,x,y\na,1,2\nb,3,\n", 'line 3: city "b" lacks a coordinate'),
        ("city,lat,lon\na,1,2\nb,95,2\n", "line 3: 95 is no latitude"),
        ("city,x,y\na,1,2\na,3,4\n", 'line 3: city "a" is already listed elsewhere'),
    ],
)
def test_a_fault_is_named_with_its_place(read, text, message):
    with pytest.raises(LexitourError, match=f"^in.csv.*{message}"):
        read(text)


@pytest.mark.parametrize("early", [False, True])
def test_a_matrix_past_the_limit_is_refused_by_its_header(read, monkeypatch, early):
    if early:
        monkeypatch.setattr(preview, "_LARGE_BYTES", 0)
        assert read(MATRIX) == EXPECTED
        monkeypatch.delattr("lexitour.formats.inputs.content_of")
    with pytest.raises(LexitourError, match="limit of 250,000,000"):
        read("".join(f",{city}" for city in range(16_000)) + "\n0,1\n1,1\n2,1\n")


def test_a_city_list_with_coordinates_is_a_problem(read):
    problem = read("Name;Y;X;Region\na;0;0;n\nb;4,0;3;s\nc;9;9;s\nTotal;13;12\n")
    assert (problem.groups, check(problem, ["a", "b"]).cost) == ({"n": ("a",), "s": ("b", "c")}, 10)
    assert check(read("x,y\n0,0\n3,4\n", metric="manhattan"), [0, 1]).cost == 14
    on_earth = read("city\tLongitude\tLatitude\na\t10.752\t59.913\n")
    assert (on_earth.metric, on_earth.coordinates.tolist()) == ("haversine", [[59.913, 10.752]])


def test_a_groups_file_adds_groups_and_places_with_east_as_x(read, caplog):
    problem = read(MATRIX, groups="Country,City,lat,lon\nNO,c,60,10\nNO,a,61,11\n,b,62,12\n")
    assert problem.groups == {"NO": ("c", "a")}
    assert problem.coordinates.tolist() == [[11, 61], [12, 62], [10, 60]]
    assert '1 city in no group: "b"' in caplog.text


def test_labels_that_look_alike_stay_apart_and_get_a_note(read, caplog):
    assert len(read(MATRIX, groups="city,group\na,North\nb,north.\nc,South\n").groups) == 3
    assert '"North" and "north." count as 2 groups' in caplog.text


def test_a_groups_file_serves_other_formats_too(tmp_path):
    lexitour.write(Problem([[0, 1], [2, 0]]), tmp_path / "a.json")
    (tmp_path / "groups.csv").write_text("city,group\n0,x\n1,x\n")
    problem = lexitour.read(
        tmp_path / "a.json", groups=tmp_path / "groups.csv", group_visits={"x": 2}
    )
    assert (problem.groups, problem.visits) == ({"x": (0, 1)}, 2)


@pytest.mark.parametrize(
    ("groups", "message"),
    [
        ("city,group\nOslo,1\nBerlni,2\n", 'line 3: city "Berlni" has no legs; .* mean "Berlin"'),
        ("city,group\nOslo,1\nOslo,2\n", "line 3: .* already listed in another group .*line 2"),
        ("city,group\n,1\nOslo,2\n", 'line 2: the cell under "city" is empty'),
        ("city,country,region\nOslo,a,b\n", "--column group=country or --column group=region"),
        ("city,kind\nOslo,1\n", "--column group=NAME"),
        ("from,to,cost\na,b,1\n", "this is a leg list"),
    ],
)
def test_a_fault_in_the_groups_file_is_named_there(read, groups, message):
    with pytest.raises(LexitourError, match=f"^groups.csv.*{message}"):
        read("from,to,cost\nOslo,Berlin,1\n", groups=groups)


def test_cities_of_a_matrix_that_differ_only_in_case_stay_apart(read):
    assert read(",a,A\nA,1,\na,,2\n") == Problem([[0, 2], [1, 0]], cities=["a", "A"])


def test_a_row_of_units_is_no_city(read):
    assert read(MATRIX, groups="city,group\n-,-\na,1\n").groups == {1: ("a",)}


@pytest.mark.parametrize(
    "place",
    ["-33.5;-70.26", "33,5° S;70.26W", "33°30\u2032S;70° 15' 36\u2033 W", "-33°30';-70.26°"],
)
def test_degrees_are_read_as_an_atlas_gives_them(read, place):
    assert read(f"city;lat;lon\na;{place}\n").coordinates[0] == pytest.approx([-33.5, -70.26])
