"""Run a batch: hand out what is not yet done, and write and record what comes back.

Only this process writes, so a worker's death leaves no partial file. Few tasks are in flight for each worker, so images
are read only as they are needed.
"""

from __future__ import annotations

import errno
import sys
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, CancelledError, Future, wait
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from vectorize.batch.edits import keep_edit
from vectorize.batch.executors import Workers, local_processes, this_process
from vectorize.batch.inputs import STREAM, kind_of, overwrite_guard
from vectorize.batch.naming import PAGED_KINDS
from vectorize.batch.outcomes import Outcome
from vectorize.batch.record import Record, digest_of, product_version
from vectorize.batch.tasks import PageResult, Result, Settings, Task
from vectorize.errors import InputError
from vectorize.io.atomic import check_writable, descriptor_of, write_atomically
from vectorize.io.image.page_ranges import choose_pages
from vectorize.tracing.scanning import MAX_CONTOURS

# A file travels whole with each of its tasks. One gets a page for each such many bytes, so tracing outweighs sending.
BYTES_A_PAGE = 8_000_000
# How long to wait for a result before looking at the workers again; Windows hears Ctrl-C only then.
POLL_SECONDS = 0.5
# After these no later file could be written either.
NO_ROOM = (errno.ENOSPC, errno.EDQUOT)


class Job(NamedTuple):
    image: str
    outline: Path | None  # None for standard output
    report: Path | None = None


class Listener(NamedTuple):
    outcome: Callable[[Outcome], None]
    progress: Callable[[float], None]  # takes the number of images done, with a fraction for those begun
    stream: Callable[[bytes], None]  # takes what goes to standard output


@dataclass
class _File:
    """An image in progress."""

    job: Job
    source: bytes | str
    key: str = ""
    total: int = 0  # its pages; 0 until they are counted
    chosen: Sequence[int] = (0,)


class Batch:
    """The tracing of `jobs`. With a `record`, pages that it shows to be done are left alone."""

    def __init__(self, jobs: Sequence[Job], settings: Settings, listener: Listener, record: Record | None) -> None:
        self._jobs, self._settings, self._listener, self._record = jobs, settings, listener, record
        self._guard = overwrite_guard(job.image for job in jobs)
        self._planned = {str(job.outline).casefold() for job in jobs}
        self._recipe = _recipe(settings) if record else ""
        self._ready: deque[tuple[_File, tuple[int, ...]]] = deque()
        self._outcomes: list[Outcome] = []
        self._done = self._page_share = 0.0

    def run(self, alone: bool, cores: int | None = None, scheduler: str | None = None) -> list[Outcome]:
        """Return what became of each page. An image that is `alone` is traced in this process.

        Raise InputError if no further image could succeed, as on a full disk.
        """
        with self._workers(alone, cores, scheduler) as workers:
            unread = deque(self._jobs)
            flying: dict[Future[Result], tuple[_File, tuple[int, ...]]] = {}
            while unread or self._ready or flying:
                has_room = len(flying) < workers.capacity()
                if has_room and self._ready:
                    file, pages = self._ready.popleft()
                    flying[self._submit(workers, file, pages)] = file, pages
                elif has_room and unread:
                    self._open(unread.popleft(), workers.in_process)
                else:
                    wait(flying, POLL_SECONDS, FIRST_COMPLETED)
                for future in [future for future in flying if future.done()]:
                    self._collect(future, *flying.pop(future))
        return self._outcomes

    def _workers(self, alone: bool, cores: int | None, scheduler: str | None) -> AbstractContextManager[Workers]:
        if scheduler is not None:
            from vectorize.batch.cluster import dask_cluster

            return dask_cluster(scheduler)
        if alone:
            return this_process(cores, lambda share: self._listener.progress(self._done + share * self._page_share))
        return local_processes(cores, len(self._jobs), self._settings)

    def _open(self, job: Job, in_process: bool) -> None:
        file = _File(job, job.image)
        try:
            if job.image == STREAM:
                file.source = sys.stdin.buffer.read()
            elif not (in_process and Path(job.image).is_file()):  # Here a large file need not be held in memory.
                file.source = Path(job.image).read_bytes()
            if self._record:
                content = digest_of(Path(file.source) if isinstance(file.source, str) else file.source)
                file.key = digest_of(f"{content} {self._recipe}".encode())
        except (OSError, MemoryError) as error:
            cause = _cause(error) if isinstance(error, OSError) else "not enough memory to read it"
            self._tell(file, Outcome(job.image, "failed", error=f"{job.image}: {cause}"))
            return
        total = self._record.page_count(file.key) if self._record else None
        if total and self._count(file, total):
            self._queue(file, file.chosen)
        elif (refusal := self._refusal(file, 1)) and kind_of(job.image) not in PAGED_KINDS:
            self._tell(file, Outcome(job.image, "failed", error=refusal))
        else:
            self._ready.append((file, ()))

    def _count(self, file: _File, total: int) -> bool:
        """Note the file's pages. Return False if it lacks a chosen one, which its task will then report."""
        try:
            file.chosen, file.total = choose_pages(self._settings.reading.read.pages, total), total
        except InputError:
            return False
        return True

    def _queue(self, file: _File, pages: Sequence[int]) -> None:
        missing = []
        for page in pages:
            paths = self._paths(file, page)
            if self._record and (entry := self._record.finished(file.key, page, paths.values())):
                outcome = self._outcome(file, page)
                self._tell(file, replace(outcome, status="unchanged", fit=entry.fit, warnings=tuple(entry.warnings)))
            elif refusal := self._refusal(file, page):
                self._tell(file, _failed(self._outcome(file, page), refusal))
            else:
                missing.append(page)
        step = 1 + len(file.source) // BYTES_A_PAGE
        self._ready += [(file, tuple(missing[start : start + step])) for start in range(0, len(missing), step)]

    def _refusal(self, file: _File, page: int) -> str | None:
        """Return why one of a page's files may not be written."""
        for path in file.job.outline, file.job.report, self._settings.reading.save_ink:
            if path and len(file.chosen) > 1 and descriptor_of(path) is not None:
                return f"{file.job.image}, page {page}: {path} takes only one page; choose it with --pages"
        for path in self._paths(file, page).values():
            try:
                check_writable(path)
            except OSError as error:
                return f"{path}: cannot write: {_cause(error)}"
        return None

    def _submit(self, workers: Workers, file: _File, pages: tuple[int, ...]) -> Future[Result]:
        if self._record:
            try:
                self._record.prepare()
            except OSError as error:
                raise InputError(f"{self._record.folder}: cannot write: {_cause(error)}") from error
        # Until a file is opened it counts as one page, and the bar may step back when it proves to have more.
        self._page_share = 1 / len(file.chosen)
        name = "standard input" if file.job.image == STREAM else file.job.image
        outline = None if file.job.outline is None else str(file.job.outline)
        return workers.submit(Task(name, file.source, outline, self._settings, pages))

    def _collect(self, future: Future[Result], file: _File, pages: tuple[int, ...]) -> None:
        try:
            result = future.result()
        except CancelledError as error:  # Nothing here cancels a task.
            raise InputError("lost the Dask scheduler, or it cancelled the work") from error
        except Exception as error:
            lost = [PageResult(page, error=_loss(file, page, error)) for page in pages or (0,)]
            result = Result(0, lost)
        opened = not file.total and result.total and self._count(file, result.total)
        for traced in result.pages:
            self._tell(file, self._store(file, traced))
        if opened:
            self._queue(file, file.chosen[1:])

    def _store(self, file: _File, result: PageResult) -> Outcome:
        paths, error = self._paths(file, result.page), result.error
        if result.files and (refused := self._refusal(file, result.page)):
            return _failed(self._outcome(file, result.page), refused)
        written: dict[Path, bytes] = {}
        warnings = list(result.warnings)
        if file.job.outline is None and "outline" in result.files:
            self._listener.stream(result.files["outline"])
        try:
            for role, path in paths.items():
                if role in result.files:
                    self._guard(path)
                    if role == "outline" and self._record and self._record.is_edited(path, result.files[role]):
                        warnings.append(f"{path}: it was edited, and is kept as {keep_edit(path, self._planned)}")
                    write_atomically(path, result.files[role])
                    written[path] = result.files[role]
            if self._record and result.fit and not error:
                path = self._record.path
                self._record.add(file.key, result.page, file.total, written, result.fit, result.warnings)
        except InputError as refusal:
            error = str(refusal)
        except OSError as failure:
            error = f"{path}: cannot write: {_cause(failure)}"
            if failure.errno in NO_ROOM:
                raise InputError(error) from failure
        outcome = replace(self._outcome(file, result.page), warnings=tuple(warnings))
        return _failed(outcome, error) if error else replace(outcome, fit=result.fit)

    def _paths(self, file: _File, page: int) -> dict[str, Path]:
        wanted = {"outline": file.job.outline, "report": file.job.report, "ink": self._settings.reading.save_ink}
        counts = len(file.chosen), file.total
        return {role: self._settings.page_path(Path(path), page, *counts) for role, path in wanted.items() if path}

    def _outcome(self, file: _File, page: int) -> Outcome:
        paths = self._paths(file, page)
        number = page if file.total > 1 else None
        return Outcome(file.job.image, "traced", number, paths.get("outline"), paths.get("report"))

    def _tell(self, file: _File, outcome: Outcome) -> None:
        self._outcomes.append(outcome)
        self._done += 1 / len(file.chosen)
        self._listener.outcome(outcome)
        self._listener.progress(self._done)


def _recipe(settings: Settings) -> str:
    """Spell out all but the image that decides a page's outline. Limits and the choice of pages do not."""
    plain = type(settings.reading.read)()
    read = replace(settings.reading.read, pages=None, max_pixels=plain.max_pixels, max_pages=plain.max_pages)
    reading = replace(settings.reading, read=read, save_ink=None, max_contours=MAX_CONTOURS)
    return repr((product_version(), reading, settings.tracing, settings.format))


def _failed(outcome: Outcome, error: str) -> Outcome:
    return replace(outcome, status="failed", outline=None, report=None, error=error)


def _cause(error: OSError) -> str:
    return (error.strerror or str(error)).lower()


def _loss(file: _File, page: int, error: Exception) -> str:
    name = f"{file.job.image}, page {page}" if file.total > 1 else file.job.image
    if isinstance(error, BrokenExecutor):
        return f"{name}: its worker died ({error}), perhaps for want of memory"
    return f"{name}: its worker failed ({type(error).__name__}: {error})"
