"""The commands and their flags."""

from pathlib import Path
from typing import Annotated

import typer

import simed
from simed.cli import deciding, fitting, printing
from simed.cli.flags import (
    EngineFlag,
    EngineName,
    Force,
    JobsFlag,
    Json,
    Out,
    PatientsFlag,
    ScenarioArgument,
    Scheduler,
    Settings,
    Verbose,
    overrides_of,
)
from simed.cli.progress import showing_progress

app = typer.Typer(
    help="Physician staffing for emergency departments: simulate, compare and optimise rosters.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"simed {version('simed')}")
        raise typer.Exit


@app.callback()
def _flags(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path("scenarios"),
    force: Force = False,
) -> None:
    """Copy the example scenarios, and a roster workbook to fill in, to DIR."""
    written = "\n".join(map(str, simed.init(folder, force=force)))
    print(written or f"{folder} already holds the examples; --force restores them.")
    print(f"Next: simed recommend {folder / 'calgary.yaml'}")


def _simulating(name: str, summary: str) -> None:
    """Add one of the commands that take a scenario to a results folder."""

    @app.command(name, help=summary)
    def command(
        scenario: ScenarioArgument,
        out: Out = None,
        jobs: JobsFlag = None,
        engine: EngineFlag = EngineName.auto,
        settings: Settings = None,
        patients: PatientsFlag = False,
        scheduler: Scheduler = None,
        force: Force = False,
        json: Json = False,
        verbose: Verbose = False,
    ) -> None:
        with showing_progress() as progress:
            results = getattr(simed, name)(
                scenario,
                out=out,
                overrides=overrides_of(settings),
                engine=engine.value,
                jobs=jobs,
                scheduler=scheduler,
                patients=patients,
                force=force,
                progress=progress,
            )
        printing.show_results(results, as_json=json, verbose=verbose)


@app.command("app")
def web_app(
    folder: Annotated[
        Path, typer.Argument(metavar="[FOLDER]", help="Where the work is kept.")
    ] = Path("departments"),
    port: Annotated[
        int, typer.Option(metavar="N", help="[any that is free]", show_default=False)
    ] = 0,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Only print the link.")] = False,
) -> None:
    """Do it all in a browser: drop in an export, drag a shift, see the wait change."""
    from simed.app.server import serve

    def announce(link: str) -> None:
        print(f"Open {link}\nWork is saved in {folder}. Press Ctrl-C to stop.", flush=True)

    serve(folder, port, browser=not no_browser, announce=announce)


app.command()(deciding.recommend)
app.command()(deciding.forecast)
_simulating("run", "Solve and simulate every plan; write the results and a report.")
_simulating("sweep", "Run every cell of the scenario's sweep. It resumes.")
_simulating("search", "Find the best plan that meets a target. It resumes.")
app.command()(fitting.fit)
app.command()(fitting.calibrate)
app.command()(fitting.validate)


@app.command()
def advise(
    folder: Annotated[Path, typer.Argument(metavar="RESULTS")],
    at: Annotated[str, typer.Option(metavar="TIME", help='Now, as 14:00 or "Sat 14:00".')],
    waiting: Annotated[int, typer.Option(metavar="N", help="Patients waiting for a physician.")],
    plan: Annotated[
        str | None, typer.Option(metavar="NAME", help="If several have policies.")
    ] = None,
    extended: Annotated[
        list[str] | None,
        typer.Option(metavar="TIME", help="When a recent extension was decided. Repeat for each."),
    ] = None,
    answered: Annotated[
        list[str] | None,
        typer.Option(metavar="TIME", help="When a recent call was answered. Repeat for each."),
    ] = None,
    json: Json = False,
) -> None:
    """Say whether to extend a shift or call a physician in, from stored results."""
    advice = simed.advise(
        folder, plan=plan, at=at, waiting=waiting, extended=extended or (), answered=answered or ()
    )
    printing.show_advice(advice, as_json=json)


@app.command()
def shifts(
    scenario: Annotated[
        Path, typer.Argument(metavar="SCENARIO", help="A scenario file, or a results folder.")
    ],
    since: Annotated[str, typer.Option(metavar="DATE", help="The first day, as 2027-03-01.")],
    until: Annotated[str, typer.Option(metavar="DATE", help="The last day, which counts too.")],
    plan: Annotated[str | None, typer.Option(metavar="NAME", help="[the first]")] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A .csv, .xlsx or .ics file to write.")
    ] = None,
    timezone: Annotated[
        str | None, typer.Option(metavar="ZONE", help="For a calendar, as Europe/Oslo.")
    ] = None,
    settings: Settings = None,
    jobs: JobsFlag = None,
    force: Force = False,
    json: Json = False,
) -> None:
    """Write a plan's dated, open shifts, for scheduling software."""
    with showing_progress() as progress:
        table = simed.shifts(
            scenario,
            since=since,
            until=until,
            plan=plan,
            out=out,
            timezone=timezone,
            overrides=overrides_of(settings),
            jobs=jobs,
            force=force,
            progress=progress,
        )
    printing.show_shifts(table, out, as_json=json)


@app.command()
def report(
    folders: Annotated[list[Path], typer.Argument(metavar="RESULTS...")],
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Write just this page.")] = None,
    force: Force = False,
) -> None:
    """Rebuild the report of a results folder, or compare several."""
    print(f"Report: {simed.build_report(*folders, out=out, force=force)}")


@app.command()
def check(scenario: ScenarioArgument, settings: Settings = None, json: Json = False) -> None:
    """Check a scenario without running it. With --json, print it with its defaults."""
    printing.show_scenario(simed.check(scenario, overrides=overrides_of(settings)), scenario, json)


@app.command()
def plugins(json: Json = False) -> None:
    """List the installed methods."""
    printing.show_frame(simed.plugins(), as_json=json)


@app.command()
def schema() -> None:
    """Print the JSON Schema of a scenario, for editors."""
    printing.show_json(simed.scenario_schema())
