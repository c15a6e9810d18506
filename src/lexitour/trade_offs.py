"""`tradeoff`: the plans that no other betters in both the value and a second quantity.

By the epsilon-constraint method (Haimes, Lasdon and Wismer, 1971): each solve has a budget just
under the last plan's amount. A plan of the same value then takes that plan's place.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from lexitour.jit.clock import clock
from lexitour.model.amounts import SLACK
from lexitour.model.errors import LexitourError
from lexitour.model.problem import Problem
from lexitour.model.result import Progress, Result, StoppedBy
from lexitour.model.values import whole_number
from lexitour.model.wording import shown
from lexitour.rules.budgets import Unlimited
from lexitour.rules.quantities import known_name
from lexitour.settings import settings_of
from lexitour.solving import solve, unexplained


def tradeoff(
    problem: Problem,
    against: str,
    *,
    points: int | None = None,
    method: str = "auto",
    time_limit: float | None = 60,
    gap: float = 0,
    threads: int | None = None,
    seed: int = 0,
    on_progress: Callable[[Progress], object] | None = None,
    client: object = None,
) -> list[Result]:
    """One plan for each pair of value and `against` that no other plan betters, best value first.

    `against` counts by the largest tour's amount. A result is "optimal" once it is proven to be
    such a pair. The last has `stopped_by` "finished" only if no further pair exists. Where there is
    no plan, or none is found, the list is empty.

    Args:
        against: A quantity other than the objective.
        points: Give only so many, spread from the best value to the least of `against`.
        time_limit: For all of them together. The other keywords are those of `solve`.
    """
    if not isinstance(problem, Problem):
        raise LexitourError(f"problem: expected a Problem, not {shown(problem)}")
    against = known_name(against, "against", problem._shape)
    if against == problem._shape.objective:
        raise LexitourError(f"against: {shown(against)} is the objective; name another quantity")
    options = {"method": method, "gap": gap, "threads": threads, "seed": seed}
    settings = settings_of(**options, time_limit=time_limit, target=None, best=1)
    options |= {"on_progress": on_progress, "client": client}
    front = _Front(problem, against, clock() + settings.time_limit, options)
    if points is None:
        return front.whole()
    return front.spread(whole_number(points, "points", 1))


class _Front:
    def __init__(
        self, problem: Problem, against: str, deadline: float, options: dict[str, Any]
    ) -> None:
        self._problem, self._against, self._deadline, self._options = (
            problem,
            against,
            deadline,
            options,
        )
        self._sign = problem._shape.to_minimise.sign
        self._is_whole = problem._shape.amounts[against].whole
        self._stopped_by: StoppedBy | None = None

    def whole(self) -> list[Result]:
        found, following = [], self._solve(math.inf)
        while following.tours:
            point, following = self._settled(following)
            found.append(point)
        return self._undominated(found)

    def spread(self, count: int) -> list[Result]:
        """Both ends, and then always one from the middle of the widest gap."""
        if not (first := self._solve(math.inf)).tours:
            return []
        point, following = self._settled(first)
        found, gaps = [point], []
        if count > 1 and following.tours:
            found.append(last := self._least_against(following))
            gaps.append((self._amount(last), self._amount(point)))
        while gaps and len(found) < count and not self._stopped_by:
            gaps.remove(widest := max(gaps, key=lambda gap: gap[1] - gap[0]))
            low, high = widest
            for limit in ((low + high) / 2, self._below(high)):
                result = self._solve(limit)
                if result.tours and self._is_new(result, found):
                    found.append(point := self._settled(result)[0])
                    gaps += [(low, self._amount(point)), (self._amount(point), high)]
                    break
        return self._undominated(found)

    def _settled(self, result: Result) -> tuple[Result, Result]:
        """The plan of this value with the least amount, and the answer for less than that."""
        while True:
            following = self._solve(self._below(self._amount(result)))
            if not following.tours or self._is_worse(following, result):
                is_proven = following.status in ("optimal", "infeasible")
                return result if is_proven else replace(result, status="feasible"), following
            is_as_good = result.status == "optimal" and not self._is_worse(result, following)
            result = (
                replace(following, status="optimal", bound=following.value)
                if is_as_good
                else following
            )

    def _least_against(self, known: Result) -> Result:
        """The front's other end."""
        if self._problem.salesmen == 1 and not self._problem.pass_through:
            least = self._solve(math.inf, minimize=self._against, visits=self._problem.visits)
            if least.tours and (best := self._solve(self._amount(least))).tours:
                known = best
        while True:  # with several salesmen the largest tour counts, which is no objective
            point, known = self._settled(known)
            if not known.tours:
                return point

    def _solve(self, limit: float, **changes: Any) -> Result:
        problem, against = self._problem, self._against
        limit = min(limit, problem.budgets.get(against, math.inf))
        budgets = {**problem.budgets, against: Unlimited() if limit == math.inf else limit}
        if self._stopped_by:
            return Result("unknown", self._stopped_by, None, None, None, "", 0.0, ())
        if limit < 0 and against != "cost":
            return Result("infeasible", "finished", None, None, None, "", 0.0, ())
        seconds = max(self._deadline - clock(), 0.0)
        limited = problem.replace(budgets=budgets, **changes)
        with unexplained():
            result = solve(limited, time_limit=seconds, **self._options)
        if result.stopped_by in ("time_limit", "interrupt"):
            self._stopped_by = result.stopped_by
        return result

    def _amount(self, result: Result) -> float:
        return max(tour.totals[self._against] for tour in result.tours)

    def _below(self, amount: float) -> float:
        """A budget that shuts out this amount and those that count as equal to it."""
        if self._is_whole:
            return amount - 1
        return amount - max(2 * SLACK * abs(amount), 1e-300)

    def _is_worse(self, one: Result, other: Result) -> bool:
        assert one.value is not None
        assert other.value is not None
        slack = 0.0 if self._problem._shape.to_minimise.whole else SLACK * abs(other.value)
        return self._sign * (one.value - other.value) > slack

    def _is_new(self, result: Result, found: list[Result]) -> bool:
        rivals = (each for each in found if self._amount(each) <= self._amount(result))
        return all(self._is_worse(rival, result) for rival in rivals)

    def _undominated(self, found: list[Result]) -> list[Result]:
        """Without a proof, a later plan may turn out to better an earlier one."""
        kept: list[Result] = []
        for result in sorted(found, key=self._amount):
            if self._is_new(result, kept):
                kept.append(result)
        if kept and self._stopped_by:
            kept[0] = replace(kept[0], stopped_by=self._stopped_by)
        return kept[::-1]
