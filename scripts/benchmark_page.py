"""Time the local page's Detail slider on the sample: `python -m scripts.benchmark_page`. Needs Chromium on PATH.

A time runs from the slider's input event to the frame after the one in which the new outline is drawn.
"""

import shutil
import statistics
import sys

from playwright.sync_api import sync_playwright

from scripts.local_page import COMPILING_MS, TRACED, served

ROUNDS = 3
MOVE = """(position) => new Promise((resolve) => {
  const [slider, nodes] = ["detail", "node-count"].map((id) => document.getElementById(id));
  const started = performance.now();
  const watcher = new MutationObserver(() => {
    watcher.disconnect();
    const done = () => resolve([(performance.now() - started) / 1000, nodes.textContent]);
    requestAnimationFrame(() => requestAnimationFrame(done));
  });
  watcher.observe(nodes, { childList: true });
  slider.value = position;
  slider.dispatchEvent(new Event("input", { bubbles: true }));
})"""


def main() -> None:
    program = shutil.which("chromium") or sys.exit("chromium is not on PATH")
    with served() as server, sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=program).new_page(viewport={"width": 1320, "height": 860})
        page.goto(server.address)
        page.click("#try-sample")
        page.wait_for_selector(TRACED, timeout=COMPILING_MS)
        least, most = (int(page.get_attribute("#detail", end)) for end in ("min", "max"))
        times: dict[tuple[str, str], list[float]] = {}
        for position in [*range(least, most + 1)] * ROUNDS:
            seconds, nodes = page.evaluate(MOVE, position)
            times.setdefault((page.inner_text("#detail-value"), nodes), []).append(seconds)
            page.wait_for_selector(TRACED)
    print("| slider | nodes | median, s | slowest, s |\n|---|--:|--:|--:|")
    for (setting, nodes), own in times.items():
        print(f"| {setting} | {nodes} | {statistics.median(own):.2f} | {max(own):.2f} |")
    every = [seconds for own in times.values() for seconds in own]
    print(f"| all {len(every)} moves | | {statistics.median(every):.2f} | {max(every):.2f} |")


if __name__ == "__main__":
    main()
