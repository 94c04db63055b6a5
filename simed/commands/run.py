"""Solve and simulate every plan of a scenario."""

from collections.abc import Mapping
from typing import Any

from simed.commands import output
from simed.engines.choice import Engine
from simed.experiment.evaluation import solve_and_simulate
from simed.experiment.workers import count_jobs
from simed.planning.solving import digest
from simed.progress import Progress, silent
from simed.results.columns import COLUMNS
from simed.results.results import Results
from simed.results.store import claim
from simed.scenario.scenario import ScenarioLike, load_scenario


def evaluate(
    scenario: ScenarioLike,
    *,
    overrides: Mapping[str, Any] | None = None,
    engine: Engine = "simpy",
    jobs: int | None = None,
    progress: Progress = silent,
) -> Results:
    """Solve and simulate every plan, and write nothing."""
    output.check_engine(engine)
    loaded = load_scenario(scenario, overrides)
    return solve_and_simulate(loaded, engine=engine, jobs=count_jobs(jobs), progress=progress)


def run(
    scenario: ScenarioLike,
    *,
    out: output.PathLike | None = None,
    overrides: Mapping[str, Any] | None = None,
    engine: Engine = "simpy",
    jobs: int | None = None,
    patients: bool = False,
    force: bool = False,
    progress: Progress = silent,
) -> Results:
    """Solve and simulate every plan, and write the results folder with its report."""
    output.check_engine(engine)
    loaded, jobs = load_scenario(scenario, overrides), count_jobs(jobs)
    fingerprint = digest(loaded.identity())
    folder = output.folder_for(loaded, fingerprint, out)
    with claim(folder, fingerprint, force=force, progress=progress) as store:
        with output.patient_sink(store.drafts / output.PATIENTS, loaded, patients) as sink:
            results = solve_and_simulate(
                loaded, engine=engine, jobs=jobs, progress=progress, on_visits=sink
            )
        return output.publish(results, COLUMNS, store, patients=patients)
