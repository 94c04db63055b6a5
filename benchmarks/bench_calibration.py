"""Calibrating on a year's log, and what the keys that it sets cost a scenario that has none."""

import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import simed
from benchmarks.harness import SCENARIOS, heading, row, side_by_side, timed
from benchmarks.release import released_environment
from studies.example_log import WHOLE_DEPARTMENT, export
from studies.other_departments import WORLDS, visits

TIME_A_SCENARIO = """
import sys, time, simed
from simed.cache import forget
seconds = []
for _ in range(8):
    forget()
    began = time.process_time()
    simed.evaluate(sys.argv[1], overrides={"plans": {"a": {"schedule": {"shifts": sys.argv[2:]}}},
                   "simulation.replications": 200}, engine="compiled", jobs=1)
    seconds.append(time.process_time() - began)
print(min(seconds))
"""


def a_year(name: str, log: Path) -> None:
    calibrated, fitted = side_by_side(
        [partial(simed.fit, log, calibrate=True), partial(simed.fit, log)], repeats=1
    )
    result = f"{calibrated:.1f} s, of which the fit takes {fitted:.1f}"
    row(f"`fit --calibrate`, a year of {name}", result, "20 s", calibrated <= 20)
    row("`validate`, the same", f"{timed(partial(simed.validate, log))[0]:.1f} s")


def with_no_new_key(scenario: str) -> None:
    """Processor time, as the least of several tries."""
    shifts = [f"{hour:02}:00-{(hour + 8) % 24:02}:00" for hour in [*range(0, 24, 2), 9, 11]]
    command = [sys.executable, "-P", "-c", TIME_A_SCENARIO, str(SCENARIOS / scenario), *shifts]
    with released_environment("86deeaa") as released:
        before, now = (
            float(subprocess.run(command, env=env, check=True, capture_output=True).stdout)
            for env in (released, None)
        )
    result = f"{now:.2f} s, and {before:.2f} s in release 86deeaa"
    row(f"200 replications of {scenario}", result, "no slower", now <= 1.03 * before)


def main() -> None:
    heading("Calibration")
    with tempfile.TemporaryDirectory() as name:
        logs = {
            "a department with speed-up and slow days": visits(WORLDS["irregular"], 52, 1),
            "one with beds and PAs": export(WHOLE_DEPARTMENT | {"simulation": {"days": 365}})[0],
        }
        for title, log in logs.items():
            log.to_csv(path := Path(name) / "year.csv", index=False)
            a_year(title, path)
    for scenario in ("calgary.yaml", "calgary-beds.yaml"):
        with_no_new_key(scenario)


if __name__ == "__main__":
    main()
