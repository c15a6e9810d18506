"""Sets up and runs the project's tasks, on any system: python tasks.py demo

Each task first installs what it needs into .venv.
"""

import os
import re
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PROJECT = ROOT / "pyproject.toml"
PYTEST = ("-m", "pytest", "--numprocesses", "auto", "--dist", "loadfile")


class Environment:
    """A virtual environment, with the checkout and one of its extras installed."""

    def __init__(self, name: str, extra: str = "", pins: tuple[str, ...] = ()) -> None:
        folder = ROOT / name
        self._programs = folder / ("Scripts" if os.name == "nt" else "bin")
        stamp = folder / f"has-{extra or 'lexitour'}"
        if stamp.exists() and stamp.stat().st_mtime >= PROJECT.stat().st_mtime:
            return
        if not any(self._programs.glob("pip*")):
            venv.create(folder, with_pip=True, symlinks=os.name != "nt")
        print(f"Installing into {name}; compiling the search takes about a minute.", flush=True)
        install = ("-m", "pip", "install", "--quiet", "--disable-pip-version-check")
        # The build would compile with the newest Numba, of no use beside a pinned one.
        variables = {"HATCH_BUILD_NO_HOOKS": "true"} if pins else {}
        self.run("python", *install, "-e", f".[{extra}]" if extra else ".", *pins, **variables)
        stamp.touch()
        (folder / "has-lexitour").touch()

    def run(self, program: str, *arguments: str, **variables: str) -> None:
        command = [str(self._programs / program), *arguments]
        if code := subprocess.call(command, cwd=ROOT, env=os.environ | variables):
            sys.exit(code)


def install() -> None:
    """Only install."""
    Environment(".venv")


def demo() -> None:
    """Solve two examples."""
    environment = Environment(".venv")
    environment.run("lexitour", "solve", "examples/worked-example.json")
    print(flush=True)
    environment.run("lexitour", "solve", "examples/europe.json", "--best", "3")


def test(*arguments: str) -> None:
    """Run the tests. Further arguments go to pytest."""
    Environment(".venv", "dev").run("python", *PYTEST, *arguments)


def test_lowest(*arguments: str) -> None:
    """Run the tests on the lowest versions that pyproject.toml allows."""
    import tomllib

    project = tomllib.loads(PROJECT.read_text("utf-8"))["project"]
    needs = project["dependencies"] + project["optional-dependencies"]["cluster"]
    pins = tuple(re.sub(r">=([^,]*).*", r"==\1", need) for need in needs)
    Environment(".venv-lowest", "dev", pins).run("python", *PYTEST, *arguments)


def lint() -> None:
    """Run ruff, mypy and import-linter."""
    environment = Environment(".venv", "dev")
    environment.run("ruff", "check", ".")
    environment.run("ruff", "format", "--check", ".")
    environment.run("mypy", "--strict", "src")
    environment.run("lint-imports")


def bench(*arguments: str) -> None:
    """Run the benchmarks. Further arguments choose among them."""
    Environment(".venv", "bench").run("python", "-m", "benchmarks", *arguments)


def bench_quick() -> None:
    """Run a few minutes' worth of them."""
    bench("--quick")


TASKS = {
    task.__name__.replace("_", "-"): task
    for task in (demo, install, test, test_lowest, lint, bench, bench_quick)
}

if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("lexitour needs Python 3.11 or later")
    if len(sys.argv) < 2 or sys.argv[1] not in TASKS:
        listing = (f"  {name:12} {task.__doc__}" for name, task in TASKS.items())
        sys.exit("\n".join(["Usage: python tasks.py TASK", *listing]))
    try:
        TASKS[sys.argv[1]](*sys.argv[2:])
    except KeyboardInterrupt:
        sys.exit(130)
