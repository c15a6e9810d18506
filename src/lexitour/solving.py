"""`solve`: runs the engines, and states what they found and proved."""

import contextlib
import contextvars
import dataclasses
import gc
import logging
import math
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from lexitour.core.network import Network, Walk, routes_of_walk
from lexitour.core.open_nodes import OpenNodes
from lexitour.core.reasons import why_no_plan
from lexitour.core.reduction import network_of, one_city_walks, walk_of
from lexitour.core.run import Run
from lexitour.core.watching import Reporter, progress_of, stopping_on_interrupt
from lexitour.engines import Engine, engine_for
from lexitour.model.check import check
from lexitour.model.errors import LexitourError
from lexitour.model.plans import labelled, routes_of
from lexitour.model.problem import Problem
from lexitour.model.result import Plan, Progress, Result, Statistics, Status
from lexitour.model.scope import Infeasible
from lexitour.model.values import plain
from lexitour.model.version import VERSION
from lexitour.model.wording import shown
from lexitour.settings import Settings, file_path, require_callback, settings_of

if TYPE_CHECKING:
    from lexitour.parallel.checkpoints import Checkpoint

# The library prints nothing. Its notes are log records, which the command line shows.
logging.getLogger("lexitour").addHandler(logging.NullHandler())

_SECONDS_PER_LEG = 1e-5
"""To label a leg of the result, and to check it, on a slow machine."""
_FREE_LEGS = 10_000
"""So many take too little time to hold any back."""
_LEGS_PER_PLAN = 50
"""A plan takes as long as so many legs, besides its own."""
_LEAST_SECONDS_FOR_REASON = 2.0
_SECONDS_FOR_TIES = 0.1

_explains = contextvars.ContextVar("explains", default=True)


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    time_limit: float | None = 60,
    gap: float = 0,
    target: float | None = None,
    best: int = 1,
    initial: object = None,
    threads: int | None = None,
    seed: int = 0,
    on_progress: Callable[[Progress], object] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    client: object = None,
) -> Result:
    """Find the cheapest plan, and prove it unless the method is "heuristic".

    Whatever stops the run, Ctrl-C included, the best plan so far and a true bound come back.

    Args:
        method: "auto", "lexi", "classic" or "heuristic".
        time_limit: In seconds, or None. It covers everything but a one-off compilation.
        gap: Stop once (cost - bound) / max(|cost|, |bound|) is at most this.
        target: Stop at the first plan that costs no more.
        best: How many of the cheapest plans to find; all but the first are `alternatives`.
            Those that cannot be written out within the time limit are left off.
        initial: A plan to start from, in any form that `check` takes.
        threads: None uses the cores that the process may use.
        seed: One thread and one seed give one result, unless the clock ends the run.
        on_progress: Called in the caller's thread for each better cost, about five times a
            second, and at the end. Return True to stop the run.
        checkpoint: A file to save the run in, and to resume from if it exists.
        client: A `distributed.Client`, or a scheduler's address or file, whose workers search.

    >>> solve(Problem([[None, 1, 5], [4, None, 2], [3, 6, None]])).cost
    6
    """
    if not isinstance(problem, Problem):
        raise LexitourError(f"problem: expected a Problem, not {shown(problem)}")
    require_callback(on_progress, "on_progress")
    settings = settings_of(
        method=method,
        time_limit=time_limit,
        gap=gap,
        target=target,
        best=best,
        threads=threads,
        seed=seed,
    )
    path = None if checkpoint is None else file_path(checkpoint, "checkpoint")
    with engine_for(problem, settings, client) as engine:
        return _run(problem, settings, engine, initial, on_progress, path)


def _run(
    problem: Problem,
    settings: Settings,
    engine: Engine,
    initial: object,
    on_progress: Callable[[Progress], object] | None,
    checkpoint: Path | None,
) -> Result:
    legs, goal = problem._shape.visits_low, problem._shape.to_minimise
    run = Run(
        whole=problem._shape.is_whole(problem._shape.objective),
        time_limit=settings.time_limit,
        gap=settings.gap,
        target=-math.inf if settings.target == -math.inf else goal.sign * settings.target,
        best=settings.best,
        seconds_for_result=_SECONDS_PER_LEG * max(legs - _FREE_LEGS, 0),
        seconds_per_alternative=_SECONDS_PER_LEG / 2 * (legs + _LEGS_PER_PLAN),
    )
    reporter = None if on_progress is None else Reporter(run, on_progress, goal.sign)
    run.on_poll = None if reporter is None else reporter.poll
    reason, resumed = None, 0  # in case Ctrl-C cuts the block short
    with stopping_on_interrupt(run), contextlib.ExitStack() as stack:
        try:
            network = network_of(problem)
        except Infeasible as proof:
            network, reason = None, str(proof)
        file = None if checkpoint is None else _checkpoint(checkpoint, problem, run)
        open_nodes = OpenNodes() if file is None else file.resume(network)
        resumed = len(run.walks)
        if initial is not None:
            _start_from(initial, problem, network, run)
        for walk in () if reason else one_city_walks(problem, settings.best):
            run.keep(walk)
        if file is not None:
            stack.enter_context(file.saving(open_nodes))
        if network is None:
            run.raise_bound(math.inf)
        elif not run.should_stop():
            engine(_as_resumed(network, open_nodes), run, open_nodes)
        if network is not None and network.tie_breaker is not None:
            _break_ties(network, run, settings.seed)
        if network is not None and run.is_proven and not run.walks:
            reason = why_no_plan(problem, lambda other: _least(other, settings, run))
        if reporter is not None:
            reporter.report()
    return _result(problem, run, settings, reason, resumed)


def _break_ties(network: Network, run: Run, seed: int) -> None:
    """A proof is content with any plan of the best value, however dear."""
    if run.walks and run.stopped_by != "interrupt" and run.seconds_left > _SECONDS_FOR_TIES:
        from lexitour import heuristic

        run.keep(heuristic.polish(network, run.walks[0], seed))


@contextlib.contextmanager
def unexplained() -> Iterator[None]:
    """For solves whose reason no one reads, so that no further search is spent on it."""
    token = _explains.set(False)
    try:
        yield
    finally:
        _explains.reset(token)


def _least(problem: Problem, settings: Settings, run: Run) -> Result | None:
    """For the reason of a run that has found no plan, in some of the time that is left."""
    seconds = min(run.seconds_left / 2, max(_LEAST_SECONDS_FOR_REASON, run.seconds))
    if seconds <= 0 or not _explains.get():
        return None
    with unexplained():
        return solve(problem, time_limit=seconds, threads=settings.threads, seed=settings.seed)


def _as_resumed(network: Network, open_nodes: OpenNodes) -> Network:
    """Stored blocks may tell apart two directions that a new proof would take as one."""
    resumed = open_nodes.read()
    if resumed is None or resumed.alphabet.undirected:
        return network
    return dataclasses.replace(network, stays_directed=True)


def _checkpoint(path: Path, problem: Problem, run: Run) -> "Checkpoint":
    from lexitour.parallel.checkpoints import Checkpoint

    return Checkpoint(path, problem, run)


def _start_from(initial: object, problem: Problem, network: Network | None, run: Run) -> None:
    try:
        routes = routes_of(problem, initial)
    except LexitourError as error:
        raise LexitourError(f"initial: {error}") from None
    has_legs = len(routes[0][1]) > 0  # the one-city plans are listed anyway
    if network is not None and has_legs:
        run.keep(walk_of(network, routes))


def _result(
    problem: Problem, run: Run, settings: Settings, reason: str | None, resumed: int
) -> Result:
    plans = _plans(problem, run, least=max(resumed, 1))
    status: Status = "feasible" if plans else "unknown"
    bound, stopped_by = run.bound, run.stopped_by or "finished"
    if len(plans) < len(run.walks):
        stopped_by = "interrupt" if stopped_by == "interrupt" else "time_limit"
    elif run.is_proven:
        status, bound, stopped_by = "optimal" if plans else "infeasible", math.inf, "finished"
    shape = problem._shape
    sign = -1.0 if shape.maximizes else 1.0
    end = progress_of(run.seconds, run.best_cost, bound, sign)
    result = Result(
        status=status,
        stopped_by=stopped_by,
        reason=(reason or why_no_plan(problem, lambda _: None)) if status == "infeasible" else None,
        cost=plans[0].cost if plans else None,
        value=end.value,
        totals=plans[0].totals if plans else {},
        objective=shape.objective,
        maximizes=shape.maximizes,
        balances=shape.balance,
        bound=end.bound,
        method=settings.method,
        seconds=end.seconds,
        tours=plans[0].tours if plans else (),
        alternatives=tuple(plans[1:]),
        history=(*(progress_of(*step, sign) for step in run.history), end),
        statistics=_statistics(run, settings, sign),
    )
    result._belong_to(problem)
    return result


def _statistics(run: Run, settings: Settings, sign: float) -> Statistics:
    root, best, met = run.root_bound, run.best_cost, None
    for seconds, cost, _ in reversed(run.history) if run.walks else ():
        if cost != best:
            break
        met = seconds
    # A root that is pruned by the best plan proves just that plan's value.
    root = None if root is None or math.isinf(root := min(root, best)) else plain(sign * root)
    cuts = dict(run.cuts)
    return Statistics(VERSION, settings.seed, settings.threads, run.nodes, root, cuts, met)


def _plans(problem: Problem, run: Run, least: int) -> list[Plan]:
    """Cheapest first, as far as the time limit allows; but a checkpoint's all come back."""
    plans: list[Plan] = []
    work = 0
    is_long = sum(len(walk.modes) for walk in run.walks) > _FREE_LEGS
    with _uncollected() if is_long else contextlib.nullcontext():
        for walk in run.walks:
            work += len(walk.modes) + _LEGS_PER_PLAN
            if len(plans) >= least and work > _FREE_LEGS and run.is_overdue:
                break
            plans.append(_plan(problem, walk))
    return plans


def _plan(problem: Problem, walk: Walk) -> Plan:
    """The walk under the user's labels. An unlawful plan must never leave as an answer."""
    plan = labelled(problem, routes_of_walk(problem._shape, walk))
    if violations := check(problem, plan).violations:
        raise RuntimeError(f"a fault in lexitour: it found a plan where {violations[0]}")
    return plan


@contextlib.contextmanager
def _uncollected() -> Iterator[None]:
    """So many new objects would have Python search the caller's whole heap, several times."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
