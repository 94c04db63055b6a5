"""Tonight's decision, as a whole command and in the app, beside a command that does little."""

import resource
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from playwright.sync_api import sync_playwright

from benchmarks.bench_recommend import line
from benchmarks.harness import SCENARIOS, heading, row
from tests.simed.app.driving import Server

NOW = ["--at", "Mon 14:00", "--waiting", 25]
A_CARD = "plans.current.policies=[{method: surge-mdp, alpha: 150, response_rate: 0.3}]"
COMMANDS = {
    "`check`, Calgary": ["check", "calgary.yaml"],
    "`forecast`, Calgary": ["forecast", "calgary.yaml", *NOW],
    "with the night shift absent": ["forecast", "calgary.yaml", *NOW, "--absent", "00:00-07:00"],
    "with a card to solve": ["forecast", "calgary.yaml", *NOW, "--set", A_CARD],
    "`forecast`, community, with beds": ["forecast", "community.yaml", *NOW, "--absent", "19:00"],
}


def medians(work: Callable[[], Any], processor: Callable[[], float]) -> tuple[float, float]:
    """Seconds on the clock and of the `processor`. The first round does not count."""
    rounds = []
    for _ in range(4):
        began, used = time.perf_counter(), processor()
        work()
        rounds.append((time.perf_counter() - began, processor() - used))
    clock, used = map(statistics.median, zip(*rounds[1:], strict=True))
    return clock, used


def show(measure: str, clock: float, used: float, target: float | None) -> None:
    result = f"{clock:.1f} s, of which {used:.1f} s on the processor"
    row(measure, result, f"{target:g} s" if target else "", not target or clock <= target)


def used_by_commands() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def in_the_app(folder: Path, scenario: str, absent: str) -> tuple[float, float]:
    """From pressing the button to the charts. The processor's time is the server's."""
    shutil.copy(SCENARIOS / scenario, folder)
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        server, queues = Server(folder), iter(range(20, 30))

        def decide() -> None:
            page.get_by_label("Waiting to be seen").fill(str(waiting := next(queues)))
            page.click("#now .main")
            page.wait_for_selector(f"#outlook:has-text('with {waiting} waiting') .chart svg")

        def used_by_the_server() -> float:
            family = [server.process, *server.process.children(recursive=True)]
            return sum(sum(each.cpu_times()[:2]) for each in family)

        try:
            page.set_default_timeout(300_000)
            page.goto(f"{server.link}#tonight/{scenario}")
            page.select_option("[data-field=at] select", "14:00")
            page.locator("[data-field=absent]").get_by_label(absent).check()
            return medians(decide, used_by_the_server)
        finally:
            server.stop()


def main() -> None:
    heading("Tonight")
    with tempfile.TemporaryDirectory() as folder:
        run = partial(subprocess.run, cwd=folder, check=True, capture_output=True)
        for measure, (command, scenario, *flags) in COMMANDS.items():
            work = partial(run, line(command, SCENARIOS / str(scenario), *flags))
            show(measure, *medians(work, used_by_commands), 3 if command == "forecast" else None)
        for name, absent in {
            "calgary.yaml": "00:00-07:00",
            "community.yaml": "19:00-07:00",
        }.items():
            show(f"in the app, {name}", *in_the_app(Path(folder), name, absent), 1)


if __name__ == "__main__":
    main()
