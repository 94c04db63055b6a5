"""The fit report: fitted against observed, and every row that was left out."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from simed.fitting import regression
from simed.fitting.estimates import Estimates, Staffing
from simed.fitting.writing import period
from simed.model.productivity import mean_counts
from simed.model.roster import hours_per_day
from simed.model.weibull import WeibullProductivity
from simed.report.html import render
from simed.report.rosters import roster_chart
from simed.report.style import (
    GREY,
    Chart,
    Pen,
    axis,
    band,
    bars,
    clock_axis,
    dots,
    layout,
    line,
    pens_for,
)

_FITTED, _OTHER = pens_for("ab").values()
_SEEN = Pen(GREY)


def findings(found: Estimates) -> list[str]:
    rates, cv = found.demand.rates.per_hour, found.demand.daily_cv
    varying = f"Days vary by {cv:.1%} beyond chance." if cv else "Days vary no more than chance."
    sentences = [f"{period(found)}: {24 * rates.mean():.2f} a day. {varying}"]
    if "mean_wait_min" in found.observed:
        sentences.append(f"The mean wait was {found.observed['mean_wait_min']:.1f} min.")
    if found.physicians:
        sentences.append(f"{found.physicians:,} physicians saw patients.")
    if "lwbs_rate" in found.observed:
        share = found.observed["lwbs_rate"]
        sentences.append(f"{found.left:,} ({share:.2%}) left without being seen.")
    if found.patience:
        mean, low, high = found.patience
        sentences.append(
            f"Mean patience is {mean:.3g} hours (95% interval {low:.3g} to {high:.3g})."
        )
    if staffing := found.staffing:
        shifts = sum(len(shift.days) for shift in staffing.roster) / 7
        hours = hours_per_day(staffing.roster)
        sentences.append(
            f"The usual roster has {shifts:.3g} shifts and {hours:.4g} physician hours a day."
        )
        sentences.append(regression.verdict(staffing.regression))
    return sentences


def fit_page(found: Estimates, name: str, left_out: pd.DataFrame) -> str:
    sections = {"Arrivals": [_rates(found), _daily_totals(found)]}
    if waits := found.observed.get("wait_by_hour_min"):
        trace = dots("Observed", _SEEN, np.arange(24) + 0.5, np.array(waits, dtype=float))
        frame = layout(clock_axis("Time of arrival"), axis("Mean wait (min)", rangemode="tozero"))
        sections["Waits"] = [Chart("waits", "Observed wait by hour", [trace], frame)]
    if staffing := found.staffing:
        sections["Shifts"] = [
            roster_chart("The usual roster", staffing.roster, _FITTED),
            _totals(staffing),
        ]
        sections["Productivity"] = list(_curves(staffing))
    return render(
        "fit.html",
        name=name,
        found=found,
        findings=findings(found),
        sections=sections,
        left_out=left_out,
    )


def _rates(found: Estimates) -> Chart:
    rates, coverage = found.demand.rates, found.coverage
    cycle, middles = len(rates), rates.hour + 0.5
    traces = [
        band(_FITTED, middles, rates.low, rates.high),
        line("Fitted", _FITTED, middles, rates.per_hour),
    ]
    legend = {"Fitted": _FITTED}
    halves = np.array_split(np.arange(len(coverage.days)), 2) if cycle == 24 else []
    for name, pen, days in zip(
        ("First half of the log", "Second half"), (_SEEN, _OTHER), halves, strict=False
    ):
        means = coverage.counts[days].sum(axis=0) / np.maximum(
            1, coverage.exposure[days].sum(axis=0)
        )
        traces.append(dots(name, pen, middles, means))
        legend[name] = pen
    frame = layout(clock_axis("Time", cycle), axis("Patients an hour", rangemode="tozero"))
    return Chart(
        "rates",
        "Arrivals by hour",
        traces,
        frame,
        legend,
        "Shading shows 95% intervals.",
        cycle > 24,
    )


def _daily_totals(found: Estimates) -> Chart:
    totals, variance = found.demand.daily_totals, max(found.demand.daily_cv**2, 1e-9)
    step = max(1, int(np.ptp(totals) // 20))
    edges = np.arange(totals.min(), totals.max() + step + 1, step) - 0.5
    means = found.demand.rates.per_hour.to_numpy().reshape(-1, 1, 24).sum(axis=2)
    fitted = np.diff(stats.nbinom.cdf(edges, 1 / variance, 1 / (1 + variance * means)).mean(axis=0))
    middles = edges[1:] - step / 2
    traces = [
        bars("Observed", _SEEN, middles, np.histogram(totals, edges)[0]),
        line("Fitted", _FITTED, middles, fitted * len(totals)),
    ]
    frame = layout(axis("Arrivals in a day"), axis("Days"))
    return Chart(
        "totals", "Variation between days", traces, frame, {"Observed": _SEEN, "Fitted": _FITTED}
    )


def _totals(staffing: Staffing) -> Chart:
    shares = staffing.patients_per_shift
    frame = layout(axis("Patients in a shift"), axis("Shifts (%)"))
    title = f"Patients in a shift of {staffing.commonest_hours:g} hours"
    return Chart(
        "shift totals", title, [bars("Observed", _SEEN, shares.index, 100 * shares)], frame
    )


def _curves(staffing: Staffing) -> Iterator[Chart]:
    for hours, own in staffing.curves.groupby("hours"):
        x = own.shift_hour
        legend = {"Taken": _SEEN, "Fitted: while anyone waited": _FITTED}
        traces = [
            band(_FITTED, x, own.capacity_low, own.capacity_high),
            line("Fitted", _FITTED, x, own.capacity),
            dots("Taken", _SEEN, x, own.taken, (own.taken_low, own.taken_high)),
        ]
        if staffing.weibull and hours == staffing.commonest_hours:
            counts = mean_counts(WeibullProductivity.model_validate(staffing.weibull), hours)
            traces.append(line("Weibull", _OTHER, x, counts))
            legend[f"Weibull gaps, shape {staffing.weibull['shape']}"] = _OTHER
        frame = layout(
            axis("Hour of the shift", dtick=1), axis("New patients an hour", rangemode="tozero")
        )
        note = f"From {own.shifts.iloc[0]:,} shifts, with 95% intervals."
        yield Chart(f"curve/{hours:g}", f"Shifts of {hours:g} hours", traces, frame, legend, note)
