"""Files that could be read in two ways: the cells settle it, or a message names the option."""

import pickle

import pytest

import lexitour
from lexitour import LexitourError, Problem

ZEROS = ",a,b,c\na,0,1,2\nb,0,0,3\nc,0,0,0\n"
SYMMETRIC = Problem([[0, 1, 2], [1, 0, 3], [2, 3, 0]], cities=[*"abc"])
EDGE = ",40,7,19\n40,,90,3\n7,90,,25\n19,3,25,\n"
SHOPS = "Customer,Region,x,y\nAcme,,0,0\nBrook,N,3,4\nFell,S,6,8\nMoor,S,9,9\n"


def test_a_half_of_zeros_is_free_only_if_the_user_says_so(read):
    with pytest.raises(LexitourError, match=r"below the diagonal is 0; give --both-ways.*--no-leg"):
        read(ZEROS)
    assert read(ZEROS, both_ways=True) == SYMMETRIC
    assert read(ZEROS, no_leg="none").to_dict()["costs"][2] == [0, 0, None]
    assert read(ZEROS, no_leg=0).to_dict()["costs"][2] == [None] * 3


@pytest.mark.parametrize("marker", [0, -1])
@pytest.mark.parametrize(
    "form",
    [",0,1,2\n0,0,5,?\n1,6,0,7\n2,8,9,0", "0 5 ?\n6 0 7\n8 9 0", "from,to,km\n0,1,5\n0,2,?\n1,2,7"],
)
def test_a_number_that_may_mean_no_leg_is_noted_and_the_option_drops_it(read, caplog, form, marker):
    kept = read(form.replace("?", str(marker)))
    assert (
        f"{marker} is the cost of 1 leg; if it means no leg, give --no-leg {marker}" in caplog.text
    )
    assert (
        read(form.replace("?", str(marker)), no_leg=marker) == read(form.replace("?", "-")) != kept
    )


def test_the_way_back_takes_the_place_of_a_marked_leg(read):
    text = "a,b,c\n0,1,-1\n1,0,3\n2,999,0\n"
    assert read(text, no_leg=[-1, 999], both_ways=True) == SYMMETRIC


def test_negative_costs_get_no_note(read, caplog):
    read("0,-1,-5\n0,0,2\n3,4,0\n")
    assert not caplog.messages


def test_numbers_along_top_and_side_may_be_labels_or_costs(read):
    with pytest.raises(LexitourError, match=r"line 1: .*--labels both .* --labels none"):
        read(EDGE)
    assert read(EDGE, labels="both").cities == (40, 7, 19)
    assert read(EDGE, labels="none").cities == (0, 1, 2, 3)
    assert read(EDGE.replace("7,90,", "7,91,")).cities == (40, 7, 19)
    with pytest.raises(LexitourError, match="--labels both"):
        read("0,1,2,3\n1,0,8,5\n2,8,0,4\n3,5,4,0\n")
    assert read("0,1,2,3\n1,0,8,5\n2,9,0,4\n3,5,4,0\n").cities == (1, 2, 3)


@pytest.mark.parametrize(
    "text",
    [
        "a,b,c,d\n-,-,-,-\n" + EDGE,
        "a,b,c,d,Remarks\n" + EDGE.replace("\n", ",checked\n"),
        "\n".join(",".join(line.split(",")[::-1]) for line in ["a,b,c,d", *EDGE.split()]),
        "a,b,c,d\nabout 0" + EDGE,
        ",1,2,2\n1,0,5,6\n2,7,0,8\n3,9,4,0\n",
        ",1,2,3\n1,,5,6\n2,7,,8\n9,9,4,\n2,1,1,1\n",
    ],
)
def test_a_flaw_turns_neither_costs_into_labels_nor_labels_into_costs(read, text):
    with pytest.raises(LexitourError, match=r"^in\.csv, line"):
        read(text)


@pytest.mark.parametrize("corner", ["", "0"])
def test_a_top_and_side_that_are_numbered_from_0_and_from_1_are_labels(read, corner):
    assert read(corner + ",0,1,2\n1,0,5,6\n2,7,0,8\n3,9,4,0\n").cities == (1, 2, 3)


@pytest.mark.parametrize("corner", ["", "km"])
def test_postcodes_along_top_and_side_are_labels(read, corner):
    text = corner + ",040,007,019\n040,,90,3\n007,90,,25\n019,3,25,\n"
    assert read(text).cities == ("040", "007", "019")


def test_a_diagonal_of_both_blanks_and_zeros_loses_no_city(read):
    assert len(read("[[null, 5.5, 7], [3, 0, null], [4, 9, 0]]").cities) == 3
    with pytest.raises(LexitourError, match="line 1"):
        read(",5.5,7\n3,0,\n4,9,0\n", both_ways=True)


def test_crosses_down_the_diagonal_are_no_corner(read):
    assert read("x,40,7,19\n40,x,90,3\n7,90,x,25\n19,3,25,x\n") == read(EDGE, labels="none")


def test_a_total_below_a_matrix_is_no_city(read):
    assert read("a,b,c\na,0,1,2\nb,1,0,3\nc,2,3,0\nTotal,3,4,5\n") == SYMMETRIC


def test_distances_with_a_blank_diagonal_are_no_labels(read):
    places = [0, 31, 12, 55, 20]
    text = "\n".join(",".join(str(abs(a - b) or "") for b in places) for a in places)
    assert read(text) == Problem([[abs(a - b) for b in places] for a in places])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1,2,3,4\n5,0,6,7,8\n9,1,0,2,3\n4,5,6,0,7\n", "cut short"),
        ("0,1,2,3,4\n5,0,6,7,8\n9,1,0,2,3\n4,5,6,0,7\n8,9,1", "cut short"),
        (
            "0,1,2,3,4\n15,0,17,18\n19,11,0,12,13\n14,25,16,0,27\n28,29,21,22,0",
            "no square or triangle",
        ),
        ("6\n0 1 2 3 4\n5 0 6 7 8\n9 1 0 2 3\n4 5 6 0 7\n8 9 1 2 0", "cut short"),
        ("0,1,2,3\n4,0,far,6\n7,8,0,9\n1,2,3,0\n", 'line 2: cost "far" is not a number'),
        ("5\n1 2\n3 4\n5 6\n7 9\n", "announces 5 rows, but 4 follow"),
        ("1,2,5\n2,3,6\n3,4,7\n4,1,8\n", "--column from=#1 .* for legs, --column city=#1"),
        ("a,n,1,2\nb,s,3,4\n", "there is no header"),
        ("[[0 1 2]\n [3 0 4]\n [5 6", "line 1"),
        ("name,lat,lon\na,50°61'N,3°E\n", "line 2: .* is not a number"),
        ("name,lat,lon\na,50°N,3°O\n", "line 2: .* is not a number"),
        ("name,lat,lon\na,3°E,50°N\n", "line 2: .* swap the headings"),
        ('name,gps\na,"1.5, 2.5"\nb,"3.5, 4.5"\nc,here\n', 'line 4: "here" is not a point'),
    ],
)
def test_what_has_no_clear_shape_is_refused(read, text, message):
    with pytest.raises(LexitourError, match=f"^in.csv.*{message}"):
        read(text)


def test_columns_without_a_header_are_named_by_number(read):
    text = "1,2,5\n2,3,6\n3,1,7\n"
    legs = read(text, columns={"from": "#2", "to": "#1", "cost": "#3"})
    assert legs == Problem(legs=[[2, 1, 5], [3, 2, 6], [1, 3, 7]])
    places = read(text, columns={"city": "#1", "lat": "#2", "lon": "#3"})
    assert (places.metric, places.coordinates[0].tolist()) == ("haversine", [2, 5])


def test_a_matrix_without_labels_is_refused_by_its_width(read):
    with pytest.raises(LexitourError, match="limit of 250,000,000"):
        read(("0" + ",1" * 16_000 + "\n") * 3)


@pytest.mark.parametrize(
    ("heading", "values", "count"),
    [
        ("Area", ["12.5", "40", "12.5", "7"], 0),
        ("Area", ["1250", "400", "1250", "77"], 0),
        ("Area", ["12 km²", "4 km²", "12 km²", "7 km²"], 0),
        ("State population", ["9", "9", "5", "5"], 0),
        ("Grade", ["4.5", "4.5", "3", "3"], 0),
        ("Country", ["NO"] * 4, 0),
        ("Group", ["1"] * 4, 0),
        ("Area", ["1", "2", "1", "3"], 3),
        ("Area code", ["212", "303", "212", "415"], 3),
        ("Group", ["1.1", "1.1", "1.2", "1.2"], 2),
        ("Group", ["A", "A", "", ""], 1),
    ],
)
def test_a_column_is_the_group_only_if_its_cells_agree(read, caplog, heading, values, count):
    text = f"name,x,y,{heading}\n" + "".join(f"c{x},{x},0,{v}\n" for x, v in enumerate(values))
    assert len(read(text).groups) == count
    assert ("is not taken for the group" in caplog.text) == (count == 0)
    assert len(read(text, columns={"group": heading}).groups) == len(set(values) - {""})


@pytest.mark.parametrize("hours", ["8,12", "22,6", "9am,5pm", ","])
def test_opening_hours_make_no_legs(read, hours):
    text = f"name,x,y,start,end,duration\na,0,0,{hours},30\nb,3,4,12,17,40\n"
    assert read(text) == Problem(coordinates=[[0, 0], [3, 4]], metric="euclidean", cities=[*"ab"])


@pytest.mark.parametrize("top", ["Start,C,End", "X,Y,Z,W", "Kansas City,Ohio State,Reno"])
def test_cities_along_the_top_may_be_called_as_headings_are(read, top):
    cities = top.split(",")
    costs = [[abs(a - b) * 5 for b in range(len(cities))] for a in range(len(cities))]
    text = "\n".join([top, *(",".join(map(str, row)) for row in costs)])
    assert read(text) == Problem(costs, cities=cities)


def test_legs_from_start_to_end_stay_legs_beside_coordinates(read):
    text = "start,end,distance,x,y\n1,2,5,0,0\n1,3,6,1,1\n2,3,7,2,2\n3,4,1,3,3\n"
    assert read(text).cities == (1, 2, 3, 4)


def test_a_customer_names_the_city_and_its_row_number_still_works(read):
    problem = read(SHOPS, start="1")
    assert (problem.cities, problem.start) == (("Acme", "Brook", "Fell", "Moor"), "Brook")
    assert problem == read(SHOPS, start="Brook")
    assert lexitour.check(pickle.loads(pickle.dumps(read(SHOPS))), [1, 2]).cost == 10
    assert read(SHOPS, groups="city,group\n0,a\nFell,b\n").groups == {
        "a": ("Acme",),
        "b": ("Fell",),
    }


@pytest.mark.parametrize("names", ["aab", "a b", "123"])
def test_customers_that_are_not_told_apart_from_each_other_or_from_rows_are_numbered(read, names):
    text = "x,y,Customer\n" + "".join(f"{at},0,{name}\n" for at, name in enumerate(names))
    assert read(text).cities == (0, 1, 2)


def test_a_name_serves_where_cities_are_shared_and_beside_an_id(read):
    assert read("id,name,city,x,y\n7,a,Ayr,0,0\n8,b,Ayr,1,1\n").cities == ("a", "b")
    assert read("id,name,x,y\n7,a,0,0\n8,b,1,1\n").cities == ("a", "b")
    assert read("id,name,x,y\n7,a,0,0\n8,a,1,1\n").cities == (7, 8)
    assert read("name,city,x,y\na,Ayr,0,0\nb,Ely,1,1\n").cities == ("Ayr", "Ely")


def test_the_order_within_a_point_is_noted_and_can_be_given(read, caplog):
    text = 'name,place\na,"1.5, 2.5"\nb,"3.5, 4.5"\n'
    assert read(text).coordinates[0].tolist() == [1.5, 2.5]
    assert "taken for latitude, longitude; if they are not, give --column lonlat=" in caplog.text
    assert read(text, columns={"lonlat": "place"}).coordinates[0].tolist() == [2.5, 1.5]
    assert read(text, columns={"xy": "place"}).metric == "euclidean"
    assert read("WKT,n\nPOINT (500100.5 4000.5),a\nPOINT (500 40),b\n").metric == "euclidean"
