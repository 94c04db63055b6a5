"""Which of a log's days are held out, and how well the model predicts them."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from simed.data.fitting.estimates import Estimates
from simed.data.reading.export import Export
from simed.data.validating.checks import Ruler, compare, naive_forecast
from simed.data.validating.replay import Outcomes, Replay, real_outcomes, shifts_by_day
from simed.errors import InputError
from simed.model.arrays import Ints
from simed.progress import Progress
from simed.scenario.scenario import Scenario

FEWEST_DAYS = 21
_PATIENTS_TO_REPLAY, _REPLAYS = 3_000_000, (60, 200)


def days_to_fit(export: Export) -> int:
    """The first two thirds. Raises InputError if either part has too little to go on."""
    visits, days = export.log.visits, export.coverage.days
    if "wait" not in visits:
        raise InputError(
            f"{export.source}: there are no waits to predict. Name the time seen with --seen, or "
            "the wait with --wait."
        )
    if len(days) < FEWEST_DAYS:
        raise InputError(
            f"{export.source}: it covers {len(days)} whole days, and validating needs at least "
            f"{FEWEST_DAYS}: two weeks to fit and one to test. Three months tell far more."
        )
    fitted = round(2 * len(days) / 3)
    for part in (slice(fitted), slice(fitted, None)):
        waits = export.only(part).log.visits.wait
        if waits.count() < 50 or not waits.mean() > 0:
            raise InputError(
                f"{export.source}: {_period(days[part])} has too few waits; 50 are needed, and not "
                "all of 0. Export other weeks."
            )
    return fitted


def checked_on_later_days(
    export: Export, found: Estimates, scenario: Scenario, progress: Progress
) -> tuple[pd.DataFrame, pd.DataFrame, str]:
    """The `table`, `checks` and `method` of a `Validation`. `found` is of the earlier days."""
    visits, classes = export.log.visits, list(found.classes.table.acuity)
    fitted = found.export.coverage.days
    held = export.coverage.days[len(fitted) :]
    has = {"lwbs": "left" in visits, "stays": found.stays is not None}
    ruler, earlier = Ruler(held, classes, **has), Ruler(fitted, classes, **has)
    real, worked = real_outcomes(visits, classes), shifts_by_day(export)
    replay = Replay(scenario, found.staffing.roster, worked, held)
    count = int(np.clip(3 * _PATIENTS_TO_REPLAY / len(visits), *_REPLAYS))

    def reporting(runs: Iterator[Outcomes], done: float) -> Iterator[Outcomes]:
        for number, each in enumerate(runs):
            progress("Replaying", done + number / (2 * count), f"{len(held)} days")
            yield each

    runs = reporting(replay.of(real, count), 0), reporting(replay.of_other_patients(count), 0.5)
    naive = naive_forecast(ruler, earlier, real, (fitted, held))
    table, checks = compare(ruler, real, naive, runs, len(held) / len(fitted))
    progress("Replaying", 1, "")
    known = int(np.isin(held, list(worked)).sum())
    if known == len(held):
        shifts = "the shifts worked"
    elif known:
        shifts = f"the shifts worked on {known} of them, and else the usual"
    else:
        shifts = "the usual shifts"
    method = (
        f"Fitted and calibrated on {_period(fitted)}. Tested on {_period(held)}: the real "
        f"arrivals, simulated {count} times on {shifts}."
    )
    return table, checks, method


def _period(days: Ints) -> str:
    first, last = days[[0, -1]].astype("datetime64[D]")
    return f"{first} to {last} ({len(days)} days)"
