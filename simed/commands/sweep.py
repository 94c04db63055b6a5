"""Run a scenario over a grid of values."""

from collections.abc import Mapping
from typing import Any

from simed.commands import output
from simed.engines.choice import Engine
from simed.files import PathLike
from simed.progress import Progress, silent
from simed.results.results import Results
from simed.scenario.scenario import ScenarioLike, load_scenario
from simed.scenario.variations import refuse_overriding
from simed.sweeping.grid import checked_cells, describe
from simed.sweeping.running import run_cells
from simed.sweeping.tables import gather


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
    """Run every cell of the `sweep:` grid. Each table gains `cell` and a column for each key."""
    output.check_engine(engine)
    loaded = load_scenario(scenario, overrides)
    refuse_overriding(loaded.sweep or {}, overrides or {}, "sweep")
    grid = checked_cells(loaded)
    identity = [loaded.identity(), loaded.sweep]
    with output.workers_and_store(
        loaded, identity, out=out, jobs=jobs, scheduler=scheduler, force=force, progress=progress
    ) as (count, store):
        work = output.work_folder(store, loaded)
        files = run_cells(
            loaded, work, engine=engine, jobs=count, patients=patients, progress=progress
        )
        manifest = gather(files, grid, list(map(describe, grid)), store.drafts)
        return output.publish(Results(manifest, {}), (), store, loaded, engine)
