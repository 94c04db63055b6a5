"""Run a scenario over a grid of values."""

from collections.abc import Mapping
from typing import Any

from simed.commands import output
from simed.engines.choice import Engine
from simed.experiment.sweeping.grid import checked_cells, describe
from simed.experiment.sweeping.running import run_cells
from simed.experiment.sweeping.tables import gather
from simed.files import PathLike
from simed.progress import Progress, silent
from simed.results.results import Results
from simed.scenario.scenario import ScenarioLike, load_scenario
from simed.scenario.variations import refuse_overriding


def sweep(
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
    """Run every cell of the `sweep:` grid. Each table gains `cell` and a column for each key.

    If it is interrupted, the same call goes on from the finished cells. Under the engine "auto",
    only the first and the last cell are checked against SimPy.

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
        >>> grid = {"sweep": {"arrivals.scale": [1.0, 1.1]}}
        >>> results = simed.sweep("scenarios/urgent-care.yaml", overrides=grid)
        >>> results.summary["arrivals.scale"].unique().tolist()
        [1.0, 1.1]
    """
    output.check_engine(engine)
    loaded = load_scenario(scenario, overrides)
    refuse_overriding(loaded.sweep or {}, overrides or {}, "sweep")
    grid = checked_cells(loaded)
    identity = [loaded.identity(), loaded.sweep]
    with output.workers_and_store(
        loaded,
        identity,
        out=out,
        jobs=jobs,
        scheduler=scheduler,
        force=force,
        progress=progress,
        writes=["cautions.parquet"],
    ) as (count, store):
        work = output.work_folder(store, loaded)
        files = run_cells(
            loaded, work, engine=engine, jobs=count, patients=patients, progress=progress
        )
        manifest = gather(files, grid, list(map(describe, grid)), store.drafts)
        return output.publish(Results(manifest, {}), (), store, loaded, engine)
