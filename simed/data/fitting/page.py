"""The fit report: fitted against observed, and every row that was left out."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import stats

from simed.data.fitting import regression
from simed.data.fitting.demand import Demand
from simed.data.fitting.estimates import Estimates
from simed.data.fitting.roster_check import given_week, week_table
from simed.data.fitting.staffing import Speeds
from simed.data.fitting.writing import period
from simed.model.clock import WEEKDAYS
from simed.model.productivity import mean_counts
from simed.model.roster import PHYSICIAN, hours_per_day
from simed.model.weibull import WeibullProductivity
from simed.prose import capitalised, listed, plural
from simed.results.report.html import render
from simed.results.report.rosters import roster_chart
from simed.results.report.style import (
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
    varying = "" if found.export.log.is_a_profile else f" {varying}"
    sentences = [f"{capitalised(period(found))}: {24 * rates.mean():.2f} a day.{varying}"]
    sentences += _about_weekdays(found.demand)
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
    sentences += _about_the_department(found)
    if roster := found.staffing.roster:
        shifts, hours = sum(len(shift.days) for shift in roster) / 7, hours_per_day(roster)
        who = "physician" if {shift.provider for shift in roster} == {PHYSICIAN} else "provider"
        sentences.append(
            f"The usual roster has {shifts:.3g} shifts and {hours:.4g} {who} hours a day."
        )
    if speeds := found.staffing.speeds:
        sentences += [
            f"Shifts that start in {span} take {factor:g} times as many patients as the others."
            for span, factor in speeds.by_start.items()
        ]
        if speeds.gap_cv < 1:
            sentences.append("Providers take patients more steadily than at random moments.")
        sentences.append(regression.verdict(speeds.regression))
    return sentences + found.about_the_pace


def _about_weekdays(demand: Demand) -> Iterator[str]:
    if demand.by_weekday is None:
        return
    a_day = pd.Series(demand.a_day, WEEKDAYS)
    if closed := list(a_day.index[a_day == 0]):
        yield f"Nobody arrives on {listed(closed, 'or')}, so the place is taken to be closed then."
    if (open_days := a_day[a_day > 0]).nunique() > 1:
        yield (
            f"Weekdays differ, from {open_days.min():.0f} arrivals on {open_days.idxmin()} to "
            f"{open_days.max():.0f} on {open_days.idxmax()}, so each has a factor."
        )


def _about_the_department(found: Estimates) -> Iterator[str]:
    classes = found.classes
    if classes.immediate:
        yield f"Class '{classes.immediate[0]}' is seen at once."
    if classes.accumulating:
        yield "The less urgent are often seen first once they have waited, so priority accumulates."
    if classes.table.patience_hours.notna().any():
        yield "The classes differ in patience."
    if found.delay.mean:
        yield f"Even in an empty department, a patient waits about {found.delay.mean:.0f} min."
    for name, seen in found.staffing.sees.items():
        yield f"A {name} sees only the {plural('class', len(seen))} {', '.join(seen)}."
    if found.stays:
        everyone = found.stays.table.iloc[0]
        yield f"The mean stay was {found.stays.mean_stay_min:.0f} min."
        if everyone.boarding_min > 0:
            yield (
                f"{everyone.admitted:.1%} were admitted, and boarded "
                f"{everyone.boarding_min:.0f} min."
            )
    if found.beds and found.beds.evidence:
        yield f"The log suggests {found.beds.number} beds: {found.beds.evidence}."


def fit_page(found: Estimates, name: str, left_out: pd.DataFrame) -> str:
    sections = {"Arrivals": [_rates(found)]}
    if not found.export.log.is_a_profile:
        sections["Arrivals"].append(_daily_totals(found))
    if found.demand.by_weekday is not None:
        sections["Arrivals"].insert(1, _weekdays(found))
    if waits := found.observed.get("wait_by_hour_min"):
        trace = dots("Observed", _SEEN, np.arange(24) + 0.5, np.array(waits, dtype=float))
        frame = layout(clock_axis("Time of arrival"), axis("Mean wait (min)", rangemode="tozero"))
        sections["Waits"] = [Chart("waits", "Observed wait by hour", [trace], frame)]
    if roster := found.staffing.roster:
        sections["Shifts"] = [roster_chart("The usual roster", roster, _FITTED)]
    if speeds := found.staffing.speeds:
        sections["Shifts"].append(_totals(speeds))
        sections["Productivity"] = list(_curves(speeds))
    return render(
        "fit.html",
        name=name,
        found=found,
        findings=findings(found),
        sections=sections,
        left_out=left_out,
        week=week_table(given_week(found.export)),
    )


def _rates(found: Estimates) -> Chart:
    rates, coverage = found.demand.rates, found.export.coverage
    cycle, middles = len(rates), rates.hour + 0.5
    traces = [
        band(_FITTED, middles, rates.low, rates.high),
        line("Fitted", _FITTED, middles, rates.per_hour),
    ]
    legend = {"Fitted": _FITTED}
    halves = (
        np.array_split(np.arange(len(coverage.days)), 2)
        if cycle == 24 and len(coverage.days) > 1
        else []
    )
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


def _weekdays(found: Estimates) -> Chart:
    means = pd.Series(found.demand.daily_totals).groupby(found.export.coverage.weekdays).mean()
    traces = [
        bars("Observed", _SEEN, np.arange(7), means.reindex(range(7))),
        line("Fitted", _FITTED, np.arange(7), found.demand.a_day),
    ]
    days = axis("Weekday", tickvals=list(range(7)), ticktext=list(WEEKDAYS))
    frame = layout(days, axis("Arrivals in a day", rangemode="tozero"))
    legend = {"Observed": _SEEN, "Fitted": _FITTED}
    return Chart("weekdays", "Arrivals by weekday", traces, frame, legend)


def _daily_totals(found: Estimates) -> Chart:
    totals, variance = found.demand.daily_totals, max(found.demand.daily_cv**2, 1e-9)
    step = max(1, int(np.ptp(totals) // 20))
    edges = np.arange(totals.min(), totals.max() + step + 1, step) - 0.5
    means = found.demand.a_day[found.export.coverage.weekdays, None]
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


def _totals(speeds: Speeds) -> Chart:
    shares = speeds.patients_per_shift
    frame = layout(axis("Patients in a shift"), axis("Shifts (%)"))
    title = f"Patients in a shift of {speeds.commonest_hours:g} hours"
    return Chart(
        "shift totals", title, [bars("Observed", _SEEN, shares.index, 100 * shares)], frame
    )


def _curves(speeds: Speeds) -> Iterator[Chart]:
    for (provider, hours), own in speeds.curves.groupby(["provider", "hours"]):
        x = own.shift_hour
        legend = {"Taken": _SEEN, "Fitted: while anyone waited": _FITTED}
        traces = [
            band(_FITTED, x, own.capacity_low, own.capacity_high),
            line("Fitted", _FITTED, x, own.capacity),
            dots("Taken", _SEEN, x, own.taken, (own.taken_low, own.taken_high)),
        ]
        if speeds.weibull and (provider, hours) == (speeds.main_type, speeds.commonest_hours):
            counts = mean_counts(WeibullProductivity.model_validate(speeds.weibull), hours)
            traces.append(line("Weibull", _OTHER, x, counts))
            legend[f"Weibull gaps, shape {speeds.weibull['shape']}"] = _OTHER
        frame = layout(
            axis("Hour of the shift", dtick=1), axis("New patients an hour", rangemode="tozero")
        )
        note = f"From {own.shifts.iloc[0]:,} shifts, with 95% intervals."
        whose = "" if provider == PHYSICIAN else f" ({provider})"
        yield Chart(
            f"curve/{hours:g}{whose}",
            f"Shifts of {hours:g} hours{whose}",
            traces,
            frame,
            legend,
            note,
        )
