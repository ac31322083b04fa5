"""The record in an output folder, by which a later run knows what is done.

It has a line of JSON for each page, added once the page's files are written. A later line overrides an earlier one.
"""

from __future__ import annotations

import hashlib
import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from vectorize.batch.edits import kept_edits
from vectorize.batch.outcomes import Fit
from vectorize.io.atomic import write_atomically

RECORD_NAME = ".vectorize-record.jsonl"
RECORD_VERSION = 1


class Entry(NamedTuple):
    key: str  # of the image's content, the options and the product's version
    page: int
    total: int
    files: dict[str, str]  # each one's SHA-256, by its path from the folder; the outline is first
    fit: Fit
    warnings: list[str]


class Record:
    def __init__(self, folder: Path) -> None:
        self.folder, self.path = folder, folder / RECORD_NAME
        self._entries: dict[str, Entry] = {}
        lines = []
        with suppress(OSError):
            lines = self.path.read_bytes().splitlines(keepends=True)
        for line in lines:
            # A line that was cut short, or is of another version, only means that its page is traced again.
            with suppress(ValueError, TypeError, KeyError, AttributeError, StopIteration):
                fields = json.loads(line)
                if fields.pop("version") == RECORD_VERSION:
                    entry = Entry(**fields | {"fit": Fit(**fields["fit"]), "total": int(fields["total"])})
                    self._entries[next(iter(entry.files.keys()))] = entry
        self._totals = {entry.key: entry.total for entry in self._entries.values()}
        self._untidy = len(lines) > 2 * len(self._entries) or not all(line.endswith(b"\n") for line in lines[-1:])

    def outputs(self) -> list[Path]:
        """Return every file that earlier runs wrote."""
        results = [self.folder / name for entry in self._entries.values() for name in entry.files]
        return [*results, *kept_edits({self.folder / name for name in self._entries})]

    def is_edited(self, outline: Path, replacement: bytes) -> bool:
        """Tell whether an earlier run's outline has since been changed, to anything but its `replacement`."""
        name = self._name(outline)
        if name not in self._entries or not outline.is_file():
            return False
        return digest_of(outline) not in (self._entries[name].files[name], digest_of(replacement))

    def page_count(self, key: str) -> int | None:
        return self._totals.get(key)

    def finished(self, key: str, page: int, paths: Iterable[Path]) -> Entry | None:
        """Return the page's entry if all of `paths`, the outline first, are still as they were written for `key`."""
        names = {self._name(path): path for path in paths}
        entry = self._entries.get(next(iter(names)))
        if entry is None or (entry.key, entry.page) != (key, page):
            return None
        try:
            return entry if all(entry.files.get(name) == digest_of(path) for name, path in names.items()) else None
        except OSError:
            return None

    def prepare(self) -> None:
        """Make the folder and drop dead lines. Raise OSError, before any work is spent, if it cannot be written."""
        if self._untidy:
            write_atomically(self.path, b"".join(map(_line, self._entries.values())))
            self._untidy = False
        self.folder.mkdir(parents=True, exist_ok=True)
        self.path.open("ab").close()

    def add(self, key: str, page: int, total: int, files: Mapping[Path, bytes], fit: Fit, warnings: list[str]) -> None:
        digests = {self._name(path): digest_of(content) for path, content in files.items()}
        with self.path.open("ab") as record:
            record.write(_line(Entry(key, page, total, digests, fit, warnings)))

    def _name(self, path: Path) -> str:
        return path_from(self.folder, path)


def path_from(folder: Path, path: Path) -> str:
    """Return the way from `folder` to `path`, which holds when both are moved together."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # They are on different drives.
        return path.absolute().as_posix()


def digest_of(content: bytes | Path) -> str:
    if isinstance(content, bytes):
        return hashlib.sha256(content).hexdigest()
    with content.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def product_version() -> str:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return version("scan-vectorize")
    except PackageNotFoundError:
        return "uninstalled"


def _line(entry: Entry) -> bytes:
    return json.dumps({"version": RECORD_VERSION, **entry._asdict(), "fit": entry.fit._asdict()}).encode() + b"\n"
