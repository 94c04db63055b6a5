"""The commands that answer a director: `recommend` and `forecast`."""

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
    keep: Annotated[
        list[str] | None, flag("SHIFT", "No option may change it, as 23:00-07:00. Repeat for each.")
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
            keep=keep,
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
    called: Annotated[
        list[str] | None, flag("TIME", "A call was answered then. Or its hours, as 19:00-01:00.")
    ] = None,
    extended: Annotated[
        list[str] | None, flag("SHIFT", "This one has been asked to stay on. Repeat for each.")
    ] = None,
    in_beds: Annotated[int | None, flag("N", "Seen and in a bed, with boarders [usual].")] = None,
    boarding: Annotated[int | None, flag("N", "Of those, waiting for a ward [usual].")] = None,
    worth: Annotated[
        float | None, flag("HOURS", "The waiting that an added hour must save [the card's, or 5].")
    ] = None,
    out: Annotated[Path, flag("DIR", "For the page and the table.")] = Path("results/forecast"),
    replications: Annotated[int, flag("N", "How many times the day is simulated.")] = 200,
    force: Force = False,
    settings: Settings = None,
    json: Json = False,
) -> None:
    """Whether to call, extend or cover a shift now, and the next 24 hours."""
    with showing_progress() as progress:
        found = simed.forecast(
            scenario,
            at=at,
            waiting=waiting,
            plan=plan,
            absent=absent or (),
            called=called or (),
            extended=extended or (),
            worth=worth,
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
        names = ("situation", "decision", "reasons", "sentences", "assumptions")
        words = {name: getattr(found, name) for name in names}
        printing.show_json(tables | words | {"report": str(found.report)})
    else:
        _show_forecast(found)


def _show_forecast(found: "simed.Forecast") -> None:
    from simed.model.clock import format_time
    from simed.results.report.forecast import choices_of, minutes

    printing.say(found.situation)
    print()
    printing.warn(found.alerts)
    for sentence in [found.answer[0], "", f"Decision: {found.decision}", *found.reasons, ""]:
        printing.say(sentence)
    header, rows, chosen = choices_of(found.summary)
    marked = [["*" * (place == chosen), *row] for place, row in enumerate(rows)]
    printing.show_table(["", *header], marked, text=3)
    printing.say(" ".join(found.details))
    print()
    standing, decided = (
        found.table[found.table.plan == found.summary.plan[place]][::2] for place in (0, chosen)
    )
    rows = []
    for first, then in zip(standing.to_dict("records"), decided.to_dict("records"), strict=True):
        band = f"{first['waiting_low']:.0f} to {first['waiting_high']:.0f}"
        cells = [f"{first['waiting']:.0f}", band, minutes(first["mean_wait_min"])]
        cells += [f"{then['waiting']:.0f}", minutes(then["mean_wait_min"])] * bool(chosen)
        rows.append([format_time(found.time_hour + first["hours_ahead"]), *cells])
    after = ["Waiting, as decided", "Wait, as decided"] * bool(chosen)
    printing.show_table(["Time", "Waiting", "9 days in 10", "Wait", *after], rows)
    print(f"Page, with what this assumes: {found.report}")
