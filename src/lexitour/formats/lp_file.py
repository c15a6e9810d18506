"""The 0-1 programme as the text of an LP or MPS file, written by HiGHS."""

import logging
import re
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import numpy as np

from lexitour.formats.programme import Programme, programme_of
from lexitour.model.errors import LexitourError
from lexitour.model.problem import Problem

if TYPE_CHECKING:
    from highspy import HighsLp

MAX_COST = 1e15
"""HiGHS writes 15 digits, so a larger whole cost would be rounded."""
SMALLEST_SAFE_COST = 1e-3
"""MIP solvers take totals within about 1e-6 of each other for equal."""

log = logging.getLogger(__name__)

_LEGEND = "x_F_T_M is 1 if the plan goes from city F to city T by mode M, each counted from 0"


def lp_text(problem: Problem) -> str:
    """The programme in the CPLEX LP format."""
    text = _written(problem, "lp")
    # CBC takes HiGHS's short keywords for names, and would solve only the relaxation.
    text = re.sub(r"^(?:gen|semi)\n", "", text.replace("\nbin\n", "\nbinary\n"), flags=re.M)
    # GLPK needs a term in the objective and in every row.
    text = re.sub(r"^( \w+:) *(?=[<>=]|$)", r"\1 +0 y_0 ", text, flags=re.M)
    return f"\\ {_LEGEND}\n{text}"


def mps_text(problem: Problem) -> str:
    """The programme in the free MPS format."""
    return f"* {_LEGEND}\n{_written(problem, 'mps')}"


def _written(problem: Problem, extension: str) -> str:
    programme = programme_of(problem)
    if (largest := max(map(abs, programme.costs))) >= MAX_COST:
        raise LexitourError(
            f"costs: {largest:g} is past the limit of {MAX_COST:g} for a .{extension} file; "
            "scale the costs down"
        )
    if 0 < largest < SMALLEST_SAFE_COST:
        log.warning(
            "costs this small are near a MIP solver's tolerances; have it scale the objective"
        )
    import highspy  # Here, so that reading a problem never waits for it.

    highs = highspy.Highs()  # type: ignore[no-untyped-call, unused-ignore]
    highs.setOptionValue("output_flag", False)
    highs.passModel(_model(programme))
    with TemporaryDirectory() as folder:
        path = Path(folder, f"programme.{extension}")
        if highs.writeModel(str(path)) == highspy.HighsStatus.kError:
            raise LexitourError(f"the programme could not be written to {folder}")
        return path.read_text(encoding="ascii")


def _model(programme: Programme) -> "HighsLp":
    import highspy

    model = highspy.HighsLp()
    model.model_name_ = "lexitour"
    model.num_col_, model.num_row_ = len(programme.columns), len(programme.rows)
    model.col_names_, model.row_names_ = programme.columns, programme.rows
    model.sense_ = highspy.ObjSense.kMaximize if programme.maximizes else highspy.ObjSense.kMinimize
    model.col_cost_ = np.array(programme.costs)
    model.col_lower_ = np.zeros(model.num_col_)
    model.col_upper_ = np.where(programme.binary, 1.0, np.inf)
    kinds = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)
    model.integrality_ = [kinds[binary] for binary in programme.binary]
    model.row_lower_, model.row_upper_ = np.array(programme.lower), np.array(programme.upper)
    rows, columns, values = map(np.concatenate, zip(*programme.entries, strict=True))
    order = np.lexsort((rows, columns))
    model.a_matrix_.start_ = np.searchsorted(columns[order], np.arange(model.num_col_ + 1))
    model.a_matrix_.index_, model.a_matrix_.value_ = rows[order], values[order]
    return model
