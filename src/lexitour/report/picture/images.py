"""Pictures as the bytes of a file: the same for everyone, whatever their Matplotlib settings."""

import io
import threading
import warnings
from collections.abc import Callable
from typing import Any, Literal

from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from lexitour.model.front import Front
from lexitour.model.globe import degrees_of
from lexitour.model.problem import Problem
from lexitour.model.result import Result
from lexitour.report.picture import plot
from lexitour.report.picture.front import plot_front
from lexitour.report.picture.history import plot_history

Format = Literal["svg", "png"]

_SETTINGS: dict[Format, dict[str, Any]] = {
    "svg": {"svg.fonttype": "none", "svg.hashsalt": "lexitour"},  # text as text; stable ids
    "png": {},
}
_METADATA = {"svg": dict.fromkeys(("Creator", "Date", "Format", "Type")), "png": {"Software": None}}
_settings_lock = threading.Lock()  # Matplotlib's settings are global


def plan_image(problem: Problem, result: Result, file_format: Format) -> bytes:
    cities, has_numbers = len(problem.cities), problem._shape.order is not None
    size = (9.0, 7.5) if cities <= (300 if has_numbers else 1000) else (12.0, 10.0)
    if cities <= 30:
        size = (6.4, 5.0) if degrees_of(problem) is None else (8.2, 7.0)
    return _image(lambda ax: plot(problem, result, ax), size, file_format)


def front_image(problem: Problem, front: Front, file_format: Format) -> bytes:
    size = (7.0, 4.2) if front else (5.0, 0.1)
    return _image(lambda ax: plot_front(problem, front, ax), size, file_format)


def history_image(problem: Problem, result: Result) -> bytes:
    return _image(lambda ax: plot_history(problem, result, ax), (8.0, 2.3), "svg")


def _image(draw: Callable[[Axes], object], size: tuple[float, float], file_format: Format) -> bytes:
    file = io.BytesIO()
    settings = style.context(["default", _SETTINGS[file_format]])
    with _settings_lock, settings, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(size)
        draw(figure.add_axes((0, 0, 1, 1)))
        options: dict[str, Any] = {"dpi": 150, "bbox_inches": "tight", "pad_inches": 0.15}
        figure.savefig(file, format=file_format, metadata=_METADATA[file_format], **options)
    return file.getvalue()
