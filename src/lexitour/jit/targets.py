"""The processors that machine code is made for."""

import platform
from functools import cache
from typing import NamedTuple

import numba
from numba.core.registry import cpu_target

_X86_64_V3 = "avx avx2 bmi bmi2 cx16 f16c fma lzcnt movbe popcnt sahf sse4.2 ssse3 xsave"


class Target(NamedTuple):
    cpu: str
    features: str = ""

    @property
    def environment(self) -> dict[str, str]:
        """Makes a new process compile for it."""
        return {"NUMBA_CPU_NAME": self.cpu, "NUMBA_CPU_FEATURES": self.features}


@cache
def own_target() -> Target:
    """What this process compiles for."""
    _, cpu, features = cpu_target.target_context.codegen().magic_tuple()
    return Target(cpu, features)


@cache
def runnable_targets() -> list[Target]:
    """In order of preference. The first is the one to ship: most machines of this kind run it.

    Shipped code comes first so that a run's course does not depend on what else is in the cache.
    """
    own = own_target()
    if numba.config.CPU_NAME is not None:
        return [own]
    if platform.machine().lower() not in ("x86_64", "amd64"):
        return [Target("generic"), own]
    has_v3 = {f"+{name}" for name in _X86_64_V3.split()} <= set(own.features.split(","))
    return [Target("x86-64-v3"), own] if has_v3 else [Target("x86-64"), own]
