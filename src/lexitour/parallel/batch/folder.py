"""A batch's folder of result documents: their names, and which of them can be kept."""

import collections
import hashlib
import itertools
import json
import logging
import os
import re
from collections.abc import Sequence
from pathlib import Path, PurePath
from typing import Any, NamedTuple

from lexitour.formats.json_text import json_text, parse_json
from lexitour.formats.reading import decode, read_bytes
from lexitour.formats.saving import require_writable, save
from lexitour.model.check import check
from lexitour.model.errors import LexitourError
from lexitour.model.fingerprint import fingerprint
from lexitour.model.problem import Problem
from lexitour.model.result import RESULT_FORMAT, Result
from lexitour.parallel.batch.entry import Entry

SUMMARY = "summary.csv"

log = logging.getLogger(__name__)


class Origin(NamedTuple):
    """The field `batch` of a result document."""

    file: str | None  # from the folder, so that the two can move together
    problem: str  # a digest of its costs, rules and labels
    options: dict[str, Any]


class Folder:
    def __init__(self, path: Path, entries: Sequence[Entry], options: dict[str, Any]) -> None:
        try:
            path.mkdir(parents=True, exist_ok=True)
            names = sorted(name for name in os.listdir(path) if name.lower().endswith(".json"))
        except OSError as error:
            cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror
            raise LexitourError(f"{path}: cannot use it as a folder: {cause}") from None
        self.summary = path / SUMMARY
        self._path, self._options = path, options
        self._inputs = {self._file(entry.source) for entry in entries} - {None}
        if self._file(str(self.summary)) in self._inputs:
            raise LexitourError(f"{self.summary}: the summary would replace this problem file")
        require_writable(self.summary)
        self._stems = {_stem(entry.source).casefold() for entry in entries}
        self._taken: set[str] = set()
        self._origins: dict[Entry, tuple[str, Origin]] = {}
        self._found: dict[str, Origin | None] = {}
        self._present = {name.casefold(): name for name in names}
        self._present_by_stem: dict[str, list[str]] = collections.defaultdict(list)
        for name in names:
            stem = name[:-5].casefold()
            for owner in {stem, re.sub(r"-\d+$", "", stem)}:
                self._present_by_stem[owner].append(name)

    def claim(self, entry: Entry, problem: Problem) -> Result | None:
        """Name the entry's document. Give its result, if it has one for this very task."""
        origin = Origin(self._file(entry.source), _digest(problem), self._options)
        stem = _stem(entry.source)
        name = self._own_name(stem, origin) or self._free_name(stem)
        self._taken.add(name.casefold())
        self._origins[entry] = name, origin
        if origin.file is not None and name != f"{stem}.json":
            log.info("%s.json is taken, so %s has %s", stem, entry.label, name)
        found = self._origin(name)
        if found is None or (found.problem, found.options) != (origin.problem, origin.options):
            return None
        try:
            result = Result.from_dict(self._document(name))
            if result.tours and not check(problem, result).ok:
                return None
        except LexitourError:
            return None
        entry.saved_as = name
        return result

    def save(self, entry: Entry, result: Result) -> None:
        name, origin = self._origins[entry]
        save(self._path / name, [json_text(result.to_dict() | {"batch": origin._asdict()})])
        entry.saved_as = name

    def _own_name(self, stem: str, origin: Origin) -> str | None:
        """That of the same file's document, or else the same problem's, if its file has moved."""
        moved = None
        for name in self._present_by_stem[stem.casefold()]:
            if name.casefold() in self._taken or (found := self._origin(name)) is None:
                continue
            if origin.file is not None and found.file == origin.file:
                return name
            if found.problem == origin.problem and found.file not in self._inputs:
                moved = moved or name
        return moved

    def _free_name(self, stem: str) -> str:
        numbered = (f"{stem}-{number}" for number in itertools.count(2))
        others = (other for other in numbered if other.casefold() not in self._stems)
        names = (f"{candidate}.json" for candidate in itertools.chain([stem], others))
        return next(name for name in names if self._is_free(name.casefold()))

    def _is_free(self, folded: str) -> bool:
        """Only a damaged document, or a result that no batch wrote, may be replaced."""
        name = self._present.get(folded)
        if folded in self._taken or name is None:
            return folded not in self._taken
        if self._origin(name) is not None or self._file(str(self._path / name)) in self._inputs:
            return False
        document = self._document(name)
        return document is None or (
            isinstance(document, dict) and document.get("format") == RESULT_FORMAT
        )

    def _origin(self, name: str) -> Origin | None:
        if name not in self._found:
            try:
                stated = self._document(name)["batch"]
                file = stated["file"] and str(stated["file"])
                self._found[name] = Origin(file or None, stated["problem"], stated["options"])
            except (LookupError, TypeError):
                self._found[name] = None
        return self._found[name]

    def _document(self, name: str) -> Any:
        path = self._path / name
        try:
            return parse_json(decode(read_bytes(path), name), name) if path.is_file() else None
        except LexitourError:
            return None

    def _file(self, source: Problem | str) -> str | None:
        if isinstance(source, Problem):
            return None
        file = os.path.realpath(source)
        if PurePath(file).drive == PurePath(folder := os.path.realpath(self._path)).drive:
            file = os.path.relpath(file, folder)
        return as_text(PurePath(file).as_posix())


def as_text(path: str) -> str:
    """A file's name may hold bytes that are no characters."""
    return path.encode(errors="backslashreplace").decode()


def _stem(source: Problem | str) -> str:
    if isinstance(source, Problem):
        return re.sub(r"[^\w.-]+", "-", source.name or "")[:50].strip(".-") or "problem"
    path = PurePath(source)
    return (PurePath(path.stem) if path.suffix.lower() == ".gz" else path).stem


def _digest(problem: Problem) -> str:
    parts = [fingerprint(problem), problem.cities, problem.modes]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()
