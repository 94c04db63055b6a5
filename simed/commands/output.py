"""What the commands that simulate share: their options, their folder and their files."""

import shlex
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import get_args

from simed.engines.choice import Engine
from simed.errors import check_choice
from simed.experiment.workers import workers
from simed.files import PathLike, safe_name, user_path
from simed.fingerprints import code_fingerprint, digest
from simed.progress import Progress
from simed.results.manifest import versions
from simed.results.report.page import write_report
from simed.results.results import Results
from simed.results.store import PATIENTS, RESOLVED, Store, claim
from simed.scenario.passwords import without_passwords
from simed.scenario.plugin_objects import object_names, plugin_classes
from simed.scenario.scenario import Scenario
from simed.scenario.yaml_text import to_yaml


def check_engine(engine: str) -> None:
    check_choice("engine", engine, get_args(Engine))


def usual_folder(name: str, identity: object) -> Path:
    """Where the work that `identity` describes goes, if no folder is named."""
    return Path("results") / f"{safe_name(name, 'scenario')}-{digest(identity)[:8]}"


@contextmanager
def workers_and_store(
    scenario: Scenario | str,
    identity: object,
    *,
    out: PathLike | None,
    jobs: int | None,
    scheduler: str | None,
    force: bool,
    progress: Progress,
) -> Iterator[tuple[int, Store]]:
    """The number of workers, and the folder for the work that `identity` describes.

    Where the scenario is yet to be fitted, its name stands for it.
    """
    fingerprint = digest(identity)
    name, objects = (
        (scenario, []) if isinstance(scenario, str) else (scenario.name, object_names(scenario))
    )
    folder = usual_folder(name, identity) if out is None else user_path(out)
    with (
        workers(jobs, scheduler, afresh=force or bool(objects), progress=progress) as count,
        claim(folder, fingerprint, force=force, progress=progress) as store,
    ):
        yield count, store


def work_folder(store: Store, scenario: Scenario | None) -> Path:
    """Work resumes only under the code that began it: later code may correct a result."""
    return (
        store.work / code_fingerprint(versions(), plugin_classes(scenario) if scenario else [])[:6]
    )


def publish(
    results: Results, tables: Iterable[str], store: Store, scenario: Scenario, engine: Engine
) -> Results:
    """Write the tables, the scenario and the report, and mark the folder as finished."""
    manifest = results.manifest
    flags = ["--engine", engine]
    if (store.drafts / PATIENTS).exists():
        flags.append("--patients")
    if not object_names(scenario):  # which only their own program can supply
        manifest.command = shlex.join(["simed", manifest.kind, RESOLVED, *flags])
    manifest.scenario = without_passwords(scenario.resolved())
    for name in tables:
        (store.drafts / f"{name}.parquet").write_bytes(results.table(name).to_parquet(index=False))
    # A varied key may change a method, which one method's defaults would not suit.
    data = manifest.scenario if manifest.kind == "run" else without_passwords(scenario.as_written())
    (store.drafts / RESOLVED).write_text(to_yaml(data), encoding="utf-8")
    manifest.files = [path.name for path in store.drafts.iterdir()]
    write_report(Results(manifest, {}, store.drafts), store.drafts)
    return Results(store.commit(manifest), {}, store.folder)
