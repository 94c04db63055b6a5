"""Which charts a set of results gets."""

from itertools import islice

from simed.results.flow import has_a_pathway
from simed.results.report import (
    hours,
    moves,
    pathway,
    policies,
    recommendation,
    rosters,
    search,
    sweep,
    waits,
)
from simed.results.report.style import Chart, Pen, pens_for
from simed.results.results import Results
from simed.results.tables import thresholds_of

MOST_PLANS = 24


def pens_of(results: Results) -> dict[str, Pen]:
    """In a recommendation, the plans that are charted get the clearest colours."""
    first = recommendation.plans_to_chart(results) if results.manifest.recommendation else []
    return pens_for(dict.fromkeys([*first, *results.manifest.plans]))


def sections_of(results: Results, all_pens: dict[str, Pen]) -> dict[str, list[Chart]]:
    manifest = results.manifest
    if manifest.swept:
        return {"The sweep": list(sweep.sweep_charts(results, all_pens))}
    pens, cycle = dict(islice(all_pens.items(), MOST_PLANS)), manifest.cycle_hours
    if manifest.recommendation:
        pens = {plan: pens[plan] for plan in recommendation.plans_to_chart(results)}
    hourly, sections = results.hourly, {}
    if manifest.recommendation:
        sections["Every option"] = [recommendation.options_chart(results, all_pens)]
    if manifest.search:
        sections["The search"] = [search.search_chart(results, manifest.search, all_pens)]
    sections["Rosters"] = list(rosters.roster_charts(results.shifts, pens))
    sections["How many shifts to move"] = list(moves.moves_charts(results.moves, pens))
    sections["Arrivals against capacity"] = list(hours.capacity_charts(hourly, pens, cycle))
    sections["Waits"] = _waits(results, pens)
    if has_a_pathway(results):
        sections["Where the time goes"] = [pathway.time_chart(results, pens)]
        sections["Who is in the department"] = list(pathway.census_charts(hourly, pens, cycle))
    sections["Policies"] = [
        chart
        for plan, pen in pens.items()
        for policy in manifest.plans[plan].policies
        if len(table := thresholds_of(results.thresholds, plan, policy.method))
        for chart in policies.policy_charts(plan, pen, policy, table)
    ]
    if not manifest.recommendation:
        busy = [pathway.utilisation_chart(hourly, pens, cycle)] if hourly.utilisation.any() else []
        sections["Idle time"] = [*busy, *rosters.idle_charts(results.shifts, pens)]
    return {title: charts for title, charts in sections.items() if charts}


def _waits(results: Results, pens: dict[str, Pen]) -> list[Chart]:
    hourly, cycle, baseline = results.hourly, results.manifest.cycle_hours, next(iter(pens))
    charts = [hours.wait_chart(hourly, pens, cycle), waits.distribution_chart(results.waits, pens)]
    if observed := (results.manifest.scenario.get("observed") or {}).get("wait_by_hour_min"):
        own = hourly[hourly.plan == baseline]
        charts.append(hours.observed_chart(own, baseline, pens[baseline], observed))
    if len(targets := results.acuity.dropna(subset="target_minutes")):
        charts.append(waits.target_chart(targets, pens))
    if len(charts) == 2:
        charts[1].wide = True
    return charts + list(hours.heat_maps(hourly, pens) if cycle > 24 else ())
