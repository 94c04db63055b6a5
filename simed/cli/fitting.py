"""The commands that make a scenario: `fit` and `calibrate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import simed
from simed.cli import printing
from simed.cli.flags import Force, Jobs, Json, ScenarioFile, Settings, overrides_of
from simed.cli.progress import showing_progress

NewScenario = Annotated[Path, typer.Option(metavar="SCENARIO", help="The scenario file to write.")]


def _flag(metavar: str, summary: str) -> Any:
    return typer.Option(metavar=metavar, help=summary)


def fit(
    log: Annotated[Path, typer.Argument(metavar="LOG", help="CSV, TSV, Excel or Parquet.")],
    out: NewScenario,
    arrival: Annotated[list[str] | None, _flag("COLUMN", "Time of arrival, or DATE+TIME.")] = None,
    seen: Annotated[list[str] | None, _flag("COLUMN", "Time first seen by a physician.")] = None,
    wait: Annotated[str | None, _flag("COLUMN", "The wait, in place of a time seen.")] = None,
    physician: Annotated[str | None, _flag("COLUMN", "Who saw the patient.")] = None,
    outcome: Annotated[str | None, _flag("COLUMN", "Shows who left without being seen.")] = None,
    left: Annotated[list[str] | None, _flag("VALUE", "An outcome that means that.")] = None,
    acuity: Annotated[str | None, _flag("COLUMN", "The triage class.")] = None,
    count: Annotated[str | None, _flag("COLUMN", "Arrivals, if a row is an hour.")] = None,
    visit: Annotated[str | None, _flag("COLUMN", "The visit's id.")] = None,
    event: Annotated[str | None, _flag("COLUMN", "If a row is an event, its kind.")] = None,
    time: Annotated[list[str] | None, _flag("COLUMN", "If a row is an event, its time.")] = None,
    where: Annotated[list[str] | None, _flag("COLUMN=VALUE", "Use only these rows.")] = None,
    roster: Annotated[Path | None, _flag("FILE", "The shifts worked, by physician.")] = None,
    weekly: Annotated[bool, typer.Option("--weekly", help="Fit 168 hourly rates.")] = False,
    productivity: Annotated[str, _flag("MODEL", "hourly or weibull.")] = "hourly",
    dates: Annotated[str | None, _flag("ORDER", "day-first, month-first or year-first.")] = None,
    timezone: Annotated[str | None, _flag("ZONE", "The department's, as in Europe/Oslo.")] = None,
    utc: Annotated[bool, typer.Option("--utc", help="Times that name no zone are UTC.")] = False,
    duplicates: Annotated[str | None, _flag("WHAT", "keep or drop identical rows.")] = None,
    sheet: Annotated[str | None, _flag("NAME", "The workbook's sheet.")] = None,
    encoding: Annotated[str | None, _flag("NAME", "The text's code page.")] = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Make a scenario and a fit report from a log of visits."""
    options = {name: value for name, value in locals().items() if name != "json"}
    options["where"] = {}
    for condition in where or ():
        column, equals, value = condition.partition("=")
        if not equals:
            raise simed.InputError(f"--where {condition}: write it like --where site=Main.")
        options["where"].setdefault(column.strip(), []).append(value)
    _show_fit(simed.fit(**options), json)


def _show_fit(found: "simed.Fit", as_json: bool) -> None:
    printing.warn(found.warnings)
    if as_json:
        tables = ("arrivals", "productivity", "regression", "left_out")
        data = {name: getattr(found, name).to_dict("records") for name in tables}
        data |= {
            name: getattr(found, name) for name in ("columns", "findings", "notes", "warnings")
        }
        printing.show_json({"scenario": str(found.path), "report": str(found.report), **data})
        return
    printing.show_table(["For", "Column"], found.columns.items(), text=2)
    if len(found.left_out):
        rows = [(row.reason, row.of, f"{row.rows:,}") for row in found.left_out.itertuples()]
        printing.show_table(["Reason", "Left out of", "Rows"], rows, text=2)
    for sentence in [*found.findings, "", *found.notes, ""]:
        printing.say(sentence)
    print(f"Scenario: {found.path}\nReport: {found.report}")
    wait = (
        ""
        if found.scenario.observed and found.scenario.observed.mean_wait_min
        else " --mean-wait MINUTES"
    )
    print(f"Next: simed calibrate {found.path}{wait} --out calibrated.yaml")


def calibrate(
    scenario: ScenarioFile,
    out: NewScenario,
    mean_wait: Annotated[float | None, _flag("MINUTES", "[the scenario's observed wait]")] = None,
    lwbs: Annotated[str | None, _flag("SHARE", "Also calibrate patience, as to 3%.")] = None,
    jobs: Jobs = None,
    settings: Settings = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Make the baseline plan give the observed mean wait and LWBS share."""
    from simed.results.wording import label, number

    with showing_progress() as progress:
        found = simed.calibrate(
            scenario,
            mean_wait=mean_wait,
            lwbs=lwbs,
            out=out,
            overrides=overrides_of(settings),
            jobs=jobs,
            force=force,
            progress=progress,
        )
    printing.warn(found.warnings)
    if json:
        values = {"factor": found.factor, "patience_hours": found.patience_hours}
        table = {"table": found.table.to_dict("records"), "warnings": found.warnings}
        printing.show_json({"scenario": str(out), **values, **table})
        return
    rows = [
        (
            label(metric),
            number(metric, observed),
            number(metric, before),
            printing.cell(metric, *after),
        )
        for metric, observed, before, *after in found.table.itertuples(index=False)
    ]
    printing.show_table(["On fresh replications", "Observed", "Before", "After"], rows)
    patience = f", mean patience {found.patience_hours:g} hours" if found.patience_hours else ""
    print(
        f"Productivity factor {found.factor:g}{patience}.\nScenario: {out}\nNext: simed run {out}"
    )
