"""The clock as time-warp segments (Vidal, Crainic, Gendreau and Prins 2013).

They are exact where a city has one window and a leg may leave at any time. A tour begins at a fixed
moment, so a prefix needs only two numbers.
"""

import math

from lexitour.heuristic.routes.fleet.data import Fleet
from lexitour.heuristic.routes.fleet.plan import FleetPlan
from lexitour.jit.decorators import inlined, subroutine
from lexitour.model.arrays import Record


@inlined
def visit(site: Record, arrival: float, warp: float) -> tuple[float, float]:
    """When the stay is over, and the warp with this city's."""
    begin = min(max(arrival, site.opens), site.closes)
    return begin + site.time, warp + max(arrival - site.closes, 0.0)


@inlined
def finish(suffix: Record, arrival: float, warp: float) -> tuple[float, float]:
    """When a tour ends if its warp is added back, and that warp, from its arrival at a suffix."""
    end = max(arrival, suffix.earliest) + suffix.duration + warp
    return end, warp + max(arrival - suffix.latest, 0.0) + suffix.later_warp


@subroutine
def pass_on(fleet: Fleet, plan: FleetPlan, tail: int, head: int) -> None:
    """Renew a tour's totals, the prefixes after `tail`, and the suffixes before `head`."""
    stops, segments = plan.stops, plan.segments
    tour, depot = plan.tours[stops[tail].tour], fleet.depots[stops[tail].tour]
    ready, warp = segments[tail].ready, segments[tail].warp
    while stops[tail].next != depot:
        arrival, tail = ready + stops[tail].time, stops[tail].next
        ready, warp = visit(fleet.sites[tail], arrival, warp)
        segments[tail].ready, segments[tail].warp = ready, warp
    end, tour.late = finish(segments[depot], ready + stops[tail].time, warp)
    tour.time = end - fleet.sites[stops[depot].node].opens
    known = segments[head]
    earliest, latest, duration, warp = (
        known.earliest,
        known.latest,
        known.duration,
        known.later_warp,
    )
    while stops[head].previous != depot:
        head = stops[head].previous
        site, new = fleet.sites[head], segments[head]
        takes = site.time + stops[head].time
        wait, late = max(earliest - takes - site.closes, 0.0), max(site.opens + takes - latest, 0.0)
        earliest = min(max(earliest - takes, site.opens), site.closes)
        latest = max(min(latest - takes, site.closes), site.opens)
        duration, warp = duration + takes + wait, warp + late
        new.earliest, new.latest, new.duration, new.later_warp = earliest, latest, duration, warp
    plan.state.work += 2 + tour.size


@inlined
def renew_changed_tours(fleet: Fleet, plan: FleetPlan) -> None:
    for index in range(plan.state.changed if fleet.terms.timed else 0):
        depot = fleet.depots[plan.changed[index]]
        pass_on(fleet, plan, depot, depot)


def set_depots(fleet: Fleet, plan: FleetPlan) -> None:
    """Their segments never change."""
    if fleet.terms["timed"]:
        sites = fleet.sites[fleet.places["node"][fleet.depots]]
        plan.segments["ready"][fleet.depots] = sites["opens"] + sites["time"]
        plan.segments["earliest"][fleet.depots] = -math.inf
        plan.segments["latest"][fleet.depots] = sites["closes"]
