"""The HiGHS back end, where it differs from the compiled simplex."""

import math

import highspy

from lexitour.lp.highs import HighsSimplex


def test_a_failed_run_counts_no_iterations(monkeypatch):
    """HiGHS then warns, and gives whatever number was in its memory."""
    unknown = (highspy.HighsStatus.kWarning, 2_000_000_000)
    monkeypatch.setattr(highspy.Highs, "getInfoValue", lambda *_: unknown)
    simplex = HighsSimplex()
    simplex.solve(math.inf, lambda: False)
    assert 0 < simplex.work < 0.01
