import gzip
import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lexitour import formats
from lexitour.formats import reading
from lexitour.model.errors import LexitourError

TSP = "NAME: três\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n"


def document(*cities):
    costs = [[1] * len(cities)] * len(cities)
    return json.dumps({"cities": cities, "costs": costs}, ensure_ascii=False, indent=1)


@pytest.fixture
def saved(tmp_path):
    def save(data, name="problem"):
        (tmp_path / name).write_bytes(data)
        return tmp_path / name

    return save


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding",
    ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"],
)
def test_any_encoding_and_line_ending_gives_the_same_text(encoding, ending):
    assert reading.decode(TSP.replace("\n", ending).encode(encoding), "in") == TSP


@pytest.mark.parametrize(
    ("encoding", "cities"),
    [
        ("cp1252", ("São Paulo", "Umeå", "Zürich", "Genève")),
        ("cp1252", ("Köln", "Bonn")),
        ("cp1252", ("Málaga", "A Coruña", "Århus", "Tromsø")),
        ("cp1250", ("Łódź", "Gdańsk", "Wrocław", "Poznań")),
        ("cp1251", ("Москва", "Казань", "Новосибирск")),
        ("cp932", ("東京", "大阪", "さいたま")),
        ("gb18030", ("北京", "上海", "广州")),
        ("mac_roman", ("São Paulo", "Köln")),
        ("mac_roman", ("São Paulo", "Umeå", "Zürich", "Genève")),
    ],
)
def test_a_legacy_code_page_is_recognised_and_named(saved, caplog, encoding, cities):
    assert formats.read(saved(document(*cities).encode(encoding))).cities == cities
    assert encoding in caplog.text


@pytest.mark.parametrize("name", ["a.json", "a.tsp", "a.txt", "a.json.gz"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_content_picks_the_format(saved, name, pack):
    assert formats.read(saved(pack(TSP.encode()), name)).cities == (1, 2)
    assert formats.read(str(saved(pack(document("a", "b").encode()), name))).cities == ("a", "b")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b" \n", "the file is empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not a text file"),
        (TSP.encode("utf-16")[:-1], "damaged or cut short"),
        (gzip.compress(TSP.encode())[:-9], "damaged or cut short"),
    ],
)
def test_what_is_not_a_whole_text_is_refused(saved, data, message):
    with pytest.raises(LexitourError, match=f"problem: .*{message}"):
        formats.read(saved(data))


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    for path in (tmp_path / "absent.json", tmp_path):
        with pytest.raises(LexitourError, match=f"{path.name}: cannot read it"):
            formats.read(path)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with open(tmp_path / "huge.tsp", "wb") as file:
        file.truncate(2**31 + 1)
    with pytest.raises(LexitourError, match="limit of 2 GiB"):
        formats.read(tmp_path / "huge.tsp")


@pytest.mark.parametrize("members", [1, 4])
def test_the_limit_holds_after_unpacking(saved, monkeypatch, members):
    monkeypatch.setattr(reading, "MAX_FILE_BYTES", 3000)
    with pytest.raises(LexitourError, match="limit of 2 GiB once unpacked"):
        formats.read(saved(gzip.compress(b" " * (4000 // members)) * members))


def test_an_archive_that_is_measured_first_is_still_read_whole(saved, monkeypatch):
    monkeypatch.setattr(reading, "_UNCOUNTED_BYTES", 10)
    assert reading.read_bytes(saved(gzip.compress(TSP.encode()))) == TSP.encode()


SAMPLES = [
    pack(text.encode(encoding))
    for text in (TSP, document("a", "é"))
    for encoding in ("utf-8", "utf-16")
    for pack in (bytes, lambda data: gzip.compress(data, mtime=0))
]


@settings(derandomize=True, max_examples=300, deadline=None, database=None)
@given(st.sampled_from(SAMPLES), st.integers(0, 200), st.integers(0, 200), st.binary(max_size=4))
def test_mangled_bytes_give_a_problem_or_an_error(tmp_path_factory, data, place, removed, junk):
    path = tmp_path_factory.getbasetemp() / "mangled"
    path.write_bytes(data[:place] + junk + data[place + removed :])
    try:
        outcome = formats.read(path).cities
    except LexitourError as error:
        outcome = "mangled" in str(error)
    assert outcome
