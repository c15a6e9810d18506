"""The files of compiled code. One that is missing or damaged costs a compile, and nothing else."""

import contextlib
import hashlib
import os
import sys
import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

INSTALLED = Path(__file__).with_name("compiled")
"""The build fills it."""

_VERSIONS_KEPT = 12  # of one kernel, in a folder that all of a user's installs share
_MOST_WAIT = 300  # seconds, for another process that compiles
_CHECKSUM_BYTES = 32


class Address(NamedTuple):
    kernel: str
    key: str

    @property
    def file(self) -> str:
        return f"{self.kernel}-{self.key[:24]}.kernel"


def cache_folder() -> Path | None:
    """None where the user has no home."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen, "lexitour")
    variable = "LOCALAPPDATA" if sys.platform == "win32" else "XDG_CACHE_HOME"
    usual = "~/Library/Caches" if sys.platform == "darwin" else "~/.cache"
    base = Path(os.environ.get(variable) or os.path.expanduser(usual))
    return base / "lexitour" if base.is_absolute() else None


def folders() -> list[Path]:
    """In the order in which they are tried."""
    return [folder for folder in (cache_folder(), INSTALLED) if folder is not None]


def read(address: Address, choices: Iterable[Path]) -> bytes | None:
    for folder in choices:
        with contextlib.suppress(OSError):
            content = (folder / address.file).read_bytes()
            code = content[_CHECKSUM_BYTES:]
            if content[:_CHECKSUM_BYTES] == _checksum(address, code):
                return code
    return None


def write(address: Address, code: bytes, choices: Iterable[Path]) -> bool:
    """Into the first of these folders that takes it; false if none does."""
    for folder in choices:
        draft = folder / f"{uuid.uuid4().hex}.tmp"
        try:
            folder.mkdir(parents=True, exist_ok=True)
            draft.write_bytes(_checksum(address, code) + code)
            draft.replace(folder / address.file)
        except OSError:
            with contextlib.suppress(OSError):
                draft.unlink()
        else:
            _prune(folder, address.kernel)
            return True
    return False


@contextlib.contextmanager
def compiling_alone() -> Iterator[None]:
    """Or each of a batch's or a cluster's workers would compile the same, on all cores at once."""
    from filelock import FileLock  # a slow import that a warm run is spared

    with contextlib.ExitStack() as stack:
        if (folder := cache_folder()) is not None:
            with contextlib.suppress(OSError, NotImplementedError):  # then it is only slower
                stack.enter_context(FileLock(folder / "lock", timeout=_MOST_WAIT))
        yield


def _checksum(address: Address, code: bytes) -> bytes:
    return hashlib.sha256(address.key.encode() + code).digest()


def _prune(folder: Path, kernel: str) -> None:
    with contextlib.suppress(OSError):
        versions = sorted(folder.glob(f"{kernel}-*.kernel"), key=lambda file: file.stat().st_mtime)
        for file in versions[:-_VERSIONS_KEPT]:
            file.unlink()
