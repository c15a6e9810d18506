"""Matrices whose labels do not run along both top and side, found by their shape.

Each way in which labels may stand is tried. A way fits where the costs beside the labels are a
square or a triangle, and it is believed where the diagonal then holds no costs.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from lexitour.formats.tables import asides
from lexitour.formats.tables.edges import Edges, may_be_label
from lexitour.formats.tables.grid import HEAD_ROWS, Sheet
from lexitour.formats.tables.layout import Block, Table
from lexitour.formats.tables.lines import Line, is_dash, is_footnote, lines_of, stated_count
from lexitour.formats.tables.matrix_labels import agreed_labels
from lexitour.formats.tables.names import name_of
from lexitour.formats.tables.numbers import is_missing, is_number, may_be_cost, number
from lexitour.formats.tables.options import TableOptions
from lexitour.model.errors import LexitourError
from lexitour.model.wording import counted

_WAYS = {"none": (False, False), "top": (True, False), "side": (False, True), "both": (True, True)}
_WIDEST_LIST = 4  # columns of a list without a header
_LEAST_PENALTY = 999  # a diagonal of one such number is meant to forbid staying


class _Fit(NamedTuple):
    block: Block
    diagonal: list[str]
    has_top: bool
    has_side: bool


def matrix_in(sheet: Sheet, options: TableOptions, *, must_be_sure: bool = False) -> Table | None:
    """The sheet as a matrix, if it has the shape of one. Only the diagonal can make that sure."""
    lines = lines_of(sheet)
    first = next((at for at, line in enumerate(lines) if line.has_costs), None)
    if first is None:
        return None
    fits = []
    if (count := stated_count(lines[first])) is not None:
        fits = list(_fits(sheet, lines[first + 1 :], options, count))
    fits += _fits(sheet, lines, options, None)
    fits.sort(key=lambda fit: fit.has_top + fit.has_side)
    fit = next((fit for fit in fits if _is_idle(fit.diagonal)), fits[0] if fits else None)
    if fit and not options.labels:
        is_bare, corner = not (fit.has_top or fit.has_side), (fit.block.rows[0], fit.block.start)
        is_wide = len(fit.block.labels) > _WIDEST_LIST and all(map(may_be_cost, fit.diagonal))
        has_corner = fit.block.tails[0] == 0 and not any(fit.block.first_heads)
        if (
            is_bare
            and has_corner
            and corner[0] < len(sheet.head)
            and Edges(sheet, *corner).are_labels()
        ):
            fit = next(_fits(sheet, lines, options, None, ["both"]), None)
        elif not _is_idle(fit.diagonal) and (must_be_sure or not (is_bare and is_wide)):
            fit = None
    return Table(sheet, "matrix", 0, options, block=fit.block) if fit else None


def misshapen(sheet: Sheet) -> LexitourError | None:
    """What is wrong with rows of numbers that are too long for a list."""
    lines = [line for line in lines_of(sheet) if line.has_costs and len(line.cells) > 1]
    if len(lines) < 2:
        return None
    width = max(line.end for line in lines) - min(line.first for line in lines)
    if width <= _WIDEST_LIST or 2 * len(lines) < width:
        return None
    return LexitourError(
        f"{sheet.at(sheet.load().line(lines[0].row))}: no header is known, and "
        f"{counted(len(lines), 'row')} of up to {width} cells are no square or triangle with an "
        "empty diagonal; is the file cut short? For a matrix give --labels top, side, both or "
        "none; for a list, name its columns with --column ROLE=NAME, or ROLE=#1 for the first"
    )


def _fits(
    sheet: Sheet,
    lines: list[Line],
    options: TableOptions,
    count: int | None,
    ways: Sequence[str] = tuple(_WAYS),
) -> Iterator[_Fit]:
    """The ways that fit, those with the fewest labels first."""
    costly = [
        at for at, line in enumerate(lines) if line.has_costs and not asides.is_total(line.cells[0])
    ]
    if not costly:
        return
    first, last = costly[0], costly[-1] + 1
    if last - first < 2 or not all(map(is_footnote, lines[last:])):
        return
    for way in [options.labels] if options.labels else ways:
        has_top, has_side = _WAYS[way]
        # Labels that are numbers look like a row of costs.
        for begin in (first, first + 1) if has_top else (first,):
            above, body = lines[:begin], [line for line in lines[begin:last] if not line.is_comment]
            if not body:
                continue
            if has_side:
                body = _with_lone_labels(above, body, lines[last:])
                above = [line for line in above if line.row < body[0].row]
            if has_top and not above:
                continue
            top = _top(sheet, above[-1]) if has_top else []
            fit = _fit(sheet, body, top, has_side)
            if fit is None or count not in (None, len(fit.block.labels)):
                continue
            size = len(fit.block.labels)
            side = [line.cells[0] for line in body if has_side]
            is_under_labels = above and not _is_title(sheet, above[-1], size, has_side)
            is_likely = (has_top or not is_under_labels) and size > 1
            if options.labels or (
                is_likely and all(_may_be_labels(texts, size) for texts in (top, side))
            ):
                yield fit


def _may_be_labels(texts: list[str], size: int) -> bool:
    """Numbers must be whole, and more than two, since two columns are likelier to be points."""
    are_numbers = bool(texts) and all(map(is_number, texts))
    return not are_numbers or (size > 2 and all(map(may_be_label, texts)))


def _is_title(sheet: Sheet, line: Line, size: int, has_side: bool) -> bool:
    """Whether a row above the costs is something other than their labels."""
    if line.is_comment or sheet.separator == " ":
        return len(_top(sheet, line)) not in (size, size + has_side)
    return len(line.cells) == 1


def _top(sheet: Sheet, line: Line) -> list[str]:
    cells = sheet.load().row(line.row)[line.first : line.end]
    if line.is_comment:  # NumPy writes its header so.
        cells = [cells[0].lstrip("#%/ "), *cells[1:]]
        cells = cells if cells[0] else cells[1:]
    return list(map(name_of, cells))


def _with_lone_labels(above: list[Line], body: list[Line], below: list[Line]) -> list[Line]:
    """A triangle without its diagonal has a first or last row that is only a label."""
    for neighbour, edge in ((above[-1:], body[0]), (below[:1], body[-1])):
        for line in neighbour:
            is_lone = len(line.cells) == 1 and line.first == edge.first and not line.is_comment
            if is_lone and len(edge.others) == 1 and not _is_idle(edge.others):
                return sorted([*body, line])
    return body


def _fit(sheet: Sheet, body: list[Line], top: list[str], has_side: bool) -> _Fit | None:
    left = min(line.first for line in body)
    side = [name_of(line.at(left)) for line in body]
    if not has_side and 2 * sum(may_be_cost(text) or is_dash(text) for text in side) <= len(side):
        return None
    if has_side and (not all(side) or len(set(side)) < len(side)):
        return None
    for start, tails, first_heads, size in _shapes(sheet, body, left + has_side, has_side):
        labels = agreed_labels(top, side if has_side else [], tails, size)
        if labels is None:
            continue
        if top and has_side and set(side) == set(labels):
            tails = [*map({label: at for at, label in enumerate(labels)}.__getitem__, side)]
        block = Block(labels, [line.row for line in body], start, tails, first_heads)
        return _Fit(block, _diagonal(sheet, block), bool(top), has_side)
    return None


def _shapes(
    sheet: Sheet, body: list[Line], start: int, has_side: bool
) -> Iterator[tuple[int, list[int], list[int], int]]:
    """A block's `start`, `tails` and `first_heads`, and the number of cities."""
    count, grid = len(body), sheet.load()
    lengths, steps, zeros = [line.end - start for line in body], [*range(count)], [0] * count
    later = [step + 1 for step in steps]
    is_rising = all(length <= step for length, step in zip(lengths, later, strict=True))
    if is_rising and lengths[-1] == count and not _is_idle(_cells(sheet, body, start, steps)):
        yield start, later, zeros, count + 1
    if lengths == later[::-1] and count > 1:  # an upper triangle, pushed to the left
        if _is_idle(_cells(sheet, body, start, zeros)):
            yield start, steps, steps, count
        else:
            yield start, steps, later, count + 1
        return
    if has_side and lengths == steps[::-1] and count > 2:
        yield start, steps, later, count
        return
    is_upper = not has_side and all(line.first - start >= at for at, line in enumerate(body))
    if is_upper and max(lengths) == count and not _is_idle(_cells(sheet, body, start, steps)):
        yield start, steps, [1] * count, count + 1
    elif has_side and max(lengths) == count + 1 and _is_idle(_cells(sheet, body, start, steps)):
        if all(
            not cell
            for line, at in zip(body, steps, strict=True)
            for cell in line.cells[1 : at + 1]
        ):
            yield start, steps, zeros, count + 1
    elif max(lengths) == count or (is_rising and has_side and lengths[-1] == count - 1):
        # In a text, a short row of a square has lost a cell, and nothing says which.
        widths = [grid.widths[line.row] - start for line in body]
        if is_rising or min(widths) >= count:
            yield start, steps, zeros, count


def _diagonal(sheet: Sheet, block: Block) -> list[str]:
    grid, places = (
        sheet.load(),
        zip(block.rows[:HEAD_ROWS], block.tails, block.first_heads, strict=False),
    )
    return [
        "".join(grid.row(row)[block.start + tail - head :][:1]).strip()
        for row, tail, head in places
        if tail >= head
    ]


def _cells(sheet: Sheet, body: list[Line], start: int, columns: list[int]) -> list[str]:
    """One cell from each of the first rows."""
    places = zip(body[:HEAD_ROWS], columns, strict=False)
    return ["".join(sheet.load().row(line.row)[start + at :][:1]).strip() for line, at in places]


def _is_idle(diagonal: list[str]) -> bool:
    """Whether these cells say only that there is no leg from a city to itself."""
    values = {number(cell) for cell in diagonal if not (is_missing(cell) or is_dash(cell))}
    if len(values) != 1:
        return not values
    value = values.pop()
    return value in (0, -1) or (value >= _LEAST_PENALTY and len(diagonal) > 2)
