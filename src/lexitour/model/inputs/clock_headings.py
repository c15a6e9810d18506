"""The usual headings of moments, of the days and zones beside them, and of orders."""

from collections.abc import Mapping

from lexitour.model.inputs.headings import words_of
from lexitour.model.inputs.zones import zone_of

TIMETABLE_ROLES = ("departs", "arrives")
WINDOW_ROLES = ("opens", "closes")
MOMENT_ROLES = (*TIMETABLE_ROLES, *WINDOW_ROLES)

# Whole headings, in which _ is a space, without the words that say nothing of the role.
_NAMES = {
    "departs": (
        "departs departure departures depart departing dep leaves leave leaving etd takeoff "
        "abfahrt abfahrtszeit abflug ab salida partenza partida vertrek vertrektijd"
    ),
    "arrives": (
        "arrives arrival arrivals arrive arriving arr eta landing ankunft ankunftszeit an arrivee "
        "llegada arrivo chegada aankomst aankomsttijd"
    ),
    "opens": (
        "opens open opening opening_hours open_hours business_hours open_from earliest ready "
        "earliest_arrival earliest_start window windows window_start window_from window_open "
        "start_window tw tw_start tw_open tw_early available_from not_before delivery_window "
        "offnet offnung offnungszeit offnungszeiten ouverture apertura"
    ),
    "closes": (
        "closes close closing open_until latest due deadline latest_arrival latest_start "
        "window_end window_to window_close end_window tw_end tw_close tw_late available_until "
        "not_after schliet schliesst fermeture cierre chiusura"
    ),
    "before": (
        "before precedes precede must_precede comes_before come_before must_come_before "
        "must_be_before visit_before cut_before do_before successor successors vor avant"
    ),
    "timezone": "zone tz timezone offset zeitzone fuseau fuseau_horaire",
    "date": "travel trip service visit delivery event appointment",
}
_VOCABULARY = {role: set(names.split()) for role, names in _NAMES.items()}
# These name the two ends only where both are there.
_PAIRS = (("start", "end"), ("begin", "end"), ("starts", "ends"), ("from", "to"), ("from", "until"))
_OF_A_DAY = {"date", "day", "weekday", "datum", "tag", "jour", "fecha"}
_OF_A_TIME = {"time", "times", "datetime", "timestamp", "heure", "hora"}
_OF_A_ZONE = {"zone", "tz", "timezone", "offset"}
_IDLE = {"at", "of", "de", "d", "and", "local", "scheduled", "planned", "min", "minutes", "h"}


def clock_columns(role: str, titles: Mapping[int, str]) -> list[int]:
    """Those that fit the role best. `Departure date` is only the day of a departure."""
    if role == "timezone":  # A plain "Zone" is a group.
        return [
            at
            for at, title in titles.items()
            if _core(title) in _VOCABULARY[role] and words_of(title) not in (["zone"], ["offset"])
        ]
    if role == "date":
        days = {at: _core(title) for at, title in titles.items() if _is_day(title)}
        found = [at for at, core in days.items() if not core or core in _VOCABULARY[role]]
        return [at for at in found if "day" not in titles[at].lower()] or found
    cores = {at: _core(title) for at, title in titles.items()}
    names, side = _VOCABULARY[role], role in ("arrives", "closes")
    if role != "before" and names.isdisjoint(cores.values()):
        names = {pair[side] for pair in _PAIRS if set(pair) <= set(cores.values())}
    found = [at for at, core in cores.items() if core in names]
    timed = [at for at in found if not _is_day(titles[at])]
    return timed or ([] if role in ("departs", "arrives") else found)


def beside(title: str, titles: Mapping[int, str], kind: str) -> list[int]:
    """For `Departure time`, such columns as `Departure date` or `Departure zone`."""
    core = _core(title)
    same = next((names for names in _VOCABULARY.values() if core in names), {core})
    if kind == "date":
        return [at for at, own in titles.items() if _is_day(own) and core and _core(own) in same]
    zones = {at: own for at, own in titles.items() if not _OF_A_ZONE.isdisjoint(words_of(own))}
    return [at for at, own in zones.items() if core and _core(own, _OF_A_ZONE) in same]


def _is_day(title: str) -> bool:
    words = words_of(title)
    return not _OF_A_DAY.isdisjoint(words) and _OF_A_TIME.isdisjoint(words)


def _core(title: str, but: set[str] | None = None) -> str:
    idle = _IDLE | _OF_A_DAY | _OF_A_TIME | (but or set())
    words = (word for word in words_of(title) if word not in idle)
    return "_".join(word for word in words if not (word.isalpha() and zone_of(word)))
