"""`lexitour generate`."""

import re
from typing import Annotated

import typer

from lexitour.cli import terminal
from lexitour.cli.options import option, with_bundles
from lexitour.model.errors import LexitourError

_NAME = re.compile(r"([a-z]+)-(\d{1,18})-(\d{1,18})-(\d{1,18})(?:-s(\d{1,18}))?")


@with_bundles
def generate(
    family: Annotated[
        str,
        typer.Argument(
            metavar="FAMILY",
            help="uniform, ties or road; or a whole benchmark name, such as uniform-40-5-20-s1.",
        ),
    ],
    cities: Annotated[int | None, option("N", "How many cities.")] = None,
    groups: Annotated[int | None, option("N", "How many groups; none by default.")] = None,
    visits: Annotated[
        int | None, option("N", "How many cities to visit; by default one per group, or all.")
    ] = None,
    modes: Annotated[int, option("N", "How many modes.")] = 3,
    seed: Annotated[int | None, option("N", "The seed of the costs; 1 by default.")] = None,
    cost_range: Annotated[
        str | None, option("LOW:HIGH", "The range of the costs; for road, of the square's side.")
    ] = None,
    output: Annotated[
        str | None,
        option(
            "FILE", "Save as .json, .csv, .gtsp, .lp or .mps; else print JSON.", "--output", "-o"
        ),
    ] = None,
) -> None:
    """Make a random problem of a benchmark family.

    uniform has independent costs from 1 to 1000, ties from 1 to 100, and road has distances in a
    square plus a detour of up to 50%. The same seed gives the same problem.
    """
    from lexitour import formats
    from lexitour.formats.json_problem import problem_text
    from lexitour.model import families

    if name := _NAME.fullmatch(family):
        if (cities, groups, visits, name[5] and seed) != (None,) * 4:
            given = "groups, visits and seed" if name[5] else "groups and visits"
            raise LexitourError(f"{family} already gives the cities, {given}")
        family, (cities, groups, visits) = name[1], map(int, name.groups()[1:4])
        seed = int(name[5]) if name[5] else seed
    if cities is None:
        raise LexitourError("give --cities, or a whole name such as uniform-40-5-20-s1")
    problem = families.generate(
        family,
        cities,
        groups or 0,
        (groups or cities) if visits is None else visits,
        modes=modes,
        seed=1 if seed is None else seed,
        cost_range=None if cost_range is None else _ends(cost_range),
    )
    if output is None:
        terminal.answer_document(problem_text(problem))
    else:
        formats.write(problem, output)


def _ends(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"\s*(-?\d{1,18})\s*:\s*(-?\d{1,18})\s*", text)
    if not match:
        raise LexitourError(f'--cost-range: "{text}" is not two whole numbers such as 1:500')
    return int(match[1]), int(match[2])
