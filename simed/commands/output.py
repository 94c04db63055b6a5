"""What the commands that simulate share: their options, their folder and their files."""

import shlex
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import get_args

from simed.engines.choice import Engine
from simed.errors import check_choice
from simed.experiment.workers import workers
from simed.files import PathLike, is_among, safe_name, user_path, write_atomically
from simed.fingerprints import code_fingerprint, digest, source_fingerprint
from simed.progress import Progress
from simed.results.handouts.week import workbook_names
from simed.results.manifest import versions
from simed.results.report.page import report_files
from simed.results.results import Results
from simed.results.store import PATIENTS, RESOLVED, Store, claim
from simed.scenario.passwords import without_passwords
from simed.scenario.plugin_objects import object_names, plugin_classes
from simed.scenario.scenario import Scenario, ScenarioLike, files_of, load_scenario
from simed.scenario.yaml_text import to_yaml

OPTIONS = "options.yaml"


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
    writes: Sequence[str] = (),
    inputs: Sequence[Path] = (),
) -> Iterator[tuple[int, Store]]:
    """The number of workers, and the folder for the work that `identity` describes.

    Where the scenario is yet to be fitted, its name stands for it. `writes` and `inputs` are as
    for a `Store`.
    """
    if isinstance(scenario, str):
        name, objects = scenario, []
    else:
        name, objects, inputs = scenario.name, object_names(scenario), files_of(scenario)
        writes = [*writes, *workbook_names(scenario.plans).values()]
    folder = usual_folder(name, identity) if out is None else user_path(out)
    store = Store(folder, digest(identity), force=force, writes=writes, inputs=inputs)
    if is_among(folder / RESOLVED, inputs) and OPTIONS not in writes:  # recommend adds plans
        store.keeps_resolved = _stored_form(folder / RESOLVED) == _stored_form(scenario)
    with (
        workers(jobs, scheduler, afresh=force or bool(objects), progress=progress) as count,
        claim(store, progress),
    ):
        yield count, store


def _stored_form(scenario: ScenarioLike) -> object:
    return without_passwords(load_scenario(scenario).resolved())


def work_folder(store: Store, scenario: Scenario | None) -> Path:
    """Work resumes only under the code that began it: later code may correct a result."""
    classes = plugin_classes(scenario) if scenario else []
    source = source_fingerprint(each.__module__ for each in classes)
    return store.work / code_fingerprint(versions(), source, classes)[:6]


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
    for name, content in report_files(Results(manifest, {}, store.drafts)).items():
        write_atomically(store.drafts / name, content)
    return Results(store.commit(manifest), {}, store.folder)
