"""Several runs as one set of results, so that one report can compare them."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from simed.errors import InputError
from simed.findings import danger
from simed.model.clock import WEEK_HOURS
from simed.results.columns import COLUMNS
from simed.results.results import Results
from simed.statistics import Interval, interval, unpaired_difference

_NOT_PLANS = (
    *("arrivals", "productivity", "productivity_by_start", "patience", "acuity", "priority"),
    *("providers", "overtime", "beds", "pathway", "stay_target_hours", "days", "warmup_days"),
    *("speed_up", "productivity_by_hour", "productivity_daily_cv"),
)


def combine(runs: Sequence[Results]) -> tuple[Results, dict[str, Results]]:
    """The baseline is the first run's. Also each run, by the name that its plans now begin with."""
    for run in runs:
        if run.manifest.swept:
            raise InputError(
                f"{run.folder} holds a sweep, which has a report of its own. Name only runs and "
                "searches."
            )
    named = dict(zip(_labels(runs), runs, strict=True))
    cycle = max(run.manifest.cycle_hours for run in runs)
    tables = {
        name: pd.concat(
            [_own(run, label, name, cycle) for label, run in named.items()], ignore_index=True
        )
        for name in COLUMNS
    }
    summary = tables["summary"].set_index(["plan", "metric"])  # a run may lack some metrics
    every_pair = pd.MultiIndex.from_product(
        [summary.index.unique(level) for level in summary.index.names]
    )
    tables["summary"] = summary.reindex(every_pair).reset_index()
    tables["summary"][["diff", "diff_low", "diff_high"]] = list(
        _differences(tables["summary"], tables["replications"])
    )
    manifests = {label: run.manifest for label, run in named.items()}
    warnings = [
        each.but(plan=f"{label}: {each.plan or 'all'}")
        for label, manifest in manifests.items()
        for each in manifest.warnings
    ]
    first = runs[0].manifest
    settings = [m.scenario | m.scenario["simulation"] for m in manifests.values()]
    if differ := [
        key for key in _NOT_PLANS if any(own.get(key) != settings[0].get(key) for own in settings)
    ]:
        warnings.insert(
            0,
            danger(
                "departments",
                "The runs differ in {keys}, so the differences are not due to the plans alone.",
                keys=differ,
            ),
        )
    changes = {
        "kind": "comparison",
        "name": " against ".join(named),
        "search": None,
        "recommendation": None,
        "cycle_hours": cycle,
        "replications": min(manifest.replications for manifest in manifests.values()),
        "plans": {
            f"{label}: {plan}": facts
            for label, m in manifests.items()
            for plan, facts in m.plans.items()
        },
        "warnings": warnings,
        "assumptions": list(
            dict.fromkeys(text for m in manifests.values() for text in m.assumptions)
        ),
    }
    return Results(first.model_copy(update=changes), tables), named


def _labels(runs: Sequence[Results]) -> list[str]:
    names = [run.manifest.name for run in runs]
    folders = [run.folder.resolve().name if run.folder else "run" for run in runs]
    numbered = [f"{folder} ({number})" for number, folder in enumerate(folders, start=1)]
    return next(each for each in (names, folders, numbered) if len(set(each)) == len(runs))


def _own(run: Results, label: str, name: str, cycle: int) -> pd.DataFrame:
    table = run.table(name)
    if name == "hourly" and cycle > run.manifest.cycle_hours:
        table = pd.concat(
            table.assign(hour=table.hour + start) for start in range(0, WEEK_HOURS, 24)
        )
    return table.assign(plan=f"{label}: " + table.plan)


def _differences(summary: pd.DataFrame, replications: pd.DataFrame) -> Iterator[Interval]:
    """Replications pair by number whatever the seeds; one seed only makes the pairs more alike."""
    rows = dict(iter(replications.groupby("plan")))
    base = rows[summary.plan.iloc[0]]
    for plan, metric in zip(summary.plan, summary.metric, strict=True):
        own, other = (np.asarray(each[metric], dtype=float) for each in (rows[plan], base))
        yield interval(own - other) if len(own) == len(other) else unpaired_difference(own, other)
