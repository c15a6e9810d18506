"""What presolve knows of every plan, and why.

Most rules put a floor or a ceiling on the number of cities in a plan. A floor above a ceiling is a
proof that there is none, and their two sentences are the reason.
"""

from lexitour.model.costs import Costs
from lexitour.model.placed import Names
from lexitour.model.shape import Shape
from lexitour.model.wording import counted


class Infeasible(Exception):
    """No plan obeys the rules. The message says why, and names the fields to change."""


class Scope:
    def __init__(self, shape: Shape, costs: Costs, names: Names) -> None:
        self.shape, self.costs, self.names = shape, costs, names
        self.floor, self.why_floor = 0, ""
        self.ceiling = shape.city_count
        self.why_ceiling = f"the problem has only {counted(shape.city_count, 'city')}"
        self.capacity = shape.capacity
        self.is_even = False  # whether a plan with legs has an even number of cities
        self.demands: dict[str, tuple[int, ...]] = {}
        """The fields that ask for cities, each with those that it names."""

    def at_least(self, cities: int, why: str) -> None:
        if cities > self.floor:
            self.floor, self.why_floor = cities, why

    def at_most(self, cities: int, why: str) -> None:
        if cities < self.ceiling:
            self.ceiling, self.why_ceiling = cities, why
