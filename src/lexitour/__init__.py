"""The cheapest tour through groups of cities by several modes, with a proof.

Names are imported on first use, so that `import lexitour` loads neither NumPy nor a solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from lexitour.formats import read, write
    from lexitour.model.check import Verdict, check
    from lexitour.model.errors import LexitourError
    from lexitour.model.families import generate
    from lexitour.model.problem import Problem
    from lexitour.model.result import Leg, Plan, Progress, Result, Stop, Tour
    from lexitour.parallel.batch import solve_many
    from lexitour.report.picture import plot
    from lexitour.solving import solve
    from lexitour.trade_offs import tradeoff

    __version__: str

__all__ = [
    "Leg",
    "LexitourError",
    "Plan",
    "Problem",
    "Progress",
    "Result",
    "Stop",
    "Tour",
    "Verdict",
    "__version__",
    "check",
    "generate",
    "plot",
    "read",
    "solve",
    "solve_many",
    "tradeoff",
    "write",
]

_HOMES = {
    "Leg": "model.result",
    "LexitourError": "model.errors",
    "Plan": "model.result",
    "Problem": "model.problem",
    "Progress": "model.result",
    "Result": "model.result",
    "Stop": "model.result",
    "Tour": "model.result",
    "Verdict": "model.check",
    "check": "model.check",
    "generate": "model.families",
    "plot": "report.picture",
    "read": "formats",
    "solve": "solving",
    "solve_many": "parallel.batch",
    "tradeoff": "trade_offs",
    "write": "formats",
}

# Hidden from type checkers, which would otherwise accept any misspelt name.
if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            value = import_module("importlib.metadata").version(__name__)
        elif name in _HOMES:
            value = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
        else:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = value
        return value


def __dir__() -> list[str]:
    return sorted(__all__)
