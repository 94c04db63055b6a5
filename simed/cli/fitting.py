"""The commands that make and test a scenario: `fit`, `calibrate` and `validate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import simed
from simed.cli import printing
from simed.cli.flags import Force, JobsFlag, Json, ScenarioArgument, Settings, Verbose, overrides_of
from simed.cli.log_flags import LogFile, flag, reads_a_log
from simed.cli.progress import showing_progress

NewScenario = Annotated[Path, typer.Option(metavar="SCENARIO", help="The scenario file to write.")]


@reads_a_log
def fit(
    log: LogFile,
    out: NewScenario,
    calibrate: Annotated[
        bool, typer.Option("--calibrate", help="Also match the model to the log's own days.")
    ] = False,
    jobs: JobsFlag = None,
    force: Force = False,
    json: Json = False,
    verbose: Verbose = False,
    **options: Any,
) -> None:
    """Make a scenario and a fit report from a log of visits."""
    with showing_progress() as progress:
        found = simed.fit(
            log, out=out, calibrate=calibrate, jobs=jobs, force=force, progress=progress, **options
        )
    _show_fit(found, json, verbose)


@reads_a_log
def validate(
    log: LogFile,
    out: Annotated[
        Path | None, flag("PAGE", "Also write a report: PAGE.html, or a folder.")
    ] = None,
    hold_out: Annotated[
        str, flag("CHOICE", "last (the last third), or every-third-week.")
    ] = "last",
    jobs: JobsFlag = None,
    force: Force = False,
    json: Json = False,
    **options: Any,
) -> None:
    """Fit two thirds of a log, and see whether the model predicts the rest."""
    from simed.data.validating.verdict import figure, score, size_of_a_miss

    with showing_progress() as progress:
        options |= {"hold_out": hold_out, "jobs": jobs, "force": force}
        found = simed.validate(log, out=out, progress=progress, **options)
    if json:
        printing.warn(found.alerts)
        tables = {name: getattr(found, name).to_dict("records") for name in ("checks", "table")}
        words = ("passed", "sentences", "method", "columns", "warnings")
        report = found.report and str(found.report)
        printing.show_json(
            {name: getattr(found, name) for name in words} | tables | {"report": report}
        )
        return
    headline = f"On days that it had not seen, the model {score(found.checks)}."
    for sentence in [headline, "", *found.sentences, ""]:
        printing.say(sentence)
    printing.warn(found.alerts)
    rows = [
        (
            row.check,
            row.verdict if row.passed else row.verdict.upper(),
            *(size_of_a_miss(row.check, each) for each in (row.miss, row.limit, row.noise)),
            *(figure(row.check, each) for each in (row.error, row.naive_error)),
        )
        for row in found.checks.itertuples()
    ]
    header = ["Check", "Verdict", "Miss", "Limit", "Weeks vary by", "Model's error", "Naive error"]
    printing.show_table(header, rows, text=2)
    rows = [
        (row.check, row.group, *(figure(row.check, each) for each in row[3:]))
        for row in found.table.itertuples()
        if row.check not in ("wait by hour", "wait by day")
    ]
    printing.show_table(
        ["Check", "Of", "Observed", "Predicted", "95% from", "to", "Naive"], rows, text=2
    )
    printing.say(f"{found.method}\n")
    printing.show_table(["For", "Column"], found.columns.items(), text=2)
    if found.report:
        print(f"Report: {found.report}")


def _show_fit(found: "simed.Fit", as_json: bool, verbose: bool) -> None:
    from simed.data.reading.notes import ASSUMPTION

    assumed = [each for each in found.alerts if each.kind == ASSUMPTION]
    printing.warn([each for each in found.alerts if each not in assumed], verbose=verbose)
    if as_json:
        tables = ("arrivals", "productivity", "regression", "left_out", "classes", "stays", "week")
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
    for sentence in [*found.findings, "", *map(str, assumed), ""]:
        printing.say(sentence)
    print(f"Scenario: {found.path}\nReport: {found.report}")
    if not verbose and len(found.notes) > len(assumed):
        print("The report also says how the file was read, as --verbose does.")
    observed = found.scenario.observed
    if not (observed and observed.mean_wait_min):
        print(f"Next: simed calibrate {found.path} --mean-wait MINUTES --out calibrated.yaml")
    elif observed.usual_wait_ratio:
        print(f"Next: simed recommend {found.path}")
    elif "current" in found.scenario.plans:
        print("Next: the same command with --calibrate --force, to match the model to these days.")
    else:
        print(f"Next: simed calibrate {found.path} --out calibrated.yaml")


def calibrate(
    scenario: ScenarioArgument,
    out: NewScenario,
    mean_wait: Annotated[float | None, flag("MINUTES", "[the scenario's observed wait]")] = None,
    lwbs: Annotated[str | None, flag("SHARE", "Also calibrate patience, as to 3%.")] = None,
    jobs: JobsFlag = None,
    settings: Settings = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Make the baseline plan give the waits and the LWBS share that were observed."""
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
    printing.warn(found.alerts)
    if json:
        values = {"factor": found.factor, "patience_hours": found.patience_hours}
        table = {"table": found.table.to_dict("records"), "warnings": found.warnings}
        table["findings"] = found.findings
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
    for sentence in found.findings:
        printing.say(sentence)
    patience = f", mean patience {found.patience_hours:g} hours" if found.patience_hours else ""
    print(
        f"Productivity factor {found.factor:g}{patience}.\nScenario: {out}\nNext: simed run {out}"
    )
