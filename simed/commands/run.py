"""Solve and simulate every plan of a scenario."""

from collections.abc import Mapping
from typing import Any

from simed.commands import output
from simed.engines.choice import Engine
from simed.experiment.evaluation import solve_and_simulate
from simed.experiment.patients import patient_sink
from simed.experiment.workers import workers
from simed.files import PathLike
from simed.progress import Progress, silent
from simed.results.columns import COLUMNS
from simed.results.results import Results
from simed.results.store import PATIENTS
from simed.scenario.plugin_objects import object_names
from simed.scenario.scenario import ScenarioLike, load_scenario


def evaluate(
    scenario: ScenarioLike,
    *,
    overrides: Mapping[str, Any] | None = None,
    engine: Engine = "auto",
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Results:
    """Solve and simulate every plan, and write nothing.

    Args:
        scenario: The path of a YAML file, the same keys as a dictionary, or a `Scenario`.
        overrides: New values by dotted key, such as `{"arrivals.scale": 1.1}`.
        engine: "auto" is the compiled engine wherever it can be, checked against SimPy. "compiled"
            skips the check, and "simpy" uses only SimPy. All give the same numbers.
        jobs: How many cores to use. The default is all of them. It changes no number.
        scheduler: The address of a Dask cluster to use.
        progress: Called with a task, the share done and a status.

    Example:
        >>> results = simed.evaluate("scenarios/urgent-care.yaml")
        >>> waits = results.summary.query("metric == 'mean_wait_min'").set_index("plan")
        >>> print(waits["mean"].idxmin())
        evening NP
    """
    output.check_engine(engine)
    loaded = load_scenario(scenario, overrides)
    with workers(jobs, scheduler, afresh=bool(object_names(loaded)), progress=progress) as count:
        return solve_and_simulate(loaded, engine=engine, jobs=count, progress=progress)


def run(
    scenario: ScenarioLike,
    *,
    out: PathLike | None = None,
    overrides: Mapping[str, Any] | None = None,
    engine: Engine = "auto",
    jobs: int | None = None,
    scheduler: str | None = None,
    patients: bool = False,
    force: bool = False,
    progress: Progress = silent,
) -> Results:
    """Solve and simulate every plan, and write the results folder with its report.

    Args:
        scenario: The path of a YAML file, the same keys as a dictionary, or a `Scenario`.
        out: The results folder. The default is under `results/`, named for the scenario.
        overrides: New values by dotted key, such as `{"arrivals.scale": 1.1}`.
        engine: "auto" is the compiled engine wherever it can be, checked against SimPy. "compiled"
            skips the check, and "simpy" uses only SimPy. All give the same numbers.
        jobs: How many cores to use. The default is all of them. It changes no number.
        scheduler: The address of a Dask cluster to use.
        patients: Also write a row for each patient.
        force: Replace what is in the folder, and reuse none of it.
        progress: Called with a task, the share done and a status.

    Example:
        >>> results = simed.run("scenarios/urgent-care.yaml", out="results/clinic")
        >>> (results.folder / "report.html").exists()
        True
    """
    output.check_engine(engine)
    loaded = load_scenario(scenario, overrides)
    identity = loaded.identity()
    with output.workers_and_store(
        loaded, identity, out=out, jobs=jobs, scheduler=scheduler, force=force, progress=progress
    ) as (count, store):
        with patient_sink(store.drafts / PATIENTS, loaded, patients) as sink:
            results = solve_and_simulate(
                loaded, engine=engine, jobs=count, progress=progress, on_visits=sink
            )
        return output.publish(results, COLUMNS, store, loaded, engine)
