"""Reading a long leg list beside pandas, and how soon each limit is refused.

    python -m benchmarks.reading [--rows N] [--repeats N] [--only speed|limits]

Every figure comes from a process of its own, on Linux. Reading is timed in CPU seconds and
without the imports. A refusal is timed as a whole command, by the clock and in CPU seconds.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import reading_files

MEMORY_CAP = 4 * 10**9
_READERS = {
    "lexitour": "import lexitour.formats.tables.problems; from lexitour import read",
    "pandas": "from pandas import read_csv as read",
}
_MEASURE = """
import json, re, sys, time
{reader}
def kilobytes(field):
    return int(re.search(field + r":\\s+(\\d+)", open("/proc/self/status").read())[1])
before, began = kilobytes("VmRSS"), time.process_time()
read(sys.argv[1])
print(json.dumps([time.process_time() - began, (kilobytes("VmHWM") - before) / 1000]))
"""


def measured(reader: str, path: Path, repeats: int) -> tuple[float, float]:
    """The least seconds and megabytes that reading took."""
    command = [sys.executable, "-c", _MEASURE.format(reader=_READERS[reader]), path]
    runs = [json.loads(subprocess.check_output(command)) for _ in range(repeats)]
    seconds, megabytes = map(min, zip(*runs, strict=True))
    return seconds, megabytes


def speed_table(folder: Path, rows: int, repeats: int) -> Iterator[str]:
    yield (
        f"| Leg list of {rows:,} rows | File, MB | lexitour, s | pandas, s | Ratio | Memory, MB "
        "| Time over a tenth's | Memory over a tenth's |"
    )
    yield "|---|--:|--:|--:|--:|--:|--:|--:|"
    path = folder / "legs.csv"
    for style in reading_files.STYLES:
        reading_files.write_leg_list(path, style, rows // 10)
        few_seconds, few_megabytes = measured("lexitour", path, repeats)
        reading_files.write_leg_list(path, style, rows)
        seconds, megabytes = measured("lexitour", path, repeats)
        theirs, _ = measured("pandas", path, repeats)
        yield (
            f"| {style} | {path.stat().st_size / 1e6:.0f} | {seconds:.2f} | {theirs:.2f} "
            f"| {seconds / theirs:.1f} | {megabytes:.0f} | {seconds / few_seconds:.1f} "
            f"| {megabytes / few_megabytes:.1f} |"
        )


def limits_table(folder: Path) -> Iterator[str]:
    yield "| Past a limit, under a 4 GB cap | File, MB | Refused by name | Seconds | CPU, s |"
    yield "|---|--:|---|--:|--:|"
    for title, name, write, words in reading_files.PAST_LIMITS:
        path = folder / name
        write(path)
        command = [sys.executable, "-m", "lexitour", "solve", path]
        began, used = time.perf_counter(), _children_seconds()
        done = subprocess.run(command, capture_output=True, text=True, preexec_fn=_cap_memory)
        seconds = f"{time.perf_counter() - began:.2f} | {_children_seconds() - used:.2f}"
        refused = done.returncode == 2 and words in done.stderr
        verdict = "yes" if refused else f"NO: {done.stderr.strip()[-100:]!r}"
        yield f"| {title} | {path.stat().st_size / 1e6:.0f} | {verdict} | {seconds} |"
        path.unlink()


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _cap_memory() -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_CAP, MEMORY_CAP))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--only", choices=["speed", "limits"])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        tables = {
            "speed": speed_table(Path(folder), arguments.rows, arguments.repeats),
            "limits": limits_table(Path(folder)),
        }
        for name in [arguments.only] if arguments.only else tables:
            for line in tables[name]:
                print(line, flush=True)
            print()


if __name__ == "__main__":
    main()
