"""Telling the user what was read, and what in it may not be as they meant."""

import logging
import re
import unicodedata
from collections.abc import Collection, Sequence

from lexitour.formats.tables.layout import Table
from lexitour.formats.tables.names import is_whole, labels_of
from lexitour.formats.tables.settings import has_settings
from lexitour.model.inputs import dates
from lexitour.model.inputs.headings import (
    LEG_ROLES,
    TRAVEL_ROLES,
    VISIT_ROLES,
    Roles,
)
from lexitour.model.inputs.wanted import usual_columns
from lexitour.model.labels import Label
from lexitour.model.problem import Problem
from lexitour.model.wording import counted, in_a_row, listed, shown

log = logging.getLogger(__name__)

_MOST_COMPARED = 20_000
_UNTELLING = re.compile(r"[\s\u0300-\u036f]|\.+$")  # spaces, accents and a last full stop


def note_odd_labels(place: str, kind: str, labels: Collection[Label]) -> None:
    """Point out what looks like a slip of the keyboard. The labels stay as they are."""
    if len(labels) > _MOST_COMPARED:
        return
    seen: dict[str, Label] = {}
    for label in labels:
        letters = _UNTELLING.sub("", unicodedata.normalize("NFKD", str(label)).casefold())
        if seen.setdefault(letters, label) != label:
            both = listed([seen[letters], label])
            log.warning("%s: %s count as %s; is that meant?", place, both, counted(2, kind))
            return
    words = [label for label in labels if not (str(label).isdigit() or is_whole(str(label)))]
    if len(words) == 1 and len(labels) > 3:
        odd = f"{kind} {shown(words[0])}"
        log.warning("%s: %s is no whole number, as all others are; is that meant?", place, odd)


def note_mode_order(source: str, problem: Problem) -> None:
    """Days make a timetable only under `ordered`, and only numbers and dates sort themselves."""
    texts = [mode for mode in problem.modes if isinstance(mode, str)]
    if len(texts) < 2:
        return
    if problem.mode_rule == "ordered" and not dates.readings(texts):
        log.warning("%s: the modes are taken in this order: %s", source, listed(problem.modes))
    elif "mode_rule" not in problem._given and dates.readings(texts):
        advice = "for one leg on each, in order, give --mode-rule ordered"
        log.warning(
            "%s: the modes are dates or times, which may be used in any order; %s", source, advice
        )


def note_what_was_read(
    source: str, problem: Problem, tables: Sequence[Table] = (), roles: Roles | None = None
) -> None:
    """`roles` are those of a city list."""
    counts = {"city": problem.cities, "group": problem.groups, "mode": problem.modes}
    sizes = [counted(len(things), kind) for kind, things in counts.items()]
    table = problem._network.table
    if problem.metric:
        sizes.append(f"{problem.metric} distances")
    else:
        sizes.append(
            counted(len(table.costs) if table else problem._network.costs.leg_count, "leg")
        )
    origins = ", ".join(_origins(tables, roles) if tables else ())
    log.info("read %s: %s%s", source, ", ".join(sizes), f" ({origins})" if origins else "")


def note_further_columns(table: Table, roles: Roles | None, is_told: bool = False) -> None:
    """What is taken from them, unless that `is_told` already, and what else could be."""
    place, wanted = table.sheet.place, table.options.wanted
    if not log.isEnabledFor(logging.INFO) or table.kind == "matrix" or has_settings(table):
        return
    if not is_told and (parts := _further(table)):
        log.info("read %s: %s", place, ", ".join(parts))
    unused = table.headings.unused(roles or table.roles(LEG_ROLES))
    titles = {at: table.header[at] for at in unused}
    offered = VISIT_ROLES if table.kind == "city list" else TRAVEL_ROLES
    is_settled = {"time": wanted.has_speed or "time" in table.further.amounts}
    is_settled["arrives"] = wanted.has_speed or not (
        usual_columns("departs", titles) or "departs" in table.further.roles
    )
    offers = [
        f"{shown(titles[at])} as {role}"
        for role in offered
        if role not in wanted.chosen and not is_settled.get(role)
        for at in usual_columns(role, titles)[:1]
    ]
    if offers and not wanted.all_columns:
        log.info("%s: --all-columns would also take %s", place, in_a_row(offers, "other"))


def _further(table: Table) -> list[str]:
    amounts, others = table.further
    roles = {"time": "stay"} if table.kind == "city list" else {}
    taken = [(roles.get(name, name), at) for name, at in amounts.items()]
    taken += others.items()
    return [f"{shown(table.header[at])} as {name}" for name, at in taken]


def _origins(tables: Sequence[Table], roles: Roles | None) -> list[str]:
    """The sheets, the columns whose headings are not their roles' own, and those with no role."""
    table, parts = tables[0], []
    if table.sheet.name is not None:
        parts.append(f"sheet {listed(table.sheet.name for table in tables)}")
    if table.block:
        parts.append(f"a matrix of the cities {listed(labels_of(table.block.labels), 3)}")
    if table.kind == "matrix":
        return parts
    roles = roles or table.roles(LEG_ROLES)
    for role, columns in roles.items():
        if (heading := table.header[columns[0]]).casefold() != role and len(columns) == 1:
            parts.append(f"{shown(heading)} as {role}")
    parts += _further(table)
    if (unused := table.headings.unused(roles)) and not has_settings(table):
        parts.append(f"ignoring {listed((table.header[at] for at in unused), 4)}")
    return parts
