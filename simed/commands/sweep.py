"""Run a scenario over a grid of values."""

from collections.abc import Mapping
from typing import Any

from simed.commands import output
from simed.engines.choice import Engine
from simed.experiment.sweeping import run_cells
from simed.experiment.workers import workers
from simed.files import PathLike
from simed.planning.solving import digest
from simed.progress import Progress, silent
from simed.results.gathering import gather
from simed.results.results import Results
from simed.results.store import claim
from simed.scenario.scenario import ScenarioLike, load_scenario
from simed.scenario.variations import cells, describe, refuse_overriding, variation


def sweep(
    scenario: ScenarioLike,
    *,
    out: PathLike | None = None,
    overrides: Mapping[str, Any] | None = None,
    engine: Engine = "compiled",
    jobs: int | None = None,
    scheduler: str | None = None,
    patients: bool = False,
    force: bool = False,
    progress: Progress = silent,
) -> Results:
    """Run every cell of the `sweep:` grid. Each table gains `cell` and a column for each key."""
    output.check_engine(engine)
    loaded = load_scenario(scenario, overrides)
    grid = list(cells(loaded))
    refuse_overriding(grid[0], overrides or {}, "sweep")
    for values in grid:  # so that a bad last cell does not wait for all the others
        variation(loaded, values, "sweep")
    fingerprint = digest([loaded.identity(), loaded.sweep])
    folder = output.folder_for(loaded, fingerprint, out)
    with (
        workers(jobs, scheduler) as count,
        claim(folder, fingerprint, force=force, progress=progress) as store,
    ):
        work = output.work_folder(store)
        files = run_cells(
            loaded, work, engine=engine, jobs=count, patients=patients, progress=progress
        )
        manifest = gather(files, grid, list(map(describe, grid)), store.drafts)
        return output.publish(Results(manifest, {}), (), store, loaded, engine)
