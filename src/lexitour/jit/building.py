"""Compiles every kernel of the package ahead of its use: for a wheel, and for `lexitour warmup`."""

import importlib
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from lexitour.jit import store
from lexitour.jit.cache import KERNELS, KernelCache, compile_missing
from lexitour.jit.targets import runnable_targets

_PACKAGE = Path(__file__).parent.parent


def all_kernels() -> list[KernelCache]:
    """Only modules that have some are imported, since others need optional packages."""
    for file in sorted(_PACKAGE.rglob("*.py")):
        if "@kernel" in file.read_text("utf-8").splitlines():
            parts = file.relative_to(_PACKAGE.parent).with_suffix("").parts
            importlib.import_module(".".join(parts))
    return [kernel for name, kernel in KERNELS.items() if name.startswith("lexitour.")]


def load_all() -> None:
    """Compile what is missing, and leave this process nothing to load."""
    for kernel in all_kernels():
        kernel.dispatcher.compile(kernel.signature)


def warm_up() -> bool:
    """Keep all code with the install if that is writable, where any user of an image finds it.

    False if no folder takes it.
    """
    load_all()
    choices = store.folders() if os.environ.get("NUMBA_CACHE_DIR") else store.folders()[::-1]
    return all(_keep(kernel, choices) for kernel in all_kernels())


def build(folder: Path) -> None:
    """Fill a folder with code that most machines of this kind can run."""
    kernels, target = all_kernels(), runnable_targets()[0]
    compile_missing(kernels, [target], target)
    for kernel in kernels:
        if (code := kernel.find([target])) is None:
            kernel.dispatcher.compile(kernel.signature)  # to show why
            raise RuntimeError(f"{kernel.name} could not be compiled for {target.cpu}")
        if not store.write(kernel.address(target), code, [folder]):
            raise OSError(f"cannot write to {folder}")


def _keep(kernel: KernelCache, choices: Sequence[Path]) -> bool:
    for target in runnable_targets():
        if code := kernel.find([target]):
            address = kernel.address(target)
            is_installed = store.read(address, [store.INSTALLED]) is not None
            return is_installed or store.write(address, code, choices) or _is_stored(address)
    return False


def _is_stored(address: store.Address) -> bool:
    return store.read(address, store.folders()) is not None


if __name__ == "__main__":
    build(Path(sys.argv[1]))
