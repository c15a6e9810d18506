"""What `tradeoff` gives back: a list of results, and what is known of the list as a whole."""

from collections.abc import Iterable
from dataclasses import dataclass

from lexitour.model.result import Progress, Result, Status, StoppedBy


class Front(list[Result]):
    """The results of a trade-off, best value first.

    Attributes:
        against: The quantity that is set against the value.
        status: "optimal" if every result is, and else "feasible". Where the list is empty,
            "infeasible" if it is proven that there is no plan, and else "unknown".
        stopped_by: Why the search ended, as in a result.
        reason: Why there is no plan, if the status is "infeasible".
        is_complete: Whether it is proven that the list lacks no pair.
        seconds: For all of the search.
    """

    def __init__(
        self,
        results: Iterable[Result] = (),
        *,
        against: str = "",
        method: str = "auto",
        stopped_by: StoppedBy = "finished",
        reason: str | None = None,
        is_complete: bool = False,
        seconds: float = 0.0,
    ) -> None:
        super().__init__(results)
        self.against, self.method, self.stopped_by = against, method, stopped_by
        self.reason, self.is_complete, self.seconds = reason, is_complete, seconds

    @property
    def status(self) -> Status:
        if not self:
            return "infeasible" if self.is_complete else "unknown"
        return "optimal" if all(result.status == "optimal" for result in self) else "feasible"


@dataclass(frozen=True, slots=True)
class FrontProgress(Progress):
    """The value and the bound are those of the plan that is being sought."""

    plans: int = 0  # that were found before it


def largest_amount(result: Result, quantity: str) -> float:
    """A trade-off counts its second quantity as a budget does, by the tour that has most."""
    return max((tour.totals or {"cost": tour.cost})[quantity] for tour in result.tours)
