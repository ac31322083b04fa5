"""The work of one worker: an image's bytes in, the bytes of its results out."""

from __future__ import annotations

import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np

from vectorize.batch.outcomes import Fit
from vectorize.effort import Progress, supervised
from vectorize.errors import InputError, VectorizeWarning
from vectorize.io.drawings.formats import encode_drawing
from vectorize.io.image import ReadOptions, page_numbers
from vectorize.outline import Drawing
from vectorize.tracing.finishing import as_hairlines, at_true_size
from vectorize.tracing.options import TraceOptions
from vectorize.tracing.pipeline import trace_picture
from vectorize.tracing.scanning import Scan, ScanOptions, numbered, read_picture, scan_picture

# What the reader calls an image that it was given as bytes.
UNNAMED = "<bytes>"
# Warnings are caught for a whole process, so its threads take turns. Each trace has threads of its own.
_TURN = threading.Lock()


class Settings(NamedTuple):
    """What is the same for every image of a batch."""

    reading: ScanOptions
    tracing: TraceOptions
    format: str
    in_folder: bool = False  # the results' names are made from the images'
    with_report: bool = False

    def page_path(self, path: str | Path, page: int, chosen: int, total: int) -> Path:
        """Return where a page goes, when `chosen` of its file's `total` pages are traced."""
        return numbered(path, page) if chosen > 1 or (total > 1 and self.in_folder) else Path(path)


@dataclass(frozen=True)
class Task:
    name: str
    source: bytes | str  # a path only where the task stays in this process
    outline: str | None  # only a name, for the report; None for standard output
    settings: Settings
    pages: tuple[int, ...] = ()  # by default the first chosen, as the file has yet to be opened
    cores: int | None = None


@dataclass
class PageResult:
    """The files that a page gave, by role: "ink", "outline" and "report". A failed page may have some."""

    page: int
    files: dict[str, bytes] = field(default_factory=dict)
    fit: Fit | None = None
    warnings: list[str] = field(default_factory=list)
    error: str | None = None


class Result(NamedTuple):
    total: int  # pages in the file; 0 if it could not be opened
    pages: list[PageResult]


def run_task(task: Task, progress: Progress | None = None) -> Result:
    """Trace the task's pages. A failure is part of the result, and costs only its page."""
    with _TURN, supervised(task.cores, progress):
        opening = PageResult(0)
        with _noting(opening, task.name):
            chosen, total = page_numbers(task.source, task.settings.reading.read)
            if len(chosen) > 1 and task.outline is None:
                raise InputError(f"{len(chosen)} pages cannot all go to standard output; choose one with --pages")
        if opening.error:
            return Result(0, [opening])
        results = [PageResult(page) for page in task.pages or chosen[:1]]
        for result in results:
            outline = task.outline and str(task.settings.page_path(task.outline, result.page, len(chosen), total))
            name = f"{task.name}, page {result.page}" if total > 1 else task.name
            with _noting(result, task.name):
                _trace_page(task, name, outline or "standard output", result)
        return Result(total, results)


def compile_kernels(settings: Settings) -> None:
    """Trace a small ring as `settings` ask, so that workers find the kernels in the cache and do not each compile."""
    radii = np.hypot(*(np.mgrid[:64, :64] - 31.3))
    grey = (255 * np.clip(np.abs(radii - 20) / 2 - 1.5, 0, 1)).astype(np.uint8)
    reading = ScanOptions(ReadOptions(color=settings.tracing.in_color), settings.reading.ink)
    run_task(Task("ring", b"P5 64 64 255\n" + grey.tobytes(), "ring", settings._replace(reading=reading)))


@contextmanager
def _noting(result: PageResult, name: str) -> Iterator[None]:
    """Keep warnings and any failure in `result`, as lines that start with the file's name."""

    def named(message: object) -> str:
        text = " ".join(str(message).splitlines())
        if text.startswith(UNNAMED):
            return name + text.removeprefix(UNNAMED)
        return text if text.startswith((f"{name}:", f"{name}, page")) else f"{name}: {text}"

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", VectorizeWarning)
        try:
            yield
        except InputError as error:
            result.error = named(error)
        except MemoryError:
            result.error = named("not enough memory to trace it")
        except Exception as error:  # Even a fault of ours must not end a night's run.
            result.error = named(f"could not be traced ({type(error).__name__}: {error})")
    result.warnings += dict.fromkeys(named(warning.message) for warning in caught)


def _trace_page(task: Task, name: str, outline: str, result: PageResult) -> None:
    started, settings = time.perf_counter(), task.settings
    reading = replace(settings.reading, read=replace(settings.reading.read, pages=str(result.page)), save_ink=None)
    picture = at_true_size(replace(read_picture(task.source, reading), name=name), settings.tracing)
    with ExitStack() as stack:
        ink = stack.enter_context(_ink_kept(result)) if settings.reading.save_ink else None
        drawing, scan = trace_picture(picture, replace(reading, save_ink=ink), settings.tracing)
    written = as_hairlines(drawing) if settings.tracing.unfilled else drawing
    result.files["outline"] = encode_drawing(written, settings.format)
    residuals, counts = drawing.residuals, (len(drawing.shapes), len(drawing.segments))
    seconds = time.perf_counter() - started
    result.fit = Fit(*counts, float(residuals.mean), float(residuals.max), drawing.tolerance, seconds)
    if settings.with_report:
        scan = scan or scan_picture(picture, reading)
        result.files["report"], verdict, findings = _report(scan, drawing, outline, reading.ink.gamma)
        result.fit = result.fit._replace(verdict=verdict, findings=findings)


@contextmanager
def _ink_kept(result: PageResult) -> Iterator[Path]:
    """Give the tracer a place to save the ink. It is kept even if tracing then fails, since it shows why."""
    with TemporaryDirectory() as folder:
        path = Path(folder, "ink.png")
        try:
            yield path
        finally:
            if path.exists():
                result.files["ink"] = path.read_bytes()


def _report(scan: Scan, drawing: Drawing, outline: str, gamma: float | None) -> tuple[bytes, str, int]:
    from vectorize.auditing.measuring import audit_drawing
    from vectorize.auditing.report.document import render_document
    from vectorize.auditing.report.page import SCRIPTS, STYLES, report_context
    from vectorize.auditing.report.verdicts import verdict_of

    audit = audit_drawing(*scan, drawing, name=_public(outline), gamma=gamma)
    audit = replace(audit, image_name=_public(audit.image_name))
    page = render_document("audit.html", styles=STYLES, scripts=SCRIPTS, **report_context([audit]))
    return page, verdict_of(audit).headline, len(audit.findings)


def _public(name: str) -> str:
    """A report is passed on, and its maker's folders are private."""
    return PurePath(name).name if PurePath(name).is_absolute() else name
