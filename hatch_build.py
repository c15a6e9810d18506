"""Compiles the kernels while the package is built. HATCH_BUILD_NO_HOOKS=true leaves that out."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

COMPILED = "lexitour/jit/compiled"


class CompileKernels(BuildHookInterface):
    def dependencies(self) -> list[str]:
        """The same range as at run time, since compiled code fits only one version of Numba."""
        wanted = ("filelock", "numba", "numpy")
        return [need for need in self.metadata.core.dependencies if need.startswith(wanted)]

    def initialize(self, version: str, build_data: dict) -> None:
        source = Path(self.root, "src")
        folder = source / COMPILED
        if version != "editable":
            folder = self._scratch = Path(tempfile.mkdtemp())
            build_data["force_include"][str(folder)] = COMPILED
        environment = os.environ | {"NUMBA_DISABLE_JIT": "0"}
        command = [sys.executable, "-B", "-m", "lexitour.jit.building", str(folder)]
        subprocess.run(command, cwd=source, env=environment, check=True)

    def finalize(self, version: str, build_data: dict, artifact_path: str) -> None:
        if version != "editable":
            shutil.rmtree(self._scratch)
