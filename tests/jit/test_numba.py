"""The parts of Numba that the jit package leans on, and that Numba does not promise to keep.

With another version of Numba, a failure here names the part and what rests on it.
"""

import inspect
import pkgutil
import tomllib
from pathlib import Path

import numba
import pytest
from packaging.requirements import Requirement

PRIVATE_PARTS = {
    "numba.core.caching:NullCache.load_overload": "cache.py: loading code",
    "numba.core.caching:NullCache.save_overload": "cache.py: keeping code",
    "numba.core.compiler:CompileResult._reduce": "cache.py: keeping code",
    "numba.core.compiler:CompileResult._rebuild": "cache.py: loading code",
    "numba.core.codegen:CodeLibrary.has_dynamic_globals": "cache.py: what may be kept",
    "numba.core.codegen:CPUCodegen.magic_tuple": "targets.py: the processor",
    "numba.core.serialize:dumps": "cache.py: keeping code",
    "numba.core.compiler:compile_extra": "subroutines.py: compiling one",
    "numba.core.compiler:Flags.no_compile": "subroutines.py: compiling one",
    "numba.core.compiler:Flags.forceinline": "subroutines.py: inlining",
    "numba.core.codegen:CPUCodeLibrary._optimize_final_module": "subroutines.py: quick compiling",
    "numba.core.codegen:CPUCodeLibrary._finalize_final_module": "subroutines.py: quick compiling",
    "numba.core.cpu:CPUTargetOptions._nrt": "decorators.py: no reference counting",
    "numba.core.typing.templates:infer_global": "subroutines.py and struct_of_arrays.py: typing",
    "numba.core.cgutils:do_boundscheck": "struct_of_arrays.py: checking bounds",
    "numba._dispatcher:compute_fingerprint": "tuples.py: telling types apart",
}


def test_this_numba_is_in_the_tested_range():
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text("utf-8"))
    needs = project["project"]["dependencies"]
    (need,) = (Requirement(need) for need in needs if need.startswith("numba"))
    assert {specifier.operator for specifier in need.specifier} == {">=", "<"}
    assert numba.__version__ in need.specifier, "run all tests, then widen it in pyproject.toml"


@pytest.mark.parametrize("part", PRIVATE_PARTS)
def test_a_private_part_is_still_there(part):
    try:
        pkgutil.resolve_name(part)
    except (ImportError, AttributeError):
        pytest.fail(f"Numba {numba.__version__} has no {part}, which breaks {PRIVATE_PARTS[part]}")


def test_a_dispatcher_asks_its_cache_under_the_lock_that_stops_our_clock():
    source = inspect.getsource(numba.core.dispatcher.Dispatcher.compile)
    steps = ("global_compiler_lock", "self._cache.load_overload(", "self._cache.save_overload(")
    places = [source.find(step) for step in steps]
    assert 0 <= places[0] < places[1] < places[2], "this breaks cache.py or clock.py"
    with numba.core.event.install_recorder("numba:compiler_lock") as events:
        numba.core.compiler_lock.global_compiler_lock(lambda: None)()
    assert len(events.buffer) == 2, "this breaks clock.py"
