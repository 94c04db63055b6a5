"""The rows of the result tables, from an experiment and the plans that it ran."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from simed.engines.measuring.counts import HOURLY, WAIT_STEP_MIN
from simed.experiment.capacity import capacity_by_hour
from simed.experiment.replications import Experiment, Tally
from simed.model.thresholds import ThresholdTable
from simed.results.columns import make_table
from simed.scenario.solving.plans import SolvedPlan
from simed.statistics import Interval, interval, ratio_half_width

Rows = Iterator[dict[str, Any]]


def tabulate(experiment: Experiment, plans: Mapping[str, SolvedPlan]) -> dict[str, pd.DataFrame]:
    baseline = next(iter(experiment.tallies.values()))
    metrics = list(
        dict.fromkeys(m for each in experiment.tallies.values() for m in each.meter.names)
    )
    rows: dict[str, list[dict[str, Any]]] = {}
    for name, tally in experiment.tallies.items():
        for table, found in {
            "replications": _replications(tally),
            "summary": _summary(tally, baseline, metrics),
            "steps": _steps(tally),
            "hourly": _hourly(tally),
            "shifts": _shifts(tally),
            "acuity": _acuity(tally),
            "waits": _waits(tally),
            "solves": _solves(plans[name]),
            "thresholds": threshold_rows(plans[name]),
        }.items():
            rows.setdefault(table, []).extend({"plan": name, **row} for row in found)
    return {name: make_table(name, data) for name, data in rows.items()}


def _replications(tally: Tally) -> Rows:
    metrics = tally.metrics()
    for number, values in enumerate(np.column_stack(list(metrics.values())).tolist()):
        yield {"replication": number, **dict(zip(metrics, values, strict=True))}


def _summary(tally: Tally, baseline: Tally, metrics: list[str]) -> Rows:
    """A plan's changes may give it metrics that others lack. Every plan has a row for each."""
    own, base, missing = tally.metrics(), baseline.metrics(), np.full(tally.count, np.nan)
    for metric in metrics:
        values = own.get(metric, missing)
        numbers = (*interval(values), *interval(values - base.get(metric, missing)))
        columns = ("mean", "ci_low", "ci_high", "diff", "diff_low", "diff_high")
        yield {"metric": metric, **dict(zip(columns, numbers, strict=True))}


def _steps(tally: Tally) -> Rows:
    count, at = tally.count, tally.sums.at_steps
    stayed = (tally.metrics()["arrivals"] - tally.metrics()["lwbs"]).sum()
    with np.errstate(invalid="ignore", divide="ignore"):
        wait, half = at.queueing_min / at.patients, ratio_half_width(count, *at[:5])
        columns = {
            "mean_wait_min": wait,
            "wait_low": wait - half,
            "wait_high": wait + half,
            "utilisation": at.in_use / count,
            "mean_time_min": at.in_step_min / at.patients,
            "share": at.patients / stayed,
            "waiting": at.mean_queue / count,
        }
    for place, name in enumerate(tally.setup.step_names):
        yield {"step": name, **{column: values[place] for column, values in columns.items()}}


def _hourly(tally: Tally) -> Rows:
    cycle, count = tally.meter.cycle, tally.count
    arrivals, lwbs, n, w, nn, nw, ww = tally.sums.by_hour
    present = dict(zip(HOURLY, np.round(tally.sums.present / count, 10), strict=True))
    times = np.bincount(np.arange(24 * tally.meter.horizon.days) % cycle, minlength=cycle)
    with np.errstate(invalid="ignore", divide="ignore"):
        wait, half = w / n, ratio_half_width(count, n, w, nn, nw, ww)
        columns = {
            "arrivals": arrivals / (times * count),
            "capacity": capacity_by_hour(tally),
            "mean_wait_min": wait,
            "wait_low": wait - half,
            "wait_high": wait + half,
            "lwbs_rate": lwbs / arrivals,
            "utilisation": np.clip(1 - present.pop("idle") / present["on_duty"], 0, 1),
            **present,
        }
    for hour in range(cycle):
        yield {"hour": hour, **{name: values[hour] for name, values in columns.items()}}


def _shifts(tally: Tally) -> Rows:
    worked, patients, idle = tally.sums.by_shift
    for kind, shift in enumerate(tally.setup.plan.roster):
        times = worked[kind] or np.nan
        yield {
            **shift.as_row(),
            "patients": patients[kind] / times,
            "idle_min": idle[kind] / times,
            "extended": tally.sums.extended[kind].sum() / times,
        }


def _acuity(tally: Tally) -> Rows:
    metrics = tally.metrics()
    for group in tally.meter.department.acuity:
        wait, within = (
            interval(metrics[name])
            for name in (f"mean_wait_min_{group.name}", f"within_target_{group.name}")
        )
        yield {
            "acuity": group.name,
            "target_minutes": group.target_minutes,
            "lwbs_rate": interval(metrics[f"lwbs_rate_{group.name}"]).mean,
            **dict(zip(("mean_wait_min", "wait_low", "wait_high"), wait, strict=True)),
            **dict(zip(("within_target", "within_low", "within_high"), within, strict=True)),
        }


def _waits(tally: Tally) -> Rows:
    counts, arrivals = tally.sums.seen_by_wait, tally.metrics()["arrivals"].sum()
    longest = np.flatnonzero(counts).max(initial=-1)
    for step, seen in enumerate(np.cumsum(counts[:-1])[: longest + 1]):
        yield {"wait_min": step * WAIT_STEP_MIN, "seen_within": seen / arrivals}


def _solves(plan: SolvedPlan) -> Rows:
    for method, solution in plan.solutions():
        if solution.objective is not None:
            fresh = solution.fresh or Interval(np.nan, np.nan, np.nan)
            yield {
                "method": method,
                "objective": solution.objective,
                "lower_bound": solution.lower_bound,
                "gap": solution.gap,
                "seconds": solution.seconds,
                "status": solution.status,
                **dict(zip(("fresh_objective", "fresh_low", "fresh_high"), fresh, strict=True)),
            }


def threshold_rows(plan: SolvedPlan) -> Rows:
    for method, solution in plan.solutions():
        if isinstance(solution.answer, ThresholdTable):
            for hour, history, action, min_waiting in solution.answer.rows():
                yield {
                    "policy": method,
                    "hour": hour,
                    "history": ",".join(map(str, history)),
                    "action": action,
                    "min_waiting": min_waiting,
                }
