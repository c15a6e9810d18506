"""`tradeoff`: the plans that no other betters in both the value and a second quantity.

By the epsilon-constraint method (Haimes, Lasdon and Wismer, 1971): each solve has a budget just
under the last plan's amount. A plan of the same value then takes that plan's place.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from lexitour.core.run import Run
from lexitour.core.watching import stopping_on_interrupt
from lexitour.model.amounts import SLACK
from lexitour.model.check import examine
from lexitour.model.errors import LexitourError
from lexitour.model.front import Front, FrontProgress, largest_amount
from lexitour.model.problem import Problem
from lexitour.model.result import Progress, Result
from lexitour.model.values import whole_number
from lexitour.model.wording import shown
from lexitour.rules.budgets import Unlimited
from lexitour.rules.quantities import known_name
from lexitour.settings import Settings, require_callback, settings_of
from lexitour.solving import solve, unexplained


def tradeoff(
    problem: Problem,
    against: str,
    *,
    points: int | None = None,
    method: str = "auto",
    time_limit: float | None = 60,
    gap: float = 0,
    target: float | None = None,
    initial: object = None,
    threads: int | None = None,
    seed: int = 0,
    on_progress: Callable[[Progress], object] | None = None,
    client: object = None,
) -> Front:
    """One plan for each pair of value and `against` that no other plan betters, best value first.

    `against` counts by the largest tour's amount. A result is "optimal" once it is proven to be
    such a pair. The list itself has `is_complete`, `stopped_by`, `reason` and a `status`, which
    for an empty list is "infeasible" or "unknown". Ctrl-C returns the plans so far.

    Args:
        against: A quantity other than the objective; for a team without `balance` that too, to
            set the sum against the largest tour.
        points: Give only so many, spread from the best value to the least of `against`.
        time_limit: For all of them together.
        target: Go no further than this value. The plan with the best value is always given.
        initial: A plan from which each search starts, if it is within that search's budget.
            The other keywords are those of `solve`.
    """
    if not isinstance(problem, Problem):
        raise LexitourError(f"problem: expected a Problem, not {shown(problem)}")
    against = known_name(against, "against", problem._shape)
    shape = problem._shape
    if against == shape.objective and (shape.salesmen == 1 or shape.balance or shape.maximizes):
        raise LexitourError(f"against: {shown(against)} is the objective; name another quantity")
    if problem.pass_through:
        raise LexitourError("pass_through: a chain is the cheapest, so there is no trade-off")
    require_callback(on_progress, "on_progress")
    count = None if points is None else whole_number(points, "points", 1)
    options = {"method": method, "gap": gap, "threads": threads, "seed": seed}
    settings = settings_of(**options, time_limit=time_limit, target=target, best=1)
    search = _Search(problem, against, settings, options | {"client": client}, initial, on_progress)
    return search.front(count)


class _Search:
    def __init__(
        self,
        problem: Problem,
        against: str,
        settings: Settings,
        options: dict[str, Any],
        initial: object,
        on_progress: Callable[[Progress], object] | None,
    ) -> None:
        self._problem, self._against, self._settings = problem, against, settings
        self._options, self._initial, self._on_progress = options, initial, on_progress
        self._goal = problem._shape.to_minimise
        self._is_goal_whole = problem._shape.is_whole(problem._shape.objective)
        self._is_whole = problem._shape.is_whole(against)
        # It keeps the clock, and hears a Ctrl-C that comes between two solves or as one ends.
        self._run = Run(whole=False, time_limit=settings.time_limit)
        self._found: list[Result] = []
        self._is_exact = True  # so far, every solve has proven its answer
        self._has_met_target = self._has_met_gap = False

    def front(self, count: int | None) -> Front:
        is_exhausted, reason = False, None  # in case Ctrl-C cuts the block short
        with stopping_on_interrupt(self._run):
            first = self._solve(math.inf, self._initial)
            reason = first.reason
            with unexplained():
                is_exhausted = self._whole(first) if count is None else self._spread(first, count)
        is_complete = is_exhausted and self._is_exact and not self._has_met_target
        results, stopped_by = self._undominated(), self._run.stopped_by
        if is_complete and stopped_by != "interrupt":
            stopped_by = "finished"
        elif stopped_by is None:
            stopped_by = (
                "target" if self._has_met_target else "gap" if self._has_met_gap else "finished"
            )
        if results and not is_complete:
            results[-1] = replace(results[-1], stopped_by=stopped_by)
        for result in results:
            result._belong_to(self._problem)  # and not to one with a budget of the search's
        return Front(
            results,
            against=self._against,
            method=self._settings.method,
            stopped_by=stopped_by,
            reason=reason,
            is_complete=is_complete,
            seconds=self._run.seconds,
        )

    def _whole(self, following: Result) -> bool:
        """Each pair in turn. Like `_spread`, it says whether it has looked everywhere."""
        while following.tours:
            point, following = self._settled(following)
            self._found.append(point)
            if following.tours and self._is_past_target(following):
                break
        return True

    def _spread(self, first: Result, count: int) -> bool:
        """Both ends, and then always one from the middle of the widest gap."""
        if not first.tours:
            return True
        point, following = self._settled(first)
        self._found.append(point)
        if not following.tours or count == 1 or self._is_past_target(following):
            return not following.tours
        self._found.append(last := self._far_end(following))
        gaps = [(last, point)]
        while gaps and len(self._found) < count:
            widths = [self._width(gap, (last, point)) for gap in gaps]
            low, high = gaps.pop(widths.index(max(widths)))
            if middle := self._between(low, high):
                self._found.append(middle)
                gaps += [(low, middle), (middle, high)]
        return not gaps

    def _width(self, gap: tuple[Result, Result], ends: tuple[Result, Result]) -> float:
        """Its share of the front's range of amounts, plus its share of the range of values."""

        def spans(low: Result, high: Result) -> tuple[float, float]:
            return self._amount(high) - self._amount(low), (high.value or 0) - (low.value or 0)

        shares = zip(spans(*gap), spans(*ends), strict=True)
        return sum(abs(part / whole) for part, whole in shares if whole)

    def _between(self, low: Result, high: Result) -> Result | None:
        """A pair between two others, in their lower half if there is one."""
        least, most = self._amount(low), self._amount(high)
        if least > self._below(most):  # which only plans without a proof can bring about
            return None
        for limit in ((least + most) / 2, self._below(most)):
            result = self._solve(limit, low)
            if result.tours and self._is_worse(low.value, result.value):
                return self._settled(result)[0]
        return None

    def _far_end(self, known: Result) -> Result:
        """The pair with the least amount; by bisection, the last that meets the target."""
        last = self._least_against(known)
        if not self._is_past_target(last):
            return last
        within = self._settled(known)[0]
        while middle := self._between(last, within):
            last, within = (middle, within) if self._is_past_target(middle) else (last, middle)
        return within

    def _least_against(self, known: Result) -> Result:
        if not self._problem._shape.bases:
            least = self._solve(math.inf, minimize=self._against, visits=self._problem.visits)
            if least.tours and (best := self._solve(self._amount(least), least)).tours:
                known = min(best, known, key=self._amount)
        while True:  # with several salesmen the largest tour counts, which is no objective
            point, known = self._settled(known)
            if not known.tours:
                return point

    def _settled(self, result: Result) -> tuple[Result, Result]:
        """The plan of this value with the least amount, and the answer for less than that."""
        while True:
            following = self._solve(self._below(self._amount(result)))
            if not following.tours or self._is_worse(following.value, result.value):
                is_proven = following.status == "infeasible" or (
                    following.bound is not None and self._is_worse(following.bound, result.value)
                )
                return result if is_proven else replace(result, status="feasible"), following
            if result.status == "optimal" and not self._is_worse(result.value, following.value):
                following = replace(
                    following, status="optimal", stopped_by="finished", bound=following.value
                )
            result = following

    def _solve(self, limit: float, initial: object = None, **changes: Any) -> Result:
        problem, against, run = self._problem, self._against, self._run
        if limit < 0 and against != "cost":
            return Result("infeasible", "finished", None, None, None, "", 0.0, ())
        if run.stopped_by:
            self._is_exact = False
            return Result("unknown", run.stopped_by, None, None, None, "", 0.0, ())
        limit = min(limit, problem.budgets.get(against, math.inf))
        budgets = {**problem.budgets, against: Unlimited() if limit == math.inf else limit}
        limited = problem.replace(budgets=budgets, **changes)
        if initial is None and self._initial is not None:
            initial = None if examine(limited, self._initial).broken_rules else self._initial
        result = solve(
            limited,
            time_limit=max(run.seconds_left, 0.0),
            initial=initial,
            on_progress=lambda progress: self._report(progress, is_of_value=not changes),
            **self._options,
        )
        if result.stopped_by in ("time_limit", "interrupt"):
            run.stop(result.stopped_by)
        self._is_exact &= result.status in ("optimal", "infeasible")
        self._has_met_gap |= result.stopped_by == "gap"
        return result

    def _report(self, progress: Progress, is_of_value: bool) -> bool:
        figures = (progress.value, progress.bound) if is_of_value else (None, None)
        state = FrontProgress(self._run.seconds, *figures, len(self._found))
        if self._on_progress is not None and self._on_progress(state):
            self._run.stop("interrupt")
        return self._run.stopped_by == "interrupt"

    def _amount(self, result: Result) -> float:
        return largest_amount(result, self._against)

    def _below(self, amount: float) -> float:
        """A budget that shuts out this amount and those that count as equal to it."""
        if self._is_whole:
            return amount - 1
        return amount - max(2 * SLACK * abs(amount), 1e-300)

    def _is_worse(self, value: float | None, other: float | None) -> bool:
        assert value is not None
        assert other is not None
        slack = 0.0 if self._is_goal_whole else SLACK * abs(other)
        return self._goal.sign * (value - other) > slack

    def _is_past_target(self, result: Result) -> bool:
        target = self._settings.target
        is_past = target > -math.inf and self._is_worse(result.value, target)
        self._has_met_target |= is_past
        return is_past

    def _undominated(self) -> list[Result]:
        """Without a proof, a later plan may turn out to better an earlier one."""
        kept: list[Result] = []
        for result in sorted(self._found, key=self._amount):
            if not kept or self._is_worse(kept[-1].value, result.value):
                while kept and self._amount(kept[-1]) > self._below(self._amount(result)):
                    kept.pop()
                kept.append(result)
        return kept[::-1]
