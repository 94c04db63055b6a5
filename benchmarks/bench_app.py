"""The app in Chromium: its first page, a dropped shift, and its memory over many edits."""

import shutil
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import sync_playwright

import simed
from benchmarks.harness import SCENARIOS, heading, median_seconds, row
from tests.simed.app.driving import Server, drag, settle

EDITS, SETTLED_AFTER = 200, 40


def megabytes(server: Server, page: Any) -> tuple[float, float]:
    """Of the server with its processes, and of the page's scripts."""
    family = [server.process, *server.process.children(recursive=True)]
    tools = page.context.new_cdp_session(page)
    tools.send("HeapProfiler.collectGarbage")
    heap = tools.send("Runtime.getHeapUsage")["usedSize"]
    return sum(psutil.Process(p.pid).memory_info().rss for p in family) / 2**20, heap / 2**20


def drop(page: Any, number: int) -> tuple[float, float]:
    """The seconds until the capacity is redrawn, and until there are new figures."""
    with page.expect_response("**/save-draft"):
        drag(page, number % 10 + 1, 1 if number // 10 % 2 else -1)
        began = time.perf_counter()
    saved = time.perf_counter() - began
    while page.get_attribute("#roster", "data-figures") == "old":
        time.sleep(0.01)
    return saved, time.perf_counter() - began


def main() -> None:
    heading("The app")
    fixed = {"plans.retimed.schedule": {"from": "current"}}
    peer = median_seconds(lambda: simed.evaluate(SCENARIOS / "calgary.yaml", overrides=fixed))
    row("`evaluate`, two of Calgary's rosters", f"{peer:.2f} s")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page, began = browser.new_page(viewport={"width": 1366, "height": 900}), time.perf_counter()
        server = Server(Path(folder))
        try:
            page.goto(server.link)
            page.wait_for_selector("#examples button")
            seconds = time.perf_counter() - began
            row("from the command to the first page", f"{seconds:.1f} s", "5 s", seconds <= 5)
            page.click("#examples button >> nth=0")
            settle(page)
            times, refined = [], []
            for number in range(EDITS):
                times.append(drop(page, number))
                if number < 10:
                    began = time.perf_counter()
                    settle(page)
                    refined.append(times[-1][1] + time.perf_counter() - began)
                if number + 1 == SETTLED_AFTER:
                    early = megabytes(server, page)
            late = megabytes(server, page)
        finally:
            server.stop()
    saved, figures = map(statistics.median, zip(*times, strict=True))
    slow = statistics.quantiles([each for _, each in times], n=10)[-1]
    row("from dropping a shift to its capacity, saved", f"{saved:.2f} s")
    row(
        "to new figures: median, and 90th percentile",
        f"{figures:.2f} and {slow:.2f} s",
        "1 s",
        figures <= 1,
    )
    row("to the refined figures", f"{statistics.median(refined):.1f} s")
    for name, before, after in zip(("the server's", "the page's"), early, late, strict=True):
        measure = f"{name} memory, after {SETTLED_AFTER} and {EDITS} edits"
        row(measure, f"{before:.0f} and {after:.0f} MB", "flat", after < 1.15 * before)


if __name__ == "__main__":
    main()
