import json
import os
import subprocess
import sys

import pytest

FILES = {
    "sizes.py": "STEP = 3\n",
    "parts.py": """
from lexitour.jit.decorators import subroutine
from toy import sizes

@subroutine
def stepped(number):
    return number * sizes.STEP
""",
    "kernels.py": """
from lexitour.jit.decorators import kernel
from toy.parts import stepped

@kernel
def first(number: int) -> int:
    return stepped(number)

@kernel
def second(number: int) -> int:
    return number + 1
""",
}
SCRIPT = """
import json, sys
from numba.core import event
from lexitour.jit.progress import on_compile
from toy.kernels import first, second

compiled = set()
with on_compile(lambda names, _: compiled.update(name.split(".")[-1] for name in names)):
    with event.install_recorder("numba:compile") as here:
        answers = [first(5), second(5)]
print(json.dumps({"answers": answers, "compiled": sorted(compiled), "here": bool(here.buffer)}))
"""


class Toy:
    """A package of two kernels, run in a new process each time."""

    def __init__(self, folder):
        self.folder, self.cache = folder, folder / "cache" / "lexitour"
        (folder / "toy").mkdir()
        for name, text in FILES.items():
            (folder / "toy" / name).write_text(text)

    def edit(self, name, old, new):
        file = self.folder / "toy" / name
        assert old in file.read_text()
        file.write_text(file.read_text().replace(old, new))

    def run(self, prelude="", **variables):
        # The toy's code must never land in the install's own folder.
        guard = "from lexitour.jit import store; store.INSTALLED = store.Path('toy/sizes.py/no')\n"
        environment = os.environ | {"NUMBA_CACHE_DIR": str(self.cache.parent)} | variables
        command = [sys.executable, "-B", "-c", guard + prelude + SCRIPT]
        done = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True)
        assert (done.returncode, done.stderr) == (0, b"")
        return json.loads(done.stdout)


@pytest.fixture
def toy(tmp_path):
    return Toy(tmp_path)
