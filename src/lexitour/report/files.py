"""A result as a picture or a page. Matplotlib and Jinja2 load only when one is made."""

from lexitour.model.errors import LexitourError
from lexitour.model.problem import Problem
from lexitour.model.result import Result
from lexitour.model.wording import shown

SUFFIXES = (".html", ".svg", ".png")


def rendered(problem: Problem, result: Result, suffix: str) -> bytes:
    """The contents of a file whose name ends in one of `SUFFIXES`."""
    if suffix.lower() not in SUFFIXES:
        raise LexitourError(f"{shown(suffix)} is not one of {', '.join(SUFFIXES)}")
    if suffix.lower() == ".html":
        from lexitour.report.page import page

        return page(problem, result).encode()
    from lexitour.report.picture.images import plan_image

    return plan_image(problem, result, "svg" if suffix.lower() == ".svg" else "png")
