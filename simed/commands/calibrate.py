"""Make a scenario's baseline give the waits that were observed."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from simed.errors import InputError
from simed.experiment.calibration import FACTOR, Baseline, Calibrator, weighed_classes
from simed.experiment.cautions.diagnostics import cautions_about
from simed.experiment.workers import workers
from simed.files import PathLike, check_free, user_path, write_atomically
from simed.model.streams import Draws
from simed.options import read_percent
from simed.progress import Progress, silent
from simed.scenario.plugin_objects import object_names
from simed.scenario.scenario import (
    Scenario,
    ScenarioLike,
    as_saved,
    files_of,
    load_scenario,
    misread_shifts,
)
from simed.scenario.yaml_text import rewritten
from simed.statistics import interval

_PLAUSIBLE_FACTORS = (0.75, 1.33)
_WEIGHTS = "The classes' weights are calibrated to their observed mean waits."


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
    """Find the productivity factor and, given an LWBS share, the mean patience.

    With no `mean_wait`, in minutes, both targets come from the scenario's `observed` block. Under
    accumulating priority, the classes' weights are set to match its `wait_by_class_min`.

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
    wait, lwbs = _targets(loaded, mean_wait, _share(lwbs))
    check_free([path] if path else [], files_of(loaded), force=force)
    with workers(jobs, afresh=bool(object_names(loaded)), progress=progress) as count:
        baseline = Baseline(loaded, count, progress)
        values = Calibrator(baseline, wait, lwbs, progress).values()
        before, after = (baseline.simulate(each, Draws.CONFIRMING) for each in ({}, values))
    rows = []
    targets = {"mean_wait_min": wait, "lwbs_rate": lwbs}
    by_class = {f"mean_wait_min_{name}": own for name, own in weighed_classes(loaded).items()}
    for metric, target in (targets | by_class).items():
        old, new = (
            interval(each.tallies[baseline.name].metrics()[metric]) for each in (before, after)
        )
        rows.append((metric, math.nan if target is None else target, old.mean, *new))
        if target is not None and metric in targets:
            values[f"observed.{metric}"] = target
    values["assumptions"] = _assumptions(loaded, values[FACTOR], wait, lwbs)
    result = loaded.with_values(values, by="calibrate")
    factor = result.resolved()["productivity"]["factor"]
    warnings = [str(caution) for caution in cautions_about(after)]
    warnings += [str(w) for w in misread_shifts(loaded, baseline.name) if w.level != "note"]
    if not _PLAUSIBLE_FACTORS[0] < factor < _PLAUSIBLE_FACTORS[1]:
        warnings.append(
            f"A factor of {factor:.2f} is far from 1. Something else may set these waits, such as "
            "beds, or the roster may be wrong. Do not change a roster on this model alone."
        )
    if lwbs and abs(rows[1][3] / lwbs - 1) > 0.25 and not rows[1][4] <= lwbs <= rows[1][5]:
        warnings.append("No patience gives the observed LWBS share. Distrust figures for LWBS.")
    level = rows[0][3] / ((loaded.observed and loaded.observed.mean_wait_min) or wait)
    if missed := [row[0] for row in rows[2:] if abs(row[3] / row[1] / level - 1) > 0.15]:
        names = ", ".join(f"'{metric.removeprefix('mean_wait_min_')}'" for metric in missed)
        warnings.append(f"No weights give the observed wait of {names}. Distrust figures by class.")
    if baseline.solved.schedule.objective is not None:
        warnings.append(
            "The baseline is optimised, so a run may place its shifts anew. Calibrate on the "
            "roster that was worked."
        )
    if path:
        original = user_path(scenario) if isinstance(scenario, str | Path) else None
        write_atomically(path, rewritten(original, as_saved(loaded, result.as_written(), path)))
    return Calibration(
        scenario=result,
        factor=factor,
        patience_hours=getattr(result.patience, "mean_hours", None),
        table=pd.DataFrame(
            rows, columns=["metric", "observed", "before", "after", "after_low", "after_high"]
        ),
        warnings=warnings,
        path=path,
    )


def _share(lwbs: float | str | None) -> float | None:
    try:
        return None if lwbs is None else float(read_percent(lwbs))
    except ValueError:
        raise InputError(f"--lwbs is a share, such as 0.03 or 3%; found '{lwbs}'.") from None


def _targets(
    scenario: Scenario, wait: float | None, lwbs: float | None
) -> tuple[float, float | None]:
    if wait is None and scenario.observed:
        wait = scenario.observed.mean_wait_min
        lwbs = scenario.observed.lwbs_rate if lwbs is None else lwbs
    if wait is None or not 0 < wait < math.inf:
        raise InputError("give the observed mean wait in minutes, above 0, as in --mean-wait 106.")
    if lwbs is not None and not 0 <= lwbs < 1:
        raise InputError(f"--lwbs is a share from 0 to 1; found {lwbs:g}. For 3%, write 0.03.")
    return wait, lwbs


def _assumptions(scenario: Scenario, factor: object, wait: float, lwbs: float | None) -> list[str]:
    """Those that still hold, and what was calibrated."""
    outdated = "The productivity factor" + ("|Mean patience" if lwbs is not None else "")
    kept = [text for text in scenario.assumptions if not re.match(outdated, text)]
    kept.append(
        f"The productivity factor of {factor} is calibrated to the observed mean wait of {wait:g} "
        "minutes."
    )
    if lwbs is not None:
        kept.append(f"Mean patience is calibrated to the observed LWBS share of {lwbs:.2%}.")
    if weighed_classes(scenario) and _WEIGHTS not in kept:
        kept.append(_WEIGHTS)
    return kept
