"""Whether a model fitted to a log gives the true effect of changes that the log never saw."""

import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed

import simed
from simed.model.clock import WEEKDAYS
from studies.other_departments import SHIFT_HOURS, WORLDS, World, changes, visits, weekly_waits

LOG_WEEKS, TRUTH_WEEKS, SEEDS = 26, 312, range(101, 106)


def study() -> dict[str, Any]:
    departments = Parallel(-1)(delayed(_department)(name) for name in WORLDS)
    options = [each for own in departments for each in own["options"]]
    outside = [each for each in options if not each["low"] <= each["true"] <= each["high"]]
    return {
        "departments": departments,
        "logs": len(SEEDS),
        "log_weeks": LOG_WEEKS,
        "truth_weeks": TRUTH_WEEKS,
        "options": len(options),
        "outside": outside,
        "clearly_outside": sum(
            not each["low"] - each["noise"] <= each["true"] <= each["high"] + each["noise"]
            for each in outside
        ),
    }


def _department(name: str) -> dict[str, Any]:
    world = WORLDS[name]
    wait = (weeks := weekly_waits(world, TRUTH_WEEKS)).mean()
    true = [weekly_waits(other, TRUTH_WEEKS).mean() / wait - 1 for other in changes(world).values()]
    with tempfile.TemporaryDirectory() as folder:
        logs = [Path(folder) / f"log-{seed}.parquet" for seed in SEEDS]
        for seed, log in zip(SEEDS, logs, strict=True):
            visits(world, LOG_WEEKS, seed).to_parquet(log)
        models = [simed.fit(log, calibrate=True, jobs=1).scenario for log in logs]
        found = np.array([effects(model, world) for model in models])
        options = list(_options(name, world, weeks, logs[-1]))
    return {
        "name": name,
        "wait": wait,
        "exponents": [model.speed_up.exponent if model.speed_up else 0 for model in models],
        "changes": [
            {"name": change, "true": real, "least": own.min(), "median": np.median(own)}
            | {"most": own.max(), "worst": np.abs(own / real - 1).max()}
            for change, real, own in zip(changes(world), true, found.T, strict=True)
        ],
        "options": options,
    }


def effects(model: simed.Scenario, world: World) -> list[float]:
    """The share by which the model says that each of the `changes` alters the mean wait."""
    plans = {
        name: {
            "schedule": {"shifts": [{"start": h, "hours": SHIFT_HOURS} for h in other.starts]},
            "changes": {"arrivals.scale": other.per_day / world.per_day},
        }
        for name, other in ({"today": world} | changes(world)).items()
    }
    overrides = {"plans": plans, "productivity.other_lengths": "stretch"}
    summary = simed.evaluate(model, overrides=overrides, engine="compiled", jobs=1).summary
    today, *others = summary[summary.metric == "mean_wait_min"]["mean"]
    return [each / today - 1 for each in others]


def _options(name: str, world: World, today: np.ndarray, log: Path) -> Iterator[dict[str, Any]]:
    """Each of `recommend`'s that such a department can work, with its true gain."""
    results = simed.recommend(log, out=log.with_name("recommendation"), jobs=1)
    for option in results.options.itertuples():
        shifts = results.shifts[results.shifts.plan == option.plan]
        if results.manifest.plans[option.plan].policies or (shifts.hours != SHIFT_HOURS).any():
            continue
        week = [tuple(shifts.start_hour[shifts.days.str.contains(day)]) for day in WEEKDAYS]
        other = replace(world, starts_by_weekday=tuple(week))
        gains = today - weekly_waits(other, TRUTH_WEEKS)
        yield {
            "department": name,
            "name": option.plan,
            "true": gains.mean(),
            "noise": 1.96 * gains.std() / np.sqrt(len(gains)),
            "low": option.gain_low,
            "high": option.gain_high,
        }
