"""Reading TSPLIB problems: TSP, ATSP, GTSP, AGTSP, OP, SOP, CVRP and the short form of GLNS."""

import logging
from typing import Any

import numpy as np

from lexitour.formats.tsplib_syntax import (
    END_OF_LIST,
    Entry,
    entries,
    require_bare,
    require_known,
    required,
    rows_by_id,
)
from lexitour.formats.tsplib_variants import VARIANTS, note_trucks
from lexitour.model.arrays import Floats, Longs
from lexitour.model.costs import DenseCosts, MetricCosts
from lexitour.model.errors import naming
from lexitour.model.inputs.grouping import Grouping, SourcedGroups
from lexitour.model.limits import require_size
from lexitour.model.metrics import METRICS, dimensions
from lexitour.model.problem import Problem
from lexitour.model.shape import NONE
from lexitour.model.values import plain
from lexitour.model.wording import counted, listed

log = logging.getLogger(__name__)

WEIGHT_TYPES = tuple(metric for metric in METRICS if metric.isupper())
DISPLAY_AFTER_EOF = "LEXITOUR_DISPLAY_SECTION"
"""Heads the coordinates that are written after EOF, since GLKH refuses them beside a matrix."""

_TYPES = ("TSP", "ATSP", "GTSP", "AGTSP", *VARIANTS)
_KEYWORDS = (
    *("NAME", "TYPE", "COMMENT", "DIMENSION", "GTSP_SETS", "EDGE_WEIGHT_TYPE"),
    *("EDGE_WEIGHT_FORMAT", "EDGE_DATA_FORMAT", "NODE_COORD_TYPE", "DISPLAY_DATA_TYPE"),
    *("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DISPLAY_DATA_SECTION", "GTSP_SET_SECTION"),
    "FIXED_EDGES_SECTION",
)
# Layout: (its rows lie above the diagonal, it has the diagonal). The matrix is symmetric, so
# the columns of one triangle are the rows of the other.
_TRIANGLES = {
    "UPPER_ROW": (True, False),
    "LOWER_COL": (True, False),
    "UPPER_DIAG_ROW": (True, True),
    "LOWER_DIAG_COL": (True, True),
    "LOWER_ROW": (False, False),
    "UPPER_COL": (False, False),
    "LOWER_DIAG_ROW": (False, True),
    "UPPER_DIAG_COL": (False, True),
}
_LAYOUTS = ("FULL_MATRIX", *_TRIANGLES)

Groups = dict[int, list[int]]


def parse_problem(text: str, source: str, changes: dict[str, Any]) -> Problem:
    """The problem in a TSPLIB file, with `changes` in place of its fields."""
    found = entries(text, source)
    if section := _display_after_eof(text, source):
        found.setdefault("DISPLAY_DATA_SECTION", section)
    fields = _short_form(found, source) if "N" in found else _long_form(found, source)
    if "NAME" in found:
        fields["name"] = found["NAME"].value or None
    with naming(source):
        problem = Problem(**fields)
        problem = problem.replace(**changes) if changes else problem
    if "groups" in fields and "groups" not in changes:
        _note_loose_cities(problem, source)
    is_stated = changes.get("salesmen") is not None or changes.get("bases")
    if "CAPACITY" in found and "VEHICLES" not in found and not is_stated:
        note_trucks(text, source)
    return problem


def _display_after_eof(text: str, source: str) -> Entry | None:
    start = text.rfind(DISPLAY_AFTER_EOF)
    if start < 0 or text[text.rfind("\n", 0, start) + 1 : start].strip():
        return None
    points = text[start + len(DISPLAY_AFTER_EOF) :]
    return Entry(source, text.count("\n", 0, start) + 1, DISPLAY_AFTER_EOF, points)


def _note_loose_cities(problem: Problem, source: str) -> None:
    shape = problem._shape
    loose = np.setdiff1d(np.flatnonzero(shape.group_of == NONE), (shape.start, shape.end))
    if loose.size:
        some = listed((problem.cities[city] for city in loose), 3)
        fate = "" if "visits" in problem._given else ", and so not visited; --visits allows more"
        log.warning("%s: %s in no set (%s)%s", source, counted(len(loose), "city"), some, fate)


def _note_asymmetry(kind: Entry, values: Floats) -> None:
    if (unequal := values != values.T).any():
        tail, head = divmod(int(unequal.argmax()), len(values))
        out, back = plain(values[tail, head]), plain(values[head, tail])
        log.warning(
            f"%s: TYPE is {kind.word()}, but the matrix is not symmetric ({tail + 1} to {head + 1} "
            f"costs {out}, and {back} back); each way keeps its cost, as in an A{kind.word()}",
            kind.source,
        )


def _long_form(found: dict[str, Entry], source: str) -> dict[str, Any]:
    if "TYPE" in found and found["TYPE"].word() == "TOUR":
        raise found["TYPE"].error("this is a tour, not a problem")
    kind = _choice(found["TYPE"], _TYPES) if "TYPE" in found else "TSP"
    variant = VARIANTS.get(kind)
    require_known(found, _KEYWORDS + (variant.keywords if variant else ()))
    size = _size(required(found, "DIMENSION", source))
    weight_type = "EXPLICIT"
    if "EDGE_WEIGHT_TYPE" in found or "EDGE_WEIGHT_SECTION" not in found:
        entry = required(found, "EDGE_WEIGHT_TYPE", source)
        weight_type = _choice(entry, ("EXPLICIT", *WEIGHT_TYPES))
    if weight_type == "EXPLICIT":
        fields = _explicit(found, size, source, has_count=kind == "SOP")
        is_full = found["EDGE_WEIGHT_FORMAT"].word() == "FULL_MATRIX"
        if is_full and "TYPE" in found and kind in ("TSP", "GTSP"):
            _note_asymmetry(found["TYPE"], fields["costs"].values[0])
    else:
        fields = _from_coordinates(found, size, weight_type, source)
    if kind.endswith("GTSP") or "GTSP_SETS" in found or "GTSP_SET_SECTION" in found:
        section = required(found, "GTSP_SET_SECTION", source)
        fields["groups"] = _groups(section, _listed_sets(section), fields["cities"])
        _require_set_count(found.get("GTSP_SETS"), len(fields["groups"]))
    if "FIXED_EDGES_SECTION" in found:
        costs = fields["costs"]
        is_directed = kind.startswith(("A", "SOP")) or (
            isinstance(costs, DenseCosts) and (costs.values[0] != costs.values[0].T).any()
        )
        pairs = _fixed_edges(found["FIXED_EDGES_SECTION"], fields["cities"])
        fields["required_legs" if is_directed else "required_edges"] = pairs or None
    return fields | (variant.fields(found, fields, source) if variant else {})


def _fixed_edges(section: Entry, cities: list[int]) -> list[list[int]]:
    ids, known = section.ids(section.numbers()).tolist(), set(cities)
    if ids[-1:] == [END_OF_LIST]:
        ids.pop()
    for at, city in enumerate(ids):
        if city not in known:
            raise section.error(f"a fixed edge has city {city}, which does not exist", at)
    if len(ids) % 2:
        raise section.error("the last fixed edge has only one city", at=len(ids) - 1)
    return [ids[at : at + 2] for at in range(0, len(ids), 2)]


def _explicit(found: dict[str, Entry], size: int, source: str, has_count: bool) -> dict[str, Any]:
    section = required(found, "EDGE_WEIGHT_SECTION", source)
    layout = _choice(required(found, "EDGE_WEIGHT_FORMAT", source), _LAYOUTS)
    if has_count and len(numbers := section.numbers()) > size * size and numbers[0] == size:
        section = section.without_first_word()
    fields = {"costs": _matrix(section, size, layout), "cities": list(range(1, size + 1))}
    if picture := found.get("DISPLAY_DATA_SECTION") or found.get("NODE_COORD_SECTION"):
        ids, points = rows_by_id(picture, size, widths=(2, 3))
        if ids[0] != 1 or ids[-1] != size:
            raise picture.error(f"with a matrix, the ids in {picture.keyword} must be 1 to {size}")
        fields["coordinates"] = points[:, :2]
    return fields


def _from_coordinates(
    found: dict[str, Entry], size: int, weight_type: str, source: str
) -> dict[str, Any]:
    if section := found.get("EDGE_WEIGHT_SECTION"):
        raise section.error(f"a matrix needs EDGE_WEIGHT_TYPE EXPLICIT, not {weight_type}")
    if weight_type == "EXACT_2D":
        log.warning("%s: under EXACT_2D a cost is 1000 times the distance, rounded", source)
    section = required(found, "NODE_COORD_SECTION", source)
    ids, points = rows_by_id(section, size, widths=dimensions(weight_type))
    return {"costs": MetricCosts(points, weight_type), "cities": ids.tolist()}


def _short_form(found: dict[str, Entry], source: str) -> dict[str, Any]:
    """N and M, then one line per set with no end mark, then the full matrix."""
    require_known({k: v for k, v in found.items() if k not in ("N", "M")}, ("NAME",))
    size, set_count = _size(found["N"]), required(found, "M", source).count()
    first, last = sorted((found["N"], found["M"]), key=lambda entry: entry.line)
    require_bare(first)
    data = last.below()
    lines = data.body.split("\n")
    filled = [index for index, line in enumerate(lines) if line.strip()]
    if len(filled) <= set_count:
        raise last.error(f"{set_count} sets and a matrix should follow; is the file cut short?")
    split = filled[set_count]
    section = Entry(source, data.line, "the list of sets", "\n".join(lines[:split]))
    lengths = [len(lines[index].split()) for index in filled[:set_count]]
    rows = np.split(section.ids(section.numbers()), np.cumsum(lengths)[:-1])
    matrix = Entry(source, data.line + split, "the matrix", "\n".join(lines[split:]))
    costs, cities = _matrix(matrix, size, "FULL_MATRIX"), list(range(1, size + 1))
    return {"costs": costs, "cities": cities, "groups": _groups(section, rows, cities)}


def _matrix(section: Entry, size: int, layout: str) -> DenseCosts:
    require_size(f"{section.source}, line {section.line}", stored_costs=size * size)
    numbers = section.numbers()
    needed = size * size
    if layout in _TRIANGLES:
        needed = size * (size + 1 if _TRIANGLES[layout][1] else size - 1) // 2
    if len(numbers) != needed:
        hint = "; is the file cut short?" if len(numbers) < needed else ""
        raise section.error(
            f"{section.keyword} has {len(numbers):,} numbers, but {layout} "
            f"for {size:,} cities takes {needed:,}{hint}",
            at=min(len(numbers) - 1, needed),
        )
    if (bottomless := np.flatnonzero(np.isneginf(numbers))).size:
        raise section.error("a cost cannot be minus infinity", at=int(bottomless[0]))
    numbers[np.isnan(numbers)] = np.inf
    if layout in _TRIANGLES:
        values = _mirrored(numbers, size, *_TRIANGLES[layout])
    else:
        values = numbers.reshape(size, size)
    np.fill_diagonal(values, np.inf)
    return DenseCosts(values[np.newaxis])


def _mirrored(numbers: Floats, size: int, upper: bool, diagonal: bool) -> Floats:
    triangle = (
        ~np.tri(size, k=-diagonal, dtype=bool)
        if upper
        else np.tri(size, k=diagonal - 1, dtype=bool)
    )
    values = np.empty((size, size))
    values[triangle] = numbers
    values.T[triangle] = numbers
    return values


def _listed_sets(section: Entry) -> list[Longs]:
    """Each set's id, its cities and its end mark."""
    ids = section.ids(section.numbers())
    if not ids.size or ids[-1] != END_OF_LIST:
        raise section.error(
            "the last set does not end with -1; is the file cut short?", at=len(ids) - 1
        )
    return np.split(ids, np.flatnonzero(ids == END_OF_LIST)[:-1] + 1)


def _groups(section: Entry, rows: list[Longs], cities: list[int]) -> Groups:
    """Rows hold all the section's numbers in order, which lets errors name their line."""
    groups: Groups = {}
    owners: dict[int, int | None] = dict.fromkeys(cities)
    start = 0
    for row in rows:
        label, *members = row.tolist()
        if members and members[-1] == END_OF_LIST:
            members.pop()
        if label == END_OF_LIST and not members:  # a second mark, closing the section
            start += 1
            continue
        if label in groups or not members:
            fault = "is listed twice" if members else "has no cities"
            raise section.error(f"set {label} {fault}", at=start)
        for at, city in enumerate(members, start + 1):
            if city not in owners:
                raise section.error(f"set {label} lists city {city}, which does not exist", at)
            if owners[city] is not None:
                raise section.error(
                    f"set {label} lists city {city}, which is already in set {owners[city]}; "
                    "sets may not overlap, and each ends with -1",
                    at,
                )
            owners[city] = label
        groups[label] = members
        start += len(row)
    if not groups:
        raise section.error(f"{section.keyword} has no sets")
    return SourcedGroups(groups, Grouping("set", means_one_each=True))


def _require_set_count(header: Entry | None, count: int) -> None:
    if header and header.count() != count:
        raise header.error(f"GTSP_SETS is {header.count():,}, but GTSP_SET_SECTION has {count:,}")


def _size(entry: Entry) -> int:
    size = entry.count()
    require_size(f"{entry.source}, line {entry.line}", cities=size)
    return size


def _choice(entry: Entry, choices: tuple[str, ...]) -> str:
    word = entry.word()
    if word not in choices:
        raise entry.error(
            f"{entry.keyword} {word[:40]} is not supported; use one of {', '.join(choices)}"
        )
    return word
