"""The commands that answer a director: `recommend` and `forecast`."""

import math
from pathlib import Path
from typing import Annotated, Any

import typer

import simed
from simed.cli import printing
from simed.cli.flags import (
    Force,
    JobsFlag,
    Json,
    Out,
    ScenarioArgument,
    Scheduler,
    Settings,
    Verbose,
    overrides_of,
)
from simed.cli.log_flags import flag, reads_a_log
from simed.cli.progress import showing_progress


@reads_a_log
def recommend(
    source: Annotated[
        Path,
        typer.Argument(metavar="LOG_OR_SCENARIO", help="An export of visits, or a .yaml file."),
    ],
    out: Out = None,
    target: Annotated[
        list[str] | None, flag("METRIC=LIMIT", "Also find the cheapest plan for p90_wait_min=120.")
    ] = None,
    budget: Annotated[
        str | None, flag("AMOUNT", "Also find the best plan for this cost, or hours, a day.")
    ] = None,
    allowed_starts: Annotated[
        str | None, flag("SPANS", "When a shift may newly start [06:00-00:00].")
    ] = None,
    lengths: Annotated[
        str | None, flag("8,10", "Hours that a new shift may last [as today].")
    ] = None,
    cost_factor: Annotated[float, flag("X", "The price of a flexible hour.")] = 1.5,
    response_rate: Annotated[str, flag("SHARE", "The calls that are answered.")] = "30%",
    worth: Annotated[float, flag("HOURS", "The waiting that an added hour must save.")] = 5.0,
    settings: Settings = None,
    jobs: JobsFlag = None,
    scheduler: Scheduler = None,
    force: Force = False,
    json: Json = False,
    verbose: Verbose = False,
    **log_options: Any,
) -> None:
    """From an export or a scenario to the changes worth making. It resumes."""
    with showing_progress() as progress:
        results = simed.recommend(
            source,
            out=out,
            target=target,
            budget=budget,
            allowed_starts=allowed_starts,
            lengths=lengths,
            cost_factor=cost_factor,
            response_rate=response_rate,
            worth=worth,
            overrides=overrides_of(settings),
            jobs=jobs,
            scheduler=scheduler,
            force=force,
            progress=progress,
            **log_options,
        )
    _show_recommendation(results, json, verbose)


def _show_recommendation(results: "simed.Results", as_json: bool, verbose: bool) -> None:
    from dataclasses import asdict

    from simed.results.proposals import alerts_about, alerts_of, option_rows

    page, folder = simed.first_page(results), results.folder or Path()
    if as_json:
        tables = {
            name: results.table(name).to_dict("records") for name in ("options", "gains", "summary")
        }
        paths = {"folder": str(folder), "report": str(folder / "report.html")}
        printing.show_json(paths | asdict(page) | tables | {"warnings": results.warnings})
    else:
        printing.say(" ".join([page.headline, *page.lead]))
        print()
    alerts = alerts_of(results)
    rest = [each for each in results.manifest.findings if each.plan is None or each.level == "note"]
    printing.warn([*alerts, *(each for each in rest if each not in alerts)], verbose=verbose)
    if as_json:
        return
    for number, proposal in enumerate(page.proposals, start=1):
        printing.say(f"{number}. {proposal.change}")
        for sentence in proposal.gain, f"Cost: {proposal.cost}", f"Worse off: {proposal.worse_off}":
            printing.say(f"   {sentence}")
        for each in alerts_about(results, proposal.plan):
            printing.say(f"   {'!! DANGER' if each.level == 'danger' else 'Caution'}: {each}")
        print()
    rows = [[row[k] for k in ("plan", "saved", "range", "cost")] for row in option_rows(results)]
    printing.show_table(["Option", "Minutes saved", "Across the models", "Cost a day"], rows)
    for sentences in filter(None, [page.others, page.trust, page.terms]):
        printing.say(" ".join(sentences))
    print(f"\nOptions: {folder / 'options.yaml'}\nReport: {folder / 'report.html'}")


def forecast(
    scenario: ScenarioArgument,
    at: Annotated[str, flag("TIME", 'Now, as 14:00 or "Mon 14:00".')],
    waiting: Annotated[int, flag("N", "Patients who have not yet seen a provider.")],
    plan: Annotated[str | None, flag("NAME", "The plan being worked [the first].")] = None,
    absent: Annotated[
        list[str] | None, flag("SHIFT", "Nobody works this one, as 16:00-23:00. Repeat for each.")
    ] = None,
    in_beds: Annotated[int | None, flag("N", "Seen and in a bed, with boarders [usual].")] = None,
    boarding: Annotated[int | None, flag("N", "Of those, waiting for a ward [usual].")] = None,
    out: Annotated[Path, flag("DIR", "For the page and the table.")] = Path("results/forecast"),
    replications: Annotated[int, flag("N", "How many times the day is simulated.")] = 200,
    force: Force = False,
    settings: Settings = None,
    json: Json = False,
) -> None:
    """The next 24 hours: as things stand, and with a call or an extension now."""
    from simed.model.clock import format_time

    with showing_progress() as progress:
        found = simed.forecast(
            scenario,
            at=at,
            waiting=waiting,
            plan=plan,
            absent=absent or (),
            in_beds=in_beds,
            boarding=boarding,
            out=out,
            overrides=overrides_of(settings),
            replications=replications,
            force=force,
            progress=progress,
        )
    if json:
        tables = {name: getattr(found, name).to_dict("records") for name in ("table", "summary")}
        words = {name: getattr(found, name) for name in ("situation", "sentences", "assumptions")}
        printing.show_json(tables | words | {"report": str(found.report)})
        return
    others = [f"{name}: waiting (wait)" for name in found.summary.plan[1:]]
    rows = []
    for hours, own in list(found.table.groupby("hours_ahead"))[::2]:
        first, *rest = own.itertuples()
        band = f"{first.waiting_low:.0f} to {first.waiting_high:.0f}"
        cells = [f"{first.waiting:.0f}", band, _wait(first.mean_wait_min)]
        cells += [f"{row.waiting:.0f} ({_wait(row.mean_wait_min)})" for row in rest]
        rows.append([format_time(found.time_hour + hours), *cells])
    for sentence in [found.situation, *found.answer, ""]:
        printing.say(sentence)
    printing.warn(found.alerts)
    printing.show_table(["Time", "Waiting", "9 days in 10", "Wait", *others], rows)
    print(f"Page, with what this assumes: {found.report}")


def _wait(minutes: float) -> str:
    return "-" if math.isnan(minutes) else f"{minutes:.0f} min"
