"""Measure accuracy, time and memory beside the other tracers that are installed, and print Markdown tables.

    pip install -e '.[benchmark]'      and potrace, from the system's packages
    python -m scripts.benchmark [readme] [accuracy] [speed] [scale] [fonts]

The inputs are drawn from our own figures and an installed font, and kept in build/benchmark.
"""

from __future__ import annotations

import sys
from pathlib import Path

if not __package__:  # Run as a file, it would not find its neighbours.
    sys.path[0] = str(Path(__file__).resolve().parents[1])

import argparse
import os
import platform
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from multiprocessing import get_context
from subprocess import CalledProcessError
from tempfile import TemporaryDirectory
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from fontTools.ttLib import TTLibError
from PIL import Image, ImageFont

from scripts.peers import PEERS, installed_version, thresholded
from scripts.racing import MOST_RUNS, PATIENCE, Command, Cost, race, run
from scripts.scoring import Score, read_outline, score
from scripts.workloads import CONDITIONS, PLAN_ENTITIES, Workloads, default_font
from vectorize.tracing.scanning import read_picture, scan_options, scan_picture
from vectorize.tracing.segments.runs import core_count

OURS = "vectorize"
PROGRAM = (sys.executable, "-m", "vectorize")
SPIRAL_POINTS = (250_000, 1_000_000)
BITMAP_GLYPHS = 3000
FONT_PAGE_ROWS = 54  # about 2,500 letters
FITTING_RUNS = 3
README_TRACERS = {OURS: OURS, "potrace": "potrace", "potrace-x4": "potrace, enlarged 4 times", "vtracer": "vtracer"}
# The headline's accuracy is from the conditions that imitate real devices.
README_CONDITIONS = {"book": "book scan", "phone": "phone photo"}
DECIMALS = Score(mean=3, p99=2, segments=2, corners=2, kinks=3, lines=2, paths=2)

Row = Sequence[str]
Page = Callable[[Workloads], Path]
PAGES: dict[str, Page] = {"text": Workloads.text, "drawing": Workloads.drawing, "book": Workloads.book}


class Lap(NamedTuple):
    """What one tracer spent on one page."""

    whole: Cost  # for a peer, with the Python process that thresholds for it
    alone: Cost | None  # of a peer that is a program of its own, given the finished bitmap


@dataclass(frozen=True)
class Bench:
    inputs: Workloads
    warm_ups: Workloads
    tracers: tuple[str, ...]
    scratch: Path
    laps: dict[tuple[str, str], Lap | None] = field(default_factory=dict)

    def cost(self, command_for: Callable[[Workloads], Command]) -> Cost:
        """Race a command, after a run on a tiny input that compiles the kernels and loads the libraries."""
        if self.inputs.tiny:
            return race(command_for(self.inputs), most_runs=1)
        run(command_for(self.warm_ups))
        return race(command_for(self.inputs))

    def tracing_cost(self, page: Page, tracer: str = OURS) -> Cost:
        return self.cost(lambda inputs: trace_command(tracer, page(inputs), self.scratch / "page.svg"))

    def lap(self, page: str, tracer: str) -> Lap | None:
        """Race a tracer on one of PAGES, once for all tables. Return None if a peer fails."""
        if (page, tracer) not in self.laps:
            try:
                lap = Lap(self.tracing_cost(PAGES[page], tracer), self._cost_alone(PAGES[page], tracer))
            except CalledProcessError as error:
                _excuse_peer(tracer, error)
                lap = None
            self.laps[page, tracer] = lap
        return self.laps[page, tracer]

    def _cost_alone(self, page: Page, tracer: str) -> Cost | None:
        peer = PEERS.get(tracer)
        if peer is None or peer.command is None:
            return None
        bitmap = thresholded(page(self.inputs), peer.zoom)
        command = peer.command(bitmap, self.scratch / "page.svg", self.scratch, peer.zoom)
        return race(command, 1 if self.inputs.tiny else MOST_RUNS)


def trace_command(tracer: str, image: Path, svg: Path) -> Command:
    if tracer == OURS:
        return [*PROGRAM, "trace", image, "-o", svg]
    return [sys.executable, "-m", "scripts.peers", tracer, image, svg]


def readme(bench: Bench) -> None:
    tracers, pages = [tracer for tracer in README_TRACERS if tracer in bench.tracers], ("drawing", "book")
    scores = [own for _, own in _mean_scores(bench, README_CONDITIONS, tracers)]
    rows = (
        [
            README_TRACERS[tracer],
            *_headline([own[tracer] for own in scores]),
            *(_spent(bench.lap(page, tracer)) for page in pages),
        ]
        for tracer in tracers
    )
    sizes = [f"{page}, {_megapixels(PAGES[page](bench.inputs))}" for page in pages]
    errors = [f"mean error, {name}" for name in README_CONDITIONS.values()]
    _print_table(["tracer", *errors, "segments ÷ the designer's", "corners (F1)", *sizes], rows)


def _headline(results: Sequence[Score | None]) -> Row:
    """Return the error in each condition, then segments and corners averaged over them."""
    scores = [result for result in results if result]
    if len(scores) < len(results):
        return ["failed"] * (len(results) + 2)
    both = Score(*np.mean(scores, 0))
    return [*(f"{own.mean:.3f} px" for own in scores), f"{both.segments:.2f}", f"{both.corners:.2f}"]


def _spent(lap: Lap | None) -> str:
    """Return the time from the grey image, which every tracer starts from, and the memory of the tracer's process."""
    return f"{lap.whole.seconds:.1f} s, {(lap.alone or lap.whole).megabytes:,.0f} MB" if lap else "failed"


def accuracy(bench: Bench) -> None:
    print("Against the true outlines, averaged over a sheet of letters and one of geometric figures.")
    print("`mean` and `p99` are in px. Higher is better for `corners` and `lines`, lower for the rest.\n")
    _print_table(["condition", "tracer", *Score._fields], _accuracy_rows(bench), text_columns=2)


def _accuracy_rows(bench: Bench) -> Iterator[Row]:
    for condition, scores in _mean_scores(bench, CONDITIONS, bench.tracers):
        for tracer, means in scores.items():
            cells = [f"{mean:.{n}f}" for mean, n in zip(means, DECIMALS, strict=True)] if means else ["failed"]
            yield [condition, tracer, *cells]


def _mean_scores(
    bench: Bench, conditions: Iterable[str], tracers: Sequence[str]
) -> Iterator[tuple[str, dict[str, Score | None]]]:
    """Yield each condition with each tracer's score, averaged over the sheets; None where it failed on one."""
    # Compiles the kernels once, instead of in every worker.
    run(trace_command(OURS, bench.warm_ups.glyph(), bench.scratch / "glyph.svg"))
    with ProcessPoolExecutor(core_count(), get_context("spawn")) as pool:
        jobs = {
            condition: [pool.submit(_scores, image, tracers) for image in bench.inputs.scored(condition)]
            for condition in conditions
        }
        for condition, sheets in jobs.items():
            scores = {tracer: [sheet.result().get(tracer) for sheet in sheets] for tracer in tracers}
            yield condition, {name: None if None in own else Score(*np.mean(own, 0)) for name, own in scores.items()}


def _scores(image: Path, tracers: Sequence[str]) -> dict[str, Score]:
    with Image.open(image) as opened:
        width = opened.width
    truth, scores = read_outline(image.with_suffix(".svg"), width), {}
    with TemporaryDirectory() as scratch:
        for tracer in tracers:
            svg = Path(scratch, f"{tracer}.svg")
            try:
                run(trace_command(tracer, image, svg))
            except CalledProcessError as error:
                _excuse_peer(tracer, error)
            else:
                scores[tracer] = score(read_outline(svg, width), truth)
    return scores


def speed(bench: Bench) -> None:
    print(f"The least of up to {MOST_RUNS} runs after a warm-up; no run is added after {PATIENCE:.0f} s.")
    print("A peer's seconds and MB include the Python process that thresholds for it; `alone` is potrace's own.\n")
    header = ["page", "tracer", "seconds", "peak MB", "our time ÷ its", "alone"]
    _print_table(header, _speed_rows(bench), text_columns=2)
    starts = {
        "`vectorize --help`": bench.cost(lambda _: [*PROGRAM, "--help"]),
        "one small glyph": bench.tracing_cost(Workloads.glyph),
        "the same, with an empty cache": _first_run(bench),
    }
    _print_table(["start to end", "seconds", "peak MB"], ([name, *_cells(cost)] for name, cost in starts.items()))


def _first_run(bench: Bench) -> Cost:
    with TemporaryDirectory() as cache, patch.dict(os.environ, NUMBA_CACHE_DIR=cache):
        return race(trace_command(OURS, bench.inputs.glyph(), bench.scratch / "glyph.svg"), most_runs=1)


def _speed_rows(bench: Bench) -> Iterator[Row]:
    for name, page in PAGES.items():
        label, ours = f"{name}, {_megapixels(page(bench.inputs))}", bench.lap(name, OURS)
        for tracer in bench.tracers:
            lap = bench.lap(name, tracer)
            if ours and lap:
                alone = "{} s, {} MB".format(*_cells(lap.alone)) if lap.alone else ""
                yield [label, tracer, *_cells(lap.whole), f"{ours.whole.seconds / lap.whole.seconds:.2f}", alone]
            else:
                yield [label, tracer, "failed"]


def scale(bench: Bench) -> None:
    _print_table(["input", "size", "seconds", "peak MB", "time ÷ the row above"], _scale_rows(bench), text_columns=2)
    if hasattr(os, "sched_setaffinity") and core_count() > 1:
        _print_table(["fitting `text`", "seconds", "speed-up", "same bytes"], _core_rows(bench))
    else:
        print("One core is not compared with two: that needs two cores and Linux's CPU affinity.\n")


def _scale_rows(bench: Bench) -> Iterator[Row]:
    texts: list[tuple[str, Page]] = [
        ("text", Workloads.text),
        ("ten times the text", partial(Workloads.text, across=12, down=30)),
    ]
    spirals: list[tuple[str, Page]] = [("spiral", partial(Workloads.spiral, edge_points=n)) for n in SPIRAL_POINTS]
    sheets: list[tuple[str, Page]] = [("A0 scan at 400 dpi", Workloads.a0_sheet)]
    for pages, size in (texts, _megapixels), (spirals, _edge_points), (sheets, _megapixels):
        above = None
        for name, page in pages:
            cost = bench.tracing_cost(page)
            yield [name, size(page(bench.inputs)), *_cells(cost), f"{cost.seconds / above:.1f}" if above else ""]
            above = cost.seconds
    above = None
    for across, down in (4, 3), (12, 10):
        plan, out = partial(Workloads.plan, across=across, down=down), bench.scratch / "plan.dxf"
        cost = bench.cost(
            lambda inputs, plan=plan, out=out: [*PROGRAM, "trace", "--technical", plan(inputs), "-o", out]
        )
        size = f"{across * down * PLAN_ENTITIES:,} entities"
        yield ["a plan, `--technical`", size, *_cells(cost), f"{cost.seconds / above:.1f}" if above else ""]
        above = cost.seconds


def _core_rows(bench: Bench) -> Iterator[Row]:
    timer, runs = [sys.executable, "-m", "scripts.fit_timing"], str(1 if bench.inputs.tiny else FITTING_RUNS)
    svgs = [bench.scratch / f"{cores}.svg" for cores in (1, 2)]
    one, two = (float(run([*timer, bench.inputs.text(), svg, svg.stem, runs])) for svg in svgs)
    yield ["one core", f"{one:.2f}"]
    yield ["two cores", f"{two:.2f}", f"{one / two:.2f}", "yes" if len({s.read_bytes() for s in svgs}) == 1 else "no"]


def fonts(bench: Bench) -> None:
    build: Command = [*PROGRAM, "font", "-o", bench.scratch / "font.ttf"]

    def from_sheet(inputs: Workloads) -> Command:
        return [*build, inputs.specimen(), "--text-file", inputs.specimen().with_suffix(".txt")]

    def from_pages(count: int, inputs: Workloads) -> Command:
        count, text = (
            min(count, 2) if inputs.tiny else count,
            inputs.book(FONT_PAGE_ROWS).with_suffix(".txt").read_text("utf-8"),
        )
        return [*build, *[inputs.book(FONT_PAGE_ROWS)] * count, "--text", "\n".join([text] * count)]

    def from_bitmaps(pixels: str, inputs: Workloads) -> Command:
        return [*build, inputs.bitmap_font(BITMAP_GLYPHS), "--pixels", pixels]

    letters = len("".join(bench.inputs.specimen().with_suffix(".txt").read_text(encoding="utf-8").split()))
    bitmaps = bench.inputs.bitmap_font(BITMAP_GLYPHS).read_bytes().count(b":")
    commands: dict[str, Callable[[Workloads], Command]] = {f"a scanned sheet of {letters} glyphs": from_sheet}
    printed = len("".join(bench.inputs.book(FONT_PAGE_ROWS).with_suffix(".txt").read_text(encoding="utf-8").split()))
    commands[f"a book page of {printed:,} letters"] = partial(from_pages, 1)
    commands["ten such pages"] = partial(from_pages, 10)
    for pixels in ("exact", "smooth"):
        commands[f"{bitmaps:,} bitmap glyphs, `--pixels {pixels}`"] = partial(from_bitmaps, pixels)
    rows = ([name, *_cells(bench.cost(command))] for name, command in commands.items())
    _print_table(["a TrueType font from", "seconds", "peak MB"], rows)


PARTS = {part.__name__: part for part in (readme, accuracy, speed, scale, fonts)}


def _excuse_peer(tracer: str, error: CalledProcessError) -> None:
    """A peer that fails, as for want of memory, costs only its row."""
    if tracer == OURS:
        raise error
    cause = error.stderr.strip().rpartition("\n")[2] or f"exit {error.returncode}"
    print(f"{tracer} failed: {cause}", file=sys.stderr)


def _cells(cost: Cost) -> Row:
    return [f"{cost.seconds:.2f}", f"{cost.megabytes:,.0f}"]


def _megapixels(image: Path) -> str:
    with Image.open(image) as opened:
        return f"{opened.width * opened.height / 1e6:.1f} megapixels"


def _edge_points(image: Path) -> str:
    options = scan_options()
    return f"{len(scan_picture(read_picture(image, options), options).edges.contours.points):,} edge points"


def _print_table(header: Row, rows: Iterable[Row], text_columns: int = 1) -> None:
    print(f"| {' | '.join(header)} |\n|{'---|' * text_columns}{'--:|' * (len(header) - text_columns)}")
    for row in rows:
        print(f"| {' | '.join([*row, *[''] * (len(header) - len(row))])} |", flush=True)
    print()


def _hardware() -> str:
    processor, memory = platform.processor() or platform.machine(), ""
    with suppress(OSError):
        if model := re.search(r"model name\s*: (.+)", Path("/proc/cpuinfo").read_text()):
            processor = model[1]
    if hasattr(os, "sysconf"):
        memory = f", {os.sysconf('SC_PHYS_PAGES') * os.sysconf('SC_PAGE_SIZE') / 2**30:.0f} GB"
    return f"{processor}, {core_count()} cores{memory}, {platform.system()}, Python {platform.python_version()}"


def _announce_peers() -> list[str]:
    """Print which peers are installed and which are not, and return the former."""
    versions = {name: installed_version(peer) for name, peer in PEERS.items()}
    if found := {f"{PEERS[name].package} {version}" for name, version in versions.items() if version}:
        print(f"Peers: {', '.join(sorted(found))}.")
    if absent := [name for name, version in versions.items() if not version]:
        print(f"Not installed, so skipped: {', '.join(absent)}.")
    return [name for name, version in versions.items() if version]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; by default all")
    parser.add_argument("--font", type=Path, metavar="FILE", help="TrueType or OpenType; by default a common serif")
    parser.add_argument("--alone", action="store_true", help="leave out the other tracers")
    parser.add_argument("--tiny", action="store_true", help="one run on tiny inputs, only to see that all works")
    args = parser.parse_args()
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"no part is called {min(unknown)}; there are {', '.join(PARTS)}")
    font = (args.font or default_font()).resolve()
    try:
        inputs, warm_ups = Workloads(font, args.tiny), Workloads(font, tiny=True)
    except (OSError, TTLibError, ValueError) as error:
        parser.error(f"{font}: {error}")

    Image.MAX_IMAGE_PIXELS = None  # The A0 sheet is over Pillow's limit.
    face = " ".join(filter(None, ImageFont.truetype(font).getname()))
    print(f"Measured on {_hardware()}. The letters are {face}.")
    peers = [] if args.alone else _announce_peers()
    print()
    with TemporaryDirectory() as scratch:
        bench = Bench(inputs, warm_ups, (OURS, *peers), Path(scratch))
        for name in args.parts or PARTS:
            print(f"### {name.capitalize()}\n")
            try:
                PARTS[name](bench)
            except CalledProcessError as error:
                sys.exit(f"{' '.join(map(str, error.cmd))} failed:\n{error.stderr}")


if __name__ == "__main__":
    main()
