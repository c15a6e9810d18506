"""A result or a trade-off as a picture or a page. Matplotlib and Jinja2 load only then."""

from lexitour.model.errors import LexitourError
from lexitour.model.front import Front
from lexitour.model.problem import Problem
from lexitour.model.result import Result
from lexitour.model.wording import shown

SUFFIXES = (".html", ".svg", ".png")


def rendered(problem: Problem, result: Result | Front, suffix: str) -> bytes:
    """The contents of a file whose name ends in one of `SUFFIXES`."""
    if suffix.lower() not in SUFFIXES:
        raise LexitourError(f"{shown(suffix)} is not one of {', '.join(SUFFIXES)}")
    from lexitour.report.picture.images import Format, front_image, plan_image

    if suffix.lower() == ".html":
        from lexitour.report.page import front_page, page

        text = front_page(problem, result) if isinstance(result, Front) else page(problem, result)
        return text.encode()
    file_format: Format = "svg" if suffix.lower() == ".svg" else "png"
    if isinstance(result, Front):
        return front_image(problem, result, file_format)
    return plan_image(problem, result, file_format)
