"""Make a scenario's baseline give the waits that were observed."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from simed.errors import refusal
from simed.experiment.calibrating.days import UsualDays
from simed.experiment.calibrating.figures import BY_CLASS, LWBS, MEAN_WAIT
from simed.experiment.calibrating.outcome import calibrated
from simed.experiment.cautions.diagnostics import cautions_about
from simed.experiment.replications import Experiment
from simed.experiment.workers import workers
from simed.files import PathLike, check_free, is_among, user_path, write_atomically
from simed.findings import Finding, caution, gravest_first
from simed.model.streams import Draws
from simed.options import read_percent
from simed.progress import Progress, silent
from simed.scenario.blocks import Observed
from simed.scenario.plugin_objects import object_names
from simed.scenario.scenario import (
    Scenario,
    ScenarioLike,
    as_saved,
    files_of,
    load_scenario,
    misread_shifts,
)
from simed.scenario.solving.methods import Context
from simed.scenario.yaml_text import rewritten
from simed.statistics import interval


@dataclass(frozen=True, kw_only=True)
class Calibration:
    """What `calibrate` found.

    Example:
        >>> found = simed.calibrate("scenarios/urgent-care.yaml", mean_wait=60)
        >>> after = found.table.set_index("metric").after["mean_wait_min"]
        >>> print(55 < after < 65)
        True
    """

    scenario: Scenario
    """The calibrated one."""
    factor: float
    """What multiplies the physicians' productivity."""
    patience_hours: float | None
    """The mean patience, if an LWBS share was matched."""
    table: pd.DataFrame
    """`metric observed before after after_low after_high`, on fresh replications."""
    warnings: list[str]
    """Such as a target that could not be met."""
    path: Path | None
    """The file that was written, if any."""
    alerts: list[Finding] = field(default_factory=list)
    """The `warnings` as data, each with its `level` and `kind`."""
    findings: list[str] = field(default_factory=list)
    """What was found about how the providers work, such as any speed-up, in sentences."""


def calibrate(
    scenario: ScenarioLike,
    *,
    mean_wait: float | None = None,
    lwbs: float | str | None = None,
    out: PathLike | None = None,
    overrides: Mapping[str, Any] | None = None,
    jobs: int | None = None,
    force: bool = False,
    progress: Progress = silent,
) -> Calibration:
    """Match a scenario's first plan, on simulated days, to whatever its `observed` block holds.

    The mean wait sets the productivity factor, the LWBS share the patience, and the waits by class
    their weights. The response to load, the spread between days and the waits by hour set the
    speed-up, the slow days and the hourly factors, unless a `mean_wait` is given or a log has set
    them already. With the log at hand, `fit(calibrate=True)` does better.

    Args:
        scenario: The path of a YAML file, the same keys as a dictionary, or a `Scenario`.
        mean_wait: The mean wait of the first plan, in minutes, as it was observed.
        lwbs: The share who left without being seen, as 0.02 or "2%".
        out: A scenario file to write, with the comments of the one that was read.
        overrides: New values by dotted key, such as `{"arrivals.scale": 1.1}`.
        jobs: How many cores to use. The default is all of them. It changes no number.
        force: Replace the file at `out`.
        progress: Called with a task, the share done and a status.

    Example:
        >>> found = simed.calibrate("scenarios/urgent-care.yaml", mean_wait=60)
        >>> found.factor < 1  # as written, the clinic is quicker than that
        True
    """
    loaded, path = load_scenario(scenario, overrides), None if out is None else user_path(out)
    observed = _targets(loaded, mean_wait, _share(lwbs))
    original = user_path(scenario) if isinstance(scenario, str | Path) else None
    # The scenario's own file may be brought up to date in place.
    inputs = [each for each in files_of(loaded) if not (original and is_among(original, [each]))]
    check_free([path] if path else [], inputs, force=force)
    # A replay of a log measured how providers work better than usual days can.
    plain = mean_wait is not None or observed.usual_wait_ratio is not None
    with workers(jobs, afresh=bool(object_names(loaded)), progress=progress) as count:
        days = UsualDays(loaded, observed, count, progress)
        found = calibrated(days, progress, plain=plain)
        before, after = (_on_fresh_days(days, each) for each in (loaded, found.scenario))
    alerts = [*cautions_about(after), *found.alerts]
    alerts += [each for each in misread_shifts(loaded, days.name) if each.level != "note"]
    if days.solved.schedule.objective is not None:
        says = "The baseline is optimised, so a run may place its shifts anew."
        alerts.append(caution("baseline", says, "Calibrate on the roster that was worked."))
    if path:
        write_atomically(
            path, rewritten(original, as_saved(loaded, found.scenario.as_written(), path))
        )
    return Calibration(
        scenario=found.scenario,
        factor=vars(found.scenario.productivity)["factor"],
        patience_hours=getattr(found.scenario.patience, "mean_hours", None),
        table=_table(days, before, after),
        warnings=list(map(str, gravest_first(alerts))),
        alerts=gravest_first(alerts),
        path=path,
        findings=found.sentences,
    )


def _on_fresh_days(days: UsualDays, scenario: Scenario) -> Experiment:
    plans, context = {days.name: days.plan(scenario)}, Context.of(scenario, days.jobs)
    experiment = Experiment.of(plans, context, "compiled", Draws.CONFIRMING)
    return experiment.replicate(days.many, jobs=days.jobs)


def _table(days: UsualDays, before: Experiment, after: Experiment) -> pd.DataFrame:
    old, new = (each.tallies[days.name].metrics() for each in (before, after))
    names = {"mean_wait_min": MEAN_WAIT, "lwbs_rate": LWBS}
    for group in days.scenario.acuity:
        if group.immediate < 1 and days.observed.get((BY_CLASS, group.name)):
            names[f"mean_wait_min_{group.name}"] = BY_CLASS, group.name
    rows = [
        (
            metric,
            days.observed.get(name, math.nan),
            interval(old[metric]).mean,
            *interval(new[metric]),
        )
        for metric, name in names.items()
    ]
    columns = ["metric", "observed", "before", "after", "after_low", "after_high"]
    return pd.DataFrame(rows, columns=columns)


def _share(lwbs: float | str | None) -> float | None:
    try:
        share = None if lwbs is None else float(read_percent(lwbs))
    except ValueError:
        says = "expected a share, such as 0.03 or 3%; found '{lwbs}'."
        raise refusal(says, option="lwbs", lwbs=lwbs) from None
    if share is not None and not 0 <= share < 1:
        says = "expected a share from 0 to 1; found {lwbs:g}."
        raise refusal(says, "For 3%, write 0.03.", option="lwbs", lwbs=share)
    return share


def _targets(scenario: Scenario, wait: float | None, lwbs: float | None) -> Observed:
    """The scenario's own, unless a `wait` is given."""
    observed = scenario.observed or Observed()
    if wait is None:
        wait, lwbs = observed.mean_wait_min, observed.lwbs_rate if lwbs is None else lwbs
    if wait is None or not 0 < wait < math.inf:
        says = "the observed mean wait is needed, in minutes above 0."
        raise refusal(says, "Give it as in {--mean-wait:106}.")
    if lwbs == 1:
        raise refusal("if everyone leaves unseen, there is no wait to match.", option="lwbs")
    return observed.model_copy(update={"mean_wait_min": wait, "lwbs_rate": lwbs})
