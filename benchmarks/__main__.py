"""Runs lexitour beside its peers, and writes the tables and a plot. Exits with 1 on a fault."""

import argparse
import os
import re
import sys
import time
from pathlib import Path

from benchmarks import instances, machine, records, summary
from benchmarks.bench import MODULES, Bench, Options, why_absent
from benchmarks.suites import SUITES
from benchmarks.suites.suite import Suite

QUICK_SCALE, QUICK_SEEDS = 0.1, 1


def main(arguments: list[str] | None = None) -> int:
    given = _parsed(arguments)
    given.output.mkdir(parents=True, exist_ok=True)
    if given.glkh:
        os.environ["GLKH"] = str(given.glkh.resolve())
    for pool in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
        os.environ.setdefault(pool, "1")
    options = Options(machine.description(), given.scale, given.seeds, given.solvers, given.redo)
    interrupted = False
    try:
        for name in () if given.report else given.suites or SUITES:
            _run(SUITES[name], given, options)
            _write_results(given.output)
    except KeyboardInterrupt:
        interrupted = True
    measured = _write_results(given.output)
    print(summary.overview(measured) or "Nothing was measured.")
    print(f"\nThe tables are in {given.output / 'results.md'}")
    faults = list(records.faults(row for rows in measured.values() for row in rows))
    for fault in faults:
        print(f"*** FAULT *** {fault}")
    return 130 if interrupted else int(bool(faults))


def _run(suite: Suite, given: argparse.Namespace, options: Options) -> None:
    try:
        names = _chosen(suite, given)
    except FileNotFoundError:
        names = [None]
    if not all(name and instances.is_available(name) for name in names):
        _tell(
            f"{suite.name}: needs the data in {instances.shared()}; set LEXITOUR_DATA to its folder"
        )
        names = [name for name in names if name and instances.is_available(name)]
    _tell(f"== {suite.name}: {len(names)} instances")
    for solver in suite.solvers:
        if reason := why_absent(solver):
            _tell(f"{solver} is skipped: {reason}")
    bench = Bench(given.output / f"{suite.name}.jsonl", options)
    try:
        for name in names:
            suite.measure(bench, name)
    finally:
        bench.close_workers()


def _chosen(suite: Suite, given: argparse.Namespace) -> list[str]:
    wanted = given.only or (suite.quick if given.quick else "")
    return [
        name
        for name in suite.instances()
        if re.search(wanted, name) and (not given.seeds or instances.seed_of(name) <= given.seeds)
    ]


def _write_results(folder: Path) -> dict[Suite, records.Rows]:
    from benchmarks.plot import save_plot

    saved = {suite: records.read(folder / f"{name}.jsonl") for name, suite in SUITES.items()}
    measured = {suite: rows for suite, rows in saved.items() if rows}
    plot_file = "plot.png" if save_plot(measured, folder / "plot.png") else None
    (folder / "results.md").write_text(summary.page(measured, plot_file), encoding="utf-8")
    return measured


def _tell(message: str) -> None:
    print(message, file=sys.stderr)


def _parsed(arguments: list[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    add = parser.add_argument
    add("suites", nargs="*", metavar="SUITE", help=f"all by default: {', '.join(SUITES)}")
    add("--quick", action="store_true", help="a few instances, one seed, a tenth of each limit")
    add("--only", type=_pattern, metavar="REGEX", help="the instances whose names hold a match")
    add("--seeds", type=int, metavar="N", help="at most N seeds, of instances and of solvers")
    add("--scale", type=float, metavar="F", help="multiply the time limits by F")
    add("--solvers", type=_solvers, default=tuple(MODULES), metavar="A,B", help="run only these")
    add("--glkh", type=Path, metavar="PATH", help="the GLKH binary; or set the variable GLKH")
    add("--output", type=Path, metavar="DIR", help="a folder to fill, or to go on with")
    add("--redo", type=_solvers, default=(), metavar="A,B", help="measure these solvers again")
    add("--report", action="store_true", help="only rewrite the tables and the plot in --output")
    given = parser.parse_intermixed_args(arguments)
    if unknown := [name for name in given.suites if name not in SUITES]:
        parser.error(f"no suite {unknown[0]}; the suites are {', '.join(SUITES)}")
    if (given.report or given.redo) and not given.output:
        parser.error("--report and --redo need the --output of an earlier run")
    if given.scale is None:
        given.scale = QUICK_SCALE if given.quick else 1.0
    if given.seeds is None and given.quick:
        given.seeds = QUICK_SEEDS
    if not 0 < given.scale <= 1000 or (given.seeds is not None and given.seeds < 1):
        parser.error("--scale must be above 0 and at most 1000, and --seeds at least 1")
    given.output = given.output or Path(__file__).parent / "results" / time.strftime(
        "%y%m%d-%H%M%S"
    )
    return given


def _pattern(text: str) -> str:
    try:
        return re.compile(text).pattern
    except re.error as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _solvers(text: str) -> tuple[str, ...]:
    if unknown := set(text.split(",")) - MODULES.keys():
        raise argparse.ArgumentTypeError(f"{min(unknown)} is not one of {', '.join(MODULES)}")
    return tuple(text.split(","))


if __name__ == "__main__":
    sys.exit(main())
