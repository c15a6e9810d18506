"""The keywords of `solve`, checked."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from lexitour.model.errors import LexitourError
from lexitour.model.values import is_number, whole_number
from lexitour.model.wording import shown, suggestion

METHODS = ("auto", "lexi", "classic", "heuristic")
MOST_THREADS = 1024


@dataclass(frozen=True)
class Settings:
    method: str
    time_limit: float  # infinite for none
    gap: float
    target: float  # minus infinity for none
    best: int
    threads: int
    seed: int


def settings_of(
    *, method: Any, time_limit: Any, gap: Any, target: Any, best: Any, threads: Any, seed: Any
) -> Settings:
    if not isinstance(method, str) or method not in METHODS:
        hint = suggestion(method, METHODS) or f"; the methods are {', '.join(METHODS)}"
        raise LexitourError(f"method: {shown(method)} is not a method{hint}")
    threads = usable_cores() if threads is None else whole_number(threads, "threads", 1)
    return Settings(
        method=method,
        time_limit=math.inf if time_limit is None else _number(time_limit, "time_limit", least=0),
        gap=_number(gap, "gap", least=0),
        target=-math.inf if target is None else _number(target, "target", least=-math.inf),
        best=whole_number(best, "best", 1),
        threads=min(threads, MOST_THREADS),
        seed=whole_number(seed, "seed", 0),
    )


def file_path(value: object, keyword: str) -> Path:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str) or not text or "\0" in text:
        raise LexitourError(f"{keyword}: expected a path, not {shown(value)}")
    return Path(text)


def usable_cores() -> int:
    """The cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _number(value: Any, keyword: str, least: float) -> float:
    try:
        number = float(value) if is_number(value) else math.nan
    except OverflowError:
        number = math.inf if value > 0 else -math.inf
    if not number >= least:
        wanted = "a number" if least == -math.inf else f"a number of at least {least}"
        raise LexitourError(f"{keyword}: {shown(value)} is not {wanted}")
    return number


def require_callback(value: object, field: str) -> None:
    if value is not None and not callable(value):
        raise LexitourError(f"{field}: expected a function, not {shown(value)}")
