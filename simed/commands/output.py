"""What the commands that simulate share: their options, their folder and their files."""

import os
import shlex
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, get_args

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from simed.engines.choice import Engine
from simed.errors import InputError, suggest
from simed.experiment.measures import OUTCOMES, Visits
from simed.experiment.replications import VisitSink
from simed.files import safe_name
from simed.report.page import write_report
from simed.results.results import Results
from simed.results.store import RESOLVED, Store
from simed.scenario.scenario import Scenario
from simed.scenario.yaml_file import to_yaml

PathLike = str | os.PathLike[str]
PATIENTS = "patients.parquet"
_PATIENT_COLUMNS = pa.schema(
    {
        "plan": pa.string(),
        "replication": pa.int64(),
        "arrival_hour": pa.float64(),
        "wait_min": pa.float64(),
        "outcome": pa.string(),
        "acuity": pa.string(),
    }
)


def check_engine(engine: str) -> None:
    if engine not in get_args(Engine):
        raise InputError(f"unknown engine '{engine}'. {suggest(engine, get_args(Engine))}")


def folder_for(scenario: Scenario, fingerprint: str, out: PathLike | None) -> Path:
    if out is not None:
        return Path(out)
    return Path("results") / f"{safe_name(scenario.name, 'scenario')}-{fingerprint[:8]}"


@contextmanager
def patient_sink(path: Path, scenario: Scenario, wanted: bool) -> Iterator[VisitSink | None]:
    """Streams patients to a file, so that memory does not grow with the replications."""
    if not wanted:
        yield None
        return
    classes: list[Any] = [group.name for group in scenario.acuity] or [None]
    with pq.ParquetWriter(path, _PATIENT_COLUMNS) as writer:

        def write(plan: str, replication: int, visits: Visits) -> None:
            count = len(visits.outcome)
            columns = [
                pa.repeat(plan, count),
                np.full(count, replication),
                visits.arrival_hour,
                visits.wait_min,
                pa.array(OUTCOMES).take(visits.outcome),
                pa.array(classes, pa.string()).take(visits.acuity),
            ]
            writer.write_table(pa.table(columns, schema=_PATIENT_COLUMNS))

        yield write


def publish(results: Results, tables: Iterable[str], store: Store, *, patients: bool) -> Results:
    """Write the tables, the scenario and the report, and mark the folder as finished."""
    manifest = results.manifest
    flags = ["--engine", manifest.engine, *["--patients"] * patients]
    manifest.command = shlex.join(["simed", manifest.kind, RESOLVED, *flags])
    for name in tables:
        results.table(name).to_parquet(store.drafts / f"{name}.parquet", index=False)
    (store.drafts / RESOLVED).write_text(to_yaml(manifest.scenario), encoding="utf-8")
    write_report(results, store.drafts)
    results.manifest, results.folder = store.commit(manifest), store.folder
    return results
