"""The one place that writes files: whole or not at all."""

import contextlib
import errno
import os
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

from lexitour.formats.reading import FilePath
from lexitour.model.errors import LexitourError


def require_writable(path: FilePath) -> None:
    """Raise now what `save` would raise later, and leave nothing behind."""
    with _explained(path):
        target = _target(path)
        if not _is_stream(target):
            with _draft_beside(target) as draft:
                draft.touch(exist_ok=False)


def save(path: FilePath, pieces: Iterable[str | bytes]) -> None:
    """Write text as UTF-8. An existing file stays as it is until the new one is complete."""
    encoded = (piece.encode() if isinstance(piece, str) else piece for piece in pieces)
    with _explained(path):
        target = _target(path)
        if _is_stream(target):
            with open(target, "wb") as stream:
                stream.writelines(encoded)
            return
        with _draft_beside(target) as draft:
            with open(draft, "xb") as file:
                if target.exists():
                    shutil.copymode(target, draft)
                file.writelines(encoded)
                file.flush()
                os.fsync(file.fileno())
            os.replace(draft, target)


def _target(path: FilePath) -> Path:
    """The file to replace: what a link points to, not the link."""
    target = Path(os.path.realpath(path))
    if target.is_dir():
        raise IsADirectoryError(errno.EISDIR, "it is a folder")
    if not target.parent.is_dir():
        raise FileNotFoundError(errno.ENOENT, f"there is no folder {Path(path).parent}")
    if target.exists() and not os.access(target, os.W_OK):
        raise PermissionError(errno.EACCES, "it is read-only")
    return target


def _is_stream(target: Path) -> bool:
    return target.exists() and not target.is_file()


@contextlib.contextmanager
def _draft_beside(target: Path) -> Iterator[Path]:
    # Not tempfile: its files are private, and ours should follow the user's umask.
    draft = target.with_name(f".lexitour-{os.urandom(8).hex()}.tmp")
    try:
        yield draft
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


@contextlib.contextmanager
def _explained(path: FilePath) -> Iterator[None]:
    try:
        yield
    except (OSError, UnicodeError) as error:
        cause = getattr(error, "strerror", None) or error
        raise LexitourError(f"{os.fspath(path)}: cannot write it: {cause}") from None
