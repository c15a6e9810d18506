"""The files of the reading benchmark: long leg lists, and files just past each limit."""

import gzip
import itertools
import math
import random
import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path

from lexitour.model.limits import MAX_CITIES, MAX_MODES, MAX_STORED_COSTS

# Per style: a city's label, the modes, and a cost.
STYLES = {
    "numbered cities, whole costs": (str, "1234", lambda draw: int(1000 * draw)),
    "named cities, prices in cents": (
        "City {}".format,
        ("rail", "road", "air", "ferry"),
        lambda draw: f"{1000 * draw:.2f}",
    ),
    "quoted names with accents, dates": (
        '"São José {}, Brasil"'.format,
        ("2026-03-01", "2026-03-02", "2026-03-03", "2026-03-04"),
        lambda draw: int(1000 * draw),
    ),
    "numbered cities, costs of 17 digits": (str, "1234", lambda draw: 1000 * draw),
}


def write_leg_list(path: Path, style: str, rows: int) -> None:
    """Distinct legs in a random order."""
    label, modes, cost = STYLES[style]
    cities = [label(city) for city in range(math.isqrt(rows // len(modes)) + 2)]
    legs = [(a, b, mode) for a, b in itertools.permutations(cities, 2) for mode in modes]
    draws = random.Random(1)
    lines = (f"{a},{b},{mode},{cost(draws.random())}\n" for a, b, mode in draws.sample(legs, rows))
    _write(path, "from,to,mode,cost\n", lines)


def _write(path: Path, head: str, body: Iterable[str] = (), foot: str = "") -> None:
    with open(path, "w", encoding="utf-8") as file:
        file.writelines(itertools.chain([head], body, [foot]))


def _text(head: str, line: str = "", count: int = 0, foot: str = "") -> Callable[[Path], None]:
    """`line` is repeated, with its number in place of {0}."""
    return lambda path: _write(path, head, map(line.format, range(count)), foot)


def _hollow(path: Path) -> None:
    with open(path, "wb") as file:
        file.truncate(2**31 + 1)


def _packed(path: Path) -> None:
    with gzip.open(path, "wb", compresslevel=1) as file:
        file.writelines([b" " * 2**24] * 129)


def _workbook(*rows: bytes) -> Callable[[Path], None]:
    links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"

    def write(path: Path) -> None:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            sheets = '<sheets><sheet name="legs" r:id="a"/></sheets>'
            archive.writestr("xl/workbook.xml", f'<workbook xmlns:r="{links}">{sheets}</workbook>')
            link = f'<Relationship Id="a" Type="{links}/worksheet" Target="worksheets/a.xml"/>'
            archive.writestr("xl/_rels/workbook.xml.rels", f"<Relationships>{link}</Relationships>")
            link = f'<Relationship Id="b" Type="{links}/officeDocument" Target="xl/workbook.xml"/>'
            archive.writestr("_rels/.rels", f"<Relationships>{link}</Relationships>")
            with archive.open("xl/worksheets/a.xml", "w", force_zip64=True) as sheet:
                sheet.writelines([b"<worksheet><sheetData>", *rows, b"</sheetData></worksheet>"])

    return write


_SIDE = math.isqrt(MAX_STORED_COSTS) + 1
_ONES = ",".join("1" * _SIDE)
_TOP = ",".join(map(str, range(_SIDE)))
_EXPLICIT = "EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"
_FAR_CELLS = [b'<row><c r="%s"><v>1</v></c></row>' % cell for cell in (b"A1", b"XFD1048576")]
_CITIES, _MODES, _COSTS = (f"limit of {n:,}" for n in (MAX_CITIES, MAX_MODES, MAX_STORED_COSTS))

# A title, the file's name, what writes it, and words that its refusal must have.
PAST_LIMITS = [
    ("Cities, leg list", "a.csv", _text("from,to,cost\n", "a{0},b{0},1\n", 500_001), _CITIES),
    ("Cities, city list", "a.csv", _text("city,x,y\n", "a{0},{0},1\n", 1_000_001), _CITIES),
    (
        "Cities, JSON",
        "a.json",
        _text('{"metric": "euclidean", "coordinates": [', "[{0},1],", MAX_CITIES, "[0,0]]}"),
        _CITIES,
    ),
    ("Cities, TSPLIB", "a.tsp", _text("DIMENSION: 1000001\n" + _EXPLICIT), _CITIES),
    ("Modes, leg list", "a.csv", _text("from,to,mode,cost\n", "a,b,{0},1\n", 1001), _MODES),
    ("Modes, JSON", "a.json", _text('{"costs": [', "[[0]],", MAX_MODES, "[[0]]]}"), _MODES),
    ("Costs, matrix", "a.csv", _text(f",{_TOP}\n", f"{{0}},{_ONES}\n", _SIDE), _COSTS),
    (
        "Costs, JSON",
        "a.json",
        _text('{"costs": [', f"[{_ONES}],", _SIDE - 1, f"[{_ONES}]]}}"),
        _COSTS,
    ),
    (
        "Costs, TSPLIB",
        "a.tsp",
        _text(f"DIMENSION: {_SIDE}\n{_EXPLICIT}", _ONES.replace(",", " ") + "\n", _SIDE),
        _COSTS,
    ),
    ("Cells, workbook", "a.xlsx", _workbook(*_FAR_CELLS), _COSTS),
    ("File size", "a.csv", _hollow, "2 GiB"),
    ("File size, gzip", "a.csv.gz", _packed, "2 GiB"),
    ("File size, workbook", "a.xlsx", _workbook(*[b" " * 2**24] * 129), "2 GiB"),
    ("Nesting, JSON", "a.json", _text("[" * 1_000_000), "limit of 20"),
    ("Total, leg list", "a.csv", _text("from,to,cost\na,b,5e15\nb,a,5e15\n"), "2^53"),
    ("Total, JSON", "a.json", _text('{"costs": [[0, 5e15], [5e15, 0]]}'), "2^53"),
    ("Total, TSPLIB", "a.tsp", _text(f"DIMENSION: 2\n{_EXPLICIT}0 5e15 5e15 0\n"), "2^53"),
]
