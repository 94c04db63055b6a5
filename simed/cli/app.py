"""The commands and their flags."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

import simed
from simed.cli import printing
from simed.cli.progress import showing_progress

app = typer.Typer(
    help="Physician staffing for emergency departments: simulate, compare and optimise rosters.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class Engine(StrEnum):
    simpy = "simpy"
    compiled = "compiled"


ScenarioFile = Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario file (YAML).")]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="The results folder [results/NAME-HASH].")
]
Jobs = Annotated[int | None, typer.Option(metavar="N", help="Processes to use [every core].")]
EngineFlag = Annotated[Engine, typer.Option(help="Both give the same results.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Change a key, e.g. arrivals.scale=1.1."),
]
Patients = Annotated[bool, typer.Option("--patients", help="Also write a row for each patient.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Do the work on this Dask cluster.")
]
Force = Annotated[bool, typer.Option("--force", help="Replace what is already there.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON in place of tables.")]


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


def _overrides(settings: list[str] | None) -> dict[str, Any]:
    from simed.scenario.yaml_file import parse_value

    overrides = {}
    for setting in settings or ():
        key, equals, value = setting.partition("=")
        if not equals:
            raise simed.InputError(f"--set {setting}: write it like simulation.days=28.")
        overrides[key.strip()] = parse_value(value)
    return overrides


@app.command()
def init(
    folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path("scenarios"),
    force: Force = False,
) -> None:
    """Copy the example scenarios to DIR."""
    written = "\n".join(map(str, simed.init(folder, force=force)))
    print(written or f"{folder} already holds the examples; --force restores them.")
    print(f"Next: simed run {folder / 'calgary.yaml'}")


def _simulating(name: str, default_engine: Engine, summary: str) -> None:
    """Add one of the commands that take a scenario to a results folder."""

    @app.command(name, help=summary)
    def command(
        scenario: ScenarioFile,
        out: Out = None,
        jobs: Jobs = None,
        engine: EngineFlag = default_engine,
        settings: Settings = None,
        patients: Patients = False,
        scheduler: Scheduler = None,
        force: Force = False,
        json: Json = False,
    ) -> None:
        with showing_progress() as progress:
            results = getattr(simed, name)(
                scenario,
                out=out,
                overrides=_overrides(settings),
                engine=engine.value,
                jobs=jobs,
                scheduler=scheduler,
                patients=patients,
                force=force,
                progress=progress,
            )
        printing.show_results(results, as_json=json)


_simulating("run", Engine.simpy, "Solve and simulate every plan; write the results and a report.")
_simulating("sweep", Engine.compiled, "Run every cell of the scenario's sweep. It resumes.")
_simulating("search", Engine.compiled, "Find the best plan that meets a target. It resumes.")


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
def report(folder: Annotated[Path, typer.Argument(metavar="RESULTS")]) -> None:
    """Rebuild the report of a results folder."""
    print(f"Report: {simed.build_report(folder)}")


@app.command()
def check(scenario: ScenarioFile, settings: Settings = None, json: Json = False) -> None:
    """Check a scenario without running it. With --json, print it with its defaults."""
    printing.show_scenario(simed.check(scenario, overrides=_overrides(settings)), scenario, json)


@app.command()
def plugins(json: Json = False) -> None:
    """List the installed methods."""
    printing.show_frame(simed.plugins(), as_json=json)


@app.command()
def schema() -> None:
    """Print the JSON Schema of a scenario, for editors."""
    printing.show_json(simed.scenario_schema())
