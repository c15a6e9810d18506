"""From the fields `costs`, `legs`, `coordinates` and `metric` to a store and its labels."""

import logging
from collections.abc import Callable, Mapping
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from lexitour.model import metrics
from lexitour.model.amount_fields import amount_columns, tariff_stores
from lexitour.model.arrays import Floats, Floats3D
from lexitour.model.costs import Costs, DenseCosts, MetricCosts, SparseCosts, TariffCosts
from lexitour.model.errors import LexitourError
from lexitour.model.inputs.frame_matrices import in_label_order, is_frame
from lexitour.model.inputs.sparse_matrices import is_sparse, layers_of, sparse_costs
from lexitour.model.inputs.triangles import zero_half
from lexitour.model.labels import Labels
from lexitour.model.leg_table import LegTable
from lexitour.model.legs import MINUS_INFINITY, LegColumns, sparse_network
from lexitour.model.limits import require_size
from lexitour.model.values import as_floats, as_list, is_list, plain
from lexitour.model.wording import counted, shown, suggestion

log = logging.getLogger(__name__)


class Degrees(NamedTuple):
    """Coordinates known to be longitude and latitude, which a picture draws as a map."""

    points: Floats


class Network(NamedTuple):
    """Everything about a problem but its rules."""

    costs: Costs
    cities: Labels
    modes: Labels
    coordinates: Floats | None
    in_degrees: bool = False
    table: LegTable | None = None  # where listed legs have amounts; `costs` has the cheapest
    tariffs: Mapping[str, TariffCosts] = {}  # per quantity

    def given_coordinates(self) -> Degrees | Floats | None:
        """The field `coordinates` that makes these again."""
        points = self.coordinates
        return Degrees(points) if self.in_degrees and points is not None else points


def network_of(given: Mapping[str, Any]) -> Network:
    """Validate whichever cost form is given, with `cities`, `modes` and `coordinates`."""
    forms = [field for field in ("costs", "legs", "metric") if field in given]
    if not forms:
        raise LexitourError("costs: missing; give costs, legs, or coordinates with a metric")
    if len(forms) > 1:
        raise LexitourError(f"{forms[0]} and {forms[1]}: give the costs in only one form")
    cities, modes = listed_labels(given)
    places = given.get("coordinates")
    in_degrees = isinstance(places, Degrees) and "metric" not in given
    places = places.points if isinstance(places, Degrees) else places
    points = None if places is None else _points(places)
    costs: Any = given.get("costs")
    tariffs: dict[str, TariffCosts] = {}
    if "tariffs" in given and "metric" not in given:
        raise LexitourError(
            "tariffs: they need coordinates and a metric, in place of costs or legs"
        )
    if "legs" in given:
        costs, cities, modes = _from_legs(given["legs"], cities, modes)
    elif "metric" in given:
        costs = _from_metric(given["metric"], points)
        if "tariffs" in given:
            tariffs, modes = tariff_stores(given["tariffs"], costs, modes)
            costs = tariffs["cost"]
    elif not isinstance(costs, Costs | LegTable):
        costs, cities, modes = _from_matrices(costs, "costs", cities, modes)
    table = costs if isinstance(costs, LegTable) else None
    if table is not None:
        costs = table.store(table.costs, np.flatnonzero(table.ways < table.mode_count))
    source = "coordinates" if "metric" in given else forms[0]
    require_size(source, cities=costs.city_count, modes=costs.mode_count)
    cities = _fitted(cities, "cities", "city", costs.city_count, source)
    modes = _fitted(modes, "modes", "mode", costs.mode_count, source)
    if isinstance(costs, MetricCosts):
        points = costs.points
    if points is not None and len(points) != len(cities):
        sizes = f"{counted(len(points), 'point')} for {counted(len(cities), 'city')}"
        raise LexitourError(f"coordinates: {sizes}; give one for each city")
    return Network(costs, cities, modes, points, in_degrees, table, tariffs)


def listed_labels(given: Mapping[str, Any]) -> tuple[Labels | None, Labels | None]:
    """The fields `cities` and `modes`, where they are given."""
    return _listed(given, "cities", "city"), _listed(given, "modes", "mode")


def _listed(given: Mapping[str, Any], field: str, kind: str) -> Labels | None:
    if field not in given:
        return None
    if isinstance(given[field], Labels):
        ready: Labels = given[field]
        return ready
    items = as_list(given[field], field, "a list of labels")
    require_size(field, **{field: len(items)})
    if not len(items):
        raise LexitourError(f"{field}: the list is empty; a problem has at least one {kind}")
    return Labels.checked(kind, items, field)


def _fitted(labels: Labels | None, field: str, kind: str, count: int, source: str) -> Labels:
    if labels is None:
        return Labels.numbered(kind, count)
    if len(labels) != count:
        sizes = f"{counted(len(labels), 'label')} for the {counted(count, kind)}"
        raise LexitourError(f"{field}: {sizes} in {source}")
    return labels


def names_modes(costs: object) -> bool:
    """Whether the field `costs` gives modes' names with a matrix each. One of SciPy's is a dict."""
    return isinstance(costs, Mapping) and not is_sparse(costs)


def holds_sparse_matrices(costs: Any) -> bool:
    """Whether the field `costs` is given as SciPy's sparse matrices."""
    if names_modes(costs):
        costs = list(costs.values())
    return any(map(is_sparse, costs if isinstance(costs, list | tuple) else [costs]))


def _from_matrices(
    costs: Any, field: str, cities: Labels | None, modes: Labels | None
) -> tuple[Costs, Labels | None, Labels | None]:
    matrices, own = in_label_order(_by_place(costs, field), cities)
    if names_modes(costs):
        named = Labels.checked("mode", list(costs), field)
        modes = _fitted(modes or named, "modes", "mode", len(named), field)
        places = list(matrices)
        order = np.argsort(modes.positions(named.names, lambda _: field))
        matrices = {places[at]: matrices[places[at]] for at in order}
    if names_modes(costs) or is_frame(costs):  # a stack is unlabelled
        cities = cities or own
    store = sparse_costs if any(map(is_sparse, matrices.values())) else _dense
    return store(matrices), cities, modes


def _by_place(costs: Any, field: str) -> dict[str, Any]:
    """The one matrix, or each mode's, under the words that a message has for it."""
    if names_modes(costs):
        if not costs:
            raise LexitourError(f"{field}: no mode is given; a problem has at least one")
        require_size(field, modes=len(costs))
        named = Labels.checked("mode", list(costs), field).names
        places = [f"{field}[{shown(mode)}]" for mode in named]
        if len(set(places)) < len(places):  # long names are cut short
            places = [f"{field}[{at}]" for at in range(len(places))]
        return dict(zip(places, costs.values(), strict=True))
    if (is_frame(costs) and costs.size) or (is_sparse(costs) and costs.ndim < 3):
        return {field: costs}
    expected = "a matrix, or one matrix per mode"
    rows = layers_of(costs) if is_sparse(costs) else as_list(costs, field, expected)
    if not len(rows) or not (is_sparse(rows[0]) or is_list(rows[0])):
        raise LexitourError(f"{field}: expected a matrix, as a list of rows, not {shown(costs)}")
    require_size(field, cities=len(rows))
    if not (is_sparse(rows[0]) or is_frame(rows[0])):
        rows = [as_list(rows[0], "costs[0]", "a row"), *rows[1:]]
        if not len(rows[0]) or not is_list(rows[0][0]):
            return {field: rows}
    require_size(field, modes=len(rows))
    return {f"{field}[{mode}]": matrix for mode, matrix in enumerate(rows)}


def _dense(matrices: dict[str, Any]) -> DenseCosts:
    """The matrices are keyed by their place, for messages."""
    stack = {place: as_list(matrix, place, "a matrix") for place, matrix in matrices.items()}
    first = next(iter(stack))
    size = len(stack[first])
    require_size(first.partition("[")[0], cities=size, stored_costs=len(stack) * size * size)
    for place, rows in stack.items():
        if not len(rows):
            raise LexitourError(f"{place}: the matrix is empty; a problem has at least one city")
        if len(rows) != size:
            raise LexitourError(f"{place}: {counted(len(rows), 'row')}, but {first} has {size}")
    values = np.empty((len(stack), size, size))
    for matrix, (place, rows) in zip(values, stack.items(), strict=True):
        _fill(matrix, rows, place)
        np.fill_diagonal(matrix, np.inf)
        np.fmin(matrix, np.inf, out=matrix)  # NaN becomes +inf.
        if matrix.min() == -np.inf:
            tail, head = divmod(int(matrix.argmin()), size)
            raise LexitourError(f"{place}[{tail}][{head}]: {MINUS_INFINITY}")
        if place.startswith("costs") and (half := zero_half(matrix)):
            advice = "if that half is unfilled, add the matrix's transpose"
            log.warning("%s: all legs %s the diagonal are free; %s", place, half, advice)
    return DenseCosts(values)


def amount_matrices(matrices: Any, field: str, cities: Labels, modes: Labels) -> Floats3D:
    """In any form that costs may have. A missing amount is infinite."""
    store, _, _ = _from_matrices(matrices, field, cities, modes)
    if isinstance(store, DenseCosts):
        return store.values
    require_size(field, stored_costs=store.mode_count * store.city_count**2)
    places = np.arange(store.city_count)
    return store.lookup(places[:, None], places, np.arange(store.mode_count)[:, None, None])


def _fill(matrix: Floats, rows: Any, place: str) -> None:
    if type(rows) is np.ndarray and rows.shape == matrix.shape and rows.dtype.kind in "iuf":
        matrix[:] = rows
        return
    for tail, row in enumerate(rows):
        cells = as_list(row, f"{place}[{tail}]", "a row of costs")
        if len(cells) != len(matrix):
            sizes = f"{counted(len(cells), 'cost')} in a matrix of {counted(len(matrix), 'row')}"
            raise LexitourError(f"{place}[{tail}]: {sizes}; it must be square")
        if isinstance(cells[tail], str):  # The diagonal is ignored, and often holds a dash.
            cells = [*cells[:tail], None, *cells[tail + 1 :]]
        matrix[tail] = as_floats(cells, _cell_of(f"{place}[{tail}]"))


def _cell_of(row: str) -> Callable[[int], str]:
    return lambda at: f"{row}[{at}]"


def _columns(rows: Any, field: str, widths: tuple[int, ...], expected: str) -> list[Any]:
    """A table's columns. Its rows all have the same one of the `widths`."""
    if isinstance(rows, np.ndarray) and rows.ndim == 2 and rows.shape[1] in widths:
        return list(rows.T)
    if not set(map(type, rows)) <= {list, tuple}:
        rows = [as_list(row, f"{field}[{at}]", expected) for at, row in enumerate(rows)]
    width = len(rows[0]) if len(rows) else widths[0]
    if width not in widths:
        raise LexitourError(f"{field}[0]: expected {expected}, not {shown(rows[0])}")
    if len(set(map(len, rows))) > 1:
        at = next(at for at, row in enumerate(rows) if len(row) != width)
        sizes = f"{counted(len(rows[at]), 'value')}, but {field}[0] has {width}"
        raise LexitourError(f"{field}[{at}]: {sizes}; expected {expected}")
    return [list(map(itemgetter(column), rows)) for column in range(width)]


def _from_legs(
    legs: Any, cities: Labels | None, modes: Labels | None
) -> tuple[SparseCosts | LegTable, Labels, Labels]:
    if not isinstance(legs, LegColumns):
        legs = listed_legs(legs)
    return sparse_network(legs, cities, modes)


def listed_legs(legs: Any, both_ways: bool = False) -> LegColumns:
    """From rows, any of which may have amounts as a fifth item."""
    rows = as_list(legs, "legs", "a list of [from, to, mode, cost]")
    if isinstance(rows, np.ndarray) and rows.dtype == object:
        rows = rows.tolist()
    are_lists = not isinstance(rows, np.ndarray) and set(map(type, rows)) <= {list, tuple}
    if not (are_lists and 5 in map(len, rows)):
        return LegColumns(leg_columns(rows), both_ways)
    amounts = amount_columns([row[4] if len(row) == 5 else {} for row in rows])
    return LegColumns(
        leg_columns([row[:4] if len(row) == 5 else row for row in rows]), both_ways, amounts
    )


def leg_columns(legs: Any) -> list[Any]:
    """The columns of rows that are [from, to, mode, cost] or [from, to, cost]."""
    rows = as_list(legs, "legs", "a list of [from, to, mode, cost]")
    require_size("legs", stored_costs=len(rows))
    return _columns(rows, "legs", (4, 3), "[from, to, mode, cost]")


def _points(coordinates: Any) -> Floats:
    rows = as_list(coordinates, "coordinates", "one pair of numbers per city")
    require_size("coordinates", cities=len(rows))
    if not len(rows):
        raise LexitourError("coordinates: the list is empty; a problem has at least one city")
    columns = _columns(rows, "coordinates", (2, 3), "two or three numbers")
    points = np.column_stack([as_floats(column, _cell_of("coordinates")) for column in columns])
    if not np.isfinite(points).all():
        at = np.isfinite(points).all(axis=1).argmin()
        raise LexitourError(f"coordinates[{at}]: a coordinate is missing or not finite")
    points.flags.writeable = False
    return points


def _from_metric(name: object, points: Floats | None) -> MetricCosts:
    spellings = {metric.casefold(): metric for metric in metrics.METRICS}
    metric = spellings.get(name.casefold()) if isinstance(name, str) else None
    if metric is None:
        hint = suggestion(name, metrics.METRICS) or f"; use one of {', '.join(metrics.METRICS)}"
        raise LexitourError(f"metric: {shown(name)} is unknown{hint}")
    if points is None:
        raise LexitourError("metric: it needs coordinates, one pair per city")
    if points.shape[1] not in metrics.dimensions(metric):
        sizes = f"{metrics.dimensions(metric)[0]} coordinates per city, not {points.shape[1]}"
        raise LexitourError(f"metric: {metric} needs {sizes}")
    if metric == "haversine" and (off := np.abs(points) > (90, 360)).any():
        at, axis = np.argwhere(off)[0]
        what = f"{shown(plain(points[at, axis]))} is no {('latitude', 'longitude')[axis]}"
        raise LexitourError(f"coordinates[{at}]: {what}; haversine takes latitude, longitude")
    return MetricCosts(points, metric)
