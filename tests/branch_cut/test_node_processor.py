"""A search that is stopped at any moment, in a dive too, leaves a lawful plan and a true bound."""

import cases
import pytest

from lexitour.branch_cut import node_processor, scheduler

pytestmark = pytest.mark.usefixtures("tree_only")


@pytest.mark.parametrize("name", ["uniform-15-3-9-s1", "road-15-3-9-s4", "ties-40-5-20-s4"])
def test_stopping_at_every_poll(monkeypatch, name):
    monkeypatch.setattr(node_processor, "_WORK_BEFORE_DIVES", 0)
    monkeypatch.setattr(node_processor, "_SHARE_OF_DIVES", 0.9)
    monkeypatch.setattr(scheduler.Scheduler, "look_for_tours", lambda *_: None)
    assert {"unknown", "optimal"} <= cases.statuses_when_stopped(name, [*range(120), 10**9])
