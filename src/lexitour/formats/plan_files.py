"""Reading a plan from a file of any format."""

from typing import Any

from lexitour.formats import json_result, sol_file, tour_file
from lexitour.formats.reading import FilePath
from lexitour.formats.sniffing import content_of
from lexitour.model.problem import Problem


def read_plan(path: FilePath, problem: Problem) -> Any:
    """A result document, a workbook, a table of legs, or a TSPLIB or CVRPLIB solution.

    It comes in a form that `check` takes.
    """
    content = content_of(path)
    if content.format == "json":
        return json_result.parse_result(content.text, content.source)
    is_named = content.source.lower().endswith(".sol")
    if sol_file.has_routes(content.text if is_named else content.text[:200].partition(",")[0]):
        return sol_file.parse_routes(content.text, content.source, problem)
    if content.format == "table":
        from lexitour.formats.tables.plans import parse_plan
        from lexitour.formats.tables.tour_sheets import parse_tour_sheets

        if content.data and (plan := parse_tour_sheets(content.data, content.source, problem)):
            return plan
        names = [name for name in problem._shape.amounts if name != "cost"]
        return parse_plan(content.data or content.text, content.source, names, problem)
    labels = {str(city): city for city in problem.cities}
    tours = tour_file.parse_tours(content.text, content.source)
    return [[labels.get(str(city), city) for city in tour] for tour in tours]
