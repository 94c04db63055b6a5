"""A recommendation's options by weekday, beside a plain simulation."""

import time
from collections.abc import Callable
from functools import partial

import simed
from benchmarks.harness import SCENARIOS, heading, row, timed
from simed.decisions.recommending.candidates import OptionFinder
from simed.decisions.recommending.preferences import Terms
from simed.decisions.recommending.today import Today
from simed.experiment.pinning import pinned
from simed.progress import silent

BUSY_MONDAYS = {"arrivals.by_weekday": [1.15, 1.04, 1.01, 1, 1, 0.9, 0.9]}


def seconds_for(work: Callable[[], object]) -> tuple[float, float]:
    """On the clock, and of the processor."""
    began = time.process_time()
    return timed(work)[0], time.process_time() - began


def main() -> None:
    heading("Options by weekday")
    speed_up = {"speed_up": {"exponent": 0.2, "usual_waiting": 12}}
    for name, keys in {"": {}, "as it is": {}, "with speed-up": speed_up}.items():
        scenario = simed.load_scenario(SCENARIOS / "calgary.yaml", BUSY_MONDAYS | keys)
        options = OptionFinder(Today(pinned(scenario), Terms()), {}, 2, silent)
        seconds, processor = seconds_for(options.by_weekday)
        if not name:  # the first compiles
            continue
        result = f"{len(options.found)} options in {seconds:.1f} s ({processor:.1f} s of processor)"
        peer, _ = seconds_for(partial(simed.evaluate, options.today.scenario, jobs=2))
        result += f"; simulating today's roster takes {peer:.1f} s"
        row(f"Calgary with busy Mondays, {name}", result, "10 s", seconds <= 10)


if __name__ == "__main__":
    main()
