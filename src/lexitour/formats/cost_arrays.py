"""Costs that come as a bare array: a JSON matrix, a router's table, or a file of `numpy.save`."""

import contextlib
import io
import logging
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from lexitour.formats.tables.missing_legs import complete
from lexitour.formats.tables.options import TableOptions
from lexitour.model.arrays import Floats
from lexitour.model.cost_fields import Degrees, network_of
from lexitour.model.costs import DenseCosts
from lexitour.model.errors import LexitourError, naming
from lexitour.model.limits import require_size
from lexitour.model.problem import field_names
from lexitour.model.wording import listed, shown

log = logging.getLogger(__name__)

_ROUTER_MATRICES = {"durations": "s", "distances": "m"}  # with their units


def is_router_table(document: Mapping[str, Any]) -> bool:
    """Whether it is an answer of OSRM's table service, or of one that is laid out alike."""
    is_answer = "code" in document or any(key in document for key in _ROUTER_MATRICES)
    return is_answer and document.keys().isdisjoint({"format", *field_names()} - {"name"})


def is_matrix(rows: list[Any]) -> bool:
    """Whether a JSON list is a stack of matrices, or a square without labels."""
    if not rows or not all(isinstance(row, list) and row for row in rows):
        return False
    is_square = all(len(row) == len(rows) for row in rows)
    is_bare = not any(isinstance(row[0], str) for row in rows) and not isinstance(rows[0][-1], str)
    if isinstance(rows[0][0], list) or not (is_square and is_bare):
        return isinstance(rows[0][0], list)
    # Three legs are a square too, but their diagonal is no constant.
    return len(rows) > 4 or all(row[at] in (rows[0][0], 0, None) for at, row in enumerate(rows))


def matrix_fields(
    costs: Any, source: str, options: TableOptions, field: str = "costs"
) -> dict[str, Any]:
    """The problem's fields for a matrix, or for one per mode."""
    if (
        options.sheets
        or options.labels not in (None, "none")
        or options.columns.keys() - {"cost", "city", "group"}
    ):
        raise LexitourError(
            f"{source}: it is a bare matrix, so it has no sheets, labels or columns"
        )
    values = _stack(costs, f"{source}: {field}")
    for matrix in values:
        complete(matrix, options, source)
    return {"costs": DenseCosts(values)}


def _stack(costs: Any, place: str) -> Floats:
    """`[mode, from, to]`, with infinity for a missing leg and on the diagonal."""
    with contextlib.suppress(ValueError, TypeError, OverflowError):
        values = np.array(costs, dtype=np.float64, order="C", ndmin=3)
        if (
            values.ndim == 3
            and values.shape[1] == values.shape[2]
            and not np.isneginf(values).any()
        ):
            for matrix in values:
                np.fill_diagonal(matrix, np.inf)
            return np.fmin(values, np.inf, out=values)
    try:  # The model knows what else a matrix may hold, and has the words for its faults.
        store = network_of({"costs": costs}).costs
    except LexitourError as error:
        raise LexitourError(place + str(error).removeprefix("costs")) from None
    assert isinstance(store, DenseCosts)
    return store.values.copy()


def router_fields(
    document: Mapping[str, Any], source: str, options: TableOptions
) -> dict[str, Any]:
    """The problem's fields for a router's table."""
    present = [key for key in _ROUTER_MATRICES if document.get(key) is not None]
    if not present:
        said = shown(document.get("message", document.get("code")))
        raise LexitourError(f"{source}: it has neither durations nor distances, and says {said}")
    chosen = [*map(_plural, options.columns.get("cost", ()))]
    if len(chosen) > 1 or not set(chosen) <= set(present):
        raise LexitourError(f"{source}: the cost may be {listed(present, joint='or')}")
    if not chosen and len(present) > 1:
        log.warning(
            "%s: the durations are the costs; for the distances give --column cost=distances",
            source,
        )
    key = (chosen or present)[0]
    names, locations = _waypoints(document.get("sources"))
    other_names, others = _waypoints(document.get("destinations"))
    if locations and others and locations != others:
        cause = "its sources are not its destinations; ask for the table between all points"
        raise LexitourError(f"{source}: {cause}")
    fields = matrix_fields(document[key], source, options, key)
    fields |= _router_quantities(document, source, options, key)
    # A router gives each point the name of its street, which may be empty or shared.
    if (names := names or other_names) and all(names) and len(set(names)) == len(names):
        fields["cities"] = names
    if (locations := locations or others) and None not in locations:
        with naming(source):
            points = network_of({"coordinates": locations, "metric": "euclidean"}).coordinates
        fields["coordinates"] = None if points is None else Degrees(points)
    return fields


def _plural(name: object) -> str:
    return str(name).lower().removesuffix("s") + "s"


def _router_quantities(
    document: Mapping[str, Any], source: str, options: TableOptions, cost: str
) -> dict[str, Any]:
    """The matrices that are asked for. `time` is the durations, in minutes."""
    wanted = options.wanted
    keys = {name: _plural(name) for name in wanted.names}
    if wanted.has_speed:
        keys["distance"] = "distances"
    elif "time" in keys or wanted.all_columns or wanted.chosen.get("time") or wanted.has_clock:
        keys["time"] = "".join(map(_plural, wanted.chosen.get("time", ["durations"])))
        if keys["time"] not in ("", "durations"):
            raise LexitourError(f'{source}: the time may only be "durations"')
    quantities, units = {}, {"cost": _ROUTER_MATRICES[cost]}
    for name, key in keys.items():
        if key in _ROUTER_MATRICES and document.get(key) is not None:
            values = _stack(document[key], f"{source}: {key}")
            if options.both_ways:
                values = np.where(np.isinf(values), values.swapaxes(1, 2), values)
            quantities[name] = values / 60 if name == "time" else values
            units[name] = "min" if name == "time" else _ROUTER_MATRICES[key]
    return {"quantities": quantities, "units": units} if quantities else {"units": units}


def _waypoints(given: object) -> tuple[list[str], list[Any]]:
    points = (
        [own if isinstance(own, dict) else {} for own in given] if isinstance(given, list) else []
    )
    names = [name if isinstance(name := point.get("name"), str) else "" for point in points]
    return names, [point.get("location") for point in points]


def saved_array(data: bytes, source: str) -> Any:
    """The numbers in an .npy file, of which no copy is made."""
    file = io.BytesIO(data)
    try:
        is_first_version = np.lib.format.read_magic(file) == (1, 0)
        header = (
            np.lib.format.read_array_header_1_0
            if is_first_version
            else np.lib.format.read_array_header_2_0
        )
        shape, by_columns, dtype = header(file)
    except Exception as error:  # NumPy parses the header as Python, which fails in many ways.
        raise LexitourError(f"{source}: the .npy file is damaged: {shown(str(error))}") from None
    if dtype.kind not in "iuf" or len(shape) not in (2, 3) or min(shape) < 1:
        raise LexitourError(f"{source}: expected a matrix of numbers, not {dtype} of shape {shape}")
    require_size(source, stored_costs=math.prod(shape))
    if len(data) - file.tell() != math.prod(shape) * dtype.itemsize:
        raise LexitourError(f"{source}: the .npy file is damaged or cut short")
    return np.frombuffer(data, dtype, offset=file.tell()).reshape(
        shape, order="F" if by_columns else "C"
    )
