"""Find the values that best meet a target, and confirm them."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from simed.commands import output
from simed.engines.choice import Engine
from simed.experiment.searching.block import search_of
from simed.experiment.searching.confirmation import confirm
from simed.experiment.searching.evaluator import Evaluator
from simed.experiment.solution_store import SolutionStore
from simed.files import PathLike
from simed.model.metrics import sign_of
from simed.progress import Progress, silent
from simed.results.columns import COLUMNS
from simed.results.results import Results
from simed.results.store import BEST
from simed.scenario.scenario import ScenarioLike, load_scenario
from simed.scenario.solving.searches import SearchContext, SearchMethod, Trial
from simed.scenario.variations import refuse_overriding


def search(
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
    """Run the `search:` block. Under `auto`, only the reported run is checked against SimPy.

    The results are those of the confirmation, with `trials` and `manifest.search` added.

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
        >>> block = {
        ...     "plan": "current",
        ...     "vary": {"productivity.patients_per_hour": [3, 4, 5]},
        ...     "minimize": "mean_wait_min",
        ... }
        >>> results = simed.search("scenarios/urgent-care.yaml", overrides={"search": block})
        >>> results.manifest.search.values
        {'productivity.patients_per_hour': 5}
    """
    output.check_engine(engine)
    loaded = load_scenario(scenario, overrides)
    method, plan, whole = search_of(loaded)
    refuse_overriding(method.vary, overrides or {}, "search.vary")
    identity = [loaded.identity(), method.identity()]
    with output.workers_and_store(
        loaded,
        identity,
        out=out,
        jobs=jobs,
        scheduler=scheduler,
        force=force,
        progress=progress,
        writes=[BEST, "trials.parquet"],
    ) as (count, store):
        work = output.work_folder(store, loaded)
        work.mkdir(parents=True, exist_ok=True)
        solved = SolutionStore(work)
        evaluate = Evaluator(loaded, plan, engine, count, solved, progress)
        context = SearchContext(
            evaluate=evaluate,
            whole=whole,
            seed=loaded.simulation.seed,
            name=f"simed-{store.fingerprint}-{work.name[:6]}",
            folder=work,
            report=partial(_report, method, progress),
            afresh=force,
        )
        with loaded.placing_errors():
            trials = method.explore(context)
        progress("Searching", 1, f"{len(trials)} trials")
        results = confirm(method, whole, trials, evaluate, store, patients)
        return output.publish(results, [*COLUMNS, "trials"], store, loaded, engine)


def _report(method: SearchMethod, progress: Progress, trials: list[Trial]) -> None:
    status, metric = f"{len(trials)} of {method.trials} trials", method.minimize[0]
    if values := [each.metrics[metric] for each in trials if not method.trial_miss(each)]:
        status += f", best {metric} {min(values, key=lambda v: sign_of(metric) * v):.4g}"
    progress("Searching", min(len(trials) / method.trials, 0.999), status)
