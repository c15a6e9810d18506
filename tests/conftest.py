"""Fixtures for every test."""

import json
import os
import signal
import sys
from pathlib import Path

import cases
import pytest
from hypothesis import HealthCheck, settings

from lexitour import Problem

ROOT = Path(__file__).parent.parent

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def kernels_get_the_types_that_were_built():
    """Any others would make a user's first solve compile, whatever the install holds."""
    kernels = getattr(sys.modules.get("lexitour.jit.cache"), "KERNELS", {})
    before = {name: len(kernel.dispatcher.signatures) for name, kernel in kernels.items()}
    yield
    for name, kernel in getattr(sys.modules.get("lexitour.jit.cache"), "KERNELS", {}).items():
        for signature in kernel.dispatcher.signatures[before.get(name, 0) :]:
            assert signature == kernel.signature, f"{name} was called against its annotations"


@pytest.fixture(scope="session")
def shared():
    """The folder of public instances and solved cases, which is not part of the project."""
    folder = Path(os.environ.get("LEXITOUR_DATA", ROOT.parent / "shared"))
    if not (folder / "cases").is_dir():
        pytest.skip(f"no shared data in {folder}; set LEXITOUR_DATA to its folder")
    return folder.resolve()


@pytest.fixture(scope="session")
def worked_example():
    """The paper's example: 6 cities, 3 groups, 3 modes, 4 visits, optimum 6."""
    text = (ROOT / "tests" / "model" / "worked_example.json").read_text(encoding="utf-8")
    return Problem.from_dict(json.loads(text))


@pytest.fixture(scope="module")
def tree_only():
    with cases.tree_only():
        yield


@pytest.fixture
def ctrl_c_works():
    """A shell starts its background jobs with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def pytest_make_parametrize_id(val, argname):
    """Packed files hold the time, and every worker must collect the same names."""
    return argname if isinstance(val, bytes) else None
